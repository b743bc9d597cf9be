"""Finding the separator, the header and the rows of a table among a file's lines."""

import csv
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from tcell.files import _units
from tcell.files._numbers import is_number

# The table must begin within this many lines, blank ones and comments apart.
_LINES_SEARCHED = 500
_SEPARATORS = ("\t", ";", ",", "|", " ")
# What instruments and spreadsheets write in place of a number.
_MISSING = r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)|#+(?=[,;\t] *[-+]?\d)|nan|inf|n/a"
_COMMENT = re.compile(rf'\s*"?(?!{_MISSING})(#|!|%|//)')
_DAMAGED_NUMBER = re.compile(rf"|[-+.]*(\d\S*|{_MISSING})", re.IGNORECASE)
_QUANTITY = re.compile(r"[-+]?\d[\d.,e+-]*\s*[^\W\d]*", re.IGNORECASE)
_BLANK = re.compile(r'[\s,;|"=_`-]*')
_LONGEST_LINE = 100_000
# Analysers list their settings above the data: "x-Unit;Hz;", "Y Axis Units,dBm", "! FREQ UNIT Hz".
_UNIT_SETTING = re.compile(
    r"\W*(x|y|freq\w*|ampl\w*|level|data|trace)?[ _-]?(axis)?[ _-]?units?\b[\s,;:=\"]*([^,;\"]+)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Axis:
    """What marks the column that a table is ordered by: its name, or else its unit."""

    quantity: str
    names: str
    units: Collection[str]

    def is_named(self, name: str) -> bool:
        return re.fullmatch(self.names, name) is not None

    def heads(self, label: str) -> bool:
        name, unit = _units.split_label(label)
        return unit in self.units or self.is_named(name)


@dataclass(frozen=True)
class Layout:
    """`rows` are indices of lines, `numeric` of columns; `labels` is empty without a header."""

    separator: str
    labels: list[str]
    rows: list[int]
    numeric: tuple[int, ...]
    typical_row: list[str]
    remarks: list[str]


def split(line: str, separator: str) -> list[str]:
    """The trimmed cells of a line, without empty ones at its end."""
    if '"' in line:
        line = " ".join(line.split()) if separator == " " else line
        quoted = csv.reader([line], delimiter=separator, skipinitialspace=True)
        cells = [cell.strip() for cell in next(quoted)]
    elif separator == " ":
        return line.split()
    else:
        cells = [cell.strip() for cell in line.split(separator)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def find_layout(lines: list[str], axis: Axis) -> Layout:
    content, comments = [], []
    for index, line in enumerate(lines):
        if len(line) > _LONGEST_LINE:
            raise ValueError(f"line {index + 1} is too long; each reading needs a row of its own")
        if _COMMENT.match(line):
            comments.append(index)
        elif not _BLANK.fullmatch(line):
            content.append(index)
    opening = content[:_LINES_SEARCHED]
    separator, numeric = _separator([lines[index] for index in opening])
    first = next(i for i in opening if _shape(split(lines[i], separator))[0] == numeric)
    above = sorted(index for index in (*opening, *comments) if index < first)
    typical = split(lines[first], separator)
    header, labels = _header(lines, above, len(typical), separator, axis)

    # A damaged first row must be reported, not passed over as a title.
    for index in reversed([index for index in opening if header < index < first]):
        cells = split(lines[index], separator)
        if any(map(is_number, cells)) if labels else _is_row(cells, numeric, len(typical)):
            first = index
        elif not labels:
            break
    rows = [index for index in content if index >= first]
    while _is_footer(lines[rows[-1]], separator):
        rows.pop()
    remarks = [*lines[:first], *(lines[index] for index in comments if index > first)]
    if labels:
        # A column that is mostly blank or damaged is still a column, so that its faults are named.
        shapes = (_shape(split(lines[i], separator))[0] for i in rows[:_LINES_SEARCHED])
        patchy = {index for shape in shapes for index in shape if index < len(labels)}
        numeric = tuple(sorted({*numeric, *patchy}))
    return Layout(separator, labels, rows, numeric, typical, remarks)


def stated_units(remarks: list[str]) -> list[str]:
    """The units that an analyser's list of settings gives."""
    settings = (_UNIT_SETTING.match(remark[:200]) for remark in remarks)
    units = (_units.named(setting[3]) for setting in settings if setting)
    return list(dict.fromkeys(unit for unit in units if unit))


def _shape(cells: list[str]) -> tuple[tuple[int, ...], int]:
    """Which cells are numbers, and how many are not."""
    numeric = tuple(index for index, cell in enumerate(cells) if is_number(cell))
    return numeric, len(cells) - len(numeric)


def _separator(lines: list[str]) -> tuple[str, tuple[int, ...]]:
    """The separator that gives the most numbers in like rows, and the columns that hold them."""
    candidates = []
    for separator in _SEPARATORS:
        shapes = [_shape(split(line, separator)) for line in lines]
        counts = Counter(numeric for numeric, _ in shapes if len(numeric) > 1)
        # Of shapes that are equally common, the last is the least likely to be a title.
        for numeric, count in Counter(dict(reversed(counts.items()))).most_common(1):
            leftovers = sum(others for shape, others in shapes if shape == numeric)
            candidates.append(((count * len(numeric), -leftovers), separator, numeric))
    if not candidates:
        raise ValueError(
            "no table was found; it needs rows of two or more numbers, with commas, semicolons, "
            "tabs or spaces between them and any units in a header"
        )
    most = max(candidates, key=lambda candidate: candidate[0])
    # A tab is also white space, but only the tab keeps empty cells and cells of several words.
    if most[1] == " " and candidates[0][1] == "\t" and candidates[0][0][0] > most[0][0] / 2:
        most = candidates[0]
    return most[1:]


def _header(
    lines: list[str], above: list[int], width: int, separator: str, axis: Axis
) -> tuple[int, list[str]]:
    """The nearest line above the first row that names the axis, and its labels."""
    for place, index in reversed(list(enumerate(above))):
        labels = _labels(lines[index], separator, width)
        if (
            _UNIT_SETTING.match(lines[index][:200])
            or len(labels) < 2
            or any(_QUANTITY.fullmatch(label[:100]) for label in labels)
            or not any(map(axis.heads, labels))
            or (_COMMENT.match(lines[index]) and len(labels) != width)
        ):
            continue
        if separator == " " and len(labels) > width:
            raise ValueError(
                f"line {index + 1} has {len(labels)} names for {width} columns; "
                "put names of several words in quotes, or separate the columns with commas"
            )
        if place and all(_units.named(label) for label in labels if label.strip("-")):
            names = _labels(lines[above[place - 1]], separator, width)
            if len(names) >= len(labels):
                units = labels + [""] * (len(names) - len(labels))
                labels = [f"{name} {unit}".strip() for name, unit in zip(names, units, strict=True)]
        return index, labels
    return -1, []


def _labels(line: str, separator: str, width: int) -> list[str]:
    line = re.sub(r'^(\s*"?)(#+|!|%|//)(?![,;\t])', r"\1", line)
    if separator != " " or '"' in line:
        return split(line, separator)
    for labels in (re.split(r"\s{2,}|\t", line.strip()), line.split()):
        if len(labels) == width:
            return labels
    joined: list[str] = []
    for word in line.split():
        if joined and (word[0] in "([/" or word.lower() == "part" or _units.named(word)):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined


def _is_row(cells: list[str], numeric: tuple[int, ...], width: int) -> bool:
    """Whether a line above a table without a header is a row, not a setting like "Points,601"."""
    if not numeric[0] < len(cells) <= width or len(cells) == 1:
        return False
    if len(cells) == width > 2 and _shape(cells)[0] == numeric[1:]:
        return True
    lead = cells[numeric[0]]
    is_date = re.match(r"\d+[-/.:]\d+[-/.:]\d", lead)
    return _DAMAGED_NUMBER.fullmatch(lead) is not None and not is_date


def _is_footer(line: str, separator: str) -> bool:
    """Whether a last line is words such as "END", and not a row that was cut short."""
    starts_with_word = re.match(r"\W*[^\W\d]", line) is not None
    return starts_with_word and not any(map(is_number, split(line, separator)))
