"""The septum and the feed that match an open cell best.

See "The best septum and feed" in docs/sheet-method.md.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from math import exp, log

import numpy as np

from tcell import line
from tcell._base.checks import Complexes, Floats
from tcell._base.worker import progress
from tcell._solvers.sheets.model import models
from tcell._solvers.sheets.refine import rounded_up
from tcell.cell import OpenCell, TaperedCell, as_cut, feed_of
from tcell.taper._minimax import corrected_descent, descend
from tcell.taper._ports import ripple_grid
from tcell.taper._sheets import require_solvable, two_port
from tcell.taper._termination import Ports
from tcell.taper._thickness import thin_cell, warn_if_thick

# The least, the first and the greatest of each number: a width over that of the first guess, the
# feed's width over the widest that fits, and the corner's place down the taper.
_WIDTH, _END_WIDTH = (0.5, 1.0, 2.0), (0.15, 1.0, 3.0)
_FEED, _PLACE = (0.1, 0.5, 0.97), (0.1, 0.3, 0.7)
_LEAST_GAIN = 1e-3  # in |S11|, that is worth a step
_QUICK_LEVEL = 1


def best_open_septum(
    whole: TaperedCell, low: float, high: float, ports: Ports, corner: bool
) -> tuple[TaperedCell, float]:
    """The cell and its worst |S11|, for `best_septum`.

    Each pass descends at the lowest level, corrected by that level's error where it starts.
    """
    if not isinstance(whole.section, OpenCell):
        raise ValueError(
            "whole must have no device if it is closed: choose the empty cell's septum, and then "
            "see what the device does with usable_band"
        )
    require_solvable(whole, "below", high)
    warn_if_thick(whole, high)
    cell_of, ranges = _family(whole, ports.ohms, corner)
    frequency, trials = ripple_grid(whole, low, high), count(1)

    def converged(at: Floats) -> Complexes:
        return two_port(cell_of(at), "below", high, with_field=False).sweep(frequency, *ports)[0]

    def one_pass(start: Floats, s11: Complexes) -> tuple[Floats, float]:
        top = rounded_up(whole, high)
        sizes = models(thin_cell(cell_of(start)), top, _QUICK_LEVEL)[0].sizes

        def quick(at: Floats) -> Complexes:
            progress(f"trial {next(trials)}")
            trial = models(thin_cell(cell_of(at)), top, _QUICK_LEVEL, sizes=sizes)[0]
            return trial.driven(frequency, *ports).s11

        return descend(quick, start, ranges[[0, 2]], s11, _LEAST_GAIN)

    best, s11 = corrected_descent(converged, one_pass, ranges[1], _LEAST_GAIN)
    return cell_of(best), float(abs(s11).max())


def _family(
    whole: TaperedCell, ohms: float, corner: bool
) -> tuple[Callable[[Floats], TaperedCell], Floats]:
    """The cell for some logarithms, and rows of their least, first and greatest values."""
    plain = replace(whole, end_septum_width=None, septum_corners=(), feed_width=None)
    centre = whole.section.septum_width if corner else _matched_width(whole.section, ohms)
    end = _matched_width(plain.end_section, ohms)
    least = 1.01 * whole.section.thickness  # the solver takes no septum narrower than it is thick

    def cell_of(numbers: Floats) -> TaperedCell:
        width, end_width, feed = np.exp(numbers[:3])
        cell = replace(plain, end_septum_width=as_cut(max(end_width * end, least)))
        if corner:
            place = as_cut(exp(numbers[3]))
            straight = (1 - place) * centre + place * end
            cell = replace(cell, septum_corners=[(place, as_cut(max(width * straight, least)))])
        else:
            septum = as_cut(max(width * centre, least))
            cell = replace(cell, section=replace(whole.section, septum_width=septum))
        return replace(cell, feed_width=as_cut(feed * feed_of(cell)[1]))

    ranges = [_WIDTH, _END_WIDTH, _FEED, _PLACE] if corner else [_WIDTH, _END_WIDTH, _FEED]
    return cell_of, np.array([[log(each) for each in row] for row in ranges]).T


def _matched_width(cell: OpenCell, ohms: float) -> float:
    """The septum that gives a section this impedance, or its own if none does."""
    sizes = {name: size for name, size in vars(cell).items() if name != "septum_width"}
    try:
        return line.open_septum_width(impedance=ohms, **sizes)
    except ValueError:
        return cell.septum_width
