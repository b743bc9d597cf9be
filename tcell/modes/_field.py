"""A mode's field in the chambers, from its field in the gap: (21) summed as in (82).

Lengths are in units of a. Inside this file t is the distance from the nearer side wall and h the
distance from the plane of the septum.
"""

from dataclasses import dataclass
from math import pi
from typing import NamedTuple

import numpy as np

from tcell._base.checks import Complexes, Floats
from tcell.modes._gap import FAMILIES, GapEquation, Section, gap_quadrature

# Points on the septum's plane are lifted by this much, so that its edge has a finite field.
_LIFT = 1e-9
_BLOCK_ENTRIES = 1_000_000


class Root(NamedTuple):
    """Which solution of the gap equation a mode is."""

    rank: int  # how many of its family's modes the equation has before it, its twins included
    twins: tuple[int, ...]  # the harmonics m of undisturbed roots at the same cutoff


@dataclass(frozen=True)
class Pattern:
    """Hz or Ez as a series of harmonics, scaled so that its square integrates to one."""

    section: Section
    family: int
    kappa: Floats
    gamma: Complexes
    gap_field: Floats  # coefficients of the basis functions
    amplitudes: Complexes  # of exp(−γh) and its reflection, by chamber and harmonic
    static_amplitudes: Floats  # what those tend to for high harmonics

    def evaluate(self, x: Floats, y: Floats) -> Floats:
        """The value and its x and y derivatives, at flat arrays of points; y from the septum."""
        kind, first = FAMILIES[self.family]
        t, h, upper = 1 - abs(x), np.maximum(abs(y), _LIFT), y >= 0
        result = np.empty((3, len(x)))
        block = max(1, _BLOCK_ENTRIES // len(self.kappa))
        for chamber, chosen in ((0, upper), (-1, ~upper)):
            points = np.flatnonzero(chosen)
            for start in range(0, len(points), block):
                part = points[start : start + block]
                result[:, part] = self._series(chamber, t[part], h[part])
                result[:, part] += self._static(t[part], h[part])
        right, up = np.where(x >= 0, 1, -1), np.where(upper, 1, -1)
        odd_in_x = (kind == "TE") == (first == 1)
        sign = (right if odd_in_x else 1) * (up if kind == "TE" else 1)
        return sign * result * [np.ones_like(x), -right, up]

    def _series(self, chamber: int, t: Floats, h: Floats) -> Floats:
        """The harmonics less their static part, which leaves a series that converges quickly."""
        (t, column), (h, row) = (np.unique(values, return_inverse=True) for values in (t, h))
        cos, sin = np.cos(np.outer(t, self.kappa)), np.sin(np.outer(t, self.kappa))
        is_te = FAMILIES[self.family].kind == "TE"
        across, slope = (cos, -self.kappa * sin) if is_te else (sin, self.kappa * cos)
        direct = self.amplitudes[chamber] * np.exp(-np.outer(h, self.gamma))
        reflected = (1 if is_te else -1) * self.amplitudes[chamber]
        reflected = reflected * np.exp(np.outer(h - 2 * self.section.chambers[chamber], self.gamma))
        static = self.static_amplitudes * np.exp(-np.outer(h, self.kappa))
        upward = (direct + reflected).real - static
        rise = (self.gamma * (reflected - direct)).real + self.kappa * static
        pairs = ((across, upward), (slope, upward), (across, rise))
        if len(t) * len(h) <= 20 * len(row):  # a grid, or nearly
            return np.array([(left @ right.T)[column, row] for left, right in pairs])
        return np.array([np.vecdot(left[column], right[row]) for left, right in pairs])

    def _static(self, t: Floats, h: Floats) -> Floats:
        """The static part summed: the gap's logarithmic potential, which holds the singularity."""
        kind, first = FAMILIES[self.family]
        gap, z = self.section.gap, t + 1j * h
        series = self.gap_field if kind == "TE" else np.r_[0, self.gap_field]
        root = np.sqrt(z - gap) * np.sqrt(z + gap)
        falling = (gap / (z + root)) ** 2
        integrated = np.r_[0, series[1:] / (2 * np.arange(1, len(series)))]
        value = np.polyval(integrated[::-1], falling) - series[0] * np.log(-0.5j * (z + root))
        slope = -np.polyval(series[::-1], falling) / root

        nodes, weights = gap_quadrature(self.section, len(series))
        source, s = weights @ series, z[:, None] - gap * nodes
        # exp(jπs/2), from one exponential for each point and one for each node.
        turn = np.outer(np.exp(0.5j * pi * z), np.exp(-0.5j * pi * gap * nodes))
        if first == 1:
            smooth, rate = (1 + turn) / (1 - turn), turn / (1 - turn**2)
        else:
            smooth, rate = 1 / (1 - turn**2), turn**2 / (1 - turn**2)
        smooth *= -1j * s
        value += (np.log(abs(smooth)) + 1j * np.angle(smooth)) @ source
        slope += (1 / s + 1j * pi * rate) @ source
        parts = np.array([value, slope, 1j * slope]) / pi
        return parts.real if kind == "TE" else parts.imag


def converged_pattern(section: Section, family: int, root: Root, k: float) -> Pattern:
    """The field of a disturbed mode whose cutoff wavenumber is k.

    Many roots lie so near a pole that r, though huge, is not known well. Each such r gets an
    unknown of its own, r times the gap field's harmonic, and the matrix then holds only 1/r.
    """
    equation = GapEquation(section, k)
    families, ks = np.array([family]), np.array([k])
    responses, closed_modes, _ = equation.responses(families, ks)
    response = responses[:, 0]
    large = abs(response) * k > 2
    chamber, term = np.nonzero(large)
    border = equation.spectra[family, term]
    core = equation.matrices(families, ks, responses * ~large[:, None])[0]
    matrix = np.block([[core, border.T], [border, np.diag(-1 / response[large])]])
    # Stay orthogonal to each twin: its harmonic then divides between the chambers as 1/b.
    constraints = np.zeros((len(matrix), len(root.twins)))
    for column, m in enumerate(root.twins):
        its_own = 2 * term + FAMILIES[family].first_harmonic == m
        signed_heights = (-1) ** chamber * np.array(section.chambers)[chamber]
        constraints[equation.size :, column] = its_own * signed_heights
    allowed = np.linalg.qr(constraints, mode="complete").Q[:, len(root.twins) :]
    # The count tells which eigenvalue passes through zero here, even if another is as small.
    uniform_hz = FAMILIES[family] == ("TE", 0) and len(section.chambers) == 2
    negative = closed_modes[0] + equation.negative_at_start[family] - root.rank - int(uniform_hz)
    vectors = allowed @ np.linalg.eigh(allowed.T @ matrix @ allowed).eigenvectors
    vector = vectors[:, negative + (response[large] > 0).sum() - 1]
    resonant = np.ma.masked_all((len(section.chambers), equation.kappa.shape[1]))
    resonant[chamber, term] = vector[equation.size :]
    return _pattern(equation, family, k, vector[: equation.size], resonant)


def one_term_pattern(section: Section, k: float) -> Pattern:
    """The odd TE field (82) that the first basis function alone, (59), gives."""
    equation = GapEquation(section, k)
    resonant = np.ma.masked_all((len(section.chambers), equation.kappa.shape[1]))
    return _pattern(equation, FAMILIES.index(("TE", 1)), k, np.eye(equation.size)[0], resonant)


def _pattern(
    equation: GapEquation, family: int, k: float, gap_field: Floats, resonant: np.ma.MaskedArray
) -> Pattern:
    kappa, is_te = equation.kappa[family], equation.is_te[family]
    heights = np.array(equation.section.chambers)[:, None]
    harmonics = equation.spectra[family] @ gap_field
    gamma = np.sqrt(np.where(kappa == k, 1e-12, kappa**2 - k**2) + 0j)
    loss = -np.expm1(-2 * gamma * heights)
    multiplicity = np.where(kappa == 0, 2, 1)
    from_gap = harmonics / (gamma * multiplicity if is_te else kappa) / loss
    from_border = resonant.filled(0) * (1 if is_te else -kappa / gamma) / (2 - loss)
    amplitudes = np.where(resonant.mask, from_gap, from_border)

    # Each harmonic's square integrated over its chamber; the profile is real.
    cross = (2 if is_te else -2) * heights * (1 - loss)
    squares = (amplitudes**2 * (loss * (2 - loss) / (2 * gamma) + cross)).real * multiplicity
    norm = np.sqrt(squares.sum() * 2 / len(heights))
    # A sign that does not depend on the eigenvalue routine: the gap field leads with a minus.
    norm *= -1 if gap_field[0] > 0 else 1
    static = np.divide(harmonics, kappa, out=np.zeros_like(kappa), where=kappa > 0)
    return Pattern(
        equation.section, family, kappa, gamma, gap_field / norm, amplitudes / norm, static / norm
    )
