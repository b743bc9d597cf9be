"""The memory that a sweep of a million rows needs."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks._measure import Row

ROWS = 1_000_000
GOAL_MB = 1000

# A process of its own counts everything, the interpreter included; tracing every float would
# also take minutes.
_READ = """
import resource, sys, time
from tcell.files import read_sweep
start = time.process_time()
rows = read_sweep(sys.argv[1], size_limit=float(sys.argv[2])).frequency.size
unit = 1 if sys.platform == "darwin" else 1024
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
print(rows, peak / 1e6, time.process_time() - start)
"""
_FILES = (
    ("CSV of S21", "a.csv", "freq[Hz];db:Trc1_S21;ang:Trc1_S21;", ";-1.234567E-01" * 2 + ";", 50e6),
    ("one-port Touchstone", "a.s1p", "# Hz S RI R 50", " -1.23456789E-01" * 2, 50e6),
    ("two-port Touchstone", "a.s2p", "# Hz S RI R 50", " -1.23456789E-01" * 8, 150e6),
)


def run() -> Iterator[Row]:
    for kind, name, header, readings, limit in _FILES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            with path.open("w") as file:
                print(header, file=file)
                file.writelines(f"{1000 * (row + 1)}{readings}\n" for row in range(ROWS))
            size = path.stat().st_size / 1e6
            command = [sys.executable, "-c", _READ, str(path), str(limit)]
            rows, peak, seconds = map(float, subprocess.check_output(command).split())
        yield Row(
            f"Read a million rows: {kind}, {size:.0f} MB, size limit {limit / 1e6:g} MB",
            f"{peak:.0f} MB for the whole process, {seconds:.1f} s",
            f"under {GOAL_MB} MB",
            rows == ROWS and peak < GOAL_MB,
        )
