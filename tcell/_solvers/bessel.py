"""Eigenvalues of the symmetric TM modes of a round guide or coaxial line of outer radius 1."""

import numpy as np
from scipy import special

from tcell._base.checks import Floats


def _phase_excess(x: Floats) -> tuple[Floats, Floats]:
    """The phase of J0 + iY0 less (x − π/4), and the slope of the whole phase."""
    hankel = special.hankel1e(0, x)
    return np.angle(hankel) + np.pi / 4, 2 / (np.pi * x * np.abs(hankel) ** 2)


def eigenvalues(ratio: float, order: Floats) -> Floats:
    """Where the Bessel phase across the guide is `order` times π; ratio 0 is the empty guide.

    The phase rises steadily, so each whole order has one root and none can be skipped.
    """
    root = np.pi * (order / (1 - ratio) if ratio else order - 0.25)
    for _ in range(4):  # Newton's method reaches rounding error in three
        outer, slope = _phase_excess(root)
        inner, inner_slope = _phase_excess(ratio * root) if ratio else (-np.pi / 4, 0.0)
        miss = root * (1 - ratio) + outer - inner - np.pi * order
        root = root - miss / (slope - ratio * inner_slope)
    return root
