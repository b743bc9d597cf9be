"""The charge probe's calibration factor: time and memory."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.constants import inch

from benchmarks._measure import Row, best_seconds, memory, speedup
from tcell import charge
from tcell.charge import _cylinder, _moments
from tests.references.probe_by_quadrature import load_currents

HEIGHT, RADII, PROBE_RADIUS = 0.1 * inch, np.array([5 / 16, 1 / 8]) * inch, 0.00225 * inch
SLIDER_MS = 50


def factor(host: str, first_call: bool = True) -> float:
    _moments._driven_current.cache_clear()
    if first_call:
        _cylinder._table.cache_clear()
    return charge.calibration_factor(height=HEIGHT, radius_1=RADII[0], radius_2=RADII[1], host=host)


def factor_by_quad() -> float:
    """The peer gets our extrapolation, on the coarsest meshes with which it reaches 1e-4."""
    coarse, middle, fine = (
        abs(np.divide(*load_currents(HEIGHT, RADII, segments, PROBE_RADIUS)))
        for segments in (8, 16, 32)
    )
    return (8 * fine - 6 * middle + coarse) / 3


def run() -> Iterator[Row]:
    peer = []
    peer_seconds = best_seconds(lambda: peer.append(factor_by_quad()), repeats=1)
    yield speedup(
        "Charge probe, planar N1/N2",
        best_seconds(partial(factor, "plane")),
        peer_seconds,
        goal=20,
        accuracy=f"quad for each entry; the two differ by {abs(peer[0] - factor('plane')):.0e}",
    )
    for host in ("plane", "cylinder"):
        # The cylinder's table holds for every geometry, so no slider rebuilds it.
        first = 1e3 * best_seconds(partial(factor, host))
        later = 1e3 * best_seconds(partial(factor, host, first_call=False))
        yield Row(
            f"Charge probe, N1/N2 for a new geometry, {host}",
            f"{later:.0f} ms ({first:.0f} ms on the first call)",
            f"under {SLIDER_MS} ms",
            later < SLIDER_MS,
        )
        yield memory(f"Charge probe, memory for N1/N2, {host}", partial(factor, host), 200)
