"""The notebooks as they are stored, which is how readers without a kernel see them."""

import json
import re

import pytest

from tcell.cli._catalogue import bundled
from tests.notebook_runner import cells_of


@pytest.mark.parametrize("notebook", bundled(), ids=lambda notebook: notebook.name)
def test_a_stored_notebook_is_complete_and_clean(notebook):
    text = notebook.path.read_text(encoding="utf-8")
    code = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert sum(cell["metadata"].get("tags") == ["parameters"] for cell in code) == 1
    assert notebook.defaults()["output_dir"] == ""
    assert "vnd.jupyter.widget" not in text and len(text) < 3e6
    for cell in code:
        assert not [o for o in cell["outputs"] if "ename" in o or o.get("name") == "stderr"]
        source = "".join(cell["source"])
        kinds = [set(out.get("data", ())) for out in cell["outputs"]]
        if "book.figure(" in source and "show=False" not in source:
            assert {"image/png", "text/plain"} in kinds
        if "book.table(" in source:
            assert {"text/html", "text/plain"} in kinds
    for link in re.findall(r"\]\((\w+\.ipynb)", text):
        assert notebook.path.with_name(link).exists()


@pytest.mark.parametrize("notebook", bundled(), ids=lambda notebook: notebook.name)
def test_it_reads_as_a_page(notebook):
    first, *cells = cells_of(notebook)
    (picture,) = re.findall(r'<img src="attachment:(.+?)" alt=".+?"', first["source"])
    assert picture in first["attachments"]
    assert 'data-commandlinker-command="notebook:restart-run-all"' in first["source"]
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    for cell in code:
        lines = cell["source"].splitlines()
        if cell["metadata"].get("jupyter", {}).get("source_hidden"):
            assert lines[0].startswith("# "), lines[0]
        elif cell["metadata"].get("tags") != ["parameters"]:
            assert len(lines) <= 30, lines[0]
    assert sum("book.export_button()" in cell["source"] for cell in code) == 1
