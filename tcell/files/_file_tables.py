"""All the tables of a file, seen as one set of numbered columns."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from tcell._base.checks import Floats
from tcell.files._account import ask_later, inferences, record, record_place, source
from tcell.files._cells import TypedCells
from tcell.files._choices import ask, check_choice, typed
from tcell.files._layout import (
    Axis,
    Layout,
    could_be_row,
    could_hold_table,
    find_blocks,
    find_layout,
)
from tcell.files._makers import unmix_separators
from tcell.files._remarks import Settings, announced_points, read_settings
from tcell.files._sdr import is_sdr_log
from tcell.files._stated_layout import StatedLayout
from tcell.files._table import DECIMAL_MARKS, Column, Table
from tcell.files._text import require_whole_last_number, says_simulated
from tcell.files._workbook import SheetLines

_MOST_BLOCKS = 200
# A list of markers or peaks has no more rows than this, and a tenth of the trace's at most.
_MOST_MARKERS = 12


class FileTables:
    """The tables of one file. `columns` hold their readings, in rows that `axis` orders.

    A cell such as "30-230" is read at its `range_end`, 0 or 1, and refused if that is None.
    """

    def __init__(
        self,
        lines: list[str],
        axis: Axis,
        decimal: str | None,
        layout: str | None = None,
        range_end: int | None = None,
    ) -> None:
        check_choice("decimal", decimal, DECIMAL_MARKS)
        if isinstance(lines, SheetLines):
            decimal = None
        self._stated = StatedLayout.of(layout)
        if is_sdr_log(lines) and not self._stated.is_of_table:
            raise ValueError("these are rows of hackrf_sweep or rtl_power, which make a trace only")
        unmix_separators(lines)
        self._typed = TypedCells(lines, axis, range_end)
        self.has_ranges = self._typed.has_ranges
        self._lines, self._axis = lines, axis
        self._notes: list[str] = []
        self.remarks: list[str] = []
        self._tables: list[Table] = []
        layouts = list(self._layouts())
        if not layouts:
            raise ValueError(
                "no table was found; it needs rows of two or more numbers, with commas, "
                f"semicolons, tabs or spaces between them; {typed('layout')} can say where they are"
            )
        longest = max(len(layout.rows) for layout in layouts)
        for found in layouts:
            self._add(found, decimal, longest)
        self.columns = [column for table in self._tables for column in table.columns]
        self.simulated = says_simulated(self.remarks)
        if not self.columns:
            raise ValueError(f"there is no column of readings beside {self._tables[0].axis}")

    def _layouts(self) -> Iterator[Layout]:
        lines = self._lines
        if self._stated.is_of_table:
            if stated := self._stated.find(lines, self._axis):
                self.remarks += stated.remarks
                yield stated
            return
        if not could_hold_table(lines):
            return
        blocks = find_blocks(lines, self._axis)
        if len(blocks) > _MOST_BLOCKS:
            raise ValueError(f"the file has over {_MOST_BLOCKS} blocks of rows; export one trace")
        start = 0
        for block in blocks:
            if layout := find_layout(lines, range(start, block.stop), self._axis):
                self.remarks += layout.remarks
                start = block.stop
                yield layout
            elif start and (damaged := [i for i in block if could_be_row(lines[i])]):
                raise ValueError(f"line {damaged[0] + 1} is not a row of two or more numbers")
        if start:
            self.remarks += lines[start:]

    def _add(self, layout: Layout, decimal: str | None, longest: int) -> None:
        """Take a block as a new table, or as the next band of the last one."""
        last = self._tables[-1] if self._tables else None
        settings, rows = read_settings(layout.remarks), layout.rows
        is_bare = not layout.labels
        if layout.is_stated:
            settings = replace(settings, units=(), implied_unit=None)
        if last:
            settings = self._inherited(settings, last.settings)
            if is_bare and layout.numeric == last.layout.numeric:
                layout = replace(layout, labels=last.layout.labels)
        before = last.axis.number - last.axis.index - 1 + last.width if last else 0
        layout = replace(layout, cell_units=self._typed.units)
        table = Table(self._lines, layout, settings, self._axis, decimal, before)
        above = self._lines[rows[0] - 1].strip() if rows[0] and is_bare else ""
        if could_be_row(above) and above != str(len(rows)) and not self._stated.first:
            self._notes.append(f"Not read: line {rows[0]}, which is taken for a title.")
        points = announced_points(layout.remarks)
        if points and points > len(rows):
            self._notes.append(f"The file announces {points} points, but holds {len(rows)}.")
        if last and _continues(last, table, is_bare):
            last.extend(rows)
        elif len(rows) <= min(_MOST_MARKERS, longest / 10) and not _is_band(table):
            self._notes.append(f"Not read: the short table on lines {rows[0] + 1}–{rows[-1] + 1}.")
        else:
            self._tables.append(table)

    def _inherited(self, settings: Settings, earlier: Settings) -> Settings:
        """Units that are stated once hold for later blocks too."""
        kinds = {unit in self._axis.units for unit in settings.units}
        kept = [unit for unit in earlier.units if (unit in self._axis.units) not in kinds]
        return replace(settings, units=tuple(sorted([*settings.units, *kept])))

    def numbers(
        self,
        columns: Sequence[Column],
        setting: str,
        given: str | None,
        alternatives: Sequence[Column] = (),
    ) -> tuple[Floats, dict[Column, Floats]]:
        """The axis in SI units and the values of these columns, in the order of the file.

        `alternatives` are offered for reading alone, if the columns' blocks do not match.
        """
        axes: list[Floats] = []
        numbers: dict[Column, Floats] = {}
        for table in dict.fromkeys(column.table for column in columns):
            record_place(table.description)
            unit = table.axis.unit_among(table.scales, setting, given)
            numbers |= table.numbers([table.axis, *(c for c in columns if c.table is table)])
            self._axis_in_range(table.axis, numbers[table.axis], unit)
            axes.append(numbers[table.axis] * table.scales[unit])
            if axes[-1].shape != axes[0].shape or not np.allclose(axes[-1], axes[0], 1e-9, 0):
                other = next(column for column in columns if column.table is table)
                cause = (
                    f"{columns[0]} and {other} are in blocks that differ in {self._axis.quantity}"
                )
                if alternatives:
                    raise ask(cause, "column", menu(alternatives))
                raise ValueError(f"{cause}; export them together")
        require_whole_last_number(self._lines)
        return axes[0], numbers

    def _axis_in_range(self, column: Column, values: Floats, unit: str) -> None:
        low, high, words = self._axis.limits
        scale = self._axis.units[unit]
        possible = (values >= low / scale) & (values <= high / scale)
        column.require(possible, f"which in {unit} is not between {words}")

    def notes(self, read: Collection[Column]) -> list[str]:
        """What a user should know, given that these columns were read."""
        wordy = [column for table in self._tables for column in table.wordy]
        unread = [str(column) for column in (*self.columns, *wordy) if column not in read]
        if len(unread) > _MOST_MARKERS:
            unread[_MOST_MARKERS - 1 :] = [f"{len(unread) - _MOST_MARKERS + 1} more"]
        left_out = [f"Not read: {', '.join(unread)}."] if unread else []
        return self._notes + left_out + inferences()


def menu(columns: Sequence[Column]) -> dict[int, str]:
    """The meaning of each column by its number, no two alike."""
    meanings = {column: column.meaning for column in columns}
    counts = Counter(meanings.values())
    return {
        column.number: meaning if counts[meaning] == 1 else f"{meaning} in column {column.number}"
        for column, meaning in meanings.items()
    }


def numbered(columns: Sequence[Column], number: int) -> Column:
    """The column that the argument `column` names."""
    for column in columns:
        if isinstance(number, int | float | np.integer) and column.number == number:
            return column
    raise ask(f"{typed('column')} cannot be {number!r:.60}", "column", menu(columns))


def choose(
    columns: Sequence[Column], likely: Sequence[Column], number: int | None, quantity: str
) -> Column:
    """The column of that number, or else the only likely one."""
    if number is not None:
        chosen = numbered(columns, number)
        record(f"the {quantity} is {chosen}, {source('column', number)}")
        return chosen
    if len(found := likely or columns) > 1:
        ask_later(f"{len(found)} columns could be the {quantity}", "column", menu(found))
    record(f"the {quantity} is {found[0]}, the only column that fits")
    return found[0]


def _is_band(table: Table) -> bool:
    """Whether a short table has a header and begins with its axis, unlike a list of markers."""
    is_named = any("marker" in remark.lower() for remark in table.layout.remarks[-3:])
    return table.has_header and table.axis.index == 0 and not is_named


def _continues(last: Table, table: Table, is_bare: bool) -> bool:
    def kind(of: Table) -> tuple[object, ...]:
        layout, settings = of.layout, of.settings
        units = set(settings.units), [column.unit for column in (of.axis, *of.columns)]
        return layout.separator, layout.labels, layout.numeric, of.axis.index, units

    for name in ("detector", "parameter", "title"):
        if getattr(table.settings, name) not in (None, getattr(last.settings, name)):
            return False
    if kind(last) != kind(table):
        return False
    earlier, later = last.axis.sample(), table.axis.sample()
    goes_on = later[0] > earlier[0] and later[-1] > earlier[-1]
    return bool(goes_on or (is_bare and not np.isin(later[0], earlier)))
