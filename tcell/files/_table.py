"""The one reader of tables: columns of numbers with their names and units."""

import re
from array import array
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tcell._checks import Floats, one_of
from tcell.files import _units
from tcell.files._layout import Axis, find_layout, split, stated_units
from tcell.files._numbers import Notation, decimal_mark, is_number
from tcell.files._text import says_simulated

_ROWS_SAMPLED = 2000
_COUNTER = re.compile(r"|no|nr|n|i|id|index|point|row|sample|unnamed 0")


@dataclass(frozen=True)
class Column:
    """`label` is the header as written; `name` is its lower-case words without the unit."""

    index: int
    label: str
    name: str
    unit: str | None

    def __str__(self) -> str:
        return f"column {self.index + 1}" + (f" ({self.label[:40]!r})" if self.label else "")


class Table:
    """A table found among the lines of a file. Only the columns asked for are parsed.

    `axis` is the column of frequency or position, and `columns` are the others that hold readings.
    """

    def __init__(self, lines: list[str], axis: Axis, decimal: str | None) -> None:
        one_of("decimal", decimal, (None, ".", ","))
        layout = find_layout(lines, axis)
        self._lines, self._layout, self._decimal = lines, layout, decimal
        self.has_header = bool(layout.labels)
        self.simulated = says_simulated(layout.remarks)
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
        self._width = max([len(labels) or len(typical), *unit_columns])
        if layout.numeric[-1] >= self._width:
            rows = ((row, len(split(lines[row], layout.separator))) for row in layout.rows)
            raise self._too_wide(*next(row for row in rows if row[1] > self._width))

        columns = [self._column(index, _at(labels, index)) for index in layout.numeric]
        self.axis = self._axis(columns, axis, labels, typical)
        self.columns = [
            column
            for column in columns
            if column != self.axis
            and (column.unit or not self.has_header or not _COUNTER.fullmatch(column.name))
        ]
        self._settings = stated_units(layout.remarks)
        self._axis_units = axis.units

    def _column(self, index: int, label: str) -> Column:
        name, unit = _units.split_label(label)
        beside = _units.named(self._unit_cells.get(index, ""))
        column = Column(index, label, name, unit or beside)
        if beside and beside != column.unit:
            raise ValueError(f"{column} is headed {unit}, but its rows say {beside}")
        return column

    def _axis(
        self, columns: list[Column], axis: Axis, labels: list[str], typical: list[str]
    ) -> Column:
        if not self.has_header:
            return next((column for column in columns if column.unit in axis.units), columns[0])
        found = [column for column in columns if axis.is_named(column.name)]
        found = found or [column for column in columns if column.unit in axis.units]
        if not found:
            index = next(index for index, label in enumerate(labels) if axis.heads(label))
            raise ValueError(
                f"{self._column(index, labels[index])} should hold the {axis.quantity}, but it "
                f"has {_at(typical, index)[:40]!r}, which is not a number"
            )
        return only(found, axis.quantity)

    def unit(
        self, column: Column, allowed: Collection[str], argument: str, given: str | None
    ) -> str:
        """The unit that the file states for a column, or else the one `given` as `argument`."""
        choices = ", ".join(allowed)
        chosen = None if given is None else _units.named(str(given))
        if given is not None and chosen not in allowed:
            raise ValueError(f"{argument} must be one of {choices}, but it is {given!r}")
        is_axis = column == self.axis
        listed = [unit for unit in self._settings if (unit in self._axis_units) == is_axis]
        stated = column.unit or (listed[0] if len(listed) == 1 else None)
        if stated and stated not in allowed:
            raise ValueError(f"{column} is in {stated}, but it must be in one of {choices}")
        if stated and chosen and stated != chosen:
            raise ValueError(f"{column} is in {stated}, but {argument} says {chosen}")
        if unit := stated or chosen:
            return unit
        raise ValueError(
            f"{column} states no unit that is known here. Which is it: {choices}? "
            f"Write it in brackets in a header above the column, or set {argument}"
        )

    def numbers(self, columns: Sequence[Column]) -> dict[Column, Floats]:
        """Every value of these columns, in the order of the file."""
        readers = list(zip(columns, self._notations(columns), strict=True))
        values = array("d")
        for row in self._layout.rows:
            cells = split(self._lines[row], self._layout.separator)
            if len(cells) > self._width:
                raise self._too_wide(row, len(cells))
            cells += [""] * (self._width - len(cells))
            for column, notation in readers:
                try:
                    values.append(notation.value(cells[column.index]))
                    unit = self._unit_cells.get(column.index)
                    if unit and (here := cells[column.index + 1]).lower() != unit.lower():
                        raise ValueError(f"is in {here[:40]!r}, but other rows are in {unit!r}")
                except ValueError as error:
                    raise ValueError(f"line {row + 1}, {column} {error}") from None
        return dict(zip(columns, np.frombuffer(values).reshape(-1, len(columns)).T, strict=True))

    def _notations(self, columns: Sequence[Column]) -> list[Notation]:
        rows = self._layout.rows[:: 1 + len(self._layout.rows) // _ROWS_SAMPLED]
        sample = [split(self._lines[row], self._layout.separator) for row in rows]
        cells = [[_at(row, column.index) for row in sample] for column in columns]
        numbers = [list(filter(is_number, column)) for column in cells]
        decimal = self._decimal or decimal_mark(numbers, self._layout.separator == ";")
        if decimal is None:
            row, column, cell = next(
                (row, column, cell)
                for column, down in zip(columns, cells, strict=True)
                for row, cell in zip(rows, down, strict=True)
                if "," in cell
            )
            raise ValueError(
                f"line {row + 1}, {column} has {cell!r}, where the comma could mark decimals or "
                "thousands; write decimal points and no thousands separators, or set decimal"
            )
        if self._decimal:
            return [Notation(decimal, groups_thousands=True)] * len(columns)
        return [Notation.of(column, decimal) for column in numbers]

    def _too_wide(self, row: int, count: int) -> ValueError:
        hint = " (decimal commas need semicolons between the columns)"
        return ValueError(
            f"line {row + 1} has {count} cells, but the table has {self._width} columns"
            + (hint if self._layout.separator == "," else "")
        )

    def require(self, column: Column, holds: ArrayLike, cause: str) -> None:
        """Refuse the first row where `holds` is false."""
        if not np.all(holds):
            row = self._layout.rows[int(np.argmin(holds))]
            cell = split(self._lines[row], self._layout.separator)[column.index]
            raise ValueError(f"line {row + 1}, {column} has {cell!r}, {cause}")


def only(columns: Sequence[Column], quantity: str) -> Column:
    """The one column that holds a quantity."""
    if len(columns) > 1:
        raise ValueError(f"{columns[0]} and {columns[1]} could both be the {quantity}; keep one")
    return columns[0]


def _at(cells: Sequence[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""
