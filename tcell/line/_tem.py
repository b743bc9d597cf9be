"""Impedance, capacitance, field and potential of the TEM mode."""

import math
from dataclasses import replace
from functools import lru_cache

from numpy.typing import ArrayLike

from tcell._base.checks import Floats, positive, require, single
from tcell._base.constants import C0, EPS0, ETA0
from tcell._solvers.layered.layers import LEAST_FEATURE
from tcell._solvers.layered.tem import LayeredLine, capacitance_near_metal
from tcell._solvers.polygon.tem import GeneralMap
from tcell.cell import Cell, OpenCell, points_inside, require_closed, require_open, require_section
from tcell.line._conformal import MOST_SLENDER, ConformalMap


def require_thin_and_centred(cell: Cell) -> None:
    """Refuse a cell that the formulas of NBSIR 75-829 do not describe."""
    require_closed(cell, "a formula of NBSIR 75-829")
    for name in ("septum_offset", "septum_thickness"):
        value = getattr(cell, name)
        require(name, value, value == 0, "zero for the formulas of NBSIR 75-829", "m")


def _solver(cell: Cell | OpenCell) -> ConformalMap | GeneralMap | LayeredLine:
    require_section(cell)
    return _layered(cell) if isinstance(cell, OpenCell) or cell.slabs else _solution(cell)


@lru_cache(maxsize=64)
def _solution(cell: Cell) -> ConformalMap | GeneralMap:
    """The report's closed form where it applies, and the general map elsewhere."""
    slender = max(cell.width / cell.height, cell.height / cell.width) > MOST_SLENDER
    if cell.septum_offset or cell.septum_thickness or slender:
        return GeneralMap(cell)
    return ConformalMap(cell)


_layered = lru_cache(maxsize=32)(LayeredLine)


def _capacitance_in_air(cell: Cell | OpenCell) -> float:
    """C/ε0 without the slabs."""
    if isinstance(cell, Cell) and cell.slabs:
        cell = replace(cell, slabs=())
    return _solver(cell).relative_capacitance


def effective_permittivity(cell: Cell | OpenCell) -> float:
    """The capacitance over that without the slabs, at low frequency; waves go at c/√ of it."""
    require_section(cell)
    return _layered(cell).effective_permittivity if isinstance(cell, Cell) and cell.slabs else 1.0


def dispersion_frequency(cell: Cell | OpenCell) -> float:
    """The f_d in Hz with which the effective permittivity first rises, as 1 + (f/f_d)².

    It is infinite without slabs. Higher powers of f take over towards the cutoffs.
    """
    require_section(cell)
    rise = _layered(cell).dispersion if isinstance(cell, Cell) and cell.slabs else 0.0
    return C0 / (2 * math.pi * math.sqrt(rise)) if rise else math.inf


def capacitance(cell: Cell | OpenCell) -> float:
    """Capacitance per unit length in F/m; for a thin, centred septum, NBSIR 75-829's (2.11)."""
    return EPS0 * _capacitance_in_air(cell) * effective_permittivity(cell)


def impedance(cell: Cell | OpenCell) -> float:
    """Characteristic impedance in ohms; for a thin, centred septum, NBSIR 75-829's (2.16).

    It is exact for a closed cell in air, and good to 1e-4 for an open or a loaded one. With slabs
    it is the quasi-static value; see `design.quasi_static_limit`.
    """
    return ETA0 / (_capacitance_in_air(cell) * math.sqrt(effective_permittivity(cell)))


def impedance_near_metal(
    cell: OpenCell,
    *,
    wall: float | None = None,
    bench: float | None = None,
    ceiling: float | None = None,
) -> float:
    """An open cell's impedance in ohms with large metal sheets beside, below or above it.

    Each distance is in metres from the cell's outermost metal, and the wall is on one side only.
    The sheets are joined to each other but not to the cell, so they carry no net current.
    """
    require_open(cell, "line.impedance_near_metal")
    least, distances = LEAST_FEATURE * cell.size, []
    for name, value in (("wall", wall), ("bench", bench), ("ceiling", ceiling)):
        distances.append(math.inf if value is None else single(name, positive(name, value, "m")))
        require(name, distances[-1], distances[-1] >= least, f"at least {least:.2g} m", "m")
    return ETA0 / capacitance_near_metal(cell, *distances)


def field(cell: Cell | OpenCell, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """The electric field (Ex, Ey) in V/m with the septum at +1 V.

    x and y are in metres from the centre of the box, or of an open cell's septum, and broadcast.
    The field is peak or RMS as the volt is. On a thin septum it is that of the upper face; exactly
    on an edge, Ex is infinite. Inside a thick septum it is zero, and exactly on a corner both
    components are infinite.

    In an open or a loaded cell it is good to 1e-4 away from corners, and only large on them; far
    outside it is good to 1e-3. Inside a slab it is the field in the dielectric, and on a slab's
    face that just above or beside it.
    """
    ex, ey = _solver(cell).field(*points_inside(cell, x, y))
    return ex[()], ey[()]


def potential(cell: Cell | OpenCell, x: ArrayLike, y: ArrayLike) -> Floats:
    """The potential in volts with the septum at +1 V and the box or the plates at 0.

    x and y are as in `field`.
    """
    return _solver(cell).potential(*points_inside(cell, x, y))[()]
