"""Grid lines for tensor meshes that must resolve a field singularity."""

from itertools import pairwise

import numpy as np


def graded_lines(breaks, singular, count, power=4.0):
    """Lines through all `breaks`, `count` steps apart, crowded towards those in `singular`."""
    ramp = np.linspace(0, 1, count + 1)
    lines = [breaks[0]]
    for low, high in pairwise(breaks):
        rise = ramp ** (power if low in singular else 1)
        fall = (1 - ramp) ** (power if high in singular else 1)
        lines.extend(low + (high - low) * (rise / (rise + fall))[1:-1])
        lines.append(high)
    return np.array(lines)
