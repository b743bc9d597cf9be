"""The axially symmetric TM modes of the three guides that meet at the junction.

The private functions take lengths in units of the outer radius b, so that `ratio` is a/b.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tcell._base.checks import (
    Complexes,
    Floats,
    finite,
    non_negative,
    positive,
    require,
    single,
    whole_number,
)
from tcell._base.constants import C0
from tcell._solvers.bessel import eigenvalues

_FIRST_ZERO = float(special.jn_zeros(0, 1)[0])
_MOST_EIGENVALUES = 100_000
# Closer than this, rounding spoils a quotient by more than its limit differs from it.
_COINCIDENT = 3e-8


def circular_eigenvalues(count: int) -> Floats:
    """The first `count` zeros ρn of J0, (3.3). The TM0n mode is cut off below kb = ρn.

    Returns
    -------
    ndarray
        The zeros in rising order; `count` may be up to 100,000.

    Examples
    --------
    >>> from tcell import recessed
    >>> recessed.circular_eigenvalues(2).round(4)
    array([2.4048, 5.5201])
    """
    return eigenvalues(0.0, np.arange(1.0, whole_number("count", count, 1, _MOST_EIGENVALUES) + 1))


def coaxial_eigenvalues(ratio: float, count: int) -> Floats:
    """The first `count` roots ρcm of (3.9) for a/b = `ratio`, without the TEM mode's zero.

    Returns
    -------
    ndarray
        The roots in rising order. The coaxial TM0m mode is cut off below kb = ρcm.

    Examples
    --------
    >>> from tcell import recessed
    >>> recessed.coaxial_eigenvalues(0.5, 2).round(4)
    array([ 6.2461, 12.5469])
    """
    ratio = single("ratio", finite("ratio", ratio))
    require("ratio", ratio, 1e-6 <= ratio <= 0.9999, "between 1e-6 and 0.9999")
    return eigenvalues(
        ratio, np.arange(1.0, whole_number("count", count, 1, _MOST_EIGENVALUES) + 1)
    )


def cutoff_frequency(outer_radius: ArrayLike) -> Floats:
    """The cutoff of the TM01 mode in a circular guide of this radius in metres.

    Returns
    -------
    float or ndarray
        The frequency in hertz.

    Examples
    --------
    >>> from tcell import recessed
    >>> print(f"{recessed.cutoff_frequency(0.04) / 1e6:.0f} MHz")
    2869 MHz
    """
    return _FIRST_ZERO * C0 / (2 * np.pi * positive("outer_radius", outer_radius, "m"))


def wavenumber_up_to_cutoff(frequency: ArrayLike, b: Floats) -> Floats:
    """kb for a checked frequency, from DC to the TM01 cutoff inclusive."""
    frequency = non_negative("frequency", frequency, "Hz")
    cutoff = cutoff_frequency(b)
    allowed = f"at most the TM01 cutoff, {np.min(cutoff, initial=np.inf):.7g} Hz"
    require("frequency", frequency, frequency <= cutoff * (1 + 1e-12), allowed, "Hz")
    # The floor turns the 0/0 of the static case into its limit.
    return _FIRST_ZERO * np.clip(frequency / cutoff, 1e-30, 1)


def propagation(eigenvalue: Floats, k: float) -> Complexes:
    """γ of (3.2) for the report's exp(−iωt): positive below cutoff and −iβ above it."""
    square = (eigenvalue - k) * (eigenvalue + k)
    # Exactly at cutoff, step one rounding error below it, where every formula has its limit.
    square = np.where(square == 0, 1e-16 * k**2, square)
    return np.sqrt(np.abs(square)) * np.where(square > 0, 1, -1j)


class SplitGuide(NamedTuple):
    """The modes beyond the tip: TEM, then the coaxial TM0m, then those inside the inner tube.

    Each is scaled to carry unit current on the inner conductor.
    """

    eigenvalue: Floats
    outer_current: Floats
    """−N(iγ) of (3.13); zero for the modes inside the inner tube."""
    norm: Floats
    """4π times the integral of Hφ² over the cross-section."""
    overlap: Floats
    """4π times the integral of Hφ times that of each circular mode with unit wall current."""


def split_guide(ratio: float, coaxial: int, inner: int, circular: Floats) -> SplitGuide:
    """The TEM mode, `coaxial` and `inner` TM modes, and their overlap with `circular` modes."""
    roots = eigenvalues(ratio, np.arange(1.0, coaxial + 1))
    # At a root J0(ζa)/J0(ζb) equals Y0(ζa)/Y0(ζb). Together they never give 0/0.
    n = (special.hankel1(0, ratio * roots) / special.hankel1(0, roots)).real
    eigenvalue = np.r_[0, roots, eigenvalues(0.0, np.arange(1.0, inner + 1)) / ratio]
    norm = np.r_[-2 * np.log(ratio), n**2 - 1, np.ones(inner)]

    gap = eigenvalue[:, None] - circular
    coincident = np.abs(gap) < _COINCIDENT
    wall = special.j1(circular)
    lommel = 2 * circular * special.j0(ratio * circular) / wall
    overlap = lommel / np.where(coincident, 1, gap * (eigenvalue[:, None] + circular))
    # Appendix B's well-coupled modes: one is a piece of the other, so their overlap is its norm.
    side = np.r_[-np.ones(coaxial + 1), np.ones(inner)]
    limit = np.outer(side * norm, ratio * special.j1(ratio * circular) / wall)
    overlap = np.where(coincident, limit, overlap)
    return SplitGuide(eigenvalue, np.r_[-1, -n, np.zeros(inner)], norm, overlap)


def mode_shapes(ratio: float, count: int, rho: Floats) -> Floats:
    """Hφ and its curl along z, at radii `rho`, for unit current in each port of the junction.

    The last axis runs over `count` circular modes, as many coaxial ones and as many inner ones.
    """
    rho, zeros = rho[..., None], circular_eigenvalues(count)

    def empty_guide(radius: float) -> Floats:
        x = zeros * rho / radius
        shapes = np.stack([special.j1(x), zeros / radius * special.j0(x)])
        return shapes / (radius * special.j1(zeros))

    roots, gap = eigenvalues(ratio, np.arange(1.0, count)), np.maximum(rho, ratio)
    # The Wronskian makes this combination of Bessel functions 1 on the outer conductor.
    of_j, of_y = np.pi * roots / 2 * special.y0(roots), -np.pi * roots / 2 * special.j0(roots)
    x = roots * gap
    magnetic = of_j * special.j1(x) + of_y * special.y1(x)
    curl = roots * (of_j * special.j0(x) + of_y * special.y0(x))
    coaxial = np.concatenate([[1 / gap, 0 * gap], [magnetic, curl]], axis=-1)
    shapes = [empty_guide(1), coaxial * (rho >= ratio), empty_guide(ratio) * (rho < ratio)]
    return -np.concatenate(shapes, axis=-1) / (2 * np.pi)
