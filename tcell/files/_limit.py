"""A user's own limit on the field strength."""

import re
from dataclasses import dataclass, replace

import numpy as np

from tcell._base.checks import Floats
from tcell.files import _units
from tcell.files._file_tables import FileTables, choose
from tcell.files._frequency import FREQUENCY
from tcell.files._table import Column
from tcell.files._text import FilePath, opened
from tcell.files._trace import detector_of

_END = r"((f|freq\w*) ?)?({})( freq\w*)?"
START = replace(FREQUENCY, names=FREQUENCY.names + "|" + _END.format("start|from|low|lower|min"))
_STOP = _END.format("stop|to|end|high|upper|max")
_DISTANCE = re.compile(
    r"(?:\bat|@|distance)[\s,;:=\"]*(\d+(?:[.,]\d+)?) ?(?:m|met(?:re|er)s?)\b", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Limit:
    """The RMS `field` in V/m at each `frequency` in Hz, which never falls.

    A frequency that stands twice is a step. `distance` is in metres, and None unless the file says
    "at 3 m" or "Distance: 3 m". The rest is as for a `Trace`.
    """

    frequency: Floats
    field: Floats
    unit: str
    simulated: bool
    detector: str | None = None
    distance: float | None = None
    notes: tuple[str, ...] = ()


def read_limit(
    path: FilePath,
    *,
    frequency_unit: str | None = None,
    level_unit: str | None = None,
    column: int | None = None,
    decimal: str | None = None,
) -> Limit:
    """Read a limit line: rows of frequency and level, or bands headed start, stop and level.

    Parameters
    ----------
    level_unit
        For a file that states none: "dBµV/m", "dBmV/m", "dBV/m", "V/m", "mV/m" or "µV/m".
    frequency_unit, column, decimal
        As in `read_trace`.

    Returns
    -------
    Limit
        `frequency` in Hz, the RMS `field` in V/m, the file's `unit`, its `detector`, its `distance`
        in metres, `simulated` and `notes`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from tcell import files
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "limit.csv")
    ...     _ = path.write_text("# at 10 m\\nf (MHz),limit (dBuV/m)\\n30,40\\n1000,60\\n")
    ...     limit = files.read_limit(path)
    >>> limit.distance, (1e6 * limit.field).round().tolist()
    (10.0, [100.0, 1000.0])
    """
    with opened(path) as lines:
        tables = FileTables(lines, START, decimal)
        stops = [column for column in tables.columns if is_stop(column)]
        if not (others := [column for column in tables.columns if column not in stops]):
            raise ValueError(f"there is no column of levels beside {stops[0]}")
        likely = [column for column in others if column.unit in _units.FIELDS]
        levels = choose(others, likely, column, "limit")
        read = [levels, *(stop for stop in stops if stop.table is levels.table)][:2]
        frequency, numbers = tables.numbers(read, "frequency_unit", frequency_unit)
        unit = levels.unit_among(_units.FIELDS, "level_unit", level_unit)
        field, axis = _field(levels, numbers[levels], unit), levels.table.axis
        axis.require(frequency > 0, "but a limit begins above 0 Hz")
        if len(read) == 2:
            start_unit = axis.unit_among(_units.FREQUENCY, "frequency_unit", frequency_unit)
            frequency = _band_edges(read[1], frequency, numbers[read[1]], start_unit)
            field = field.repeat(2)
        else:
            axis.require(np.diff(frequency, prepend=0) >= 0, "but the frequencies must not fall")
            earlier = np.r_[0, 0, frequency][:-2]
            axis.require(frequency > earlier, "for the third time; a step has two rows")
        if frequency[0] == frequency[-1]:
            raise ValueError("a limit needs two different frequencies or more")
        distance = _distance([levels.label]) or _distance(tables.remarks)
        notes = tuple(tables.notes(read))
        return Limit(frequency, field, unit, tables.simulated, detector_of(levels), distance, notes)


def is_stop(column: Column) -> bool:
    if column.unit:
        return column.unit in _units.FREQUENCY and bool(re.fullmatch(_STOP, column.name))
    return bool(re.fullmatch(_STOP, column.name)) and column.name not in ("max", "upper", "high")


def _field(column: Column, values: Floats, unit: str) -> Floats:
    if unit in _units.FIELD_LEVELS:
        column.require_decibels(values)
        return _units.FIELD_LEVELS[unit] * 10 ** (values / 20)
    column.require(values > 0, f"but a limit in {unit} must be above zero")
    return _units.FIELD[unit] * values


def _band_edges(column: Column, start: Floats, values: Floats, start_unit: str) -> Floats:
    scale = _units.FREQUENCY[column.unit or start_unit]
    column.require(values <= _units.MOST_HERTZ / scale, "which is over 10 THz")
    stop = values * scale
    column.require(stop > start, "but a band must stop above its start")
    meets = np.isclose(stop[:-1], start[1:], rtol=1e-9, atol=0)
    column.require(np.r_[meets, True], "but the next band must start there")
    return np.c_[start, np.r_[start[1:], stop[-1]]].ravel()


def _distance(texts: list[str]) -> float | None:
    found = {float(n.replace(",", ".")) for text in texts for n in _DISTANCE.findall(text[:500])}
    return (found.pop() or None) if len(found) == 1 else None
