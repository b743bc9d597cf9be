"""`tcell run` and `tcell init`, on small notebooks of the tests' own."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest

from tcell.cli import main
from tcell.cli._catalogue import bundled
from tcell.cli._publish import publish

CODE = """
import pathlib, time
from tcell import Cell, line
from tcell.notebook import Book, Slider, Table

def impedance(septum):
    return Table({"Z": [line.impedance(Cell(width=1, height=1, septum_width=septum))]}, label)

book = Book("demo", output_dir)
book.table("1", "Impedance", impedance, septum=Slider("Septum", septum, 0.1, 0.9))
if pause:
    pathlib.Path("paused").touch()
    time.sleep(120)
"""


def write_notebook(path, code=CODE):
    parameters = 'septum = 0.8\nlabel = ""\npause = False\noutput_dir = ""'
    cells = [
        nbformat.v4.new_markdown_cell("# Demo\n\n$$x^2 \\tag{1}$$"),
        nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell(code),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    return path


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_failure_or_an_interruption_costs_nothing(tcell_command, tmp_path):
    demo, out = write_notebook(tmp_path / "09_demo.ipynb"), tmp_path / "build"
    broken = write_notebook(tmp_path / "broken.ipynb", "1 / 0")
    (out / "demo").mkdir(parents=True)
    (out / "demo" / "notes.txt").write_text("mine")
    # Neither a kernel registered elsewhere nor a module in the working folder may interfere.
    (tmp_path / "kernels" / "python3").mkdir(parents=True)
    (tmp_path / "kernels" / "python3" / "kernel.json").write_text('{"argv": ["false"]}')
    (tmp_path / "pandas.py").write_text("raise SystemExit")
    options = {"cwd": tmp_path, "env": os.environ | {"JUPYTER_DATA_DIR": str(tmp_path)}}

    run = tcell_command("run", demo, broken, "-p", "septum", "0.5", "-p", "label", "<i>", **options)
    assert run.returncode == 1
    assert "ZeroDivisionError: division by zero" in run.stderr and run.stderr.count("\n") < 5
    assert (out / "demo" / "table_1.csv").read_text().split()[1].startswith("87.0")
    assert (out / "demo" / "notes.txt").read_text() == "mine"
    assert "&lt;i&gt;" in (out / "index.html").read_text()
    assert "<math" in (out / "demo" / "09_demo.html").read_text()
    executed = (out / "demo" / "09_demo.ipynb").read_text()
    assert "septum = 0.5" in executed and "widget" not in executed and str(out) not in executed
    earlier = snapshot(out)

    run = tcell_command("run", demo, "-p", "septum", "2", **options)
    assert run.returncode == 1 and "septum_width must be less than" in run.stderr
    assert snapshot(out) == earlier

    command = [sys.executable, "-m", "tcell", "run", demo, "-p", "pause", "true"]
    with subprocess.Popen(command, **options) as process:
        while not (tmp_path / "paused").exists() and process.poll() is None:
            time.sleep(0.1)
        process.send_signal(signal.SIGTERM)
    assert process.returncode == 130
    assert snapshot(out) == earlier


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nbsir"], "one of: " + ", ".join(notebook.name for notebook in bundled())),
        (["nbsir_75_829", "-p", "width", "1"], "nbsir_75_829: width_cm, height_cm"),
        (["-p", "width_cm", "wide"], "width_cm must be a number, but it is 'wide'"),
        (["-p", "width_cm", "nan"], "width_cm must be a number"),
        (["-p", "output_dir", "x"], "give --out"),
        (["--jobs", "0"], "--jobs must be 1 or more"),
        (["--out", "site"], "index.html was not written by tcell"),
        (["--out", "site/index.html"], "is a file"),
        (["site/text.ipynb"], "is not a notebook"),
    ],
)
def test_a_bad_request_is_refused_before_any_work(
    arguments, message, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    Path("site").mkdir()
    for name in ("index.html", "text.ipynb"):
        Path("site", name).write_text("mine")
    before = snapshot(tmp_path)
    assert main(["run", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert snapshot(tmp_path) == before and not Path("build").exists()


def test_publishing_replaces_only_our_own_untouched_files(tmp_path):
    staged, folder = tmp_path / "staged", tmp_path / "out"
    staged.mkdir()

    def publish_texts(**texts):
        for name, text in texts.items():
            (staged / f"{name}.csv").write_text(text)
        publish(staged, folder)

    def texts():
        return {path.stem: path.read_text() for path in folder.glob("*.csv")}

    publish_texts(kept="1", edited="1", dropped="1", adopted="1")
    for name in ("edited", "adopted", "foreign"):
        (folder / f"{name}.csv").write_text("mine")
    publish_texts(kept="2", edited="2")
    expected = {"kept": "2", "edited": "2"}
    expected |= dict.fromkeys(("edited.edited-1", "adopted", "foreign"), "mine")
    assert texts() == expected
    with pytest.raises(ValueError, match=r"foreign\.csv was not written by tcell"):
        publish_texts(kept="3", foreign="3")
    assert texts() == expected


def test_init_copies_the_notebooks_and_keeps_edits(tmp_path):
    folder, first = tmp_path / "class" / "week 1", bundled()[0].path.name
    assert main(["init", str(folder)]) == 0
    assert all(json.loads((folder / each.path.name).read_bytes())["cells"] for each in bundled())
    (folder / first).write_text("my answers")
    assert main(["init", str(folder)]) == 0
    assert (folder / first).read_text() == "my answers"
