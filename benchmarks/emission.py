"""In "Measure with a cell", with four long traces: a slider step, and the cost of many bands."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks._measure import Row
from tests.notebook_runner import book_of

POINTS = 100_000
GOAL_S = 0.5
BANDS = 100
_ITEMS = ("figure_emission", "figure_margins", "table_lines")
_SLIDERS = {"cable_loss_db": 1.0, "distance_m": 4.0, "width_cm": 52.0, "stop_mhz": 900.0}


def _write_traces(folder: str, bands: int = 1) -> dict[str, str]:
    """Thermal noise and a clock's lines, on four different grids."""
    paths = {}
    for seed, name in enumerate(("trace_file", "trace_file_2", "trace_file_3", "ambient_file")):
        frequency = np.linspace(30e6 - 1e3 * seed, 1e9, POINTS)
        watts = 1e-13 * np.random.default_rng(seed).exponential(size=POINTS)
        watts[np.searchsorted(frequency, np.arange(48e6, 1e9, 24e6))] += 1e-9 * (seed < 3)
        rows = np.column_stack([frequency, 10 * np.log10(watts) + 30])
        names = [str(Path(folder, f"{name}_{band}.csv")) for band in range(bands)]
        for path, part in zip(names, np.array_split(rows, bands), strict=True):
            np.savetxt(path, part, "%.2f", ",", header="f (Hz),level (dBm)", comments="")
        paths[name] = ";".join(names)
    return paths


def _whole_job(bands: int) -> tuple[float, float]:
    """Seconds of CPU to read, judge and export the traces, and the megabytes of CSV."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as out:
        paths, start = _write_traces(folder, bands), time.process_time()
        book = book_of("measure_with_a_cell", **paths)
        for item in _ITEMS:
            book._explorers[item].write(Path(out))
        seconds = time.process_time() - start
        return seconds, sum(path.stat().st_size for path in Path(out).glob("*.csv")) / 1e6


def run() -> Iterator[Row]:
    yield from _slider_steps()  # first, so that neither job below pays for the imports
    (one, one_mb), (many, many_mb) = _whole_job(1), _whole_job(BANDS)
    yield Row(
        f"The same four traces read, judged and exported in {BANDS} bands each, and in one",
        f"{many:.1f} s against {one:.1f} s of CPU; {many_mb:.1f} against {one_mb:.1f} MB of CSV",
        "at most twice",
        many <= 2 * one,
    )


def _slider_steps() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        book = book_of("measure_with_a_cell", **_write_traces(folder))
        for number, item in enumerate(_ITEMS):
            explorer, seconds = book._explorers[item], {}
            explorer.current()
            for name, value in _SLIDERS.items():
                times = []
                for step in range(5):
                    start = time.process_time()
                    # A value that no cache has seen.
                    book.set(**{name: value * (1 + 0.01 * step + 0.001 * number)})
                    explorer.current()
                    times.append(time.process_time() - start)
                seconds[name] = np.median(times)
            slowest = max(seconds, key=seconds.__getitem__)
            yield Row(
                f"A step of `{item}`, with four traces of {POINTS:,} points",
                f"{seconds[slowest]:.2f} s of CPU for the slowest slider, `{slowest}`",
                f"under {GOAL_S} s",
                seconds[slowest] < GOAL_S,
            )
