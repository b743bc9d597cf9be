"""Z1, the impedance of the probe in the upper chamber with the gaps closed (Appendix B).

With c_n the harmonics of the current and γ² = N² - k², (b-15) is

    Z1 = -jη/(2πbk) Σ ε_n γ² c_n² S_n,    ε_0 = 1 and ε_n = 2,

where S_n is the sum (b-16) over m, times π/a and averaged around the probe.
"""

import numpy as np
from scipy import special

from tcell._base.checks import Complexes, Floats
from tcell._base.constants import ETA0
from tcell.probe._problem import Chambers
from tcell.probe._series import DECAY, current_harmonics, odd_mode_excess, ray, root

# Side walls whose images have decayed by exp(-25) are out of sight.
_WALL_DECAY = 25.0


def full_impedance(chambers: Chambers, d: Floats, t: float, k: float) -> Complexes:
    """(b-15) with every sum complete. It has a real part above the chamber's cutoff."""
    a = chambers.a1
    gamma = root(_head(chambers, k) ** 2 - k**2)
    sums = special.kv(0, gamma * t)
    seen = gamma.real * (2 * a - t) < _WALL_DECAY
    near = gamma[seen]
    images = np.log(2 * a * near / np.pi) + np.euler_gamma + odd_mode_excess(a, near**2, 200)
    # The images' field is regular at the probe, so its mean on a circle is I0 times its value.
    sums[seen] += special.iv(0, near * t) * images
    return ETA0 * _sum_harmonics(chambers, d, t, k, sums)


def shortcut_reactance(chambers: Chambers, d: Floats, t: float, k: float, lowest: float) -> Floats:
    """(20) over η: `lowest` stands for S_0, and the other S_n ignore the side walls (b-39)."""
    sums = special.kv(0, root(_head(chambers, k) ** 2 - k**2) * t)
    sums[0] = lowest
    return _sum_harmonics(chambers, d, t, k, sums).imag


def low_frequency_sum(a: float, t: float, k: float) -> float:
    """S_0 to second order in ka, from (b-28). The report rounds 7ζ(3)/2 to 4.207175."""
    return np.log(4 * a / (np.pi * t)) + 4.207175 * (k * a / np.pi) ** 2


def _head(chambers: Chambers, k: float) -> Floats:
    """N for the harmonics that are summed one by one: all that travel or see the side walls."""
    count = 8 + int((k + _WALL_DECAY / chambers.a1) * chambers.b1 / np.pi)
    return np.arange(count) * np.pi / chambers.b1


def _sum_harmonics(chambers: Chambers, d: Floats, t: float, k: float, sums: Complexes) -> Complexes:
    N = _head(chambers, k)
    weights = np.where(N > 0, 2, 1) * (N**2 - k**2) * sums
    head = current_harmonics(d, k, N) ** 2 @ weights
    tail = 2 * (k / np.sin(k * d)) ** 2 * _tail(chambers.b1, d, t, k, first=N.size)
    return -1j * (head + tail) / (2 * np.pi * chambers.b1 * k)


def _tail(b: float, d: Floats, t: float, k: float, first: int) -> Floats:
    """Σ (cos kd - cos Nd)² K0(γt)/γ² from n = `first` on.

    Term by term this takes about 4b/t terms. Instead, each cos nθ in the square is the residue at
    ν = n of a function that decays away from the real axis, which makes the sum an integral:

        Σ f(n) cos nθ = Re ∫ f(ν) [exp(jθν) + exp(j(2π - θ)ν)] / [1 - exp(2πjν)] dν.
    """
    nodes, weights = ray(near=0.1, far=DECAY * b / (2 * t), step=0.15)
    nu = first - 0.5 + nodes
    gamma = root((nu * np.pi / b) ** 2 - k**2)
    turn = np.exp(2j * np.pi * nu)
    weights = weights * special.kv(0, gamma * t) / (gamma**2 * (1 - turn))

    # Written in 1 - cos kd and 1 - exp(jθν), which keep their digits when the probe is short.
    theta = np.pi * d[:, None] / b
    c = 2 * np.sin(k * d / 2) ** 2
    e = -np.expm1(1j * theta * nu)
    back = np.exp(1j * (np.pi - theta) * nu)
    return (
        c**2 * ((1 + turn) @ weights)
        + (1 - 2 * c) * (e * (1 - back * np.exp(1j * np.pi * nu)) @ weights)
        + e**2 * (1 + back**2) @ weights / 2
    ).real
