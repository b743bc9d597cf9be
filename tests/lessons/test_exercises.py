"""Each programming exercise: its solution passes its check, and wrong answers do not."""

import ast
import re

import numpy as np
import pytest

from tcell.files import printed_values
from tests.notebook_runner import cells_of, namespace_of
from tests.notebook_text import worked_answers

each_report = pytest.mark.parametrize("name", printed_values("inventory.csv").notebook.unique())


def verdict(check_cell, namespace):
    *before, last = ast.parse(check_cell["source"]).body
    exec(compile(ast.Module(before, []), "<check>", "exec"), namespace)
    return eval(ast.unparse(last), namespace)


@each_report
def test_a_report_notebook_has_exercises_and_references(name):
    assert 3 <= len(worked_answers(name)) <= 7
    assert "## References" in cells_of(name)[-1]["source"]


@each_report
def test_a_check_tells_the_solution_from_a_wrong_answer(name):
    cells, namespace = cells_of(name), namespace_of(name)
    starts = [n for n, cell in enumerate(cells) if cell["metadata"].get("tags") == ["exercise"]]
    assert starts
    for stub, check, answer in (cells[n : n + 3] for n in starts):
        (function,) = re.findall(r"^def (\w+)", stub["source"], re.MULTILINE)
        exec(stub["source"], namespace)
        assert repr(verdict(check, namespace)).startswith("Not answered yet"), function
        (solution,) = re.findall(r"<details>.*?```python\n(.*?)```", answer["source"], re.DOTALL)
        exec(solution, namespace)
        assert verdict(check, namespace), function
        right = namespace[function]
        namespace[function] = lambda *case, right=right: 1.05 * np.asarray(right(*case))
        assert not verdict(check, namespace), function
        namespace[function] = right
