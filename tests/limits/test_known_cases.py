"""Cases at the edge of a range that a random sweep would seldom meet."""

import numpy as np
import pytest

from tcell import Cell, Slab, charge, design, line, modes, probe, recessed
from tcell._solvers.layered.mesh import Symmetry
from tcell.modes import _spectrum

CELL = Cell(width=0.5, height=0.3, septum_width=0.3605)
TUBE = {"length": 0.3, "outer_radius": 0.04, "recess": 0.1, "frequency": 300e6, "angle": 2.0}


def test_the_10_db_region_over_a_raised_septum_stays_within_10_db():
    cell = Cell(width=37.3e-3, height=8.53e-3, septum_width=18.755e-3, septum_offset=3.25e-3)
    region, steps = design.uniform_region(cell, 10), np.linspace(-0.5, 0.5, 401)
    x, y = region.width * steps, design.working_height(cell) + region.height * steps[::4, None]
    assert 9 < abs(design.field_deviation(cell, x, y)).max() < 10.05


@pytest.mark.parametrize("ratio", [1e-4, 0.9999])
def test_a_norton_source_is_found_for_a_thin_wire_and_a_narrow_gap(ratio):
    source, usual = (recessed.norton_source(inner_radius=r * 0.04, **TUBE) for r in (ratio, 0.25))
    # What the tube can give does not depend on the lossless junction behind it.
    assert source.available_power / usual.available_power == pytest.approx(1, abs=1e-3)


def test_a_norton_source_beyond_that_blames_its_own_argument():
    with pytest.raises(ValueError, match=r"^inner_radius must be between 1e-6 and 0\.9999"):
        recessed.norton_source(inner_radius=0.99999 * 0.04, **TUBE)


@pytest.mark.parametrize("count", [5000, 1_000_000])
def test_too_many_heights_are_refused(count):
    with pytest.raises(ValueError, match=r"^height, .* at most"):
        charge.calibration_factor(
            height=np.linspace(1e-3, 3e-3, count), radius_1=8e-3, radius_2=3e-3
        )


def test_a_length_of_1e308_is_refused_by_name():
    with pytest.raises(ValueError, match=r"^width must be at most 1e\+30 m"):
        line.septum_width(width=1e308, height=0.3)


def test_a_probe_at_1e_300_hz_is_refused_by_name():
    with pytest.raises(ValueError, match=r"^frequency must be at least"):
        probe.input_impedance(CELL, length=0.1, radius=1e-3, frequency=1e-300)


def test_a_loaded_cell_names_its_modes_without_solving_the_lopsided_cell_in_air(monkeypatch):
    """With the septum almost on the roof, that took twenty times as long as the modes did."""
    solved, solve = [], _spectrum.roots_below
    monkeypatch.setattr(_spectrum, "roots_below", lambda s, k: solved.append(s) or solve(s, k))
    slab = Slab(width=0.4, bottom=-0.12, top=-0.1, permittivity=427)
    cell = Cell(width=1, height=0.29, septum_width=0.35, septum_offset=0.1447, slabs=[slab])
    assert len(modes.cutoffs(cell, count=4)) == 4
    assert all(len(section.chambers) == 1 for section in solved)


@pytest.mark.parametrize("offset", [0.0, 0.013, 0.05, -0.075, 0.14])
def test_counting_orders_the_names_as_solving_does(offset):
    cell = Cell(width=0.5, height=0.3, septum_width=0.3605, septum_offset=offset)
    solved = modes.cutoffs(cell, 2.45e9)
    for kind, parity in (("TE", 0), ("TE", 1), ("TM", 0), ("TM", 1)):
        alike = [(mode.m, mode.n) for mode in solved if (mode.kind, mode.m % 2) == (kind, parity)]
        assert _spectrum._names(cell, Symmetry(kind, parity, None), 2.45e9) == alike


def test_a_point_all_but_on_the_corner_of_the_chamber_has_the_corners_images():
    near, on = (line.conformal_planes(CELL, CELL.a, y) for y in (1e-150, 0.0))
    assert near == on


def test_dipoles_on_the_corner_of_a_thick_septum_are_refused():
    cell = Cell(width=0.5, height=0.3, septum_width=0.36, septum_thickness=0.01)
    with pytest.raises(ValueError, match=r"^x must be off the septum's edge"):
        line.port_powers(cell, -cell.w, 0.005, frequency=1e8, electric=(0, 1, 0))


def test_a_box_with_slabs_that_is_too_slender_blames_its_own_sides():
    slab = Slab(width=0.1, bottom=-0.1, top=0, permittivity=2)
    with pytest.raises(ValueError, match=r"^width over height must be between"):
        line.septum_width(width=0.5, height=1e9, slabs=[slab])
