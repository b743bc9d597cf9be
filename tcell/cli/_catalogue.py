"""The notebooks that can be run, and their parameters."""

import ast
import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tcell._resources import NOTEBOOKS

OUTPUT_PARAMETER = "output_dir"


@dataclass(frozen=True)
class Notebook:
    path: Path

    @property
    def name(self) -> str:
        return re.sub(r"^\d+_", "", self.path.stem)

    def defaults(self) -> dict[str, Any]:
        """The literal assignments in the cell tagged "parameters"."""
        try:
            cells = json.loads(self.path.read_text(encoding="utf-8-sig"))["cells"]
            tagged = [cell for cell in cells if "parameters" in cell["metadata"].get("tags", ())]
            statements = ast.parse("".join(tagged[0]["source"])).body if tagged else []
            return {
                ast.unparse(line.targets[0]): ast.literal_eval(line.value)
                for line in statements
                if isinstance(line, ast.Assign)
            }
        except (ValueError, KeyError, TypeError, SyntaxError) as error:
            raise ValueError(
                f"{self.path} is not a notebook with plain values in its parameters cell: {error}"
            ) from error


def bundled() -> list[Notebook]:
    return [Notebook(path) for path in sorted(NOTEBOOKS.glob("[0-9][0-9]_*.ipynb"))]


def select(wanted: Sequence[str]) -> list[Notebook]:
    """Notebooks by name, with or without their number, or by path; all of ours if none is named."""
    ours = bundled()
    known = {key: each for each in ours for key in (each.name, each.path.stem, each.path.name)}
    chosen: dict[str, Notebook] = {}
    for word in wanted:
        if word.endswith(".ipynb") and Path(word).is_file():
            notebook = Notebook(Path(word).resolve())
        elif word in known:
            notebook = known[word]
        else:
            names = ", ".join(each.name for each in ours)
            raise ValueError(f"no notebook named {word!r}; give a .ipynb file or one of: {names}")
        if chosen.setdefault(notebook.name, notebook) != notebook:
            raise ValueError(f"two of the notebooks would both write to {notebook.name}/")
    return list(chosen.values()) or ours


def overrides(
    notebooks: Sequence[Notebook], pairs: Sequence[Sequence[str]]
) -> dict[Notebook, dict[str, Any]]:
    """For each notebook, those of the NAME VALUE pairs that it has, typed like its defaults."""
    defaults = {notebook: notebook.defaults() for notebook in notebooks}
    for name, _ in pairs:
        if name == OUTPUT_PARAMETER:
            raise ValueError(f"give --out in place of -p {OUTPUT_PARAMETER}")
        if not any(name in each for each in defaults.values()):
            valid = "".join(
                f"\n  {notebook.name}: {', '.join(n for n in each if n != OUTPUT_PARAMETER)}"
                for notebook, each in defaults.items()
            )
            raise ValueError(f"no parameter named {name!r}; the parameters are:{valid}")
    return {
        notebook: {name: _like(each[name], name, text) for name, text in pairs if name in each}
        for notebook, each in defaults.items()
    }


def _like(default: Any, name: str, text: str) -> Any:
    if isinstance(default, str):
        return text
    if isinstance(default, bool):
        if text.lower() not in ("true", "false"):
            raise ValueError(f"{name} must be true or false, but it is {text!r}")
        return text.lower() == "true"
    if isinstance(default, int | float | None):  # None stands for an optional number
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise ValueError(f"{name} must be a number, but it is {text!r}")
        return int(number) if isinstance(default, int) and number.is_integer() else number
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        raise ValueError(f"{name} must be a value such as {default}, but it is {text!r}") from None
