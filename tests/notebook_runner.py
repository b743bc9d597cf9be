"""Run a notebook's code in this process, to reach its explorers."""

import io
import json
from contextlib import redirect_stdout
from functools import cache
from unittest import mock

import pandas as pd

from tcell.cli._catalogue import select
from tcell.notebook._result import write_csv


def cells_of(notebook):
    notebook = select([notebook])[0] if isinstance(notebook, str) else notebook
    cells = json.loads(notebook.path.read_text(encoding="utf-8"))["cells"]
    return [cell | {"source": "".join(cell["source"])} for cell in cells]


def namespace_of(notebook, **parameters):
    """The notebook's variables after a run. An explorer is drawn only when it is asked for."""
    namespace = {"__name__": "notebook"}
    with (
        mock.patch("tcell.notebook._display.display"),
        mock.patch("tcell.notebook._frame.display"),
        # Several runs of one notebook live side by side here.
        mock.patch("tcell.notebook._book._NEWEST", {}),
        redirect_stdout(io.StringIO()),
    ):
        for cell in cells_of(notebook):
            if cell["cell_type"] == "code":
                exec(compile(cell["source"], f"<{cell['id']}>", "exec"), namespace)
            if "parameters" in cell["metadata"].get("tags", ()):
                assert parameters.keys() <= namespace.keys(), parameters
                namespace |= parameters
    return namespace


def book_of(notebook, **parameters):
    return namespace_of(notebook, **parameters)["book"]


def explorers_of(notebook, **parameters):
    return book_of(notebook, **parameters)._explorers


class Exports:
    """A notebook's CSV files by their stems, as a user would read them back."""

    def __init__(self, namespace):
        self.namespace, self._explorers = namespace, namespace["book"]._explorers

    def __getitem__(self, stem):
        explorer, text = self._explorers[stem], io.StringIO()
        simulated = explorer.current().simulated
        write_csv(explorer.view.numbers(), text, simulated)
        return pd.read_csv(io.StringIO(text.getvalue()))

    def caption(self, stem):
        return self._explorers[stem].current().caption


@cache
def exported(name, **parameters):
    return Exports(namespace_of(name, **parameters))
