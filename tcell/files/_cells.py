"""Cells as people type them: with a unit, as in "150 kHz", or as a range, as in "30-230"."""

import math
import re

from tcell.files import _units
from tcell.files._layout import LINES_SEARCHED, Axis, split
from tcell.files._numbers import is_number

_QUANTITY = r"([-+]?\d[\d.,]*) ?([^\W\d][\w/]*)??"
_CELL = re.compile(rf"{_QUANTITY}(?: ?(?:[-–—…]|to|\.\.\.) ?{_QUANTITY})?")
_UNIT_OR_RANGE = re.compile(r"[^\W\deE]|\d ?(?:[-–—…]|\.\.\.)")
_STARTS_WITH_DIGIT = re.compile(r'[\s"]*[-+]?\d')
# The number and the unit at either end of a range. A single value is both ends.
_Ends = list[tuple[str, str | None]]


class TypedCells:
    """Rewrites such rows among `lines` as plain numbers, with each range at its `end`, 0 or 1.

    `units` are those that the cells gave, by the index of their column.
    """

    def __init__(self, lines: list[str], axis: Axis, end: int | None) -> None:
        self.units: dict[int, str] = {}
        self.has_ranges = False
        self._axis, self._end = axis, end
        rows = [line[:1000] for line in lines[:LINES_SEARCHED] if _STARTS_WITH_DIGIT.match(line)]
        worded = [row for row in rows if _UNIT_OR_RANGE.search(row)]
        for separator in "\t;,|":
            if sum(self._is_typed(split(row, separator)) for row in worded) > len(rows) / 2:
                self._rewrite(lines, separator)
                break

    def _is_typed(self, cells: list[str]) -> bool:
        """Whether a row has two values, and cannot be read without its units or ranges."""
        values = [ends for cell in cells if (ends := self._ends(cell))]
        if len(values) < 2 or not (first := self._ends(cells[0])):
            return False
        is_axis_typed = first[0] != first[1] or first[0][1] in self._axis.units
        return is_axis_typed or sum(map(is_number, cells)) < 2

    def _ends(self, cell: str) -> _Ends | None:
        if is_number(cell):
            return [(cell, None)] * 2
        if not (match := _CELL.fullmatch(cell[:100])) or (match[3] and self._end is None):
            return None
        last = (match[3], match[4]) if match[3] else (match[1], match[2])
        ends = [(match[1], match[2] or last[1]), last]
        if any(unit and not _units.named(unit) for _, unit in ends):
            return None
        return [(number, unit and _units.named(unit)) for number, unit in ends]

    def _rewrite(self, lines: list[str], separator: str) -> None:
        first_units: dict[int, str | None] = {}
        for row, line in enumerate(lines):
            cells = split(line, separator) if _STARTS_WITH_DIGIT.match(line) else []
            if sum(self._ends(cell) is not None for cell in cells) < 2:
                continue
            for index, cell in enumerate(cells):
                if ends := self._ends(cell):
                    self.has_ranges |= ends[0] != ends[1]
                    cells[index], unit = _in_hertz(*ends[self._end or 0])
                    if first_units.setdefault(index, unit) != unit:
                        raise ValueError(
                            f"line {row + 1}, column {index + 1} has {cell!r}, but the rows above "
                            f"it have {first_units[index] or 'no unit'}"
                        )
            quoted = ('"' + cell.replace('"', '""') + '"' for cell in cells)
            lines[row] = separator.join(quoted)
        self.units = {index: unit for index, unit in first_units.items() if unit}


def _in_hertz(number: str, unit: str | None) -> tuple[str, str | None]:
    if unit not in _units.FREQUENCY:
        return number, unit
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", number):
        raise ValueError(f"the comma in {number} {unit} could mark decimals or thousands")
    return f"{number}e{round(math.log10(_units.FREQUENCY[unit]))}", "Hz"
