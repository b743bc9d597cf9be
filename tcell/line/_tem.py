"""Impedance, capacitance, field and potential of the TEM mode."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from tcell._checks import Floats, finite, require
from tcell._constants import EPS0, ETA0
from tcell.cell import Cell
from tcell.line._conformal import ConformalMap


def require_thin_and_centred(cell: Cell) -> None:
    """Refuse a cell that the formulas of NBSIR 75-829 do not describe."""
    for name in ("septum_offset", "septum_thickness"):
        value = getattr(cell, name)
        require(name, value, value == 0, "zero for the formulas of NBSIR 75-829", "m")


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


@lru_cache(maxsize=64)
def _solution(cell: Cell) -> ConformalMap:
    require_thin_and_centred(cell)
    return ConformalMap(cell)


def capacitance(cell: Cell) -> float:
    """Capacitance per unit length in F/m; for a thin, centred septum, NBSIR 75-829's (2.11)."""
    return EPS0 * _solution(cell).relative_capacitance


def impedance(cell: Cell) -> float:
    """Characteristic impedance in ohms; for a thin, centred septum, NBSIR 75-829's (2.16)."""
    return ETA0 / _solution(cell).relative_capacitance


def field(cell: Cell, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """The electric field (Ex, Ey) in V/m with the septum at +1 V.

    x and y are in metres from the centre of the box, and broadcast. The field is peak or RMS as
    the volt is. On a thin septum it is that of the upper face; exactly on an edge, Ex is infinite.
    """
    ex, ey = _solution(cell).field(*points_inside(cell, x, y))
    return ex[()], ey[()]


def potential(cell: Cell, x: ArrayLike, y: ArrayLike) -> Floats:
    """The potential in volts with the septum at +1 V and the box at 0; x and y as in `field`."""
    return _solution(cell).potential(*points_inside(cell, x, y))[()]
