"""Traces in several bands and on different grids, brought onto one grid without losing a peak.

A point of a trace stands for a bin that reaches halfway to its neighbours. Interpolation would
shave a narrow line, so each bin of the common grid takes the highest bin that overlaps it. The bin
that holds a line's true frequency then holds its full level in every trace.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from tcell._base.checks import Floats, positive, require
from tcell.emission import _bands
from tcell.emission._bands import Bands

# A step this many times longer than those beside it is a gap. Rounding can only double a step.
_GAP = 2.5
_SLACK = 1e-3  # of a bin: bins that differ only by rounding are the same
_SEAM = 0.05  # of a bin: bands that come this near each other leave no gap
FEWEST_FOR_A_FLOOR = 16
# How far a line must rise over the floor, in dB. The highest of a million samples of thermal noise
# is 13 dB over their median.
LEAST_RISE, _MOST_RISE = 6.0, 13.0


class Spectrum(Protocol):
    """What `files.read_trace` gives."""

    @property
    def frequency(self) -> Floats: ...
    @property
    def voltage(self) -> Floats: ...


Trace = Spectrum | Sequence[Spectrum]


@dataclass(frozen=True, eq=False)
class Readings:
    """The traces of one test on one grid, as RMS volts at a 50 Ω analyser.

    Attributes
    ----------
    frequency
        Rising, in Hz.
    voltages
        Indexed by port, orientation and frequency. It is zero where a trace has no reading.
    thresholds
        Of the same shape: the level above which a reading stands clear of its trace's noise.
    ambient, ambient_thresholds
        The same for the empty cell, as each trace's own bins would show it; zero where it was not
        measured.
    detectors
        Those that the files name, with None for a file that names none.
    reach
        Two rows in Hz: the lowest and the highest frequency of a line that shows at each point.
    bands
        Each (low, high) in Hz over which every orientation was measured. A list of peaks has none.
    """

    frequency: Floats
    voltages: Floats
    thresholds: Floats
    ambient: Floats
    ambient_thresholds: Floats
    detectors: frozenset[str | None]
    reach: Floats = field(default_factory=lambda: np.empty((2, 0)))
    bands: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        if self.reach.shape[1] != self.frequency.size:
            object.__setattr__(self, "reach", np.array([self.frequency] * 2))


@dataclass(frozen=True)
class _Bins:
    frequency: Floats
    edges: Floats
    rows: Floats  # the voltage and its threshold; `_beside` adds those of the empty cell
    is_swept: bool  # if not, it is a list of peaks, and says nothing of what lies between them

    @property
    def reach(self) -> Floats:
        return self.grid[1:] if self.is_swept else np.array([self.frequency] * 2)

    @property
    def grid(self) -> Floats:
        """Rows of the frequency, the lower edge and the upper edge of each bin."""
        return np.array([self.frequency, self.edges[:-1], self.edges[1:]])


def combine(
    traces: Sequence[Trace], other_port: Sequence[Trace] = (), ambient: Trace | None = None
) -> Readings:
    """Bring the traces of a test onto one grid: at each frequency, the finest that they have.

    Parameters
    ----------
    traces
        One for each of three orientations, or just one. Each is a `files.Trace`, or a list of them
        if it was taken in several bands. Where bands overlap, the higher reading counts.
    other_port
        The same orientations as seen at the cell's other port.
    ambient
        A trace of the empty cell, taken with the same settings.
    """
    if not isinstance(traces, Sequence) or len(traces) not in (1, 3):
        found = f"there are {len(traces)}" if isinstance(traces, Sequence) else "it is no list"
        raise ValueError(f"traces must be a list of one or three orientations, but {found}")
    if not isinstance(other_port, Sequence) or len(other_port) not in (0, len(traces)):
        raise ValueError(
            f"other_port must be a list with a trace for each of the {len(traces)} orientations "
            "of the first port, or empty"
        )
    every = [_listed("each of traces", trace) for trace in traces]
    every += [_listed("each of other_port", trace) for trace in other_port]
    binned = [_stretches(trace) for trace in every]
    empty = [] if ambient is None else _stretches(_listed("ambient", ambient))
    stretches = [bins for trace in binned for bins in trace]
    grid = _common_grid(stretches)
    # A coarse trace spreads an ambient line over its whole bin, so the empty cell's must be too.
    gridded = [_on_grid([_beside(bins, empty) for bins in trace], grid, 4) for trace in binned]
    rows, reaches = (np.array(each) for each in zip(*gridded, strict=True))
    voltages, thresholds, background, background_threshold = np.reshape(
        np.swapaxes(rows, 0, 1), (4, -1, len(traces), grid.shape[1])
    )
    reach = np.array(
        [np.maximum(reaches[:, 0].min(axis=0), grid[0] / 2), reaches[:, 1].max(axis=0)]
    )
    # Either port will do for an orientation.
    measured = [_measured(binned[turn :: len(traces)]) for turn in range(len(traces))]
    return Readings(
        grid[0],
        voltages,
        thresholds,
        background,
        background_threshold,
        frozenset(getattr(band, "detector", None) for trace in every for band in trace),
        reach,
        tuple(reduce(_bands.common, measured)),
    )


def _listed(name: str, trace: Trace) -> Sequence[Spectrum]:
    bands = trace if isinstance(trace, Sequence) else [trace]
    if not bands or not all(hasattr(b, "frequency") and hasattr(b, "voltage") for b in bands):
        raise ValueError(f"{name} must be a files.Trace or a list of them, but it is {trace!r:.60}")
    return bands


def _stretches(trace: Sequence[Spectrum]) -> list[_Bins]:
    is_swept = sum(np.size(band.frequency) for band in trace) >= FEWEST_FOR_A_FLOOR
    return [bins for band in trace for bins in _binned(band, is_swept)]


def _measured(traces: list[list[_Bins]]) -> Bands:
    edges = [bins.edges for trace in traces for bins in trace if bins.is_swept]
    return _bands.merged(
        (each[0] - _SEAM * (each[1] - each[0]), each[-1] + _SEAM * (each[-1] - each[-2]))
        for each in edges
    )


def _binned(band: Spectrum, is_swept: bool) -> list[_Bins]:
    """The unbroken stretches of a band."""
    frequency = positive("frequency", band.frequency, "Hz")
    voltage = positive("voltage", band.voltage, "V")
    if frequency.ndim != 1 or not frequency.size or voltage.shape != frequency.shape:
        raise ValueError(
            "a trace must have one voltage for each frequency, but their shapes are "
            f"{voltage.shape} and {frequency.shape}"
        )
    require("frequency", frequency[1:], np.diff(frequency) > 0, "rising", "Hz")
    # An analyser of another impedance gives this much on a 50 Ω port when one of 50 Ω gives 1.
    ohms = getattr(band, "impedance", 50.0)
    voltage = voltage / (2 * ohms / (ohms + 50))
    breaks = gaps(frequency)
    return [
        _Bins(f, _edges(f), np.array([v, _threshold(v)]), is_swept and f.size > 1)
        for f, v in zip(np.split(frequency, breaks), np.split(voltage, breaks), strict=True)
    ]


def gaps(frequency: Floats) -> NDArray[np.intp]:
    """The first point after each gap between bands."""
    steps = np.diff(frequency)
    if steps.size < 3:
        return np.empty(0, np.intp)
    # The shorter of two steps on each side, so that a lone point does not bridge a gap.
    padded = np.concatenate([[0, np.inf], steps, [np.inf, 0]])
    pairs = np.minimum(padded[:-1], padded[1:])
    return 1 + np.flatnonzero(steps > _GAP * np.maximum(pairs[:-3], pairs[3:]))


def _edges(frequency: Floats) -> Floats:
    if frequency.size == 1:
        return frequency * [1 - 1e-6, 1 + 1e-6]
    middles = (frequency[1:] + frequency[:-1]) / 2
    return np.r_[2 * frequency[0] - middles[0], middles, 2 * frequency[-1] - middles[-1]]


def _threshold(voltage: Floats) -> Floats:
    """The top of the noise. In a list of a few peaks there is none, and every point is a line."""
    if voltage.size < FEWEST_FOR_A_FLOOR:
        return np.zeros(voltage.size)
    level, points = 20 * np.log10(voltage), np.arange(voltage.size)
    stretches = np.array_split(points, min(5, points.size // FEWEST_FOR_A_FLOOR))
    floors = [_median(level[stretch]) for stretch in stretches]
    floor = np.interp(points, [stretch.mean() for stretch in stretches], floors)
    # For Gaussian noise the median step is 0.954 σ, and the highest of n points is √(2 ln n) σ up.
    scatter = _median(np.abs(np.diff(level))) / 0.954
    rise = np.clip(scatter * (np.sqrt(2 * np.log(points.size)) + 1), LEAST_RISE, _MOST_RISE)
    return 10 ** ((floor + rise) / 20)


def _median(values: Floats) -> float:
    """As np.median, whose overhead would be most of the cost of a trace in many bands."""
    ordered = np.sort(values)
    return float(ordered[values.size // 2] + ordered[(values.size - 1) // 2]) / 2


def _common_grid(stretches: list[_Bins]) -> Floats:
    """Rows as in `_Bins.grid`. Its bins leave out nothing that any stretch covers."""
    chosen: list[Floats] = []
    covered: Bands = []
    for bins in sorted(stretches, key=lambda bins: _median(np.diff(bins.edges))):
        chosen.append(bins.grid[:, ~_bands.touch(bins.frequency, bins.frequency, covered)])
        covered = _bands.merged([*covered, (bins.edges[0], bins.edges[-1])])
    grid = np.hstack(chosen)
    grid = grid[:, np.argsort(grid[0], kind="stable")]
    # A coarse bin that gave way to finer ones may have reached beyond them.
    for low, high in covered:
        _, lower, upper = grid[:, slice(*np.searchsorted(grid[0], [low, high]))]
        lower[0], upper[-1] = low, high
        upper[:-1] = np.maximum(upper[:-1], lower[1:])
    return grid


def _beside(bins: _Bins, empty: list[_Bins]) -> _Bins:
    near = [e for e in empty if e.edges[0] < bins.edges[-1] and bins.edges[0] < e.edges[-1]]
    rows = np.vstack([bins.rows, _on_grid(near, bins.grid, 2)[0]])
    return _Bins(bins.frequency, bins.edges, rows, bins.is_swept)


def _on_grid(stretches: list[_Bins], grid: Floats, rows: int) -> tuple[Floats, Floats]:
    """For each bin, the rows of the stretch with the highest voltage, or zeros; and its reach."""
    result, reach = np.zeros((rows, grid.shape[1])), np.array([grid[0], grid[0]])
    # These rise even where bins overlap, so that each stretch can find its own part of the grid.
    lows, highs = np.minimum.accumulate(grid[1, ::-1])[::-1], np.maximum.accumulate(grid[2])
    for bins in stretches:
        begin = highs.searchsorted(bins.edges[0])
        first, end = _overlaps(bins.edges, *grid[1:, begin : lows.searchsorted(bins.edges[-1])])
        some = np.flatnonzero(end > first)
        if not some.size:
            continue
        first, end, reached = first[some], end[some], begin + some
        values = np.hstack([bins.rows, np.zeros((rows, 1))])
        highest = np.maximum.reduceat(values, np.ravel([first, end], "F"), axis=1)[:, ::2]
        higher = highest[0] > result[0, reached]
        result[:, reached[higher]] = highest[:, higher]
        low, high = bins.reach
        reach[0, reached] = np.minimum(reach[0, reached], low[first])
        reach[1, reached] = np.maximum(reach[1, reached], high[end - 1])
    return result, reach


def _overlaps(edges: Floats, low: Floats, high: Floats) -> tuple[NDArray[np.intp], ...]:
    """The first bin of `edges` that touches each interval, and the one after the last.

    An interval that is one of those bins gets that bin alone, and none beyond their ends gets any.
    """
    slack = _SLACK * (high - low)
    first, end = edges[1:].searchsorted(low + slack), edges[:-1].searchsorted(high - slack)
    lower, upper = edges[first], edges[end]
    alone = (end - first == 1) & (np.abs(low - lower) < slack) & (np.abs(high - upper) < slack)
    widen = ~alone & (end > first)
    first -= widen & (first > 0) & (lower >= low)
    end += widen & (end < edges.size - 1) & (upper <= high)
    return first, end
