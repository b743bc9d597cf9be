"""The impedance, capacitance and field of the TEM mode, by the method that suits the cell."""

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
    """Each of the three has a `relative_capacitance`, a `field` and a `potential`."""
    require_section(cell)
    return _layered(cell) if isinstance(cell, OpenCell) or cell.slabs else _mapped(cell)


@lru_cache(maxsize=64)
def _mapped(cell: Cell) -> ConformalMap | GeneralMap:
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
    """The capacitance over that without the slabs, C/C_air, at low frequency.

    Returns
    -------
    float
        Waves travel at c over its root. It is exactly 1 without slabs, and good to 1e-4 with them.

    Examples
    --------
    >>> from tcell import Cell, Slab, line
    >>> lower_half = Slab(width=0.5, bottom=-0.15, top=0, permittivity=2.1)
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605, slabs=[lower_half])
    >>> print(f"{line.effective_permittivity(cell):.3f}")
    1.550
    """
    require_section(cell)
    return _layered(cell).effective_permittivity if isinstance(cell, Cell) and cell.slabs else 1.0


def dispersion_frequency(cell: Cell | OpenCell) -> float:
    """The f_d with which the effective permittivity first rises, as 1 + (f/f_d)².

    Returns
    -------
    float
        In Hz; infinite without slabs. Higher powers of f take over towards the cutoffs.

    Examples
    --------
    >>> from tcell import Cell, Slab, line
    >>> lower_half = Slab(width=0.5, bottom=-0.15, top=0, permittivity=2.1)
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605, slabs=[lower_half])
    >>> print(f"1% higher at {0.1 * line.dispersion_frequency(cell) / 1e6:.0f} MHz")
    1% higher at 82 MHz
    """
    require_section(cell)
    rise = _layered(cell).dispersion if isinstance(cell, Cell) and cell.slabs else 0.0
    return C0 / (2 * math.pi * math.sqrt(rise)) if rise else math.inf


def capacitance(cell: Cell | OpenCell) -> float:
    """The capacitance for each metre of any closed, loaded or open cell.

    For a thin, centred septum it is (2.11) of NBSIR 75-829.

    Returns
    -------
    float
        In F/m, as accurate as `impedance`.

    Examples
    --------
    >>> from tcell import Cell, line
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> print(f"{line.capacitance(cell) * 1e12:.1f} pF/m")
    64.1 pF/m
    """
    return EPS0 * _capacitance_in_air(cell) * effective_permittivity(cell)


def impedance(cell: Cell | OpenCell) -> float:
    """The characteristic impedance of any closed, loaded or open cell.

    For a thin, centred septum it is (2.16) of NBSIR 75-829.

    Returns
    -------
    float
        In ohms. It is exact for a closed cell in air, and good to 1e-4 for an open or a loaded one.
        With slabs it is the quasi-static value; see `design.quasi_static_limit`.

    Examples
    --------
    >>> from tcell import Cell, line
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> print(f"{line.impedance(cell):.2f} ohm")
    52.01 ohm
    """
    return ETA0 / (_capacitance_in_air(cell) * math.sqrt(effective_permittivity(cell)))


def impedance_near_metal(
    cell: OpenCell,
    *,
    wall: float | None = None,
    bench: float | None = None,
    ceiling: float | None = None,
) -> float:
    """An open cell's impedance with large metal sheets beside, below or above it.

    The sheets are joined to each other but not to the cell, so they carry no net current.

    Parameters
    ----------
    cell
        An `OpenCell`.
    wall, bench, ceiling
        Each sheet's distance in metres from the cell's outermost metal, or None for no sheet. The
        wall is on one side only.

    Returns
    -------
    float
        In ohms.

    Examples
    --------
    >>> from tcell import OpenCell, line
    >>> cell = OpenCell(plate_width=0.35, septum_width=0.3, upper_height=0.1, lower_height=0.1)
    >>> print(f"{line.impedance(cell):.1f}, {line.impedance_near_metal(cell, wall=0.02):.1f} ohm")
    49.9, 48.5 ohm
    """
    require_open(cell, "line.impedance_near_metal")
    least, distances = LEAST_FEATURE * cell.size, []
    for name, value in (("wall", wall), ("bench", bench), ("ceiling", ceiling)):
        distances.append(math.inf if value is None else single(name, positive(name, value, "m")))
        require(name, distances[-1], distances[-1] >= least, f"at least {least:.2g} m", "m")
    return ETA0 / capacitance_near_metal(cell, *distances)


def field(cell: Cell | OpenCell, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """The electric field with the septum at +1 V, its thickness included.

    Parameters
    ----------
    cell
        Closed, loaded or open.
    x, y
        In metres from the centre of the box, or of an open cell's septum. They broadcast.

    Returns
    -------
    ex, ey : arrays
        In V/m, peak or RMS as the volt is.

    Notes
    -----
    On a thin septum the field is that of the upper face; exactly on an edge, Ex is infinite. Inside
    a thick septum it is zero, and exactly on a corner both components are infinite. Far into a dead
    corner its error is absolute, not relative.

    In an open or a loaded cell it is good to 1e-4 away from corners, and only large on them; far
    outside it is good to 1e-3. Inside a slab it is the field in the dielectric, and on a slab's
    face that just above or beside it.

    Examples
    --------
    >>> from tcell import Cell, line
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> ex, ey = line.field(cell, x=[0.0, 0.1], y=0.075)
    >>> ey.round(2).tolist()
    [6.66, 6.55]
    """
    ex, ey = _solver(cell).field(*points_inside(cell, x, y))
    return ex[()], ey[()]


def potential(cell: Cell | OpenCell, x: ArrayLike, y: ArrayLike) -> Floats:
    """The potential with the septum at +1 V, and the box or the plates at 0.

    x and y are as in `field`.

    Returns
    -------
    array
        In volts.

    Examples
    --------
    >>> from tcell import Cell, line
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> line.potential(cell, x=0, y=[0, 0.075, 0.15]).round(2).tolist()
    [1.0, 0.49, 0.0]
    """
    return _solver(cell).potential(*points_inside(cell, x, y))[()]
