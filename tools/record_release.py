"""Record in tests/released/COMMIT what a release promised, by running that release's own code.

    python tools/record_release.py COMMIT

It takes a few minutes. tests/lessons/test_released.py then holds every later version to the record.
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tcell._base.parameters import defaults_of
from tcell._base.resources import CONTENTS
from tcell.cli._catalogue import name_of

ROOT = Path(__file__).resolve().parents[1]
RELEASED = ROOT / "tests" / "released"
OPEN = {"kind": "open", "upper_height_cm": 15.0, "lower_height_cm": 15.0}
STRIPLINE = {"kind": "stripline", "lower_height_cm": 8.0}
LOADED = {"board_thickness_mm": 1.6}
# Besides the defaults, the parameters that change which files and columns a notebook writes.
VARIANTS = {
    "design_a_cell": [
        OPEN,
        STRIPLINE,
        LOADED,
        {"taper_length_cm": 0.0},
        {"device_width_cm": 10.0, "device_height_cm": 4.0, "top_frequency_mhz": 200.0},
    ],
    "measure_with_a_cell": [
        OPEN,
        STRIPLINE,
        LOADED,
        {"kind": "bought", "septum_height_cm": 15.0},
        {"limit": "none"},
    ],
}


def run_python(source: Path, *words: object) -> str:
    """Run Python with the release in `source` ahead of any installed tcell."""
    return subprocess.run(
        [sys.executable, *map(str, words)],
        # A kernel drops its working folder from the path, and would then import today's tcell.
        cwd=source.parent,
        env=os.environ | {"PYTHONPATH": str(source)},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout


def read_json(path: Path) -> dict:
    return json.loads(path.read_text(encoding="utf-8"))


def write_json(path: Path, value: object) -> None:
    path.write_text(json.dumps(value, indent=0, ensure_ascii=False) + "\n", encoding="utf-8")


def code_of(notebook: Path) -> dict:
    cells = [
        {
            "cell_type": "code",
            "id": cell["id"],
            "metadata": {"tags": cell["metadata"]["tags"]} if "tags" in cell["metadata"] else {},
            "source": "".join(cell["source"]),
        }
        for cell in read_json(notebook)["cells"]
        if cell["cell_type"] == "code"
    ]
    return {"cells": cells}


def exports(source: Path, name: str, parameters: dict) -> dict:
    """What `tcell run` writes for one notebook."""
    print(f"Running {name} {parameters}", flush=True)
    out = Path(tempfile.mkdtemp(dir=source))
    options = [word for pair in parameters.items() for word in ("-p", *pair)]
    run_python(source, "-m", "tcell", "run", name, "--out", out, *options)
    folder, items = out / name, {}
    for stem, listed in read_json(folder / CONTENTS).items():
        with (folder / f"{stem}.csv").open(encoding="utf-8", newline="") as numbers:
            items[stem] = {"columns": next(csv.reader(numbers))}
        if f"{stem}.json" in listed["files"]:
            record = read_json(folder / f"{stem}.json")
            items[stem] |= {"keys": " ".join(record), "inputs": " ".join(record["inputs"])}
        if not parameters:
            items[stem] |= {"caption": listed["caption"], "cautions": listed["cautions"]}
    files = sorted(path.name for path in folder.glob("[!.]*"))
    return {"parameters": parameters, "files": files, "items": items}


def record(source: Path, folder: Path) -> None:
    write_json(folder / "interface.json", json.loads(run_python(source, RELEASED / "interface.py")))
    for notebook in sorted(source.glob("notebooks/*.ipynb")):
        name, defaults = name_of(notebook.stem), defaults_of(notebook)
        known = [each for each in VARIANTS.get(name, []) if each.keys() <= defaults.keys()]
        runs = [exports(source, name, parameters) for parameters in ({}, *known)]
        write_json(folder / f"{notebook.stem}.json", code_of(notebook) | {"runs": runs})


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    commit = sys.argv[1]
    if (RELEASED / commit).exists():
        sys.exit(f"{RELEASED / commit} exists, and a release's record is never rewritten")
    with tempfile.TemporaryDirectory() as scratch:
        archive, source, draft = (Path(scratch, name) for name in ("code.zip", "source", "draft"))
        subprocess.run(["git", "archive", "--output", archive, commit], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, source)
        draft.mkdir()
        record(source, draft)
        shutil.move(draft, RELEASED / commit)
