"""The layout of a table as its user states it: "sheet 2, rows 6-90: -, Level (dBm), f (MHz)"."""

import re
from array import array
from dataclasses import dataclass, replace

from tcell.files._choices import SettingError, typed
from tcell.files._layout import (
    LINES_SEARCHED,
    Axis,
    Layout,
    find_layout,
    find_separator,
    is_content,
    split,
)

EXAMPLE = "rows 6-90: -, Level (dBm), Frequency (MHz)"
_PLACE = re.compile(
    r"\s*(?:sheet (?P<sheet>[1-9]\d{0,3})[\s,]*)?"
    r"(?:(?:row|line)s? (?P<first>[1-9]\d{0,8})(?: ?(?:-|–|to) ?(?P<last>\d{1,9})?)?)?"
    r"\s*(?::|$)",
    re.IGNORECASE,
)
# A comma within brackets, as in "S(2,1)", parts no labels.
_COMMA = re.compile(r",(?![^()]*\))")
_LONGEST = 2000


@dataclass(frozen=True)
class StatedLayout:
    """Sheets and rows are counted from 1. The label of a column that is left out is empty."""

    sheet: int | None = None
    first: int | None = None
    last: int | None = None
    labels: tuple[str, ...] = ()

    @classmethod
    def of(cls, text: str | None) -> "StatedLayout":
        if text is None:
            return cls()
        if not isinstance(text, str) or len(text) > _LONGEST:
            raise _misstated(f"is {text!r:.60}")
        place = _PLACE.match(text)
        if not place and re.match(r"(?i)\s*(sheet|rows?|lines?) [-\d]", text):
            raise _misstated(f"names its sheet or rows as {text.partition(':')[0]!r:.60}")
        sheet, first, last = (
            int(n) if n else None for n in (place.groups() if place else [""] * 3)
        )
        if first and last is not None and last < first:
            raise _misstated(f"ends at row {last}, before it begins")
        columns = text[place.end() if place else 0 :].strip()
        labels = [label.strip() for label in _COMMA.split(columns)] if columns else []
        labels = ["" if label == "-" else label for label in labels]
        if labels and sum(map(bool, labels)) < 2:
            raise _misstated("names fewer than two columns")
        return cls(sheet, first, last, tuple(labels))

    @property
    def is_of_table(self) -> bool:
        """Whether it says more than which sheet to read."""
        return bool(self.first or self.labels)

    def find(self, lines: list[str], axis: Axis) -> Layout | None:
        """The stated rows and labels. Whichever of them is not stated is found as usual."""
        if self.labels and not any(map(axis.heads, self.labels)):
            raise _misstated(f"names no column of {axis.quantity}")
        found = self._rows(lines, self.first) if self.first else None
        if not self.labels and found:
            # The line above the rows may be their header.
            usual = find_layout(lines, range(max(found.rows[0] - 1, 0), found.rows[-1] + 1), axis)
            return replace(found, labels=usual.labels if usual else [])
        if not (found := found or find_layout(lines, range(len(lines)), axis)):
            return None
        width = len(found.typical_row)
        numeric = tuple(index for index, label in enumerate(self.labels) if label)
        if numeric[-1] >= width:
            cause = f"names {numeric[-1] + 1} columns, but line {found.rows[0] + 1} has {width}"
            raise _misstated(cause)
        # One more column is allowed for, since a remark may follow only some rows.
        labels = [*self.labels, *[""] * (width + 1 - len(self.labels))]
        return replace(found, labels=labels, numeric=numeric, is_stated=True)

    def _rows(self, lines: list[str], first: int) -> Layout:
        count = len(lines) - (not lines[-1])
        if max(first, self.last or 0) > count:
            raise _misstated(f"names row {max(first, self.last or 0)}, but the file has {count}")
        span = range(first - 1, self.last or count)
        rows = array("i", (index for index in span if is_content(lines[index])))
        if not (found := find_separator(lines, rows)):
            raise _misstated(f"names rows from {first} on, which do not hold two numbers each")
        separator, numeric = found
        remarks = lines[max(0, rows[0] - LINES_SEARCHED) : rows[0]]
        return Layout(separator, [], rows, numeric, split(lines[rows[0]], separator), remarks)


def _misstated(fault: str) -> SettingError:
    return SettingError(f'{typed("layout")} {fault}; write it like "{EXAMPLE}"', "layout")
