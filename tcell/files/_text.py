"""From a user's file to lines of text, whatever its encoding."""

import codecs
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from tcell._checks import positive, single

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
_SIMULATED = re.compile(r"(?<![a-z])(?<!not )(?<!non-)simulated", re.IGNORECASE)


@contextmanager
def opened(path: FilePath, size_limit: float = SIZE_LIMIT) -> Iterator[list[str]]:
    """The lines of a file. A ValueError raised while they are in use gains the file's name."""
    size_limit = single("size_limit", positive("size_limit", size_limit, "bytes"))
    if not isinstance(path, str | os.PathLike) or not str(path).strip():
        raise ValueError(f"path must be the path of a file, but it is {path!r:.60}")
    try:
        yield _lines(_decode(_contents(path, size_limit)))
    except ValueError as error:
        raise ValueError(f"{Path(path).name or path}: {error}") from None


def says_simulated(remarks: Iterable[str]) -> bool:
    return any(_SIMULATED.search(remark) for remark in remarks)


def _contents(path: FilePath, size_limit: float) -> bytes:
    try:
        file = Path(path).expanduser()
        if not file.is_file():
            cause = "is not a file" if file.exists() else "does not exist"
            raise ValueError(f"{file.absolute()} {cause}")
        if (size := file.stat().st_size) > size_limit:
            raise ValueError(
                f"the file has {size / 1e6:.4g} MB, over the limit of {size_limit / 1e6:g} MB"
            )
        return file.read_bytes()
    except (OSError, RuntimeError) as error:
        raise ValueError(f"the file cannot be read ({error})") from None


def _decode(raw: bytes) -> str:
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("this is a workbook or an archive; save the table as CSV")
    encoding = next((name for name, marks in _MARKS.items() if raw.startswith(marks)), "utf-8")
    head = raw[:4000]
    if encoding == "utf-8" and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ValueError("the file is not text, or is cut short") from None
        # Numbers are the same in every code page, and a garbled unit is refused as unknown.
        text = raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.rstrip("\0\x1a")
    if re.search(r"[\x00-\x08]", text[:4000]):
        raise ValueError("the file is not text; export the data as CSV or Touchstone")
    return text


def _lines(text: str) -> list[str]:
    for fancy, plain in _PLAIN.items():
        text = text.replace(fancy, plain)
    text = _FULL_WIDTH.sub(lambda match: chr(ord(match[0]) - 0xFEE0), text)
    if not text or text.isspace():
        raise ValueError("the file is empty")
    if text.count("\n") > _MOST_LINES:
        raise ValueError(f"the file has more than {_MOST_LINES:,} lines")
    return text.split("\n")
