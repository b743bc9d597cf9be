"""The memory that a sweep of a million rows needs, and the time to refuse what is no table."""

import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks._measure import Row, best_seconds
from tcell import files

ROWS = 1_000_000
GOAL_MB = 1000
LARGEST_FILE = 49_900_000
GOAL_SECONDS = 5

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


_PROSE = "From 1975 to 1976 the start frequency of the trace was raised, in MHz, as we said. "
# Each is repeated until the file is full.
_NO_TABLES = {
    "XML": b'<trace>\n  <point frequency="30000000" unit="Hz">-60.5</point>\n</trace>\n',
    "XML on one line": b'<point frequency="30000000" unit="Hz">-60.5</point>',
    "a drawing": b'<?xml version="1.0"?>\n' + b'<path d="M 1 2 L 3 4 Z"/>\n' * 99,
    "prose": b"From 1975 to 1976\n" + b"The frequency of the trace, from the start, in MHz.\n" * 99,
    "prose in long lines": _PROSE.encode() * 500 + b"\n",
    "binary": random.Random(0).randbytes(100_000),
}


def run() -> Iterator[Row]:
    yield from _million_rows()
    yield _refusals()


def _refusals() -> Row:
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.csv")
        for kind, piece in _NO_TABLES.items():
            path.write_bytes(piece * (LARGEST_FILE // len(piece)))
            readers = (files.read_trace, files.read_sweep, files.read_limit)
            seconds[kind] = max(best_seconds(partial(_refuse, r, path), 1) for r in readers)
    return Row(
        "Refuse 50 MB that hold no table, with the slowest reader",
        ", ".join(f"{kind} {time:.1f} s" for kind, time in seconds.items()),
        f"under {GOAL_SECONDS} s",
        max(seconds.values()) < GOAL_SECONDS,
    )


def _refuse(reader: Callable[[Path], object], path: Path) -> None:
    try:
        reader(path)
    except ValueError:
        return
    raise AssertionError(f"{reader.__name__} read a file that holds no table")


def _million_rows() -> Iterator[Row]:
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
