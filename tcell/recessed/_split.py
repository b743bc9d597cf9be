"""The split functions of Appendix A, with lengths in units of the outer radius b.

M₊ and N₊ are made of three products, one for the modes of each guide. The report compares each
factor with its asymptote, which leaves a tail that falls only as 1/n. Here the Euler–Maclaurin
formula sums that tail, over eigenvalues of fractional order.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tcell._base.checks import Complexes, Floats
from tcell._solvers.bessel import eigenvalues
from tcell.recessed._modes import propagation

_FEWEST_FACTORS = 32
_MOST_FACTORS = 2**18
_MOST_TERMS = 1e8
_BLOCK = 2**19
_NODES, _WEIGHTS = special.roots_sh_legendre(20)
# f'/24 − 7f'''/5760 at the start of the tail, from the four whole orders around it.
_END_WEIGHTS = np.array([1, -27, 27, -1]) / 576 - 7 * np.array([-1, 3, -3, 1]) / 5760


class _Product(NamedTuple):
    """The eigenvalues of a guide of unit width: the first ones, and a quadrature for the rest."""

    head: Floats
    tail: Floats
    asymptote: Floats
    weight: Floats
    next_order: float


@lru_cache(maxsize=64)
def _product(ratio: float, count: int) -> _Product:
    start, offset = count + 0.5, 0 if ratio else -0.25
    tail_order = np.r_[count + np.arange(-1, 3), start / _NODES]
    roots = (1 - ratio) * eigenvalues(ratio, np.r_[1 : count + 1, tail_order])
    weight = np.r_[_END_WEIGHTS, start * _WEIGHTS / _NODES**2]
    asymptote = np.pi * (tail_order + offset)
    return _Product(roots[:count], roots[count:], asymptote, weight, count + 1 + offset)


def greatest_reach(values: ArrayLike) -> Floats:
    """The greatest |α| or k at which the products can be taken for so many values of α at once."""
    return np.minimum(_MOST_FACTORS, _MOST_TERMS / np.maximum(values, 1) - _FEWEST_FACTORS)


def _log_product(ratio: float, width: float, k: float, alpha: Complexes) -> Complexes:
    """The logarithm of the plus factor that has the zeros of one guide, and is 1 at α = k = 0."""
    k, s = k * width, -1j * width * alpha.ravel()
    reach = max(k, np.max(np.abs(s), initial=0))
    most = float(greatest_reach(s.size))
    if reach > most:
        raise ValueError(
            f"|alpha| b and kb must be at most {max(most, 0) / width:.3g} for {s.size} values, "
            f"but one is {reach / width:.3g}: ask for fewer or smaller values of alpha"
        )
    # The tail must start well beyond α and k to be smooth.
    product = _product(ratio, _FEWEST_FACTORS * (1 + int(reach // _FEWEST_FACTORS)))
    head, tail = propagation(product.head, k), propagation(product.tail, k)
    total = (
        special.loggamma(product.next_order)
        - special.loggamma(product.next_order + s / np.pi)
        + s / np.pi * np.log(width)
    )
    step = max(1, _BLOCK // head.size)
    for start in range(0, s.size, step):
        part = s[start : start + step, None]
        with np.errstate(divide="ignore"):  # a zero of the product
            total[start : start + step] += np.log((head + part) / product.head).sum(axis=1)
        excess = (tail + part) / product.tail / (1 + part / product.asymptote)
        total[start : start + step] += np.log(excess) @ product.weight
    return total.reshape(alpha.shape)


def log_m_plus(ratio: float, k: float, alpha: Complexes) -> Complexes:
    """ln M₊(α) of (A.15), with the π of (2.13), which our scan of (A.12) does not show."""
    return np.log(-2 * np.log(ratio)) / 2 + _log_product(ratio, 1 - ratio, k, alpha)


def log_n_plus(ratio: float, k: float, alpha: Complexes) -> Complexes:
    """ln N₊(α) of (A.14)."""
    return _log_product(0.0, ratio, k, alpha) - _log_product(0.0, 1.0, k, alpha)


def log_kernel_plus(ratio: float, k: float, alpha: Complexes) -> Complexes:
    """ln M₊N₊, which stays moderate where each of the two overflows."""
    return log_m_plus(ratio, k, alpha) + log_n_plus(ratio, k, alpha)


def reflection_phase(ratio: float, k: Floats) -> Floats:
    """The phase θ of M₊(k)N₊(k) up to cutoff, so that (5.6) is C22 = −exp(2iθ).

    At α = k every factor has modulus 1, and the products become sums of arcsines.
    """

    def lag(guide_ratio: float, width: float) -> Floats:
        product = _product(guide_ratio, _FEWEST_FACTORS)
        across = k[:, None] * width
        head = np.arcsin(np.minimum(across / product.head, 1)).sum(axis=1)
        tail = (np.arcsin(across / product.tail) - across / product.asymptote) @ product.weight
        return head + tail + k * width / np.pi * (np.log(width) - special.psi(product.next_order))

    return lag(0.0, 1.0) - lag(0.0, ratio) - lag(ratio, 1 - ratio)
