"""A table as Windows or a spreadsheet would save it again."""

import csv
import io
import re
import zipfile
from xml.sax.saxutils import escape

NUMBER = re.compile(r"\s*[-+]?\d+(\.\d+)?(e[-+]?\d+)?\s*")
OFFICE = "http://schemas.openxmlformats.org"
OASIS = "urn:oasis:names:tc:opendocument:xmlns"


def rows_of(text):
    """Each cell as a number or as text, by the conventions that the file was written in."""
    if ";" not in text:
        rows = csv.reader(io.StringIO(text.replace("\0", "")))
    else:
        plain = re.sub(r"(?<=\d)\.(?=\d{3})", "", text).replace(",", ".")
        rows = csv.reader(io.StringIO(plain), delimiter=";")
    ungrouped = ([re.sub(r"^(\d),(?=\d{3}$)", r"\1", cell) for cell in row] for row in rows)
    return [[float(cell) if NUMBER.fullmatch(cell) else cell for cell in row] for row in ungrouped]


def as_csv(rows, separator=",", decimal=".", **style):
    """Every row is padded to the widest."""
    text, width = io.StringIO(), max(map(len, rows))
    for row in rows:
        cells = [c if isinstance(c, str) else f"{c:.15g}".replace(".", decimal) for c in row]
        csv.writer(text, delimiter=separator, **style).writerow(cells + [""] * (width - len(row)))
    return text.getvalue()


def zipped(parts):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return packed.getvalue()


def as_xlsx(*sheets, last_row=""):
    def cell(place, value):
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        # The formula disagrees with the value that is stored, which alone may be read.
        return f'<c r="{place}"><f>1/0</f><v>{value!r}</v></c>'

    parts, names, links = {}, "", ""
    for n, rows in enumerate(sheets, 1):
        data = "".join(
            f'<row r="{r}">{"".join(cell(f"{chr(65 + c)}{r}", v) for c, v in enumerate(row))}</row>'
            for r, row in enumerate(rows, 1)
        )
        parts[f"xl/worksheets/sheet{n}.xml"] = (
            f'<worksheet xmlns="{OFFICE}/spreadsheetml/2006/main">'
            f"<sheetData>{data}{last_row}</sheetData></worksheet>"
        )
        names += f'<sheet name="Run {n}" sheetId="{n}" r:id="rId{n}"/>'
        links += link(n, "worksheet", f"worksheets/sheet{n}.xml")
    parts["xl/workbook.xml"] = (
        f'<workbook xmlns="{OFFICE}/spreadsheetml/2006/main" '
        f'xmlns:r="{OFFICE}/officeDocument/2006/relationships"><sheets>{names}</sheets></workbook>'
    )
    around = f'<Relationships xmlns="{OFFICE}/package/2006/relationships">{{}}</Relationships>'
    parts["xl/_rels/workbook.xml.rels"] = around.format(links)
    parts["_rels/.rels"] = around.format(link(1, "officeDocument", "xl/workbook.xml"))
    return zipped(parts)


def link(n, kind, target):
    kinds = f"{OFFICE}/officeDocument/2006/relationships"
    return f'<Relationship Id="rId{n}" Type="{kinds}/{kind}" Target="{target}"/>'


def as_ods(rows, last_row=""):
    def cell(value):
        if isinstance(value, str):
            inside = f'office:value-type="string"><text:p>{escape(value)}</text:p>'
        else:
            inside = f'office:value-type="float" office:value="{value!r}">'
        return f"<table:table-cell {inside}</table:table-cell>"

    # LibreOffice fills a styled sheet to its edges with empty cells.
    rest = '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
    data = "".join(f"<table:table-row>{''.join(map(cell, row))}{rest}" for row in rows)
    data += f'{last_row}<table:table-row table:number-rows-repeated="1048000">{rest}'
    spaces = " ".join(f'xmlns:{name}="{OASIS}:{name}:1.0"' for name in ("office", "table", "text"))
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Run 1">{data}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f'<manifest:manifest xmlns:manifest="{OASIS}:manifest:1.0"/>',
            "content.xml": content,
        }
    )


WAYS = {
    "as it is": lambda text: text.encode(),
    "Notepad": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "spreadsheet": lambda text: as_csv(rows_of(text)).encode("cp1252"),
    "German spreadsheet": lambda text: as_csv(rows_of(text), ";", ",").encode("cp1252"),
    "Unicode text": lambda text: as_csv(rows_of(text), "\t").encode("utf-16"),
    "all in quotes": lambda text: as_csv(rows_of(text), quoting=csv.QUOTE_ALL).encode(),
    "xlsx": lambda text: as_xlsx(rows_of(text)),
    "ods": lambda text: as_ods(rows_of(text)),
}
