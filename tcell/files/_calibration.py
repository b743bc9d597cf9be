"""A cell's measured field, against frequency."""

import re
from dataclasses import dataclass

import numpy as np

from tcell._base.checks import Floats
from tcell.files import _units
from tcell.files._account import how_read, put_off, record
from tcell.files._choices import SettingError, typed
from tcell.files._conditions import field_of
from tcell.files._file_tables import FileTables, choose
from tcell.files._frequency import FREQUENCY, read_rising
from tcell.files._table import Column
from tcell.files._text import FilePath, opened

_POWERS = (*_units.POWER, *_units.POWER_LEVELS)
_UNITS = (*_POWERS, _units.FIELD_FACTOR)
_FORWARD = re.compile(r"forward|\bp?fwd|incident|factor")
_NOT_FORWARD = re.compile(r"\b(p?rev|refl|net\b|gen|sig\w* gen|drive)")


@dataclass(frozen=True, eq=False)
class Calibration:
    """The `field_factor` in √Ω/m at each rising `frequency` in Hz.

    That is the RMS field in V/m for one watt of forward power. The rest is as for a `Trace`.
    """

    frequency: Floats
    field_factor: Floats
    simulated: bool
    notes: tuple[str, ...] = ()
    how_read: str = ""


def read_calibration(
    path: FilePath,
    field: float | None = None,
    *,
    frequency_unit: str | None = None,
    level_unit: str | None = None,
    column: int | None = None,
    decimal: str | None = None,
    layout: str | None = None,
) -> Calibration:
    """Read a table of the field factor, or of the forward power that gives a stated field.

    Parameters
    ----------
    field
        The RMS field in V/m that the powers give, unless the file has a column of fields or says
        "for 10 V/m".
    level_unit
        For a file that states none: "W", "mW", "dBm", "dBW", or "√Ω/m", also spelt "sqrt(ohm)/m".
    frequency_unit, column, decimal, layout
        As in `read_trace`.

    Returns
    -------
    Calibration
        `frequency` in Hz, `field_factor` in √Ω/m, `simulated`, `notes` and `how_read`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from tcell import files
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "calibration.csv")
    ...     _ = path.write_text("f (MHz),Forward power (W)\\n30,0.25\\n1000,1\\n")
    ...     files.read_calibration(path, field=10).field_factor.tolist()
    [20.0, 10.0]
    """
    with opened(path, layout=layout) as lines:
        tables = FileTables(lines, FREQUENCY, decimal, layout)
        chosen = _level_column(tables, column)
        unit = chosen.unit_among(_UNITS, "level_unit", level_unit)
        is_power = unit in _POWERS
        fields = _field_columns(tables, chosen, field) if is_power else []
        rows, numbers = read_rising(tables, [chosen, *fields], frequency_unit)
        chosen.table.axis.require(numbers[chosen.table.axis] > 0, "but it must be above 0 Hz")
        factor = chosen.in_si_units(numbers[chosen], unit)
        if fields:
            field_unit = fields[0].unit_among(_units.FIELDS, "layout", None)
            factor = fields[0].in_si_units(numbers[fields[0]], field_unit) / np.sqrt(factor)
        elif is_power:
            factor = _stated_field(tables, chosen, field) / np.sqrt(factor)
        elif field is not None:
            cause = (
                f"{chosen} is a field factor, which needs no field; leave {typed('field')} unset"
            )
            raise SettingError(cause, "field")
        record(f"{chosen} is read as the {'forward power' if is_power else 'field factor'}")
        notes = tables.notes([chosen, *fields]) + rows.notes("the first")
        return Calibration(
            rows.frequency, rows.first(factor), tables.simulated, tuple(notes), how_read()
        )


def _level_column(tables: FileTables, number: int | None) -> Column:
    usable = [column for column in tables.columns if column.unit in (None, *_UNITS)]
    likely = [column for column in usable if not _NOT_FORWARD.search(column.name)]
    if usable and not likely and number is None:
        raise SettingError(
            f"{usable[0]} is not the forward power at the cell; to take it for that, set "
            f"{typed('column')} to {usable[0].number}",
            "column",
            {usable[0].number: usable[0].meaning},
        )
    named = [column for column in likely if _FORWARD.search(column.name)]
    return choose(tables.columns, named or likely, number, "forward power or field factor")


def _field_columns(tables: FileTables, power: Column, given: float | None) -> list[Column]:
    """The one column of the field that each row's power gave, if there is one."""
    fields = [c for c in tables.columns if c.unit in _units.FIELDS and c.table is power.table]
    fields = [c for c in fields if not re.search("target|wanted|nominal", c.name)] or fields
    if len(fields) == 1 and given is not None:
        cause = f"{fields[0]} gives the field; leave {typed('field')} unset"
        raise SettingError(cause, "field")
    if len(fields) > 1 and given is None:
        raise ValueError(
            f"{fields[0]} and {fields[1]} could both be the field; name one in {typed('layout')}"
        )
    return fields if given is None else []


def _stated_field(tables: FileTables, power: Column, given: float | None) -> float:
    field = field_of(power.label, tables.remarks, given)
    if field is None:
        cause = f"{power} is a power, but for no one field; set {typed('field')} to that in V/m"
        put_off(SettingError(cause, "field", missing={"field": {}}))
    return field or 1.0
