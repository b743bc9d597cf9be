"""Traces in several bands and on different grids, brought onto one grid without losing a peak.

A point of a trace stands for a bin that reaches halfway to its neighbours. Interpolation would
shave a narrow line, so each bin of the common grid takes the highest bin that overlaps it. The bin
that holds a line's true frequency then holds its full level in every trace.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from tcell._base.checks import Floats, positive, require

_GAP = 5  # a step this many times longer than those beside it is a gap between bands
_SLACK = 0.01  # of a bin: grids that differ only by rounding are the same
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
    """The traces of one test on one grid, as RMS volts at the analyser.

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
    """

    frequency: Floats
    voltages: Floats
    thresholds: Floats
    ambient: Floats
    ambient_thresholds: Floats
    detectors: frozenset[str | None]


@dataclass(frozen=True)
class _Bins:
    frequency: Floats
    edges: Floats
    rows: Floats  # the voltage and its threshold; `_beside` adds those of the empty cell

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
    binned = [[bins for band in trace for bins in _binned(band)] for trace in every]
    bands = [] if ambient is None else _listed("ambient", ambient)
    empty = [bins for band in bands for bins in _binned(band)]
    grid = _common_grid([bins for trace in binned for bins in trace])
    # A coarse trace spreads an ambient line over its whole bin, so the empty cell's must be too.
    rows = [_on_grid([_beside(bins, empty) for bins in trace], grid, 4) for trace in binned]
    voltages, thresholds, background, background_threshold = np.reshape(
        np.swapaxes(rows, 0, 1), (4, -1, len(traces), grid.shape[1])
    )
    detectors = frozenset(getattr(band, "detector", None) for trace in every for band in trace)
    return Readings(grid[0], voltages, thresholds, background, background_threshold, detectors)


def _listed(name: str, trace: Trace) -> Sequence[Spectrum]:
    bands = trace if isinstance(trace, Sequence) else [trace]
    if not bands or not all(hasattr(b, "frequency") and hasattr(b, "voltage") for b in bands):
        raise ValueError(f"{name} must be a files.Trace or a list of them, but it is {trace!r:.60}")
    return bands


def _binned(band: Spectrum) -> list[_Bins]:
    """The unbroken stretches of a trace."""
    frequency = positive("frequency", band.frequency, "Hz")
    voltage = positive("voltage", band.voltage, "V")
    if frequency.ndim != 1 or not frequency.size or voltage.shape != frequency.shape:
        raise ValueError(
            "a trace must have one voltage for each frequency, but their shapes are "
            f"{voltage.shape} and {frequency.shape}"
        )
    require("frequency", frequency[1:], np.diff(frequency) > 0, "rising", "Hz")
    breaks = gaps(frequency)
    return [
        _Bins(f, _edges(f), np.array([v, _threshold(v)]))
        for f, v in zip(np.split(frequency, breaks), np.split(voltage, breaks), strict=True)
    ]


def gaps(frequency: Floats) -> NDArray[np.intp]:
    """The first point after each gap between bands."""
    steps = np.diff(frequency)
    return 2 + np.flatnonzero(steps[1:-1] > _GAP * np.maximum(steps[:-2], steps[2:]))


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
    floors = [np.median(level[stretch]) for stretch in stretches]
    floor = np.interp(points, [stretch.mean() for stretch in stretches], floors)
    # For Gaussian noise the median step is 0.954 σ, and the highest of n points is √(2 ln n) σ up.
    scatter = np.median(np.abs(np.diff(level))) / 0.954
    rise = np.clip(scatter * (np.sqrt(2 * np.log(points.size)) + 1), LEAST_RISE, _MOST_RISE)
    return 10 ** ((floor + rise) / 20)


def _common_grid(stretches: list[_Bins]) -> Floats:
    chosen: list[Floats] = []
    covered: list[tuple[float, float]] = []
    for bins in sorted(stretches, key=lambda bins: float(np.median(np.diff(bins.edges)))):
        free = np.ones(bins.frequency.size, bool)
        for low, high in covered:
            free[slice(*np.searchsorted(bins.frequency, [low, high]))] = False
        chosen.append(bins.grid[:, free])
        covered.append((bins.edges[0], bins.edges[-1]))
    grid = np.hstack(chosen)
    return grid[:, np.argsort(grid[0])]


def _beside(bins: _Bins, empty: list[_Bins]) -> _Bins:
    return _Bins(bins.frequency, bins.edges, np.vstack([bins.rows, _on_grid(empty, bins.grid, 2)]))


def _on_grid(stretches: list[_Bins], grid: Floats, rows: int) -> Floats:
    """For each bin, the rows of the stretch with the highest voltage; zeros if none reaches it."""
    _, low, high = grid
    slack = _SLACK * (high - low)
    result = np.zeros((rows, low.size))
    for bins in stretches:
        first = np.searchsorted(bins.edges[1:], low + slack, side="right")
        end = np.searchsorted(bins.edges[:-1], high - slack, side="left")
        reached = np.flatnonzero(end > first)
        if reached.size:
            values = np.pad(bins.rows, ((0, 0), (0, 1)))
            spans = np.column_stack([first, end])[reached].ravel()
            highest = np.maximum.reduceat(values, spans, axis=1)[:, ::2]
            higher = highest[0] > result[0, reached]
            result[:, reached[higher]] = highest[:, higher]
    return result
