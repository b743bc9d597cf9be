"""In each notebook a quantity has one value, whether it was slid to or given as a parameter."""

import shlex

import pytest

from tcell._base.digest import sha256_of
from tcell.cli._catalogue import bundled, overrides
from tcell.files import CellSpec, write_cell
from tcell.notebook._inputs import Number
from tests.notebook.demo import upload
from tests.notebook_runner import book_of
from tests.released.records import COPIES


def outcomes(book):
    """A table's text, or a figure's caption and the sums of its plotted numbers."""
    found = {}
    for stem, explorer in book._explorers.items():
        result = explorer.current()
        sums = explorer.view.numbers()[["x", "y", "value"]].abs().sum() if result.png else []
        found[stem] = result.caption, result.cautions, result.html, [f"{s:.6g}" for s in sums]
    return found


@pytest.mark.parametrize("notebook", bundled(), ids=lambda notebook: notebook.name)
def test_moving_the_linked_controls_is_running_with_the_exported_line(notebook):
    book, defaults = book_of(notebook), notebook.defaults()
    numbers = {
        name: live.value
        for name, live in book._panel.linked.items()
        if isinstance(live, Number) and live.value and live.row.layout.display != "none"
    }
    assert numbers and book._panel.linked.keys() <= defaults.keys()
    book.set(**{n: v + 1 if isinstance(v, int) else round(0.97 * v, 6) for n, v in numbers.items()})

    line, cautions = book._export.command()
    _, _, name, *words = shlex.split(line)
    assert name == notebook.name and not cautions
    pairs = list(zip(words[1::3], words[2::3], strict=True))
    assert outcomes(book) == outcomes(book_of(notebook, **overrides([notebook], pairs)[notebook]))


@pytest.mark.parametrize("which", ["today", "c50ad21"])
def test_a_report_cites_the_cell_file_only_while_it_is_for_that_cell(which, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    notebooks = bundled() if which == "today" else [c for c in COPIES if which in c.path.parts]
    (notebook,) = (each for each in notebooks if each.name == "measure_with_a_cell")
    write_cell(cell := tmp_path / "cell.toml", CellSpec(width=0.4, height=0.24))
    book = book_of(notebook)
    upload(book._panel.linked["cell_file"], {cell.name: cell.read_bytes()})
    for explorer in book._explorers.values():
        explorer.adjust({"reset": True})
    assert book.values["width_cm"] == 40 and sha256_of(cell) in book._pages["report.html"]()

    book.set(height_cm=25)
    page = book._pages["report.html"]()
    assert sha256_of(cell) not in page and "(height_cm) is 25.0, where the file has 24.0" in page
