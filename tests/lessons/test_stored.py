"""The notebooks as they are stored, which is how readers without a kernel see them."""

import json
import re

import pytest

from tcell.cli._catalogue import bundled
from tcell.files import printed_values
from tests.notebook_text import worked_answers


@pytest.mark.parametrize("notebook", bundled(), ids=lambda notebook: notebook.name)
def test_a_stored_notebook_is_complete_and_clean(notebook):
    text = notebook.path.read_text(encoding="utf-8")
    code = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert sum(cell["metadata"].get("tags") == ["parameters"] for cell in code) == 1
    assert notebook.defaults()["output_dir"] == ""
    assert "vnd.jupyter.widget" not in text and len(text) < 3e6
    for cell in code:
        assert all(output["output_type"] == "display_data" for output in cell["outputs"])
        source, kinds = "".join(cell["source"]), [set(out["data"]) for out in cell["outputs"]]
        if "book.figure(" in source and "show=False" not in source:
            assert {"image/png", "text/plain"} in kinds
        if "book.table(" in source:
            assert {"text/html", "text/plain"} in kinds
    for link in re.findall(r"\]\((\w+\.ipynb)", text):
        assert notebook.path.with_name(link).exists()


@pytest.mark.parametrize("name", printed_values("inventory.csv").notebook.unique())
def test_a_report_notebook_has_three_to_five_exercises(name):
    assert 3 <= len(worked_answers(name)) <= 5
