"""The values in one sheet of an .xlsx or .ods workbook, as lines of text."""

import io
import re
import zipfile
import zlib

from tcell.files._account import ask_later, record_place
from tcell.files._choices import ask, typed

# The library holds a sheet as a full rectangle, at about 100 bytes a cell once it is in Python.
_BYTES_OF_LIMIT_PER_CELL = 10
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)[^<>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)")
_ODS_REPEAT = re.compile(rb"""-repeated\s*=\s*["'](\d{1,18})""")


class SheetLines(list[str]):
    """Lines that came from a workbook, whose numbers have no decimal mark of their own."""


def sheet_as_text(raw: bytes, number: int | None, size_limit: float) -> str:
    """The sheet of that number, or the only one with numbers. No formula or macro is run."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _require_small(raw, size_limit)
        with CalamineWorkbook.from_filelike(io.BytesIO(raw)) as book:
            names = dict(enumerate(book.sheet_names, 1))
            if number is not None and number not in names:
                raise ask(f"{typed('layout')} names sheet {number}", "layout", _menu(names))
            sheets = {
                n: book.get_sheet_by_index(n - 1).to_python(skip_empty_area=False)
                for n in ([number] if number else names)
            }
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise ValueError(
            "this is an archive or a damaged workbook; save the table as CSV, .xlsx or .ods"
        ) from None
    filled = {
        n: names[n]
        for n, rows in sheets.items()
        if number or any(type(cell) in (int, float) for row in rows for cell in row)
    }
    if not filled:
        filled = {n: names[n] for n, rows in sheets.items() if rows}
    if len(filled) > 1:
        ask_later(f"{len(filled)} sheets could hold the table", "layout", _menu(filled))
    for n, name in filled.items():
        record_place(f"the values of the sheet {name[:40]!r} are read")
        return "".join("\t".join(map(_as_text, row)) + "\n" for row in sheets[n])
    return ""


def _menu(names: dict[int, str]) -> dict[str, str]:
    return {f"sheet {number}": repr(name[:40]) for number, name in names.items()}


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        # The exponent keeps 1.125 from ever being read as a thousand and more.
        return re.sub(r"(\.\d{3})$", r"\1e0", repr(cell).removesuffix(".0"))
    text = " ".join(str(cell).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _require_small(raw: bytes, size_limit: float) -> None:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        parts = archive.infolist()
        if (size := sum(part.file_size for part in parts)) > size_limit:
            raise ValueError(
                f"the workbook unpacks to {size / 1e6:.4g} MB, over the limit of "
                f"{size_limit / 1e6:g} MB; save the table as CSV"
            )
        if not {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
            raise zipfile.BadZipFile
        cells = 0
        for part in parts:
            # This stops at the stated size, and fails its checksum if there is more.
            with archive.open(part) as file:
                xml = file.read(part.file_size + 1)
            cells += _ods_cells(xml) if part.filename == "content.xml" else _xlsx_cells(xml)
    if cells > (most := size_limit / _BYTES_OF_LIMIT_PER_CELL):
        raise ValueError(
            f"the workbook's values spread over {cells:,} cells, and the limit is {most:,.0f}; "
            "delete those that lie far from the table, or save it as CSV"
        )


def _xlsx_cells(xml: bytes) -> int:
    """The cells in the rectangle from A1 to the last value."""
    rows, columns = 0, {b""}
    for cell in _XLSX_CELL.finditer(xml):
        rows = max(rows, int(cell[2][:18]))
        columns.add(cell[1][:9].upper())
    width = 0
    for letter in max(columns, key=lambda letters: (len(letters), letters)):
        width = 26 * width + letter - ord("A") + 1
    return rows * width


def _ods_cells(xml: bytes) -> int:
    """The same for all the sheets of an .ods file, in which one tag may stand for many cells."""
    areas = [0]
    row = column = width = 0
    for tag in _ODS_TAG.finditer(xml):
        count = int(repeat[1]) if (repeat := _ODS_REPEAT.search(tag[2])) else 1
        if tag[1] == b"table":
            areas.append(0)
            row = width = 0
        elif tag[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value" in tag[2] or b"formula" in tag[2]:
                width = max(width, column)
                areas[-1] = row * width
    return sum(areas)
