"""A user's own limit, on the field strength or on the voltage at the cell's port."""

import re
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from tcell._base.checks import Floats
from tcell.files import _units
from tcell.files._account import ask_later, how_read, infer, record
from tcell.files._choices import SettingError, check_choice, typed
from tcell.files._conditions import SITES, distance_of, settled, site_of
from tcell.files._file_tables import FileTables, choose
from tcell.files._frequency import FREQUENCY
from tcell.files._table import Column
from tcell.files._text import FilePath, opened
from tcell.files._trace import detector_of

_END = r"((f|freq\w*) ?)?({})( freq\w*)?"
START = replace(FREQUENCY, names=FREQUENCY.names + "|" + _END.format("start|from|low|lower|min"))
_STOP = _END.format("stop|to|end|high|upper|max")
_FIRST_LEVEL, _LAST_LEVEL = re.compile(r"\b(start|from|begin)\b"), re.compile(r"\b(stop|to|end)\b")
_UNITS = (*_units.FIELDS, *_units.VOLTAGE_LEVELS)

Gaps = tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Limit:
    """The RMS `field` in V/m at each corner `frequency` in Hz, which never falls.

    A frequency that stands twice is a step. Nothing is judged within `gaps`, which are open
    intervals (low, high) in Hz. `distance` is in metres, and `site` is "ground plane" or "free
    space"; each is None if nobody stated it. A limit `at_port` has neither, and its `field` is the
    RMS voltage in volts at the cell's port. The rest is as for a `Trace`.
    """

    frequency: Floats
    field: Floats
    unit: str
    simulated: bool
    detector: str | None = None
    distance: float | None = None
    notes: tuple[str, ...] = ()
    site: str | None = None
    at_port: bool = False
    gaps: Gaps = ()
    how_read: str = ""


def read_limit(
    path: FilePath,
    *,
    frequency_unit: str | None = None,
    level_unit: str | None = None,
    column: int | None = None,
    decimal: str | None = None,
    distance: float | None = None,
    site: str | None = None,
    layout: str | None = None,
) -> Limit:
    """Read a limit line: rows of frequency and level, or bands.

    A band is a start and a stop, or a range such as 30-230. It has one level, or one for each end.

    Parameters
    ----------
    level_unit
        For a file that states none: "dBµV/m", "dBmV/m", "dBV/m", "V/m", "mV/m" or "µV/m"; or,
        for a limit at the port, "dBµV", "dBmV" or "dBV".
    distance, site
        For a file that does not plainly state them: metres; "ground plane" or "free space".
    frequency_unit, column, decimal, layout
        As in `read_trace`.

    Returns
    -------
    Limit
        `frequency` in Hz, the RMS `field` in V/m, the file's `unit`, its `detector`, its `distance`
        in metres, `site`, `at_port`, `gaps`, `simulated`, `notes` and `how_read`.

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
    check_choice("site", site, SITES)
    with opened(path, layout=layout) as lines:
        tables = FileTables(copy(lines), START, decimal, layout, range_end=0)
        levels = _level_columns(tables, column)
        first, axis = levels[0], levels[0].table.axis
        stops = [c for c in tables.columns if is_stop(c) and c.table is first.table][:1]
        distances = [c for c in first.table.columns if "distance" in c.name and c.unit == "m"][:1]
        read = list(dict.fromkeys([*levels, *stops, *distances]))
        frequency, numbers = tables.numbers(read, "frequency_unit", frequency_unit)
        axis.require(frequency > 0, "but a limit begins above 0 Hz")

        unit = _unit(first, level_unit)
        field = first.in_si_units(numbers[first], unit)
        gaps: Gaps = ()
        if stops or tables.has_ranges:
            stop = frequency
            if tables.has_ranges:
                ends = FileTables(lines, START, decimal, layout, range_end=1)
                same = [c for c in ends.columns if c in read]
                stop, numbers = ends.numbers(same, "frequency_unit", frequency_unit)
            if stops:
                stop = _stop(stops[0], numbers[stops[0]], frequency_unit)
            last_unit = unit if levels[1].unit in (None, first.unit) else _unit(levels[1], None)
            field = np.c_[field, levels[1].in_si_units(numbers[levels[1]], last_unit)].ravel()
            frequency, gaps = _band_edges(stops[0] if stops else axis, frequency, stop)
            record("each row is a band")
        else:
            _require_corners(axis, frequency)

        for each in distances:
            metres = numbers[each]
            each.require(metres == metres[0], "but a limit must hold at one distance throughout")
            each.require(metres > 0, "but a distance must be above zero")
            settled("distance", "m", [float(metres[0])], distance)
        if at_port := unit in _units.VOLTAGE_LEVELS:
            _require_port(tables, first, level_unit, {"distance": distance, "site": site})
        else:
            site = site_of(first.label, tables.remarks, site)
            if distances:
                distance = float(numbers[distances[0]][0])
            else:
                distance = distance_of(first.label, tables.remarks, distance)
        detector, notes = detector_of(first), tuple(tables.notes(read))
        return Limit(
            frequency=frequency,
            field=field,
            unit=unit,
            simulated=tables.simulated,
            detector=detector,
            distance=distance,
            notes=notes,
            site=site,
            at_port=at_port,
            gaps=gaps,
            how_read=how_read(),
        )


def is_stop(column: Column) -> bool:
    if column.unit:
        return column.unit in _units.FREQUENCY and bool(re.fullmatch(_STOP, column.name))
    return bool(re.fullmatch(_STOP, column.name)) and column.name not in ("max", "upper", "high")


def _level_columns(tables: FileTables, number: int | None) -> tuple[Column, Column]:
    """The levels at the start and the stop of a band: the same column, unless the bands slope."""
    if not (others := [column for column in tables.columns if not is_stop(column)]):
        raise ValueError(f"there is no column of levels beside {tables.columns[0]}")
    slopes = {
        first: last
        for first in others
        for last in others
        if first.table is last.table
        and first.name != last.name
        and _FIRST_LEVEL.sub("*", first.name) == _LAST_LEVEL.sub("*", last.name)
    }
    starts = [column for column in others if column not in slopes.values()]
    fields = [column for column in starts if column.unit in _units.FIELDS]
    usable = [column for column in starts if column.unit in (None, *_UNITS)]
    chosen = choose(others, fields or usable, number, "limit")
    return next((pair for pair in slopes.items() if chosen in pair), (chosen, chosen))


def _unit(levels: Column, given: str | None) -> str:
    # People often write dBµV for dBµV/m.
    doubt = levels.unit if levels.unit in _units.VOLTAGE_LEVELS else None
    is_field = given is not None and _units.named(str(given)) == f"{doubt}/m"
    return levels.unit_among(_UNITS, "level_unit", given, doubt if is_field else None)


def _require_port(
    tables: FileTables, levels: Column, given_unit: str | None, of_field: dict[str, object]
) -> None:
    """A limit in dBµV is at the port, unless something says that it is a field after all."""
    for setting, value in of_field.items():
        if value is not None:
            raise SettingError(
                f"{levels} is a voltage at the port, which has no {setting}; leave "
                f"{typed(setting)} unset, or set {typed('level_unit')} to a unit of field strength",
                setting,
            )
    record("the limit holds at the cell's port")
    if given_unit is not None or levels.table.layout.is_stated:
        return
    label, remarks, unit = levels.label, tables.remarks, levels.unit
    if unit and (distance_of(label, remarks, None) or site_of(label, remarks, None)):
        choices = {f"{unit}/m": "a field", unit: "a voltage at the port"}
        ask_later(f"{levels} is in {unit}, but has a distance or a site", "level_unit", choices)
    infer(f"{levels} is taken for a voltage at the port, not a field", "level_unit")


def _require_corners(axis: Column, frequency: Floats) -> None:
    axis.require(np.diff(frequency, prepend=0) >= 0, "but the frequencies must not fall")
    earlier = np.r_[0, 0, frequency][:-2]
    axis.require(frequency > earlier, "for the third time; a step has two rows")
    if frequency[0] == frequency[-1]:
        raise ValueError("a limit needs two different frequencies or more")


def _stop(column: Column, values: Floats, frequency_unit: str | None) -> Floats:
    start_unit = column.table.axis.unit_among(_units.FREQUENCY, "frequency_unit", frequency_unit)
    scale = _units.FREQUENCY[column.unit or start_unit]
    column.require(values <= _units.MOST_HERTZ / scale, "which is over 10 THz")
    return values * scale


def _band_edges(column: Column, start: Floats, stop: Floats) -> tuple[Floats, Gaps]:
    column.require(stop > start, "but a band must stop above its start")
    following = np.r_[start[1:], stop[-1]]
    stop = np.where(np.isclose(stop, following, rtol=1e-9, atol=0), following, stop)
    column.require(stop <= following, "but the next band starts below that; bands must not overlap")
    gaps = np.c_[stop, following][stop < following]
    return np.c_[start, stop].ravel(), tuple((low, high) for low, high in gaps.tolist())
