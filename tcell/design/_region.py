"""The working chamber, and the region in it where the field is uniform."""

from dataclasses import dataclass
from functools import lru_cache
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from tcell import line
from tcell._base.checks import Floats, positive, require, single
from tcell.cell import Cell, OpenCell, chamber_faces

_DEEPEST_NULL = 1e-5  # −100 dB; Ey vanishes on a side wall
_INSIDE = 1 - 1e-9
# Columns about an edge, in fractions of the local scale: an even grid could miss the peak there.
_AROUND_CORNER = np.array([-0.1, -0.05, -0.02, -0.005, -1e-9, 0.005, 0.02, 0.05])


@dataclass(frozen=True)
class Chamber:
    """The space between the septum and the wall or plate that faces it.

    Attributes
    ----------
    name
        "upper" or "lower".
    bottom, top
        y of its two faces in metres.
    """

    name: str
    bottom: float
    top: float

    @property
    def height(self) -> float:
        """The clear height in metres."""
        return self.top - self.bottom

    @property
    def middle(self) -> float:
        """y of the working point in metres."""
        return (self.bottom + self.top) / 2


def working_chamber(cell: Cell | OpenCell, chamber: str | None = None) -> Chamber:
    """The "upper" or the "lower" chamber; None is the upper, unless there is only a lower."""
    return Chamber(*chamber_faces(cell, chamber))


def working_height(cell: Cell | OpenCell, *, chamber: str | None = None) -> float:
    """y in metres of the working point, which is midway up the chamber; see `working_chamber`."""
    return working_chamber(cell, chamber).middle


def field_deviation(
    cell: Cell | OpenCell, x: ArrayLike, y: ArrayLike, *, chamber: str | None = None
) -> Floats:
    """|Ey| in dB against its value at the chamber's working point, and never below −100 dB.

    x and y are as in `line.field`.
    """
    reference = working_field(cell, working_chamber(cell, chamber))
    return _decibels(abs(line.field(cell, x, y)[1] / reference))


def _decibels(ratio: Floats) -> Floats:
    return 20 * np.log10(np.maximum(ratio, _DEEPEST_NULL))


@lru_cache(maxsize=16)
def working_field(cell: Cell | OpenCell, chamber: Chamber) -> float:
    """Ey at the working point, in V/m for each volt."""
    strength = float(line.field(cell, 0, chamber.middle)[1])
    if isinstance(cell, Cell):
        allowed = "low enough, for the width of the box, to leave a field at the working point"
        require("height", cell.height, abs(strength) * chamber.height > _DEEPEST_NULL, allowed, "m")
    return strength


@dataclass(frozen=True)
class Region:
    """A rectangle centred on the working point.

    Attributes
    ----------
    width, height
        Its full size in metres.
    cross_polar
        The greatest |Ex| in it, as a fraction of Ey at the working point.
    chamber
        "upper" or "lower".
    """

    width: float
    height: float
    cross_polar: float
    chamber: str = "upper"


def uniform_region(cell: Cell | OpenCell, decibels: float, *, chamber: str | None = None) -> Region:
    """The largest rectangle about the working point in which Ey stays within ± `decibels`.

    It is found on a grid: its area is good to 2%, and its sides to a few per cent. Ey jumps at a
    slab's face, so the region seldom crosses one, and is empty if the working point lies on one.

    Returns
    -------
    Region
        Its width and height in metres. `decibels` may be from 0.1 to 10.

    Examples
    --------
    >>> from tcell import Cell, design
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> region = design.uniform_region(cell, 1)
    >>> print(f"{region.width:.2f} m by {region.height:.2f} m")
    0.17 m by 0.15 m
    """
    limit = single("decibels", positive("decibels", decibels, "dB"))
    require("decibels", limit, 0.1 <= limit <= 10, "between 0.1 and 10", "dB")
    space = working_chamber(cell, chamber)
    widest = tallest = inf
    for _ in range(3):
        reach, rise, worst = _worst_deviations(cell, space, widest, tallest)
        # Rows whose middle is already out of bounds get no width.
        reaches = np.array([np.interp(limit, row, reach) for row in worst])
        best = int(np.argmax(reaches * rise))
        across, upward = float(reaches[best]), float(rise[best])
        if best > 8 and across > reach[6]:
            break
        # The region spans too few points of the grid, so look closer.
        widest, tallest = max(2 * across, reach[1]), rise[min(2 * best + 2, rise.size - 1)]
    if across * upward == 0:
        return Region(0.0, 0.0, 0.0, space.name)

    # Both components are harmonic, so they are greatest on the outline or on the face of a slab.
    while True:
        x = np.r_[np.linspace(0, across, 11), reach[reach < across]]
        y = np.r_[np.linspace(-upward, upward, 21), _slab_faces(cell, space, upward)]
        rows = np.r_[-upward, y[20:]]
        x, y = np.r_[np.tile(x, rows.size), np.full(y.size, across)], np.r_[rows.repeat(x.size), y]
        ex, ey = np.array(line.field(cell, x, space.middle + y)) / working_field(cell, space)
        if abs(_decibels(ey)).max() <= 1.002 * limit:
            return Region(2 * across, 2 * upward, float(abs(ex).max()), space.name)
        across, upward = 0.997 * across, 0.997 * upward


def _slab_faces(cell: Cell | OpenCell, space: Chamber, rise: float) -> Floats:
    """Heights over the working point, on both sides of each face within `rise` of it."""
    slabs = cell.slabs if isinstance(cell, Cell) else ()
    if not slabs:
        return np.empty(0)
    faces = np.array([y for slab in slabs for y in (slab.bottom, slab.top)]) - space.middle
    heights = np.add.outer(faces, 1e-8 * space.height * np.array([-1, 1]))
    return np.asarray(heights[abs(heights) < rise])


@lru_cache(maxsize=16)
def _worst_deviations(
    cell: Cell | OpenCell, space: Chamber, widest: float, tallest: float
) -> tuple[Floats, Floats, Floats]:
    """Half widths, half heights, and the worst deviation in dB in the rectangle of each pair."""
    room = space.height / 2
    if isinstance(cell, Cell):
        wall, edges = cell.a, {cell.w, *(slab.width / 2 for slab in cell.slabs)} - {cell.a}
    else:
        wall, edges = inf, {cell.septum_width / 2, cell.plate_width / 2}
    widest, tallest = min(widest, wall), min(tallest, room, wall)
    # A grid costs the layered solver next to nothing.
    fineness = 1 if isinstance(cell, Cell) and not cell.slabs else 3
    # The field changes over a few chamber heights around each edge, and only there.
    columns = [np.zeros(1)]
    for edge in edges:
        end = min(edge + 3 * room, widest)
        columns.append(np.linspace(max(min(edge, end) - 4 * room, 0), end, 36 * fineness) * _INSIDE)
        columns.append(edge + min(room, edge) * _AROUND_CORNER)
    reach = np.unique(np.concatenate(columns))
    reach = reach[reach < widest]
    rise = tallest * np.linspace(0, _INSIDE, 32 * fineness + 1) ** 1.5
    rise = np.union1d(rise, abs(_slab_faces(cell, space, tallest)))
    ey = line.field(cell, reach, space.middle + np.array([rise, -rise])[..., None])[1]
    worst = np.minimum(abs(_decibels(ey / working_field(cell, space))).max(axis=0), 100)
    return reach, rise, np.maximum.accumulate(np.maximum.accumulate(worst, axis=0), axis=1)
