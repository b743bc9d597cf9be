"""Run a notebook's code in this process, to reach its explorers."""

import json
from unittest import mock


def explorers_of(notebook):
    namespace = {"__name__": "notebook"}
    cells = json.loads(notebook.path.read_text(encoding="utf-8"))["cells"]
    with mock.patch("tcell.notebook._explorer.display"):
        for cell in cells:
            if cell["cell_type"] == "code":
                exec(compile("".join(cell["source"]), f"<{cell['id']}>", "exec"), namespace)
    return namespace["book"]._explorers
