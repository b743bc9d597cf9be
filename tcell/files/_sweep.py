"""A network analyser's sweep, from a Touchstone file or a table."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tcell._checks import Complexes, Floats, one_of
from tcell.files import _units
from tcell.files._frequency import FREQUENCY, rising_hertz
from tcell.files._phasors import find_phasor, part_of
from tcell.files._table import Column, Table
from tcell.files._text import SIZE_LIMIT, FilePath, opened, says_simulated
from tcell.files._touchstone import is_touchstone, read_touchstone

_Parameters = dict[str, Complexes | Floats]

# For each direction through the cell, its reflection and its transmission.
_DIRECTIONS = (("S11", "S21"), ("S22", "S12"))
# Analysers' own names for a format, which fix the unit: "ang:Trc1_S21", "S11(MAG)".
_FORMATS = {r"^db\W|log ?mag": "dB", r"^ang:": "deg", r"^mag:|\(mag\)|lin ?mag": "linear"}


@dataclass(frozen=True, eq=False)
class Sweep:
    """S-parameters at each rising `frequency` in Hz.

    `reflection` and `transmission` are S11 and S21, or S22 and S12 if the file has only those. Each
    is None if it is absent or all zeros, and real if the file has no phase. `reference_impedance`
    is in ohms, and 50 for a table. `simulated` is true when a title or comment says so.
    """

    frequency: Floats
    reflection: Complexes | Floats | None
    transmission: Complexes | Floats | None
    reference_impedance: float
    simulated: bool


def read_sweep(
    path: FilePath,
    *,
    frequency_unit: str | None = None,
    magnitude_unit: str | None = None,
    phase_unit: str | None = None,
    parameter: str | None = None,
    decimal: str | None = None,
    size_limit: float = SIZE_LIMIT,
) -> Sweep:
    """Read a Touchstone file of one or two ports, or an analyser's CSV export.

    A table's header names each column's S-parameter and part, as in ``S11 (dB)``, ``S21(REAL)`` or
    ``ang:Trc1_S21``. The file is only ever parsed as text.

    Parameters
    ----------
    frequency_unit, magnitude_unit, phase_unit
        For a file that states none: "Hz" to "GHz"; "dB" or "linear"; "deg" or "rad".
    parameter
        "S11" or "S21", for a table that does not say which it holds.
    decimal
        As in `read_scan`, which also says what is refused.
    size_limit
        In bytes. A million rows of one S-parameter fit in the usual 50 MB; those of all four need
        about 150 MB.
    """
    one_of("parameter", parameter, (None, "S11", "S21"))
    if frequency_unit is not None:
        spelled = _units.named(str(frequency_unit)) or frequency_unit
        one_of("frequency_unit", spelled, tuple(_units.FREQUENCY))
    with opened(path, size_limit) as lines:
        suffix = Path(path).suffix
        if is_touchstone(suffix, lines):
            simulated = says_simulated(line for line in lines if "!" in line or "#" in line)
            frequency, s, reference = read_touchstone(suffix, lines, frequency_unit)
            found: _Parameters = {
                f"S{i + 1}{j + 1}": s[:, i, j].copy() for i, j in np.ndindex(s.shape[1:])
            }
        else:
            table = Table(lines, FREQUENCY, decimal)
            simulated, reference = table.simulated, 50.0
            unit = table.unit(table.axis, _units.FREQUENCY, "frequency_unit", frequency_unit)
            phasors = {
                name: find_phasor(table, columns, magnitude_unit, phase_unit)
                for name, columns in _columns_by_parameter(table, parameter).items()
            }
            wanted = [column for phasor in phasors.values() for column in phasor.columns]
            numbers = table.numbers([table.axis, *wanted])
            frequency, order = rising_hertz(table, numbers[table.axis], unit)
            found = {name: phasor.values(table, numbers)[order] for name, phasor in phasors.items()}
        for names in _DIRECTIONS:
            reflection, transmission = (_measured(found, name) for name in names)
            if reflection is not None or transmission is not None:
                return Sweep(frequency, reflection, transmission, reference, simulated)
        raise ValueError("S11, S21, S12 and S22 are all absent or zero")


def _measured(found: _Parameters, name: str) -> Complexes | Floats | None:
    """Two-port files from one-way analysers hold zeros for what was not measured."""
    return found[name] if name in found and found[name].any() else None


def _columns_by_parameter(table: Table, parameter: str | None) -> dict[str, list[Column]]:
    groups: dict[str, list[Column]] = {}
    previous = None
    for column in table.columns:
        # Derived columns: a loss is in dB too, but analysers disagree on its sign.
        if re.search("loss|swr|delay", column.name):
            continue
        for pattern, unit in _FORMATS.items():
            if column.unit is None and re.search(pattern, column.label, re.IGNORECASE):
                column = replace(column, unit=unit)
        if match := re.search(r"s ?(\d) ?(\d)(?!\d)", column.name):
            previous = f"S{match[1]}{match[2]}"
            groups.setdefault(previous, []).append(column)
        elif previous and part_of(column) in ("phase", "imaginary part"):
            groups[previous].append(column)
        elif parameter and not previous:
            groups.setdefault(parameter, []).append(column)
    if not groups:
        raise ValueError(
            "no column says which S-parameter it holds; head them like 'S11 (dB)' and "
            "'S11 (deg)', or set parameter to S11 or S21"
        )
    return groups
