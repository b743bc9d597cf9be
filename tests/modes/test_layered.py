"""Modes with a thick septum or slabs, against finite elements and the gap equation."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import c
from scipy.optimize import brentq

from tcell import Cell, design, modes
from tcell._solvers.layered import cutoffs as layered_cutoffs
from tests.line.sections import BOX, THREE_PLATES, random_loaded, slab
from tests.references import section_fem

THICK = replace(BOX, septum_thickness=0.006)
SAMPLE = replace(BOX, slabs=[slab(0.2, -0.15, -0.1, 4.4)])


def hertz(found):
    return np.array([mode.frequency for mode in found])


def filled(cell, permittivity):
    return replace(cell, slabs=[slab(cell.width, -cell.b, cell.b, permittivity)])


@pytest.mark.parametrize(
    "cell",
    [*map(random_loaded, range(6)), THICK, replace(THICK, septum_offset=0.09, septum_width=0.49)],
)
def test_the_list_matches_finite_elements(cell):
    lines = section_fem.geometric(1e-4 * cell.width, 0.22, longest=0.12 * cell.width)
    theirs = section_fem.cutoffs(cell, lines, 5, 2)
    ours = modes.cutoffs(cell, below=1.01 * theirs[-1][0])
    for family in {mode[1:3] for mode in theirs}:
        expected = [mode[0] for mode in theirs if mode[1:3] == family]
        found = hertz([mode for mode in ours if (mode.kind, mode.excitable) == family])
        assert found[: len(expected)] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "cell",
    [
        Cell(width=0.5, height=0.5, septum_width=0.4128),
        replace(BOX, septum_offset=0.05),
        Cell(width=1, height=0.1, septum_width=0.05),
        replace(BOX, septum_width=0.499),
    ],
)
def test_a_full_box_has_every_mode_of_the_empty_one_with_its_name(cell):
    """The square's cutoffs coincide in pairs, which is where Lanczos' method could miss one."""
    empty = modes.cutoffs(cell, count=120)
    limit = max(zip(np.diff(hertz(empty))[-10:], hertz(empty)[-11:], strict=False))[1] * 1.001
    expected = {mode.name: mode.frequency / 2 for mode in empty if mode.frequency < limit}
    found = modes.cutoffs(filled(cell, 4), below=limit / 2)
    assert len(found) == len(expected)
    assert {mode.name: mode.frequency for mode in found} == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("offset", [0, 0.04])
@pytest.mark.parametrize("thickness", [1e-12, 1e-8, 1e-6])
def test_a_foil_is_a_thin_septum(offset, thickness):
    thin = replace(BOX, septum_offset=offset)
    expected, found = (
        {mode.name: mode.frequency for mode in modes.cutoffs(cell, count=14)}
        for cell in (thin, replace(thin, septum_thickness=thickness))
    )
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("cell", [BOX, replace(BOX, septum_width=0.1, height=0.45)])
def test_a_faint_slab_leaves_every_name_in_its_place(cell):
    faint = replace(cell, slabs=[slab(0.5, -0.1, -0.05, 1.00001)])
    expected = {mode.name: mode.frequency for mode in modes.cutoffs(cell, count=70)}
    for mode in modes.cutoffs(faint, count=60):
        assert mode.frequency == pytest.approx(expected[mode.name], rel=1e-4)


def test_a_vanishing_septum_leaves_the_half_filled_guide():
    """Its TE01 resonates across the two layers: tan k₁b / √ε + tan k₀b = 0."""
    cell = replace(BOX, septum_width=2e-4, slabs=[slab(0.5, -0.15, 0, 4)])
    phase = brentq(lambda u: np.tan(2 * u) / 2 + np.tan(u), 0.8, 1.5)
    assert modes.find(cell, "TE01").frequency == pytest.approx(phase * c / (0.3 * np.pi), rel=1e-5)


def test_a_cutoff_does_not_depend_on_the_request():
    many = modes.cutoffs(THICK, count=40)
    assert modes.cutoffs(THICK, count=3) == many[:3]
    assert modes.cutoffs(THICK, below=many[25].frequency * (1 - 1e-12)) == many[:25]
    assert modes.find(THICK, many[30].name) == many[30]
    assert modes.cutoffs(THICK, below=1) == []
    assert pickle.loads(pickle.dumps(many[0])) == many[0]


@pytest.mark.parametrize("miss", [-2e-5, -1e-7, 0, 1e-7, 2e-5])
def test_a_cutoff_on_the_edge_of_a_band_is_listed_once(miss, monkeypatch):
    cell = replace(THICK, septum_thickness=0.005)
    expected = modes.cutoffs(cell, count=8)
    edge = (2 * np.pi * expected[2].frequency / c) ** 2 * (1 + miss)
    monkeypatch.setattr(layered_cutoffs, "_band_top", lambda _, band: edge * 3**band)
    found = modes.cutoffs(replace(cell, septum_thickness=0.005 + 1e-12 * (1 + miss)), count=8)
    assert [mode.name for mode in found] == [mode.name for mode in expected]
    assert hertz(found) == pytest.approx(hertz(expected), rel=1e-4)


@pytest.mark.parametrize("offset", [0, 0.04])
@pytest.mark.parametrize("name", ["TE01", "TE10", "TE11", "TE02", "TM11", "TM21", "TM12"])
def test_fields_match_those_of_the_gap_equation(name, offset):
    cell = replace(BOX, septum_offset=offset)
    x, y = np.meshgrid(np.linspace(-0.25, 0.25, 12), [*np.linspace(-0.15, 0.15, 8), offset])
    expected, found = (
        np.array([mode.axial_field(x, y), *mode.field(x, y)])
        for mode in (modes.find(cell, name), modes.find(filled(cell, 1), name))
    )
    found *= np.sign(np.sum(found * expected))
    clear = np.hypot(abs(x) - cell.w, y - offset) > 0.02
    assert abs(found - expected)[:, clear].max() < 1e-3 * abs(expected[:, clear]).max()


@pytest.mark.parametrize("cell", [THICK, SAMPLE])
def test_fields_match_finite_elements_and_have_unit_norm(cell):
    theirs = section_fem.cutoffs(cell, section_fem.geometric(3e-4, 0.3, longest=0.04), 1, 1)
    ours = modes.cutoffs(cell, count=16)
    for _, kind, odd, section, values in theirs:
        mode = next(mode for mode in ours if (mode.kind, mode.excitable) == (kind, odd))
        x, y, expected, *_ = section.samples(values)
        found = mode.axial_field(x, y)
        assert abs(found * np.sign(found @ expected) - expected).max() < 2e-3 * abs(expected).max()
        weights = 2 * section.basis.dx * (section.permittivity if kind == "TE" else 1)
        assert np.hypot(*mode.field(x, y)) ** 2 @ weights.ravel() == pytest.approx(1, rel=1e-3)


def test_there_is_no_field_inside_the_metal():
    for mode in modes.cutoffs(THICK, count=3):
        assert mode.axial_field(0.1, 0.001) == 0
        assert mode.field(-0.1, -0.001) == (0, 0)


LENGTHS = {"centre_length": 0.5, "taper_length": 0.25}
BY_THE_RULE = [
    lambda cell: modes.resonances(cell, below=5e8, **LENGTHS),
    lambda cell: modes.simulated_sweep(cell, 1e8, **LENGTHS),
    lambda cell: design.usable_band(cell, **LENGTHS),
]


@pytest.mark.parametrize(
    "call",
    [
        lambda cell: modes.cutoffs(cell, count=1),
        lambda cell: modes.find(cell, "TE10"),
        *BY_THE_RULE,
    ],
)
def test_an_open_cell_has_no_cutoffs(call):
    with pytest.raises(ValueError, match=r"an open cell has no cutoffs.*design\.open_band"):
        call(THREE_PLATES)


@pytest.mark.parametrize("call", BY_THE_RULE)
def test_the_reports_rule_refuses_slabs(call):
    with pytest.raises(ValueError, match="this one has slabs"):
        call(SAMPLE)


def test_the_reports_rule_starts_from_the_thick_cutoff():
    first = modes.resonances(THICK, below=5e8, **LENGTHS)[0]
    assert first.frequency == pytest.approx(np.hypot(modes.find(THICK, "TE01").frequency, c / 1.5))
