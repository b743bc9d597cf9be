"""Every root of the gap equation below a limit, found by counting."""

from functools import lru_cache
from math import ceil, pi

import numpy as np

from tcell._base.checks import Floats
from tcell.modes._gap import FAMILIES, GapEquation, Integers, Section

_TOLERANCE = 1e-10


def roots_below(section: Section, limit: float) -> tuple[Integers, Floats]:
    """Each root's family and wavenumber, sorted by family and then by wavenumber."""
    equation = GapEquation(section, limit)
    height = sum(section.chambers)
    samples = np.linspace(_start(section, limit), limit, 6 + ceil(height * limit**2 / pi))
    families = np.arange(len(FAMILIES))
    counts, logs = equation.count(families.repeat(len(samples)), np.tile(samples, len(families)))
    counts, logs = counts.reshape(len(families), -1), logs.reshape(len(families), -1)
    family = families.repeat(counts[:, -1] - counts[:, 0])
    rank = np.concatenate([np.arange(row[0], row[-1]) for row in counts])
    above = (counts[family] > rank[:, None]).argmax(axis=1)
    ends = np.array([above - 1, above])
    return family, _refine(equation, family, rank, samples[ends], logs[family, ends])


def counts_below(section: Section, family: int, wavenumbers: list[float]) -> list[int]:
    """The number of a family's roots under each of the wavenumbers; the last is the greatest."""
    samples = np.array([_start(section, wavenumbers[0]), *wavenumbers])
    counts, _ = _equation(section, wavenumbers[-1]).count(np.full(samples.size, family), samples)
    return list((counts[1:] - counts[0]).tolist())


_equation = lru_cache(maxsize=1)(GapEquation)


def _start(section: Section, limit: float) -> float:
    """Far below any cutoff, yet above the constant Hz that solves the equation at K = 0."""
    return min(0.01 / max(1, sum(section.chambers)), limit / 2)


def _refine(
    equation: GapEquation, family: Integers, rank: Integers, brackets: Floats, logs: Floats
) -> Floats:
    """Shrink all brackets together by Chandrupatla's method.

    The function is |det A|, signed by whether the count has passed the root's rank. So it changes
    sign once, however close the next root is. scipy.optimize.elementwise has the same method, but
    its import and its overhead per step each cost several times this whole search.
    """
    roots, pending = np.empty(len(rank)), np.arange(len(rank))
    scale = logs.max(axis=0)
    new, far = brackets
    f_new, f_far = np.exp(np.maximum(logs - scale, -200)) * [[-1], [1]]
    step = np.clip(f_new / (f_new - f_far), 0.05, 0.95)
    while len(pending):
        trial = new + step * (far - new)
        count, log_size = equation.count(family[pending], trial)
        size = np.exp(np.maximum(log_size - scale[pending], -200))
        f_trial = np.where(count > rank[pending], size, -size)
        same_side = (f_trial > 0) == (f_new > 0)
        old, f_old, far, f_far = np.where(
            same_side, (new, f_new, far, f_far), (far, f_far, new, f_new)
        )
        new, f_new = trial, f_trial

        with np.errstate(divide="ignore", invalid="ignore"):
            along, rise = (new - far) / (old - far), (f_new - f_far) / (f_old - f_far)
            quadratic = (f_new / (f_far - f_old)) * (
                f_old / (f_far - f_new) - (old - new) / (far - new) * f_far / (f_old - f_new)
            )
        step = np.where((rise**2 < along) & ((1 - rise) ** 2 < 1 - along), quadratic, 0.5)
        least = _TOLERANCE * new / abs(far - new)
        step = np.minimum(np.maximum(step, least), 1 - least)

        going = least < 0.5
        if not going.all():
            roots[pending] = new + (far - new) * f_new / (f_new - f_far)
            pending, new, f_new, far, f_far, step = (
                values[going] for values in (pending, new, f_new, far, f_far, step)
            )
    return roots
