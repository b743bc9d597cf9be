"""Each recomputed figure names the units in which its notebook's tests read its numbers."""

import re

import pandas as pd
import pytest

from tcell.files import data_path
from tests.notebook_runner import exported

# The units across and up, for each panel in turn. A pure number has none.
INSET, PLANE, MAGNIFIED = ("cm", "cm"), ("", ""), ("", "°")
UNITS = {
    "nbsir_75_829": {
        "3": [PLANE, PLANE],
        "4": [("MHz", "")],
        **dict.fromkeys(["6", "7", "10", "11"], (INSET, PLANE, MAGNIFIED)),
        **dict.fromkeys(["8", "12"], (INSET, PLANE)),
        "13": [PLANE, PLANE],
    },
    "nbsir_76_841": {"2": [PLANE], "5": [PLANE]},
    "tn_1054": {"3": [("", "Ω")], "4": [("", "kΩ")], "5": [("", "Ω")]},
    "charge_probe": {"2.2": [("in", "1/in")], "2.4": [("mm", "pC/m")] * 2 + [("mm", "mm")] * 2},
    "recessed_coax": {"4": [PLANE, PLANE], "6": [("GHz", "fF")], "8": [PLANE], "9": [("", "dBm")]},
}
RECOMPUTED = pd.read_csv(data_path("inventory.csv")).query(
    "treatment == 'recomputed' and item.str.startswith('figure')"
)


def unit(label):
    found = re.search(r" \((\S+)\)$", str(label))
    return found[1] if found else ""


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        pytest.param(row.notebook, row.item, marks=pytest.mark.xdist_group(row.notebook))
        for row in RECOMPUTED.itertuples()
    ],
)
def test_the_axes_state_their_units(name, stem):
    panels = exported(name)[stem].drop_duplicates("panel").sort_values("panel")
    stated = [(unit(row.x_label), unit(row.y_label)) for row in panels.itertuples()]
    assert stated == list(UNITS[name][stem.removeprefix("figure_")])
