"""What a network analyser's sweep says about a cell: its match, its loss and its resonances.

`reflection` is S11 and `transmission` is S21, as complex numbers or as linear magnitudes.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage, signal
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline

from tcell._checks import Floats, finite, non_negative, positive, require, single, warn_validity
from tcell._constants import C0
from tcell.modes import Resonance

__all__ = ["Dip", "find_resonances", "impedance_profile", "insertion_loss", "return_loss", "vswr"]

_KAISER_BETA = 6.0
_MOST_HARMONICS = 20_000
_MOST_SEARCHED = 50_000
# A feature broader than this share of its frequency is ripple from mismatch, not a resonance.
_BROADEST = 0.05


@dataclass(frozen=True)
class Dip:
    """A resonance seen in a sweep: `depth` in dB, `frequency` and `width` at half depth in Hz."""

    frequency: float
    depth: float
    width: float

    def candidates(self, predicted: Iterable[Resonance]) -> list[Resonance]:
        """Those of `modes.resonances` whose band holds this dip, give or take 1%, nearest first.

        Bands overlap as the frequency rises, so the first is the likeliest and not a certainty.
        """
        near = (r for r in predicted if 0.99 * r.low <= self.frequency <= 1.01 * r.high)
        return sorted(near, key=lambda resonance: abs(resonance.frequency - self.frequency))


def return_loss(reflection: ArrayLike) -> Floats:
    """−20 log |S11| in dB: infinite for a perfect match, and negative if |S11| reads over 1."""
    return _loss(np.abs(_s_parameter("reflection", reflection)))


def insertion_loss(transmission: ArrayLike) -> Floats:
    """−20 log |S21| in dB."""
    return _loss(np.abs(_s_parameter("transmission", transmission)))


def vswr(reflection: ArrayLike) -> Floats:
    """The voltage standing wave ratio: infinite, never negative, if |S11| reads 1 or over."""
    return _impedance_ratio(np.abs(_s_parameter("reflection", reflection)))


def impedance_profile(
    frequency: ArrayLike,
    reflection: ArrayLike,
    distance: ArrayLike,
    reference_impedance: float = 50.0,
) -> Floats:
    """The impedance in ohms along a line, as a time-domain reflectometer would show it.

    The sweep is continued to 0 Hz, given a Kaiser window (β = 6) and turned into the echo of a
    step. Steps in impedance are blurred over about half the shortest wavelength. Repeated echoes
    are not removed, which is sound for a nearly matched line. An open end reads infinite.

    Parameters
    ----------
    frequency
        Rising, in hertz, at any spacing. A ValidityWarning is given if the sweep starts too high or
        is too coarse for the greatest distance.
    reflection
        Complex S11 at each frequency.
    distance
        From the plane of calibration, in metres of air line.
    """
    frequency = _frequencies(frequency)
    reflection = _s_parameter("reflection", reflection, frequency)
    if not np.iscomplexobj(reflection):
        raise ValueError("reflection must be complex: the impedance along a line needs its phase")
    delay = 2 * finite("distance", distance, "m") / C0
    ohms = single("reference_impedance", positive("reference_impedance", reference_impedance, "Ω"))
    top, longest = frequency[-1], np.abs(delay).max(initial=0)
    reach = _MOST_HARMONICS / (8 * top) * C0 / 2
    require("distance", distance, np.abs(delay) * C0 / 2 <= reach, f"within {reach:.4g} m", "m")
    # The echo must turn by less than a quarter cycle across each gap, that about 0 Hz included.
    if (gap := max(2 * frequency[0], np.diff(frequency).max())) * longest > 0.25:
        warn_validity(
            f"The sweep starts too high or is too coarse for the impedance beyond "
            f"{C0 / (8 * gap):.2g} m. Start below {1e-6 / (8 * longest):.2g} MHz, with steps under "
            f"{1e-6 / (4 * longest):.2g} MHz."
        )

    # A real echo has S(−f) = S(f)*, which carries the spline across 0 Hz.
    count = int(np.clip(max(frequency.size, 8 * top * longest), 64, _MOST_HARMONICS))
    kept = slice(None, None, max(1, frequency.size // (2 * count)))
    f, s = frequency[kept], reflection[kept]
    spline = CubicSpline(np.r_[-f[f > 0][::-1], f], np.r_[s[f > 0][::-1].conj(), s])
    spectrum = spline(np.linspace(0, top, count + 1))
    spectrum *= np.kaiser(2 * count + 1, _KAISER_BETA)[count:]
    impulse = np.fft.fftshift(np.fft.irfft(spectrum, 32 * count))
    time = (np.arange(impulse.size) - impulse.size // 2) / (32 * top)
    step = cumulative_trapezoid(impulse, initial=0)
    # Counting from just before the first echo keeps an error at 0 Hz from piling up.
    echo = np.interp(delay, time, step) - np.interp(-3 / top, time, step)
    return ohms * _impedance_ratio(echo)


def find_resonances(
    frequency: ArrayLike,
    reflection: ArrayLike | None = None,
    transmission: ArrayLike | None = None,
    least_depth: float = 0.1,
) -> list[Dip]:
    """The narrow dips of a sweep that stand clear of its noise, by rising frequency.

    With both S-parameters the dips are sought in |S11|² + |S21|², the power that comes out again,
    which mismatch does not change. With one alone, ripple from long cables can pass for one.
    A dip broader than 5% of its frequency is not counted, and one between two points is missed.

    Parameters
    ----------
    least_depth
        The shallowest dip that counts, in dB.
    """
    frequency = _frequencies(frequency)
    least_depth = single("least_depth", positive("least_depth", least_depth, "dB"))
    power = _surviving_power(frequency, reflection, transmission)
    if frequency.size < 3:
        return []
    block = -(-frequency.size // _MOST_SEARCHED)
    frequency, power = (
        values[: values.size // block * block].reshape(-1, block).mean(axis=1)
        for values in (frequency, power)
    )
    loss = _loss(np.maximum(power, 1e-30)) / 2
    # For Gaussian noise the median second difference is 1.65 σ. The extremes of n points lie
    # about 2 √(2 ln n) σ apart.
    noise = ndimage.median_filter(np.abs(np.diff(loss, 2)), min(101, loss.size - 2)) / 1.65
    spread = (2 * np.sqrt(2 * np.log(loss.size)) + 2) * np.pad(noise, 1, mode="edge")
    peaks, shape = signal.find_peaks(loss, prominence=np.maximum(least_depth, spread), width=0)
    points = np.arange(loss.size)
    low, high = (np.interp(shape[side], points, frequency) for side in ("left_ips", "right_ips"))
    return [
        Dip(float(centre), float(depth), float(width))
        for centre, depth, width in zip(
            frequency[peaks], shape["prominences"], high - low, strict=True
        )
        if width < _BROADEST * centre
    ]


def _surviving_power(
    frequency: Floats, reflection: ArrayLike | None, transmission: ArrayLike | None
) -> Floats:
    """A share of the incident power that dips at a resonance."""
    given = {"reflection": reflection, "transmission": transmission}
    shares = [np.abs(_s_parameter(n, s, frequency)) ** 2 for n, s in given.items() if s is not None]
    if not shares:
        raise ValueError("reflection or transmission must be given, but both are None")
    power = np.sum(shares, axis=0)
    # A resonance adds to the echo of a loaded cell, and takes from that of an open or shorted one.
    return 1 - power if transmission is None and np.median(power) < 0.5 else power


def _loss(magnitude: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return 0.0 - 20 * np.log10(magnitude)


def _impedance_ratio(reflection: Floats) -> Floats:
    passive = np.clip(reflection, -1, 1)
    with np.errstate(divide="ignore"):
        return (1 + passive) / (1 - passive)


def _frequencies(frequency: ArrayLike) -> Floats:
    values = non_negative("frequency", frequency, "Hz")
    if values.ndim != 1 or values.size < 2:
        raise ValueError(
            f"frequency must be a row of two points or more, but its shape is {values.shape}"
        )
    require("frequency", values[1:], np.diff(values) > 0, "rising", "Hz")
    return values


def _s_parameter(name: str, value: ArrayLike, frequency: Floats | None = None) -> NDArray:
    array = np.asarray(value)
    finite(name, np.abs(array) if np.iscomplexobj(array) else value)
    if frequency is not None and array.shape != frequency.shape:
        raise ValueError(
            f"{name} must have one value for each of the {frequency.size} frequencies, "
            f"but its shape is {array.shape}"
        )
    return array
