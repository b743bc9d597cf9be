"""What a reflection does on a line. The arguments are not checked."""

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import Floats


def impedance_ratio(reflection: ArrayLike) -> Floats:
    """Z/Z_ref for a real reflection. A reading beyond ±1 counts as an open or a short circuit."""
    passive = np.clip(reflection, -1, 1)
    with np.errstate(divide="ignore"):
        return (1 + passive) / (1 - passive)


def vswr(reflection: ArrayLike) -> Floats:
    """Infinite, never negative, where the reflection's size is 1 or more."""
    return impedance_ratio(np.abs(reflection))


def drawable_vswr(reflection: ArrayLike) -> Floats:
    """A lossless cell reflects everything at a resonance, and an infinite VSWR cannot be drawn."""
    return vswr(np.minimum(np.abs(reflection), 0.99))


def step_vswr(ohms: float, reference: float = 50.0) -> float:
    """The VSWR where a line of `ohms` meets one of the reference impedance."""
    return max(ohms / reference, reference / ohms)
