"""The whole cell beside NGSolve. Times are CPU time."""

import importlib.util
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from benchmarks._measure import Row, memory, speedup
from tcell import taper
from tcell._solvers.tapered import axis, basis, model
from tcell.taper import _naming
from tests.references import whole_cell_ngsolve as peer
from tests.taper.cells import NBS, RESULTS, whole_of

SHAPE, GRID = peer.TUNED
EIGHT = np.array([pole[0] for pole in RESULTS["nbs"]["poles"][:8]])


def _forget(section: bool = True) -> None:
    caches = [model.models, model._for_all_symmetries, model._tailored, _naming.named_poles]
    if section:
        caches += [axis.section_mesh, basis.basis]
    for cached in caches:
        cached.cache_clear()


def _seconds(job: Callable[[], object], repeats: int = 20, section: bool = True) -> float:
    times = []
    for _ in range(repeats):
        _forget(section)
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def _error(frequencies: list[float]) -> str:
    return f"{abs(frequencies / EIGHT - 1).max():.3%}"


def _by_ngsolve(grid: peer.Grid) -> list[float]:
    solver = peer.Solver(SHAPE, grid)
    found = peer.poles(solver, {walls: solver.solve(walls) for walls in solver.classes()})
    return [pole[0] for pole in found]


def _beside_ngsolve(ours: float) -> Iterator[Row]:
    task = "First 8 resonances"
    if importlib.util.find_spec("ngsolve") is None:
        yield Row(
            task, f"{ours * 1e3:.3g} ms; NGSolve is not installed, so it is skipped", "", True
        )
        return
    tuned = _seconds(lambda: _by_ngsolve(GRID), 5)
    errors = (
        _error([r.frequency for r in taper.resonances(NBS, SHAPE.top)]),
        _error(_by_ngsolve(GRID)),
    )
    # That solution does not check itself, so it has no goal.
    words = "ours {}; NGSolve, tuned on the answer, {}".format(*errors)
    yield replace(speedup(task, ours, tuned, 1, words), goal="")
    # Our time includes the second solution that shows the first to have converged.
    check = _seconds(lambda: _by_ngsolve(GRID._replace(order=GRID.order + 1)), 2)
    yield speedup(f"{task}, checked", ours, tuned + check, 50, "NGSolve again, one order higher")


def _ordinary_cells(count: int) -> Iterator[dict[str, float]]:
    """In millimetres: the usual cell, a cube with short tapers, and `count` seeded ones."""

    def cell(
        width: float, height: float, centre: float, taper: float, sheet: float
    ) -> dict[str, float]:
        names = "width", "height", "centre-length", "taper-length", "septum-thickness"
        return dict(zip(names, (width, height, centre, taper, sheet), strict=True))

    yield cell(500, 300, 500, 250, 1)
    yield cell(600, 600, 600, 100, 1)
    rng = np.random.default_rng(0)
    for _ in range(count):
        width = rng.uniform(200, 1000)
        ratios = rng.uniform([0.5, 0.6, 0.3], [1, 2, 1])
        sizes = cell(width, *(width * ratios), rng.choice([0.5, 1, 2, 3]))
        yield sizes | {"septum-offset": rng.choice([0, 0, 0.15]) * sizes["height"]}


def _command_seconds(sizes: dict[str, float]) -> float:
    """Of `tcell cell`, in a process of its own, so that nothing is cached."""

    def so_far() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    flags = [f"--{name}={size:.1f}mm" for name, size in sizes.items()]
    start = so_far()
    subprocess.run([sys.executable, "-m", "tcell", "cell", *flags], check=True, capture_output=True)
    return so_far() - start


def _slow_cells() -> Iterator[Row]:
    usual, cube, *seeded = map(_command_seconds, _ordinary_cells(10))
    yield Row("`tcell cell`, the usual cell", f"{usual:.1f} s", "", True)
    for task, seconds in (
        ("a 60 cm cube with 10 cm tapers", cube),
        (f"the slowest of {len(seeded)} seeded cells", max(seeded)),
    ):
        measured = f"{seconds:.1f} s, {seconds / usual:.1f}× the usual cell"
        yield Row(f"`tcell cell`, {task}", measured, "5×", seconds <= 5 * usual)


def run() -> Iterator[Row]:
    eight = _seconds(lambda: taper.resonances(NBS, SHAPE.top))
    yield from _beside_ngsolve(eight)

    longer, frequency = replace(NBS, centre_length=0.55), np.linspace(0, SHAPE.top, 1001)
    for task, seconds in (
        ("Sweep of 1,001 frequencies", _seconds(lambda: taper.sweep(NBS, frequency))),
        (
            "The resonances after a change of length",
            _seconds(lambda: taper.resonances(longer, SHAPE.top), section=False),
        ),
    ):
        yield Row(task, f"{seconds * 1e3:.3g} ms", f"under {eight * 1e3:.3g} ms", seconds < eight)

    sheet = whole_of("sheet")
    step = _seconds(lambda: (taper.usable_band(sheet), taper.resonances(sheet, SHAPE.top)), 5)
    yield Row(
        "A 1 mm sheet: usable band and resonances", f"{step * 1e3:.0f} ms", "300 ms", step < 0.3
    )
    best = _seconds(lambda: taper.best_septum(sheet, 300e6), 3)
    yield Row("A 1 mm sheet: the best septum", f"{best * 1e3:.0f} ms", "", True)
    corner = _seconds(lambda: taper.best_septum(sheet, 290e6, corner=True), 3)
    yield Row("A 1 mm sheet: the best corner", f"{corner * 1e3:.0f} ms", "1 s", corner < 1)
    yield from _slow_cells()

    forty = _seconds(lambda: taper.resonances(NBS, 1150e6), 3)
    _forget()
    task = f"First 40 resonances, in {forty * 1e3:.0f} ms"
    yield memory(task, lambda: taper.resonances(NBS, 1150e6), 1000)
