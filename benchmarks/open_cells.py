"""A sweep of 400 frequencies on four open cells, beside NGSolve. Times are CPU time.

Each sweep ends at the last stored frequency before half the power is radiated. An error is the
largest in the complex S11 or S21, against NGSolve's stored fine result. Both sides start from the
cell's dimensions, and tcell's time includes finding out that it has converged.

NGSolve has every plane of symmetry, layers along the sheets' edges, static condensation, its own
sparse Cholesky solver, and the cheapest mesh, order and PML of some thirty trials that is within
0.02 of the known answer. It does not check itself. It sweeps in two ways:

- "by a reduced model" factorises once for each of two symmetry classes, and then works in a Krylov
  space. NGSolve has no such sweep of its own; this one is in `tests/references`.
- "frequency by frequency" is not run to its end. It is 400 times what one frequency takes to
  factorise and solve, with nothing for meshing or assembly.
"""

import importlib.util
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks._measure import Row, memory
from tcell import taper
from tcell._solvers.sheets import patch, reach, refine
from tests.references import open_cell_ngsolve as peer
from tests.taper.stored_open_cells import stored_sweep, whole_of

COUNT, GOAL, TURNS = 400, 30, 5
TITLES = {
    "three_plates": "Three plates",
    "small_strip": "A small stripline",
    "long_strip": "A long stripline",
    "box": "Three plates and a box",
}


def _timed(job: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    result = job()
    return time.process_time() - start, result


def _ours(name: str, frequency: np.ndarray) -> None:
    for module in (patch, reach, refine):
        for each in vars(module).values():
            if hasattr(each, "cache_clear"):
                each.cache_clear()
    taper.sweep(whole_of(name), frequency)


def _reduced(name: str, frequency: np.ndarray) -> tuple[peer.Solver, list[peer.Class]]:
    solver = peer.Solver(peer.CELLS[name]._replace(top=frequency[-1]), peer.TUNED[name])
    halves = solver.halves()
    peer.sweep(halves, frequency)
    return solver, halves


def _rows(name: str) -> Iterator[Row]:
    checked, expected = stored_sweep(name)
    frequency = np.linspace(0, checked[-1], COUNT + 1)[1:]
    title = f"{TITLES[name]}, to {checked[-1] / 1e6:g} MHz"
    sweep = partial(_ours, name, frequency)
    errors = f"ours {abs(np.array(taper.sweep(whole_of(name), checked)) - expected).max():.3f}"
    if importlib.util.find_spec("ngsolve") is None:
        ours = _timed(sweep)[0]
        yield Row(title, f"{ours:.3g} s; NGSolve is not installed, so it is skipped", "", True)
    else:
        # In turns, because a shared machine's speed drifts. Each side's time is its median.
        turns = []
        for _ in range(TURNS):
            seconds, (solver, halves) = _timed(partial(_reduced, name, frequency))
            turns.append((_timed(sweep)[0], seconds))
        ours, reduced = np.median(turns, axis=0)
        errors += f"; NGSolve {abs(peer.sweep(halves, checked) - expected).max():.3f}"
        solver.grid = solver.grid._replace(krylov=0)
        direct = COUNT * _timed(solver.halves)[0]
        for way, theirs in (("frequency by frequency", direct), ("by a reduced model", reduced)):
            measured = f"{ours:.2f} s against {theirs:,.1f} s, {theirs / ours:,.0f}× ({errors})"
            yield Row(f"{title}: NGSolve {way}", measured, f"{GOAL}×", theirs >= GOAL * ours)
    yield memory(f"{title}: our memory", sweep, 1000)


def run() -> Iterator[Row]:
    for name in TITLES:
        yield from _rows(name)
