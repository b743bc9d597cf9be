"""From a user's file to lines of text, whatever its encoding."""

import codecs
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from tcell._base.checks import positive, single
from tcell.files._account import keeping_account
from tcell.files._choices import SettingError, typed
from tcell.files._stated_layout import StatedLayout
from tcell.files._workbook import SheetLines, sheet_as_text

FilePath = str | os.PathLike[str]

SIZE_LIMIT = 50e6
# Short lines cost far more memory than their bytes.
_MOST_LINES = 2_500_000
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_PLAIN = {
    "\r\n": "\n",
    "\r": "\n",
    "\N{MINUS SIGN}": "-",
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
    "\N{THIN SPACE}": " ",
    "\N{ZERO WIDTH SPACE}": "",
    "\N{ZERO WIDTH NO-BREAK SPACE}": "",
}
# East Asian keyboards type these twins of the ASCII characters.
_FULL_WIDTH = re.compile("[\uff01-\uff5e]")
_PADDING = re.compile(r'(?<!\0)\0++(?=[,;\t\r\n" ])|(?<=[\r\n])\0++')
_PADDED_SETTING = re.compile(r'(?m)^("?[A-Za-z][^\r\n\0]*)\0{1,16}(?=[,;\t" ]*[\r\n])')
# A quoted cell with line breaks, none of which is followed by what could be a row.
_BROKEN_CELL = re.compile(
    r""""(?<![^,;\t\n]")(?![,;\t])(?:[^"\n]|""){0,1000}+"""
    r"""(?:\n(?![-+]?\d[^,;\t\n]*[,;\t] *[-+]?\d)(?:[^"\n]|""){0,1000}+){1,20}+"(?![^,;\t\n])"""
)
_LAST_DIGITS = re.compile(r"[.,](\d+)(e[+-]\d+)?$", re.IGNORECASE)
_NOT_TEXT = "the file is not text; export the data as CSV or Touchstone"
_ROWS_COMPARED = 50
_SIMULATED = re.compile(r"(?<![a-z])(?<!not )(?<!non-)simulated", re.IGNORECASE)


@contextmanager
def opened(
    path: FilePath, size_limit: float | None = None, layout: str | None = None
) -> Iterator[list[str]]:
    """The lines of a file. A ValueError raised while they are in use gains the file's name."""
    if size_limit is not None:
        size_limit = single(typed("size_limit"), positive(typed("size_limit"), size_limit, "bytes"))
    if not isinstance(path, str | os.PathLike) or not str(path).strip():
        raise ValueError(f"path must be the path of a file, but it is {path!r:.60}")
    try:
        with keeping_account():
            sheet, raw = StatedLayout.of(layout).sheet, _contents(path, size_limit)
            if raw.startswith(b"PK\x03\x04"):
                yield SheetLines(_lines(sheet_as_text(raw, sheet, size_limit or SIZE_LIMIT)))
            elif sheet:
                raise SettingError(
                    f"{typed('layout')} names a sheet, but this is no workbook", "layout"
                )
            else:
                lines = _lines(_decode(raw))
                del raw
                yield lines
    except SettingError as error:
        message = f"{Path(path).name}: {error}"
        raise SettingError(message, error.setting, error.choices, error.missing) from None
    except ValueError as error:
        raise ValueError(f"{Path(path).name or path}: {error}") from None


def says_simulated(remarks: Iterable[str]) -> bool:
    return any(_SIMULATED.search(remark) for remark in remarks)


def require_whole_last_number(lines: list[str]) -> None:
    """Refuse a file that stops within a number, if its other rows have a fixed count of digits."""
    *rows, last = lines[-_ROWS_COMPARED - 1 :]
    endings = [_LAST_DIGITS.search(row[-40:].rstrip()) for row in rows if _starts_row(row)]
    found = [ending for ending in endings if ending]
    if len(found) < max(len(endings), 4) or not (_starts_row(last) and last[-1] in "0123456789."):
        return
    # Only a fixed format writes a zero at the end.
    is_fixed = len(found) == _ROWS_COMPARED or any(ending[1].endswith("0") for ending in found)
    lengths = {len(ending[0]) for ending in found}
    ending = _LAST_DIGITS.search(last[-40:])
    if is_fixed and len(lengths) == 1 and (len(ending[0]) if ending else 0) < min(lengths):
        raise ValueError(
            f"line {len(lines)} seems to be cut short in its last number; delete the line, or "
            "end it with a line break if it is whole"
        )


def _starts_row(line: str) -> bool:
    return line.lstrip(" \t+-")[:1].isdigit() and "!" not in line


def _contents(path: FilePath, size_limit: float | None) -> bytes:
    try:
        file = Path(path).expanduser()
        if not file.is_file():
            cause = "is not a file" if file.exists() else "does not exist"
            raise ValueError(f"{file.absolute()} {cause}")
        if (size := file.stat().st_size) > (limit := size_limit or SIZE_LIMIT):
            cause = f"the file has {size / 1e6:.4g} MB, over the limit of {limit / 1e6:g} MB"
            if size_limit:
                raise SettingError(f"{cause}; raise {typed('size_limit')}", "size_limit")
            raise ValueError(cause)
        return file.read_bytes()
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise ValueError(f"the file cannot be read ({cause})") from None


def _decode(raw: bytes) -> str:
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old or a locked workbook; save the table as CSV or .xlsx")
    encoding = next((name for name, marks in _MARKS.items() if raw.startswith(marks)), "utf-8")
    head = raw[:4000]
    # UTF-16 has its zeros in every other byte; padding has them anywhere.
    odd_zeros = head[1::2].count(0) - head[::2].count(0)
    if encoding == "utf-8" and abs(odd_zeros) > len(head) / 4:
        encoding = "utf-16-le" if odd_zeros > 0 else "utf-16-be"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ValueError("the file is not text, or is cut short") from None
        # Numbers are the same in every code page, and a garbled unit is refused as unknown.
        page = "utf-8" if "µV".encode() in head else "cp1252"
        text = raw.removeprefix(codecs.BOM_UTF8).decode(page, errors="replace")
    text = text.rstrip("\0\x1a")
    if re.search(r"[\x01-\x08]", text[:4000]):
        raise ValueError(_NOT_TEXT)
    # Some analysers pad a setting, or the cells of every line. One stretch of zeros is damage.
    if sum("\0" in line for line in text[:4000].splitlines()) > 1:
        text = _PADDING.sub("", text)
    else:
        text = _PADDED_SETTING.sub(r"\1", text[:4000]) + text[4000:]
    if "\0" in text[:4000]:
        raise ValueError(_NOT_TEXT)
    return text


def _lines(text: str) -> list[str]:
    for fancy, plain in _PLAIN.items():
        text = text.replace(fancy, plain)
    text = _FULL_WIDTH.sub(lambda match: chr(ord(match[0]) - 0xFEE0), text)
    if not text or text.isspace():
        raise ValueError("the file is empty")
    if text.count("\n") > _MOST_LINES:
        raise ValueError(f"the file has more than {_MOST_LINES:,} lines")
    if '"' not in text:
        return text.split("\n")
    joined = _BROKEN_CELL.sub(lambda cell: cell[0].replace("\n", "\r"), text)
    # Blank lines follow a row that was joined, so that the rest keep their numbers.
    return [
        each
        for line in joined.split("\n")
        for each in (line.replace("\r", " "), *[""] * line.count("\r"))
    ]
