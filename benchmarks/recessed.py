"""The Wiener–Hopf capacitance beside mode matching, and the cost of the tube's solution."""

from collections.abc import Iterator

import numpy as np

from benchmarks._measure import Row, best_seconds, memory, speedup
from tcell import recessed
from tcell.recessed import _norton, _split, _tube

EXAMPLE = {
    "length": 1.3,
    "outer_radius": 0.041275,
    "wall_thickness": 0.009525,
    "inner_radius": 0.0071374,
    "recess": 0.046,
    "frequency": 300e6,
    "angle": np.radians(140),
}


def _afresh(function, arguments):
    for cached in (_split._product, _norton._junction, _tube.solve_mouth):
        cached.cache_clear()
    return function(**arguments)


def _sweep() -> Row:
    b = 0.009525
    frequency = np.linspace(0, 1, 200) * recessed.cutoff_frequency(b)
    line = {"inner_radius": b / 1.5, "outer_radius": b, "frequency": frequency}
    exact = recessed.end_capacitance(**line)
    ours = best_seconds(lambda: _afresh(recessed.end_capacitance, line), repeats=20)
    # The peer gets the loosest setting that brings it within about 1e-5.
    for tolerance in (3e-4, 1e-4, 3e-5):
        matched = recessed.mode_matching_capacitance(**line, tolerance=tolerance)
        error = np.abs(matched / exact - 1).max()
        if error < 1.5e-5:
            break
    peer = best_seconds(lambda: recessed.mode_matching_capacitance(**line, tolerance=tolerance), 2)
    accuracy = f"extrapolated mode matching at {error:.1e}; ours is converged to 1e-8"
    return speedup("End capacitance at 200 frequencies", ours, peer, 100, accuracy)


def _reuse() -> Row:
    first = best_seconds(lambda: _afresh(recessed.load_power, EXAMPLE))
    rng = np.random.default_rng(0)

    def step():
        angle, recess, load = rng.uniform(0.1, 1, 3)
        recessed.load_power(**EXAMPLE | {"angle": angle, "recess": recess}, admittance=load)

    later = best_seconds(step, repeats=20)
    again = _tube.solve_mouth.cache_info().misses - 1
    measured = f"{later * 1e3:.2g} ms after a first {first * 1e3:.0f} ms; {again} new solutions"
    return Row(
        "Load power for a new angle, load and recess", measured, "no new solution", not again
    )


def run() -> Iterator[Row]:
    yield _sweep()
    yield _reuse()
    longer = EXAMPLE | {"length": 13.0}
    yield memory("Load power of a 13 m tube", lambda: _afresh(recessed.load_power, longer), 1000)
