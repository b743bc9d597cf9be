"""The equations of TN 1054 as printed, converged."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tcell._base.checks import Floats, finite, positive, require, require_broadcast, within_floats
from tcell.cell import Cell
from tcell.probe import _chamber, _gap
from tcell.probe._problem import (
    Chambers,
    Terms,
    chambers_of,
    checked_length,
    checked_probe,
    checked_wavenumber,
    sweep,
    warn_outside_assumptions,
)
from tcell.probe._series import root

# The report's value, 0.07% above the true one.
REPORT_ETA = 120 * np.pi


def report_terms(
    cell: Cell,
    *,
    length: ArrayLike,
    radius: ArrayLike,
    frequency: ArrayLike,
    mend_sign: bool = False,
    lower_width: float | None = None,
) -> Terms:
    """Zc (18), R (19), X (20) and δX (21) in ohms, as TN 1054 prints them, with η0 = 120π.

    Parameters
    ----------
    cell, length, radius, frequency
        As for `input_impedance`.
    mend_sign
        Whether to subtract the sum in (8), as (a-1) requires. As printed it is added, which makes
        Zc and R too large, and negative in a flat enough cell.
    lower_width
        Full width 2a₂ of the lower chamber in metres, if it differs from the cell's. The gap g
        stays the cell's.

    Returns
    -------
    Terms
        In ohms, with every sum and integral converged.

    Examples
    --------
    >>> from tcell import Cell, probe
    >>> cell = Cell(width=2, height=2, septum_width=1.6)
    >>> terms = probe.report_terms(cell, length=0.85, radius=1e-3, frequency=3e6)
    >>> print(f"Zc = {terms.line_impedance:.2f} Ω, R = {terms.resistance:.2f} Ω")
    Zc = 62.64 Ω, R = 4.58 Ω
    """
    chambers = chambers_of(cell, lower_width)
    probe = checked_probe(chambers, length, radius, frequency)
    warn_outside_assumptions(chambers, *probe)

    def terms(d: Floats, t: float, k: float) -> tuple[Floats, ...]:
        resistance, rest = _gap.impedance(chambers, d, t, k, mend_sign)
        lowest = _chamber.low_frequency_sum(chambers.a1, t, k)
        return resistance, _chamber.shortcut_reactance(chambers, d, t, k, lowest), rest.imag

    line_impedance = report_line_impedance(chambers, mend_sign)
    return Terms(line_impedance, *(REPORT_ETA * term for term in sweep(terms, 3, *probe)))


def report_line_impedance(chambers: Chambers, mend_sign: bool) -> float:
    """Zc of (18), in ohms."""
    return REPORT_ETA * np.pi / 8 * float(_gap.factor(chambers, 0.0, mend_sign).real)


def gap_factor(
    cell: Cell,
    alpha: ArrayLike,
    *,
    frequency: ArrayLike,
    mend_sign: bool = False,
    lower_width: float | None = None,
) -> Floats:
    """L(α) of (8): how readily the gaps admit a field that varies as exp(jαz). It has no unit.

    `alpha` is in radians per metre and broadcasts with `frequency`. The other arguments are those
    of `report_terms`.

    Returns
    -------
    float or ndarray
        L(α). At α = k it gives the cell's impedance, through (18).

    Examples
    --------
    >>> from tcell import Cell, probe
    >>> cell = Cell(width=2, height=2, septum_width=1.6)
    >>> probe.gap_factor(cell, [0.0, 1.0], frequency=3e6).round(4)
    array([0.4235, 0.3581])
    """
    chambers = chambers_of(cell, lower_width)
    k = checked_wavenumber(chambers, frequency)
    alpha = finite("alpha", alpha, "rad/m")
    require_broadcast(alpha=alpha, frequency=k)
    with within_floats("alpha"):
        return _gap.factor(chambers, k**2 - alpha**2, mend_sign).real[()]


def mode_weight(
    cell: Cell, m: ArrayLike, alpha: ArrayLike, *, length: ArrayLike, frequency: ArrayLike
) -> Floats:
    """h_m(α, d) of (16), in square metres: how the probe reaches the gaps through mode m.

    `m` is odd, `alpha` is in radians per metre, `length` in metres and `frequency` in hertz.
    All four broadcast together.

    Returns
    -------
    float or ndarray
        h_m in square metres.

    Examples
    --------
    >>> from tcell import Cell, probe
    >>> cell = Cell(width=2, height=2, septum_width=1.6)
    >>> probe.mode_weight(cell, [1, 3], 0.0, length=0.85, frequency=3e6).round(4)
    array([ 0.1776, -0.0169])
    """
    chambers = chambers_of(cell)
    m = positive("m", m)
    require("m", m, m % 2 == 1, "an odd whole number")
    d, k = checked_length(chambers, length), checked_wavenumber(chambers, frequency)
    require_broadcast(m=m, alpha=alpha, length=d, frequency=k)
    with within_floats("m", "alpha"):
        return weight(chambers, m, finite("alpha", alpha, "rad/m"), d, k)[()]


def weight(
    chambers: Chambers, m: Floats, alpha: Floats | float, d: Floats | float, k: Floats | float
) -> Floats:
    """(16) in decaying exponentials of κ = jK, which neither overflow nor cancel."""
    b = chambers.b1
    M = m * np.pi / (2 * chambers.a1)
    square = M**2 + alpha**2 - k**2
    # Below cutoff κ is real, and real arithmetic is several times as quick.
    kappa = np.sqrt(square) if np.all(square > 0) else root(square)
    # 2 exp(-κd) (cosh κd - cos kd)
    difference = np.expm1(-kappa * d) ** 2 + 4 * np.sin(k * d / 2) ** 2 * np.exp(-kappa * d)
    ratio = difference * np.exp(-kappa * (b - d)) / (-np.expm1(-2 * kappa * b) * kappa)
    return M * (-1) ** (m // 2) * special.j0(M * chambers.g) * ratio.real / (M**2 + alpha**2)
