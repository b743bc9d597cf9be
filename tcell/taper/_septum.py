"""The septum that matches the whole cell best.

The two unknowns are ln(w/g), half the septum over the gap, in the centre and at the small end. Any
values of them make a septum that fits. See "The best septum" in docs/taper-method.md.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from tcell import line
from tcell._base import mismatch
from tcell._base.checks import (
    Complexes,
    Floats,
    non_negative,
    positive,
    require,
    single,
    warn_validity,
)
from tcell._base.words import megahertz
from tcell._solvers.tapered.reach import wavenumbers
from tcell.cell import Cell, TaperedCell
from tcell.taper._ports import SHORT_OF_RESONANCE, ripple_grid, sweep
from tcell.taper._resonances import resonances

_MOST_LOG_RATIO = 5.0  # either way
_NUDGE = 0.02  # of a log ratio, to find a derivative
_LEAST_GAIN = 1e-4  # in |S11|, that is worth a step
_MOST_STEPS = 12


@dataclass(frozen=True)
class Match:
    """The result of `best_septum`.

    Attributes
    ----------
    cell
        The `TaperedCell`, with its septum's two widths chosen.
    reflection
        Its worst |S11| in the band.
    below
        The top of the band that was matched, in Hz.
    """

    cell: TaperedCell
    reflection: float
    below: float

    @property
    def vswr(self) -> float:
        """The worst VSWR in the band."""
        return float(mismatch.vswr(self.reflection))


def best_septum(
    whole: TaperedCell, below: float, reference_impedance: float = 50.0, *, above: float = 0.0
) -> Match:
    """The septum's widths, in the centre and at the small ends, that give the least worst |S11|.

    The search starts from sections of the reference impedance and finds the nearest optimum. Where
    the band leaves a choice, it stays near those sections.

    Parameters
    ----------
    whole
        All of it but the septum's two widths is kept.
    below, above
        The top and the bottom of the band, in Hz. If a resonance that the ports load is in the
        band, a `ValidityWarning` says so, and the band ends 2% short of it.
    reference_impedance
        Of both ports, in ohms.

    Returns
    -------
    Match
        The new cell and its worst reflection.

    Examples
    --------
    >>> from tcell import Cell, TaperedCell, taper
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> whole = TaperedCell(section=cell, centre_length=0.5, taper_length=0.25)
    >>> match = taper.best_septum(whole, below=300e6)
    >>> print(f"{match.cell.section.septum_width:.2f} m, VSWR {match.vswr:.2f}")
    0.35 m, VSWR 1.09
    """
    high = single("below", positive("below", below, "Hz"))
    low = single("above", non_negative("above", above, "Hz"))
    require("above", low, low < high, f"less than below, {high:g} Hz", "Hz")
    ohms = single("reference_impedance", positive("reference_impedance", reference_impedance, "Ω"))
    wavenumbers(whole, "below", np.array(high))  # refuses what is out of reach
    start = np.array(
        [_matched_log_ratio(whole.section, ohms), _matched_log_ratio(whole.end_section, ohms)]
    )

    def cell_of(log_ratios: Floats) -> TaperedCell:
        centre, end = special.expit(log_ratios) * [whole.section.width, whole.lead_length]
        section = replace(whole.section, septum_width=centre)
        return replace(whole, section=section, end_septum_width=end, septum_corners=())

    for resonance in resonances(cell_of(start), high):
        if resonance.loaded and low < SHORT_OF_RESONANCE * resonance.frequency:
            high = SHORT_OF_RESONANCE * resonance.frequency
            warn_validity(
                f"no septum matches the cell at {resonance.name}, "
                f"{megahertz(resonance.frequency)}, so it is matched up to {megahertz(high)}"
            )
            break
    frequency = ripple_grid(whole, low, high)

    def reflections(log_ratios: Floats) -> Complexes:
        return sweep(cell_of(log_ratios), frequency, ohms)[0]

    # S11 is nearly linear in the widths, so each step solves the linear problem within a radius.
    best, s11, radius = start, reflections(start), 0.5
    for _ in range(_MOST_STEPS):
        nudged = np.array([reflections(best + _NUDGE * unit) for unit in np.eye(2)])
        slopes = np.divide(nudged - s11, _NUDGE)
        move, promised = _minimax(s11, slopes, best, radius)
        if abs(s11).max() - promised < _LEAST_GAIN:
            break
        tried = reflections(best + move)
        if abs(tried).max() < abs(s11).max():
            best, s11 = best + move, tried
        else:
            radius = abs(move).max() / 3
    return Match(cell_of(best), float(abs(s11).max()), high)


def _matched_log_ratio(cell: Cell, ohms: float) -> float:
    """ln(w/g) of the septum that gives a section this impedance, or comes nearest."""

    def excess(log_ratio: float) -> float:
        septum = cell.width * special.expit(log_ratio)
        return line.impedance(replace(cell, septum_width=septum)) - ohms

    for limit in (-_MOST_LOG_RATIO, _MOST_LOG_RATIO):
        if excess(limit) * limit > 0:  # too low at the narrowest, or too high at the widest
            return limit
    return float(optimize.brentq(excess, -_MOST_LOG_RATIO, _MOST_LOG_RATIO, xtol=1e-4))


def _minimax(s11: Complexes, slopes: Complexes, at: Floats, radius: float) -> tuple[Floats, float]:
    """The move that makes the largest |s11 + move · slopes| least, and that least value."""

    def worst(move: Floats) -> float:
        return float(abs(s11 + move @ slopes).max())

    low = np.maximum(-radius, -_MOST_LOG_RATIO - at)
    high = np.minimum(radius, _MOST_LOG_RATIO - at)
    # x holds the move, and a bound on every |S11|.
    result = optimize.minimize(
        lambda x: x[2] + 1e-3 * x[:2] @ x[:2],  # of moves that are as good, the shortest
        [0, 0, worst(np.zeros(2))],
        method="SLSQP",
        bounds=[*zip(low, high, strict=True), (0, None)],
        constraints={"type": "ineq", "fun": lambda x: x[2] - abs(s11 + x[:2] @ slopes)},
        tol=1e-9,
    )
    return result.x[:2], worst(result.x[:2])
