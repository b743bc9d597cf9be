"""The frequency column that sweeps and traces share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tcell._base.checks import Floats
from tcell.files import _units
from tcell.files._file_tables import FileTables
from tcell.files._layout import Axis
from tcell.files._table import Column

FREQUENCY = Axis(
    "frequency", r"f|fr[eé]q\w*|stimulus", _units.FREQUENCY, (0, _units.MOST_HERTZ, "0 and 10 THz")
)


@dataclass(frozen=True)
class Rising:
    """The distinct frequencies of a file. `order` sorts its rows, and `firsts` index the result."""

    frequency: Floats
    order: NDArray[np.intp]
    firsts: NDArray[np.intp]

    def first(self, values: NDArray[Any]) -> NDArray[Any]:
        return values[self.order[self.firsts]]

    def highest(self, values: Floats) -> Floats:
        return np.maximum.reduceat(values[self.order], self.firsts)

    def notes(self, kept: str) -> list[str]:
        repeats = self.order.size - self.firsts.size
        if not repeats:
            return []
        return [f"Bands meet or overlap in {repeats} of the rows; {kept} is kept."]


def rising(hertz: Floats, require: Callable[[NDArray[np.bool_], str], None]) -> Rising:
    """Sort a file's frequencies. One may repeat only where a band meets the next."""
    order = np.argsort(hertz, kind="stable")
    is_first = np.r_[True, np.diff(hertz[order]) > 0]
    if not is_first.all() and not _are_bands(hertz if hertz[0] < hertz[-1] else -hertz):
        is_new = np.zeros(hertz.size, bool)
        is_new[order[is_first]] = True
        require(
            is_new,
            "as an earlier row does; the file must hold one sweep, with no frequency rounded",
        )
    return Rising(hertz[order[is_first]], order, np.flatnonzero(is_first))


def read_rising(
    tables: FileTables,
    columns: Sequence[Column],
    frequency_unit: str | None,
    alternatives: Sequence[Column] = (),
) -> tuple[Rising, dict[Column, Floats]]:
    """The sorted frequencies of some columns, and their values in the order of the file."""
    hertz, numbers = tables.numbers(columns, "frequency_unit", frequency_unit, alternatives)
    return rising(hertz, columns[0].table.axis.require), numbers


def _are_bands(hertz: Floats) -> bool:
    """Whether the rows are a few rising runs, each beyond the last: not rounded or repeated."""
    starts = np.r_[0, np.flatnonzero(np.diff(hertz) <= 0) + 1]
    ends = np.r_[starts[1:], hertz.size] - 1
    advance = np.all(np.diff(hertz[starts]) > 0) and np.all(np.diff(hertz[ends]) > 0)
    return bool(advance and np.all(ends > starts) and starts.size <= max(2, hertz.size / 3))
