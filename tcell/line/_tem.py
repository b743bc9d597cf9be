"""Impedance, capacitance, field and potential of the TEM mode."""

import math
from functools import lru_cache

from numpy.typing import ArrayLike
from scipy import optimize

from tcell._cell_checks import points_inside
from tcell._checks import Floats, positive, require, single
from tcell._constants import EPS0, ETA0
from tcell.cell import Cell
from tcell.line._conformal import MOST_SLENDER, ConformalMap
from tcell.line._general import GeneralMap

# Ranges of ln(w/g) to search in turn: the usual cells first, since extreme ones are slow to solve.
_BRACKETS = ((0.3, 2.0), (-2.0, 4.0), (-14.0, 12.0))


def require_thin_and_centred(cell: Cell) -> None:
    """Refuse a cell that the formulas of NBSIR 75-829 do not describe."""
    for name in ("septum_offset", "septum_thickness"):
        value = getattr(cell, name)
        require(name, value, value == 0, "zero for the formulas of NBSIR 75-829", "m")


@lru_cache(maxsize=64)
def _solution(cell: Cell) -> ConformalMap | GeneralMap:
    """The report's closed form where it applies, and the general map elsewhere."""
    slender = max(cell.width / cell.height, cell.height / cell.width) > MOST_SLENDER
    if cell.septum_offset or cell.septum_thickness or slender:
        return GeneralMap(cell)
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
    Inside a thick septum it is zero, and exactly on a corner both components are infinite.
    """
    ex, ey = _solution(cell).field(*points_inside(cell, x, y))
    return ex[()], ey[()]


def potential(cell: Cell, x: ArrayLike, y: ArrayLike) -> Floats:
    """The potential in volts with the septum at +1 V and the box at 0; x and y as in `field`."""
    return _solution(cell).potential(*points_inside(cell, x, y))[()]


def septum_width(
    *,
    width: float,
    height: float,
    impedance: float = 50.0,
    septum_offset: float = 0.0,
    septum_thickness: float = 0.0,
) -> float:
    """The full width in metres of the septum that gives `impedance`, in ohms.

    The other arguments are those of `Cell`. Impedance falls steadily as the septum widens, so
    there is one answer at most. If there is none, a ValueError tells what the box can reach.
    """
    wanted = single("impedance", positive("impedance", impedance, "Ω"))
    width = single("width", positive("width", width, "m"))

    def septum(log_ratio: float) -> float:
        return width / (1 + math.exp(-log_ratio))

    def ohms(log_ratio: float) -> float:
        cell = Cell(
            width=width,
            height=height,
            septum_width=septum(log_ratio),
            septum_offset=septum_offset,
            septum_thickness=septum_thickness,
        )
        return ETA0 / _solution(cell).relative_capacitance

    for narrow, wide in _BRACKETS:
        highest, lowest = ohms(narrow), ohms(wide)
        if lowest <= wanted <= highest:
            root = optimize.brentq(lambda u: wanted / ohms(u) - 1, narrow, wide, xtol=1e-10)
            return septum(root)
    raise ValueError(
        f"no septum width gives an impedance of {wanted:g} Ω in this box: it has {highest:.4g} Ω "
        f"with the narrowest septum and {lowest:.4g} Ω with one that all but touches the side walls"
    )
