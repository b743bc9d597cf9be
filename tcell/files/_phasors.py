"""Complex readings from two columns: real and imaginary parts, or magnitude and phase."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tcell._checks import Complexes, Floats
from tcell.files import _units
from tcell.files._table import Column, Table, only

_DECIBELS = ("dB", *_units.POWER_LEVELS, *_units.VOLTAGE_LEVELS)
_LINEAR = {"linear": 1.0, **_units.VOLTAGE}
_PART_NAMES = {
    "real part": r"re|real\w*|in ?phase",
    "imaginary part": r"im|imag\w*|quadrature",
    "phase": r"phase\w*|ph|phi|ang|angle|arg",
    "magnitude": r"mag\w*|(log|lin)mag|amp|ampl\w*|abs|level|db",
}
_MOST_DECIBELS = 1000


@dataclass(frozen=True)
class Phasor:
    """The columns of one reading. A magnitude has a unit; a phase may be missing."""

    first: Column
    second: Column | None
    magnitude_unit: str | None = None
    phase_unit: str | None = None

    @property
    def columns(self) -> list[Column]:
        return [self.first, self.second] if self.second else [self.first]

    def values(self, table: Table, numbers: dict[Column, Floats]) -> Complexes | Floats:
        if self.magnitude_unit is None:
            real, imaginary = (numbers[c] * _LINEAR[c.unit or "linear"] for c in self.columns)
            return real + 1j * imaginary
        size = numbers[self.first]
        if self.magnitude_unit in _DECIBELS:
            require_level(table, self.first, size)
            size = 10 ** (size / 20)
        else:
            table.require(self.first, size >= 0, "but a linear magnitude cannot be negative")
            size = size * _LINEAR[self.magnitude_unit]
        if self.second is None or self.phase_unit is None:
            return size
        return size * np.exp(1j * numbers[self.second] * _units.ANGLE[self.phase_unit])


def require_level(table: Table, column: Column, decibels: Floats) -> None:
    table.require(column, np.abs(decibels) <= _MOST_DECIBELS, "which is no level in decibels")


def part_of(column: Column) -> str | None:
    """Which part of a complex number a column holds, by its name or else its unit."""
    name = re.sub(r"s\d\d", " ", column.name)
    for part, names in _PART_NAMES.items():
        if re.search(rf"\b({names})\b", name):
            return part
    if column.unit in _units.ANGLE:
        return "phase"
    return "magnitude" if column.unit in (*_DECIBELS, *_LINEAR) else None


def find_phasor(
    table: Table, columns: Sequence[Column], magnitude_unit: str | None, phase_unit: str | None
) -> Phasor:
    """The reading among `columns`. Unnamed, they are the magnitude and then the phase."""
    if table.has_header and (len(columns) != 1 or part_of(columns[0])):
        parts = {part: [c for c in columns if part_of(c) == part] for part in _PART_NAMES}
    elif len(columns) <= 2:
        parts = {"magnitude": list(columns[:1]), "phase": list(columns[1:])}
    else:
        raise ValueError(f"the {len(columns) + 1} columns need a header that names them")
    if parts.get("real part") and parts.get("imaginary part"):
        real, imaginary = (only(parts[part], part) for part in ("real part", "imaginary part"))
        for column in (real, imaginary):
            if column.unit not in (None, *_LINEAR):
                raise ValueError(f"{column} is in {column.unit}, but it must be linear")
        if (real.unit in _units.VOLTAGE) != (imaginary.unit in _units.VOLTAGE):
            raise ValueError(f"{real} and {imaginary} must both state their unit, or neither")
        return Phasor(real, imaginary)
    if not parts["magnitude"]:
        found = ", ".join(map(str, columns[:6])) or "nothing else"
        raise ValueError(
            "the header must name a magnitude and a phase, or a real and an imaginary part, over "
            f"columns of numbers, but beside {table.axis} there is {found}"
        )
    magnitude = only(parts["magnitude"], "magnitude")
    unit = table.unit(magnitude, (*_DECIBELS, *_LINEAR), "magnitude_unit", magnitude_unit)
    if not parts["phase"]:
        return Phasor(magnitude, None, unit)
    phase = only(parts["phase"], "phase")
    return Phasor(magnitude, phase, unit, table.unit(phase, _units.ANGLE, "phase_unit", phase_unit))
