"""The equations of TN 1054 summed and integrated as they are written. Impedances are over η."""

import numpy as np
from scipy import integrate, special


def odd(count):
    return 2 * np.arange(count) + 1


def factor(cell, alpha, k, sign, a2=None, count=100):
    """L of (8) below cutoff, with `sign` before its sum. The sum's tail goes as -ζ²/2M³."""
    a2 = a2 or cell.a
    total = 0
    for a, b in (cell.a, cell.b1), (a2, cell.b2):
        M = odd(count) * np.pi / (2 * a)
        kappa = np.sqrt(M**2 + alpha**2 - k**2)
        tail = (alpha**2 - k**2) / 2 * (a / np.pi) ** 3 * special.zeta(3, count + 0.5)
        total += (np.sum(1 / M - 1 / (kappa * np.tanh(kappa * b))) + tail) / a
    return 1 / (np.log(8 * np.sqrt(cell.a * a2) / (np.pi * cell.g)) + sign * np.pi / 2 * total)


def weight_sums(cell, alpha, d, t, k, decay=20):
    """Σ h_m times Σ h_m J0 below cutoff, with enough terms for exp(-M(b - d)) to die away."""
    b = cell.b1
    m = odd(4 + int(decay * cell.a / (np.pi * (b - d))))
    M = m * np.pi / (2 * cell.a)
    kappa = np.sqrt(M**2 + alpha**2 - k**2)
    ratio = np.exp(-kappa * (b - d)) * np.expm1(-kappa * d) ** 2
    ratio += 4 * np.sin(k * d / 2) ** 2 * np.exp(-kappa * b)
    ratio /= -np.expm1(-2 * kappa * b)
    h = M * np.sin(m * np.pi / 2) * special.j0(M * cell.g) * ratio / (kappa * (M**2 + alpha**2))
    return h.sum() * (h @ special.j0(t * np.hypot(alpha, M)))


def resistance(cell, d, t, k, sign, a2=None, decay=20):
    """(17)."""
    scale = np.pi / 4 * (k / (cell.a * np.sin(k * d))) ** 2
    return scale * factor(cell, k, k, sign, a2) * weight_sums(cell, k, d, t, k, decay)


def gap_reactance(cell, d, t, k, sign, a2=None, tolerance=1e-8, decay=20, count=100):
    """(21) by adaptive quadrature. L must have no pole where the integrand matters."""

    def numerator(alpha):
        return factor(cell, alpha, k, sign, a2, count) * weight_sums(cell, alpha, d, t, k, decay)

    # The principal value of ∫ dα/(k² - α²) over all α is zero, so the pole can be taken out.
    at_pole, stop = numerator(k), k + 0.6 * decay / cell.w
    integral, _ = integrate.quad(
        lambda alpha: (numerator(alpha) - at_pole) / (k**2 - alpha**2),
        0,
        stop,
        epsabs=0,
        epsrel=tolerance,
    )
    integral += at_pole * np.arctanh(k / stop) / k
    return -k / 2 * (k / (cell.a * np.sin(k * d))) ** 2 * integral


def reactance(cell, d, t, k, decay=20):
    """(20), with enough terms for K0 to die away."""
    a, b = cell.a, cell.b1
    N = np.arange(1, 2 + int(decay * b / (np.pi * t))) * np.pi / b
    shape = (1 - (np.sin(N * d / 2) / np.sin(k * d / 2)) ** 2) ** 2
    series = np.sum(shape * special.k0(t * np.sqrt(N**2 - k**2)) / (N**2 - k**2))
    braces = np.log(4 * a / (np.pi * t)) + 4.207175 * (a * k / np.pi) ** 2 - 2 * k**2 * series
    return np.tan(k * d / 2) ** 2 * braces / (2 * np.pi * b * k)


def chamber_impedance(cell, d, t, k):
    """(b-15) as a double sum over waveguide modes, for a fairly thick probe."""
    a, b = cell.a, cell.b1
    angles = (np.arange(3) + 0.5) * np.pi / 6
    reach = 20 / (t * np.sin(angles[0]))
    M = odd(int(reach * a / np.pi))[:, None] * np.pi / (2 * a)
    N = np.arange(int(20 * b / (np.pi * t))) * np.pi / b
    gamma = np.sqrt(M**2 + N**2 - k**2 + 0j)
    # The whole sum is smooth and periodic in θ, so a few midpoints give its mean.
    around = np.mean(
        [np.cos(M * t * np.cos(angle)) * np.exp(-gamma * t * np.sin(angle)) for angle in angles], 0
    )
    weights = np.where(N > 0, 1, 0.5) * (np.cos(k * d) - np.cos(N * d)) ** 2 / (k**2 - N**2)
    return 1j * k / (a * b * np.sin(k * d) ** 2) * np.sum(weights * around / gamma)
