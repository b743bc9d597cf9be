"""Open and loaded cross-sections beside scikit-fem, both within 1e-4."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from skfem import ElementTriP2, ElementTriP3, ElementTriP4

from benchmarks._measure import Row, speedup
from tcell import Cell, OpenCell, Slab, line, modes
from tcell._solvers.layered import cutoffs as layered_cutoffs
from tcell.line import _tem
from tcell.modes import _roots, _spectrum
from tests.references import section_fem
from tests.references.section_fem import algebraic, geometric

BOX = Cell(width=0.5, height=0.3, septum_width=0.3605)
BOARD = replace(BOX, slabs=[Slab(width=0.5, bottom=-0.0016, top=0, permittivity=4.4)])
SAMPLE = replace(BOX, slabs=[Slab(width=0.2, bottom=-0.15, top=-0.1, permittivity=2.1)])
SYMMETRIC = OpenCell(
    plate_width=0.35, septum_width=0.3, upper_height=0.1, lower_height=0.1, thickness=1.6e-3
)
LOPSIDED = OpenCell(
    plate_width=1.1, septum_width=0.9, upper_height=1, lower_height=0.19, thickness=1e-3
)

# The peer gets the coarsest mesh of each series that reaches 1e-4, and then the quickest of those.
_FINEST = (3e-3, 1e-3, 3e-4, 1e-4, 3e-5)
_SERIES = [
    ("quadratic", ElementTriP2, [algebraic(count, 3.5) for count in range(10, 22, 2)]),
    ("cubic", ElementTriP3, [geometric(finest, 0.35) for finest in _FINEST]),
    ("quartic", ElementTriP4, [geometric(finest, 0.15) for finest in _FINEST]),
    ("quartic", ElementTriP4, [geometric(finest, 0.25) for finest in _FINEST]),
]
Peer = Callable[[Any, Any], ArrayLike]


def _cpu_seconds(job: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def _beside(task: str, ours: Callable[[], ArrayLike], peer: Peer) -> Row:
    converged = np.asarray(peer(geometric(1e-5, 0.35), ElementTriP4))

    def error(job: Callable[[], ArrayLike]) -> float:
        return float(abs(np.asarray(job()) / converged - 1).max())

    entries = []
    for name, element, meshes in _SERIES:
        for job in (partial(peer, lines, element) for lines in meshes):
            if (theirs := error(job)) < 1e-4:
                entries.append((_cpu_seconds(job, 2), name, theirs, job))
                break
    _, name, theirs, job = min(entries, key=lambda entry: entry[0])
    # In turns, so that both meet the same load on the machine.
    seconds = np.min([(_cpu_seconds(ours, 5), _cpu_seconds(job, 1)) for _ in range(8)], axis=0)
    accuracy = f"scikit-fem, {name}, error {theirs:.0e}; ours {error(ours):.0e}"
    return speedup(task, seconds[0], seconds[1], 10, accuracy)


def _impedance(task: str, cell: Cell | OpenCell) -> Row:
    def ours() -> float:
        _tem._layered.cache_clear()
        _tem._mapped.cache_clear()
        return line.impedance(cell)

    def peer(lines: Any, element: Any) -> float:
        return float(section_fem.Section(cell, lines, element, cell is SYMMETRIC, 100).line()[0])

    return _beside(task, ours, peer)


def _cutoffs(task: str, cell: Cell) -> Row:
    def ours() -> list[float]:
        for cached in (
            layered_cutoffs._solve_band,
            _spectrum._modes_below,
            _spectrum._box_modes,
            _roots._equation,
        ):
            cached.cache_clear()
        return [mode.frequency for mode in modes.cutoffs(cell, count=6)]

    def peer(lines: Any, element: Any) -> list[float]:
        """It is told that no symmetry has more than four of the six."""
        return [mode[0] for mode in section_fem.cutoffs(cell, lines, 4, 1, element)[:6]]

    return _beside(task, ours, peer)


def run() -> Iterator[Row]:
    yield _impedance("Impedance of a symmetric open cell", SYMMETRIC)
    yield _impedance("Impedance of a lopsided open cell", LOPSIDED)
    yield _impedance("Impedance with a circuit board", BOARD)
    yield _impedance("Impedance with a sample", SAMPLE)
    yield _cutoffs("Six cutoffs with a circuit board", BOARD)
    yield _cutoffs("Six cutoffs with a sample", SAMPLE)
