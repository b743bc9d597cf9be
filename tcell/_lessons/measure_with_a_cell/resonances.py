"""The dips of a sweep, and the resonances that name them."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from tcell import Cell, files, modes, sweep
from tcell._base.constants import C0
from tcell._base.words import megahertz
from tcell._lessons.measure_with_a_cell.job import Job
from tcell._lessons.measure_with_a_cell.parameters import number
from tcell._lessons.measure_with_a_cell.prediction import Prediction, predict
from tcell._lessons.measure_with_a_cell.results import Curve, Resonances
from tcell._lessons.measure_with_a_cell.sweeps import INSERTION_LOSS, RETURN_LOSS
from tcell.notebook import Table

_SHOWN_COLUMNS = [
    "Found (MHz)",
    "Depth (dB)",
    "Width (MHz)",
    "Likeliest mode",
    "Predicted (MHz)",
    "Remark",
]
# By the rule of NBSIR 76-841, which needs no solver. These are only exported.
_RULE_COLUMNS = ["Band from (MHz)", "Band to (MHz)", "Also possible"]
_MOST_ROWS_SHOWN = 14
_MOST_ALSO_POSSIBLE = 3


@dataclass(frozen=True)
class Search:
    """The `dips` that were found in a sweep, each with its name or a remark."""

    data: files.Sweep
    dips: list[sweep.Naming]
    prediction: Prediction

    @property
    def sharp(self) -> list[sweep.Naming]:
        """The dips that are not ripple."""
        return [each for each in self.dips if not each.dip.ripple]

    @property
    def ripple(self) -> list[sweep.Naming]:
        return [each for each in self.dips if each.dip.ripple]

    def __str__(self) -> str:
        sentences = ["No resonance stands clear of the noise."]
        if self.sharp:
            first = self.sharp[0]
            name = first.resonance.name if first.resonance else "without a clear name"
            sentences = [
                f"Resonances found: {len(self.sharp)}.",
                f"The first is at {megahertz(first.dip.frequency)}, {name}.",
            ]
        if self.ripple:
            sentences.append(f"Crests of ripple: {len(self.ripple)}.")
        if self.prediction.resonances:
            lowest = self.prediction.resonances[0]
            sentences.append(
                f"The lowest solved one is {lowest.name}, at {megahertz(lowest.frequency)}."
            )
        return " ".join([*sentences, self.prediction.remark]).strip()


def search(job: Job) -> Search:
    data = job.files.sweep()
    least_depth = number(job.values, "least_depth_db")
    tolerance = number(job.values, "tolerance_percent") / 100
    dips = sweep.find_resonances(data.frequency, data.reflection, data.transmission, least_depth)
    prediction = predict(job, data)
    named = sweep.name_dips(dips, prediction.resonances, prediction.end, tolerance)
    return Search(data, named, prediction)


def picture(job: Job) -> Resonances:
    found = search(job)
    frequency, solved = found.data.frequency, found.prediction.resonances
    quantity = RETURN_LOSS if found.data.transmission is None else INSERTION_LOSS
    wave = quantity.wave_in(found.data)
    assert wave is not None  # a reader refuses a sweep that has neither
    loss = quantity.of(wave)

    def on_the_curve(label: str, dips: list[sweep.Naming]) -> Curve:
        at = np.array([each.dip.frequency for each in dips])
        return Curve(label, at, np.interp(at, frequency, loss))

    end = found.prediction.end
    return Resonances(
        loss=Curve(quantity.name, frequency, loss),
        dips=on_the_curve("resonance found", found.sharp),
        names=[each.resonance.name if each.resonance else "?" for each in found.sharp],
        ripple=on_the_curve("ripple", found.ripple),
        solved=[each for each in solved if frequency[0] <= each.frequency <= frequency[-1]],
        solved_to=end if solved and end < frequency[-1] else None,
        caption=str(found),
        simulated=found.data.simulated,
    )


def table(job: Job) -> Table:
    found = search(job)
    by_rule = _resonances_by_rule(job, found)
    rows = [[*_solved_cells(each), *_rule_cells(each, by_rule)] for each in found.dips]
    numbers = pd.DataFrame(rows, columns=[*_SHOWN_COLUMNS, *_RULE_COLUMNS])
    ripple_last = sorted(range(len(rows)), key=lambda row: found.dips[row].dip.ripple)
    shown = numbers.loc[sorted(ripple_last[:_MOST_ROWS_SHOWN]), _SHOWN_COLUMNS]
    caption = str(found)
    if len(shown) < len(numbers):
        caption += f" The export lists all {len(numbers)} dips."
    formats = dict.fromkeys(_SHOWN_COLUMNS, ".1f")
    return Table(numbers, caption, formats=formats, shown=shown, simulated=found.data.simulated)


def _solved_cells(named: sweep.Naming) -> list[Any]:
    dip, resonance = named.dip, named.resonance
    mode = [resonance.name, resonance.frequency / 1e6] if resonance else ["no match", None]
    return [dip.frequency / 1e6, dip.depth, dip.width / 1e6, *mode, named.remark or None]


def _rule_cells(named: sweep.Naming, by_rule: "_Rule") -> list[Any]:
    """The band of the dip's likeliest mode, and the other modes whose bands hold the dip."""
    if named.dip.frequency > by_rule.reach:
        return [None, None, None]
    name = named.resonance.name if named.resonance else None
    own = next((each for each in by_rule.resonances if each.name == name), None)
    band = [own.low / 1e6, own.high / 1e6] if own else [None, None]
    others = [each.name for each in named.dip.candidates(by_rule.resonances) if each is not own]
    if len(others) > _MOST_ALSO_POSSIBLE:
        others[_MOST_ALSO_POSSIBLE:] = ["…"]
    return [*band, ", ".join(others) or None]


@dataclass(frozen=True)
class _Rule:
    """The `resonances` by the report's rule, for dips up to `reach` Hz."""

    resonances: list[modes.Resonance]
    reach: float


def _resonances_by_rule(job: Job, found: Search) -> _Rule:
    """The rule holds only in a closed cell that is filled with air."""
    spec = job.cell.spec
    if not (found.sharp and spec and isinstance(spec.section, Cell)) or spec.section.slabs:
        return _Rule([], 0.0)
    return _rule(spec.section, found.data.frequency[-1], **spec.lengths)


@lru_cache(maxsize=8)
def _rule(cell: Cell, sweep_end: float, centre_length: float, taper_length: float) -> _Rule:
    # Beyond two wavelengths across the cell, the bands are too many to tell apart.
    reach = min(sweep_end, 2 * C0 / max(cell.width, cell.height))
    resonances = modes.resonances(
        cell, centre_length=centre_length, taper_length=taper_length, below=1.02 * reach
    )
    return _Rule(resonances, reach)
