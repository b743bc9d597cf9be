"""The sketches of a cell."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from tcell import Cell, OpenCell, Slab, sketches
from tcell.sketches.design import plan

STRIP = OpenCell(plate_width=0.14, septum_width=0.1, upper_height=None, lower_height=0.02)


def drawn(sketch, cell, **more):
    ax = Figure().subplots()
    sketch(ax, cell, **more)
    return ax


def boxes(ax):
    return [[*patch.get_xy().min(axis=0), *patch.get_xy().max(axis=0)] for patch in ax.patches]


def test_a_stripline_has_one_plate_and_one_height():
    ax = drawn(sketches.cross_section, STRIP)
    assert np.array(boxes(ax)) == pytest.approx(np.array([[-7, -2, 7, -2], [-5, 0, 5, 0]]))
    words = {text.get_text() for text in ax.texts} - {""}
    assert words == {"plate 14 cm", "septum 10 cm", "lower height\n2 cm"}


def test_a_slab_is_drawn_in_its_place_and_named():
    slab = Slab(width=0.2, bottom=-0.15, top=-0.1, permittivity=2.1)
    ax = drawn(sketches.cross_section, Cell(width=0.5, height=0.3, septum_width=0.36, slabs=[slab]))
    assert boxes(ax)[0] == pytest.approx([-10, -15, 10, -10])
    assert "ε = 2.1" in [text.get_text() for text in ax.texts]


def test_the_plan_of_a_box_ends_in_points_and_an_open_cell_is_refused():
    lengths = {"centre_length": 0.6, "taper_length": 0.2}
    ax = drawn(plan, Cell(width=0.5, height=0.3, septum_width=0.36), **lengths)
    assert {tuple(corner) for corner in abs(ax.patches[0].get_xy()).round(9)} == {(50, 0), (30, 18)}
    with pytest.raises(ValueError, match="closed"):
        drawn(plan, STRIP, **lengths)
    with pytest.raises(ValueError, match="closed"):
        drawn(sketches.tapered_cell, STRIP, **lengths)
