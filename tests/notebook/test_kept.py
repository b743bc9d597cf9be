"""The reader's values from one kernel to the next, and the resets."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import nbformat
import papermill
import pytest

from tcell._stored import WIDGET_VIEW, live_note, restore_widget_views
from tcell.notebook import Book, Choice, Slider, Table, Upload, _session, _uploads
from tests.notebook.demo import upload

KEPT = Path("saved/demo/kept/mine")
DEFAULTS = {"width": 50, "height": 30, "cell": "", "notes": ""}


def tabulate(width, notes, **others):
    if width > 100:
        raise ValueError("width is too great")
    return Table({"n": [1]}, Path(notes).read_text() if notes else "")


@pytest.fixture
def started(monkeypatch):
    """Runs a small notebook as in JupyterLab, in what is as good as a new kernel."""
    monkeypatch.setattr(_session, "is_live", lambda: True)

    def run(name="mine.ipynb", output_dir="", width=50, cell=""):
        monkeypatch.setenv("JPY_SESSION_NAME", str(Path(name).absolute()))
        _session.kept_for.cache_clear()
        shutil.rmtree(_uploads.root(), ignore_errors=True)
        book = Book("demo", output_dir)
        linked = book.link(width=Slider("Width", width, 1, 99), height=Slider("Height", 30, 1, 99))
        linked |= book.link(
            cell=Upload("Cell", cell, sets=lambda path: json.loads(Path(path).read_text())),
            notes=Upload("Notes"),
        )
        pair = Choice("Pair", (1, 2), [(1, 2), (3, 4)])
        book.table("1", "One", tabulate, **linked, pair=pair, own=Upload("Own"))
        return book

    return run


def table(book):
    return book._explorers["table_1"]


def press(owner, **request):
    owner.mailbox.receive({"id": object()} | request)


@pytest.fixture(autouse=True)
def no_browser(monkeypatch):
    monkeypatch.setattr("tcell.notebook._mailbox.Mailbox.send", lambda *_: None)


def designed(book):
    book.set(width=40)
    table(book).move({"pair": (3, 4)})
    upload(book._panel.linked["notes"], {"my notes.txt": b"mine"})
    return book


def is_the_design(book):
    values = table(book).values
    return (values["width"], values["pair"], table(book).current().caption) == (40, (3, 4), "mine")


def test_values_and_uploads_come_back_and_the_bar_says_so(started, bundles):
    designed(started())
    assert "Stored at the notebook's defaults" in bundles[-1]["text/plain"]
    book = started()
    assert is_the_design(book) and book._panel.linked["notes"].box.value == "my notes.txt"
    assert book._bar.content["heading"] == "Continuing from your values."
    assert (
        book._bar.content["words"] == "You have set Width 40, Notes my notes.txt and Pair (3, 4)."
    )
    assert "Stored at your values" in bundles[-1]["text/plain"]


def test_a_version_1_file_is_read(started):
    (KEPT / "uploads/0123456789abcdef").mkdir(parents=True)
    (KEPT / "uploads/0123456789abcdef/a.txt").write_text("mine")
    (KEPT / "values.json").write_text(
        """{"version": 1, "before_reset": {}, "controls": {
        "width": {"start": 50.0, "value": 40.0}, "gone": {"start": 1, "value": 2},
        "notes": {"start": "", "upload": "0123456789abcdef", "files": ["a.txt"]},
        "table_1.pair": {"start": [1, 2], "value": [3, 4]}}}"""
    )
    assert is_the_design(started())


def test_a_copy_has_values_of_its_own_and_a_renamed_notebook_brings_them_along(started):
    designed(started())
    assert started("other.ipynb").values == DEFAULTS
    output = {"metadata": {"tcell": {"kept_under": "mine.ipynb"}}}
    Path("renamed.ipynb").write_text(json.dumps({"cells": [{"outputs": [output]}]}))
    renamed = started("renamed.ipynb")
    assert is_the_design(renamed)
    renamed.set(width=7)
    assert is_the_design(started()) and started("renamed.ipynb").values["width"] == 7


def test_an_edited_parameter_wins_for_good(started):
    started().set(width=40, height=24)
    assert started(width=60).values == DEFAULTS | {"width": 60, "height": 24}
    assert started().values["width"] == 50
    Path("cell.json").write_text('{"height": 30}')
    assert started(cell="cell.json").values["height"] == 30


def test_an_export_run_neither_reads_nor_writes_them(started):
    designed(started())
    (book := started(output_dir="out")).set(height=1)
    assert book.values["width"] == 50 and started().values["height"] == 30


def test_papermill_neither_reads_nor_writes_them_even_from_inside_jupyterlab(started):
    designed(started())
    before = (KEPT / "values.json").read_bytes()
    code = """from tcell.notebook import Book, Slider
book = Book("demo")
book.link(width=Slider("Width", 50, 1, 99))
print(book.values)
book.set(width=7)"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    run = papermill.execute_notebook(
        notebook, None, kernel_name="python3", language="python", progress_bar=False
    )
    assert [output.text for output in run.cells[0].outputs] == ["{'width': 50.0}\n"]
    assert (KEPT / "values.json").read_bytes() == before


def test_an_impossible_value_is_shown_and_not_raised_unless_it_is_the_notebooks(started):
    started().set(width=200)
    book = started()
    assert table(book).frame.content == {"error": "Nothing to show: “Width” is too great."}
    press(book._bar, want="reset")
    assert book.values == DEFAULTS
    with pytest.raises(ValueError, match="width is too great"):
        started(width=200)


def test_only_a_cell_that_took_the_readers_values_is_forgiven():
    forgiveness = _session.Forgiveness()

    def stops_the_run(error):
        forgiveness.after_cell(outcome := SimpleNamespace(error_in_exec=error))
        return outcome.error_in_exec is not None

    assert stops_the_run(NameError())
    forgiveness.expect_failure()
    assert not stops_the_run(ValueError()) and not stops_the_run(NameError())
    assert stops_the_run(ValueError())
    forgiveness.expect_failure()
    assert stops_the_run(KeyboardInterrupt())


def test_a_figures_reset_leaves_linked_controls_and_files(started):
    explorer = table(designed(started()))
    upload(explorer.inputs["own"], {"own.txt": b""})
    before = explorer.values
    press(explorer.frame, want="content", reset=True)
    assert explorer.values == before | {"pair": (1, 2)}
    assert not explorer.frame.mailbox.posted["can_reset"]


def test_the_notebooks_reset_can_be_undone_even_after_a_restart_until_the_next_change(started):
    book = designed(started())
    press(book._bar, want="reset")
    assert book.values == DEFAULTS and table(book).values["pair"] == (1, 2)
    book = started()
    assert book.values == DEFAULTS and book._bar.content["can_undo"]
    press(book._bar, want="undo")
    assert is_the_design(book)
    book = started()
    assert is_the_design(book)
    press(book._bar, want="reset")
    book.set(height=1)
    assert not book._bar.content["can_undo"] and not list((KEPT / "uploads").iterdir())


def test_only_the_upload_in_use_is_kept(started):
    notes = started()._panel.linked["notes"]
    for text in (b"first", b"second"):
        upload(notes, {"notes.txt": text})
    assert [path.read_bytes() for path in KEPT.glob("uploads/*/*")] == [b"second"]
    shutil.rmtree(KEPT / "uploads")
    book = started()
    assert book.values == DEFAULTS and "“Notes” could not be" in book._bar.content["cautions"][0]


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ('{"version": 1, "contr', "mine.damaged-1", "could not be read"),
        ('{"version": 1, "controls": {"width": 3}}', "mine.damaged-1", "could not be read"),
        ('{"version": 2}', "mine", "from a newer tcell"),
        ('{"version": 1, "controls": {}, "before_reset": {}}', "mine", "is read-only"),
    ],
)
def test_a_file_that_cannot_be_used_is_neither_fatal_nor_destroyed(started, text, place, words):
    KEPT.mkdir(parents=True)
    (KEPT / "values.json").write_text(text)
    (KEPT / "values.json").chmod(0o444 if "read-only" in words else 0o644)
    assert is_the_design(book := designed(started()))
    assert words in book._bar.content["cautions"][0]
    assert (KEPT.with_name(place) / "values.json").read_text() == text


def test_a_folder_that_cannot_be_made_is_remarked(started):
    Path("saved").write_text("a file")
    assert is_the_design(book := designed(started()))
    assert "not being kept" in book._bar.content["cautions"][0]


def test_a_view_is_put_back_only_for_the_process_that_made_it():
    def is_restored(started):
        output = {"data": {}, "metadata": {"tcell": note}}
        restore_widget_views({"cells": [{"outputs": [output]}]}, started)
        return WIDGET_VIEW in output["data"]

    note = live_note("abc")
    process, time = note["live"]["process"], note["live"]["time"]
    assert is_restored({process: time - 5})
    assert not any(map(is_restored, [{}, {process + 1: time - 5}, {process: time + 5}]))
