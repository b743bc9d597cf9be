"""The usable band and the best-matched septum."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from tcell import Cell, TaperedCell, ValidityWarning, taper
from tests.taper.cells import NBS, RESULTS, whole_of


def worst(whole, below, above=0.0, ohms=50.0):
    return abs(taper.sweep(whole, np.linspace(above, below, 1001), ohms)[0]).max()


def with_widths(whole, centre, end):
    return replace(whole, section=replace(whole.section, septum_width=centre), end_septum_width=end)


def test_a_well_matched_cell_is_usable_to_its_first_resonance():
    band = taper.usable_band(NBS)
    assert band.match_limit is None
    assert band.top == pytest.approx(RESULTS["nbs"]["poles"][0][0], rel=1e-3)
    reflection = worst(NBS, band.top)
    assert band.worst_vswr == pytest.approx((1 + reflection) / (1 - reflection), abs=1e-3)
    assert str(band) == (
        "The cell is usable from DC to 312.8 MHz, its first resonance, TE011, with a VSWR of at "
        "most 1.13."
    )


def test_a_strict_limit_ends_the_band_where_the_vswr_passes_it():
    band = taper.usable_band(NBS, vswr=1.1)
    assert band.top == band.match_limit < band.first_resonance.frequency
    assert worst(NBS, band.top) == pytest.approx(0.1 / 2.1, abs=5e-4)
    assert "where its VSWR passes 1.1; its first resonance, TE011, is at 312.8 MHz." in str(band)


def test_a_first_resonance_that_the_ports_load_is_left_out_of_the_worst_vswr():
    section = Cell(width=0.6, height=0.2, septum_width=0.25, septum_offset=0.02)
    band = taper.usable_band(TaperedCell(section=section, centre_length=0.6, taper_length=0.3))
    assert (band.first_resonance.name, band.first_resonance.loaded) == ("TE101", True)
    assert band.worst_vswr < 1.5


@pytest.mark.parametrize(
    ("name", "above", "below", "ohms"),
    [("nbs", 0, 300e6, 50), ("sheet", 0, 290e6, 50), ("nbs", 150e6, 250e6, 75)],
)
def test_no_nearby_septum_is_better_than_the_best(name, above, below, ohms):
    whole = whole_of(name)
    match = taper.best_septum(whole, below, ohms, above=above)
    centre, end = match.cell.section.septum_width, match.cell.end_septum_width
    assert match.cell == with_widths(whole, centre, end)
    assert match.reflection == pytest.approx(worst(match.cell, below, above, ohms), abs=1e-4)
    assert match.vswr == pytest.approx((1 + match.reflection) / (1 - match.reflection))
    for a, b in product((0.99, 1, 1.01), (0.97, 1, 1.03)):
        other = with_widths(whole, a * centre, b * end)
        assert worst(other, below, above, ohms) > match.reflection - 3e-4


def test_the_best_septum_is_narrower_than_that_of_fifty_ohms_and_reflects_half_as_much():
    match = taper.best_septum(NBS, 300e6)
    assert match.cell.section.septum_width < 0.36
    assert match.reflection < 0.5 * worst(with_widths(NBS, 0.3736, None), 300e6)


def test_the_match_stops_short_of_a_loaded_resonance():
    with pytest.warns(ValidityWarning, match="no septum matches the cell at TE111"):
        match = taper.best_septum(NBS, 600e6)
    assert 500e6 < match.below < 545e6
    assert match.reflection == pytest.approx(worst(match.cell, match.below), abs=1e-3)
    assert match.reflection < 0.2
