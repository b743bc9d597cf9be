"""What the program in Appendix E of TN 1054 computes."""

from collections.abc import Callable

import numpy as np
from scipy import integrate, special

from tcell._base.checks import Floats, require, single, within_floats
from tcell.cell import Cell
from tcell.probe._chamber import low_frequency_sum
from tcell.probe._gap import gap_logarithm
from tcell.probe._problem import (
    Chambers,
    Terms,
    chambers_of,
    checked_probe,
    warn_outside_assumptions,
)
from tcell.probe._report import REPORT_ETA, weight

_EPSILON = 0.01
_LIGHT_SPEED = 2.99793e8
_MOST_TERMS = 2000


def program_terms(cell: Cell, *, length: float, radius: float, frequency: float) -> Terms:
    """Zc, R, X and δX in ohms, as the program in Appendix E prints them. Not for design.

    The arguments are those of `input_impedance`, as single numbers. The program takes ε as a
    number of radians per metre too, so it suits only cells about a metre across, above 0.48 MHz.

    Notes
    -----
    Errors in the report, by which the program departs from `report_terms`: R and X are halved; the
    integral (21) leaves out k - ε < α < k + ε; and inside that integral the sum in L(α) runs over
    m = 1, 2, ... instead of the odd m.

    What we confirm or add: each sum stops where (e-6), (e-12) and (e-15) say for ε = 0.01, which
    keeps both printed runs within the 1% that the report asks.
    """
    chambers = chambers_of(cell)
    probe = checked_probe(chambers, length, radius, frequency)
    d, t, f = (
        single(name, np.asarray(value, dtype=float))
        for name, value in (("length", length), ("radius", radius), ("frequency", frequency))
    )
    a, b = chambers.a1, chambers.b1
    k = 2 * np.pi * f / _LIGHT_SPEED
    scale = (k / (a * np.sin(k * d))) ** 2
    stop = (REPORT_ETA * k * scale / (10 * _EPSILON)) ** 0.2  # (e-17)
    highest = min(np.pi / (2 * a), np.pi / b, stop - _EPSILON)
    low, high = np.array([_EPSILON, highest]) * _LIGHT_SPEED / (2 * np.pi)
    allowed = f"between {low:.4g} and {high:.4g} Hz for the report's program"
    require("frequency", f, low < f < high, allowed, "Hz")
    warn_outside_assumptions(chambers, *probe)
    in_factor, in_weights, in_reactance = _term_counts(chambers, d)

    def overlaps(alpha: Floats) -> Floats:
        m = 2.0 * np.arange(in_weights)[:, None] + 1
        h = weight(chambers, m, alpha, d, k)
        around = special.j0(t * np.hypot(alpha, m * np.pi / (2 * a)))
        return scale * h.sum(axis=0) * (h * around).sum(axis=0)

    def factor(alpha: Floats, stride: int) -> Floats:
        M = (stride * np.arange(in_factor)[:, None] + 1) * np.pi / (2 * a)
        kappa = np.sqrt(M**2 + alpha**2 - k**2)
        terms = sum(1 / M - 1 / (kappa * np.tanh(kappa * height)) for height in (b, chambers.b2))
        return 1 / (gap_logarithm(chambers) + np.pi / (2 * a) * np.sum(terms, axis=0))

    def integrand(alpha: Floats) -> Floats:
        return -REPORT_ETA * k / 2 * factor(alpha, 1) * overlaps(alpha) / (k**2 - alpha**2)

    line_impedance = REPORT_ETA * np.pi / 8 * factor(np.array([k]), 2).item()
    resistance = 2 * line_impedance * overlaps(np.array([k]))[0]

    N = np.arange(1, in_reactance + 1) * np.pi / b
    shape = (1 - (np.sin(N * d / 2) / np.sin(k * d / 2)) ** 2) ** 2
    series = np.sum(shape * special.k0(t * np.sqrt(N**2 - k**2)) / (N**2 - k**2))
    braces = low_frequency_sum(a, t, k) - 2 * k**2 * series
    reactance = REPORT_ETA / (2 * np.pi * b * k) * np.tan(k * d / 2) ** 2 * braces

    with within_floats("frequency"):  # ε is lost beside a huge k
        gap_reactance = _romberg(integrand, 0, k - _EPSILON)
        gap_reactance += _romberg(integrand, k + _EPSILON, stop)
    return Terms(line_impedance, resistance / 2, reactance / 2, gap_reactance)


def _term_counts(chambers: Chambers, d: float) -> list[int]:
    """The numbers of terms in L (e-12), in Σ h_m (e-6) and in X (e-15)."""
    a, b = chambers.a1, chambers.b1
    y = np.pi * np.array([b, chambers.b2]) / a
    log_sinh = y + np.log(-np.expm1(-2 * y) / 2)
    x = np.pi * (b - d) / (2 * a)
    log_cosh = np.logaddexp(x, -x) - np.log(2)
    bounds = (
        np.max((np.log(16 / (_EPSILON * np.pi)) - log_sinh) / (2 * y)),
        (np.log(8 * a**2 / (_EPSILON * np.pi)) - log_cosh) / (2 * x),
        b**2 / (_EPSILON * np.pi),
    )
    counts = [max(int(bound + 1), 0) + 1 for bound in bounds]
    name = "the number of terms in the program's longest sum"
    allowed = f"at most {_MOST_TERMS} (try a shorter probe or a smaller cell)"
    require(name, max(counts), max(counts) <= _MOST_TERMS, allowed)
    return counts


def _romberg(integrand: Callable[[Floats], Floats], low: float, high: float) -> Floats:
    """Romberg's rule, halving the step until three estimates agree to 3ε, or at 1024 panels."""
    values = integrand(np.linspace(low, high, 65))
    estimates = []
    for panels in 2 ** np.arange(1, 11):
        if panels >= values.size:
            values = integrand(np.linspace(low, high, panels + 1))
        stride = (values.size - 1) // panels
        estimates.append(integrate.romb(values[::stride], (high - low) / panels))
        spread = np.sum(abs(np.diff(estimates[-3:])))
        if len(estimates) >= 3 and spread <= 3 * _EPSILON * max(1, abs(estimates[-1])):
            break
    return estimates[-1]
