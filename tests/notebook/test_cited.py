"""A file that sets controls is cited only while they have its values."""

import hashlib
import json
from pathlib import Path

import pytest

from tcell.notebook import Book, Slider, Table, Upload
from tests.notebook.demo import upload

CELL = b'{"width": 40, "length": 70, "board": 4}'
CITED = {"name": "cell.json", "sha256": hashlib.sha256(CELL).hexdigest()}


@pytest.fixture(params=["uploaded", "typed", "parameter"])
def book(request):
    Path("cell.json").write_bytes(CELL)
    is_parameter = request.param == "parameter"
    start = json.loads(CELL) if is_parameter else {"width": 50, "length": 50, "board": 1}
    book = Book("demo")
    linked = book.link(
        width=Slider("Width", start["width"], 1, 99),
        length=Slider("Length", start["length"], 1, 99),
        board=Slider("Board", start["board"], 1, 9, when=lambda v: False),
        power=Slider("Power", 1, 1, 9),
        cell=Upload(
            "Cell",
            "cell.json" if is_parameter else "",
            sets=lambda path: json.loads(Path(path).read_text()),
        ),
    )
    if request.param == "uploaded":
        upload(linked["cell"], {"cell.json": CELL})
    elif request.param == "typed":
        linked["cell"].box.value = "cell.json"
    items = {"section": ["width", "board"], "whole": list(linked), "other": ["power", "cell"]}
    for item, names in items.items():
        book.table(item, item, lambda **_: Table({"n": [1]}), **{n: linked[n] for n in names})
    book.report("Mine", ["table_section", "table_whole"])
    book.export_button()
    return book


def exported(book):
    book._export.save()
    folder = book._export.saved_files[0][0].parent
    records = {
        item: json.loads((folder / f"table_{item}.json").read_text())
        for item in ("section", "whole", "other")
    }
    return records, (folder / "report.html").read_text(encoding="utf-8")


def test_every_item_that_follows_its_values_cites_it(book):
    book.set(power=2, board=9)  # neither is both the file's and in use
    records, page = exported(book)
    assert [record["files"] for record in records.values()] == [[CITED], [CITED], []]
    assert not any("changed_files" in record for record in records.values())
    assert CITED["sha256"] in page and book._panel.linked["cell"].notice.value == ""


def test_a_change_is_named_in_place_of_the_citation_until_it_is_taken_back(book):
    book.set(length=60)
    records, page = exported(book)
    change = {"parameter": "length", "label": "Length", "file": 70, "used": 60}
    assert records["whole"]["changed_files"] == [CITED | {"changes": [change]}]
    assert (records["whole"]["files"], records["section"]["files"]) == ([], [CITED])
    assert CITED["sha256"] not in page and "cell.json, with changes" in page
    assert "Length (length) is 60.0, where the file has 70" in page
    assert "Changed from cell.json: Length." in book._panel.linked["cell"].notice.value
    book.set(length=70)
    assert exported(book)[0]["whole"]["files"] == [CITED]
