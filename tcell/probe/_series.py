"""Sums and quadrature that the chamber's term and the gap's term share."""

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import Complexes, Floats

# A term that has fallen by exp(-DECAY) is lost in rounding.
DECAY = 37.0


def root(square: ArrayLike) -> Complexes:
    """A decay constant from its square: +jβ for a wave that travels.

    Zero is moved aside, so that removable singularities take their limits.
    """
    return np.sqrt(np.where(np.equal(square, 0), 1e-60, square) + 0j)


def odd_wavenumbers(a: float, count: int) -> Floats:
    """M = mπ/2a for the first `count` odd m."""
    return (np.arange(count) + 0.5) * np.pi / a


def current_harmonics(length: Floats, k: float, N: Floats) -> Floats:
    """∫ I(s) cos Ns ds along a probe fed with 1 A, with a row for each length: (b-12).

    As a product of sines, cos kd - cos Nd keeps its digits for short probes and low frequencies.
    """
    d = length[:, None]
    turns = d / (2 * np.pi)
    return k * d**2 / (2 * np.sin(k * d)) * np.sinc((N + k) * turns) * np.sinc((N - k) * turns)


def odd_mode_excess(a: float, shift: ArrayLike, count: int) -> Complexes:
    """(π/a) Σ [1/√(M² + shift) - 1/M] over all odd m.

    The terms beyond `count` are summed by the Euler-Maclaurin formula, which leaves an error
    below 0.01/count⁴. They must all be cut off.
    """
    shift = np.asarray(shift)
    step = np.pi / a
    M = odd_wavenumbers(a, count)
    head = step * np.sum(1 / root(M**2 + shift[..., None]) - 1 / M, axis=-1)
    edge = count * step
    decay = root(edge**2 + shift)
    return head + np.log(2 * edge / (edge + decay)) + step**2 / 24 * (edge**-2 - edge / decay**3)


def ray(near: float, far: float, step: float) -> tuple[Complexes, Complexes]:
    """Nodes and weights for an integral from 0 along the ray at 45° in the complex plane.

    The integrand must be smooth out to `near` and negligible beyond `far`. With its poles on the
    real and imaginary axes, the trapezoidal rule in log r errs by about exp(-π²/2 step).
    """
    x = np.arange(-3.4, max(np.log(far / near), 3.0), step)
    nodes = near * np.exp(x - np.exp(-x) + 0.25j * np.pi)
    return nodes, step * nodes * (1 + np.exp(-x))
