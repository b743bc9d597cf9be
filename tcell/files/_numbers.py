"""Numbers as they are written around the world."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

SPREADSHEET_ERROR = re.compile(r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)")
_NUMBER = re.compile(r"[+-]?(\d+([.,' ]\d{3})*([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_ONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([.' ]\d{3})+(,\d*)?"),
}
_TWO_POINTS = re.compile(r"\..*\.")
_OTHER = {".": ",", ",": "."}
_LONGEST = 100


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number in some convention."""
    return len(cell) < _LONGEST and _NUMBER.fullmatch(cell) is not None


def has_thousands_comma(cell: str) -> bool:
    return "," in cell and _GROUPED["."].fullmatch(cell) is not None


def decimal_mark(columns: Sequence[Sequence[str]], semicolons: bool) -> str | None:
    """The decimal mark of these columns of numbers, or None if every comma could mark thousands."""
    cells = [cell for column in columns for cell in column]
    if "," not in (text := "\n".join(cells)):
        return "," if _TWO_POINTS.search(text) else "."
    votes = {".": 0, ",": 0}
    for cell in cells:
        marks = re.findall("[.,]", cell)
        if marks and not _ONE_GROUP.fullmatch(cell):
            votes[marks[-1] if marks.count(marks[-1]) == 1 else _OTHER[marks[-1]]] += 1
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    # Semicolons are used because the comma is taken, and no reading runs to thousands throughout.
    return "," if semicolons and all("," in "".join(column) for column in columns) else None


def thousands_mark(cells: Sequence[str], decimal: str) -> str | None:
    """The mark in a column such as 30, 100, 1.000, which rises only if that marks thousands.

    A column that falls throughout is left alone, if its mark is the file's `decimal` one.
    """
    for mark in ".,":
        marked = [cell for cell in cells if mark in cell]
        if not marked or not all(map(_ONE_GROUP.fullmatch, marked)):
            continue
        with suppress(ValueError):
            as_thousands = [float(cell.replace(mark, "").replace(",", ".")) for cell in cells]
            as_decimals = [float(cell.replace(",", ".")) for cell in cells]
            ordered = sorted(as_decimals)
            is_ordered = as_decimals == ordered or (
                mark == decimal and as_decimals == ordered[::-1]
            )
            if as_thousands == sorted(as_thousands) and not is_ordered:
                return mark
    return None


@dataclass(frozen=True)
class Notation:
    """How one column writes its numbers."""

    decimal: str
    groups_thousands: bool = False

    @classmethod
    def of(cls, cells: Sequence[str], decimal: str) -> "Notation":
        grouped = (cell for cell in cells if _GROUPED[decimal].fullmatch(cell))
        return cls(decimal, any(not _ONE_GROUP.fullmatch(cell) for cell in grouped))

    def value(self, cell: str) -> float:
        """The finite number in a cell. The message of a ValueError continues "line 3 ..."."""
        other = _OTHER[self.decimal]
        if not cell:
            raise ValueError("is empty; fill it in or delete the row")
        plain = cell
        if self.groups_thousands and _GROUPED[self.decimal].fullmatch(cell):
            plain = re.sub(f"[{other}' ]", "", cell)
        if other in plain and is_number(plain):
            raise ValueError(
                f"has {cell!r}, but the decimal mark of this file is {self.decimal!r}; "
                "use one decimal mark and no thousands separators"
            )
        try:
            number = float(plain.replace(self.decimal, "."))
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or "_" in cell:
            raise ValueError(f"has {cell[:40]!r}, which is not a finite number")
        return number
