"""The logs of hackrf_sweep and rtl_power: date, time, low, high, bin width, samples, levels."""

import re

import numpy as np

from tcell._base.checks import Floats
from tcell.files._layout import split
from tcell.files._numbers import Notation
from tcell.files._text import require_whole_last_number
from tcell.files._units import MOST_HERTZ

# A spreadsheet may have rewritten the date in any way.
_ROW = re.compile(r'(?:"[^"]*"|[^,;\t]*) *([,;\t])[ "]*\d+:\d[\d:.]*(?:,\d+(?=[;\t"]))?[ APM"]*\1')
_LINES_SEARCHED, _LONGEST_DATE = 20, 100
# What rtl_power writes for a bin without any signal.
_EMPTY = re.compile(r"-?nan(\(ind\))?|-inf|-1\.#\w+", re.IGNORECASE)
# In Hz. For wider bins rtl_power takes no FFT.
_WIDEST_FFT_BIN = 1e6
_Band = tuple[float, float, float]


def is_sdr_log(lines: list[str]) -> bool:
    for line in lines[:_LINES_SEARCHED]:
        try:
            (low, high, width), levels = _row(line)
        except ValueError:
            continue
        if (high - low) / width < 2 * levels.size + 2:
            return True
    return False


def read_sdr_log(lines: list[str]) -> tuple[Floats, Floats, list[str]]:
    """The rising centres of the bins in Hz, the highest level in each, and notes."""
    held: dict[_Band, Floats] = {}
    rows, surplus = 0, None
    for number, line in enumerate(lines, 1):
        is_remark = line.lstrip(' "').startswith("#") or not re.search(r"\d\d", line)
        if is_remark and not _ROW.match(line):
            continue
        try:
            band, levels = _row(line)
            surplus = _surplus(band, levels.size, surplus)
        except ValueError as error:
            raise ValueError(f"line {number} {error}") from None
        if surplus:
            # rtl_power writes the last bin twice.
            levels = np.r_[levels[:-2], np.fmax(*levels[-2:])]
        held[band] = np.fmax(held.get(band, levels), levels)
        rows += 1
    require_whole_last_number(lines)

    centres = np.concatenate(
        [_centres(band, levels.size, bool(surplus)) for band, levels in held.items()]
    )
    frequency, place = np.unique(centres, return_inverse=True)
    highest = np.full(frequency.size, np.nan)
    np.fmax.at(highest, place, np.concatenate(list(held.values())))
    filled = ~np.isnan(highest)
    notes = ["The levels of a software radio are only as good as your own calibration of it."]
    if rows > len(held):
        notes.append(f"{-(-rows // len(held))} sweeps are held at their maximum.")
    if not filled.all():
        notes.append(f"Not read: {np.sum(~filled)} of the bins, which hold no number.")
    return frequency[filled], highest[filled], notes


def _row(line: str) -> tuple[_Band, Floats]:
    if not (start := _ROW.match(line[:_LONGEST_DATE])):
        raise ValueError("does not begin with a date and a time, as the other rows do")
    cells = split(line[start.end() :], start[1])
    notation = Notation("," if "," in "".join(cells) else ".")
    numbers = [_value(cell, notation) for cell in cells]
    if len(numbers) < 5:
        raise ValueError("ends before its levels")
    low, high, width, samples = numbers[:4]
    if not (0 <= low < high <= MOST_HERTZ and 0.01 <= width <= 2 * (high - low) and samples >= 0):
        raise ValueError("does not give a band's low end, high end, bin width and samples")
    return (low, high, width), np.array(numbers[4:])


def _value(cell: str, notation: Notation) -> float:
    try:
        return notation.value(cell)
    except ValueError:
        if _EMPTY.fullmatch(cell):
            return np.nan
        raise


def _surplus(band: _Band, count: int, earlier: int | None) -> int:
    """How many more levels a row has than bins. Cropping by rtl_power adds up to two."""
    low, high, width = band
    bins = (high - low) / width
    surplus = count - round(bins)
    # The width is printed to 0.01 Hz, which blurs the count of very narrow bins.
    blur = int(bins * 0.005 / width + 0.5)
    if not -blur <= surplus <= 3 + blur or earlier not in (None, surplus) or count <= bool(surplus):
        raise ValueError(f"has {count} levels, but its band needs {round(bins) + (earlier or 0)}")
    return surplus


def _centres(band: _Band, count: int, is_rtl_power: bool) -> Floats:
    low, high, width = band
    if abs((high - low) / count - width) < 0.01:
        width = (high - low) / count
    # rtl_power lists an FFT's bins from the one that is centred on the band's low end.
    middle = count / 2 if is_rtl_power and width < _WIDEST_FFT_BIN else (count - 1) / 2
    return (low + high) / 2 + (np.arange(count) - middle) * width
