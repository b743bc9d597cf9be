"""A slider step in "Measure with a cell", with three long traces and one of the empty cell."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks._measure import Row
from tests.notebook_runner import book_of

POINTS = 100_000
GOAL_S = 0.5
_ITEMS = ("figure_emission", "figure_margins", "table_lines")
_SLIDERS = {"cable_loss_db": 1.0, "distance_m": 4.0, "width_cm": 52.0, "stop_mhz": 900.0}


def _write_traces(folder: str) -> dict[str, str]:
    """Thermal noise and a clock's lines, on four different grids."""
    paths = {}
    for seed, name in enumerate(("trace_file", "trace_file_2", "trace_file_3", "ambient_file")):
        frequency = np.linspace(30e6 - 1e3 * seed, 1e9, POINTS)
        watts = 1e-13 * np.random.default_rng(seed).exponential(size=POINTS)
        watts[np.searchsorted(frequency, np.arange(48e6, 1e9, 24e6))] += 1e-9 * (seed < 3)
        paths[name] = str(Path(folder, f"{name}.csv"))
        rows = np.column_stack([frequency, 10 * np.log10(watts) + 30])
        np.savetxt(paths[name], rows, "%.2f", ",", header="f (Hz),level (dBm)", comments="")
    return paths


def run() -> Iterator[Row]:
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
