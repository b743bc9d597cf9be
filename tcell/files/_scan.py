"""A probe's readings along a line."""

from dataclasses import dataclass

from tcell._checks import Complexes, Floats
from tcell.files import _units
from tcell.files._layout import Axis
from tcell.files._phasors import find_phasor
from tcell.files._table import Table
from tcell.files._text import FilePath, opened

_POSITION = Axis("position", r"(probe |axial )?(pos|position|distance|z|x)( [zx])?", _units.LENGTH)


@dataclass(frozen=True, eq=False)
class Scan:
    """Complex `readings` at each `position` in metres, in the order of the file.

    `simulated` is true when a title or comment says "simulated".
    """

    position: Floats
    readings: Complexes
    simulated: bool


def read_scan(
    path: FilePath,
    *,
    position_unit: str | None = None,
    magnitude_unit: str | None = None,
    phase_unit: str | None = None,
    decimal: str | None = None,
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

    Raises
    ------
    ValueError
        If the file is missing, over 50 MB, damaged or ambiguous, with the line or column and why.
    """
    with opened(path) as lines:
        table = Table(lines, _POSITION, decimal)
        unit = table.unit(table.axis, _units.LENGTH, "position_unit", position_unit)
        phasor = find_phasor(table, table.columns, magnitude_unit, phase_unit)
        if phasor.second is None:
            raise ValueError(f"{phasor.first} needs a column of numbers headed phase beside it")
        numbers = table.numbers([table.axis, *phasor.columns])
        readings = phasor.values(table, numbers).astype(complex)
        return Scan(numbers[table.axis] * _units.LENGTH[unit], readings, table.simulated)
