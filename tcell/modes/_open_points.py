"""Two cases that NBSIR 76-841 proposes for further work, by its own method.

The equations are ours, not the report's. Inside this file, wavenumbers are in units of 1/a.
"""

from cmath import sqrt as complex_sqrt
from cmath import tan as complex_tan
from itertools import product
from math import hypot, pi, sqrt

from tcell._base.checks import finite, one_of, require, single, warn_validity
from tcell.cell import Cell
from tcell.modes._mode import hertz_per_wavenumber
from tcell.modes._report import (
    check_small_gap,
    check_thin_and_empty,
    gap_slope,
    mean_cot,
    next_pole,
    root_between,
)

# The greatest w, over the least of a, b1 and b2, at which each form still holds to 1%.
_WIDEST_SEPTUM = {"TE11": 0.7, "TE01": 0.3}
# Poles nearer to each other than this are one, and so is the root between them.
_SAME_POLE = 1e-6


def two_dielectric_cutoffs(
    cell: Cell, *, upper_permittivity: float = 1.0, lower_permittivity: float = 1.0
) -> tuple[float, float]:
    """The two lowest cutoffs in Hz of TE modes odd in x, with a filling in each chamber.

    With δj² = εj k² − (π/2a)² in chamber j, the small-gap equation (69) becomes

        ε1 cot(b1 δ1)/δ1 + ε2 cot(b2 δ2)/δ2 = (ε1 + ε2) (a/π) [ln(8a/πg) − 2].

    With equal fillings the two modes are TE10 and the report's own, TE11. `cell` gives the shape
    and must have no slabs. A `ValidityWarning` comes if g/a exceeds 0.3, or if TE30, the third
    harmonic, which the equation takes as static, could stand in the denser chamber.

    Parameters
    ----------
    upper_permittivity, lower_permittivity
        Relative, and 1 or more.

    Returns
    -------
    first, second : float
        In Hz, rising.

    Examples
    --------
    >>> from tcell import Cell, modes
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.4)
    >>> cutoffs = modes.two_dielectric_cutoffs(cell, lower_permittivity=2.1)
    >>> print(*(f"{hertz / 1e6:.1f} MHz" for hertz in cutoffs))
    247.5 MHz 409.6 MHz
    """
    check_small_gap(cell)
    chambers = [
        (_permittivity("upper_permittivity", upper_permittivity), cell.b1 / cell.a),
        (_permittivity("lower_permittivity", lower_permittivity), cell.b2 / cell.a),
    ]

    def mismatch(k: float) -> float:
        total = 0.0
        for permittivity, height in chambers:
            delta = complex_sqrt(permittivity * k**2 - (pi / 2) ** 2)  # imaginary below cutoff
            response = (1 / (delta * complex_tan(height * delta))).real
            total += permittivity * (response - gap_slope(cell))
        return total

    # The mismatch falls from +∞ to −∞ between neighbouring cutoffs of the closed chambers.
    poles = sorted(
        hypot(pi / 2, n * pi / height) / sqrt(permittivity)
        for (permittivity, height), n in product(chambers, range(3))
    )
    first, second = (
        root_between(mismatch, low, high) if high > low * (1 + _SAME_POLE) else (low + high) / 2
        for low, high in (poles[:2], poles[1:3])
    )
    densest = max(permittivity for permittivity, _ in chambers)
    if second * sqrt(densest) > 3 * pi / 2:
        warn_validity(
            "the second cutoff lies above that of TE30 in the denser chamber, a harmonic that the "
            "small-gap equation takes as static; modes.cutoffs solves the cell in full"
        )
    return first * hertz_per_wavenumber(cell), second * hertz_per_wavenumber(cell)


def small_septum_cutoff(cell: Cell, name: str = "TE11") -> float:
    """The cutoff in Hz of TE11 or TE01 with a narrow septum, from the current across the septum.

    With each cotangent averaged over b1 and b2, and K² = (π/2a)² + δ², the equations are

        TE11:  cot bδ = (aδ/4π) (πw/2a)⁴,        TE01:  cot bK = (aK/π) (πw/2a)².

    The septum may be offset. Both hold to 1% while w, over the least of a, b1 and b2, is under 0.7
    for TE11 and 0.3 for TE01. Beyond that comes a `ValidityWarning`.

    Parameters
    ----------
    name
        "TE11" or "TE01".

    Returns
    -------
    float
        In Hz.

    Examples
    --------
    >>> from tcell import Cell, modes
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.08)
    >>> print(f"{modes.small_septum_cutoff(cell, 'TE01') / 1e6:.1f} MHz")
    483.5 MHz
    """
    check_thin_and_empty(cell)
    one_of("name", name, tuple(_WIDEST_SEPTUM))
    share = cell.w / min(cell.a, cell.b1, cell.b2)
    if share > _WIDEST_SEPTUM[name] * (1 + 1e-12):
        warn_validity(
            f"the small-septum form for {name} needs w up to {_WIDEST_SEPTUM[name]} of the least "
            f"of a, b1 and b2, but it is {share:.3g} of that"
        )
    angle = pi * cell.w / cell.width
    across, slope = (pi / 2, angle**4 / (4 * pi)) if name == "TE11" else (0, angle**2 / pi)
    delta = root_between(lambda d: mean_cot(cell, d) - slope * d, 0, next_pole(cell, 0))
    return hypot(across, delta) * hertz_per_wavenumber(cell)


def _permittivity(name: str, value: float) -> float:
    number = single(name, finite(name, value))
    require(name, number, number >= 1, "1 or more")
    return number
