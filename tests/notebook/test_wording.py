"""Messages in the controls' words, and command lines in the shell's."""

import pytest

from tcell import Cell
from tcell._base.shell import command_line
from tcell.notebook import Book, Choice, Slider, Table, Upload
from tcell.notebook._wording import reworded


@pytest.fixture
def linked():
    return Book("demo").link(
        width_cm=Slider("Box width", 40, 1, 99, "cm"),
        septum_width_cm=Slider("Septum", 30, 1, 99, "cm"),
        septum_offset_mm=Slider("Offset", 200, 1, 99, "mm"),
        top_mhz=Slider("Top", -3, 1, 99, "MHz"),
        depth_percent=Slider("Depth", 150, 1, 99, "%"),
        level_unit=Choice("Level unit", "", ["", "dBm"]),
        trace_file=Upload("Trace", "in/septum_width_cm"),
    )


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            "septum_offset must be between -0.15 and 0.15 m, but it is 0.2 m.",
            "“Offset” must be between -150 and 150 mm, but it is 200 mm.",
        ),
        (
            "top_frequency must be above zero, but it is -3000000 Hz.",
            "“Top” must be above zero, but it is -3 MHz.",
        ),
        (
            "depth must be at most 1, but it is 1.5.",
            "“Depth” must be at most 100%, but it is 150%.",
        ),
        # No control has this value, so it is some other width.
        (
            "width must be above 0.1 m, but it is 0.07 m.",
            "width must be above 10 cm, but it is 7 cm.",
        ),
        ("the width needs septum_offset.", "the width needs “Offset”."),
        ("level_unit is 'top_mhz', not 3 m.", "“Level unit” is 'top_mhz', not 3 m."),
        (
            "septum_width_cm has the column top_mhz; set level_unit to dBm.",
            "septum_width_cm has the column top_mhz; set “Level unit” to dBm.",
        ),
        ("there is no top_mhz.csv or old/top_mhz.", "there is no top_mhz.csv or old/top_mhz."),
    ],
)
def test_names_and_units_become_the_controls_but_a_users_text_stays(linked, message, shown):
    assert reworded(message, linked) == shown


def test_the_frame_says_the_label_and_a_run_names_the_parameter(linked):
    def tabulate(width_cm, septum_width_cm):
        Cell(width=width_cm / 100, height=0.3, septum_width=septum_width_cm / 100)
        return Table({"n": [1]})

    book = Book("other")
    controls = {name: linked[name].control for name in ("width_cm", "septum_width_cm")}
    book.table("1", "One", tabulate, **controls)
    (explorer := book._explorers["table_1"]).move({"septum_width_cm": 60})
    words = "must be less than the width of the box"
    assert f"“Septum” {words}, 40 cm, but it is 60 cm." in explorer.frame.content["error"]
    assert str(explorer.error) == f"septum_width {words}, 0.4 m, but it is 0.6 m"


@pytest.mark.parametrize(
    ("value", "typed", "shell"),
    [
        (r"data\a.csv", r"data\a.csv", ""),
        ("a.csv;b.csv", '"a.csv;b.csv"', ""),
        ("R&D", '"R&D"', ""),
        ("1,2", '"1,2"', ""),
        ("-0.5", '"-0.5"', ""),
        ("$5", '"$5"', "cmd"),
        ("", '""', "cmd"),
        ("my files\\", '"my files\\\\"', "cmd"),
        ("Jo's 5%", "'Jo''s 5%'", "PowerShell 7.3 or later"),
    ],
)
def test_a_line_for_windows_suits_both_shells_or_says_which(value, typed, shell):
    assert command_line(["tcell", "-p", value], windows=True) == (f"tcell -p {typed}", shell)
