"""A spectrum analyser's trace."""

from dataclasses import dataclass

import numpy as np

from tcell._checks import Floats
from tcell.emission import from_decibels
from tcell.files import _units
from tcell.files._frequency import FREQUENCY, rising_hertz
from tcell.files._phasors import require_level
from tcell.files._table import Column, Table
from tcell.files._text import FilePath, opened

_INPUT_RESISTANCE = 50.0
_LEVEL_UNITS = (*_units.POWER_LEVELS, *_units.VOLTAGE_LEVELS, *_units.VOLTAGE, *_units.POWER)


@dataclass(frozen=True, eq=False)
class Trace:
    """The RMS `voltage` in volts across an analyser's 50 Ω input at each rising `frequency` in Hz.

    `unit` is the one that the file used. `simulated` is true when a title or comment says so.
    """

    frequency: Floats
    voltage: Floats
    unit: str
    simulated: bool

    @property
    def power(self) -> Floats:
        """The power into the analyser, in watts."""
        return self.voltage**2 / _INPUT_RESISTANCE


def read_trace(
    path: FilePath,
    *,
    frequency_unit: str | None = None,
    level_unit: str | None = None,
    column: int | None = None,
    decimal: str | None = None,
) -> Trace:
    """Read a table of frequency and level.

    Units may stand in the header, in columns of their own or in a list of settings above the data.
    A row at 0 Hz shows the analyser's own oscillator and is left out.

    Parameters
    ----------
    frequency_unit, level_unit
        For a file that states none: "Hz" to "GHz"; "dBm", "dBW", "dBµV", "dBmV", "dBV", "V", "mV",
        "µV", "W" or "mW".
    column
        Which column to read, counted from 1, if the file holds several traces.
    decimal
        As in `read_scan`, which also says what is refused.
    """
    with opened(path) as lines:
        table = Table(lines, FREQUENCY, decimal)
        levels = _level_column(table, column)
        axis_unit = table.unit(table.axis, _units.FREQUENCY, "frequency_unit", frequency_unit)
        unit = table.unit(levels, _LEVEL_UNITS, "level_unit", level_unit)
        numbers = table.numbers([table.axis, levels])
        frequency, order = rising_hertz(table, numbers[table.axis], axis_unit)
        if frequency[-1] == 0:
            raise ValueError("the trace has no frequency above 0 Hz")
        voltage = _volts(table, levels, numbers[levels], unit)[order]
        return Trace(frequency[frequency > 0], voltage[frequency > 0], unit, table.simulated)


def _level_column(table: Table, number: int | None) -> Column:
    if number is None:
        found = [column for column in table.columns if column.unit in _LEVEL_UNITS] or table.columns
    else:
        found = [column for column in table.columns if column.index + 1 == number]
    if len(found) == 1:
        return found[0]
    choices = ", ".join(map(str, table.columns[:6]))
    if not choices:
        raise ValueError(f"there is no column of levels beside {table.axis}")
    if number is None:
        raise ValueError(f"the level could be any of {choices}; keep one, or set column")
    raise ValueError(f"column must be the number of one of {choices}, but it is {number!r}")


def _volts(table: Table, column: Column, values: Floats, unit: str) -> Floats:
    if unit.startswith("dB"):
        require_level(table, column, values)
        linear = from_decibels(values, unit)
    else:
        table.require(column, values > 0, f"but a level in {unit} must be above zero")
        linear = values * (_units.VOLTAGE | _units.POWER)[unit]
    is_power = unit in (*_units.POWER, *_units.POWER_LEVELS)
    return np.sqrt(linear * _INPUT_RESISTANCE) if is_power else linear
