"""The static field at a step in the inner conductor of a coaxial line, by mode matching.

Here the outer radius is 1, the inner conductor is at 1 V, and its thick part fills z < 0.
On each side the potential is the TEM one plus modes R_n(ρ) exp(−k_n |z|).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import hankel1e, j0, j1, y0, y1

from tcell._base.checks import Floats, warn_validity
from tcell._solvers.bessel import eigenvalues

# The absolute tolerance serves very small steps, which have next to no capacitance.
_RELATIVE_TOLERANCE, _ABSOLUTE_TOLERANCE = 1e-4, 1e-6
_MODE_COUNTS = (32, 64, 128, 256, 512, 1024)
_BLOCK = 1024
# A mode that has decayed by this many nepers is below rounding error.
_DEAD = 36


@dataclass(frozen=True)
class Modes:
    """R_n = p_n J0(k_n ρ) + q_n Y0(k_n ρ), zero on both conductors, with ∫ R_n² ρ dρ = 1."""

    k: Floats
    p: Floats
    q: Floats

    def value(self, rho: Floats | float) -> Floats:
        x = np.multiply.outer(rho, self.k)
        return self.p * j0(x) + self.q * y0(x)

    def slope(self, rho: Floats | float) -> Floats:
        x = np.multiply.outer(rho, self.k)
        return -self.k * (self.p * j1(x) + self.q * y1(x))


@dataclass(frozen=True)
class Side:
    """The line on one side of the step."""

    radius: float
    modes: Modes
    amplitudes: Floats

    def field(self, rho: Floats, distance: Floats) -> Floats:
        """The radial field, and the axial field away from the step, along rows of points."""
        k = self.modes.k
        # Tapering the last modes stops the series from ringing in the plane of the step.
        tapered = self.amplitudes * np.exp(-30 * (k / k[-1:]) ** 8)
        field = np.array([-1 / (rho * np.log(self.radius)), np.zeros_like(rho)])
        near = np.flatnonzero(distance < _DEAD / k.min(initial=np.inf))
        for start in range(0, near.size, _BLOCK):
            block = near[start : start + _BLOCK]
            # Points usually lie on a grid, which has few distinct values of each coordinate.
            radii, at_radius = np.unique(rho[block], return_inverse=True)
            distances, at_distance = np.unique(distance[block], return_inverse=True)
            alive = k * distances[0] < _DEAD
            modes = Modes(k[alive], self.modes.p[alive], self.modes.q[alive])
            decay = (tapered[alive] * np.exp(-np.outer(distances, modes.k)))[at_distance]
            for component, shape in enumerate((-modes.slope(radii), modes.k * modes.value(radii))):
                field[component, block] += np.einsum("pn,pn->p", shape[at_radius], decay)
        return field


@lru_cache(maxsize=64)
def solve_step(thick: float, thin: float) -> tuple[float, Side, Side]:
    """The step's capacitance over 2πε0 b, and its thick and thin sides."""
    if thick - thin < 1e-9:
        none = np.empty(0)
        plain = Side(thick, Modes(none, none, none), none)
        return 0.0, plain, plain
    excess: list[float] = []
    limits: list[float] = []
    for count in _MODE_COUNTS:
        energy, *sides = _match(thick, thin, count)
        excess.append(energy)
        if len(excess) > 1:
            # The field at the edge goes as r^(−1/3), which leaves an error in count^(−4/3).
            limits.append(energy + (energy - excess[-2]) / (2 ** (4 / 3) - 1))
        tolerance = max(_RELATIVE_TOLERANCE * energy, _ABSOLUTE_TOLERANCE)
        if len(limits) > 1 and abs(limits[-1] - limits[-2]) < tolerance:
            break
    else:
        warn_validity(f"the step's capacitance has not settled with {count} modes")
    return limits[-1], sides[0], sides[1]


def _match(thick: float, thin: float, count: int) -> tuple[float, Side, Side]:
    """Choose the potential across the opening that stores the least energy."""
    narrow = _modes(thick, count)
    wide = _modes(thin, round(2 * count * (1 - thin) / (1 - thick)))
    at_edge = wide.value(thick)
    # Both projections follow from Green's identity for Bessel's equation.
    overlap = np.outer(at_edge, thick * narrow.slope(thick))
    overlap /= narrow.k**2 - wide.k[:, None] ** 2
    mismatch = -at_edge / (np.log(thick) * wide.k**2)
    weighted = overlap.T * wide.k
    left = np.linalg.solve(np.diag(narrow.k) + weighted @ overlap, -weighted @ mismatch)
    right = mismatch + overlap @ left
    energy = narrow.k @ left**2 + wide.k @ right**2
    return float(energy), Side(thick, narrow, left), Side(thin, wide, right)


def _modes(radius: float, count: int) -> Modes:
    """The first modes: those whose Hankel phase gains nπ between the conductors."""
    k = eigenvalues(radius, np.arange(1.0, count + 1))
    outer, inner = hankel1e(0, k), hankel1e(0, k * radius)
    norm = np.sqrt(2 * (1 - abs(outer / inner) ** 2)) / (np.pi * k)
    return Modes(k, y0(k) / norm, -j0(k) / norm)
