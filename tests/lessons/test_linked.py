"""In each notebook a quantity has one value, whether it was slid to or given as a parameter."""

import shlex

import pytest

from tcell.cli._catalogue import bundled, overrides
from tcell.notebook._inputs import Number
from tests.notebook_runner import book_of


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
