"""Sizing, tolerances, the uniform region and the usable band."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from tcell import Cell, design, line, modes
from tcell._base.constants import C0, ETA0

FLAT = design.matched_cell(width=0.5, height=0.3, septum_thickness=1e-3)
SQUARE = Cell(width=0.5, height=0.5, septum_width=0.4128)
LOWERED = design.matched_cell(width=0.5, height=0.3, septum_offset=-0.05, septum_thickness=0.01)
WIDE = Cell(width=3, height=0.1, septum_width=2)


def rectangle_points(cell, width, height):
    t = np.linspace(-0.5, 0.5, 41)
    return np.meshgrid(width * t, design.working_height(cell) + height * t)


def worst_deviation(cell, width, height):
    return abs(design.field_deviation(cell, *rectangle_points(cell, width, height))).max()


@pytest.mark.parametrize(
    ("across", "upward", "top", "proportion"),
    [(0.1, 0.05, 100e6, 2), (0.1, 0.05, 255e6, 5 / 3), (0.1, 0.05, 275e6, 1), (1, 0.05, 40e6, 2)],
)
def test_sized_cell_just_holds_the_device_and_has_one_mode(across, upward, top, proportion):
    cell = design.cell_for_device(device_width=across, device_height=upward, top_frequency=top)
    assert cell.width / cell.height == pytest.approx(proportion)
    assert max(across / cell.width, upward / cell.b1) == pytest.approx(1 / 3)
    assert line.impedance(cell) == pytest.approx(50)
    assert modes.cutoffs(cell, below=top) == []


def test_sizing_tells_what_can_be_had_and_allows_for_thickness():
    device = {"device_width": 0.1, "device_height": 0.05}
    with pytest.raises(ValueError, match=r"the best reaches 281\.2 MHz.* 70% of its size"):
        design.cell_for_device(top_frequency=400e6, **device)
    # A sheet lowers the first cutoff, so the flatter box that a thin septum allows will not do.
    thin, thick = (
        design.cell_for_device(top_frequency=259e6, septum_thickness=t, **device)
        for t in (0, 0.005)
    )
    assert thick.width / thick.height < thin.width / thin.height
    assert modes.cutoffs(thick, below=259e6) == []


@pytest.mark.parametrize("cell", [FLAT, LOWERED])
def test_worst_case_is_the_extreme_of_every_combination_of_errors(cell):
    found = design.build_tolerances(cell, tolerance=2e-3, thickness_tolerance=2e-3)
    choices = {name: [size - 2e-3, size + 2e-3] for name, size in vars(cell).items()}
    choices["septum_thickness"] = np.maximum(choices["septum_thickness"], 0)
    choices["septum_offset"].append(cell.septum_offset)
    every = [
        line.impedance(Cell(**dict(zip(choices, sizes, strict=True))))
        for sizes in product(*choices.values())
    ]
    assert found["worst_case"] == pytest.approx((min(every), max(every)), rel=1e-12)


def test_tolerances_obey_the_law_of_scale():
    """Scaling every dimension changes nothing, so the slopes weighted by size sum to zero."""
    found = design.build_tolerances(LOWERED, tolerance=1e-6, thickness_tolerance=1e-6)
    terms = [size * np.diff(found[name])[0] / 2e-6 for name, size in vars(LOWERED).items()]
    assert abs(sum(terms)) < 1e-7 * max(terms)


def test_wide_septum_answers_to_its_width_as_parallel_plates_do():
    narrower, wider = design.build_tolerances(WIDE, tolerance=1e-3)["septum_width"]
    assert ETA0 / wider - ETA0 / narrower == pytest.approx(2 * 2e-3 / WIDE.b)


@pytest.mark.parametrize("cell", [FLAT, SQUARE, LOWERED, WIDE])
@pytest.mark.parametrize("limit", [1, 2, 3])
def test_uniform_region_is_uniform_and_no_rectangle_is_much_larger(cell, limit):
    region = design.uniform_region(cell, limit)
    assert worst_deviation(cell, region.width, region.height) < 1.005 * limit
    area, chamber = 1.02 * region.width * region.height, 2 * (cell.b - design.working_height(cell))
    for height in np.linspace(area / cell.width, chamber, 8)[1:]:
        assert worst_deviation(cell, area / height, height) > limit
    ex, _ = line.field(cell, *rectangle_points(cell, region.width, region.height))
    working = line.field(cell, 0, design.working_height(cell))[1]
    assert region.cross_polar == pytest.approx(abs(ex).max() / working, rel=0.01)


def test_deviation_follows_the_reports_table_and_is_finite_on_a_side_wall():
    """Table 1 of NBSIR 75-829 has Q0, which goes as E², at the septum and at the top wall."""
    septum, roof = design.field_deviation(SQUARE, 0, [0, SQUARE.b])
    assert septum - roof == pytest.approx(10 * np.log10(0.465 / 0.220), abs=0.02)
    assert design.field_deviation(FLAT, FLAT.a, 0.1) == -100


def test_usable_band_of_a_wide_box_is_that_of_a_plain_cavity():
    band = design.usable_band(WIDE, centre_length=2, taper_length=1)
    assert band.single_mode == pytest.approx(C0 / 6)
    assert band.resonance_free == pytest.approx(C0 / 2 * np.hypot(1 / 3, 1 / 4))
    assert "no resonance below 62.46 MHz" in str(band) and "usable" not in str(band)
    assert "TE101" in str(band)


def sized(**change):
    device = {"device_width": 0.1, "device_height": 0.05, "top_frequency": 1e8}
    return design.cell_for_device(**device | change)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sized(device_height=0), "device_height must be greater than zero"),
        (lambda: sized(fill=1), "fill must be less than one"),
        (lambda: design.build_tolerances(FLAT, tolerance=0.07), "tolerance must be under 0.0647"),
        (lambda: design.build_tolerances(FLAT, tolerance=0, thickness_tolerance=1), "under 0.299"),
        (lambda: design.uniform_region(FLAT, 30), "decibels must be between"),
        (lambda: design.uniform_region(replace(FLAT, height=20), 1), "height must be low enough"),
        (lambda: design.usable_band(FLAT, centre_length=1e-3, taper_length=0), "at least 0.05 m"),
    ],
)
def test_impossible_requests_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
