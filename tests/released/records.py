"""The records that tools/record_release.py wrote."""

import json
from pathlib import Path

from tcell.cli._catalogue import Notebook

FOLDER = Path(__file__).parent
COPIES = [Notebook(path) for path in sorted(FOLDER.glob("*/[0-9][0-9]_*.json"))]
INTERFACES = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(FOLDER.glob("*/interface.json"))
}


def runs_of(copy):
    """What `tcell run` wrote: first at the defaults, then for each other kind of cell."""
    return json.loads(copy.path.read_text(encoding="utf-8"))["runs"]
