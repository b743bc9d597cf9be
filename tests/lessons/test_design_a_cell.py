"""The worked answers of "Design a cell", and the three ways to state a design."""

import json
from dataclasses import replace
from unittest import mock

import pytest

from tcell import design, emission, line, modes
from tcell._constants import C0
from tcell._resources import NOTEBOOKS
from tests.notebook_text import worked_answers


def cell(**change):
    return design.matched_cell(**{"width": 0.5, "height": 0.3, "septum_thickness": 1e-3} | change)


def assert_answer_has(number, *phrases):
    answer = worked_answers("design_a_cell")[number - 1]
    assert [phrase for phrase in phrases if phrase not in answer] == []


def test_answer_on_thick_plate():
    thin, plate = cell(septum_thickness=0), cell(septum_thickness=3e-3)
    assert_answer_has(
        1,
        f"{100 * thin.septum_width:.2f} cm",
        f"{line.impedance(replace(thin, septum_thickness=3e-3)):.2f} Ω",
        f"{100 * plate.septum_width:.2f} cm",
        f"{1000 * (thin.w - plate.w):.1f} mm",
    )


def test_answer_on_guessing_the_first_resonance():
    flat, square = (
        design.usable_band(
            cell(height=height), centre_length=0.5, taper_length=0.25
        ).first_resonance
        for height in (0.3, 0.5)
    )
    assert flat.name == square.name == "TE011"
    hertz = [C0 / (2 * 0.5), flat.low, flat.high, square.low, square.frequency]
    assert_answer_has(2, *(f"{f / 1e6:.1f}" for f in hertz))


def test_answer_on_lowering_the_septum():
    cells = [cell(), cell(septum_offset=-0.05)]
    regions = [design.uniform_region(each, 1) for each in cells]
    assert_answer_has(
        3,
        f"{100 * cells[1].septum_width:.2f} cm",
        *(f"{1000 * emission.input_power(each, 10):.1f} mW" for each in cells),
        *(f"{100 * region.width:.0f} × {100 * region.height:.0f} cm" for region in regions),
    )


@pytest.mark.filterwarnings("ignore::tcell.ValidityWarning")
def test_answer_on_a_board_at_one_gigahertz():
    board = {"device_width": 0.06, "device_height": 0.02, "septum_thickness": 1e-3}
    with pytest.raises(ValueError, match=r"the best reaches 655\.\d MHz"):
        design.cell_for_device(top_frequency=1e9, **board)
    small = design.cell_for_device(top_frequency=1e9, fill=0.6, **board)
    size = f"{100 * small.width:.1f} × {100 * small.height:.1f} cm"
    cutoff = modes.cutoffs(small, count=1)[0].frequency
    assert_answer_has(4, "655 MHz", size, f"{cutoff / 1e6:.0f} MHz")


def design_sheet(**parameters):
    """The sheet's values by name, with these parameters injected as papermill would."""
    cells = json.loads((NOTEBOOKS / "06_design_a_cell.ipynb").read_text(encoding="utf-8"))["cells"]
    namespace = {}
    with mock.patch("tcell.notebook._explorer.display"):
        for each in cells:
            if each["cell_type"] == "code":
                exec("".join(each["source"]), namespace)
            if "parameters" in each["metadata"].get("tags", ()):
                namespace |= parameters
    numbers = namespace["book"]._explorers["table_design_sheet"].view._table.numbers
    return numbers.set_index("Quantity")["Value"]


def test_sheet_of_a_small_cell_that_exists():
    sheet = design_sheet(width_cm=4, height_cm=2.4, septum_width_cm=3, septum_thickness_mm=0.1)
    assert sheet["Impedance"] == pytest.approx(49.2225, abs=1e-4)
    assert sheet["Centre length"] == 40


def test_sheet_of_a_cell_sized_for_a_device():
    sheet = design_sheet(device_width_cm=10, device_height_cm=3, top_frequency_mhz=400)
    assert sheet["Box height"] == pytest.approx(6 * 30 + 1)
    assert sheet["Only the TEM mode below"] > 400
    with pytest.raises(ValueError, match="give all of device_width_cm"):
        design_sheet(top_frequency_mhz=400)
