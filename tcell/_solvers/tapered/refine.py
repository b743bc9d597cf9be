"""Refinement: finer and finer models, until two in a row agree.

See "Refinement" in docs/taper-method.md.
"""

from itertools import pairwise
from math import ceil, log2

import numpy as np

from tcell._base.checks import warn_validity
from tcell._solvers.tapered.axis import least_clearance
from tcell._solvers.tapered.model import Level, Model, models
from tcell._solvers.tapered.reach import STEEP, hertz_per_wavenumber, slope
from tcell.cell import TaperedCell, outline

FREQUENCY_TOLERANCE = 1e-3
REFLECTION_TOLERANCE = 3e-3
# A level's error is taken as this share of its change from the level before. The share is
# empirical, with a margin: it is seldom more than 0.4.
_ERROR_PER_CHANGE = 2 / 3
LEVELS = [
    Level(fineness=0, pool=7, corrections=4, degree=2, steps=2),
    Level(fineness=0, pool=7, corrections=7, degree=3, steps=3),
    Level(fineness=1, pool=20, corrections=12, degree=4, steps=4),
    Level(fineness=1, pool=20, corrections=20, degree=5, steps=4),
    Level(fineness=2, pool=32, corrections=32, degree=5, steps=5),
    Level(fineness=3, pool=48, corrections=48, degree=6, steps=5),
]

# A corner in the septum shears the map, which asks more of the basis and less of the elements.
CORNER_LEVELS = [
    *LEVELS[:2],
    Level(fineness=1, pool=20, corrections=12, degree=3, steps=3),
    Level(fineness=1, pool=20, corrections=20, degree=4, steps=4),
    Level(fineness=1, pool=60, corrections=20, degree=4, steps=4, pilot=46),
    Level(fineness=1, pool=60, corrections=26, degree=5, steps=4, pilot=60),
    Level(fineness=3, pool=72, corrections=36, degree=6, steps=5, pilot=72),
]

# The thresholds of `first_level`, besides STEEP. All are empirical: each has a physical reason,
# but none has a derived value.
_VERY_STEEP = 1.9
_PHASE_AT_OPEN_NECK = 1.5  # radians across the small end; the empty box's first cutoff is at π
_PHASE_OF_MANY_MODES = 8  # radians across the centre
_NARROW_CLEARANCE = 0.045  # of the width
_OUT_OF_PROPORTION = 3 / 2  # the factor by which g/w changes down the taper, either way
_SHORT_CENTRE = 1 / 4  # of the width


def converged(
    whole: TaperedCell, walls: str, k: float, driven: bool, least_level: int = 0
) -> tuple[Model, Model]:
    """Models whose eigenvalues up to `k`, and reflections if `driven`, have stopped changing.

    The first has a magnetic wall in the middle of the cell, and the second an electric one.
    """
    levels = ladder(whole, k, least_level)
    if driven:
        # The phase of a wave builds up along the cell, so a reflection asks more of the elements.
        levels = [each._replace(degree=each.degree + 1, steps=each.steps + 1) for each in levels]
    top = rounded_up(k)
    for coarse, fine in pairwise(models(whole, walls, top, level) for level in levels):
        pairs = list(zip(coarse, fine, strict=True))
        frequency_error = _ERROR_PER_CHANGE * max(_frequency_change(*pair, k) for pair in pairs)
        s_error = 0.0
        if driven:  # S11 and S21 are half the sum and the difference of the two reflections
            s_error = _ERROR_PER_CHANGE * sum(_reflection_change(*pair, k) for pair in pairs) / 2
        if frequency_error <= FREQUENCY_TOLERANCE and s_error <= REFLECTION_TOLERANCE:
            return fine

    message = (
        f"the whole cell is short of its tolerance below {k * hertz_per_wavenumber(whole):.4g} Hz: "
        f"frequencies may be off by {frequency_error:.2%} against {FREQUENCY_TOLERANCE:.1%}"
    )
    if driven:
        message += f", and S-parameters by {s_error:.2g} against {REFLECTION_TOLERANCE:g}"
    warn_validity(message)
    return fine


def ladder(whole: TaperedCell, k: float, least_level: int = 0) -> list[Level]:
    """The levels to try, in their order."""
    first = max(least_level, first_level(whole, k))
    if not whole.septum_corners:
        return LEVELS[first:]
    if slope(whole) > _VERY_STEEP:  # these never settle with the smaller pool
        return [level for level in CORNER_LEVELS if level.pilot]
    return CORNER_LEVELS[first:]


def rounded_up(k: float) -> float:
    """To an eighth of an octave, and at least 2, so that similar requests share their models."""
    return 2 ** (ceil(8 * log2(max(k, 2))) / 8)


def first_level(whole: TaperedCell, k: float) -> int:
    """The index in LEVELS at which refinement starts. When it stops is not decided here.

    The two lowest levels share their mesh and their pool of corrections, so in a hard cell they
    can agree while both are wrong. Starting higher than needed costs only time.
    """
    if slope(whole) > _VERY_STEEP:
        return 2
    cell, sections = whole.section, [section for _, section in outline(whole)]
    phase = k * max(1, cell.height / cell.width)  # across the longer side
    gaps = [section.g / section.w for section in sections]
    is_hard = (
        # The terms that couple the modes grow with the slope and its square.
        slope(whole) > STEEP
        # A higher mode reaches the kink at the neck, which fineness 0 does not resolve.
        or phase * whole.end_scale > _PHASE_AT_OPEN_NECK
        # With one symmetry fewer, twice as many modes share the corrections.
        or (phase > _PHASE_OF_MANY_MODES and cell.septum_offset != 0)
        # The field crowds into a small part of the section.
        or min(map(least_clearance, sections)) < _NARROW_CLEARANCE
        # The centre's fields are a poor basis for the sections down the taper.
        or max(gaps) >= _OUT_OF_PROPORTION * min(gaps)
        # What one shoulder excites has not died away at the other.
        or whole.centre_length < _SHORT_CENTRE * cell.width
    )
    return 1 if is_hard else 0


def _frequency_change(coarse: Model, fine: Model, k: float) -> float:
    """The largest relative change in a frequency, up to a little past `k`."""
    count = max(model.squares.searchsorted((1.01 * k) ** 2) for model in (coarse, fine))
    if count > min(coarse.squares.size, fine.squares.size):
        return np.inf
    before, after = coarse.squares[:count], fine.squares[:count]
    return float((abs(after - before) / (2 * after + 1e-100)).max(initial=0))


def _reflection_change(coarse: Model, fine: Model, k: float) -> float:
    """The largest change in the reflection, but for what a tolerable shift of a resonance makes."""
    probes, step = np.linspace(0, k, 65)[1:], 1e-7
    nudged = np.outer([1, 1 + step], probes)
    before, after = coarse.reflection(nudged), fine.reflection(nudged)
    # This is k |dΓ/dk|. A plain line has 2k times its length; beyond 3k times, a resonance is near.
    steepness = np.maximum(abs(before[1] - before[0]), abs(after[1] - after[0])) / step
    resonant = np.maximum(steepness - 3 * probes * fine.axial.length, 0)
    return float((abs(after[0] - before[0]) - FREQUENCY_TOLERANCE * resonant).max())
