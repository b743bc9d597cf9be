"""Reading what a notebook tells its reader."""

import json
import re

from tcell._base.resources import NOTEBOOKS


def worked_answers(name):
    """The folded answers of a notebook such as "tn_1054", in order."""
    (path,) = NOTEBOOKS.glob(f"??_{name}.ipynb")
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    text = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    answers = re.findall(r"<details>(.*?)</details>", text, flags=re.DOTALL)
    return [" ".join(answer.split()) for answer in answers]
