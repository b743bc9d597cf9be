"""Finding the separator, the header and the rows of a table among a file's lines."""

import csv
import re
from array import array
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from random import Random

from tcell.files import _units
from tcell.files._makers import makers_header
from tcell.files._numbers import SPREADSHEET_ERROR, is_number
from tcell.files._remarks import is_unit_setting

# The table must begin within this many lines, blank ones and comments apart.
LINES_SEARCHED = 500
# In characters: of rows, for their separator; and of other lines, for headers.
_CHARACTERS_SEARCHED, _WORDS_SEARCHED = 1_000_000, 200_000
_LONG_FILE, _MOST_WORDS_IN_A_ROW = 5000, 10
_DIGITS_AS_ZEROS = str.maketrans("123456789", "0" * 9)
_SEPARATORS = ("\t", ";", ",", "|", " ")
# What instruments and spreadsheets write in place of a number.
_MISSING = rf"{SPREADSHEET_ERROR.pattern}|#+(?=[,;\t] *[-+]?\d)|nan|inf|n/a"
_COMMENT = re.compile(rf'\s*"?(?!{_MISSING})(#|!|%|//)')
_DAMAGED_NUMBER = re.compile(rf"|[-+.]*(\d\S*|{_MISSING})|\D[-+]?\d[\d.,e+-]{{2,}}", re.IGNORECASE)
_BLANK = re.compile(r'[\s,;|"=_`-]*')
_LONGEST_LINE = 100_000
_DATE = re.compile(r"\d+([-/.:])\d\d?\1\d")
_WORDS_FIRST = re.compile(r"\W*[^\W\d]")
_TWO_NUMBERS = re.compile(r"[,;\t ][-+]?\d[\d.eE+-]*[,;\t ]+[-+]?\d[\d.eE+-]*[,;\s]*$")
_ENDS_SETTINGS = re.compile(r'"?\[Traces\]\W*')
_ENDS_ROWS = re.compile(
    r"\W*(end|(\w+[ _])?data[ _](done|end)|end[ _](of )?data)\W*", re.IGNORECASE
)
# A header has no bare number among its cells.
_BARE_NUMBER = re.compile(r"[,;\t] *[-+]?\d[\d.eE+-]* *[,;\t]")
_OPENS_BLOCK = re.compile(r"\W*(begin\b[\w ]*|trace[\W_]*(\d+|[a-f])?)\W*", re.IGNORECASE)


@dataclass(frozen=True)
class Axis:
    """What marks the column that a table is ordered by: its name, or else its unit.

    `limits` are its least and greatest values in SI units, and the same in words.
    """

    quantity: str
    names: str
    units: Mapping[str, float]
    limits: tuple[float, float, str]

    def is_named(self, name: str) -> bool:
        return re.fullmatch(self.names, name) is not None

    def heads(self, label: str) -> bool:
        name, unit = _units.split_label(label)
        return unit in self.units or self.is_named(name)


@dataclass(frozen=True)
class Layout:
    """`rows` are indices of lines, `numeric` of columns; `labels` is empty without a header.

    `cell_units` stood within the cells of those columns. `is_stated` says that the user gave the
    labels.
    """

    separator: str
    labels: list[str]
    rows: "array[int]"
    numeric: tuple[int, ...]
    typical_row: list[str]
    remarks: list[str]
    cell_units: Mapping[int, str] = field(default_factory=dict)
    is_stated: bool = False


def split(line: str, separator: str) -> list[str]:
    """The trimmed cells of a line, without empty ones at its end."""
    if '"' in line and len(line) <= _LONGEST_LINE:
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


def find_blocks(lines: list[str], axis: Axis) -> list[range]:
    """The lines of each block. One ends with the last row before a header, "BEGIN" or "Trace 2".

    Any other words among the rows end nothing, so that they are reported as a damaged row.
    """
    starts, previous = [0], _end_of_settings(lines)
    opens: dict[str, bool] = {}
    searched = 0
    for index, line in enumerate(lines):
        if index <= previous or line[:1].isdigit() or not _could_be_header(line := line[:1000]):
            continue
        if line not in opens:
            # No table has so many words among its rows, and they will be reported as damage.
            if (searched := searched + len(line)) > _WORDS_SEARCHED:
                break
            opens[line] = _opens_block(line, axis)
        if opens[line]:
            rows = (i for i in range(index - 1, previous, -1) if could_be_row(lines[i]))
            if (last := next(rows, None)) is not None:
                starts.append(last + 1)
            previous = index
    return [range(*ends) for ends in zip(starts, [*starts[1:], len(lines)], strict=True)]


def _end_of_settings(lines: list[str]) -> int:
    """The line "[Traces]", above which Tektronix lists results that are no table."""
    opening = enumerate(lines[:LINES_SEARCHED])
    return next((index for index, line in opening if _ENDS_SETTINGS.fullmatch(line)), -1)


def could_hold_table(lines: list[str]) -> bool:
    """A quick look at the start of a file and through it, which spares a search of every line."""
    if len(lines) < _LONG_FILE and sum(map(len, lines)) < _WORDS_SEARCHED:
        return True
    opening = list(islice(filter(is_content, lines), LINES_SEARCHED))
    if not find_separator([line[:1000] for line in opening], range(len(opening))):
        return False
    if len(lines) < _LONG_FILE:
        return True
    # At random, so as not to keep step with lines that recur.
    spread = (line[:1000] for line in Random(0).sample(lines, _LONG_FILE))
    sample = list(islice(filter(is_content, spread), LINES_SEARCHED))
    if not (found := find_separator(sample, range(len(sample)))):
        return not sample
    separator, numeric = found
    untagged = (line for line in sample if not line.lstrip().startswith("<"))
    rows = sum(_shape(split(line, separator))[0][:2] == numeric[:2] for line in untagged)
    return rows > len(sample) / 10


def is_content(line: str) -> bool:
    """Whether a line is neither blank nor a comment."""
    return line[:1].isdigit() or not (_COMMENT.match(line) or _BLANK.fullmatch(line))


def could_be_row(line: str) -> bool:
    if not is_content(line):
        return False
    lead = re.split(r"[,;|\s]", line.strip(' "'), maxsplit=1)[0]
    is_reading = _DAMAGED_NUMBER.fullmatch(lead) and not _DATE.match(lead)
    return bool(is_reading or _TWO_NUMBERS.search(line[-200:]))


def _could_be_header(line: str) -> bool:
    has_numbers = _BARE_NUMBER.search(line) or _TWO_NUMBERS.search(line[-200:])
    return not has_numbers and _WORDS_FIRST.match(line) is not None


def _opens_block(line: str, axis: Axis) -> bool:
    for labels in (_labels(line, separator, 2) for separator in _SEPARATORS):
        names, units = zip(*map(_units.split_label, labels or [""]), strict=True)
        # A comment among the rows may mention a unit without being a header.
        is_clear = all(units) or any(map(axis.is_named, names)) or not _COMMENT.match(line)
        if is_clear and _is_header(line, labels, axis):
            return True
    return _OPENS_BLOCK.fullmatch(line) is not None


def find_layout(lines: list[str], block: range, axis: Axis) -> Layout | None:
    """The table in a block of lines, if there is one."""
    content, comments, ends = array("i"), [], []
    for index in block[max(0, _end_of_settings(lines) - block.start) :]:
        line = lines[index]
        if len(line) > _LONGEST_LINE:
            raise ValueError(f"line {index + 1} is too long; each reading needs a row of its own")
        if line[:1].isdigit():
            content.append(index)
            continue
        if _ENDS_ROWS.fullmatch(line[:200]):
            ends.append(index)
        if _COMMENT.match(line):
            comments.append(index)
        elif not _BLANK.fullmatch(line):
            content.append(index)
    opening = content[:LINES_SEARCHED]
    if not (found := find_separator(lines, opening)):
        return None
    separator, numeric = found
    first = next(i for i in opening if _shape(split(lines[i], separator))[0] == numeric)
    above = sorted(index for index in (*opening, *comments) if index < first)
    typical = split(lines[first], separator)
    if made := makers_header([split(lines[index], separator) for index in above], typical):
        header, labels = above[made[0]], made[1]
    else:
        header, labels = _header(lines, above, len(typical), separator, axis)

    if separator == " " and re.match(r"\s*\d{1,3}( \d{3})* 0\d\d(?![\d.])", lines[first]):
        raise ValueError(f"line {first + 1} has spaces both within and between its numbers")

    # A damaged first row must be reported, not passed over as a title.
    begins = max([header, *(i for i in above if _OPENS_BLOCK.fullmatch(lines[i][:200]))])
    for index in reversed([index for index in opening if begins < index < first]):
        cells = split(lines[index], separator)
        if any(map(is_number, cells)) if labels else _is_row(cells, numeric, len(typical)):
            first = index
        elif not labels:
            break
    rows = content[content.index(first) :]
    # Settings may follow the mark that ends the rows. If more rows do, the mark is a damaged row.
    if end := next((index for index in ends if index > first), None):
        after = rows[bisect_left(rows, end) :]
        if not any(_looks_like(split(lines[i], separator), typical) for i in after):
            rows = rows[: len(rows) - len(after)]
    while len(rows) > 1 and _is_footer(lines[rows[-1]], separator):
        rows.pop()
    remarks = [*lines[block.start : first], *(lines[index] for index in comments if index > first)]
    if labels and numeric != tuple(range(len(labels))):
        # A column that is mostly blank or damaged is still a column, so that its faults are named.
        shapes = (_shape(split(lines[i], separator))[0] for i in rows[:LINES_SEARCHED])
        patchy = {index for shape in shapes for index in shape if index < len(labels)}
        numeric = tuple(sorted({*numeric, *patchy}))
    return Layout(separator, labels, rows, numeric, typical, remarks)


def _shape(cells: list[str]) -> tuple[tuple[int, ...], int]:
    """Which cells are numbers, and how many are not."""
    numeric = tuple(index for index, cell in enumerate(cells) if is_number(cell))
    return numeric, len(cells) - len(numeric)


def _is_prose(numeric: tuple[int, ...], others: int) -> bool:
    return others > max(_MOST_WORDS_IN_A_ROW, 2 * len(numeric))


def find_separator(lines: list[str], rows: Sequence[int]) -> tuple[str, tuple[int, ...]] | None:
    """The separator that gives the most numbers in like rows, and the columns that hold them."""
    rows, candidates = rows[:LINES_SEARCHED], []
    while len(rows) > 10 and sum(len(lines[row]) for row in rows) > _CHARACTERS_SEARCHED:
        rows = rows[: len(rows) // 2]
    text = "".join(lines[row] for row in rows)
    # The separator " " stands for any white space.
    present = (s for s in _SEPARATORS if (re.search(r"\s", text) if s == " " else s in text))
    # Rows that differ only in their digits have one shape, so a table has few to look at.
    patterns = Counter(lines[row].translate(_DIGITS_AS_ZEROS) for row in rows)
    for separator in present:
        counts: Counter[tuple[int, ...]] = Counter()
        leftovers: Counter[tuple[int, ...]] = Counter()
        for pattern, repeats in patterns.items():
            numeric, others = _shape(split(pattern, separator))
            if len(numeric) > 1 and not (separator == " " and _is_prose(numeric, others)):
                counts[numeric] += repeats
                leftovers[numeric] += repeats * others
        # Of shapes that are equally common, the last is the least likely to be a title.
        for numeric, count in Counter(dict(reversed(counts.items()))).most_common(1):
            candidates.append(((count * len(numeric), -leftovers[numeric]), separator, numeric))
    if not candidates:
        return None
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
        if len(labels) == 1 and _units.named(labels[0]) and separator in lines[index].strip(" "):
            # A row of units in which only the axis has one.
            labels += [""] * (width - 1)
        if len(labels) != width and index == above[-1]:
            # A header that was typed above an instrument's rows may have another separator.
            others = (_labels(lines[index], mark, width) for mark in _SEPARATORS[:-1])
            labels = next((other for other in others if len(other) == width), labels)
        if not _is_header(lines[index], labels, axis) or (
            _COMMENT.match(lines[index]) and len(labels) != width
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


def _is_header(line: str, labels: list[str], axis: Axis) -> bool:
    if len(labels) < 2 or is_unit_setting(line):
        return False
    # "Frequency,30 MHz" is a setting, but "-6 dB" or "0 deg" may be a column's name.
    quantities = (_units.QUANTITY.fullmatch(label[:100]) for label in labels)
    units = [_units.named(quantity[1]) for quantity in quantities if quantity]
    if units:
        return axis.heads(labels[0]) and all(unit and unit not in axis.units for unit in units)
    return any(map(axis.heads, labels))


def _labels(line: str, separator: str, width: int) -> list[str]:
    line = re.sub(r'^(\s*"?)(#+|!|%|//)(?![,;\t])', r"\1", line)
    if separator == "," and '"' not in line:
        # The comma in "dB(S(2,1))" parts no labels.
        line = re.sub(r"[^,]{0,40}S[(\[][\w: ]+,[\w: ]+[)\]][^,]*", r'"\g<0>"', line)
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
    if width < len(cells) <= 2 * width and all(map(is_number, cells)):
        return True
    if not numeric[0] < len(cells) <= width or len(cells) == 1:
        return False
    if len(cells) == width > 2 and _shape(cells)[0] == numeric[1:]:
        return True
    lead = cells[numeric[0]]
    return _DAMAGED_NUMBER.fullmatch(lead) is not None and not _DATE.match(lead)


def _looks_like(cells: list[str], row: list[str]) -> bool:
    return _shape(cells)[0] == _shape(row)[0] or bool(cells and is_number(cells[0]))


def _is_footer(line: str, separator: str) -> bool:
    """Whether a last line is words such as "END", and not a row that was cut short."""
    starts_with_word = _WORDS_FIRST.match(line) is not None
    return starts_with_word and not any(map(is_number, split(line, separator)))
