"""What the solver can reach, and refinement until two levels agree."""

from math import ceil, log2, pi, sqrt

import numpy as np

from tcell._checks import Floats, require, warn_validity
from tcell._constants import C0
from tcell._tapered_cell import TaperedCell
from tcell.taper._axis import least_clearance
from tcell.taper._model import LEVELS, Model, models

FREQUENCY_TOLERANCE = 1e-3
REFLECTION_TOLERANCE = 3e-3
_MOST_RESONANCES = 200
_LEAST_CLEARANCE = 1e-3


def hertz_per_wavenumber(whole: TaperedCell) -> float:
    """The frequency at which k times the width is one."""
    return C0 / (2 * pi * whole.section.width)


def highest_frequency(whole: TaperedCell) -> float:
    """The highest frequency in Hz that the solver takes on: about the cell's 200th resonance.

    Like every function here, it raises a ValueError if the cell's shape is beyond the solver.
    """
    _require_in_reach(whole)
    cell, s = whole.section, whole.end_scale
    side, ends = max(cell.width, cell.height), 2 * whole.lead_length
    # Weyl's law in three dimensions, and in two and one for cells that are flat or short.
    volume = whole.centre_length + 2 * whole.taper_length * (1 + s + s * s) / 3 + ends * s * s
    area = whole.centre_length + whole.taper_length * (1 + s) + ends * s
    by_volume = (3 * pi**2 * _MOST_RESONANCES / (volume * cell.width * cell.height)) ** (1 / 3)
    by_area = sqrt(2 * pi * _MOST_RESONANCES / (area * side))
    return C0 / (2 * pi) * min(by_volume, by_area, 25 / side)


def _require_in_reach(whole: TaperedCell) -> None:
    if not isinstance(whole, TaperedCell):
        raise ValueError(f"the cell must be a tcell.TaperedCell, but it is {whole!r:.60}")
    width = whole.section.width
    for name, value, least, most in (
        ("height", whole.section.height, 0.05, 5),
        ("centre_length", whole.centre_length, 0.01, 10),
        ("taper_length", whole.taper_length, 0.1, 5),
    ):
        allowed = f"from {least:g} to {most:g} widths, {least * width:g} to {most * width:g} m"
        holds = least * (1 - 1e-9) <= value / width <= most * (1 + 1e-9)
        require(name, value, holds, f"{allowed}, to solve the whole cell", "m")
    scale = whole.end_scale
    require("end_scale", scale, scale > 0.02 * (1 - 1e-9), "at least 0.02 to solve the whole cell")
    for where, cell in (("centre", whole.section), ("small end", whole.end_section)):
        require(
            f"the least of the {where}'s gap, clear heights and half its septum",
            least_clearance(cell) * cell.width,
            least_clearance(cell) >= _LEAST_CLEARANCE,
            f"at least {_LEAST_CLEARANCE * cell.width:g} m to solve the whole cell",
            "m",
        )


def wavenumbers(whole: TaperedCell, name: str, frequency: Floats) -> Floats:
    """k times the width, for frequencies that the solver can reach."""
    most = highest_frequency(whole)
    allowed = f"at most {most:.4g} Hz, the highest at which this whole cell is solved"
    require(name, frequency, frequency <= most, allowed, "Hz")
    return np.maximum(frequency / hertz_per_wavenumber(whole), 1e-12)


def rung(k: float) -> float:
    """The next of a ladder of wavenumbers, so that similar requests share their solutions."""
    return 2 ** (ceil(4 * log2(max(k, 2))) / 4)


def converged(
    whole: TaperedCell, walls: str, k: float, driven: bool, first: int = 0
) -> tuple[Model, Model]:
    """Models whose eigenvalues up to `k`, and reflections if `driven`, have stopped changing."""
    coarse = models(whole, walls, rung(k), LEVELS[first])
    for level in LEVELS[first + 1 :]:
        fine = models(whole, walls, rung(k), level)
        pairs = list(zip(coarse, fine, strict=True))
        shift = max(_shift(*pair, k) for pair in pairs)
        change = sum(_change(*pair, k) for pair in pairs) / 2 if driven else 0
        if shift <= FREQUENCY_TOLERANCE and change <= REFLECTION_TOLERANCE:
            return fine
        coarse = fine
    reflections = f", and S-parameters by {change:.2g} against {REFLECTION_TOLERANCE:g}" * driven
    warn_validity(
        f"the whole cell is short of its tolerance below {k * hertz_per_wavenumber(whole):.4g} Hz: "
        f"the last refinement moved frequencies by {shift:.2%} against "
        f"{FREQUENCY_TOLERANCE:.1%}{reflections}"
    )
    return fine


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
