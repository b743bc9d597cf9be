"""Readers' own copies of the released notebooks run as they did.

tests/released holds their code, with the headings and captions that they gave at c6144a9.
"""

from pathlib import Path

import pytest

from tcell.cli._catalogue import Notebook, select
from tests.notebook_runner import cells_of, explorers_of

COPIES = [Notebook(path) for path in sorted(Path(__file__).parents[1].glob("released/*.json"))]
CORRECTED = {
    # Cutoffs include the septum's thickness, and the mean-length band is not called a bound.
    # A uniform region is held to its limit all round, which narrows it by 0.1%.
    "design_a_cell": {
        "figure_uniform_field",
        "figure_usable_band",
        "table_resonances",
        "table_design_sheet",
    },
    # The example sweep comes from the whole-cell solver.
    "measure_with_a_cell": {
        "figure_match",
        "figure_impedance",
        "figure_resonances",
        "table_resonances",
    },
}


@pytest.mark.parametrize("copy", COPIES, ids=lambda copy: copy.name)
def test_a_released_copy_gives_its_captions_and_its_names_are_kept(copy):
    name = copy.name.removesuffix(".ipynb")
    texts = [out["data"]["text/plain"] for cell in cells_of(copy) for out in cell["outputs"]]
    stored = dict(zip(texts[::2], texts[1::2], strict=True))
    explorers, changed = explorers_of(copy), {}
    for stem, explorer in explorers.items():
        result = explorer.current()
        words = " ".join([result.caption, *(f"Caution: {text}" for text in result.cautions)])
        if stored.get(explorer.view.heading, words) != words:
            changed[stem] = stored[explorer.view.heading], words
    assert changed.keys() == CORRECTED.get(name, set()), changed

    (ours,) = select([name])
    assert copy.defaults().keys() <= ours.defaults().keys()
    assert explorers.keys() <= explorers_of(ours).keys()
