"""Checks of a cell's kind, of its chambers, of points in it and of lengths along it."""

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import (
    Floats,
    finite,
    non_negative,
    one_of,
    positive,
    require,
    require_broadcast,
    require_kind,
    single,
)
from tcell.cell._closed import Cell
from tcell.cell._open import OpenCell

FARTHEST = 100  # sizes of an open cell, out to which its field is solved
_SECTIONS = Cell | OpenCell


def require_closed(cell: object, what: str, *, slabs: bool = False) -> Cell:
    """Refuse an open cell for `what`, such as "modes.report_cutoff", and a loaded one too.

    `slabs=True` lets a loaded cell through.
    """
    if isinstance(cell, OpenCell):
        raise ValueError(f"{what} needs a closed Cell, but this is an OpenCell, with no side walls")
    if not isinstance(cell, Cell):
        raise ValueError(f"{what} needs a tcell.Cell, but it was given {cell!r:.60}")
    if cell.slabs and not slabs:
        raise ValueError(f"{what} needs a cell filled with air alone, but this one has slabs")
    return cell


def require_modes(cell: object, what: str) -> None:
    """Refuse an open cell for something that rests on cutoffs."""
    if isinstance(cell, OpenCell):
        raise ValueError(
            f"{what} needs a closed Cell: an open cell has no cutoffs, for its higher modes "
            "radiate. design.open_band tells what limits its band"
        )
    require_closed(cell, what, slabs=True)


def require_open(cell: object, what: str) -> None:
    if not isinstance(cell, OpenCell):
        raise ValueError(f"{what} needs a tcell.OpenCell, but the cell given is {cell!r:.60}")


def require_air(cell: Cell | OpenCell, what: str) -> None:
    """Refuse a loaded cell, and let an open one through."""
    if not isinstance(cell, OpenCell):
        require_closed(cell, what)


def require_section(cell: object) -> None:
    require_kind("cell", cell, _SECTIONS, "a tcell.Cell or a tcell.OpenCell")


def chamber_faces(cell: Cell | OpenCell, chamber: str | None) -> tuple[str, float, float]:
    """A chamber's name, and y of its floor and its roof.

    None is the upper chamber, or the only one of a strip over one plate.
    """
    require_section(cell)
    one_of("chamber", chamber, ("upper", "lower", None))
    if isinstance(cell, Cell):
        middle, half, floor = cell.septum_offset, cell.septum_thickness / 2, -cell.b
        roof: float | None = cell.b
    else:
        middle, half = 0.0, cell.thickness / 2
        floor = -half - cell.lower_height
        roof = None if cell.upper_height is None else half + cell.upper_height
    if roof is None and chamber == "upper":
        raise ValueError("chamber must be 'lower' for a strip over one plate, but it is 'upper'")
    if roof is None or chamber == "lower":
        return "lower", floor, middle - half
    return "upper", middle + half, roof


def points_inside(cell: Cell | OpenCell, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """x and y broadcast together, with points that miss a wall by rounding put on it."""
    if isinstance(cell, Cell):
        where, limits = "inside the box", (cell.a, cell.b)
    else:
        where, limits = f"within {FARTHEST} sizes of the cell", (FARTHEST * cell.size,) * 2
    inside = []
    for name, value, limit in zip("xy", (x, y), limits, strict=True):
        position = finite(name, value, "m")
        allowed = f"{where}, between {-limit:g} and {limit:g} m"
        require(name, position, np.abs(position) <= limit * (1 + 1e-12), allowed, "m")
        inside.append(np.clip(position, -limit, limit))
    require_broadcast(x=inside[0], y=inside[1])
    across, upward = np.broadcast_arrays(*inside)
    return across, upward


def checked_lengths(centre_length: float, taper_length: float) -> tuple[float, float]:
    return (
        single("centre_length", positive("centre_length", centre_length, "m")),
        single("taper_length", non_negative("taper_length", taper_length, "m")),
    )
