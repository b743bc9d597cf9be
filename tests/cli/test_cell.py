"""`tcell cell`."""

import json
import subprocess
import sys

import pytest

from tcell import Cell, line, modes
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


def test_text_is_plain_and_tells_of_a_thick_septum(capsys):
    text = printed(capsys, f"{BOX} --septum-thickness 8mm --centre-length 1m --taper-length 25cm")
    assert text.isascii()
    for phrase in ("500 x 300 mm", "50.000 ohm", "TE011", "usable from DC", "septum as thin"):
        assert phrase in text
    assert text.count("Warning") == 1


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
