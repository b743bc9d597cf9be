"""Design with open and loaded cells, and in either chamber."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from skfem import ElementTriP2

from tcell import Cell, OpenCell, Slab, design, line, modes
from tcell._base.constants import C0
from tests.line.sections import BOX, STRIP, THREE_PLATES, random_loaded, random_open, slab
from tests.references.open_panels import Panels
from tests.references.section_fem import Section, full_wave_permittivity, geometric

RAISED = Cell(width=1, height=0.667, septum_width=0.65, septum_offset=0.1665)
FLAT = Cell(width=0.0373, height=0.00853, septum_width=0.018755, septum_offset=0.00325)
BOARD = replace(BOX, slabs=[slab(0.5, -0.0016, 0, 4.4)])
SAMPLE = replace(BOX, slabs=[slab(0.2, -0.15, -0.1, 2.1)])
LOPSIDED = OpenCell(plate_width=1.1, septum_width=0.9, upper_height=1, lower_height=0.19)


def worst_deviation(cell, chamber, width, height):
    t = np.linspace(-0.5, 0.5, 201)
    middle = design.working_height(cell, chamber=chamber)
    inside = np.array([(s.bottom + s.top) / 2 for s in getattr(cell, "slabs", ())])
    rows = np.r_[middle + height * t[::5], inside[abs(inside - middle) < height / 2]]
    x, y = np.meshgrid(width * t[100:], rows)
    return abs(design.field_deviation(cell, x, y, chamber=chamber)).max()


def test_chambers_lie_between_the_faces_of_the_metal():
    found = [
        design.working_chamber(cell, chamber)
        for cell, chamber in (
            (RAISED, None),
            (RAISED, "lower"),
            (THREE_PLATES, None),
            (STRIP, None),
        )
    ]
    assert [chamber.name for chamber in found] == ["upper", "lower", "upper", "lower"]
    assert [chamber.height for chamber in found] == pytest.approx([0.167, 0.5, 0.1, 0.02])
    assert [chamber.middle for chamber in found] == pytest.approx([0.25, -0.0835, 0.0508, -0.0108])


def test_the_lower_chamber_is_the_upper_one_of_the_cell_turned_over():
    lower = design.uniform_region(RAISED, 2, chamber="lower")
    upper = design.uniform_region(replace(RAISED, septum_offset=-RAISED.septum_offset), 2)
    assert (lower.chamber, upper.chamber) == ("lower", "upper")
    assert vars(replace(lower, chamber="upper")) == pytest.approx(vars(upper))


@pytest.mark.parametrize(
    ("cell", "chamber", "limit"),
    [
        (FLAT, "upper", 10),
        (FLAT, "upper", 6),
        (FLAT, "lower", 10),
        (RAISED, "lower", 0.1),
        (replace(BOX, septum_width=0.02), "upper", 0.3),
        (THREE_PLATES, "lower", 1),
        (STRIP, "lower", 10),
        (LOPSIDED, "upper", 3),
        (replace(STRIP, septum_width=0.3), "lower", 3),
        (BOARD, "lower", 1),
        (SAMPLE, "lower", 3),
        (SAMPLE, "lower", 10),
    ],
)
def test_the_uniform_region_is_uniform_and_no_rectangle_is_much_larger(cell, chamber, limit):
    region = design.uniform_region(cell, limit, chamber=chamber)
    assert worst_deviation(cell, chamber, region.width, region.height) < 1.005 * limit
    area = 1.02 * region.width * region.height
    widest = cell.width if isinstance(cell, Cell) else 3 * cell.size
    tallest = min(design.working_chamber(cell, chamber).height, 2 * region.height)
    for height in np.linspace(max(area / widest, region.height / 2), tallest, 9)[1:]:
        assert worst_deviation(cell, chamber, area / height, height) > limit


@pytest.mark.parametrize("seed", range(12))
def test_the_uniform_region_keeps_its_limit_in_any_cell(seed):
    rng = np.random.default_rng(seed)
    cell = [random_open(seed), random_loaded(seed // 2), replace(random_loaded(seed), slabs=())]
    cell, limit = cell[seed % 3], 10 ** rng.uniform(-1, 1)
    region = design.uniform_region(cell, limit, chamber="lower")
    assert region.width > 0
    assert worst_deviation(cell, "lower", region.width, region.height) < 1.005 * limit


def test_a_working_point_on_a_slabs_face_has_no_uniform_region():
    cell = replace(BOX, slabs=[slab(0.2, -0.15, -0.075, 2.1)])
    assert design.uniform_region(cell, 1, chamber="lower") == design.Region(0, 0, 0, "lower")


def test_matched_cells_have_the_wanted_impedance():
    board = design.matched_cell(width=0.5, height=0.3, slabs=BOARD.slabs)
    assert Section(board, geometric(2e-5, 0.23)).line()[0] == pytest.approx(50, rel=1e-4)
    strip = design.matched_open_cell(plate_width=0.14, upper_height=None, lower_height=0.02)
    assert Panels(strip, 120).impedance == pytest.approx(50, rel=1e-4)


@pytest.mark.parametrize("cell", [STRIP, replace(LOPSIDED, septum_width=1.3, thickness=0.002)])
def test_an_open_cells_worst_case_is_the_extreme_of_every_combination(cell):
    found = design.build_tolerances(cell, tolerance=1e-3, thickness_tolerance=1e-3)
    sizes = {name: size for name, size in vars(cell).items() if size is not None}
    assert list(found) == [*sizes, "worst_case"]
    every = [
        line.impedance(
            replace(cell, **{k: sizes[k] + e for k, e in zip(sizes, errors, strict=True)})
        )
        for errors in product((-1e-3, 1e-3), repeat=len(sizes))
    ]
    assert found["worst_case"] == pytest.approx((min(every), max(every)), rel=1e-9)


def test_slabs_move_with_the_metal_that_they_touch():
    sample, board, post = slab(0.2, -0.15, -0.1, 3), BOARD.slabs[0], slab(0.05, 0, 0.15, 2)
    cell = replace(BOX, slabs=[sample, board, post])
    found = design.build_tolerances(cell, tolerance=0.002, thickness_tolerance=0.001)
    too_large = {
        ("width", 0.502): [sample, replace(board, width=0.502), post],
        ("height", 0.302): [slab(0.2, -0.151, -0.101, 3), board, replace(post, top=0.151)],
        ("septum_offset", 0.002): [
            sample,
            slab(0.5, 0.0004, 0.002, 4.4),
            replace(post, bottom=0.002),
        ],
        ("septum_thickness", 0.001): [
            sample,
            slab(0.5, -0.0021, -0.0005, 4.4),
            replace(post, bottom=0.0005),
        ],
    }
    for (name, size), slabs in too_large.items():
        built = replace(cell, **{name: size}, slabs=slabs)
        assert found[name][1] == pytest.approx(line.impedance(built), rel=1e-9)
    lowest, highest = found.pop("worst_case")
    assert lowest < np.min([*found.values()]) and highest > np.max([*found.values()])


@pytest.mark.parametrize("seed", [2, 5, 8, 11])
def test_a_filling_that_spans_the_septum_stays_whole(seed):
    cell = random_loaded(seed)
    found = design.build_tolerances(cell, tolerance=1e-5, thickness_tolerance=1e-6)
    assert np.array([*found.values()]) == pytest.approx(line.impedance(cell), rel=2e-3)


@pytest.mark.parametrize(("cell", "decibels"), [(THREE_PLATES, -20), (STRIP, -40), (LOPSIDED, -10)])
def test_the_leak_has_its_level_at_its_distances(cell, decibels):
    found, panels = design.leakage(cell, decibels), Panels(cell, 100)
    working = abs(panels.field(0, design.working_height(cell))[1, 0])
    side, bottom, top = cell.outline
    along = cell.size * np.sinh(np.linspace(-2, 2, 401))
    for x, y in (
        (side + found.beside, along),
        (along, top + found.above),
        (along, bottom - found.below),
    ):
        level = 20 * np.log10(np.hypot(*panels.field(x, y)).max() / working)
        assert level == pytest.approx(decibels, abs=0.1)
    assert f"{-decibels} dB under that in the {found.chamber} chamber" in str(found)


@pytest.mark.parametrize("cell", [THREE_PLATES, STRIP])
def test_metal_at_the_clearances_moves_the_impedance_by_one_per_cent(cell):
    found, alone = design.clearances(cell), Panels(cell, 80).impedance
    side, bottom, top = cell.outline
    for mirror in (
        lambda z: 2 * (side + found.wall) - z.conj(),
        lambda z: 2j * (bottom - found.bench) + z.conj(),
        lambda z: 2j * (top + found.ceiling) + z.conj(),
    ):
        assert 1 - Panels(cell, 80, mirror).impedance / alone == pytest.approx(0.01, rel=0.01)


def test_wide_plates_may_rest_on_metal():
    found = design.clearances(replace(THREE_PLATES, plate_width=1, thickness=0))
    assert (found.wall, found.bench, found.ceiling) == (0, 0, 0)
    assert "under 1%, a metal wall may all but touch" in str(found)


def test_an_open_cells_band_is_told_without_cutoffs():
    band = design.open_band(LOPSIDED, length=2)
    assert list(vars(band).values()) == pytest.approx([C0 / 10, C0 / 2, C0 / 2.2, C0 / 4])
    assert "has no cutoffs" in str(band) and "74.95 MHz" in str(band)
    assert "lengthwise" not in str(design.open_band(STRIP))


def test_the_quasi_static_value_holds_up_to_its_limit():
    half_filled, lines = replace(BOX, slabs=[slab(0.5, -0.15, 0, 2.1)]), geometric(1e-3, 0.4, 0.05)
    static = Section(half_filled, lines, ElementTriP2).line()[1]
    moved = full_wave_permittivity(half_filled, lines, design.quasi_static_limit(half_filled))
    assert moved / static - 1 == pytest.approx(0.01, rel=0.02)
    assert design.quasi_static_limit(BOARD) == modes.cutoffs(BOARD, count=1)[0].frequency
    assert design.quasi_static_limit(BOX) == np.inf


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: design.working_height(STRIP, chamber="upper"), "must be 'lower' for a strip"),
        (lambda: design.uniform_region(BOX, 1, chamber="top"), "chamber must be one of"),
        (lambda: design.build_tolerances(STRIP, tolerance=0.02), "tolerance must be under 0.02 m"),
        (lambda: design.leakage(BOX), "design.leakage needs a tcell.OpenCell"),
        (lambda: design.leakage(STRIP, 20), "decibels must be between -60 and 0"),
        (lambda: design.clearances(STRIP, 1), "change must be a fraction"),
        (lambda: design.open_band(STRIP, length=0), "length must be greater than zero"),
        (lambda: design.quasi_static_limit(STRIP), "an open cell has no cutoffs"),
    ],
)
def test_impossible_requests_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_slabs_from_a_generator_are_kept():
    board = Slab(width=0.4, bottom=-0.01, top=0, permittivity=4.4)
    cell = design.matched_cell(width=0.4, height=0.24, slabs=(slab for slab in [board]))
    assert cell.slabs == (board,) and line.impedance(cell) == pytest.approx(50, rel=1e-5)
