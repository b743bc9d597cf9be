"""What the solver can reach, and refinement until two levels agree."""

from itertools import pairwise
from math import ceil, hypot, log2, pi, sqrt

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import Floats, require, require_kind, warn_validity
from tcell._base.constants import C0
from tcell._solvers.tapered.axis import least_clearance
from tcell._solvers.tapered.model import Level, Model, models
from tcell.cell import TaperedCell

FREQUENCY_TOLERANCE = 1e-3
REFLECTION_TOLERANCE = 3e-3
# The error of a level, over its difference from the one before: seldom more than 0.4.
_LEFT_OVER = 2 / 3
LEVELS = [
    Level(fineness=0, pool=7, corrections=4, degree=2, steps=2),
    Level(fineness=0, pool=7, corrections=7, degree=3, steps=3),
    Level(fineness=1, pool=20, corrections=12, degree=4, steps=4),
    Level(fineness=1, pool=20, corrections=20, degree=5, steps=4),
    Level(fineness=2, pool=32, corrections=32, degree=5, steps=5),
    Level(fineness=3, pool=48, corrections=48, degree=6, steps=5),
]
_LEAST_CLEARANCE = 1e-3
_STEEP, _VERY_STEEP = 1.4, 1.9


class OutOfReach(ValueError):
    """The cell can be built, but its proportions or the frequency are beyond this solver."""


def require_in_reach(
    name: str, value: ArrayLike, holds: ArrayLike, allowed: str, unit: str = ""
) -> None:
    """As `checks.require`, for a limit of the solver."""
    try:
        require(name, value, holds, allowed, unit)
    except ValueError as refusal:
        raise OutOfReach(*refusal.args) from None


def hertz_per_wavenumber(whole: TaperedCell) -> float:
    """The frequency at which k times the width is one."""
    return C0 / (2 * pi * whole.section.width)


def highest_frequency(whole: TaperedCell) -> float:
    """The highest frequency in Hz that the solver takes on: about the cell's 200th resonance.

    With steep tapers, which cost far more, it is about the 80th.
    Like every function here, it raises a ValueError if the cell's shape is beyond the solver.
    """
    _check_proportions(whole)
    cell, s = whole.section, whole.end_scale
    side, ends = max(cell.width, cell.height), 2 * whole.lead_length
    # Weyl's law in three dimensions, and in two and one for cells that are flat or short.
    volume = whole.centre_length + 2 * whole.taper_length * (1 + s + s * s) / 3 + ends * s * s
    area = whole.centre_length + whole.taper_length * (1 + s) + ends * s
    most = 80 if _slope(whole) > _STEEP else 200
    by_volume = (3 * pi**2 * most / (volume * cell.width * cell.height)) ** (1 / 3)
    by_area = sqrt(2 * pi * most / (area * side))
    return C0 / (2 * pi) * min(by_volume, by_area, 25 / side)


def _check_proportions(whole: TaperedCell) -> None:
    require_kind("whole", whole, TaperedCell, "a tcell.TaperedCell")
    width = whole.section.width
    for name, value, least, most in (
        ("height", whole.section.height, 0.05, 5),
        ("centre_length", whole.centre_length, 0.01, 10),
        ("taper_length", whole.taper_length, 0.1, 5),
    ):
        allowed = f"from {least:g} to {most:g} widths, {least * width:g} to {most * width:g} m"
        holds = least * (1 - 1e-9) <= value / width <= most * (1 + 1e-9)
        require_in_reach(name, value, holds, f"{allowed}, to solve the whole cell", "m")
    scale = whole.end_scale
    allowed = "at least 0.02 to solve the whole cell"
    require_in_reach("end_scale", scale, scale > 0.02 * (1 - 1e-9), allowed)
    for where, cell in (("centre", whole.section), ("small end", whole.end_section)):
        require_in_reach(
            f"in the whole cell, the least of the {where}'s gap, clear heights and half its septum",
            least_clearance(cell) * cell.width,
            least_clearance(cell) >= _LEAST_CLEARANCE,
            f"at least {_LEAST_CLEARANCE * cell.width:g} m to solve it",
            "m",
        )


def wavenumbers(whole: TaperedCell, name: str, frequency: Floats) -> Floats:
    """k times the width, for frequencies that the solver can reach."""
    most = highest_frequency(whole)
    allowed = f"at most {most:.4g} Hz, the highest at which this whole cell is solved"
    require_in_reach(name, frequency, frequency <= most, allowed, "Hz")
    return np.maximum(frequency / hertz_per_wavenumber(whole), 1e-12)


def rung(k: float) -> float:
    """The next of a ladder of wavenumbers, so that similar requests share their solutions."""
    return 2 ** (ceil(8 * log2(max(k, 2))) / 8)


def converged(
    whole: TaperedCell, walls: str, k: float, driven: bool, first: int = 0
) -> tuple[Model, Model]:
    """Models whose eigenvalues up to `k`, and reflections if `driven`, have stopped changing."""
    # The phase of a wave builds up along the cell, so a reflection asks more of the elements there.
    levels = (
        level._replace(degree=level.degree + driven, steps=level.steps + driven)
        for level in LEVELS[max(first, _first_level(whole, k)) :]
    )
    for coarse, fine in pairwise(models(whole, walls, rung(k), level) for level in levels):
        pairs = list(zip(coarse, fine, strict=True))
        shift = _LEFT_OVER * max(_shift(*pair, k) for pair in pairs)
        change = _LEFT_OVER * sum(_change(*pair, k) for pair in pairs) / 2 if driven else 0
        if shift <= FREQUENCY_TOLERANCE and change <= REFLECTION_TOLERANCE:
            return fine
    reflections = f", and S-parameters by {change:.2g} against {REFLECTION_TOLERANCE:g}" * driven
    warn_validity(
        f"the whole cell is short of its tolerance below {k * hertz_per_wavenumber(whole):.4g} Hz: "
        f"frequencies may be off by {shift:.2%} against {FREQUENCY_TOLERANCE:.1%}{reflections}"
    )
    return fine


def _slope(whole: TaperedCell) -> float:
    """Of the taper's corners against the middle of its septum."""
    cell = whole.section
    return (1 - whole.end_scale) * hypot(cell.a, max(cell.b1, cell.b2)) / whole.taper_length


def _first_level(whole: TaperedCell, k: float) -> int:
    """Where the ladder starts: in a hard cell, the two lowest levels may agree by chance."""
    cell, end, slope = whole.section, whole.end_section, _slope(whole)
    if slope > _VERY_STEEP:
        return 2
    phase = k * max(1, cell.height / cell.width)  # across the longer side
    hard = (
        slope > _STEEP,
        phase * whole.end_scale > 1.5,  # a mode reaches the neck
        phase > 8 and cell.septum_offset != 0,  # many modes share the corrections
        min(least_clearance(cell), least_clearance(end)) < 0.045,
        not 2 / 3 < (end.g / end.w) / (cell.g / cell.w) < 3 / 2,
        whole.centre_length < cell.width / 4,
    )
    return int(any(hard))


def _shift(coarse: Model, fine: Model, k: float) -> float:
    """The largest relative change in a frequency, up to a little past `k`."""
    count = max(model.squares.searchsorted((1.01 * k) ** 2) for model in (coarse, fine))
    if count > min(coarse.squares.size, fine.squares.size):
        return np.inf
    before, after = coarse.squares[:count], fine.squares[:count]
    return float((abs(after - before) / (2 * after + 1e-100)).max(initial=0))


def _change(coarse: Model, fine: Model, k: float) -> float:
    """The largest change in the reflection, but for what a tolerable shift of a resonance makes."""
    probes, step = np.linspace(0, k, 65)[1:], 1e-7
    before, after = (model.reflection(np.outer([1, 1 + step], probes)) for model in (coarse, fine))
    slope = np.maximum(*(abs(pair[1] - pair[0]) / step for pair in (before, after)))
    # The phase of a plain line turns by k times the way there and back.
    resonant = np.maximum(slope + 3 * probes * fine.line.elements.knots[0], 0)
    return float((abs(after[0] - before[0]) - FREQUENCY_TOLERANCE * resonant).max())
