"""What Save, the export button and a run write, and whether it can be trusted later."""

import hashlib
import json
import shlex
from importlib.metadata import version
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from tcell._stored import WIDGET_VIEW, drop_widget_views
from tcell.notebook import Book, Slider, Table, Upload, attach_files
from tests.notebook.demo import explore, impedance_point, upload


def record(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def test_save_writes_the_present_values_and_never_overwrites():
    explorer = explore()
    explorer.save()
    explorer.inputs["septum"].box.value = "0.5"  # and no frame is asked for
    explorer.save()
    saved = [pd.read_csv(f"saved/demo/{stem}.csv").x[0] for stem in ("figure_3", "figure_3-2")]
    assert saved == [0.8, 0.5]
    assert record("saved/demo/figure_3-2.json")["inputs"] == {"septum": 0.5}


def test_a_caution_is_lettered_under_the_picture_and_kept_in_the_record():
    def draw(ax, septum):
        caption = impedance_point(ax, septum)
        ax.figure.legend(loc="outside lower center")
        return caption

    explorer = explore(draw, "out", septum=0.01)
    with Image.open("out/figure_3.png") as picture:
        assert min(picture.info["dpi"]) >= 200
        red, _, blue = np.asarray(picture.convert("RGB"), int).transpose(2, 0, 1)
    height = round(4.8 * 220)
    assert (red - blue > 80)[height:].sum() > 1000 and not (red - blue > 80)[:height].any()
    assert not (blue - red > 80)[height:].any()  # the legend has stayed where it was
    kept = record("out/figure_3.json")
    assert kept["cautions"] == list(explorer.result.cautions) != []
    assert (kept["version"], kept["tcell_version"]) == (1, version("tcell-notebooks"))
    assert kept["caption"] == explorer.result.caption


def test_every_row_has_its_axis_labels():
    def draw(axes):
        for ax in axes:
            ax.plot([1, 2], [3, 4])
        axes[0].set_ylabel("Volts")
        axes[1].set_xlabel("Hertz")
        axes[2].set_axis_off()

    Book("demo", "out").figure("1", "Stack", draw, panels="a;b;c")
    labels = pd.read_csv("out/figure_1.csv")[["x_label", "y_label"]].to_numpy().tolist()
    assert labels == [["Hertz", "Volts"]] * 4 + [["x in the sketch", "y in the sketch"]] * 2


def test_a_file_is_read_again_only_when_it_changes_and_its_hash_is_recorded():
    book, readings = Book("demo"), []

    def reader(path):
        readings.append(Path(path).read_text())
        return readings[-1]

    def tabulate(path, n):
        copy = {"copy.txt": lambda to: to.write_text(readings[-1])}
        return Table({"n": [n]}, book.read(reader, path), files=copy)

    Path("mine.txt").write_text("old")
    book.table("1", "Mine", tabulate, path=Upload("File", "mine.txt"), n=Slider("n", 1, 0, 9))
    explorer = book._explorers["table_1"]
    explorer.move({"n": 2})
    explorer.save()
    Path("mine.txt").write_text("newer")
    explorer.save()
    assert readings == ["old", "newer"]
    assert [Path(f"saved/demo/copy{mark}.txt").read_text() for mark in ("", "-2")] == readings
    digest = hashlib.sha256(b"newer").hexdigest()
    assert record("saved/demo/table_1-2.json")["files"] == [{"name": "mine.txt", "sha256": digest}]


@pytest.fixture
def book(monkeypatch):
    defaults = 'septum = 0.8\nlength = 2.0\nnotes = ""\nunlinked = 1\noutput_dir = ""'
    cell = nbformat.v4.new_code_cell(defaults, metadata={"tags": ["parameters"]})
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), "my cell.ipynb")
    monkeypatch.setenv("JPY_SESSION_NAME", "my cell.ipynb")
    # The reader has changed `unlinked` in the parameters cell, and has not saved.
    book = eval("Book('demo')", {"Book": Book, "septum": 0.8, "unlinked": 7})
    linked = book.link(
        septum=Slider("Septum", 0.8, 0.1, 0.9, "m"),
        length=Slider("Length", 2, 1, 3, auto=lambda _: 1),
        notes=Upload("Notes"),
        extra=Slider("Extra", 1, 0, 2),
    )
    book.figure("1", "Hidden", impedance_point, show=False, septum=linked["septum"])
    book.table("2", "Notes", lambda **_: Table({"a": ["<i>"]}, "<b>"), notes=linked["notes"])
    book.report("<Mine>", lambda v: ["figure_1", "table_2"] if v["notes"] else ["figure_1"])
    book.export_button()
    return book


def test_the_line_carries_what_differs_from_the_notebook_on_disk(book):
    book.set(septum=1 / 3, length=None, extra=2)
    line, (caution,) = book._export.command()
    options = ["-p", "septum", repr(1 / 3), "-p", "unlinked", "7", "-p", "length", "auto"]
    assert shlex.split(line) == ["tcell", "run", "my cell.ipynb", *options]
    assert "cannot carry: extra = 2" in caution


def test_an_export_has_everything_or_names_what_it_lacks(book):
    book.set(septum=0.01)
    upload(book._panel.linked["notes"], {"<a>.txt": b"words"})
    assert book._export.save().startswith("Exported report.html and 2 figures and tables")
    folder = Path("saved/demo/export-1")
    assert record(folder / "figure_1.json")["parameters"]["notes"] == "<a>.txt"
    assert Path(shlex.split((folder / "repeat.txt").read_text())[-1]).read_text() == "words"
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "Caution: (3.8)" in page and hashlib.sha256(b"words").hexdigest() in page
    assert "<td>septum</td><td>0.01</td>" in page
    assert not any(tag in page for tag in ("<Mine>", "<i>", "<b><", "<a>"))

    book.set(septum=2)
    assert "Not exported: “Figure 1. Hidden”: “Septum” must" in book._export.save()
    names = {path.name for path in Path("saved/demo/export-2").iterdir()}
    assert names == {"table_2.csv", "table_2.json", "notes", "repeat.txt"}


def test_saving_a_notebook_leaves_other_peoples_widgets_alone():
    ours, theirs = ({"data": {WIDGET_VIEW: {}, "image/png": ""}} for _ in range(2))
    drop_widget_views({"cells": [{"outputs": [ours | {"metadata": {"tcell": {}}}, theirs]}]})
    assert WIDGET_VIEW not in ours["data"] and WIDGET_VIEW in theirs["data"]


def test_a_figure_saves_its_attached_files_and_an_export_writes_a_shared_one_once():
    book, writings = Book("demo", "out"), []

    def cut(path):
        writings.append(path.as_posix())
        path.write_text("outline")

    book.figure("1", "Pattern", lambda ax: attach_files(ax, {"cut.dxf": cut}))
    book.table("2", "Sizes", lambda: Table({"n": [1]}, files={"cut.dxf": cut}))
    book.export_button()
    book._explorers["figure_1"].save()
    book._export.save()
    assert writings == ["out/cut.dxf", "saved/demo/cut.dxf", "saved/demo/export-1/cut.dxf"]


def test_a_readers_options_may_be_lists_or_arrays():
    book, readings = Book("demo"), []

    def reader(path, ports):
        readings.append(list(ports))

    Path("mine.txt").touch()
    for ports in ([1, 2], [1, 2], [2, 1], np.array([3, 4])):
        book.read(reader, "mine.txt", ports=ports)
    assert readings == [[1, 2], [2, 1], [3, 4]]


def test_a_hundred_small_files_are_each_read_once(tmp_path):
    paths, calls = [tmp_path / f"{number}.csv" for number in range(100)], []
    for path in paths:
        path.write_text("1,2")
    book, reader = Book("demo"), calls.append
    for path in 2 * paths:
        book.read(reader, path)
    assert calls == paths
