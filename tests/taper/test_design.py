"""The usable band and the best-matched septum."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from tcell import Cell, TaperedCell, ValidityWarning, design, taper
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


def fifty_ohm_cell(height=0.3, **septum):
    section = design.matched_cell(width=0.5, height=height, **septum)
    return TaperedCell(section=section, centre_length=0.5, taper_length=0.25, end_scale=0.085)


@pytest.mark.parametrize(
    ("whole", "farads"),
    [
        (fifty_ohm_cell(), 0),
        (fifty_ohm_cell(0.5, septum_thickness=1e-3), 0),
        (fifty_ohm_cell(septum_thickness=6e-3), 0),
        (fifty_ohm_cell(septum_thickness=1e-3, septum_offset=0.06), 0),
        (fifty_ohm_cell(septum_thickness=1e-3), 0.3e-12),
    ],
)
def test_one_corner_matches_a_cell_and_keeps_its_centre(whole, farads):
    below = 0.95 * taper.usable_band(whole).first_resonance.frequency
    match = taper.best_septum(whole, below, corner=True, port_capacitance=farads)
    assert match.cell.section == whole.section
    assert len(match.cell.septum_corners) == 1
    s11, _ = taper.sweep(match.cell, np.linspace(0, below, 1001), port_capacitance=farads)
    assert match.reflection == pytest.approx(abs(s11).max(), abs=1e-4)
    assert match.vswr < 1.02


def test_the_straight_search_drops_the_corners_that_a_cell_has():
    cornered = replace(NBS, septum_corners=[(0.3, 0.2)])
    assert taper.best_septum(cornered, 300e6) == taper.best_septum(NBS, 300e6)


def test_as_built_is_what_solving_the_spoilt_cells_gives():
    whole = taper.best_septum(fifty_ohm_cell(septum_thickness=1e-3), 290e6, corner=True).cell
    built = taper.as_built(whole, 290e6, (0, 1e-3), 2e-4)
    ((place, width),) = whole.septum_corners

    def spoilt(centre=0, corner=0, end=0, sheet=0):
        section = replace(
            whole.section,
            septum_width=whole.section.septum_width + 1e-3 * centre,
            septum_thickness=1e-3 + 2e-4 * sheet,
        )
        cell = replace(
            whole,
            section=section,
            septum_corners=[(place, width + 1e-3 * corner)],
            end_septum_width=whole.end_septum_width + 1e-3 * end,
        )
        reflection = worst(cell, 290e6)
        return (1 + reflection) / (1 - reflection)

    assert built.nominal == pytest.approx(spoilt(), abs=1e-4)
    assert built.effects["the box's height"] == pytest.approx(built.nominal)
    for label, name in (
        ("the septum's width in the centre", "centre"),
        ("the septum's width at its corner", "corner"),
        ("the septum's width at the small end", "end"),
        ("the sheet's thickness", "sheet"),
    ):
        expected = max(spoilt(**{name: sign}) for sign in (1, -1))
        assert built.effects[label] == pytest.approx(expected, abs=0.003)
    assert built.worst == "the septum's width at the small end"
    every = [spoilt(*signs) for signs in product((1, -1), repeat=4)]
    assert built.vswr == pytest.approx(max(every), abs=0.005)


def test_as_built_moves_the_small_ends_box():
    # A box that is larger both ways has more inductance and less capacitance: the effects add.
    whole = taper.best_septum(fifty_ohm_cell(), 290e6, corner=True).cell
    built = taper.as_built(whole, 290e6, (1e-3, 0), 0)
    assert built.worst.startswith("the small end's")
    share = sum(
        (built.effects[f"the small end's {side}"] - 1) * size / 1e-3
        for side, size in (("width", whole.end_section.width), ("height", whole.end_section.height))
    )
    reflection = worst(replace(whole, end_scale=0.97 * whole.end_scale), 290e6)
    assert 2 * reflection == pytest.approx(0.03 * share, rel=0.15)


def test_a_tolerance_that_can_close_a_gap_has_no_bound_on_its_vswr():
    built = taper.as_built(NBS, 200e6, (0, 0.015), 0)
    assert (built.vswr, built.worst) == (np.inf, "the septum's width at the small end")
