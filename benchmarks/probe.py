"""A sweep of the probe's length, beside a plain loop over scipy.integrate.quad."""

from collections.abc import Iterator

import numpy as np

from benchmarks._measure import Row, best_seconds, memory, speedup
from tcell import Cell, probe
from tcell._base.constants import C0
from tests.references import probe_sums

CELL = Cell(width=2, height=2, septum_width=1.8)
LENGTHS = np.linspace(0.01, 0.99, 200)
RADIUS, FREQUENCY = 1e-3, 1e6


def _sweep() -> np.ndarray:
    """R, X and δX over η. Nothing on this path is cached."""
    terms = probe.report_terms(
        CELL, length=LENGTHS, radius=RADIUS, frequency=FREQUENCY, mend_sign=True
    )
    return np.transpose(terms[1:]) / (120 * np.pi)


def _loop(tolerance: float = 1e-3, decay: float = 9, count: int = 20) -> np.ndarray:
    """The same three terms, with sums and quadrature only as fine as 1e-6 needs."""
    k = 2 * np.pi * FREQUENCY / C0
    return np.array(
        [
            (
                probe_sums.resistance(CELL, d, RADIUS, k, -1, decay=decay),
                probe_sums.reactance(CELL, d, RADIUS, k, decay),
                probe_sums.gap_reactance(CELL, d, RADIUS, k, -1, None, tolerance, decay, count),
            )
            for d in LENGTHS
        ]
    )


def run() -> Iterator[Row]:
    converged = _loop(tolerance=1e-9, decay=28, count=400)
    ours, peer = (np.max(abs(job() / converged - 1)) for job in (_sweep, _loop))
    task = "R, X and δX for 200 probe lengths"
    accuracy = f"errors {ours:.0e} and, for the loop over quad, {peer:.0e}"
    yield speedup(task, best_seconds(_sweep, 20), best_seconds(_loop, 3), 50, accuracy)
    yield memory(f"{task}: memory", _sweep, 200)
