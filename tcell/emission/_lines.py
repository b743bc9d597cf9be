"""Finding the lines of a spectrum, and telling the device's from the ambient ones."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tcell._base.checks import Floats
from tcell.emission._bands import Flags
from tcell.emission._readings import FEWEST_FOR_A_FLOOR, LEAST_RISE, Readings

DEVICE, BOTH, AMBIENT = "device", "device and ambient", "ambient"
UNCHECKED, FLOOR = "device or ambient", "noise floor"
ORIGINS = (DEVICE, BOTH, AMBIENT, UNCHECKED, FLOOR)
_OWN_SHARE = 1 - 1 / 4  # of the power, in a line that stands 6 dB over a station

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Line:
    """One line of a spectrum. Frequencies are in Hz and fields in V/m RMS.

    Against a limit at the port, the fields and the limit are RMS volts there.

    Attributes
    ----------
    field
        The estimate from the whole reading. Nothing is taken off for the ambient.
    device_field
        What is left when the ambient's power is taken off; None for an ambient line, under which
        the device may have anything up to `field`.
    limit, margin
        The limit, and the dB by which `field` lies under it; None where there is no limit.
    origin
        "device", "ambient" or "device and ambient"; "device or ambient" where the empty cell was
        not measured; or "noise floor" for the worst point of a floor that is near the limit.
    overmoded
        Whether it lies above the cell's band, where its field cannot be trusted.
    least_margin, greatest_margin
        The bounds in dB on the true margin; None where the line is not judged. The greatest is
        also None if the device may have nothing here that is judged.
    uncertainty
        For each cause, the dB by which the truth can be (lower, higher) than the estimate. They
        add up to the distances from `margin` to its bounds.
    """

    frequency: float
    field: float
    device_field: float | None
    limit: float | None
    margin: float | None
    origin: str
    overmoded: bool
    least_margin: float | None = None
    greatest_margin: float | None = None
    uncertainty: Mapping[str, tuple[float, float]] = dataclasses.field(
        default_factory=dict, hash=False
    )

    @property
    def masked(self) -> bool:
        """Whether it may be all ambient: stations fade, so only a rise of 6 dB is proof."""
        own = self.device_field or 0
        return self.origin in (AMBIENT, BOTH) and own**2 < _OWN_SHARE * self.field**2


def are_the_devices(origin: Indices, alone: Floats, field: Floats) -> Flags:
    """Which points are neither noise nor masked."""
    mixed = (origin == ORIGINS.index(BOTH)) & (alone**2 >= _OWN_SHARE * field**2)
    return mixed | np.isin(origin, [ORIGINS.index(DEVICE), ORIGINS.index(UNCHECKED)])


def expected_ambient(readings: Readings, tolerance: float) -> Floats:
    """The ambient that each trace can show, with its drift but before it varies by `tolerance`."""
    from scipy import ndimage  # here, so that reading a file or designing a cell starts quickly

    ambient, raised = readings.ambient, _raised(readings)
    # An ambient line may have drifted into the next bin, but only if it has left its own. A drift
    # of half a bin lifts one flank of any line.
    departed = np.where(raised & (ambient > 10 ** (tolerance / 20) * readings.voltages), ambient, 0)
    beside = ndimage.maximum_filter1d(np.where(raised, ambient, 0), 3)
    flank = np.clip(np.sqrt(beside * ambient), ambient, 2 * ambient)
    return np.maximum(flank, ndimage.maximum_filter1d(departed, 3))


def _raised(readings: Readings) -> Flags:
    """An ambient line that is just under its threshold must not pass for the device's."""
    return readings.ambient > readings.ambient_thresholds * 10 ** (-LEAST_RISE / 40)


def origins(readings: Readings, expected: Floats, tolerance: float) -> Indices:
    """The place in ORIGINS of each point. `tolerance` is the dB by which the ambient may vary."""
    voltage, own_noise, ambient, noise, expected = (
        values.reshape(-1, readings.frequency.size)
        for values in (
            readings.voltages,
            readings.thresholds,
            readings.ambient,
            readings.ambient_thresholds,
            expected,
        )
    )
    checked, raised = ambient > 0, _raised(readings).reshape(ambient.shape)
    # Broadband emission lifts a trace's own floor, and shows only against the empty cell's.
    clear = (voltage > own_noise) | (checked & (voltage > noise))
    unexplained = clear & (voltage > 10 ** (tolerance / 20) * expected)
    # Under a hundredth of the power, the ambient adds nothing.
    mixed = (raised | (expected > ambient)) & (expected > 0.1 * voltage.max(axis=0))
    cases = {
        FLOOR: ~clear.any(axis=0),
        UNCHECKED: (clear & ~checked).any(axis=0),
        AMBIENT: ~unexplained.any(axis=0),
        BOTH: mixed.any(axis=0),
    }
    places = [ORIGINS.index(name) for name in cases]
    return np.select(list(cases.values()), places, ORIGINS.index(DEVICE))


def peaks(score: Floats, origin: Indices) -> Indices:
    """The points at which `score`, in dB, has a line."""
    from scipy import ndimage, signal

    clear = origin != ORIGINS.index(FLOOR)
    if score.size < FEWEST_FOR_A_FLOOR:
        return np.flatnonzero(clear)
    # Sinking the noise makes every stretch that stands clear of it a line, and filling narrow
    # valleys keeps a noisy hump from counting as many.
    sunk = np.where(clear, score, score.min() - 2 * LEAST_RISE)
    filled = ndimage.grey_closing(sunk, 3 + 2 * (score.size // 1500), mode="nearest")
    padded = np.pad(filled, 1, constant_values=-np.inf)
    found = signal.find_peaks(padded, prominence=LEAST_RISE)[0] - 1
    found = found[clear[found]]
    # A device's line on the flank of an ambient one is no peak, but it is a line all the same.
    own = clear & (origin != ORIGINS.index(AMBIENT))
    stretch, count = ndimage.label(own | (~clear & (filled > sunk)))
    stretch *= own
    missed = np.flatnonzero(np.isin(stretch, np.setdiff1d(np.arange(1, count + 1), stretch[found])))
    best_first = missed[np.argsort(-score[missed], kind="stable")]
    tops = best_first[np.unique(stretch[best_first], return_index=True)[1]]
    return np.union1d(found, tops)
