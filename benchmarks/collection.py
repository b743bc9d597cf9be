"""`tcell run` on all cores, beside the same notebooks one after another.

Set TCELL_BASELINE to a checkout of another version to time its `tcell run` too.
"""

import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator

from benchmarks._measure import Row, best_seconds


def _wall_seconds(*options: str, checkout: str | None = None) -> float:
    where = {"cwd": checkout, "env": os.environ | {"PYTHONPATH": checkout}} if checkout else {}
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "tcell", "run", "--out", out, *options]
        return best_seconds(
            lambda: subprocess.run(command, check=True, capture_output=True, **where), 1
        )


def run() -> Iterator[Row]:
    together, in_turn = _wall_seconds(), _wall_seconds("--jobs", "1")
    measured = f"{together:.0f} s against {in_turn:.0f} s, {together / in_turn:.2f}"
    yield Row(
        "`tcell run` beside `tcell run --jobs 1`", measured, "0.65", together <= 0.65 * in_turn
    )
    # Every kernel is a descendant that has been waited for.
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    yield Row("Largest kernel", f"{megabytes:.0f} MB", "under 1000 MB", megabytes < 1000)
    if checkout := os.environ.get("TCELL_BASELINE"):
        earlier = _wall_seconds(checkout=checkout)
        measured = f"{together:.0f} s against {earlier:.0f} s, {together / earlier:.2f}"
        yield Row("`tcell run` beside the baseline", measured, "1", together <= earlier)
