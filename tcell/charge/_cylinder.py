"""The static Green's function outside an earthed cylinder, for two points on one radial line.

Lengths are in radii of the cylinder. A unit charge at ρ' induces, at ρ, 1/4πε0 times

    −(2/π) Σ_m ∫_0^∞ I_m(x) K_m(xρ) K_m(xρ') / K_m(x) dx,   m = 0, ±1, ±2, ...

A plane would induce −1/s, with s the sum of the two heights. The ratio of the two depends on
nothing but those heights, so one table serves every cylinder.
"""

from functools import cache

import numpy as np
from scipy.interpolate import RectBivariateSpline
from scipy.special import ive, kve, roots_legendre

from tcell._base.checks import Floats

# Heights that the table spans. Below the lowest, the cylinder is a plane to one part in 1e6.
_LOWEST, HIGHEST = 1e-6, 50.0
# From this order on, Debye's expansion replaces the Bessel functions and an integral the sum.
_FIRST_LARGE_ORDER = 10


def image_strength(heights: Floats) -> Floats:
    """The induced potential over that of a planar image, for each pair of rising `heights`."""
    logs = np.log(np.maximum(heights, _LOWEST))
    return _table()(logs, logs)


@cache
def _table() -> RectBivariateSpline:
    logs = np.linspace(np.log(_LOWEST), np.log(HIGHEST), 48)
    heights = np.exp(logs)
    # Terms fall as exp(−s √(m² + x²)). The trapezoidal rule in ln x converges geometrically.
    reach, step = 10 / _LOWEST, 0.4
    x = np.exp(np.arange(np.log(1e-10), np.log(reach), step))
    induced = np.zeros((heights.size, heights.size))
    for order, weight in zip(*_orders(reach), strict=True):
        terms = _bessel_terms if order < _FIRST_LARGE_ORDER - 0.5 else _debye_terms
        product, decay = terms(order, x, heights[:, None])
        induced += (decay * (2 / np.pi * weight * step * x * product)) @ decay.T
    return RectBivariateSpline(logs, logs, induced * np.add.outer(heights, heights), kx=5, ky=5)


def _orders(reach: float) -> tuple[Floats, Floats]:
    """Orders and weights that sum a smooth, even function over all the integers."""
    whole = np.arange(_FIRST_LARGE_ORDER + 1.0)
    weights = np.where(whole == 0, 0.5, 1.0)
    # Euler-Maclaurin: the rest is an integral from half-way, plus 1/24 of the slope there.
    weights[-2:] = 1 - 1 / 24, 1 / 24
    start = _FIRST_LARGE_ORDER - 0.5
    half_range = np.log(reach / start) / 2
    nodes, gauss = roots_legendre(48)
    large = start * np.exp(half_range * (nodes + 1))
    return np.append(whole, large), 2 * np.append(weights, half_range * gauss * large)


def _bessel_terms(order: float, x: Floats, heights: Floats) -> tuple[Floats, Floats]:
    """I_m(x) K_m(x), and K_m(xρ) / K_m(x)."""
    surface = kve(order, x)
    return ive(order, x) * surface, kve(order, x * (1 + heights)) / surface * np.exp(-x * heights)


def _debye_terms(order: float, x: Floats, heights: Floats) -> tuple[Floats, Floats]:
    """The same for large orders, where I and K overflow (DLMF 10.41.3 and 10.41.4)."""

    def series(root: Floats, sign: int) -> Floats:
        p2 = (order / root) ** 2
        first = (3 - 5 * p2) / (24 * root)
        second = (81 - 462 * p2 + 385 * p2**2) / (1152 * root**2)
        return (1 + sign * first + second) / np.sqrt(root)

    near, far = np.hypot(order, x), np.hypot(order, x * (1 + heights))
    rise = x**2 * heights * (2 + heights) / (near + far)  # far − near, without the cancellation
    exponent = rise + order * (np.log1p(heights) - np.log1p(rise / (order + near)))
    surface = series(near, -1)
    return series(near, 1) * surface / 2, series(far, -1) / surface * np.exp(-exponent)
