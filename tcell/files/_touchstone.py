"""Touchstone files of one or two ports, through scikit-rf's text parser.

`skrf.Network(path)` is never used: it tries to unpickle the file. The parser trusts its input, so
each line is checked first. A short row would otherwise shift every number after it, and a falling
frequency would end the data in silence.
"""

import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from tcell._checks import Complexes, Floats
from tcell.files import _units
from tcell.files._frequency import HIGHEST_FREQUENCY
from tcell.files._numbers import Notation

_OPTIONS = re.compile(r"#(\s*\b([kmg]?hz|[syzgh]|ri|ma|db|r(\s+[\d.,e+]+)+)(?!\S))+", re.IGNORECASE)
_SUFFIX = re.compile(r"\.(?:s(\d+)p|ts)", re.IGNORECASE)
_KEYWORD = re.compile(r"\[([^\]]*)\]\s*(.*)")
_PORTS_BY_WIDTH = {3: 1, 7: 2, 9: 2}
_NOISE_WIDTH = 5


class _NamedText(io.BytesIO):
    """scikit-rf takes the number of ports from a file's name."""

    name = ""


def is_touchstone(suffix: str, lines: list[str]) -> bool:
    """Whether the extension says so, or else the first line that is not a comment."""
    _, first = next(_statements(lines), (0, ""))
    has_options = len(first.split()) > 3 and _OPTIONS.fullmatch(first[:200])
    return bool(_SUFFIX.fullmatch(suffix) or has_options or first.lower().startswith("[version]"))


def read_touchstone(
    suffix: str, lines: list[str], frequency_unit: str | None
) -> tuple[Floats, Complexes, float]:
    """Frequencies in Hz, the S matrix at each, and the reference impedance of port 1.

    `lines` is emptied, to leave its memory to the parser.
    """
    from skrf.io.touchstone import Touchstone

    named = _SUFFIX.fullmatch(suffix)
    checker = _Checker(int(named[1]) if named and named[1] else None, frequency_unit)
    text = _NamedText()
    text.writelines(f"{line}\n".encode() for line in checker.checked(lines))
    lines.clear()
    text.name = f"sweep.s{checker.ports}p"
    text.seek(0)
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = Touchstone(io.TextIOWrapper(text, encoding="utf-8"))
        frequency, s = parsed.get_sparameter_arrays()
        reference = float(np.asarray(parsed.z0)[0, 0].real)
    except (ValueError, IndexError, TypeError) as error:
        raise ValueError(f"this is not a valid Touchstone file ({error})") from None
    if not (np.all(np.abs(s) < 1e50) and frequency[-1] <= HIGHEST_FREQUENCY):
        raise ValueError("the numbers are too large for the units and format on the # line")
    if not 0 < reference < np.inf:
        raise ValueError(f"the reference impedance must be above zero, but it is {reference:g} Ω")
    return frequency, s, reference


def _statements(lines: list[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, 1):
        if statement := line.partition("!")[0].strip():
            yield number, statement


def _numerals(statement: str) -> list[str]:
    """The finite numbers of a line, written with decimal points."""
    cells = statement.split()
    with suppress(ValueError):
        if math.isfinite(sum(map(float, cells))):
            return cells
    notation = Notation("." if "." in statement else ",")
    return [repr(notation.value(cell)) for cell in cells]


class _Checker:
    """Passes on a file's network data with one row per frequency and a complete option line."""

    def __init__(self, ports: int | None, frequency_unit: str | None) -> None:
        self.ports = ports
        self._frequency_unit = frequency_unit
        self._keywords: dict[str, str] = {}
        self._options = ""
        self._row: list[str] = []
        self._rows = 0
        self._last_frequency = -np.inf

    def checked(self, lines: list[str]) -> Iterator[str]:
        number = 0
        for number, statement in _statements(lines):
            try:
                if statement.startswith("#"):
                    if not self._options and _OPTIONS.fullmatch(statement[:200]):
                        self._options = self._complete_options(statement)
                elif keyword := _KEYWORD.fullmatch(statement):
                    name = keyword[1].lower()
                    if name in ("noise data", "end"):
                        break
                    self._keywords[name] = keyword[2].lower()
                elif "version" in self._keywords and "network data" not in self._keywords:
                    self._keywords[next(reversed(self._keywords))] += f" {statement}"
                elif self._rows and self._is_noise(statement):
                    break
                else:
                    yield from self._data(statement)
            except ValueError as error:
                raise ValueError(f"line {number} {error}") from None
        if self._row:
            raise ValueError(f"line {number} ends the data in the middle of a row")
        if not self._rows:
            raise ValueError("the file has no rows of data")
        promised = self._keywords.get("number of frequencies", str(self._rows))
        if promised.lstrip("0") != str(self._rows):
            raise ValueError(f"the file promises {promised:.20} frequencies but has {self._rows}")

    def _complete_options(self, statement: str) -> str:
        """The standard allows any order and omissions; scikit-rf does not."""
        words = statement[1:].lower().replace(",", ".").split()
        stated = next((_units.named(word) for word in words if word.endswith("hz")), None)
        given = self._frequency_unit and _units.named(self._frequency_unit)
        if stated and given and stated != given:
            raise ValueError(f"gives frequencies in {stated}, but frequency_unit says {given}")
        if not (stated or given):
            raise ValueError("states no unit of frequency; add Hz to GHz, or set frequency_unit")
        kind = next((word for word in words if word in ("y", "z", "g", "h")), "s")
        if kind != "s":
            raise ValueError(f"announces {kind.upper()}-parameters; export S-parameters")
        form = next((word for word in words if word in ("ri", "db")), "ma")
        resistance = words[words.index("r") + 1] if "r" in words else "50"
        return f"# {stated or given} s {form} r {resistance}"

    def _is_noise(self, statement: str) -> bool:
        if self._row or self.ports != 2 or len(statement.split()) != _NOISE_WIDTH:
            return False
        return float(_numerals(statement)[0]) <= self._last_frequency

    def _data(self, statement: str) -> Iterator[str]:
        if not self._options:
            raise ValueError("comes before any option line such as '# MHz S RI R 50'")
        cells = _numerals(statement)
        self._row += cells
        if not self._rows and len(self._row) == len(cells):
            yield from self._preamble(len(cells))
        full = self._keywords.get("matrix format", "full") == "full"
        width = 3 if self.ports == 1 else 9 if full else 7
        # Only version 2 may spread one frequency over several lines.
        if len(self._row) < width and "version" in self._keywords:
            return
        if len(self._row) != width:
            raise ValueError(
                f"has {len(self._row)} numbers, but a {self.ports}-port file has {width} in a row"
            )
        frequency = float(self._row[0])
        if frequency < 0 or frequency <= self._last_frequency:
            raise ValueError(f"has the frequency {frequency:.12g}; they must rise from 0 or more")
        yield " ".join(self._row)
        self._last_frequency, self._row = frequency, []
        self._rows += 1

    def _preamble(self, width: int) -> Iterator[str]:
        keywords = self._keywords
        ports = keywords.get("number of ports") or self.ports or _PORTS_BY_WIDTH.get(width)
        if str(ports) not in ("1", "2") or "mixed-mode order" in keywords:
            raise ValueError("begins data that are not of one or two single-ended ports")
        self.ports = int(str(ports))
        if "version" in keywords:
            yield "[version] 2.0"
        yield self._options
        if "version" in keywords:
            # scikit-rf reads on for ever if it finds too few reference impedances.
            if references := _numerals(keywords.get("reference", "")):
                if len(references) != self.ports:
                    raise ValueError("follows a [Reference] that lacks one impedance for each port")
                yield "[reference] " + " ".join(references)
            for name in ("two-port data order", "matrix format"):
                if name in keywords:
                    yield f"[{name}] {keywords[name]}"
