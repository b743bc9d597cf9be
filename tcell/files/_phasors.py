"""Complex readings from two columns: real and imaginary parts, or magnitude and phase."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tcell._base.checks import Complexes, Floats
from tcell.files import _units
from tcell.files._table import Column

_DECIBELS = ("dB", *_units.POWER_LEVELS, *_units.VOLTAGE_LEVELS)
_LINEAR = {"linear": 1.0, **_units.VOLTAGE}
_PART_NAMES = {
    "real part": r"re|real\w*|in ?phase",
    "imaginary part": r"im|imag\w*|quadrature",
    "phase": r"phase\w*|ph|pha|phi|c?ang|angle|arg",
    "magnitude": r"mag\w*|(log|lin)mag|amp|ampl\w*|abs|level|db",
}


@dataclass(frozen=True)
class Phasor:
    """The columns of one reading: a magnitude with any phase, or a real and an imaginary part."""

    first: Column
    second: Column | None
    is_polar: bool = True

    @property
    def columns(self) -> list[Column]:
        return [self.first, self.second] if self.second else [self.first]

    def values(
        self, numbers: dict[Column, Floats], magnitude_unit: str | None, phase_unit: str | None
    ) -> Complexes | Floats:
        if not self.is_polar:
            return self._from_parts(numbers)
        size = numbers[self.first]
        unit = self.first.unit_among((*_DECIBELS, *_LINEAR), "magnitude_unit", magnitude_unit)
        if unit in _DECIBELS:
            self.first.require_decibels(size)
            size = 10 ** (size / 20)
        else:
            self.first.require(size >= 0, "but a linear magnitude cannot be negative")
            size = size * _LINEAR[unit]
        if self.second is None:
            return size
        unit = self.second.unit_among(_units.ANGLE, "phase_unit", phase_unit)
        return size * np.exp(1j * numbers[self.second] * _units.ANGLE[unit])

    def _from_parts(self, numbers: dict[Column, Floats]) -> Complexes:
        for column in self.columns:
            if column.unit not in (None, *_LINEAR):
                raise ValueError(f"{column} is in {column.unit}, but it must be linear")
        if len({column.unit in _units.VOLTAGE for column in self.columns}) > 1:
            raise ValueError(
                f"{self.first} and {self.second} must both state their unit, or neither"
            )
        real, imaginary = (numbers[c] * _LINEAR[c.unit or "linear"] for c in self.columns)
        return np.asarray(real + 1j * imaginary, complex)


def part_of(column: Column) -> str | None:
    """Which part of a complex number a column holds, by its name or else its unit."""
    name = re.sub(r"s\d\d", " ", column.name)
    for part, names in _PART_NAMES.items():
        if re.search(rf"\b({names})\b", name):
            return part
    if column.unit in _units.ANGLE:
        return "phase"
    return "magnitude" if column.unit in (*_DECIBELS, *_LINEAR) else None


def named_phasors(columns: Sequence[Column]) -> list[Phasor]:
    """Every reading whose parts the header names, real and imaginary ones first."""
    real, imaginary, phase, magnitude = (
        [column for column in columns if part_of(column) == part] for part in _PART_NAMES
    )
    parts = [Phasor(*pair, is_polar=False) for pair in _pairs(real, imaginary) if pair[1]]
    return parts + [Phasor(*pair) for pair in _pairs(magnitude, phase)]


def likeliest(phasors: list[Phasor]) -> list[Phasor]:
    """Real and imaginary parts need no unit, so they are preferred."""
    return [phasor for phasor in phasors if not phasor.is_polar] or phasors


def unnamed_parts(columns: Sequence[Column]) -> ValueError:
    if all(part_of(column) == "phase" for column in columns):
        return ValueError(f"{columns[0]} holds only a phase; export the magnitude too")
    return ValueError(
        "the header must name a magnitude and a phase, or a real and an imaginary part, over "
        f"columns of numbers, but beside {columns[0].table.axis} there is "
        + ", ".join(map(str, columns[:6]))
    )


def _pairs(firsts: list[Column], seconds: list[Column]) -> list[tuple[Column, Column | None]]:
    """Partners by their rank if each has one, and otherwise by standing next."""
    if len(firsts) == len(seconds):
        return list(zip(firsts, seconds, strict=True))
    if len(firsts) == 1 and seconds:
        return [(firsts[0], second) for second in seconds]
    following = {second.number - 1: second for second in seconds}
    return [(first, following.get(first.number)) for first in firsts]
