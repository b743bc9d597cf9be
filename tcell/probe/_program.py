"""What the program in Appendix E of TN 1054 computes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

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
_MOST_HALVINGS = 10  # the listing's 1,024 panels
_MOST_TERMS = 2000
_MOST_TERMS_IN_ALL = 10_000

_Integers = NDArray[np.intp]


def program_terms(cell: Cell, *, length: ArrayLike, radius: float, frequency: float) -> Terms:
    """Zc, R, X and δX, as the program in Appendix E prints them. Not for design.

    The program takes its accuracy ε as a number of radians per metre too, so it suits only cells
    about a metre across.

    Parameters
    ----------
    cell, radius
        As for `input_impedance`, but the radius is a single number.
    length
        Of the probe, in metres. An array gives one run of the program for each element. The runs'
        sums may have 10,000 terms in all, which allows some hundreds of lengths.
    frequency
        A single number in hertz, from 0.48 MHz to the first cutoff of the upper chamber.

    Returns
    -------
    Terms
        In ohms. R, X and δX have the shape of `length`.

    Notes
    -----
    Errors in the report, by which the program departs from `report_terms`: R and X are halved; the
    integral (21) leaves out k - ε < α < k + ε; and inside that integral the sum in L(α) runs over
    m = 1, 2, ... instead of the odd m.

    What we confirm or add: each sum stops where (e-6), (e-12) and (e-15) say for ε = 0.01, which
    keeps both printed runs within the 1% that the report asks.

    Examples
    --------
    The report's first printed run:

    >>> from tcell import Cell, probe
    >>> cell = Cell(width=2, height=2, septum_width=1.6)
    >>> run = probe.program_terms(cell, length=0.85, radius=1e-3, frequency=3e6)
    >>> print(f"{run.impedance:.4f}")
    2.2899-3133.0844j
    """
    chambers = chambers_of(cell)
    probe = checked_probe(chambers, length, radius, frequency)
    t = single("radius", np.asarray(radius, dtype=float))
    f = single("frequency", np.asarray(frequency, dtype=float))
    shape, d = probe[0].shape, probe[0].ravel()
    k = 2 * np.pi * f / _LIGHT_SPEED
    scale = (k / (chambers.a1 * np.sin(k * d))) ** 2
    stop = (REPORT_ETA * k * scale / (10 * _EPSILON)) ** 0.2  # (e-17)
    cutoff = min(np.pi / (2 * chambers.a1), np.pi / chambers.b1)
    highest = np.min(stop - _EPSILON, initial=cutoff)
    low, high = np.array([_EPSILON, highest]) * _LIGHT_SPEED / (2 * np.pi)
    allowed = f"between {low:.4g} and {high:.4g} Hz for the report's program"
    require("frequency", f, low < f < high, allowed, "Hz")
    warn_outside_assumptions(chambers, *probe)
    runs = _Runs(chambers, d, t, k, scale, *_term_counts(chambers, d))

    line_impedance = REPORT_ETA * np.pi / 8 * runs.gap_factor(np.array(k), stride=2).item()
    at_pole = np.full((d.size, 1), k)
    resistance = 2 * line_impedance * runs.overlaps(np.arange(d.size), at_pole)[:, 0]
    with within_floats("frequency"):  # ε is lost beside a huge k
        gap_reactance = _romberg(runs.integrand, 0, np.full(d.size, k - _EPSILON))
        gap_reactance += _romberg(runs.integrand, k + _EPSILON, stop)
    printed = resistance / 2, runs.reactance() / 2, gap_reactance
    return Terms(line_impedance, *(term.reshape(shape)[()] for term in printed))


@dataclass(frozen=True)
class _Runs:
    """The program's truncated sums, with one run for each length in `d`.

    Where a method takes `runs` and `alpha`, `alpha` has a row for each of the runs named.
    """

    chambers: Chambers
    d: Floats
    t: float
    k: float
    scale: Floats
    terms_in_factor: int
    terms_in_weights: _Integers
    terms_in_reactance: int

    def overlaps(self, runs: _Integers, alpha: Floats) -> Floats:
        """The two sums of h_m in (19) and (21), multiplied together and by (k/a)² csc² kd."""
        # Each run keeps its own number of modes, so their terms are laid end to end.
        counts = self.terms_in_weights[runs]
        starts, row = np.cumsum(counts) - counts, np.repeat(np.arange(runs.size), counts)
        m = 2.0 * (np.arange(row.size) - starts[row])[:, None] + 1
        h = weight(self.chambers, m, alpha[row], self.d[runs][row, None], self.k)
        M = m * np.pi / (2 * self.chambers.a1)
        around = special.j0(self.t * np.sqrt(alpha[row] ** 2 + M**2))
        outward, back = np.add.reduceat(h, starts), np.add.reduceat(h * around, starts)
        return self.scale[runs, None] * outward * back

    def gap_factor(self, alpha: Floats, stride: int) -> Floats:
        """L(α) of (8), summed over m = 1, 1 + stride, ..."""
        a, heights = self.chambers.a1, (self.chambers.b1, self.chambers.b2)
        M = (stride * np.arange(self.terms_in_factor) + 1) * np.pi / (2 * a)
        kappa = np.sqrt(M**2 + alpha[..., None] ** 2 - self.k**2)
        terms = sum(1 / M - 1 / (kappa * np.tanh(kappa * height)) for height in heights)
        return 1 / (gap_logarithm(self.chambers) + np.pi / (2 * a) * np.sum(terms, axis=-1))

    def integrand(self, runs: _Integers, alpha: Floats) -> Floats:
        """That of (21), doubled because only α > 0 is integrated."""
        product = self.gap_factor(alpha, stride=1) * self.overlaps(runs, alpha)
        return -REPORT_ETA * self.k / 2 * product / (self.k**2 - alpha**2)

    def reactance(self) -> Floats:
        """X of (20)."""
        d, t, k, b = self.d, self.t, self.k, self.chambers.b1
        N = np.arange(1, self.terms_in_reactance + 1) * np.pi / b
        shape = (1 - (np.sin(np.outer(d, N) / 2) / np.sin(k * d[:, None] / 2)) ** 2) ** 2
        series = shape @ (special.k0(t * np.sqrt(N**2 - k**2)) / (N**2 - k**2))
        braces = low_frequency_sum(self.chambers.a1, t, k) - 2 * k**2 * series
        return REPORT_ETA / (2 * np.pi * b * k) * np.tan(k * d / 2) ** 2 * braces


def _term_counts(chambers: Chambers, d: Floats) -> tuple[int, _Integers, int]:
    """The numbers of terms in L (e-12), in Σ h_m for each length (e-6), and in X (e-15)."""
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
    in_factor, in_weights, in_reactance = (np.floor(np.maximum(n + 1, 0)) + 1 for n in bounds)
    longest = np.max(in_weights, initial=max(in_factor, in_reactance))
    name = "the number of terms in the program's longest sum"
    allowed = f"at most {_MOST_TERMS} (try a shorter probe or a smaller cell)"
    require(name, longest, longest <= _MOST_TERMS, allowed)
    in_all = np.sum(in_factor + in_weights)
    name = "the number of terms for every length together"
    allowed = f"at most {_MOST_TERMS_IN_ALL:,} (ask for fewer lengths at once)"
    require(name, in_all, in_all <= _MOST_TERMS_IN_ALL, allowed)
    return int(in_factor), in_weights.astype(np.intp), int(in_reactance)


def _romberg(integrand: Callable[[_Integers, Floats], Floats], low: float, high: Floats) -> Floats:
    """Romberg's rule for each run. Its step is halved until three estimates agree to 3ε."""
    runs, span = np.arange(high.size), high - low

    def mean_at(shares: Floats) -> Floats:
        return integrand(runs, low + np.outer(span[runs], shares)).mean(axis=1)

    # The newest row of Romberg's table begins with the trapezoid rule and ends with its estimate.
    row = np.array([span * mean_at(np.array([0.0, 1.0]))])
    estimates = np.empty((_MOST_HALVINGS, high.size))
    integrals = np.empty(high.size)
    for level in range(_MOST_HALVINGS):
        midpoints = (np.arange(2**level) + 0.5) / 2**level
        finer = [(row[0] + span[runs] * mean_at(midpoints)) / 2]
        for order, coarser in enumerate(row, start=1):
            finer.append(finer[-1] + (finer[-1] - coarser) / (4**order - 1))
        row = np.array(finer)
        integrals[runs] = estimates[level, runs] = row[-1]
        if level >= 2:
            spread = abs(np.diff(estimates[level - 2 : level + 1, runs], axis=0)).sum(axis=0)
            unsettled = spread > 3 * _EPSILON * np.maximum(1, abs(row[-1]))
            runs, row = runs[unsettled], row[:, unsettled]
        if not runs.size:
            break
    return integrals
