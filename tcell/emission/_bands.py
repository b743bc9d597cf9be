"""Sets of frequencies, as rising lists of (low, high) in Hz that do not overlap."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from tcell._base.checks import Floats
from tcell._base.words import listed, megahertz_range

Bands = Sequence[tuple[float, float]]
Flags = NDArray[np.bool_]

_MOST_NAMED = 6


def merged(bands: Iterable[tuple[float, float]]) -> Bands:
    """The union of bands that may overlap, in any order."""
    union: list[tuple[float, float]] = []
    for low, high in sorted(bands):
        if union and low <= union[-1][1]:
            low, before = union.pop()
            high = max(high, before)
        union.append((float(low), float(high)))
    return union


def common(one: Bands, other: Bands) -> Bands:
    pairs = ((max(a, c), min(b, d)) for a, b in one for c, d in other)
    return [(low, high) for low, high in pairs if low < high]


def without(bands: Bands, removed: Bands) -> Bands:
    ends = [-np.inf, *(end for band in removed for end in band), np.inf]
    return common(bands, list(zip(ends[::2], ends[1::2], strict=True)))


def touch(low: Floats, high: Floats, bands: Bands) -> Flags:
    """Whether each interval from `low` to `high` has a frequency in the bands."""
    starts, ends = np.reshape(bands, (-1, 2)).T
    return np.append(starts, np.inf)[np.searchsorted(ends, low)] <= high


def within(low: Floats, high: Floats, bands: Bands) -> Flags:
    """Whether each interval lies wholly in one of the bands."""
    starts, ends = np.reshape(bands, (-1, 2)).T
    return np.append(starts, np.inf)[np.searchsorted(ends, high)] <= low


def in_words(bands: Bands) -> str:
    """Such as "30 to 40 MHz and 990 to 1000 MHz". A narrow band gets the digits that it needs."""
    named = [
        megahertz_range(low, high, max(4, 2 + int(np.log10(high / (high - low)))))
        for low, high in bands[:_MOST_NAMED]
    ]
    if len(bands) > _MOST_NAMED:
        named.append(f"{len(bands) - _MOST_NAMED} more bands")
    return listed(named)
