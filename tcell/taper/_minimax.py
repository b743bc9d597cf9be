"""The few numbers that make the largest of many reflections least."""

from collections.abc import Callable

import numpy as np
from scipy import optimize

from tcell._base.checks import Complexes, Floats

_NUDGE = 0.02  # to find a derivative
_FIRST_RADIUS = 0.5
_MOST_STEPS = 12
_MOST_PASSES = 5
_LEAST_SHARE = 0.01  # of the reflection, that another pass must promise to gain


def corrected_descent(
    converged: Callable[[Floats], Complexes],
    one_pass: Callable[[Floats, Complexes], tuple[Floats, float]],
    best: Floats,
    least_gain: float,
) -> tuple[Floats, Complexes]:
    """Passes from `best` on, while they gain. Returns the last best, and its true reflections.

    A pass descends on quick answers, given the true ones at its start, and promises a result.
    """
    s11 = converged(best)
    for _ in range(_MOST_PASSES):
        other, promised = one_pass(best, s11)
        if abs(s11).max() - promised < max(2 * least_gain, _LEAST_SHARE * promised):
            break
        tried = converged(other)
        if abs(tried).max() >= abs(s11).max():
            break
        best, s11 = other, tried
    return best, s11


def descend(
    reflections: Callable[[Floats], Complexes],
    start: Floats,
    bounds: Floats,
    at_start: Complexes | None,
    least_gain: float,
) -> tuple[Floats, float]:
    """The nearest optimum within the `bounds`, and its largest reflection.

    If the true reflections `at_start` are known, the function's error there is taken off it.
    They are nearly linear in the numbers, so each step solves the linear problem within a radius.
    The descent ends when a step promises less than `least_gain`.
    """
    best, s11, radius = start, reflections(start), _FIRST_RADIUS
    error = np.zeros_like(s11) if at_start is None else s11 - at_start
    slopes: Complexes | None = None
    for _ in range(_MOST_STEPS):
        if slopes is None:
            nudged = np.array([reflections(best + _NUDGE * unit) for unit in np.eye(best.size)])
            slopes = np.divide(nudged - s11, _NUDGE)
        move, promised = _linear_step(s11 - error, slopes, np.clip(bounds - best, -radius, radius))
        worst = abs(s11 - error).max()
        if worst - promised < least_gain:
            break
        tried = reflections(best + move)
        if abs(tried - error).max() < worst:
            best, s11, slopes = best + move, tried, None
        else:
            radius = abs(move).max() / 3
    return best, float(abs(s11 - error).max())


def _linear_step(s11: Complexes, slopes: Complexes, bounds: Floats) -> tuple[Floats, float]:
    """The move that makes the largest |s11 + move · slopes| least, and that least value."""

    def sizes(move: Floats) -> Floats:
        return np.abs(s11 + move @ slopes)

    # x holds the move, and then a bound on every |S11|.
    result = optimize.minimize(
        lambda x: x[-1] + 1e-3 * x[:-1] @ x[:-1],  # of moves that are as good, the shortest
        [*np.zeros(len(slopes)), float(abs(s11).max())],
        method="SLSQP",
        bounds=[*zip(*bounds.tolist(), strict=True), (0, None)],
        constraints={"type": "ineq", "fun": lambda x: x[-1] - sizes(x[:-1])},
        tol=1e-9,
    )
    return result.x[:-1], float(sizes(result.x[:-1]).max())
