"""Seeded open and loaded cells."""

import numpy as np

from tcell import Cell, OpenCell, Slab

BOX = Cell(width=0.5, height=0.3, septum_width=0.3605)
THREE_PLATES = OpenCell(
    plate_width=0.35, septum_width=0.3, upper_height=0.1, lower_height=0.1, thickness=1.6e-3
)
STRIP = OpenCell(
    plate_width=0.14, septum_width=0.1, upper_height=None, lower_height=0.02, thickness=1.6e-3
)


def slab(width, bottom, top, permittivity):
    return Slab(width=width, bottom=bottom, top=top, permittivity=permittivity)


def random_open(seed):
    """By turns a strip, a symmetric cell and a lopsided one; thin for even seeds."""
    rng = np.random.default_rng(seed)
    lower = 10 ** rng.uniform(-1.2, 0.2)
    return OpenCell(
        plate_width=1,
        septum_width=1 if seed % 5 == 4 else 10 ** rng.uniform(-1, 0.3),
        lower_height=lower,
        upper_height=[None, lower, lower * 10 ** rng.uniform(-0.7, 0.7)][seed % 3],
        thickness=seed % 2 * 10 ** rng.uniform(-3.5, -1.5),
    )


def random_loaded(seed):
    """By turns a sample, a board, two fillings, a post, a floating block and a coated septum."""
    rng = np.random.default_rng(seed)
    height, septum = 10 ** rng.uniform(-0.5, 0.1), rng.uniform(0.2, 0.95)
    b, width, dense = height / 2, rng.uniform(0.1, 0.9), rng.choice([2.1, 4.4, 10, 80])
    offset = (seed % 6 != 5) * rng.choice([0, rng.uniform(-0.4, 0.4)]) * b
    thickness = rng.choice([0, 10 ** rng.uniform(-3, -1.3)]) * b
    under, over = offset - thickness / 2, offset + thickness / 2
    slabs = [
        [slab(width, -b, -0.7 * b, dense)],
        [slab(rng.choice([1, septum]), under - 0.02 * b, under, dense)],
        [slab(1, -b, offset, dense), slab(1, offset, b, 1.5)],
        [slab(width, -b, under, dense)],
        [slab(width, over + 0.1 * b, over + 0.3 * b, dense)],
        [slab(width, under - 0.1 * b, over + 0.1 * b, dense)],
    ][seed % 6]
    return Cell(
        width=1,
        height=height,
        septum_width=septum,
        septum_offset=offset,
        septum_thickness=thickness,
        slabs=slabs,
    )
