"""A spectrum analyser's trace."""

import re
from dataclasses import dataclass, replace

import numpy as np

from tcell._base.checks import Floats
from tcell._base.decibels import from_decibels
from tcell.files import _units
from tcell.files._account import ask_later, how_read, infer, record
from tcell.files._choices import SettingError, ask, typed
from tcell.files._conditions import impedance_of
from tcell.files._file_tables import FileTables, choose, menu, numbered
from tcell.files._frequency import FREQUENCY, read_rising
from tcell.files._remarks import detector_named
from tcell.files._sdr import is_sdr_log, read_sdr_log
from tcell.files._stated_layout import StatedLayout
from tcell.files._table import MOST_DECIBELS, Column, given_unit
from tcell.files._text import FilePath, opened, says_simulated

_DECIBEL_UNITS = (*_units.POWER_LEVELS, *_units.VOLTAGE_LEVELS)
# Analysers fill a trace that is switched off with one level that no receiver could measure.
_BLANK_DECIBELS, _BLANK_LINEAR = -200, 1e-30
_NOT_A_READING = re.compile(r"\b(limit|lim|margin|delta|corr|correction|factor|threshold)\b")
_HORIZONTAL = re.compile(r"\b(h|hor|horiz\w*)\b")


@dataclass(frozen=True, eq=False)
class Trace:
    """The RMS `voltage` in volts across an analyser's input at each rising `frequency` in Hz.

    `unit` is the one that the file used. `simulated` is true when a title or comment says so.
    `detector` is "peak", "quasi-peak", "average", "RMS", "sample", "minimum" or the file's own
    word, and None if it has none. `notes` are sentences on what was left out, combined or inferred.
    `name` is the file's own for the trace, and `impedance` is the input's, in ohms. `how_read` says
    which rows, columns and units were read, and on whose word.
    """

    frequency: Floats
    voltage: Floats
    unit: str
    simulated: bool
    detector: str | None = None
    notes: tuple[str, ...] = ()
    name: str | None = None
    impedance: float = 50.0
    how_read: str = ""

    @property
    def power(self) -> Floats:
        """The power into the analyser, in watts."""
        return self.voltage**2 / self.impedance


def read_trace(
    path: FilePath,
    *,
    frequency_unit: str | None = None,
    level_unit: str | None = None,
    column: int | None = None,
    decimal: str | None = None,
    impedance: float | None = None,
    layout: str | None = None,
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
    impedance
        Of the analyser's input in ohms, for a file that states none. Otherwise it is taken as 50.
    layout
        For a table that is not understood: its rows, and the header that it should have had, as in
        "rows 6-90: -, Level (dBm), Frequency (MHz)". A dash leaves a column out. Either half may
        stand alone, and "sheet 2" may come first. It overrules the file's own header and units.

    Returns
    -------
    Trace
        `frequency` in Hz, the RMS `voltage` and the `power`, the file's `unit`, its `detector`,
        `name`, `impedance`, `simulated`, `notes` and `how_read`.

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
    with opened(path, layout=layout) as lines:
        if is_sdr_log(lines) and not StatedLayout.of(layout).is_of_table:
            return _sdr_trace(lines, frequency_unit, level_unit, column, impedance)
        tables = FileTables(lines, FREQUENCY, decimal, layout)
        levels = _level_column(tables, column)
        # A unit that cannot be used is named before any that is only missing.
        unit = _unit(levels, level_unit) if levels.stated_units else None
        rising, numbers = read_rising(tables, [levels], frequency_unit)
        unit = unit or _unit(levels, level_unit)
        level = rising.highest(levels.in_si_units(numbers[levels], unit))
        ohms = impedance_of(levels.label, tables.remarks, impedance)
        detector = detector_of(levels)
        notes = tables.notes([levels]) + rising.notes("the higher level")
        trace = _trace(rising.frequency, level, unit, ohms, tables.simulated, notes)
        return replace(trace, detector=detector, name=levels.title)


def _unit(levels: Column, given: str | None) -> str:
    """A lone V may stand for vertical polarisation, and not for volts."""
    if levels.unit == "V" and given is None and not levels.table.layout.is_stated:
        others = (column for column in levels.table.columns if column != levels)
        if any(_HORIZONTAL.search(column.name) for column in others):
            cause = f"the V of {levels} may mean vertical, not volts"
            return str(ask_later(cause, "level_unit", {unit: unit for unit in _units.LEVELS}))
        if np.any(levels.sample() > 1):
            infer(f"the V of {levels} is taken to mean volts, not vertical", "level_unit")
    return levels.unit_among(_units.LEVELS, "level_unit", given, doubt="V")


def detector_of(column: Column) -> str | None:
    detector = detector_named(column.name) or column.table.settings.detector
    record(
        f"the detector is {detector}, as the file states" if detector else "it names no detector"
    )
    return detector


def is_blank(column: Column) -> bool:
    glance = column.sample(every=100)  # enough to see that nearly any real trace varies
    if np.ptp(glance) > 0:
        return False
    values = column.sample()
    is_off = values[0] <= _BLANK_DECIBELS or 0 < values[0] < _BLANK_LINEAR
    return bool(np.all(values == values[0]) and (is_off or "blank" in column.name.split()))


def _level_column(tables: FileTables, number: int | None) -> Column:
    filled = [column for column in tables.columns if not is_blank(column)]
    if not filled:
        raise ValueError("every trace is blank: it holds one impossible level throughout")
    if number is not None and (column := numbered(tables.columns, number)) not in filled:
        raise ask(f"{column} is a blank trace", "column", menu(filled))
    readings = [column for column in filled if not _NOT_A_READING.search(column.name)]
    if number is None and not readings and len(filled) == 1:
        infer(f"{filled[0]} is taken for a reading, despite its name", "layout")
    readings = readings or filled
    likely = [column for column in readings if set(column.stated_units) & set(_units.LEVELS)]
    if any(column.unit == "V" for column in likely):
        likely = [c for c in readings if c in likely or _HORIZONTAL.search(c.name)]
    else:
        likely = [column for column in likely if column.unit] or likely or readings
    if any(re.search(r"\bmax", column.name) for column in likely):
        likely = [c for c in likely if not re.search(r"\bmin(imum|peak|hold)?\b", c.name)]
    return choose(filled, likely, number, "level")


def _sdr_trace(
    lines: list[str],
    frequency_unit: str | None,
    level_unit: str | None,
    column: int | None,
    impedance: float | None,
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
    record(
        f"the rows are read as a software radio's log in {unit}, as {typed('level_unit')} states"
    )
    ohms, simulated = impedance_of("", [], impedance), says_simulated(lines[:20])
    return _trace(frequency, from_decibels(level, unit), unit, ohms, simulated, notes)


def _trace(
    frequency: Floats, level: Floats, unit: str, ohms: float, simulated: bool, notes: list[str]
) -> Trace:
    """`level` is in watts or in volts, whichever the file's `unit` measures."""
    if not (kept := frequency > 0).any():
        raise ValueError("the trace has no frequency above 0 Hz")
    is_power = unit in (*_units.POWER, *_units.POWER_LEVELS)
    voltage = np.sqrt(level[kept] * ohms) if is_power else level[kept]
    if ohms != 50:
        notes = [*notes, f"The level is across {ohms:g} Ω, which does not match a 50 Ω cell."]
    return Trace(
        frequency[kept], voltage, unit, simulated, None, tuple(notes), None, ohms, how_read()
    )
