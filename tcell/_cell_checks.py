"""Checks of a cell's kind, of its chambers, of points in it and of lengths along it."""

import numpy as np
from numpy.typing import ArrayLike

from tcell._checks import Floats, finite, non_negative, one_of, positive, require, single
from tcell._open_cell import OpenCell
from tcell.cell import Cell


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


def require_section(cell: object) -> None:
    if not isinstance(cell, Cell | OpenCell):
        raise ValueError(f"cell must be a tcell.Cell or a tcell.OpenCell, but it is {cell!r:.60}")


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


def points_inside(cell: Cell, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """x and y broadcast together, with points that miss a wall by rounding put on it."""
    inside = []
    for name, value, limit in (("x", x, cell.a), ("y", y, cell.b)):
        position = finite(name, value, "m")
        allowed = f"inside the box, between {-limit:g} and {limit:g} m"
        require(name, position, np.abs(position) <= limit * (1 + 1e-12), allowed, "m")
        inside.append(np.clip(position, -limit, limit))
    across, upward = np.broadcast_arrays(*inside)
    return across, upward


def checked_lengths(centre_length: float, taper_length: float) -> tuple[float, float]:
    return (
        single("centre_length", positive("centre_length", centre_length, "m")),
        single("taper_length", non_negative("taper_length", taper_length, "m")),
    )
