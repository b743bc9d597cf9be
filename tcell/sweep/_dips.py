"""The dips of a sweep, and which of them are only ripple."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage, signal

from tcell._base.checks import Floats, list_of, positive, single, within_floats
from tcell.modes import Resonance
from tcell.sweep._match import decibel_loss, rising, s_parameter

_MOST_SEARCHED = 50_000
# A feature broader than this share of its frequency is ripple from mismatch, not a resonance.
_BROADEST = 0.05


@dataclass(frozen=True)
class Dip:
    """A dip seen in a sweep: `depth` in dB, `frequency` and `width` at half depth in Hz.

    `ripple` is true if it has the shape of a crest of ripple, not that of a resonance.
    """

    frequency: float
    depth: float
    width: float
    ripple: bool = False

    def candidates(self, predicted: Iterable[Resonance]) -> list[Resonance]:
        """Those of `modes.resonances` whose band holds this dip, give or take 1%, nearest first.

        This is the report's rule, which can be far out: `name_dips` takes solved frequencies.
        Ripple has no candidates.
        """
        predicted = list_of("predicted", predicted, Resonance, "modes.Resonance")
        near = (r for r in predicted if 0.99 * r.low <= self.frequency <= 1.01 * r.high)
        ranked = sorted(near, key=lambda resonance: abs(resonance.frequency - self.frequency))
        return [] if self.ripple else ranked


def find_resonances(
    frequency: ArrayLike,
    reflection: ArrayLike | None = None,
    transmission: ArrayLike | None = None,
    least_depth: float = 0.1,
) -> list[Dip]:
    """The narrow dips of a sweep that stand clear of its noise, by rising frequency.

    With both S-parameters the dips are sought in |S11|² + |S21|², the power that comes out again,
    which mismatch does not change; and in |S21| too, for a resonance without loss only reflects.
    A dip broader than 5% of its frequency is not counted, and one between two points is missed.

    Parameters
    ----------
    least_depth
        The shallowest dip that counts, in dB.

    Examples
    --------
    >>> from tcell import files, sweep
    >>> data = files.read_sweep(files.data_path("measure_with_a_cell_sweep.s2p"))  # simulated
    >>> dips = sweep.find_resonances(data.frequency, data.reflection, data.transmission)
    >>> round(dips[0].frequency / 1e6)
    546
    """
    frequency = rising(frequency)
    least_depth = single("least_depth", positive("least_depth", least_depth, "dB"))
    dips = _dips_in(frequency, _surviving_power(frequency, reflection, transmission), least_depth)
    if reflection is not None and transmission is not None:
        lossless = [
            dip
            for dip in _dips_in(frequency, np.abs(transmission) ** 2, least_depth)
            if not dip.ripple
            and all(abs(dip.frequency - d.frequency) > dip.width + d.width for d in dips)
        ]
        dips = sorted(dips + lossless, key=lambda dip: dip.frequency)
    return dips


def _dips_in(frequency: Floats, power: Floats, least_depth: float) -> list[Dip]:
    if frequency.size < 3:
        return []
    block = -(-frequency.size // _MOST_SEARCHED)
    frequency, power = (
        values[: values.size // block * block].reshape(-1, block).mean(axis=1)
        for values in (frequency, power)
    )
    loss = decibel_loss(np.maximum(power, 1e-30)) / 2
    # For Gaussian noise the median second difference is 1.65 σ. The extremes of n points lie
    # about 2 √(2 ln n) σ apart.
    noise = ndimage.median_filter(np.abs(np.diff(loss, 2)), min(101, loss.size - 2)) / 1.65
    spread = (2 * np.sqrt(2 * np.log(loss.size)) + 2) * np.pad(noise, 1, mode="edge")
    peaks, shape = signal.find_peaks(loss, prominence=np.maximum(least_depth, spread), width=0)
    points = np.arange(loss.size)
    low, high = (np.interp(shape[side], points, frequency) for side in ("left_ips", "right_ips"))
    ripple = _is_ripple(loss, peaks, shape)
    return [
        Dip(float(centre), float(depth), float(width), bool(crest))
        for centre, depth, width, crest in zip(
            frequency[peaks], shape["prominences"], high - low, ripple, strict=True
        )
        if width < _BROADEST * centre
    ]


def _is_ripple(loss: Floats, peaks: NDArray, shape: dict[str, NDArray]) -> NDArray:
    """Ripple is blunt, or comes in a row of like crests with no flat stretch between them."""
    widths, depths = shape["widths"], shape["prominences"]
    if not peaks.size:
        return np.zeros(0, bool)
    # Near its foot a resonance is three times as wide as at half depth, and a sine 1.6 times.
    bases = (depths, shape["left_bases"], shape["right_bases"])
    feet = signal.peak_widths(loss, peaks, rel_height=0.9, prominence_data=bases)[0]
    blunt = (feet < 1.85 * widths) & (widths > 4)
    alike = (
        (np.diff(peaks) < 3.5 * np.minimum(widths[1:], widths[:-1]))
        & (np.abs(np.diff(np.log(widths))) < np.log(2.5))
        & (np.abs(np.diff(np.log(depths))) < np.log(5))
    )
    between_two = np.r_[False, alike] & np.r_[alike, False]
    return blunt | ndimage.binary_dilation(between_two)


def _surviving_power(
    frequency: Floats, reflection: ArrayLike | None, transmission: ArrayLike | None
) -> Floats:
    """A share of the incident power that dips at a resonance."""
    given = {"reflection": reflection, "transmission": transmission}
    waves = [s_parameter(name, s, frequency) for name, s in given.items() if s is not None]
    if not waves:
        raise ValueError("reflection or transmission must be given, but both are None")
    with within_floats(*given):
        power = np.sum(np.abs(waves) ** 2, axis=0)
    # A resonance adds to the echo of a loaded cell, and takes from that of an open or shorted one.
    return 1 - power if transmission is None and np.median(power) < 0.5 else power
