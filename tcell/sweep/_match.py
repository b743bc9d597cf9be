"""A sweep in decibels and as a VSWR, and on the frequencies of another."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline

from tcell._base import mismatch
from tcell._base.checks import Floats, finite_or_complex, non_negative, require, within_floats


def return_loss(reflection: ArrayLike) -> Floats:
    """−20 log |S11| in dB: infinite for a perfect match, and negative if |S11| reads over 1."""
    return decibel_loss(np.abs(s_parameter("reflection", reflection)))


def insertion_loss(transmission: ArrayLike) -> Floats:
    """−20 log |S21| in dB."""
    return decibel_loss(np.abs(s_parameter("transmission", transmission)))


def vswr(reflection: ArrayLike) -> Floats:
    """The voltage standing wave ratio: infinite, never negative, if |S11| reads 1 or over.

    Examples
    --------
    >>> from tcell import sweep
    >>> print(f"{sweep.vswr(0.2j):.2f}")
    1.50
    """
    return mismatch.vswr(s_parameter("reflection", reflection))


def resampled(frequency: ArrayLike, values: ArrayLike, onto: ArrayLike) -> NDArray:
    """An S-parameter at the frequencies `onto`, so that two sweeps can be compared point by point.

    Complex values follow a cubic spline, which carries S11 through its nulls; magnitudes follow
    straight lines. Nothing is extrapolated.
    """
    frequency = rising(frequency)
    values = s_parameter("values", values, frequency)
    onto = non_negative("onto", onto, "Hz")
    within = (frequency[0] <= onto) & (onto <= frequency[-1])
    require("onto", onto, within, f"from {frequency[0]:g} to {frequency[-1]:g} Hz", "Hz")
    if np.iscomplexobj(values):
        with within_floats("frequency", "values"):
            return np.asarray(CubicSpline(frequency, values)(onto))
    return np.interp(onto, frequency, values)


def decibel_loss(magnitude: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return 0.0 - 20 * np.log10(magnitude)


def rising(frequency: ArrayLike) -> Floats:
    values = non_negative("frequency", frequency, "Hz")
    if values.ndim != 1 or values.size < 2:
        raise ValueError(
            f"frequency must be a row of two points or more, but its shape is {values.shape}"
        )
    require("frequency", values[1:], np.diff(values) > 0, "rising", "Hz")
    return values


def s_parameter(name: str, value: ArrayLike, frequency: Floats | None = None) -> NDArray:
    array = finite_or_complex(name, value)
    if frequency is not None and array.shape != frequency.shape:
        raise ValueError(
            f"{name} must have one value for each of the {frequency.size} frequencies, "
            f"but its shape is {array.shape}"
        )
    return array
