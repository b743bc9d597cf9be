"""Z2, what the gaps add to the probe's impedance (Appendix C).

With v(α) = (k/a) csc kd Σ h_m, and v_t the same with each term times J0(t√(α² + M²)), (15) is

    Z2 = -j(ηk/2) ∫ L v v_t / (k² - α²) dα,    from 0 to ∞, passing above the poles.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tcell._base.checks import Complexes, Floats
from tcell.probe._problem import TALLEST, Chambers
from tcell.probe._series import (
    DECAY,
    current_harmonics,
    odd_mode_excess,
    odd_wavenumbers,
    ray,
    root,
)

# Below this k times the largest side, δX is proportional to k, and rounding in R would swamp it.
_STATIC_PHASE = 1e-6


def gap_logarithm(chambers: Chambers) -> float:
    """The leading term of 1/L in (8)."""
    return np.log(8 * np.sqrt(chambers.a1 * chambers.a2) / (np.pi * chambers.g))


def factor(chambers: Chambers, zeta_squared: ArrayLike, mend_sign: bool) -> Complexes:
    """L of (8), as a function of ζ² = k² - α²."""
    shift = -np.asarray(zeta_squared)
    fastest = np.sqrt(np.max(-shift.real, initial=0))
    upper, lower = (chambers.a1, chambers.b1), (chambers.a2, chambers.b2)
    sums = {}
    for a, b in {upper, lower}:
        # With κ = jK, cot(Kb)/K + 1/M = -(coth κb - 1)/κ - (1/κ - 1/M).
        M = odd_wavenumbers(a, 1 + int((fastest + DECAY / (2 * b)) * a / np.pi))
        kappa = root(M**2 + shift[..., None])
        echoes = np.sum(2 * np.exp(-2 * kappa * b) / (np.expm1(-2 * kappa * b) * kappa), axis=-1)
        excess = odd_mode_excess(a, shift, 32 + int(16 * fastest * a))
        sums[a, b] = (np.pi / a * echoes - excess) / 2
    return 1 / (gap_logarithm(chambers) + (-1 if mend_sign else 1) * (sums[upper] + sums[lower]))


def axis_wavenumbers(chambers: Chambers, t: float = 0.0, k: float = 0.0) -> Floats:
    """N = nπ/b for every harmonic of the gaps' field that reaches a probe of radius t."""
    count = 2 + int((k + DECAY / (chambers.w - t)) * chambers.b1 / np.pi)
    return np.arange(count) * np.pi / chambers.b1


def overlaps(
    chambers: Chambers, d: Floats, t: float, k: float, zeta_squared: Complexes
) -> Complexes:
    """v v_t, with a row for each length and a column for each ζ².

    The sum over m in (15) converges as exp(-M(b - d)), slowly for a long probe. Expanded in cos Ns
    along the probe, it can be done in closed form, and what is left converges as exp(-Nw):

        v = (1/2b) Σ ε_n (-1)ⁿ c_n I0(γg)/cosh γa,    γ² = N² - ζ².

    The mean around the probe multiplies each term by I0(t√(N² - k²)).
    """
    a, g = chambers.a1, chambers.g
    N = axis_wavenumbers(chambers, t, k)
    gamma = root(N[:, None] ** 2 - zeta_squared)
    reach = special.ive(0, gamma * g) * np.exp(gamma.real * g - gamma * a)
    reach /= 1 + np.exp(-2 * gamma * a)
    signs = np.where(N > 0, 2, 1) * (-1) ** np.arange(N.size)
    on_axis = current_harmonics(d, k, N) * signs / chambers.b1
    on_surface = on_axis * special.iv(0, root(N**2 - k**2) * t).real
    return (on_axis @ reach) * (on_surface @ reach)


def impedance(
    chambers: Chambers, d: Floats, t: float, k: float, mend_sign: bool
) -> tuple[Floats, Complexes]:
    """Z2 over η, in two parts: the TEM pole's resistance (17), and all the rest.

    The imaginary part of the rest is the principal value (21), however many poles lie on the real
    axis. Its real part comes from the poles other than the TEM mode's.
    """
    static = _STATIC_PHASE / chambers.size
    if k < static:
        resistance, rest = impedance(chambers, d, t, static, mend_sign)
        return resistance, rest * k / static
    lowest = np.pi / (2 * max(chambers.a1, chambers.a2))
    # Above cutoff, or with the printed sign, a pole can lie anywhere near α = 0.
    near = 0.1 * np.sqrt(lowest**2 - k**2) if mend_sign and k < lowest else 1e-5 * lowest
    far = k + DECAY / (2 * (chambers.w - t))
    # In a tall chamber the integrand is nearly a Gaussian, which ripples along the ray.
    step = 0.22 / np.sqrt(np.clip(chambers.b1 / chambers.a1, 1, TALLEST))
    alpha, weights = ray(near, 1e3 * far, step)
    weights /= k**2 - alpha**2

    # At low frequency the TEM pole outweighs δX by 1/ka. So subtract a multiple of
    # (k² + p²)/(α² + p²)(k² - α²) that has the same pole; its principal value is π/2p.
    p = k + lowest
    pole_weight = np.pi / (2 * p) - weights @ ((k**2 + p**2) / (alpha**2 + p**2))
    felt = abs(alpha) < far
    zeta_squared = np.append(k**2 - alpha[felt] ** 2, 0)
    values = factor(chambers, zeta_squared, mend_sign) * overlaps(chambers, d, t, k, zeta_squared)
    rest = -0.5j * k * (values @ np.append(weights[felt], pole_weight))
    return np.pi / 4 * values[:, -1].real, rest
