"""The numbers that notebook 02 quotes, and its nomograph."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.constants import c

from tcell import Cell, line, modes
from tcell.sketches import modes as drawings
from tests.notebook_text import worked_answers

SQUARE = Cell(width=0.5, height=0.5, septum_width=0.4128)


@pytest.mark.parametrize("gap", [0.01, 0.12, 0.3])
@pytest.mark.parametrize("height", [0.5, 0.7, 1])
def test_nomograph_lines_are_straight_and_solve_69(gap, height):
    ax = Figure().subplots()
    cell = Cell(width=2, height=2 * height, septum_width=2 - 2 * gap)
    phase, wavelength = drawings.nomograph(ax, cell)
    assert 1 / np.tan(phase) == pytest.approx(
        phase / height / np.pi * (np.log(8 / np.pi / gap) - 2)
    )
    assert wavelength == pytest.approx(c / modes.report_cutoff(cell))
    for index_line in ax.lines[-2:]:
        x, y = index_line.get_data()
        assert y[1] == pytest.approx(np.interp(x[1], x[::2], y[::2]), abs=1e-9)


def test_nomograph_refuses_a_cell_off_its_scales():
    with pytest.raises(ValueError, match="b/a must be on its scale"):
        drawings.nomograph(Figure().subplots(), replace(SQUARE, height=0.1))


def test_worked_answers():
    def mhz(hertz):
        return f"{hertz / 1e6:.1f}"

    flat = Cell(width=1, height=0.6, septum_width=0.72)
    read, exact = modes.report_cutoff(flat), modes.find(flat, "TE11").frequency
    found = modes.resonances(SQUARE, centre_length=0.5, taper_length=0.25, below=5e8)
    first, excited = found[0], next(each for each in found if each.mode.excitable)
    thirds = modes.cutoffs(replace(SQUARE, septum_offset=0.08333333333), count=40)
    plain = next(mode for mode in thirds if mode.n and not mode.disturbed)
    widths = [line.septum_width(width=0.5, height=0.5, septum_offset=up) for up in (0, 0.1)]
    before, after = (
        modes.find(replace(SQUARE, septum_width=width, septum_offset=up), "TE01").frequency
        for width, up in zip(widths, (0, 0.1), strict=True)
    )
    expected = [
        [f"{c / read / flat.a:.3f}, or {mhz(read)}", mhz(exact), f"{read / exact - 1:.1%} high"],
        [
            mhz(c),
            f"{first.mode.name} starts at {mhz(first.mode.frequency)}",
            f"{first.name} resonates near {mhz(first.frequency)}",
            f"{mhz(first.low)} to {mhz(first.high)}",
        ],
        [f"{excited.name} near {mhz(excited.frequency)}"],
        [f"mode is {plain.name}", mhz(plain.frequency)],
        [
            f"{100 * widths[1]:.2f} cm, against {100 * widths[0]:.2f}",
            f"{mhz(before)} to {mhz(after)}",
        ],
    ]
    for answer, phrases in zip(worked_answers("nbsir_76_841"), expected, strict=True):
        for phrase in phrases:
            assert phrase in answer
