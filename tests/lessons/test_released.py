"""What a release offered still works: readers' copies of its notebooks, its outputs and its names.

tests/released has a folder for each release, written by tools/record_release.py. Each notebook
there is its code, with what `tcell run` made of it.
"""

import csv
import json

import pytest

from tcell.cli._catalogue import select
from tests.notebook_runner import book_of, explorers_of
from tests.released.records import COPIES, runs_of

# What differs from a release because its result was corrected.
CORRECTED = {
    # Cutoffs include the septum's thickness, and the mean-length band is not called a bound.
    # A uniform region is held to its limit all round, which narrows it by 0.1%.
    "c6144a9/design_a_cell": {
        "figure_uniform_field",
        "figure_usable_band",
        "table_resonances",
        "table_design_sheet",
    },
    # The example sweep comes from the whole-cell solver.
    "c6144a9/measure_with_a_cell": {
        "figure_match",
        "figure_impedance",
        "figure_resonances",
        "table_resonances",
    },
    # The headline names the site and the bands that were judged, and bounds the margin.
    "c50ad21/measure_with_a_cell": {"figure_margins"},
}


def label(copy):
    return f"{copy.path.parent.name}/{copy.name}"


@pytest.mark.parametrize("copy", COPIES, ids=label)
def test_a_readers_copy_runs_and_gives_its_captions(copy):
    explorers, released, changed = explorers_of(copy), runs_of(copy)[0]["items"], {}
    assert explorers
    for stem, explorer in explorers.items():
        then, now = released[stem], explorer.current()
        # A caution may be put in better words, but none may come or go.
        if (now.caption, len(now.cautions)) != (then["caption"], len(then["cautions"])):
            changed[stem] = then["caption"], then["cautions"], now.caption, now.cautions
    assert changed.keys() == CORRECTED.get(label(copy), set()), changed


@pytest.mark.parametrize("copy", COPIES, ids=label)
def test_todays_notebook_has_the_released_parameters(copy):
    (ours,) = select([copy.name])
    assert not copy.defaults().keys() - ours.defaults().keys()


def released_runs():
    """Each notebook and set of parameters once, with what every release made of it."""
    runs = {}
    for copy in COPIES:
        for run in runs_of(copy):
            runs.setdefault((copy.name, *run["parameters"].items()), []).append(run)
    return [
        pytest.param(name, dict(parameters), made, id="-".join([name, *words(parameters)]))
        for (name, *parameters), made in runs.items()
    ]


def words(parameters):
    return [f"{name}={value}" for name, value in parameters[:1]]


def written(explorer, folder):
    """The columns of an export's CSV, and the keys of its JSON record."""
    explorer.write(folder)
    with (folder / f"{explorer.stem}.csv").open(encoding="utf-8", newline="") as numbers:
        columns = next(csv.reader(numbers))
    return columns, list(json.loads((folder / f"{explorer.stem}.json").read_text("utf-8")))


@pytest.mark.parametrize(("name", "parameters", "released"), released_runs())
def test_todays_notebook_writes_the_released_files_columns_and_keys(
    name, parameters, released, tmp_path
):
    book = book_of(name, **parameters)
    explorers = book._explorers
    # All figures share their columns and keys, so only the first notebook's are drawn.
    drawn = [stem for stem in explorers if stem.startswith("table") or name == "start_here"]
    exports = {stem: written(explorers[stem], tmp_path) for stem in drawn}
    files = {file for explorer in explorers.values() for file in explorer.file_names()}
    # The lesson's own page is written by `tcell run`, and checked on the installed wheel.
    files |= {*book._pages, f"{select([name])[0].path.stem}.html", select([name])[0].path.name}

    lost = []
    for run in released:
        lost += [f"the file {file}" for file in run["files"] if file not in files]
        for stem, then in run["items"].items():
            if stem in explorers:
                inputs = set(then.get("inputs", "").split()) - explorers[stem].values.keys()
                lost += [f"{stem}: the key inputs.{key}" for key in sorted(inputs)]
            if stem in exports:
                columns, keys = exports[stem]
                lost += [f"{stem}: the column {c}" for c in then["columns"] if c not in columns]
                lost += [
                    f"{stem}: the key {k}" for k in then.get("keys", "").split() if k not in keys
                ]
    assert not lost, "\n".join(lost)
