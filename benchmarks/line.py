"""The TEM line beside scikit-fem and atlc, and the start-up of `tcell cell`."""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks._measure import Row, best_seconds, speedup
from tcell import Cell, line
from tcell._solvers.polygon import mapping
from tcell.line import _tem
from tests.references.static_fem import quadratic_solution, quartic_solution

CENTRED = Cell(width=0.5, height=0.5, septum_width=0.4128)
OFFSET = Cell(width=1, height=1, septum_width=0.8, septum_offset=0.2)
THICK = Cell(width=0.5, height=0.3, septum_width=0.3605, septum_thickness=1.57e-3)


def _forget() -> None:
    _tem._mapped.cache_clear()
    mapping.prevertices.cache_clear()


def _our_seconds(cell: Cell) -> float:
    return best_seconds(lambda: (_forget(), line.impedance(cell)), repeats=30)


def _beside_elements(task: str, cell: Cell, goal: float) -> Row:
    """The peer gets the coarsest mesh that reaches 1e-6, and every symmetry of the cell."""
    exact = line.impedance(cell)
    for count in range(48, 80, 4):
        error = 1 - quadratic_solution(cell, count, power=4.5).impedance / exact
        if error < 1e-6:
            break
    peer = best_seconds(lambda: quadratic_solution(cell, count, power=4.5), repeats=2)
    ours = 1 - quartic_solution(cell).impedance / exact
    accuracy = f"scikit-fem, quadratic, error {error:.0e}; ours under {ours:.0e}"
    return speedup(task, _our_seconds(cell), peer, goal, accuracy)


def _beside_atlc() -> Row:
    """atlc reads a picture: green box, red septum, 400 pixels across and the septum one thick."""
    cell = Cell(width=0.4, height=0.4, septum_width=0.33)
    pixels = np.full((401, 401, 3), (0, 255, 0), np.uint8)
    pixels[1:-1, 1:-1] = 255
    pixels[200, 35:366] = (255, 0, 0)
    printed = []
    with tempfile.TemporaryDirectory() as folder:
        Image.fromarray(pixels).save(Path(folder) / "cell.bmp")
        command = ["atlc", "-s", "-S", "cell.bmp"]
        peer = best_seconds(
            lambda: printed.append(subprocess.check_output(command, cwd=folder, text=True)), 2
        )
    error = abs(float(re.findall(r"Zo=\s*([\d.]+)", printed[0])[-1]) / line.impedance(cell) - 1)
    accuracy = f"atlc, 400 × 400 pixels, error {error:.0e}"
    return speedup("Centred impedance, beside atlc", _our_seconds(cell), peer, 1000, accuracy)


def _within(task: str, seconds: float, goal: float) -> Row:
    return Row(task, f"{seconds * 1e3:.0f} ms", f"under {goal * 1e3:,.0f} ms", seconds < goal)


def run() -> Iterator[Row]:
    yield _beside_elements("Centred impedance", CENTRED, 1000)
    if shutil.which("atlc"):
        yield _beside_atlc()
    yield _beside_elements("Offset impedance", OFFSET, 100)

    x, y = np.meshgrid(np.linspace(-THICK.a, THICK.a, 101), np.linspace(-THICK.b, THICK.b, 101))
    seconds = best_seconds(lambda: (_forget(), line.field(THICK, x, y)))
    yield _within("Field of a thick septum at 101 × 101 points", seconds, 0.05)

    start = "import sys, tcell.cli; sys.exit(tcell.cli.main())"
    command = [sys.executable, "-c", start, "cell", "--width", "500mm", "--height", "300mm"]
    seconds = best_seconds(lambda: subprocess.check_output(command), repeats=3)
    yield _within("`tcell cell`, from start to finish", seconds, 1.0)
