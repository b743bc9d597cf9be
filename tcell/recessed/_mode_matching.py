"""The end capacitance by mode matching, which owes nothing to the split functions."""

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import (
    Floats,
    finite,
    one_of,
    require,
    require_broadcast,
    single,
    warn_validity,
)
from tcell._base.constants import EPS0
from tcell.recessed._arguments import cases, radii
from tcell.recessed._modes import (
    circular_eigenvalues,
    propagation,
    split_guide,
    wavenumber_up_to_cutoff,
)

_MOST_OVERLAPS = 5e6


def _mode_counts(ratio: float, solid: bool, level: int) -> tuple[int, int, int]:
    """How many coaxial, inner and circular TM modes to use. Each level doubles them.

    All the guides must resolve the same detail, or the result converges to a wrong edge field.
    """
    if solid:
        coaxial = 4 * 2**level
        return coaxial, 0, round(2 * (coaxial + 0.5) / (1 - ratio))
    # The narrower guide sets the detail, because rounding its count would matter most.
    narrow = 2**level
    if ratio < 0.5:
        coaxial, inner = round((narrow + 0.25) * (1 - ratio) / ratio - 0.5), narrow
    else:
        coaxial, inner = narrow, round((narrow + 0.5) * ratio / (1 - ratio) - 0.25)
    return coaxial, inner, coaxial + inner + 1


def _truncated(ratio: float, wavenumbers: Floats, coaxial: int, inner: int, count: int) -> Floats:
    """C/(ε0 b), with the field in the plane of the tip expanded in the modes beyond it."""
    circular = circular_eigenvalues(count)
    guide = split_guide(ratio, coaxial, inner, circular)
    overlap = guide.overlap / np.sqrt(guide.norm)[:, None]
    size = len(overlap)
    higher = np.arange(1, size)
    capacitance = np.empty(wavenumbers.size)
    for index, k in enumerate(wavenumbers):
        gamma = propagation(circular, k).real
        # A mode's admittance is jωε/γ. TM01 borders the matrix instead, as its γ may vanish.
        matrix = np.empty((size + 1, size + 1))
        scaled = overlap[:, 1:] / np.sqrt(gamma[1:])
        matrix[:size, :size] = scaled @ scaled.T
        matrix[higher, higher] += 1 / propagation(guide.eigenvalue[1:], k).real
        matrix[size] = matrix[:, size] = np.r_[overlap[:, 0], -gamma[0]]
        drive = matrix[0, 1:]
        capacitance[index] = matrix[0, 0] - drive @ np.linalg.solve(matrix[1:, 1:], drive)
    return 4 * np.pi / guide.norm[0] * capacitance


def _converged(ratio: float, wavenumbers: Floats, solid: bool, tolerance: float) -> Floats:
    """Double the modes, and extrapolate with the rate that the edge singularity dictates."""
    levels = [_mode_counts(ratio, solid, level) for level in range(12)]
    levels = [n for n in levels if (n[0] + n[1]) * n[2] <= _MOST_OVERLAPS and n[2] <= 50_000]
    require("inner_radius / outer_radius", ratio, len(levels) > 2, "further from 0 and 1")
    values, steps, estimates = [], [], []
    for coaxial, inner, circular in levels:
        value = _truncated(ratio, wavenumbers, coaxial, inner, circular)
        if not solid:  # one circular mode fewer reverses the sign of the leading error
            value = (value + _truncated(ratio, wavenumbers, coaxial, inner, circular - 1)) / 2
        values.append(value)
        steps.append((coaxial + 0.5) ** (-4 / 3) if solid else (circular - 0.25) ** -2)
        if len(values) > 1:
            slope = (values[-2] - values[-1]) / (steps[-2] - steps[-1])
            estimates.append(values[-1] - slope * steps[-1])
        if len(estimates) > 1:
            change = np.max(np.abs(estimates[-2] / estimates[-1] - 1))
            if change < tolerance:
                return estimates[-1]
    warn_validity(
        f"mode matching for a/b = {ratio:g} settled to {change:.1g}, not to {tolerance:g}"
    )
    return estimates[-1]


def mode_matching_capacitance(
    *,
    inner_radius: ArrayLike,
    outer_radius: ArrayLike,
    frequency: ArrayLike,
    conductor: str = "hollow",
    tolerance: float = 1e-4,
) -> Floats:
    """The capacitance in farads where a hollow or a solid inner conductor ends.

    Parameters
    ----------
    inner_radius, outer_radius, frequency
        As for `end_capacitance`, which is exact and far quicker for the hollow conductor.
    conductor
        "hollow" for a thin-walled tube, or "solid" for a rod with a flat end.
    tolerance
        The modes are doubled until the result changes by less than this fraction, from 1e-7 to
        0.1. A ValidityWarning says so if that would take too many.

    Returns
    -------
    float or ndarray
        The capacitance in farads. The most extreme ratios of the radii are refused.

    Examples
    --------
    >>> from tcell import recessed
    >>> guide = {"inner_radius": 0.007, "outer_radius": 0.04, "frequency": 300e6}
    >>> solid = recessed.mode_matching_capacitance(**guide, conductor="solid")
    >>> print(f"{1e15 * solid:.0f} fF")
    358 fF
    """
    a, b = radii(inner_radius, outer_radius)
    one_of("conductor", conductor, ("hollow", "solid"))
    tolerance = single("tolerance", finite("tolerance", tolerance))
    require("tolerance", tolerance, 1e-7 <= tolerance <= 0.1, "between 1e-7 and 0.1")
    require_broadcast(inner_radius=a, outer_radius=b, frequency=frequency)
    ratios, kb = np.broadcast_arrays(a / b, wavenumber_up_to_cutoff(frequency, b))
    require("the number of frequencies and radii", kb.size, kb.size <= 2000, "at most 2000")
    capacitance = np.empty(kb.shape)
    for (ratio,), here in cases("the radii", ratios):
        capacitance[here] = _converged(ratio, kb[here], conductor == "solid", tolerance)
    return EPS0 * b * capacitance
