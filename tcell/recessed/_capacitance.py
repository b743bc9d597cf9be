"""The junction seen from the coaxial line: its capacitance and the shift of its open circuit."""

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import Floats, require, require_broadcast
from tcell._base.constants import EPS0
from tcell.recessed._arguments import cases, radii
from tcell.recessed._modes import wavenumber_up_to_cutoff
from tcell.recessed._split import reflection_phase


def _phase_and_wavenumber(
    inner_radius: ArrayLike, outer_radius: ArrayLike, frequency: ArrayLike
) -> tuple[Floats, Floats]:
    a, b = radii(inner_radius, outer_radius)
    require_broadcast(inner_radius=a, outer_radius=b, frequency=frequency)
    ratios, kb = np.broadcast_arrays(a / b, wavenumber_up_to_cutoff(frequency, b))
    require("the number of results", kb.size, kb.size <= 1e6, "at most 1,000,000")
    phase = np.empty(kb.shape)
    for (ratio,), here in cases("the radii", ratios):
        phase[here] = reflection_phase(ratio, kb[here])
    return phase, kb / b


def end_capacitance(
    *, inner_radius: ArrayLike, outer_radius: ArrayLike, frequency: ArrayLike
) -> Floats:
    """The capacitance in farads where a hollow inner conductor ends, Rispin and Chang's (5.17).

    The outer conductor runs on without end. All arguments broadcast.

    Parameters
    ----------
    inner_radius
        Radius a of the thin-walled inner conductor, in metres.
    outer_radius
        Inside radius b of the outer conductor, in metres.
    frequency
        In Hz, from zero up to and including `cutoff_frequency(outer_radius)`.

    Returns
    -------
    float or ndarray
        C0 in farads.

    Examples
    --------
    >>> from tcell import recessed
    >>> guide = {"inner_radius": 0.007, "outer_radius": 0.04, "frequency": 300e6}
    >>> print(f"{1e15 * recessed.end_capacitance(**guide):.1f} fF")
    335.9 fF
    """
    shift = report_plane_shift(
        inner_radius=inner_radius, outer_radius=outer_radius, frequency=frequency
    )
    return 2 * np.pi * EPS0 / np.log(np.divide(outer_radius, inner_radius)) * shift


def plane_shift(
    *, inner_radius: ArrayLike, outer_radius: ArrayLike, frequency: ArrayLike
) -> Floats:
    """How far beyond the tip, in metres, an ideal open circuit would give the same reflection.

    The arguments are those of `end_capacitance`.

    Returns
    -------
    float or ndarray
        The exact shift d in metres.

    Examples
    --------
    >>> from tcell import recessed
    >>> guide = {"inner_radius": 0.007, "outer_radius": 0.04, "frequency": 300e6}
    >>> print(f"{1e3 * recessed.plane_shift(**guide):.2f} mm")
    10.51 mm
    """
    phase, k = _phase_and_wavenumber(inner_radius, outer_radius, frequency)
    return phase / k


def report_plane_shift(
    *, inner_radius: ArrayLike, outer_radius: ArrayLike, frequency: ArrayLike
) -> Floats:
    """The report's (5.18) in metres: the form of `plane_shift` d for small kd.

    It equals tan(kd)/k, the length of line whose static capacitance is `end_capacitance`.

    Returns
    -------
    float or ndarray
        The shift in metres, for the arguments of `end_capacitance`.

    Examples
    --------
    >>> from tcell import recessed
    >>> guide = {"inner_radius": 0.007, "outer_radius": 0.04, "frequency": 300e6}
    >>> print(f"{1e3 * recessed.report_plane_shift(**guide):.2f} mm")
    10.52 mm
    """
    phase, k = _phase_and_wavenumber(inner_radius, outer_radius, frequency)
    return np.tan(phase) / k
