"""The fields of the modes."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import c

from tcell import Cell, modes
from tests.references.modes_fem import fem_modes

SQUARE = Cell(width=0.5, height=0.5, septum_width=0.4128)
FLAT = Cell(width=0.5, height=0.31, septum_width=0.36)
OFFSET = Cell(width=1, height=0.9, septum_width=0.5, septum_offset=0.17)


def quadrature(cell, count=28):
    """A grid with its weights, crowded towards the septum's edges."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    rise, width = ((nodes + 1) / 2) ** 3, 1.5 * ((nodes + 1) / 2) ** 2 * weights
    x, dx = cell.w + np.r_[-cell.w * rise, cell.g * rise], np.r_[cell.w * width, cell.g * width]
    y = cell.septum_offset + np.r_[cell.b1 * rise, -cell.b2 * rise]
    dy = np.r_[cell.b1 * width, cell.b2 * width]
    return np.r_[x, -x], y[:, None], np.outer(dy, np.r_[dx, dx])


@pytest.mark.parametrize("cell", [FLAT, OFFSET])
def test_axial_fields_match_finite_elements(cell):
    ours = modes.cutoffs(cell, count=10)
    for mode, theirs in zip(ours[:8], fem_modes(cell, 8, steps=16), strict=True):
        x, y = theirs.basis.doflocs
        clear = (y != cell.septum_offset) | (x > cell.w)
        found, expected = mode.axial_field(x[clear], y[clear]), theirs.values[clear]
        error = abs(found - np.sign(found @ expected) * expected).max()
        assert error < 3e-3 * abs(expected).max(), mode.name


@pytest.mark.parametrize("cell", [SQUARE, OFFSET])
def test_transverse_fields_are_orthonormal(cell):
    x, y, weights = quadrature(cell)
    rows = [np.ravel(mode.field(x, y) * np.sqrt(weights)) for mode in modes.cutoffs(cell, count=12)]
    assert np.inner(rows, rows) == pytest.approx(np.eye(12), abs=1e-4)


@pytest.mark.parametrize(
    ("septum_width", "offset"), [(0.4995, 0), (0.4995, 0.5 / 6), (0.4995, 0.125), (0.25, 5e-7)]
)
def test_modes_with_almost_one_cutoff_have_distinct_fields(septum_width, offset):
    cell = replace(SQUARE, septum_width=septum_width, septum_offset=offset)
    x, y, weights = quadrature(cell)
    found = modes.cutoffs(cell, count=30)
    for kind in ("TE", "TM"):
        rows = [(m.axial_field(x, y) * np.sqrt(weights)).ravel() for m in found if m.kind == kind]
        assert np.inner(rows, rows) == pytest.approx(np.eye(len(rows)), abs=1e-4)


@pytest.mark.parametrize("cell", [SQUARE, OFFSET])
def test_boundary_conditions(cell):
    level, along = cell.septum_offset, np.linspace(-0.95, 0.95, 9)
    gap = cell.w + cell.g * np.array([0.1, 0.5, 1])
    for mode in modes.cutoffs(cell, count=12):
        for y in (level, level - 1e-12, cell.b, -cell.b):
            assert mode.field(cell.w * along, y)[0] == pytest.approx(0, abs=2e-4)
        assert mode.field(-cell.a, cell.b * along)[1] == pytest.approx(0, abs=1e-6)
        above, below = (np.array(mode.field(gap, level + side)) for side in (1e-9, -1e-9))
        assert above == pytest.approx(below, abs=5e-3)


def test_transverse_field_is_the_slope_of_the_axial_one():
    x, y = np.random.default_rng(3).uniform(-0.44, 0.44, (2, 60))
    for mode in modes.cutoffs(OFFSET, count=10):
        step, k = 1e-6, 2 * np.pi * mode.frequency / c
        dx, dy = (
            (mode.axial_field(x + i, y + j) - mode.axial_field(x - i, y - j)) / (2 * step * k)
            for i, j in ((step, 0), (0, step))
        )
        expected = (dy, -dx) if mode.kind == "TE" else (-dx, -dy)
        assert np.array(mode.field(x, y)) == pytest.approx(np.array(expected), abs=1e-6)


def test_field_at_the_edge_grows_as_one_over_the_root_of_distance():
    mode = modes.find(SQUARE, "TE01")
    near, far = mode.field(SQUARE.w + np.array([1e-7, 4e-7]), 0)[0]
    assert near / far == pytest.approx(2, rel=1e-4)
    assert np.isfinite(mode.field(SQUARE.w, 0)).all()


@pytest.mark.parametrize("cell", [SQUARE, OFFSET])
def test_excitable_means_a_vertical_field_on_the_centre_line(cell):
    for mode in modes.cutoffs(cell, count=16):
        strongest = abs(mode.field(1e-12, np.linspace(-cell.b, cell.b, 20))[1]).max()
        assert strongest > 1e-2 if mode.excitable else strongest < 1e-6


@pytest.mark.parametrize("name", ["TE10", "TE11"])
def test_points_broadcast_and_must_be_inside(name):
    mode = modes.find(SQUARE, name)
    grid = mode.axial_field([0.1, 0.2, -0.2], [[0.05], [-0.1]])
    assert grid.shape == (2, 3)
    assert mode.axial_field(0.2, -0.1) == pytest.approx(grid[1, 1])
    assert mode.field([], [])[0].shape == (0,)
    with pytest.raises(ValueError, match="x must be inside the box"):
        mode.field(0.3, 0)
