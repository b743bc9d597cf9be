"""The integral equation for the field in the gap, (24), as a small symmetric matrix.

Lengths are in units of the half-width a, so that harmonic m has the wavenumber κ = mπ/2 across
the box. With u the distance from the side wall over g, the unknown is a sum of
T_2k(u)/√(1 − u²), which has the right singularity at the septum's edge. For TE modes it stands for
∂Hz/∂y, with k from 0. For TM modes it stands for ∂Ez/∂x, with k from 1 because Ez is zero at both
ends of the gap. Galerkin's method then gives

    A(K) = Σ_m r_m(K) p_m p_mᵀ,     p_mk = (−1)^k J_2k(κg),

where r_m adds up, over the chambers, coth(γb)/γ for TE and −γ coth(γb)/κ² for TM, with
γ² = κ² − K². A cutoff is a K at which A is singular. A rises with K between its poles.
"""

from dataclasses import dataclass
from math import acosh, ceil, log, pi
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tcell._base.checks import Floats
from tcell.cell import Cell

Integers = NDArray[np.int64]

# Both truncations, of the basis and of the series, aim at this relative error in a cutoff.
_TOLERANCE = 1e-8
# No matrix is formed nearer to a pole than this, or rounding would hide its small eigenvalues.
_POLE_CLEARANCE = 1e-9
# Beyond κ = 4K, this many powers of (K/κ)² give r_m to the tolerance.
_POWERS = np.arange(7)
_MOST_BASIS_FUNCTIONS = 150
_MOST_TABLE_ENTRIES = 2_000_000


class Family(NamedTuple):
    """Modes that share a kind and a symmetry about x = 0. They hold every other harmonic."""

    kind: str
    first_harmonic: int


FAMILIES = (Family("TE", 0), Family("TE", 1), Family("TM", 1), Family("TM", 2))


@dataclass(frozen=True)
class Section:
    """A cross-section in units of a. A centred septum needs only one chamber, by symmetry."""

    gap: float
    chambers: tuple[float, ...]

    @classmethod
    def of(cls, cell: Cell) -> "Section":
        chambers = (cell.b1, cell.b2) if cell.b1 != cell.b2 else (cell.b,)
        return cls(cell.g / cell.a, tuple(height / cell.a for height in chambers))

    @property
    def image_decay(self) -> float:
        """How fast Chebyshev series over the gap converge, given the septum's other edge."""
        return acosh(max(2 / self.gap - 1, 1 + 1e-15))


class GapEquation:
    """The matrices of all four families, for wavenumbers up to `limit`."""

    def __init__(self, section: Section, limit: float) -> None:
        self.section = section
        self.size, self.exact_terms, terms = _truncation(section, limit)
        kappa = np.arange(2 * terms + 2) * (pi / 2)
        spectra = _basis_spectra(kappa * section.gap, self.size + 1)
        static = [_static_sum(section, parity, self.size + 1) for parity in (0, 1)]

        self.is_te = np.array([family.kind == "TE" for family in FAMILIES])
        # Far below the cutoffs, every eigenvalue of a TM matrix is negative.
        self.negative_at_start = np.where(self.is_te, 0, self.size)
        self.kappa = np.empty((len(FAMILIES), terms))
        self.spectra = np.empty((len(FAMILIES), terms, self.size))
        # The far harmonics, summed once: A gains Σ_p K^2p tails[family, p].
        self._tails = np.empty((len(FAMILIES), len(_POWERS), self.size, self.size))
        for index, (kind, first) in enumerate(FAMILIES):
            rows = slice(first, first + 2 * terms, 2)
            orders = slice(0, -1) if kind == "TE" else slice(1, None)
            self.kappa[index], self.spectra[index] = kappa[rows], spectra[rows, orders]
            self._tails[index] = self._tail(index, static[first % 2][orders, orders])

    def _tail(self, family: int, static: Floats) -> Floats:
        kappa, spectra = self.kappa[family], self.spectra[family]
        near, far = slice(int(kappa[0] == 0), self.exact_terms), slice(self.exact_terms, None)
        weights = kappa[far] ** -(2.0 * _POWERS[1:, None, None] + 1)
        sums = [
            static - (spectra[near].T / kappa[near]) @ spectra[near],
            *((spectra[far].T * weights) @ spectra[far]),
        ]
        sign = 1 if self.is_te[family] else -1
        binomial = sign * (-1.0) ** _POWERS * special.binom(-sign / 2, _POWERS)
        return len(self.section.chambers) * binomial[:, None, None] * np.array(sums)

    def responses(self, family: Integers, k: Floats) -> tuple[Floats, Integers, Floats]:
        """What the chambers do with the gap closed, for each pair of family and wavenumber.

        Returns r by chamber, pair and harmonic; the number of the chambers' own modes below k;
        and the logarithm of a smooth factor that vanishes at each of those modes.
        """
        is_te, k2 = self.is_te[family, None], k[:, None] ** 2
        kappa2 = self.kappa[family, : self.exact_terms] ** 2
        heights = np.array(self.section.chambers)[:, None, None]
        standing = k2 > kappa2
        size2 = np.maximum(abs(k2 - kappa2), _POLE_CLEARANCE * k2)
        size = np.sqrt(size2)
        depth = size * heights
        half_waves, rest = np.divmod(depth, pi)
        phase = np.minimum(np.maximum(rest, _POLE_CLEARANCE), pi - _POLE_CLEARANCE)
        # sinh and cosh of γb, over exp(γb) where γ is real.
        sinh = np.where(standing, np.sin(phase), -0.5 * np.expm1(-2 * depth))
        cosh = np.where(standing, np.cos(phase), 1 - sinh)
        divisor = np.where(is_te, np.where(standing, -size2, size2), -kappa2)
        response = size * cosh / (sinh * divisor * np.where(kappa2 == 0, 2, 1))
        closed_modes = (standing * (half_waves + is_te)).sum(axis=(0, 2)).astype(np.int64)
        log_factor = np.log(sinh * np.where(is_te, size, 1 / size)) + depth * ~standing
        return response, closed_modes, log_factor.sum(axis=(0, 2))

    def matrices(self, family: Integers, k: Floats, response: Floats) -> Floats:
        """A(k) for each pair of family and wavenumber."""
        spectra = self.spectra[family, : self.exact_terms]
        near = (spectra.mT * response.sum(axis=0)[:, None, :]) @ spectra
        return near + np.einsum("tp,tpij->tij", k[:, None] ** (2 * _POWERS), self._tails[family])

    def count(self, family: Integers, k: Floats) -> tuple[Integers, Floats]:
        """The number of modes below each k, and log |det A| with its poles divided out.

        The count is that of Wittrick and Williams: the closed chambers' modes, corrected by the
        number of negative eigenvalues of A. Unlike a change of sign, it cannot miss a root.
        """
        block = max(1, _MOST_TABLE_ENTRIES // (self.size * (self.exact_terms + 8 * self.size)))
        if len(k) > block:
            starts = range(0, len(k), block)
            parts = [self.count(family[i : i + block], k[i : i + block]) for i in starts]
            counts, logs = zip(*parts, strict=True)
            return np.concatenate(counts), np.concatenate(logs)
        response, closed_modes, log_factor = self.responses(family, k)
        eigenvalues = np.linalg.eigvalsh(self.matrices(family, k, response))
        below = closed_modes + self.negative_at_start[family] - (eigenvalues < 0).sum(axis=1)
        return below, log_factor + np.log(abs(eigenvalues) + 1e-300).sum(axis=1)


def _truncation(section: Section, limit: float) -> tuple[int, int, int]:
    """The numbers of basis functions, of harmonics taken exactly, and of harmonics in all."""
    gap, lowest = section.gap, min(section.chambers)
    digits = -log(_TOLERANCE)
    # The gap field is analytic up to the edge's nearest image: in x = 0, or in the top or floor.
    decay = min(section.image_decay, float(np.arccosh(1 + 2j * lowest / gap).real))
    phase = limit * gap
    size = ceil(digits / (4 * decay) + phase / 2 + phase ** (1 / 3) + 0.5)
    exact_terms = ceil(max(4 * limit, np.hypot(limit, digits / (2 * lowest))) / pi) + 1
    # What the series leaves out is about (K/κ)²/4π, or less by κg once the Bessel functions fall.
    ratio2 = limit**2 / (4 * pi * _TOLERANCE)
    terms = exact_terms + ceil(min(ratio2 ** (1 / 2), (ratio2 / (3 * gap)) ** (1 / 3)) / pi)
    if size > _MOST_BASIS_FUNCTIONS or size * terms > _MOST_TABLE_ENTRIES:
        raise ValueError(
            f"cell must be less extreme, or fewer modes asked for: with w/a = {1 - gap:.3g} and a "
            f"chamber {lowest:.3g} a high, the gap needs {size} basis functions and {terms} "
            f"harmonics; the limits are {_MOST_BASIS_FUNCTIONS} functions and "
            f"{_MOST_TABLE_ENTRIES:,} for the product"
        )
    return size, exact_terms, terms


def _basis_spectra(z: Floats, size: int) -> Floats:
    """(−1)^k J_2k(z) for rising z, as rows, and k below `size`, as columns."""
    orders = 2 * np.arange(size)
    split = np.searchsorted(z, orders[-1])
    table = np.empty((len(z), size))
    table[:split] = special.jv(orders, z[:split, None])
    # Upward recurrence is stable where z exceeds the order, and far quicker than jv.
    large = z[split:]
    even, odd, step = special.j0(large), special.j1(large), 2 / large
    for column, order in enumerate(orders):
        table[split:, column] = even
        even = (order + 1) * step * odd - even
        odd = (order + 2) * step * even - odd
    return table * (-1.0) ** np.arange(size)


def gap_quadrature(section: Section, size: int) -> tuple[Floats, Floats]:
    """Gauss–Chebyshev nodes u, and weights that average a smooth function against each T_2k."""
    count = 2 * size + ceil(-log(_TOLERANCE) / (2 * section.image_decay)) + 4
    angles = (np.arange(count) + 0.5) * (pi / count)
    return np.cos(angles), np.cos(np.outer(angles, 2 * np.arange(size))) / count


def _static_sum(section: Section, parity: int, size: int) -> Floats:
    """Σ p pᵀ/κ over all odd or all even m > 0: the slow part of the series, summed as in (39).

    The sum is a logarithmic kernel. By (65) its singular part is diagonal; the rest is smooth.
    """
    nodes, weights = gap_quadrature(section, size)
    angle = (pi / 4) * section.gap * (nodes[:, None] - nodes)
    if parity:
        smooth = np.sinc(angle / pi) / np.cos(angle) * (pi / 4)
    else:
        smooth = np.sinc(2 * angle / pi) * pi
    singular = np.diag([log(2 / section.gap), *(0.25 / np.arange(1, size))])
    return (singular - weights.T @ np.log(smooth) @ weights) / pi
