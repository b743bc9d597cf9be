"""A spectrum analyser's trace."""

import re
from dataclasses import dataclass

import numpy as np

from tcell._base.checks import Floats
from tcell._base.decibels import from_decibels
from tcell.files import _units
from tcell.files._choices import SettingError, ask, typed
from tcell.files._file_tables import FileTables, choose, menu, numbered
from tcell.files._frequency import FREQUENCY, read_rising
from tcell.files._remarks import detector_named
from tcell.files._sdr import is_sdr_log, read_sdr_log
from tcell.files._table import MOST_DECIBELS, Column, given_unit
from tcell.files._text import FilePath, opened, says_simulated

_INPUT_RESISTANCE = 50.0
_DECIBEL_UNITS = (*_units.POWER_LEVELS, *_units.VOLTAGE_LEVELS)
# Analysers fill a trace that is switched off with one level that no receiver could measure.
_BLANK_DECIBELS, _BLANK_LINEAR = -200, 1e-30


@dataclass(frozen=True, eq=False)
class Trace:
    """The RMS `voltage` in volts across an analyser's 50 Ω input at each rising `frequency` in Hz.

    `unit` is the one that the file used. `simulated` is true when a title or comment says so.
    `detector` is "peak", "quasi-peak", "average", "RMS", "sample", "minimum" or the file's own
    word, and None if it has none. `notes` are sentences on what was left out or combined.
    """

    frequency: Floats
    voltage: Floats
    unit: str
    simulated: bool
    detector: str | None = None
    notes: tuple[str, ...] = ()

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
    """Read a table of frequency and level, or a log of hackrf_sweep or rtl_power.

    Units may stand in the header, in columns of their own or in a list of settings above the data.
    A row at 0 Hz shows the analyser's own oscillator and is left out. Of a maximum and a minimum,
    and where bands meet, the higher is read.

    Parameters
    ----------
    frequency_unit, level_unit
        For a file that states none: "Hz" to "GHz"; "dBm", "dBW", "dBµV", "dBmV", "dBV", "V", "mV",
        "µV", "W" or "mW".
    column
        Which column to read, if the file holds several traces. `list_columns` gives the numbers.
    decimal
        As in `read_scan`, which also says what is refused.

    Returns
    -------
    Trace
        `frequency` in Hz, the RMS `voltage` and the `power`, the file's `unit`, its `detector`,
        `simulated` and `notes`.

    Examples
    --------
    This file holds four traces, so one must be chosen.

    >>> from tcell import files
    >>> trace = files.read_trace(files.data_path("measure_with_a_cell_emission.csv"), column=5)
    >>> trace.unit, trace.simulated
    ('dBm', True)
    >>> print(f"The empty cell peaks at {trace.frequency[trace.power.argmax()] / 1e6:g} MHz.")
    The empty cell peaks at 89.5 MHz.
    """
    with opened(path) as lines:
        if is_sdr_log(lines):
            return _sdr_trace(lines, frequency_unit, level_unit, column)
        tables = FileTables(lines, FREQUENCY, decimal)
        levels = _level_column(tables, column)
        # A unit that cannot be used is named before any that is only missing.
        if levels.stated_units:
            levels.unit_among(_units.LEVELS, "level_unit", level_unit)
        rising, numbers = read_rising(tables, [levels], frequency_unit)
        unit = levels.unit_among(_units.LEVELS, "level_unit", level_unit)
        values = numbers[levels]
        if unit in _DECIBEL_UNITS:
            levels.require_decibels(values)
        else:
            levels.require(values > 0, f"but a level in {unit} must be above zero")
            levels.require(values < 1e50, "which is no analyser's reading")
        notes = tables.notes([levels]) + rising.notes("the higher level")
        level, detector = rising.highest(values), detector_of(levels)
        return _trace(rising.frequency, level, unit, tables.simulated, detector, notes)


def detector_of(column: Column) -> str | None:
    return detector_named(column.name) or column.table.settings.detector


def is_blank(column: Column) -> bool:
    values = column.sample()
    is_off = values[0] <= _BLANK_DECIBELS or 0 < values[0] < _BLANK_LINEAR
    return bool(np.all(values == values[0]) and (is_off or "blank" in column.name.split()))


def _level_column(tables: FileTables, number: int | None) -> Column:
    filled = [column for column in tables.columns if not is_blank(column)]
    if not filled:
        raise ValueError("every trace is blank: it holds one impossible level throughout")
    if number is not None and (column := numbered(tables.columns, number)) not in filled:
        raise ask(f"{column} is a blank trace", "column", menu(filled))
    likely = [column for column in filled if set(column.stated_units) & set(_units.LEVELS)]
    likely = [column for column in likely if column.unit] or likely or filled
    if any(re.search(r"\bmax", column.name) for column in likely):
        likely = [c for c in likely if not re.search(r"\bmin(imum|peak|hold)?\b", c.name)]
    return choose(filled, likely, number, "level")


def _sdr_trace(
    lines: list[str], frequency_unit: str | None, level_unit: str | None, column: int | None
) -> Trace:
    if given_unit("frequency_unit", frequency_unit, _units.FREQUENCY) not in (None, "Hz"):
        cause = f"these rows are in Hz, but {typed('frequency_unit')} says {frequency_unit}"
        raise SettingError(cause, "frequency_unit", {"Hz": "Hz"})
    if column is not None:
        cause = f"all bins of these rows make one trace; leave {typed('column')} unset"
        raise SettingError(cause, "column")
    if not (unit := given_unit("level_unit", level_unit, _DECIBEL_UNITS)):
        cause = "hackrf_sweep and rtl_power write decibels with no fixed reference"
        raise ask(cause, "level_unit", {unit: unit for unit in _DECIBEL_UNITS})
    frequency, level, notes = read_sdr_log(lines)
    if np.any(np.abs(level) > MOST_DECIBELS):
        raise ValueError(f"{level[np.abs(level).argmax()]:g} is no level in decibels")
    return _trace(frequency, level, unit, says_simulated(lines[:20]), None, notes)


def _trace(
    frequency: Floats,
    level: Floats,
    unit: str,
    simulated: bool,
    detector: str | None,
    notes: list[str],
) -> Trace:
    if not (kept := frequency > 0).any():
        raise ValueError("the trace has no frequency above 0 Hz")
    if unit in _DECIBEL_UNITS:
        linear = from_decibels(level[kept], unit)
    else:
        linear = level[kept] * (_units.VOLTAGE | _units.POWER)[unit]
    is_power = unit in (*_units.POWER, *_units.POWER_LEVELS)
    voltage = np.sqrt(linear * _INPUT_RESISTANCE) if is_power else linear
    return Trace(frequency[kept], voltage, unit, simulated, detector, tuple(notes))
