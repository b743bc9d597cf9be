"""How high in frequency a whole cell of any kind is good, by the best method that reaches it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from tcell import modes, taper
from tcell._base import mismatch
from tcell._base.checks import warn_validity, whole_number
from tcell.cell import Cell, TaperedCell
from tcell.design._band import open_band, quasi_static_limit

if TYPE_CHECKING:
    from tcell.design._spec import CellSpec

# The match is judged up to this share of the first resonance, where no septum can help.
_MATCHED_SHARE = 0.95
_SWEEP_POINTS = 301


@dataclass(frozen=True)
class Ringing:
    """One resonance, in Hz. `low`, `mean_length` and `high` are estimates, not bounds.

    They are (86) of NBSIR 76-841 with the overall, the mean and the centre length. `quality` is
    the Q from the ports' loading; None if they do not load it, or the tapers were not solved.
    """

    name: str
    frequency: float
    quality: float | None
    mode: modes.Mode
    low: float
    mean_length: float
    high: float


@dataclass(frozen=True)
class Outlook:
    """The usable band. `str` gives it in words, and says how it was found.

    Attributes
    ----------
    top
        Its upper end in Hz. For an open cell it is a rule of thumb for the onset of radiation.
    resonances
        The lowest ones. There are none for an open or a loaded cell.
    solved
        Whether the tapers were solved.
    """

    top: float
    resonances: tuple[Ringing, ...]
    solved: bool
    words: str

    def __str__(self) -> str:
        return self.words


@dataclass(frozen=True)
class Septum:
    """A cell with one choice of septum, and its worst VSWR in 50 Ω from DC to `below`."""

    spec: CellSpec
    vswr: float
    below: float


def outlook(spec: CellSpec, count: int) -> Outlook:
    count, cell, lengths = whole_number("count", count, 1, 40), spec.section, spec.lengths
    if not isinstance(cell, Cell):
        band = open_band(cell, length=lengths["centre_length"] + 2 * lengths["taper_length"])
        return Outlook(min(band.quasi_static, band.half_wave_width), (), False, str(band))
    lowest = modes.cutoffs(cell, count=count)
    single_mode = f"{lowest[0].frequency / 1e6:.4g} MHz"
    if cell.slabs:
        top = quasi_static_limit(cell)
        words = (
            f"With a dielectric, the impedance and field hold up to about {top / 1e6:.4g} MHz, and "
            f"a second mode, {lowest[0].name}, can travel above {single_mode}. The resonances lie "
            "above that cutoff; they are not solved for a loaded cell."
        )
        return Outlook(top, (), False, words)

    # Either the orders of the lowest mode or the first order of each mode would fill the list.
    cutoffs = [lowest[0].frequency, lowest[-1].frequency]
    enough = modes.resonant_frequency(cutoffs, sum(lengths.values()), [count, 1]).min()
    by_rule = modes.resonances(cell, below=1.001 * enough, **lengths)[:count]
    if (cause := spec.why_unsolved) is None:
        usable = taper.usable_band(spec.whole)
        found = _solved(spec.whole, usable.first_resonance, count, by_rule[-1].frequency)
        return Outlook(usable.top, found, True, str(usable))

    found = tuple(
        Ringing(r.name, r.frequency, None, r.mode, r.low, r.frequency, r.high) for r in by_rule
    )
    first = f"its first resonance, {found[0].name}, at {found[0].frequency / 1e6:.4g} MHz"
    if spec.taper_length == 0:
        words = f"Between flat ends the cell is usable from DC to {first}."
        return Outlook(found[0].frequency, found, False, f"{words} The match is not solved.")
    warn_validity(
        f"The resonances are only estimated by the mean-length rule, which can be a third too "
        f"high, because {cause}"
    )
    words = f"The cell is usable from DC to its first cutoff, {single_mode}. The mean-length rule"
    return Outlook(lowest[0].frequency, found, False, f"{words} puts {first}.")


def _solved(
    whole: TaperedCell, first: taper.Resonance, count: int, estimate: float
) -> tuple[Ringing, ...]:
    """The first is taken as given, so that every result quotes the same digits for it."""
    found, reach, below = [first], taper.highest_frequency(whole), estimate / 1.1
    while len(found) < count and below < reach:
        below = min(1.15 * below, reach)
        found[1:] = [one for one in taper.resonances(whole, below) if one.name != first.name]
    lengths = whole.centre_length + whole.taper_length * np.array([2, 1, 0])
    every = {
        mode.name: mode for mode in modes.cutoffs(whole.section, 1.1 * found[:count][-1].frequency)
    }
    listed = []
    for one in found[:count]:
        mode = every.get(one.mode_name) or modes.find(whole.section, one.mode_name)
        by_rule = modes.resonant_frequency(mode.frequency, lengths, one.order).tolist()
        quality = one.quality if one.loaded else None
        listed.append(Ringing(one.name, one.frequency, quality, mode, *by_rule))
    return tuple(listed)


def match(spec: CellSpec) -> Septum:
    return _matched(spec, _matched_band(spec.whole))


def septa(spec: CellSpec) -> dict[str, Septum]:
    cells = {"given": spec}
    plain = replace(spec, septum_width=None, impedance=50.0, end_septum_width=None)
    with suppress(ValueError):  # in some boxes no septum gives 50 Ω
        _ = plain.section
        cells["50 ohm"] = plain
    best, below = _best(cells.get("50 ohm", spec).whole)
    widths = best.section.septum_width, best.end_section.septum_width
    # Five figures are finer than any cut, and short enough to type.
    centre, end = (float(f"{width:.5g}") for width in widths)
    cells["best"] = replace(spec, septum_width=centre, end_septum_width=end)
    return {name: _matched(each, below) for name, each in cells.items()}


@lru_cache(maxsize=8)
def _best(whole: TaperedCell) -> tuple[TaperedCell, float]:
    below = _matched_band(whole)
    return taper.best_septum(whole, below).cell, below


def _matched_band(whole: TaperedCell) -> float:
    return _MATCHED_SHARE * taper.usable_band(whole).first_resonance.frequency


def _matched(spec: CellSpec, below: float) -> Septum:
    frequency = np.linspace(0, below, _SWEEP_POINTS)[1:]
    worst = abs(taper.sweep(spec.whole, frequency)[0]).max()
    return Septum(spec, float(mismatch.vswr(worst)), below)
