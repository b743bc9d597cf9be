"""The worked answers of "Design a cell", the ways to state a cell, and what it exports."""

import re
import shlex
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ellipk

from tcell import Cell, OpenCell, design, emission, files, line, modes
from tcell._base.constants import C0
from tcell._lessons import design_a_cell as lesson
from tcell.cli._catalogue import overrides, select
from tcell.notebook import cell_controls
from tcell.sketches import patterns
from tests.notebook_runner import Exports, book_of, exported, namespace_of
from tests.notebook_text import worked_answers

pytestmark = pytest.mark.xdist_group("design_a_cell")

NAME = "design_a_cell"
# The flat cell of NBSIR 75-829, for which there are full-wave values, and a published open cell.
FLAT = {"septum_width_cm": 36.05, "septum_thickness_mm": 0, "end_scale": 0.1}
OPEN = {"kind": "open", "width_cm": 35, "septum_width_cm": 30, "septum_thickness_mm": 1.6}
OPEN |= {"upper_height_cm": 10, "lower_height_cm": 10}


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
        files.CellSpec(width=0.5, height=height, septum_thickness=1e-3).outlook(1).resonances[0]
        for height in (0.3, 0.5)
    )
    guess = C0 / (2 * 0.5)
    assert flat.name == square.name == "TE011"
    assert_answer_has(
        2,
        f"{guess / 1e6:.1f}",
        *(f"{each.frequency / 1e6:.0f} MHz" for each in (flat, square)),
        f"{guess / square.frequency - 1:.0%}",
    )


def test_answer_on_lowering_the_septum():
    cells = [cell(), cell(septum_offset=-0.05)]
    regions = [design.uniform_region(each, 1) for each in cells]
    assert_answer_has(
        3,
        f"{100 * cells[1].septum_width:.2f} cm",
        *(f"{1000 * emission.input_power(each, 10):.1f} mW" for each in cells),
        *(f"{100 * region.width:.0f} × {100 * region.height:.0f} cm" for region in regions),
    )


def test_answer_on_a_board_at_one_gigahertz():
    board = {"device_width": 0.06, "device_height": 0.02, "septum_thickness": 1e-3}
    with pytest.raises(ValueError, match=r"the best reaches 648 MHz"):
        design.cell_for_device(top_frequency=1e9, **board)
    small = design.cell_for_device(top_frequency=1e9, fill=0.6, **board)
    size = f"{100 * small.width:.1f} × {100 * small.height:.1f} cm"
    cutoff = modes.cutoffs(small, count=1)[0].frequency
    assert_answer_has(4, "648 MHz", size, f"{cutoff / 1e6:.0f} MHz")


def test_answer_on_closing_an_open_cell():
    plates = {"plate_width": 0.35, "septum_width": 0.3, "upper_height": 0.1, "lower_height": 0.1}
    box = Cell(width=0.35, height=0.2016, septum_width=0.3, septum_thickness=0.0016)
    both = OpenCell(thickness=0.0016, **plates), box
    assert_answer_has(5, *(f"{line.impedance(each):.2f} Ω" for each in both))


def design_sheet(**parameters):
    return exported(NAME, **parameters)["table_design_sheet"].set_index("Quantity")["Value"]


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


def curve(parameters, figure, series):
    numbers = exported(NAME, **parameters)[f"figure_{figure}"]
    chosen = numbers[numbers.series == series]
    assert len(chosen), set(numbers.series)
    return chosen.x.to_numpy(), chosen.y.to_numpy()


def test_a_cell_a_hundred_times_larger_has_only_scaled_numbers():
    sizes = {"width_cm": 6, "height_cm": 3.6, "septum_thickness_mm": 0.06, "septum_offset_cm": 0.3}
    sizes |= {"tolerance_mm": 0.1, "thickness_tolerance_mm": 0.01}
    small, large = (
        exported(NAME, end_scale=0.1, **{name: factor * size for name, size in sizes.items()})
        for factor in (1, 100)
    )
    sheet = small["table_design_sheet"]
    power = {"mm": 1, "MHz": -1, "V/m per √W": -1, "W": 2}
    scaled = sheet.Value * 100.0 ** sheet.Unit.map(power).fillna(0)
    assert list(large["table_design_sheet"].Value) == pytest.approx(list(scaled), rel=1e-5)


def test_a_change_of_the_box_reaches_every_explorer():
    book = book_of(NAME)
    stems = ("figure_cross_section", "table_cut_list", "table_power")
    before = [book._explorers[stem].current() for stem in stems]
    book.set(width_cm=40, height_cm=24)
    after = [book._explorers[stem].current() for stem in stems]
    wanted = cell(width=0.4, height=0.24).septum_width
    assert "370.57 mm" in before[0].caption and f"{1000 * wanted:.2f} mm" in after[0].caption
    assert all(old != new for old, new in zip(before, after, strict=True))
    linked = set(book._panel.linked.values())
    unlinked = [s for s, each in book._explorers.items() if not linked & {*each.inputs.values()}]
    assert unlinked == ["figure_kinds"]


def test_cross_section_and_views_are_to_scale():
    x, y = curve(FLAT, "plan", "walls")
    assert {*zip(x.round(6), y.round(6), strict=True)} == {
        (along * z, across * a)
        for z, a in ((25, 25), (50, 2.5))
        for along in (1, -1)
        for across in (1, -1)
    }
    x, y = curve(FLAT, "plan", "septum")
    assert (x.max(), y.max()) == pytest.approx((50 - 2.54 / 8, 36.05 / 2))
    top, bottom = (curve(FLAT, "plan", f"{name}, from the side")[1] for name in ("top", "bottom"))
    assert top - bottom == pytest.approx([3, 30, 30, 3])
    drawn = exported(NAME, **OPEN)["figure_cross_section"]
    assert set(drawn.x.abs()) == {15, 17.5}
    assert set(drawn.y.abs()) == {0.08, 10.08, 10.24}


def test_patterns_and_cut_list_have_the_true_slant():
    listed = exported(NAME, **FLAT)["table_cut_list"].set_index("Piece")
    for piece, inward, width in (("top wall", 135, 500), ("side wall", 225, 300)):
        slant = np.hypot(250, inward)
        wanted = [500 + 2 * slant, width, slant, width / 10, np.degrees(np.arctan(inward / 250))]
        assert list(listed.loc[piece])[1:] == pytest.approx(wanted)
        assert np.ptp(curve(FLAT, "patterns", piece), axis=1) == pytest.approx(wanted[:2])
    assert listed.Cut.sum() == 7


def test_the_device_takes_a_third():
    x, y = curve(FLAT, "sizing", "device")
    assert (np.ptp(x), y.min(), y.max()) == pytest.approx((50 / 3, 5, 10), rel=2e-4)


def test_impedance_curves():
    assert np.ravel(curve(OPEN, "septum_width", "this design")) == pytest.approx([30, 49.501], 1e-4)
    assert np.interp(30, *curve(OPEN, "septum_width", "thin")) == pytest.approx(49.904, 1e-4)
    closed = curve(OPEN, "septum_width", "closed by side walls")
    assert np.interp(30, *closed) == pytest.approx(39.6, abs=0.05)
    widths, ohms = curve(FLAT, "septum_width", "the same with no side walls")
    modulus = np.tanh(np.pi * widths / 60)
    cohn = 376.7303 / 4 * ellipk(1 - modulus**2) / ellipk(modulus**2)
    assert ohms == pytest.approx(cohn, rel=1e-5)


def test_the_field_profile_adds_up_to_a_volt_and_steps_at_a_sample():
    loaded = FLAT | {"sample_height_cm": 4, "sample_permittivity": 3, "board_thickness_mm": 1.6}
    y, strength = curve(loaded, "field_profile", "your cell")
    for chamber in (y > 0, y < 0):
        assert np.trapezoid(strength[chamber], y[chamber] / 100) == pytest.approx(1, abs=2e-3)
    assert strength[y > 4][0] / strength[y < 4][-1] == pytest.approx(3, rel=2e-3)


def test_tolerance_bars_are_changes_of_impedance():
    bars = exported(NAME, **FLAT)["figure_tolerances"]
    flat = Cell(width=0.5, height=0.3, septum_width=0.3605)
    for row, name in enumerate(("width", "height", "septum_width")):
        for side in (-1, 1):
            bar = bars[(abs(bars.y - row - 0.37 * side) < 1e-6)]
            moved = replace(flat, **{name: getattr(flat, name) + side * 1e-3})
            assert bar.x[bar.x.abs().idxmax()] == pytest.approx(
                line.impedance(moved) - line.impedance(flat)
            )


def test_the_uniform_region_touches_its_limit_in_the_chosen_chamber():
    lowered = FLAT | {"septum_offset_cm": 4, "chamber": "lower"}
    x, y = curve(lowered, "uniform_field", "±2 dB")
    assert np.ravel(curve(lowered, "uniform_field", "working point")) == pytest.approx([0, -5.5])
    section = Cell(width=0.5, height=0.3, septum_width=0.3605, septum_offset=0.04)
    across, upward = (np.linspace(v.min(), v.max(), 41) / 100 for v in (x, y))
    ratio = line.field(section, across, upward[:, None])[1] / line.field(section, 0, -0.055)[1]
    assert abs(20 * np.log10(ratio)).max() == pytest.approx(2, abs=0.05)


def test_the_leak_is_drawn_where_its_caption_says():
    notebook = exported(NAME, **OPEN)
    drawn = notebook["figure_surroundings"]
    beside = float(re.search(r"([\d.]+) mm beside", notebook.caption("figure_surroundings"))[1])
    assert drawn[drawn.value == -20].x.max() == pytest.approx(17.5 + beside / 10, abs=0.2)
    section = cell_controls.spec(OPEN).section
    wall = notebook["table_clearances"].iloc[0, 1] / 1000
    assert line.impedance_near_metal(section, wall=wall) == pytest.approx(0.99 * 49.501, rel=3e-4)


def test_an_open_cell_is_given_no_modes_and_a_closed_one_no_leak():
    notebook = exported(NAME, **OPEN)
    assert "no cutoffs" in notebook.caption("figure_usable_band")
    assert "TE" not in notebook["table_resonances"].to_string()
    halves = C0 / 1e6 / np.array([1, 0.2, 0.7, 1.4])
    assert curve(OPEN, "usable_band", "limit")[0] == pytest.approx(halves)
    assert "not predicted" in notebook.caption("figure_match")
    assert "closed, and does not leak" in exported(NAME, **FLAT).caption("figure_surroundings")


def test_resonances_are_those_of_a_full_wave_solution():
    full_wave = np.array([312.90, 366.60, 415.95, 506.23, 543.39, 545.62])  # from NGSolve
    table = exported(NAME, **FLAT)["table_resonances"]
    assert list(table["Solved (MHz)"][:6]) == pytest.approx(full_wave, rel=1e-3)
    assert list(table["Its error (%)"][:2]) == pytest.approx([7.0, -1.7], abs=0.1)
    x, row = curve(FLAT, "usable_band", "solved; a centred vertical source excites it")
    assert list(row[:3]) == [1, 3, 5] and x[:3] == pytest.approx(full_wave[1::2], rel=1e-3)
    rule = np.hypot(curve(FLAT, "usable_band", "cutoff")[0][0], C0 / 1.5e6)
    assert curve(FLAT, "usable_band", "mean-length rule")[0][0] == pytest.approx(rule)


def test_the_match_and_the_best_septum():
    f, vswr = curve(FLAT, "match", "the whole cell")
    assert vswr[f <= 300].max() == pytest.approx(1.060 / 0.940, abs=0.007)
    # A line a quarter wave long turns 50 Ω into Z0²/50.
    f, alone = curve(FLAT, "match", "the cross-section alone")
    assert np.interp(C0 / 4e6, f, alone) == pytest.approx((52.01 / 50) ** 2, abs=5e-4)
    table = exported(NAME, **FLAT)["table_best_septum"].set_index("Septum")
    for name, reflection in (("50 Ω cross-section", 0.094), ("best match", 0.044)):
        worst = curve(FLAT, "best_septum", name)[1].max()
        assert worst == pytest.approx(table["Worst VSWR"][name])
        assert (worst - 1) / (worst + 1) == pytest.approx(reflection, abs=0.003)


def test_power_for_an_open_cell():
    table = exported(NAME, **OPEN)["table_power"].set_index("Field (V/m)")
    assert table["Septum (V)"][10] == pytest.approx(1, rel=2e-4)
    assert table["Crest power, 80% AM (W)"][10] == pytest.approx(3.24 / 49.501, rel=3e-4)


@pytest.mark.parametrize(
    "parameters",
    [
        OPEN | {"chamber": "lower", "taper_length_cm": 30},
        {"kind": "stripline", "width_cm": 14, "connector": "BNC"},
        {"width_cm": 4, "height_cm": 2.4, "board_thickness_mm": 0.8, "sample_height_cm": 0.3},
    ],
)
def test_the_exported_cell_file_gives_the_same_cell_back(tmp_path, parameters):
    first = exported(NAME, **parameters)
    for stem in ("table_design_sheet", "table_cut_list"):
        first.namespace["book"]._explorers[stem].write(tmp_path)
    assert {"patterns.dxf", "patterns.svg"} < {path.name for path in tmp_path.iterdir()}
    path = tmp_path / "cell.toml"

    uploaded = namespace_of(NAME, width_cm=70, septum_offset_cm=3, septum_width_cm=40)
    uploaded["CELL_FILE"]["cell_file"].box.value = str(path)
    _, _, _, *words = shlex.split(uploaded["book"]._export.command()[0])
    (notebook,) = select([NAME])
    pairs = list(zip(words[1::3], words[2::3], strict=True))
    rerun = exported(NAME, **overrides([notebook], pairs)[notebook])
    wanted = list(first["table_design_sheet"].Value)
    for again in (exported(NAME, cell_file=str(path)), Exports(uploaded), rerun):
        assert list(again["table_design_sheet"].Value) == pytest.approx(wanted, rel=1e-5)


def test_a_parameter_that_contradicts_the_cell_file_is_refused(tmp_path):
    path = str(tmp_path / "cell.toml")
    files.write_cell(path, files.CellSpec(width=0.4, height=0.24))
    assert book_of(NAME, cell_file=path, width_cm=40, field_v_per_m=3).values["height_cm"] == 24
    for clash in ({"width_cm": 41}, {"kind": "open"}, {"impedance_ohm": 75}):
        with pytest.raises(ValueError, match=r"cell\.toml: the file sets .* conflicts"):
            book_of(NAME, cell_file=path, **clash)
    device = {"device_width_cm": 10, "device_height_cm": 3, "top_frequency_mhz": 400}
    with pytest.raises(ValueError, match="conflicts with cell_file"):
        book_of(NAME, cell_file=path, **device)


def test_the_command_refuses_a_conflict_with_a_default_value(tmp_path, tcell_command):
    files.write_cell(tmp_path / "cell.toml", files.CellSpec(width=0.4, height=0.24))
    options = ["-p", "cell_file", "cell.toml", "-p", "width_cm", "50"]
    run = tcell_command("run", NAME, *options, cwd=tmp_path)
    assert run.returncode == 1 and "box.width to 400 mm, which conflicts" in run.stderr


def test_no_dimension_or_dielectric_is_ignored_in_silence():
    book = book_of(NAME, lower_height_cm=10)
    section = book._explorers["figure_cross_section"]
    assert "makes no use of lower_height_cm" in section.current().cautions[0]
    book.set(board_thickness_mm=1.6, kind="open")
    assert "board_thickness is not for a cell of the kind 'open'" in str(section.error)
    assert section.inputs["board_thickness_mm"].row.layout.display != "none"
    book.set(board_thickness_mm=0)
    assert "Z0 = 50.00 Ω" in section.current().caption


def cautions_of(book, stem):
    return " ".join(book._explorers[stem].current().cautions)


def test_a_typed_septum_that_stays_when_the_kind_changes_is_remarked_on():
    book = book_of(NAME, septum_width_cm=37.06)
    stems = ("figure_cross_section", "figure_patterns", "table_cut_list", "table_design_sheet")
    assert not any(cautions_of(book, stem) for stem in stems)
    book.set(kind="open")
    ohms = line.impedance(cell_controls.spec(book.values).section)
    for stem in stems:
        assert f"fixed at 37.06 cm, which gives this cell {ohms:.1f} Ω" in cautions_of(book, stem)
    assert ohms > 51
    assert book._panel.subject == (
        f"Open cell, 50 cm wide, {ohms:.1f} Ω, septum fixed at 37.06 cm, upper chamber"
    )


def test_a_sample_that_covers_the_working_point_is_remarked_on():
    book = book_of(NAME, width_cm=40, height_cm=24, sample_height_cm=6.1)
    stems = ("figure_field_profile", "figure_uniform_field", "table_power", "table_design_sheet")
    assert all("lies in the dielectric" in cautions_of(book, stem) for stem in stems)
    for change in ({"chamber": "lower"}, {"chamber": "upper", "sample_height_cm": 5.8}):
        book.set(**change)
        assert not any(cautions_of(book, stem) for stem in stems)


@pytest.mark.parametrize(
    "parameters",
    [
        {"kind": "stripline"},
        OPEN,
        {"width_cm": 40, "height_cm": 24, "septum_offset_cm": 3},
        {"width_cm": 40, "height_cm": 24, "septum_offset_cm": 3, "septum_edges": "straight"},
        {"width_cm": 40, "height_cm": 24, "board_thickness_mm": 1.6},
    ],
)
def test_the_green_band_its_caption_and_the_sheet_give_one_top(parameters):
    notebook = exported(NAME, **parameters)
    drawn, sheet = notebook["figure_usable_band"], design_sheet(**parameters)
    green = drawn[drawn.series.str.startswith("usable band")].x.max()
    assert green == pytest.approx(sheet.get("Usable below", sheet.get("Little radiation below")))
    assert green <= drawn[drawn.series.str.match("limit|solved")].x.min() * (1 + 1e-9)
    for stem in ("figure_usable_band", "table_design_sheet"):
        said = re.search(r"(?:DC to|to about) ([\d.]+) MHz, (?:where|its)", notebook.caption(stem))
        assert float(said[1]) == pytest.approx(green, rel=5e-4)


def test_power_and_profile_are_those_of_the_lower_chamber():
    lowered = {"width_cm": 40, "height_cm": 24, "septum_offset_cm": 4, "chamber": "lower"}
    notebook = exported(NAME, impedance_ohm=60, field_v_per_m=7, **lowered)
    section = cell(width=0.4, height=0.24, septum_offset=0.04, impedance=60)
    per_volt = abs(line.field(section, 0, (0.0395 - 0.12) / 2)[1])
    assert f"One volt gives {per_volt:.4g} V/m" in notebook.caption("figure_field_profile")
    caption = notebook.caption("table_power")
    assert f"One watt gives {per_volt * 60**0.5:.4g} V/m" in caption
    assert f"needs {(7 / per_volt) ** 2 / 60:.3g} W" in caption


def test_saving_the_picture_of_the_patterns_writes_them_at_full_size(tmp_path):
    book = book_of(NAME, width_cm=40, height_cm=24)
    book._explorers["figure_patterns"].write(tmp_path)
    patterns.write_svg(tmp_path / "wanted.svg", lesson.designed(book.values))
    assert (tmp_path / "patterns.svg").read_text() == (tmp_path / "wanted.svg").read_text()
    assert "SEPTUM" in (tmp_path / "patterns.dxf").read_text().upper()
