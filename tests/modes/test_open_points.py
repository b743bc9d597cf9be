"""NBSIR 76-841's method carried on to two dielectrics and to small septa."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import c

from tcell import Cell, Slab, ValidityWarning, modes

SQUARE = Cell(width=0.5, height=0.5, septum_width=0.4128)
FLAT = Cell(width=0.5, height=0.3, septum_width=0.3605)


def small_gap(cell, upper, lower):
    return np.array(
        modes.two_dielectric_cutoffs(cell, upper_permittivity=upper, lower_permittivity=lower)
    )


def by_finite_elements(cell, upper, lower):
    slabs = [
        Slab(width=cell.width, bottom=cell.septum_offset, top=cell.b, permittivity=upper),
        Slab(width=cell.width, bottom=-cell.b, top=cell.septum_offset, permittivity=lower),
    ]
    found = modes.cutoffs(replace(cell, slabs=slabs), count=9)
    return np.array([mode.frequency for mode in found if mode.kind == "TE" and mode.m % 2][:2])


@pytest.mark.parametrize("permittivity", [1, 2.1, 80])
@pytest.mark.parametrize("offset", [0, 0.04])
def test_equal_fillings_give_te10_and_69_scaled(permittivity, offset):
    cell = replace(FLAT, septum_offset=offset)
    scaled = small_gap(cell, permittivity, permittivity) * np.sqrt(permittivity)
    assert scaled == pytest.approx([c / (2 * cell.width), modes.report_cutoff(cell)], rel=1e-12)


@pytest.mark.parametrize("excess", [1e-12, 1e-7, 1.9e-6, 2.1e-6, 1e-5, 1e-4])
def test_nearly_equal_fillings_move_both_modes_by_their_mean(excess):
    ratios = small_gap(FLAT, 1, 1 + excess) / small_gap(FLAT, 1, 1)
    assert 1 - ratios == pytest.approx([excess / 4] * 2, rel=1e-3, abs=1e-14)


def test_turning_the_cell_over_changes_nothing():
    up, down = (replace(FLAT, septum_offset=offset) for offset in (0.03, -0.03))
    assert small_gap(up, 1.5, 4) == pytest.approx(small_gap(down, 4, 1.5), rel=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_two_dielectrics_near_finite_elements_when_the_gap_is_narrow(seed):
    rng = np.random.default_rng(seed)
    height, fillings = rng.uniform(0.6, 1.2), rng.uniform(1, 4.4, 2)
    cell = Cell(
        width=1, height=height, septum_width=0.998, septum_offset=height * rng.uniform(-0.15, 0.15)
    )
    assert small_gap(cell, *fillings) == pytest.approx(
        by_finite_elements(cell, *fillings), rel=5e-3
    )


@pytest.mark.parametrize(("cell", "bound"), [(SQUARE, 0.025), (FLAT, 0.08)], ids=["square", "flat"])
def test_two_dielectrics_in_real_cells(cell, bound):
    errors = small_gap(cell, 1, 2.1) / by_finite_elements(cell, 1, 2.1) - 1
    assert 0 < errors[0] < 0.01
    assert 0 < errors[1] < bound


def test_a_great_contrast_warns():
    with pytest.warns(ValidityWarning, match="TE30 in the denser chamber"):
        small_gap(FLAT, 1, 80)


@pytest.mark.parametrize("value", [0.5, -2, np.nan, "2", [2, 3]])
def test_an_impossible_permittivity_is_named(value):
    with pytest.raises(ValueError, match="lower_permittivity must be"):
        small_gap(FLAT, 1, value)


@pytest.mark.parametrize(("name", "power"), [("TE11", 4), ("TE01", 2)])
@pytest.mark.parametrize("offset", [0, 0.06])
def test_a_small_septum_shifts_the_empty_boxs_mode_by_the_right_amount(name, power, offset):
    """The shift is compared, since the cutoff itself would pass with no septum at all."""
    empty = c / 2 * np.hypot(int(name[2]) / FLAT.width, 1 / FLAT.height)
    narrow, wider = (replace(FLAT, septum_width=w, septum_offset=offset) for w in (0.025, 0.05))
    shift, wider_shift = (empty - modes.small_septum_cutoff(cell, name) for cell in (narrow, wider))
    assert shift == pytest.approx(empty - modes.find(narrow, name).frequency, rel=0.02)
    assert wider_shift / shift == pytest.approx(2**power, rel=0.01)


@pytest.mark.parametrize(("name", "widest"), [("TE11", 0.7), ("TE01", 0.3)])
def test_small_septa_hold_to_one_per_cent_until_they_warn(name, widest):
    rng = np.random.default_rng(2)
    for height, offset in zip(rng.uniform(0.4, 2, 20), rng.uniform(-0.3, 0.3, 20), strict=True):
        box = Cell(width=1, height=height, septum_width=0.5, septum_offset=offset * height)
        cell = replace(box, septum_width=2 * widest * min(box.a, box.b1, box.b2))
        exact = modes.find(cell, name).frequency
        assert modes.small_septum_cutoff(cell, name) == pytest.approx(exact, rel=0.01)
        with pytest.warns(ValidityWarning, match="small-septum form"):
            modes.small_septum_cutoff(replace(cell, septum_width=1.01 * cell.septum_width), name)


def test_a_small_septum_has_two_modes_only():
    with pytest.raises(ValueError, match="name must be one of"):
        modes.small_septum_cutoff(replace(FLAT, septum_width=0.05), "TM11")
