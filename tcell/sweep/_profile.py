"""The impedance along a line, from the echo of a step."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline

from tcell._base.checks import (
    Complexes,
    Floats,
    finite,
    positive,
    require,
    single,
    warn_validity,
    within_floats,
)
from tcell._base.constants import C0
from tcell._base.mismatch import impedance_ratio
from tcell._base.words import megahertz
from tcell.sweep._joints import bench_fault
from tcell.sweep._match import rising, s_parameter

_KAISER_BETA = 6.0
_MOST_HARMONICS = 20_000
# A plateau stays within this ratio, highest to lowest, over this share of the stretch.
_FLAT, _LEAST_SHARE = 1.05, 0.7
_OPEN, _SHORT = 500.0, 5.0  # ohms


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

    Examples
    --------
    >>> from tcell import files, sweep
    >>> data = files.read_sweep(files.data_path("measure_with_a_cell_sweep.s2p"))  # simulated
    >>> print(f"{sweep.impedance_profile(data.frequency, data.reflection, 0.55):.0f} ohm")
    52 ohm
    """
    frequency = rising(frequency)
    reflection = s_parameter("reflection", reflection, frequency)
    if not np.iscomplexobj(reflection):
        raise ValueError("reflection must be complex: the impedance along a line needs its phase")
    delay = 2 * finite("distance", distance, "m") / C0
    ohms = single("reference_impedance", positive("reference_impedance", reference_impedance, "Ω"))
    top, longest = frequency[-1], np.abs(delay).max(initial=0)
    _require_in_reach("distance", distance, top)
    # The echo must turn by less than a quarter cycle across each gap, that about 0 Hz included.
    if (gap := max(2 * frequency[0], np.diff(frequency).max())) * longest > 0.25:
        warn_validity(
            f"The sweep starts too high or is too coarse for the impedance beyond "
            f"{C0 / (8 * gap):.2g} m. Start below {megahertz(1 / (8 * longest), 2)}, with steps "
            f"under {megahertz(1 / (4 * longest), 2)}."
        )

    with within_floats("frequency", "reflection", "reference_impedance"):
        return ohms * impedance_ratio(_step_echo(frequency, reflection, delay))


def _step_echo(frequency: Floats, reflection: Complexes, delay: Floats) -> Floats:
    top, longest = frequency[-1], np.abs(delay).max(initial=0)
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
    return np.interp(delay, time, step) - np.interp(-3 / top, time, step)


def _require_in_reach(name: str, distance: ArrayLike, top: float) -> None:
    reach = _MOST_HARMONICS / 16 * C0 / float(top)
    require(name, distance, np.abs(distance) <= reach, f"within {reach:.4g} m", "m")


@dataclass(frozen=True)
class Plateau:
    """What a sweep says of the impedance of one stretch of line. `str` gives it in words.

    `impedance` is in ohms, or None if the stretch has no plateau or the sweep cannot resolve one.
    `lowest` and `highest` are the extremes of the profile over the stretch.
    """

    impedance: float | None
    lowest: float
    highest: float
    words: str

    def __str__(self) -> str:
        return self.words


def find_plateau(
    frequency: ArrayLike,
    reflection: ArrayLike,
    start: float,
    end: float,
    reference_impedance: float = 50.0,
) -> Plateau:
    """The impedance of a line from `start` to `end` metres, if it has one.

    It has one if `impedance_profile` stays within 5% over seven tenths of the stretch, and if the
    sweep goes high enough for its blur to be no longer than the stretch. If the sweep looks like an
    open or a shorted joint, or a missing load, the words say that first.
    """
    start, end = (single(n, finite(n, v, "m")) for n, v in (("start", start), ("end", end)))
    require("end", end, end > start, f"beyond the start, {start:g} m", "m")
    frequency = rising(frequency)
    _require_in_reach("start and end", [start, end], frequency[-1])
    distance = np.linspace(start, end, 101)
    ohms = impedance_profile(frequency, reflection, distance, reference_impedance)
    lowest, highest = float(ohms.min()), float(ohms.max())
    fault = bench_fault(frequency, np.asarray(reflection), start, end, reference_impedance)
    if (blur := C0 / (2 * frequency[-1])) > end - start:
        words = (
            f"The sweep blurs the line over {100 * blur:.3g} cm, so it gives no impedance for a "
            f"stretch of {100 * (end - start):.3g} cm. Sweep to "
            f"{megahertz(C0 / (2 * (end - start)), 3)} at least."
        )
        return Plateau(None, lowest, highest, f"{fault} {words}".strip())
    runs = np.lib.stride_tricks.sliding_window_view(
        np.clip(ohms, _SHORT, _OPEN), round(_LEAST_SHARE * ohms.size)
    )
    flattest = runs[(runs.max(axis=1) / runs.min(axis=1)).argmin()]
    level = float(np.median(flattest))
    if flattest.max() <= _FLAT * flattest.min() and _SHORT < level < _OPEN:
        words = (
            f"The sweep shows a plateau at {level:.1f} Ω, between {flattest.min():.1f} and "
            f"{flattest.max():.1f} Ω."
        )
        return Plateau(level, lowest, highest, f"{fault} {words}".strip())
    words = "The line has no plateau, and so no single impedance"
    words = f"{fault} {words}." if fault else f"{words}: {_suggestion(ohms)}"
    return Plateau(None, lowest, highest, words)


def _suggestion(ohms: Floats) -> str:
    """The shape of a profile that is not flat, and its likely cause."""

    def shown(value: float) -> str:
        return f"{value:.0f}" if value < _OPEN else f"over {_OPEN:.0f}"

    first, last, low, high = np.minimum([ohms[0], ohms[-1], ohms.min(), ohms.max()], _OPEN)
    if low >= _OPEN or high <= _SHORT:
        kind = "an open" if low >= _OPEN else "a short"
        return f"it reads as {kind} circuit. Check the connector and the joint to the septum."
    if abs(last - first) > 0.7 * (high - low):
        shape = f"it {'rises' if last > first else 'falls'} from {shown(first)} to {shown(last)} Ω."
    else:
        shape = f"it varies between {shown(low)} and {shown(high)} Ω."
    return (
        f"{shape} That suggests a septum out of proportion: too narrow for its height where the "
        "line reads high, too wide where it reads low."
    )
