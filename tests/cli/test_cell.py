"""`tcell cell`."""

import json
import subprocess
import sys

import numpy as np
import pytest

from tcell import Cell, TaperedCell, line, modes, taper
from tcell.cli import main

BOX = "--width 500mm --height 300mm"


def printed(capsys, options):
    assert main(["cell", *options.split()]) == 0
    return capsys.readouterr().out


def sheet(capsys, options):
    return json.loads(printed(capsys, options + " --json"))


def test_the_reports_square_cell(capsys):
    numbers = sheet(capsys, "--width 50cm --height 0.5m --septum-width 412.8mm --field 20")
    assert numbers["impedance"] == pytest.approx(51.931019)
    assert numbers["vswr"] == pytest.approx(51.931019 / 50)
    assert [mode["name"] for mode in numbers["modes"][:3]] == ["TE01", "TE10", "TE11"]
    assert numbers["modes"][0]["cutoff"] == pytest.approx(173.174e6, rel=1e-5)
    # V/b is within 1% of the field midway up this cell.
    assert numbers["power"] == pytest.approx((20 * 0.25) ** 2 / 51.93, rel=0.025)
    assert numbers["resonances"] == numbers["warnings"] == []


def test_septum_is_found_for_the_impedance_with_a_negative_offset_in_inches(capsys):
    numbers = sheet(capsys, f"{BOX} --impedance 75 --septum-offset -1in --septum-thickness .5mm")
    names = ("width", "height", "septum_width", "septum_offset", "septum_thickness")
    cell = Cell(**{name: numbers[name] for name in names})
    assert (cell.septum_offset, cell.septum_thickness) == (-0.0254, 0.0005)
    assert line.impedance(cell) == pytest.approx(75)


@pytest.mark.parametrize("centre", [0.1, 0.5, 20])
def test_listed_resonances_are_the_lowest(capsys, centre):
    numbers = sheet(
        capsys, f"{BOX} --septum-width 36cm --centre-length {centre}m --taper-length 0m"
    )
    cell = Cell(width=0.5, height=0.3, septum_width=0.36)
    every = modes.resonances(cell, centre_length=centre, taper_length=0, below=2e9)
    assert [one["name"] for one in numbers["resonances"]] == [one.name for one in every[:6]]


def test_text_is_plain(capsys):
    text = printed(capsys, f"{BOX} --septum-thickness 8mm --centre-length 1m --taper-length 25cm")
    assert text.isascii()
    for phrase in (
        "500 x 300 mm",
        "50.000 ohm",
        "upper chamber",
        "TE011",
        "usable from DC",
        "best",
    ):
        assert phrase in text
    assert "Warning" not in text


def test_the_whole_cell_is_solved_and_matched(capsys):
    lengths = "--centre-length 50cm --taper-length 25cm --end-scale 0.1"
    numbers = sheet(capsys, f"{BOX} --septum-width 360.5mm {lengths}")
    # From NGSolve, on the true shape.
    full_wave = {"TE011": 312.90, "TE101": 366.60, "TE012": 415.95, "TE102": 506.23}
    full_wave |= {"TE013": 543.39, "TE111": 545.62}
    found = {one["name"]: one["frequency"] / 1e6 for one in numbers["resonances"]}
    assert found == pytest.approx(full_wave, rel=1e-3) and list(found) == list(full_wave)
    first = numbers["resonances"][0]
    cutoff = numbers["modes"][0]["cutoff"]
    by_rule = modes.resonant_frequency(cutoff, [1, 0.75, 0.5])
    assert [first["low"], first["mean_length"], first["high"]] == pytest.approx(by_rule)
    assert first["quality"] is None
    assert numbers["resonances"][5]["quality"] == pytest.approx(303, rel=0.05)

    given, plain, best = numbers["septa"]
    assert (given["septum_width"], plain["impedance"]) == pytest.approx((0.3605, 50))
    assert best["vswr"] < given["vswr"] < plain["vswr"]
    whole = TaperedCell(
        section=Cell(width=0.5, height=0.3, septum_width=best["septum_width"]),
        centre_length=0.5,
        taper_length=0.25,
        end_septum_width=best["end_septum_width"],
    )
    worst = abs(taper.sweep(whole, np.linspace(1e6, best["below"], 500))[0]).max()
    assert best["vswr"] == pytest.approx((1 + worst) / (1 - worst), abs=1e-3)


def test_tapers_beyond_the_solver_fall_back_with_a_warning(capsys):
    numbers = sheet(capsys, f"{BOX} --centre-length 50cm --taper-length 1cm")
    assert not numbers["tapers_solved"] and "septa" not in numbers
    assert all(one["frequency"] == one["mean_length"] for one in numbers["resonances"])
    assert "only estimated by the mean-length rule" in numbers["warnings"][0]


@pytest.mark.parametrize(
    ("options", "ohms", "per_volt"),
    [
        (
            "open --width 35cm --septum-width 30cm --upper-height 10cm --lower-height 10cm",
            49.501,
            10,
        ),
        ("stripline --width 14cm --septum-width 10cm --lower-height 2cm", 51.970, 50),
    ],
)
def test_an_open_cell_has_a_leak_and_no_modes(capsys, options, ohms, per_volt):
    numbers = sheet(capsys, f"--kind {options} --septum-thickness 1.6mm")
    assert numbers["impedance"] == pytest.approx(ohms, rel=1e-4)  # from scikit-fem
    assert numbers["field_factor"] == pytest.approx(per_volt * ohms**0.5, rel=2e-4)
    assert numbers["modes"] == numbers["resonances"] == []
    assert numbers["leakage"]["beside"] > 0 and numbers["clearances"]["wall"] > 0
    text = printed(capsys, f"--kind {options} --septum-thickness 1.6mm")
    assert text.isascii() and "no cutoffs" in text and "TE" not in text


def test_a_foil_on_a_board(capsys):
    options = f"{BOX} --septum-width 360.5mm --septum-offset 0.8mm --board-thickness 1.6mm"
    numbers = sheet(capsys, options)
    found = numbers["impedance"], numbers["effective_permittivity"]
    assert found == pytest.approx((51.058, 1.0375), rel=1e-4)  # from scikit-fem
    assert "500 x 1.6 mm of permittivity 4.4" in printed(capsys, options)


def test_the_lower_chamber_is_the_upper_one_upside_down(capsys):
    lower = sheet(capsys, f"{BOX} --septum-offset 6cm --chamber lower")
    upper = sheet(capsys, f"{BOX} --septum-offset -6cm")
    assert (lower["chamber"], upper["chamber"]) == ("lower", "upper")
    assert lower["power"] == pytest.approx(upper["power"])


def test_a_file_stands_in_for_the_flags_and_refuses_a_conflict(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    box = 'format = 1\nkind = "closed"\n[box]\nwidth = "0.5 m"\nheight = "30 cm"\n'
    (tmp_path / "cell.toml").write_text(box)
    more = "--impedance 60 --field 3"
    assert sheet(capsys, f"--file cell.toml --width 50cm {more}") == sheet(capsys, f"{BOX} {more}")
    assert main(["cell", "--file", "cell.toml", "--height", "24cm"]) == 2
    assert "cell.toml: the file sets box.height to 300 mm" in capsys.readouterr().err


def test_missing_dimensions_are_named(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["cell", "--kind", "open", "--width", "35cm"])
    assert "required: --upper-height, --lower-height" in capsys.readouterr().err


@pytest.mark.parametrize("length", ["500", "500 furlongs", "mm", "nanmm", "1,5m", "5Mm"])
def test_length_without_a_known_unit_is_refused(capsys, length):
    with pytest.raises(SystemExit, match="2"):
        main(["cell", "--width", length, "--height", "300mm"])
    assert "--width: must be a number with its unit" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--septum-width 60cm", "septum_width must be less than the width of the box"),
        ("--impedance 2", "no septum width gives an impedance of 2"),
        ("--centre-length 1m", "give both --centre-length and --taper-length"),
        ("--lower-height 1cm", "lower_height is not for a cell of the kind 'closed'"),
        ("--sample-permittivity 3", "--sample-permittivity needs a --sample-height"),
        ("--connector F", "connector must be one of"),
        ("--field nan", "--field must be above 0"),
        ("--septum-thickness 1e999mm", "septum_thickness must be finite"),
    ],
)
def test_impossible_cell_gets_one_line(capsys, options, message):
    assert main(["cell", *BOX.split(), *options.split()]) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n")) == ("", 1)
    assert message in error


def test_nothing_heavy_is_imported():
    script = "import sys, tcell.cli; code = tcell.cli.main(); print(*sys.modules); sys.exit(code)"
    command = [sys.executable, "-c", script, "cell", *BOX.split()]
    loaded = subprocess.check_output(command, text=True).splitlines()[-1].split()
    heavy = ("matplotlib", "pandas", "IPython", "ipy", "jupyter", "papermill", "nbformat", "skrf")
    assert "tcell.modes" in loaded
    assert [name for name in loaded if name.startswith(heavy)] == []


def test_the_matched_septum_stands_beside_the_three_straight_ones(capsys):
    box = "--width 40cm --height 30cm --septum-thickness 2mm --septum-offset -2cm --metal tin"
    options = f"{box} --centre-length 30cm --taper-length 25cm --tolerance 0.3mm"
    numbers = sheet(capsys, options)
    found = numbers["corner"]
    assert [one["name"] for one in numbers["septa"]] == ["given", "50 ohm", "best"]
    assert found["impedance"] == pytest.approx(50) and found["vswr"] < 1.02
    assert f"{1000 * found['corner_width']:.5g} mm wide at a corner" in printed(capsys, options)

    own = f"--septum-width {found['septum_width']}m --corner-place {found['corner_place']} "
    own += (
        f"--corner-width {found['corner_width']}m --end-septum-width {found['end_septum_width']}m"
    )
    again = sheet(capsys, f"{options} {own}")
    assert again["septa"][0]["vswr"] == pytest.approx(found["vswr"])
    assert again["given"]["vswr_as_built"] == pytest.approx(found["vswr_as_built"])
    assert again["usable_below"] == pytest.approx(found["usable_below"])
    assert again["resonances"][0]["quality_with_walls"] > 1000
    assert 0 < again["insertion_loss"] < numbers["insertion_loss"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--seam 5mm", "--seam needs --workshop"),
        ("--workshop out --wall-thickness 2mm", "--wall-thickness needs a --bend-radius"),
        ("--tolerance -1mm", "tolerance must be"),
        ("--workshop out --door-width 10cm", "give both door_width and door_height"),
        ("--workshop out --septum-width 36cm --septum-edges matched", "widths are not given"),
    ],
)
def test_a_bad_request_for_the_workshop_writes_nothing(
    options, message, capsys, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    assert main(["cell", *BOX.split(), *options.split()]) == 2
    assert message in capsys.readouterr().err and not list(tmp_path.iterdir())
