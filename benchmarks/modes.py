"""The modes of a cell beside scikit-fem."""

from collections.abc import Iterator

import numpy as np

from benchmarks._measure import Row, best_seconds, memory, speedup
from tcell import Cell, modes
from tcell.modes import _spectrum
from tests.references.modes_fem import fem_modes

SQUARE = Cell(width=0.5, height=0.5, septum_width=0.4128)


def _afresh(count: int) -> list[modes.Mode]:
    _spectrum._modes_below.cache_clear()
    _spectrum._box_modes.cache_clear()
    return modes.cutoffs(SQUARE, count=count)


def _beside_elements(steps: int) -> Row:
    """The peer uses the symmetry about x = 0, and the grading that suits it best."""
    found = []
    peer = best_seconds(lambda: found.append(fem_modes(SQUARE, 15, steps, power=4.5)), repeats=2)
    theirs, ours = (np.array([mode.frequency for mode in each]) for each in (found[0], _afresh(15)))
    accuracy = f"scikit-fem, quadratic, within {abs(theirs / ours - 1).max():.0e} of ours"
    return speedup("First 15 modes", best_seconds(lambda: _afresh(15), 30), peer, 100, accuracy)


def run() -> Iterator[Row]:
    yield _beside_elements(steps=52)  # about the coarsest mesh that reaches 1e-6
    seconds = best_seconds(lambda: _afresh(150))
    yield memory(f"First 150 modes, in {seconds * 1e3:.0f} ms", lambda: _afresh(150), 500)
