"""Makers' layouts that the general table could not read by itself.

Most name their columns somewhere other than in a header. Each function for those takes the cells
of the lines above the rows, and of the first row. If the layout is its own, it gives the place of
the last line before the rows, and the header that the maker might have written there.
"""

import re

from tcell.files._numbers import has_thousands_comma, is_number
from tcell.files._remarks import detector_named

_Above = list[list[str]]
_Header = tuple[int, list[str]] | None

_LEVEL = r"[-+]?\d+\.\d+(?:e[-+]?\d+)?"
_MIXED_ROW = re.compile(
    rf"\s*\d[\d.e+]*\s*[,;]\s*{_LEVEL}(?:[ \t]+{_LEVEL})+[\s,;]*", re.IGNORECASE
)


def makers_header(above: _Above, row: list[str]) -> _Header:
    makers = (_fieldfox, _named_traces, _rohde_schwarz, _tektronix)
    return next(filter(None, (maker(above, row) for maker in makers)), None)


def unmix_separators(lines: list[str]) -> None:
    """A tinySA puts a comma after the frequency, but spaces between its traces."""
    rows = [line for line in lines[:200] if _MIXED_ROW.fullmatch(line[:1000])]
    if rows and not any(has_thousands_comma(row.split()[0]) for row in rows):
        mark = "," if "," in rows[0] else ";"
        for index, line in enumerate(lines):
            if line.lstrip()[:1].isdigit():
                lines[index] = re.sub(r"\s*[,;]\s*|\s+", mark, line.strip())


def _fieldfox(above: _Above, row: list[str]) -> _Header:
    """The names are in a comment, "! DATA Freq,S21", and the rows follow "BEGIN"."""
    names, begin = _last(above, r"! ?data freq\w*"), _last(above, "begin")
    if names is None or begin is None or begin < names:
        return None
    return begin, ["Frequency", *above[names][1:]]


def _named_traces(above: _Above, row: list[str]) -> _Header:
    """Keysight, Siglent and Rigol give "Trace Name" a cell for each trace, above "DATA"."""
    names, data = _last(above, "trace name"), _last(above, "(trace )?data")
    if names is None or data is None or len(above[names]) != len(row) or _has_header(above, data):
        return None
    # Rigol writes codes in place of words.
    labels = ["" if is_number(name) else name for name in above[names][1:]]
    detectors = _last(above, "(trace )?detector")
    if detectors is not None and len(above[detectors]) == len(row):
        labels = [
            label if is_number(word) else f"{label} ({detector_named(word) or word})"
            for label, word in zip(labels, above[detectors][1:], strict=True)
        ]
    return data, ["Frequency", *(label or "level" for label in labels)]


def _rohde_schwarz(above: _Above, row: list[str]) -> _Header:
    """The rows follow "Values;601". The auto peak detector writes a maximum and a minimum."""
    values, detector = _last(above, "values"), _last(above, "detector")
    if values is None or _last(above, "x-unit") is None or _has_header(above, values):
        return None
    if len(row) == 2:
        return values, ["Frequency", "level"]
    if len(row) == 3 and detector is not None and "auto" in "".join(above[detector]).lower():
        return values, ["Frequency", "maximum", "minimum"]
    return None


def _tektronix(above: _Above, row: list[str]) -> _Header:
    """An RSA names the unit in "Trace 1,,dBuV", and may put the level before the frequency."""
    points, start = _last(above, "numberpoints"), _last(above, "xstart")
    if not points or len(above[points - 1]) < 3 or len(row) != 2 or _has_header(above, points):
        return None
    name, _, unit = above[points - 1][:3]
    if start is None:
        return len(above) - 1, ["Frequency", f"{name} ({unit})"]
    if len(above[start]) < 3 or not all(is_number(cell) for cell in (above[start][1], *row)):
        return None
    _, first, axis_unit = above[start][:3]
    labels = [f"Frequency ({axis_unit})", f"{name} ({unit})"]
    away = [abs(_roughly(cell) - _roughly(first)) for cell in row]
    last = max(points, start, _last(above, "xstop") or 0)
    return last, labels if away[0] < away[1] else labels[::-1]


def _roughly(number: str) -> float:
    return float(re.sub(r"[.,' ](?=.*[.,' ])|[' ]", "", number).replace(",", "."))


def _has_header(above: _Above, place: int) -> bool:
    """Whether someone has put a header of their own after the maker's last line."""
    return any(re.match(r"(?i)\W*freq", "".join(cells)) for cells in above[place + 1 :])


def _last(above: _Above, name: str) -> int | None:
    """The place of the last line whose first cell is `name`."""
    places = (i for i, cells in enumerate(above) if cells and re.fullmatch(name, cells[0].lower()))
    return max(places, default=None)
