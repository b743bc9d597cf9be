"""The septum that matches the whole cell best.

A width is searched for as ln(w/g), half the septum over the gap, so that any value makes a septum
that fits. See "The best septum" in docs/taper-method.md.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import exp, log
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from tcell import line
from tcell._base import mismatch
from tcell._base.checks import (
    Complexes,
    Floats,
    non_negative,
    one_of,
    positive,
    require,
    single,
    warn_validity,
)
from tcell._base.words import megahertz
from tcell._solvers.tapered.nearby import Nearby
from tcell._solvers.tapered.reach import wavenumbers
from tcell._solvers.tapered.refine import first_level
from tcell.cell import Cell, TaperedCell, as_cut
from tcell.taper._minimax import corrected_descent, descend
from tcell.taper._open_septum import best_open_septum
from tcell.taper._ports import SHORT_OF_RESONANCE, Ports, ripple_grid, sweep
from tcell.taper._resonances import loaded_resonances
from tcell.taper._sheets import needs_sheets

_MOST_LOG_RATIO = 5.0  # either way
_RATIO_BOUNDS = np.outer([-1, 1], [_MOST_LOG_RATIO] * 2)  # for two widths
# The corner's distance from the shoulder, over the box's width. Nearer than the least, the edge is
# so steep that the solver converges slowly, for a gain that is within its tolerance.
_NEAREST_CORNER, _FIRST_CORNER = 0.04, 0.05
_LAST_PLACE = 0.7  # of the way down the taper
_FAR = 1.0  # for one of a family's numbers to move in a pass


@dataclass(frozen=True)
class Match:
    """The result of `best_septum`.

    Attributes
    ----------
    cell
        The `TaperedCell`, with the septum that was chosen.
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


class _Family(NamedTuple):
    """Septa that are told apart by a few numbers: where those start, and their bounds as rows.

    `shaped` gives the cell for some numbers, with a function applied to each size that they set.
    A gain in |S11| under `least_gain` is not worth a step.
    """

    shaped: Callable[[Floats, Callable[[float], float]], TaperedCell]
    start: Floats
    bounds: Floats
    least_gain: float

    def cell_of(self, numbers: Floats) -> TaperedCell:
        """Not rounded, since that would put noise into a descent's slopes."""
        return self.shaped(numbers, float)

    def to_cut(self, numbers: Floats) -> TaperedCell:
        return self.shaped(numbers, as_cut)


def best_septum(
    whole: TaperedCell,
    below: float,
    reference_impedance: float = 50.0,
    *,
    above: float = 0.0,
    corner: bool = False,
    port_capacitance: float = 0.0,
) -> Match:
    """The septum that gives the least worst |S11|, with straight edges or with one corner.

    The search starts from sections of the reference impedance and finds the nearest optimum. Where
    the band leaves a choice, it stays near its start. In an open cell it chooses `feed_width` too,
    and keeps `feed_gap` and any device. A closed cell with a device is refused.

    Parameters
    ----------
    whole
        Its box and its sheet are kept. Its septum's corners and width at the small end are not.
    below, above
        The top and the bottom of the band, in Hz. If a resonance that the ports load is in the
        band, a `ValidityWarning` says so, and the band ends 2% short of it.
    reference_impedance
        Of both ports, in ohms.
    corner
        If false, the edges are straight, and the widths in the centre and at the small end are
        chosen. If true, the width in the centre is kept, so give it the reference impedance. One
        corner's place and width are then chosen, and the width at the small end.
    port_capacitance
        In farads, across each port: the stray capacitance of a connector's joint.

    Returns
    -------
    Match
        The new cell, whose chosen sizes have five figures, and its worst reflection.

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
    ports = Ports.checked(reference_impedance, port_capacitance)
    one_of("corner", corner, (False, True))
    if needs_sheets(whole):
        return Match(*best_open_septum(whole, low, high, ports, corner), high)
    k = float(wavenumbers(whole, "below", np.array(high)))
    straight = replace(whole, septum_corners=())
    family = (_with_corner if corner else _with_straight_edges)(straight, ports.ohms)

    for resonance in loaded_resonances(family.cell_of(family.start), k):
        if low < SHORT_OF_RESONANCE * resonance.frequency:
            high = SHORT_OF_RESONANCE * resonance.frequency
            warn_validity(
                f"no septum matches the cell at {resonance.name}, "
                f"{megahertz(resonance.frequency)}, so it is matched up to {megahertz(high)}"
            )
            break
    best, s11 = _search(family, ripple_grid(whole, low, high), ports)
    if (reflection := float(abs(s11).max())) >= 1:
        raise ValueError(
            f"with a reference_impedance of {ports.ohms:g} Ω and a port_capacitance of "
            f"{ports.farads:g} F, every septum reflects everything"
        )
    return Match(family.to_cut(best), reflection, high)


def _search(family: _Family, frequency: Floats, ports: Ports) -> tuple[Floats, Complexes]:
    """The best member, and its converged S11.

    Each pass descends on quick answers, which are corrected by their error where it starts.
    """

    def swept(cell: TaperedCell) -> Complexes:
        return sweep(cell, frequency, ports.ohms, port_capacitance=ports.farads)[0]

    def converged(at: Floats) -> Complexes:
        return swept(family.to_cut(at))

    def one_pass(start: Floats, s11: Complexes | None) -> tuple[Floats, float]:
        cell = family.cell_of(start)
        nearby = Nearby(cell, wavenumbers(cell, "below", frequency))

        def quick(at: Floats) -> Complexes:
            return ports.scattering(frequency, nearby.impedances(family.cell_of(at)))[0]

        return descend(quick, start, family.bounds, s11, family.least_gain)

    first = family.cell_of(family.start)
    is_easy = first_level(first, wavenumbers(first, "below", frequency).max()) == 0
    if is_easy and not first.septum_corners:
        # Such a cell converges about as fast as a quick answer comes.
        best, _ = descend(
            lambda at: swept(family.cell_of(at)),
            family.start,
            family.bounds,
            None,
            family.least_gain,
        )
        return best, converged(best)

    best, _ = one_pass(family.start, None)
    if abs(best - family.start).max() > _FAR:  # the first basis was a poor one for this cell
        best, _ = one_pass(best, None)
    return corrected_descent(converged, one_pass, best, family.least_gain)


def _with_straight_edges(whole: TaperedCell, ohms: float) -> _Family:
    """The numbers are ln(w/g) in the centre and at the small end."""

    def shaped(numbers: Floats, tidy: Callable[[float], float]) -> TaperedCell:
        centre, end = map(tidy, special.expit(numbers) * [whole.section.width, whole.lead_length])
        section = replace(whole.section, septum_width=centre)
        return replace(whole, section=section, end_septum_width=end)

    start = [_matched_log_ratio(cell, ohms) for cell in (whole.section, whole.end_section)]
    return _Family(shaped, np.array(start), _RATIO_BOUNDS, least_gain=1e-4)


def _with_corner(whole: TaperedCell, ohms: float) -> _Family:
    """The numbers are ln(w/g) at the corner and at the small end, and ln of the corner's place."""

    def section_at(place: float) -> Cell:
        return whole.section_at(whole.centre_length / 2 + place * whole.taper_length)

    def shaped(numbers: Floats, tidy: Callable[[float], float]) -> TaperedCell:
        place = tidy(exp(numbers[2]))
        boxes = [section_at(place).width, whole.lead_length]
        corner, end = map(tidy, special.expit(numbers[:2]) * boxes)
        return replace(whole, end_septum_width=end, septum_corners=[(place, corner)])

    distances = np.array([_NEAREST_CORNER, _FIRST_CORNER]) * whole.section.width
    nearest, place = np.minimum(distances / whole.taper_length, _LAST_PLACE)
    ratios = [_matched_log_ratio(cell, ohms) for cell in (section_at(place), whole.end_section)]
    bounds = np.column_stack([_RATIO_BOUNDS, np.log([nearest, _LAST_PLACE])])
    return _Family(shaped, np.array([*ratios, log(place)]), bounds, least_gain=4e-4)


def _matched_log_ratio(cell: Cell, ohms: float) -> float:
    """ln(w/g) of the septum that gives a section this impedance, or comes nearest."""

    def excess(log_ratio: float) -> float:
        septum = cell.width * special.expit(log_ratio)
        return line.impedance(replace(cell, septum_width=septum)) - ohms

    for limit in (-_MOST_LOG_RATIO, _MOST_LOG_RATIO):
        if excess(limit) * limit > 0:  # too low at the narrowest, or too high at the widest
            return limit
    return float(optimize.brentq(excess, -_MOST_LOG_RATIO, _MOST_LOG_RATIO, xtol=1e-4))
