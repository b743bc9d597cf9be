"""The text of a Touchstone file, versions 1.0 to 2.1, as one matrix for each frequency.

scikit-rf's parser is not used. It trusts its input, so that a short row shifts every number after
it and a falling frequency ends the data in silence; it also leaves some half matrices unfilled.
"""

import math
import re
from array import array
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tcell._base.checks import Complexes, Floats
from tcell.files import _units
from tcell.files._choices import SettingError, typed
from tcell.files._numbers import SPREADSHEET_ERROR, Notation
from tcell.files._text import require_whole_last_number

_SUFFIX = re.compile(r"\.(?:[szygh](\d{1,3})p|ts)", re.IGNORECASE)
_OPTION = re.compile(
    r"\s*(?:(?P<unit>[kmg]?hz)|(?P<kind>[syzgh])|(?P<form>ri|ma|db)"
    r"|r(?P<r>(?:\s*[+-]?[.,]?\d[\d.,]*+(?:e[+-]?\d+)?)*+)(?:\s*ohms?)?)(?!\S)"
)
_KEYWORD = re.compile(r"\[([^\]]*)\]\s*(.*)")
_KEYWORDS = {
    "version": r"[12]\.\d|[12]",
    "number of ports": r"0*[1-9]\d{0,2}",
    "two-port data order": "12_21|21_12",
    "number of frequencies": r"\d{1,9}",
    "number of noise frequencies": r"\d+",
    "reference": ".*",
    "matrix format": "full|lower|upper",
    "network data": "",
}
_PORT_IMPEDANCE = re.compile(r"\s*port impedance\s*(?=[-+.\d]\S*\s+[-+.\d])", re.IGNORECASE)
_PORT_NAME = re.compile(r"\s*port ?\[(\d{1,3})\] *= *(.+)", re.IGNORECASE)
_WAVES = re.compile("uses the (power|pseudo|traveling) definition")
_NOISE_WIDTH = 5


@dataclass(frozen=True)
class Options:
    """An option line. `resistances` is empty if its R has no number."""

    unit: str | None
    kind: str
    form: str
    resistances: tuple[float, ...]


def is_touchstone(suffix: str, lines: list[str]) -> bool:
    """Whether the extension says so, or else the first line that is not a comment."""
    first = next(filter(None, (line.partition("!")[0].strip() for line in lines)), "")
    has_options = first.startswith("#") and len(first.split()) > 3 and _options(first)
    return bool(_SUFFIX.fullmatch(suffix) or has_options or first.lower().startswith("[version]"))


class Touchstone:
    """A parsed file: `pairs[row, entry]` are its two numbers for each entry of the matrix.

    `entries[i, j]` is the entry of row i and column j, both from 0. `references` are in ohms, for
    each port or for each row and port. `waves` names the definition of S for complex references.
    `lines` is emptied, to free its memory.
    """

    def __init__(self, suffix: str, lines: list[str], frequency_unit: str | None) -> None:
        named = _SUFFIX.fullmatch(suffix)
        self.ports = int(named[1]) if named and named[1] else 0
        self.names: dict[int, str] = {}
        self.notes: list[str] = []
        self.waves = "traveling"
        self._keywords: dict[str, str] = {}
        self._option_lines: list[tuple[int, str]] = []
        self._impedances: list[list[float]] = []
        self._in_impedances = False
        # Every number of the data, and for each line of data its number and how many it has.
        self._values, self._line_numbers, self._counts = array("d"), array("i"), array("i")
        self._scan(lines)
        require_whole_last_number(lines)
        lines.clear()
        self.is_normalised = not self._keywords.get("version", "1").startswith("2")
        self.options = self._first_options()
        rows = self._rows()
        self.frequency = self._hertz(rows[:, 0], frequency_unit)
        self.pairs = rows[:, 1:].reshape(len(rows), -1, 2)
        self.entries = self._entries()
        self.references = self._references(len(rows))

    def require(self, holds: ArrayLike, cause: str) -> None:
        """Refuse the first row where `holds` is false."""
        if not np.all(holds):
            row = np.argmin(holds)
            number, frequency = self._row_lines[row], self._as_written[row]
            raise ValueError(f"line {number} has the frequency {frequency:.12g}, {cause}")

    def _scan(self, lines: list[str]) -> None:
        is_information = False
        for number, line in enumerate(lines, 1):
            statement, _, comment = line.partition("!")
            statement = statement.strip()
            try:
                if not statement:
                    self._comment(comment)
                elif statement[0] == "[":
                    name, value = _keyword(statement)
                    if name in ("noise data", "end"):
                        break
                    if name in ("begin information", "end information"):
                        is_information = name.startswith("begin")
                    elif not is_information:
                        self._set(name, value, statement)
                elif is_information:
                    continue
                elif statement[0] == "#" and not SPREADSHEET_ERROR.match(line.lstrip()):
                    self._option_lines.append((number, statement))
                elif self._keywords and self._lacks_references():
                    self._keywords["reference"] += f" {statement}"
                elif not self._option_lines:
                    raise ValueError("comes before any option line such as '# MHz S RI R 50'")
                else:
                    self._in_impedances = False
                    numbers = _numbers(statement)
                    self._values.extend(numbers)
                    self._line_numbers.append(number)
                    self._counts.append(len(numbers))
            except ValueError as error:
                raise ValueError(f"line {number} {error}") from None
        if not self._values:
            raise ValueError("the file has no rows of data")

    def _comment(self, comment: str) -> None:
        """HFSS gives each frequency's port impedances in comments, over several lines if long."""
        if start := _PORT_IMPEDANCE.match(comment):
            self._in_impedances = bool(self._values)
            if self._in_impedances:
                self._impedances.append(_numbers(comment[start.end() :]))
        elif self._in_impedances and re.match(r"\s*[-+.\d]\S*\s+[-+.\d]", comment):
            self._impedances[-1] += _numbers(comment)
        elif comment:
            self._in_impedances = False
            if name := _PORT_NAME.match(comment):
                self.names[int(name[1])] = name[2].strip()
            elif waves := _WAVES.search(comment):
                self.waves = waves[1]

    def _set(self, name: str, value: str, statement: str) -> None:
        if name == "mixed-mode order":
            raise ValueError("announces mixed-mode data; export single-ended ports")
        # A maker's own keyword is harmless, but a misspelt one of ours would change the numbers.
        if name and not get_close_matches(name, _KEYWORDS, cutoff=0.8):
            self.notes.append(f"Not read: the unknown keyword {statement[:60]!r}.")
            return
        if name not in _KEYWORDS or not re.fullmatch(_KEYWORDS[name], value):
            raise ValueError(f"has {statement[:60]!r}, which is not understood")
        self._keywords[name] = value
        if name == "number of ports":
            self.ports = int(value)

    def _lacks_references(self) -> bool:
        """[Reference] may go on over several lines."""
        if next(reversed(self._keywords)) != "reference":
            return False
        return len(self._keywords["reference"].split()) < self.ports

    def _first_options(self) -> Options:
        """The first option line holds. Some programs write comments after a # too."""
        lines = [line for line in self._option_lines if line[0] < self._line_numbers[0]]
        lines = [line for line in lines if line[1] != "#"] or lines
        options = next(filter(None, (_options(statement) for _, statement in lines)), None)
        if options is None:
            number, statement = lines[-1]
            raise ValueError(
                f"line {number} has the option line {statement[:80]!r}, which is not understood; "
                "it may give a unit (Hz to GHz), S, Y, Z, G or H, a format (RI, MA or DB) and R 50"
            )
        others = [
            n
            for n, text in self._option_lines
            if text != "#" and _options(text) not in (None, options)
        ]
        if others:
            self.notes.append(f"Not read: line {others[0]}, since the first option line holds.")
        return options

    def _rows(self) -> Floats:
        """The network data, one row for each frequency."""
        values, counts = np.frombuffer(self._values), np.array(self._counts)
        self.ports = self.ports or _ports_by_width(counts)
        is_full = self._keywords.get("matrix format", "full") == "full"
        width = 1 + self.ports * (2 * self.ports if is_full else self.ports + 1)
        ends = np.cumsum(counts)
        starts = ends - counts
        if self.is_normalised and self.ports == 2:
            kept = _lines_before_noise(counts, values[starts])
            counts, starts, ends = counts[:kept], starts[:kept], ends[:kept]

        # A row begins on a new line. Version 1 breaks only a larger matrix, and between its pairs.
        begins = starts % width == 0
        fits = starts % width + counts <= width
        if self.is_normalised:
            fits &= counts == width if self.ports < 3 else counts % 2 == begins
        if not fits.all():
            place = int(np.argmin(fits))
            raise ValueError(
                f"line {self._line_numbers[place]} has {counts[place]} numbers, but a "
                f"{self.ports}-port file has {width} in a row, and each row begins a line"
            )
        if ends[-1] % width:
            raise ValueError(f"line {self._line_numbers[-1]} ends the data in the middle of a row")
        self._row_lines = np.array(self._line_numbers)[: begins.size][begins]
        rows = values[: ends[-1]].reshape(-1, width)
        self._as_written = rows[:, 0]
        promised = int(self._keywords.get("number of frequencies", len(rows)))
        if promised != len(rows):
            raise ValueError(f"the file promises {promised} frequencies but has {len(rows)}")
        is_number = np.isfinite(rows)
        if self.options.form == "db":
            is_number[:, 1::2] = True
        self.require(is_number.all(axis=1), "and a -inf that is not a magnitude in dB")
        return rows

    def _hertz(self, values: Floats, given: str | None) -> Floats:
        stated = self.options.unit
        if stated and given and stated != given:
            cause = f"the option line gives frequencies in {stated}, but {typed('frequency_unit')}"
            raise SettingError(f"{cause} says {given}", "frequency_unit", {stated: stated})
        if not (stated or given):
            self.notes.append("The option line states no unit of frequency, which means GHz.")
        unit = stated or given or "GHz"
        possible = (values >= 0) & (values <= _units.MOST_HERTZ / _units.FREQUENCY[unit])
        hint = "" if stated else f"; set {typed('frequency_unit')} if the unit is another"
        self.require(possible, f"which in {unit} is not between 0 and 10 THz{hint}")
        return values * _units.FREQUENCY[unit]

    def _entries(self) -> NDArray[np.intp]:
        ports, half = self.ports, self._keywords.get("matrix format", "full")
        entries = np.arange(ports**2).reshape(ports, ports)
        if half != "full":
            i, j = (np.triu_indices if half == "upper" else np.tril_indices)(ports)
            entries[i, j] = entries[j, i] = np.arange(i.size)
        elif ports == 2 and self._keywords.get("two-port data order") != "12_21":
            if not self.is_normalised and "two-port data order" not in self._keywords:
                self.notes.append("[Two-Port Data Order] is missing; S21 is taken to come first.")
            return entries.T
        return entries

    def _references(self, rows: int) -> Floats | Complexes:
        ports = self.ports
        references: Floats | Complexes
        if self._impedances:
            sizes = {len(numbers) for numbers in self._impedances}
            if len(self._impedances) != rows or sizes not in ({2 * ports}, {2 * ports**2}):
                raise ValueError("the comments lack a Port Impedance for each port and frequency")
            references = np.array(self._impedances).view(complex)
            # A terminal solution gives a whole matrix, whose diagonal holds the references.
            references = references[:, :: ports + 1 if sizes != {2 * ports} else 1]
        else:
            listed = self._keywords.get("reference")
            try:
                references = np.array(
                    self.options.resistances if listed is None else _numbers(listed)
                )
            except ValueError as error:
                raise ValueError(f"[Reference] {error}") from None
            if references.size == 1 and listed is None:
                references = references.repeat(ports)
            if references.size != ports:
                where = "the option line's R" if listed is None else "[Reference]"
                raise ValueError(f"{where} lacks one impedance for each port")
        if not np.all(possible := (references.real > 1e-9) & (np.abs(references) < 1e12)):
            wrong = references[~possible][0].real
            raise ValueError(f"a reference impedance must be above zero, but one is {wrong:g} Ω")
        return references


def _options(statement: str) -> Options | None:
    """The standard allows any order and any omissions."""
    text, place = statement[1:2000].lower().rstrip(), 0
    found: dict[str, str] = {}
    while place < len(text):
        match = _OPTION.match(text, place)
        if not match or not match.lastgroup or match.lastgroup in found:
            return None
        found[match.lastgroup], place = match[match.lastgroup], match.end()
    try:
        resistances = tuple(_numbers(found.get("r", "50")))
    except ValueError:
        return None
    unit = _units.named(found.get("unit", ""))
    return Options(unit, found.get("kind", "s"), found.get("form", "ma"), resistances)


def _keyword(statement: str) -> tuple[str, str]:
    keyword = _KEYWORD.fullmatch(statement.lower())
    return (" ".join(keyword[1].replace("_", " ").split()), keyword[2]) if keyword else ("", "")


def _numbers(statement: str) -> list[float]:
    """The numbers of a line, which are finite or -inf."""
    cells = statement.split()
    try:
        numbers = list(map(float, cells))
        if sum(numbers) < math.inf and "_" not in statement:
            return numbers
    except ValueError:
        pass
    if "." in statement:
        cells = statement.replace(", ", " ").split()
    notation = Notation("." if "." in statement else ",")
    return [-math.inf if cell.lower() == "-inf" else notation.value(cell) for cell in cells]


def _ports_by_width(counts: NDArray[np.intp]) -> int:
    """For a file that does not say. Only the first line of a row has an odd count of numbers."""
    lines = 1 + int(np.argmax(np.r_[counts[1:], 1] % 2))
    return max(1, round(math.sqrt((counts[:lines].sum() - 1) / 2)))


def _lines_before_noise(counts: NDArray[np.intp], frequencies: Floats) -> int:
    """Noise data end a two-port file: short rows whose frequencies begin again."""
    first = int(np.argmax(counts == _NOISE_WIDTH))
    is_noise = first and np.all(counts[first:] == _NOISE_WIDTH)
    return first if is_noise and frequencies[first] <= frequencies[first - 1] else counts.size
