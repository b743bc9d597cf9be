"""The usable band of the whole cell, and the septum that matches it best."""

from dataclasses import dataclass, replace
from math import pi

import numpy as np
from scipy import optimize, special

from tcell import line, modes
from tcell._base import mismatch
from tcell._base.checks import (
    Complexes,
    Floats,
    finite,
    non_negative,
    positive,
    require,
    single,
    warn_validity,
)
from tcell._base.constants import C0
from tcell._base.words import megahertz
from tcell._solvers.tapered.refine import highest_frequency, require_in_reach, wavenumbers
from tcell.cell import Cell, TaperedCell
from tcell.taper._ports import sweep
from tcell.taper._resonances import Resonance, resonances

# At a resonance that the ports load, a lossless cell reflects everything, whatever its septum.
_SHORT_OF_RESONANCE = 0.98


def _grid(whole: TaperedCell, low: float, high: float) -> Floats:
    """Frequencies close enough to catch the peaks of the ripple."""
    return np.linspace(low, high, 100 + int(20 * 2 * pi * (high - low) * whole.length / C0))


@dataclass(frozen=True)
class UsableBand:
    """The frequencies at which a whole cell can be trusted. `str` gives them in one sentence.

    Attributes
    ----------
    first_resonance
        The lowest, whether or not the ports load it: a device in the cell can excite any.
    vswr
        The limit that was asked for.
    match_limit
        In Hz, where the VSWR first passes that limit; None if it holds to the first resonance.
    worst_vswr
        From DC to the first resonance, or to 2% short of it if the ports load it.
    """

    first_resonance: Resonance
    vswr: float
    match_limit: float | None
    worst_vswr: float

    @property
    def top(self) -> float:
        """The upper end of the band in Hz."""
        return self.first_resonance.frequency if self.match_limit is None else self.match_limit

    def __str__(self) -> str:
        first, start = self.first_resonance, f"The cell is usable from DC to {megahertz(self.top)}"
        if self.match_limit is None:
            return (
                f"{start}, its first resonance, {first.name}, with a VSWR of at most "
                f"{self.worst_vswr:.2f}."
            )
        return (
            f"{start}, where its VSWR passes {self.vswr:g}; its first resonance, {first.name}, is "
            f"at {megahertz(first.frequency)}."
        )


Band = UsableBand  # its earlier name


def usable_band(
    whole: TaperedCell, vswr: float = 1.25, reference_impedance: float = 50.0
) -> UsableBand:
    """From DC to the first resonance, or to where the VSWR passes `vswr` if that comes first."""
    limit = single("vswr", finite("vswr", vswr))
    require("vswr", limit, limit > 1, "greater than 1")
    most = highest_frequency(whole)
    cutoff = modes.cutoffs(whole.section, count=1)[0].frequency
    below = float(modes.resonant_frequency(cutoff, whole.centre_length + whole.taper_length))
    while not (found := resonances(whole, min(below, most))):
        require_in_reach("the first resonance", below, below < most, f"under {most:.4g} Hz", "Hz")
        below *= 1.2
    first = found[0]

    frequency = _grid(whole, 0, first.frequency * (_SHORT_OF_RESONANCE if first.loaded else 1))
    reflection = abs(sweep(whole, frequency, reference_impedance)[0])
    allowed, match_limit = (limit - 1) / (limit + 1), None
    if (over := np.flatnonzero(reflection > allowed)).size:
        crossing = slice(max(over[0] - 1, 0), over[0] + 1)
        match_limit = float(np.interp(allowed, reflection[crossing], frequency[crossing]))
    return UsableBand(first, limit, match_limit, float(mismatch.vswr(reflection.max())))


@dataclass(frozen=True)
class Match:
    """A `cell` with its septum's two widths chosen, and its worst |S11| up to `below` Hz."""

    cell: TaperedCell
    reflection: float
    below: float

    @property
    def vswr(self) -> float:
        return float(mismatch.vswr(self.reflection))


def best_septum(
    whole: TaperedCell, below: float, reference_impedance: float = 50.0, *, above: float = 0.0
) -> Match:
    """The septum's widths, in the centre and at the small ends, that give the least worst |S11|.

    The band is from `above` to `below`, in Hz. All the rest of `whole` is kept. The search starts
    from sections of the reference impedance, and stays near them where the band leaves a choice.
    If a resonance that the ports load is in the band, a `ValidityWarning` says so, and the band
    ends 2% short of it.
    """
    high = single("below", positive("below", below, "Hz"))
    low = single("above", non_negative("above", above, "Hz"))
    require("above", low, low < high, f"less than below, {high:g} Hz", "Hz")
    ohms = single("reference_impedance", positive("reference_impedance", reference_impedance, "Ω"))
    wavenumbers(whole, "below", np.array(high))
    start = np.array([_matched(whole.section, ohms), _matched(whole.end_section, ohms)])

    def cell_of(logits: Floats) -> TaperedCell:
        centre, end = special.expit(logits) * [whole.section.width, whole.lead_length]
        section = replace(whole.section, septum_width=centre)
        return replace(whole, section=section, end_septum_width=end)

    for resonance in resonances(cell_of(start), high):
        if resonance.loaded and low < _SHORT_OF_RESONANCE * resonance.frequency:
            high = _SHORT_OF_RESONANCE * resonance.frequency
            warn_validity(
                f"no septum matches the cell at {resonance.name}, "
                f"{megahertz(resonance.frequency)}, so it is matched up to {megahertz(high)}"
            )
            break
    frequency = _grid(whole, low, high)

    def reflections(logits: Floats) -> Complexes:
        return sweep(cell_of(logits), frequency, ohms)[0]

    # S11 is nearly linear in the widths, so each step solves the linear problem within a radius.
    best, s11, radius = start, reflections(start), 0.5
    for _ in range(12):
        slopes = np.array([reflections(best + 0.02 * unit) - s11 for unit in np.eye(2)]) / 0.02
        move, promised = _minimax(s11, slopes, best, radius)
        if abs(s11).max() - promised < _WORTH_A_STEP:
            break
        if abs(tried := reflections(best + move)).max() < abs(s11).max():
            best, s11 = best + move, tried
        else:
            radius = abs(move).max() / 3
    return Match(cell_of(best), float(abs(s11).max()), high)


_WORTH_A_STEP = 1e-4
_WIDEST = 5.0  # of ln(w/g), either way


def _matched(cell: Cell, ohms: float) -> float:
    """ln(w/g) of the septum that gives a section this impedance, or comes nearest."""

    def excess(logit: float) -> float:
        return line.impedance(replace(cell, septum_width=cell.width * special.expit(logit))) - ohms

    for limit in (-_WIDEST, _WIDEST):
        if excess(limit) * limit > 0:
            return limit
    return float(optimize.brentq(excess, -_WIDEST, _WIDEST, xtol=1e-4))


def _minimax(s11: Complexes, slopes: Complexes, at: Floats, radius: float) -> tuple[Floats, float]:
    """The move that makes the largest |s11 + move · slopes| least, and that least value."""

    def worst(move: Floats) -> float:
        return float(abs(s11 + move @ slopes).max())

    low, high = np.maximum(-radius, -_WIDEST - at), np.minimum(radius, _WIDEST - at)
    result = optimize.minimize(
        lambda x: x[2] + 1e-3 * x[:2] @ x[:2],  # of moves that are as good, the shortest
        [0, 0, worst(np.zeros(2))],
        method="SLSQP",
        bounds=[*zip(low, high, strict=True), (0, None)],
        constraints={"type": "ineq", "fun": lambda x: x[2] - abs(s11 + x[:2] @ slopes)},
        tol=1e-9,
    )
    return result.x[:2], worst(result.x[:2])
