"""Build the reference from the docstrings, as pages that need no network.

python tools/build_reference.py [FOLDER]
"""

import importlib
import inspect
import pkgutil
import re
import sys
from pathlib import Path

import pdoc
from numpy.typing import ArrayLike

import tcell

ROOT = Path(__file__).resolve().parents[1]


class Unquoted(str):
    """Text that a signature shows as it is."""

    __repr__ = str.__str__


def shortened(annotation: str) -> str:
    """At run time numpy's type aliases are spelt out, and each fills several lines."""
    annotation = re.sub(r"(?<![\w.])typing\.", "", annotation)
    spelt_out = inspect.formatannotation(ArrayLike).removeprefix("Union[").removesuffix("]")
    annotation = annotation.replace(spelt_out, "ArrayLike").replace("Union[ArrayLike]", "ArrayLike")
    array = r"numpy\.ndarray\[[^\[\]]*(?:\[[^\]]*\])?, numpy\.dtype\[(?:numpy\.|[~+])(\w+)\]\]"
    return re.sub(array, r"NDArray[\1]", annotation).replace("collections.abc.", "")


def with_short_types(signature: inspect.Signature) -> inspect.Signature:
    def short(annotation: object) -> object:
        if annotation is signature.empty:
            return annotation
        return Unquoted(shortened(inspect.formatannotation(annotation)))

    parameters = [p.replace(annotation=short(p.annotation)) for p in signature.parameters.values()]
    returned = short(signature.return_annotation)
    return signature.replace(parameters=parameters, return_annotation=returned)


def build(folder: Path) -> None:
    found = [module.name for module in pkgutil.walk_packages(tcell.__path__, "tcell.")]
    public = ["tcell", *(name for name in found if "._" not in name)]
    # pdoc sees only what a module holds, and some names are loaded on first use.
    for module in map(importlib.import_module, public):
        vars(module).update({name: getattr(module, name) for name in module.__all__})
    # pdoc's options for formulas and diagrams would load scripts from the network.
    pdoc.render.configure(
        docformat="numpy",
        math=False,
        mermaid=False,
        template_directory=ROOT / "tools" / "reference_template",
    )
    filters = pdoc.render.env.filters
    formatted = filters["format_signature"]
    filters["format_signature"] = lambda each, colon: formatted(with_short_types(each), colon)
    filters["shortened"] = shortened
    pdoc.pdoc(*public, r"!tcell\.(.*\.)?_", output_directory=folder)


if __name__ == "__main__":
    out = Path(sys.argv[1] if len(sys.argv) > 1 else ROOT / "build" / "docs")
    build(out)
    print(f"Reference: {out / 'index.html'}")
