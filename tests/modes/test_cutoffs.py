"""The list of modes, against finite elements and against limits."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import c

from tcell import Cell, modes
from tcell.modes import _gap
from tcell.modes._roots import roots_below
from tests.references.modes_fem import fem_modes

SQUARE = Cell(width=0.5, height=0.5, septum_width=0.4128)


def hertz(found):
    return np.array([mode.frequency for mode in found])


def random_cell(seed):
    rng = np.random.default_rng(seed)
    height = 10 ** rng.uniform(-0.5, 0.2)
    fraction = {0: 0.05, 1: 0.05, 2: 0.999, 3: 0.999}.get(seed, rng.uniform(0.05, 0.99))
    offset = seed % 2 * rng.uniform(-0.4, 0.4) * height
    return Cell(width=1, height=height, septum_width=fraction, septum_offset=offset)


def rectangle(width, height, kind):
    m, n = np.mgrid[:12, :12].reshape(2, -1)
    return c / 2 * np.hypot(m / width, n / height)[(m + n if kind == "TE" else m * n) > 0]


@pytest.mark.parametrize("seed", range(10))
def test_whole_list_matches_finite_elements(seed):
    cell = random_cell(seed)
    theirs = fem_modes(cell, 14, steps=22 if cell.g < 0.001 else 16, power=5)
    ours = modes.cutoffs(cell, count=20)
    assert hertz(ours[:14]) == pytest.approx(hertz(theirs), rel=1e-3)
    for family in {(mode.kind, mode.m_is_odd) for mode in theirs}:
        expected = hertz([mode for mode in theirs if (mode.kind, mode.m_is_odd) == family])
        found = hertz([mode for mode in ours if (mode.kind, mode.excitable) == family])
        assert found[: len(expected)] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("cell", [SQUARE, replace(SQUARE, septum_width=0.4, septum_offset=0.1)])
def test_extrapolated_finite_elements_agree_to_a_millionth(cell):
    coarse, fine = (hertz(fem_modes(cell, 8, steps, power=5)) for steps in (18, 27))
    extrapolated = fine + (fine - coarse) / (1.5**4 - 1)
    assert hertz(modes.cutoffs(cell, count=8)) == pytest.approx(extrapolated, rel=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_more_functions_and_harmonics_change_nothing(seed, monkeypatch):
    section = _gap.Section.of(random_cell(seed))
    _, usual = roots_below(section, 14)
    size, exact, terms = _gap._truncation(section, 14)
    monkeypatch.setattr(_gap, "_truncation", lambda *_: (size + 6, 2 * exact, 5 * terms))
    assert usual == pytest.approx(roots_below(section, 14)[1], rel=2e-7)


def test_square_cell_has_the_usual_names_and_each_degenerate_mode_once():
    found = modes.cutoffs(SQUARE, below=850e6)
    names = "TE01 TE10 TE11 TE02 TE20 TE21 TM11 TE12 TM12 TE03 TE13 TM21 TE22 TM22"
    assert " ".join(mode.name for mode in found) == names
    plain = [mode.name for mode in found if not mode.disturbed]
    assert " ".join(plain) == "TE10 TE02 TE20 TE12 TM12 TE22 TM22"


@pytest.mark.parametrize("seed", range(10))
def test_te01_and_te10_come_before_the_reports_mode(seed):
    cell = random_cell(seed)
    earlier = modes.cutoffs(cell, below=0.999999 * modes.find(cell, "TE11").frequency)
    assert {"TE01", "TE10"} <= {mode.name for mode in earlier}


@pytest.mark.parametrize("offset", [0, 0.01])
def test_a_vanishing_septum_leaves_the_empty_box_and_its_names(offset):
    cell = Cell(width=1, height=0.61, septum_width=0.002, septum_offset=offset)
    te = [mode for mode in modes.cutoffs(cell, below=700e6) if mode.kind == "TE"]
    assert hertz(te) == pytest.approx(np.sort(rectangle(1, 0.61, "TE"))[: len(te)], rel=1e-5)
    for mode in te:
        assert mode.frequency == pytest.approx(c / 2 * np.hypot(mode.m, mode.n / 0.61), rel=1e-5)


def test_tm11_nears_the_empty_box_as_a_thin_wire_would():
    # A wire of radius w/2 raises K² by 2π ψ²/ln(L/w), so 1/rise is linear in ln w.
    def rise(septum_width):
        found = modes.find(Cell(width=1, height=1, septum_width=septum_width), "TM11")
        return (2 * np.pi * found.frequency / c) ** 2 - 2 * np.pi**2

    slope = (1 / rise(0.001) - 1 / rise(0.002)) / np.log(2)
    assert slope == pytest.approx(1 / (2 * np.pi * 4), rel=0.03)


@pytest.mark.parametrize("offset", [0, 0.07])
def test_a_closing_gap_leaves_two_waveguides(offset):
    def listed(gap, kind):
        cell = Cell(width=1, height=0.83, septum_width=1 - gap, septum_offset=offset)
        return hertz([mode for mode in modes.cutoffs(cell, count=40) if mode.kind == kind])[:8]

    def chambers(kind):
        return np.sort(
            np.r_[rectangle(1, 0.415 - offset, kind), rectangle(1, 0.415 + offset, kind)]
        )

    assert listed(1e-4, "TM") == pytest.approx(chambers("TM")[:8], rel=1e-8)
    # TE modes arrive only as 1/ln g, and TE01 goes to zero.
    far, near = (listed(gap, "TE") - np.r_[0, chambers("TE")[:7]] for gap in (1e-3, 1e-12))
    assert np.all(near > -1e-3) and np.all(near <= 0.55 * far + 1e-3)
    assert near[1:] / chambers("TE")[:7] == pytest.approx(0, abs=0.04)


@pytest.mark.parametrize("seed", range(10))
def test_scaling_mirroring_and_the_limit_change_nothing(seed):
    cell = random_cell(seed)
    found = modes.cutoffs(cell, count=40)
    assert len({mode.name for mode in found}) == 40
    image = Cell(
        width=3,
        height=3 * cell.height,
        septum_width=3 * cell.septum_width,
        septum_offset=-3 * cell.septum_offset,
    )
    shorter = modes.cutoffs(image, below=found[25].frequency / 3 * 0.9999)
    expected = {
        m.name: m.frequency / 3 for m in found if m.frequency < found[25].frequency * 0.9999
    }
    assert {mode.name: mode.frequency for mode in shorter} == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("offset", [1e-13, 1e-9, 1e-6])
def test_a_tiny_offset_keeps_every_cutoff_and_name(offset):
    centred, moved = (
        {mode.name: mode.frequency for mode in modes.cutoffs(cell, below=1.3e9)}
        for cell in (SQUARE, replace(SQUARE, septum_offset=offset))
    )
    assert moved == pytest.approx(centred, rel=1e-5)


@pytest.mark.parametrize("offset", [0, 0.125])
def test_a_limit_exactly_on_a_cutoff_leaves_that_mode_out(offset):
    cell = replace(SQUARE, septum_offset=offset)
    every = modes.cutoffs(cell, below=1.5e9)
    for limit in {mode.frequency for mode in every if not mode.disturbed}:
        assert len(modes.cutoffs(cell, below=limit)) == (hertz(every) < limit).sum()
    assert modes.cutoffs(cell, below=1) == []


def test_many_modes_follow_weyls_law():
    # TE and TM have opposite perimeter terms, so together they follow the area alone.
    last = modes.cutoffs(replace(SQUARE, height=0.31), count=600)[-1]
    assert 2 * np.pi * 0.5 * 0.31 * (last.frequency / c) ** 2 == pytest.approx(600, rel=0.015)


def test_find_reads_long_names():
    assert modes.find(SQUARE, "TE10,0").frequency == pytest.approx(10 * c)
    assert modes.find(SQUARE, "TM1,11").name == "TM1,11"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either below or count"),
        ({"below": 1e9, "count": 3}, "either below or count"),
        ({"below": -1}, "below must be greater than zero"),
        ({"below": np.nan}, "below must be finite"),
        ({"below": [1e9, 2e9]}, "below must be a single number"),
        ({"below": 1e12}, "about 2000 modes"),
        ({"count": 2.5}, "count must be a whole number"),
        ({"count": 10**6}, "count must be a whole number up to 2000"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        modes.cutoffs(SQUARE, **arguments)


@pytest.mark.parametrize("name", ["TE00", "TM01", "TEM", "TE111", 11, "TE900,1"])
def test_bad_names_are_refused(name):
    with pytest.raises(ValueError, match="name must be"):
        modes.find(SQUARE, name)


@pytest.mark.parametrize("change", [{"septum_width": 1e-9}, {"septum_offset": 0.25 - 1e-9}])
def test_extreme_shapes_are_refused_at_once(change):
    with pytest.raises(ValueError, match="cell must be less extreme"):
        modes.cutoffs(replace(SQUARE, **change), below=1e9)


def test_cutoffs_need_no_slow_imports():
    script = (
        "import sys, tcell;"
        "tcell.modes.cutoffs(tcell.Cell(width=2, height=1, septum_width=1), count=3);"
        "print({'scipy.optimize', 'matplotlib', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
