"""A probe's readings along a line."""

from dataclasses import dataclass

from tcell._base.checks import Complexes, Floats
from tcell.files import _units
from tcell.files._account import how_read
from tcell.files._file_tables import FileTables
from tcell.files._layout import Axis
from tcell.files._phasors import Phasor, likeliest, named_phasors, unnamed_parts
from tcell.files._table import Column
from tcell.files._text import FilePath, opened

_POSITION = Axis(
    "position",
    r"(probe |axial )?(pos|position|distance|z|x)( [zx])?",
    _units.LENGTH,
    (-1e6, 1e6, "−1000 and 1000 km"),
)


@dataclass(frozen=True, eq=False)
class Scan:
    """Complex `readings` at each `position` in metres, in the order of the file.

    `simulated` is true when a title or comment says "simulated". `notes` are sentences on what was
    left out, and `how_read` is as for a `Trace`.
    """

    position: Floats
    readings: Complexes
    simulated: bool
    notes: tuple[str, ...] = ()
    how_read: str = ""


def read_scan(
    path: FilePath,
    *,
    position_unit: str | None = None,
    magnitude_unit: str | None = None,
    phase_unit: str | None = None,
    decimal: str | None = None,
    layout: str | None = None,
) -> Scan:
    """Read a table of position with magnitude and phase, or with real and imaginary parts.

    A header such as ``position (cm),magnitude (dB),phase (deg)`` names the columns in any order.
    Without one they are position, magnitude and phase. Decibels become 10^(dB/20).

    Parameters
    ----------
    position_unit, magnitude_unit, phase_unit
        For a file that states none: "m", "cm", "mm" or "in"; "dB" or "linear"; "deg" or "rad".
    decimal
        "." or ",", for a file in which a number such as 1,250 could be read either way.
    layout
        As in `read_trace`.

    Returns
    -------
    Scan
        `position` in metres, the complex `readings`, `simulated` and `notes`.

    Raises
    ------
    ValueError
        If the file is missing, over 50 MB, damaged or ambiguous, with the line or column and why.
        It is a `SettingError` if an argument would cure it.

    Examples
    --------
    >>> from tcell import files
    >>> scan = files.read_scan(files.data_path("charge_probe_scan_simulated.csv"))
    >>> scan.position.size, scan.simulated
    (100, True)
    >>> print(f"{scan.position[0]:g} to {scan.position[-1]:g} m")
    -0.5 to 0.5 m
    """
    with opened(path, layout=layout) as lines:
        tables = FileTables(lines, _POSITION, decimal, layout)
        phasor = _phasor(tables.columns)
        position, numbers = tables.numbers(phasor.columns, "position_unit", position_unit)
        readings = phasor.values(numbers, magnitude_unit, phase_unit).astype(complex)
        notes = tuple(tables.notes(phasor.columns))
        return Scan(position, readings, tables.simulated, notes, how_read())


def _phasor(columns: list[Column]) -> Phasor:
    if len(columns) == 1:
        raise ValueError(f"{columns[0]} needs a column of numbers headed phase beside it")
    if not columns[0].table.has_header:
        if len(columns) > 2:
            raise ValueError(f"the {len(columns) + 1} columns need a header that names them")
        return Phasor(columns[0], columns[1])
    if not (found := likeliest(named_phasors(columns))):
        raise unnamed_parts(columns)
    if len(found) > 1:
        one, other = found[:2]
        if one.first == other.first:
            raise ValueError(f"{one.second} and {other.second} could both be the phase; keep one")
        part = "magnitude" if one.is_polar else "real part"
        raise ValueError(f"{one.first} and {other.first} could both be the {part}; keep one")
    if found[0].second is None:
        raise ValueError(f"{found[0].first} needs a column of numbers headed phase beside it")
    return found[0]
