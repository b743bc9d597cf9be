"""Checks of points in a cell and of lengths along it."""

import numpy as np
from numpy.typing import ArrayLike

from tcell._checks import Floats, finite, non_negative, positive, require, single
from tcell.cell import Cell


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
