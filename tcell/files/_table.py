"""One block of rows: columns of numbers with their names and units."""

import re
from array import array
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import Floats
from tcell._base.decibels import from_decibels
from tcell.files import _units
from tcell.files._account import ask_later, infer, record, source
from tcell.files._choices import SettingError, typed
from tcell.files._layout import Axis, Layout, split
from tcell.files._numbers import Notation, decimal_mark, is_number, thousands_mark
from tcell.files._remarks import Settings, detector_named

DECIMAL_MARKS = {".": "decimal points", ",": "decimal commas"}
MOST_DECIBELS = 1000
_ROWS_SAMPLED = 2000
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_COUNTER = re.compile(r"|no|nr|n|i|id|index|point|row|sample|unnamed 0")


@dataclass(frozen=True)
class Column:
    """`label` is the header as written; `name` is its lower-case words without the unit.

    `index` is the place in its table. `number` counts from 1 through all tables of a file.
    """

    number: int
    index: int = field(compare=False)
    label: str = field(compare=False)
    name: str = field(compare=False)
    unit: str | None = field(compare=False)
    table: "Table" = field(compare=False, repr=False)

    def __str__(self) -> str:
        return f"column {self.number}" + (f" ({self.label[:40]!r})" if self.label else "")

    @property
    def meaning(self) -> str:
        """Words by which a user can tell this column from the others."""
        settings = self.table.settings
        words = [self._heading, settings.parameter, self.label[:60]]
        if not detector_named(self.name) and len(self.table.columns) == 1:
            words.append(settings.detector)
        if not _units.split_label(self.label)[1] and len(units := self.stated_units) == 1:
            words.append(f"({units[0]})")
        meaning = " ".join(filter(None, words))
        return meaning if self.label or settings.title else f"{self.first_value} {meaning}".strip()

    @property
    def title(self) -> str | None:
        """The file's own name for what the column holds."""
        return " ".join(filter(None, [self._heading, self.label[:60]])) or None

    @property
    def _heading(self) -> str | None:
        title = self.table.settings.title
        return None if self.label.startswith(title or "") else title

    @property
    def first_value(self) -> str:
        cell = _at(self.table.layout.typical_row, self.index)
        return f"the values that begin {cell[:20]}"

    @property
    def stated_units(self) -> list[str]:
        """Its own unit, or else those in the settings that could be meant for it."""
        if self.unit:
            return [self.unit]
        table = self.table
        is_axis = self == table.axis
        return [unit for unit in table.settings.units if (unit in table.scales) == is_axis]

    def unit_among(
        self, allowed: Collection[str], setting: str, given: str | None, doubt: str | None = None
    ) -> str:
        """The unit that the file states, or else the one `given` as the argument `setting`.

        The unit in `doubt` may not mean what it seems to, so the argument overrules it.
        """
        chosen = given_unit(setting, given, allowed)
        stated = self.stated_units
        if not self.unit:
            stated = [u for u in stated if (u in _units.ANGLE) == ("deg" in allowed)]
        if stated == [self.table.settings.implied_unit]:
            doubt = stated[0]
            if not chosen and doubt in _units.ANGLE and doubt in allowed:
                infer(f"{self} is taken to be in {doubt}, as is usual", setting)
                return doubt
        if chosen and stated == [doubt]:
            stated = []
        if stated and not any(unit in allowed for unit in stated):
            kind = ", a unit of field strength" if stated[0] in _units.FIELDS else ""
            raise ValueError(
                f"{self} is in {stated[0]}{kind}, but it must be in one of {', '.join(allowed)}"
            )
        choices = {unit: unit for unit in stated or allowed if unit in allowed}
        if chosen and chosen not in choices:
            cause = f"{self} is in {' or '.join(stated)}, but {typed(setting)} says {chosen}"
            raise SettingError(cause, setting, choices)
        if not chosen and len(stated) != 1:
            cause = (
                "has several units in the settings" if stated else "states no unit that is known"
            )
            return str(ask_later(f"{self} {cause}", setting, choices))
        unit = chosen or stated[0]
        if stated == [unit]:
            setting, chosen = "layout", unit if self.table.layout.is_stated else None
        record(f"{self} is in {unit}, {source(setting, chosen)}")
        return unit

    def in_si_units(self, values: Floats, unit: str) -> Floats:
        """The watts, volts or V/m of these values of a level."""
        if unit.startswith("dB"):
            self.require_decibels(values)
            if unit in _units.FIELD_LEVELS:
                return _units.FIELD_LEVELS[unit] * 10 ** (values / 20)
            return from_decibels(values, unit)
        self.require(values > 0, f"but a level in {unit} must be above zero")
        self.require(values < 1e50, "which is no instrument's reading")
        return values * (_units.POWER | _units.VOLTAGE | _units.FIELD).get(unit, 1.0)

    def require(self, holds: ArrayLike, cause: str) -> None:
        """Refuse the first row where `holds` is false."""
        if not np.all(holds):
            row = self.table.layout.rows[int(np.argmin(holds))]
            raise ValueError(
                f"line {row + 1}, {self} has {self.table.cells(row)[self.index]!r}, {cause}"
            )

    def require_decibels(self, values: Floats) -> None:
        self.require(np.abs(values) <= MOST_DECIBELS, "which is no level in decibels")

    def sample(self, every: int = 1) -> Floats:
        """The values of some rows, the first and last among them, with NaN for any fault."""
        rows = list(self.table.sampled.values())
        cells = [_at(row, self.index) for row in [*rows[:-1:every], rows[-1]]]
        numbers = list(filter(is_number, cells))
        decimal = self.table.decimal or decimal_mark([numbers], semicolons=True) or "."
        notation, values = Notation(decimal, groups_thousands=True), np.full(len(cells), np.nan)
        for place, cell in enumerate(cells):
            with suppress(ValueError):
                values[place] = notation.value(cell)
        return values


class Table:
    """The table in one block of lines. Only the columns asked for are parsed.

    `axis` is the column of frequency or position, `columns` are the others that hold readings, and
    `wordy` those that have a label but no numbers. The file has `before` columns in earlier tables.
    """

    def __init__(
        self,
        lines: list[str],
        layout: Layout,
        settings: Settings,
        axis: Axis,
        decimal: str | None,
        before: int,
    ) -> None:
        self._lines, self._before = lines, before
        self.layout, self.settings, self.decimal = layout, settings, decimal
        self.scales = axis.units
        self.has_header = bool(layout.labels)
        typical = layout.typical_row
        # Columns of units, as in "2500000,Hz,-58.94,dBm", by the index of the numbers before them.
        self._unit_cells = {
            index: _at(typical, index + 1)
            for index in layout.numeric
            if _units.named(_at(typical, index + 1))
        }
        labels = layout.labels
        if self._unit_cells and len(labels) == len(layout.numeric):
            spread = dict(zip(layout.numeric, labels, strict=True))
            labels = [spread.get(index, "") for index in range(len(typical))]
        unit_columns = (index + 2 for index in self._unit_cells)
        self.width = max([len(labels) or len(typical), *unit_columns])
        if layout.numeric[-1] >= self.width:
            raise self._too_wide(next(r for r in layout.rows if len(self.cells(r)) > self.width))

        columns = [self._column(index, _at(labels, index)) for index in layout.numeric]
        axes = self._named_axes(columns, axis, labels) if labels else [_first_axis(columns, axis)]
        self.axis = axes[0]
        self.columns = [
            column
            for column in columns
            if column not in axes
            and (column.unit or not self.has_header or not _COUNTER.fullmatch(column.name))
        ]
        if len(self.columns) == 1 and len(units := self.columns[0].stated_units) == 1:
            self.columns = [replace(self.columns[0], unit=units[0])]
        self.wordy = [
            self._column(index, label)
            for index, label in enumerate(labels)
            if label and index not in layout.numeric and index - 1 not in self._unit_cells
        ]

    @property
    def description(self) -> str:
        layout = self.layout
        header = "under a header" if self.has_header else "without a header"
        if layout.is_stated:
            header = f"with the columns that {typed('layout')} names"
        return (
            f"lines {layout.rows[0] + 1} to {layout.rows[-1] + 1} are read as a table {header}, "
            f"separated by {_SEPARATORS[layout.separator]}"
        )

    def cells(self, row: int) -> list[str]:
        return split(self._lines[row], self.layout.separator)

    @cached_property
    def sampled(self) -> dict[int, list[str]]:
        rows = self.layout.rows
        return {
            row: self.cells(row) for row in [*rows[:: 1 + len(rows) // _ROWS_SAMPLED], rows[-1]]
        }

    def extend(self, rows: Sequence[int]) -> None:
        self.layout.rows.extend(rows)
        vars(self).pop("sampled", None)

    def _column(self, index: int, label: str) -> Column:
        name, unit = _units.split_label(label)
        unit = self.layout.cell_units.get(index, unit)
        beside = _units.named(self._unit_cells.get(index, ""))
        column = Column(self._before + index + 1, index, label, name, unit or beside, self)
        if beside and beside != column.unit:
            raise ValueError(f"{column} is headed {unit}, but its rows say {beside}")
        return column

    def _named_axes(self, columns: list[Column], axis: Axis, labels: list[str]) -> list[Column]:
        """The axis, and any copies of it that stand beside further traces."""
        found = [column for column in columns if axis.is_named(column.name)]
        # "From (dBµV)" is a level, where "From (MHz)" stands beside it.
        found = [column for column in found if column.unit in (None, *axis.units)] or found
        found = found or [column for column in columns if column.unit in axis.units]
        if not found:
            index = next((index for index, label in enumerate(labels) if axis.heads(label)), None)
            if index is None:
                raise ValueError(f"no column holds the {axis.quantity}")
            raise ValueError(
                f"{self._column(index, labels[index])} should hold the {axis.quantity}, but it "
                f"has {_at(self.layout.typical_row, index)[:40]!r}, which is not a number"
            )
        first = found[0]
        for other in found[1:]:
            if other.unit != first.unit or not np.array_equal(other.sample(), first.sample()):
                raise ValueError(f"{first} and {other} could both be the {axis.quantity}; keep one")
        return found

    def numbers(self, columns: Sequence[Column]) -> dict[Column, Floats]:
        """Every value of these columns, in the order of the file."""
        readers = [
            (column, column.index, notation.value, self._unit_cells.get(column.index))
            for column, notation in zip(columns, self._notations(columns), strict=True)
        ]
        values, lines, separator = array("d"), self._lines, self.layout.separator
        least = self._least_cells()
        for row in self.layout.rows:
            cells = split(lines[row], separator)
            count = len(cells)
            if count > self.width:
                raise self._too_wide(row)
            cells += [""] * (self.width - count)
            for column, index, value, unit in readers:
                try:
                    values.append(value(cells[index]))
                    if unit and (here := cells[index + 1]).lower() != unit.lower():
                        raise ValueError(f"is in {here[:40]!r}, but other rows are in {unit!r}")
                except ValueError as error:
                    raise ValueError(f"line {row + 1}, {column} {error}") from None
            if count < least and (separator == " " or lines[row].count(separator) + 1 < least):
                raise ValueError(f"line {row + 1} has {count} cells, but other rows have {least}")
        return dict(zip(columns, np.frombuffer(values).reshape(-1, len(columns)).T, strict=True))

    def _least_cells(self) -> int:
        """Where nearly every row is full, one that has lost a cell may have shifted the others."""
        full = self.layout.numeric[-1] + 1
        short = sum(len(cells) < full for cells in self.sampled.values())
        return full if short <= max(1, len(self.sampled) / 10) < len(self.sampled) / 2 else 0

    def _notations(self, columns: Sequence[Column]) -> list[Notation]:
        cells = [[_at(row, column.index) for row in self.sampled.values()] for column in columns]
        numbers = [list(filter(is_number, column)) for column in cells]
        decimal = self.decimal or decimal_mark(numbers, self.layout.separator == ";")
        if decimal is None:
            row, column, cell = next(
                (row, column, cell)
                for column, down in zip(columns, cells, strict=True)
                for row, cell in zip(self.sampled, down, strict=True)
                if "," in cell
            )
            cause = f"line {row + 1}, {column} has {cell!r}, where the comma could mark"
            ask_later(f"{cause} decimals or thousands", "decimal", DECIMAL_MARKS)
            return [Notation(",", groups_thousands=True)] * len(columns)
        if self.decimal:
            return [Notation(decimal, groups_thousands=True)] * len(columns)
        return [self._notation(*each, decimal) for each in zip(columns, numbers, strict=True)]

    def _notation(self, column: Column, cells: list[str], decimal: str) -> Notation:
        should_rise = column == self.axis or column.unit in _units.FREQUENCY
        if not should_rise or not (mark := thousands_mark(cells, decimal)):
            return Notation.of(cells, decimal)
        guess = f"the {mark!r} in {column} is taken to mark thousands, since the rows then rise"
        infer(guess, "decimal")
        return Notation("," if mark == "." else ".", groups_thousands=True)

    def _too_wide(self, row: int) -> ValueError:
        hint = " (decimal commas need semicolons between the columns)"
        return ValueError(
            f"line {row + 1} has {len(self.cells(row))} cells, but the table has {self.width} "
            "columns" + (hint if self.layout.separator == "," else "")
        )


def given_unit(setting: str, given: str | None, allowed: Collection[str]) -> str | None:
    """The unit that an argument spells."""
    chosen = None if given is None else _units.named(str(given))
    if given is not None and chosen not in allowed:
        cause = f"{typed(setting)} must be one of {', '.join(allowed)}, but it is {given!r:.60}"
        raise SettingError(cause, setting, {unit: unit for unit in allowed})
    return chosen


def _first_axis(columns: list[Column], axis: Axis) -> Column:
    """Without a header the axis comes first, unless units or the numbers themselves show not."""
    if marked := [column for column in columns if column.unit in axis.units]:
        return marked[0]
    if len(columns) == 2 and "Hz" in axis.units:
        first, second = (column.sample() for column in columns)
        steps = np.diff(first)
        is_level = first.min() < 0 or not (np.all(steps >= 0) or np.all(steps <= 0))
        is_hertz = second.min() > MOST_DECIBELS and np.all(np.diff(second) >= 0)
        if is_level and is_hertz and np.abs(first).max() <= MOST_DECIBELS:
            return columns[1]
    return columns[0]


def _at(cells: Sequence[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""
