"""The split functions by Cauchy's integral, which needs no eigenvalues. The unit of length is b."""

import numpy as np
from scipy import integrate, special


def _scaled_kernels(ratio, k, t):
    """M exp(−tw) and N exp(tw) on the real axis, where w = 1 − ratio."""
    width = 1 - ratio
    if t < k:
        x = np.sqrt(k**2 - t**2)
        j, y = special.j0([ratio * x, x]), special.y0([ratio * x, x])
        grow = np.exp(t * width)
        return np.pi * (j[0] * y[1] - j[1] * y[0]) / grow, j[0] / j[1] * grow
    x = np.sqrt(t**2 - k**2)
    i, q = special.i0e([ratio * x, x]), special.k0e([ratio * x, x])
    grow = np.exp(k**2 / (t + x) * width)
    return 2 * (i[1] * q[0] - i[0] * q[1] * np.exp(-2 * x * width)) / grow, i[0] / i[1] * grow


def plus_functions(ratio, k, alpha):
    """M₊ and N₊ in the upper half-plane, below cutoff.

    Each kernel is divided by a hyperbolic function of the same growth, whose factors are known.
    """
    width, s = 1 - ratio, -1j * alpha

    def integrand(log_t):
        t = np.exp(log_t)
        m, n = _scaled_kernels(ratio, k, t)
        sinh = -np.expm1(-2 * t * width) / (2 * t * width)
        cosh = (1 + np.exp(-2 * t * ratio)) / (1 + np.exp(-2 * t))
        return np.log([m / sinh, n / cosh]) * s * t / (np.pi * (t**2 + s**2))

    m, n = integrate.quad_vec(integrand, -30, 40, epsabs=1e-11, epsrel=1e-11)[0]
    x = s / np.pi
    m += x * width * np.log(width) - special.loggamma(1 + x * width)
    n += x * ratio * np.log(ratio) + special.loggamma(0.5 + x) - special.loggamma(0.5 + x * ratio)
    return np.exp(m), np.exp(n)
