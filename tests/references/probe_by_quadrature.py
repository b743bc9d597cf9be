"""The thesis's matrix (3.16a) filled the plain way: entry by entry, with adaptive quadrature."""

import cmath
import math

import numpy as np
from scipy.constants import c, epsilon_0, mu_0
from scipy.integrate import quad
from scipy.special import ellipkm1


def load_currents(height, radii, segments, probe_radius, frequency=300e6, load=50.0, field=None):
    """The load current for 1 C/m² on a wire of each radius, from the whole probe and its image.

    `field`, a function of ρ, is an incident field to use in place of that charge's.
    """
    step, k = height / segments, 2 * np.pi * frequency / c
    zeta = step * np.arange(1 - segments, segments)

    def kernel(offset):
        across = math.hypot(offset, 2 * probe_radius)
        rms = math.hypot(offset, math.sqrt(2) * probe_radius)
        static = 2 / math.pi * ellipkm1((offset / across) ** 2) / across
        return static + (cmath.exp(-1j * k * rms) - 1) / rms

    def entry(m, n):
        def tested(source):
            offset = zeta[m] - source
            ends = kernel(offset + step) + kernel(offset - step)
            return ends - (2 - (k * step) ** 2) * kernel(offset)

        singular = [zeta[n]] if abs(m - n) <= 1 else None
        limits = zeta[n] - step / 2, zeta[n] + step / 2
        return quad(tested, *limits, points=singular, complex_func=True)[0]

    matrix = np.array([[entry(m, n) for n in range(zeta.size)] for m in range(zeta.size)])
    matrix *= 1j * c * mu_0 / (4 * np.pi * k * step)
    matrix[segments - 1, segments - 1] += 2 * load
    rho = radii + abs(zeta)[:, None]
    voltages = step * (field(rho) if field else radii / (epsilon_0 * rho))
    return np.linalg.solve(matrix, voltages)[segments - 1]
