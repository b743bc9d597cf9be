"""Offset and thick septa: against the closed form, finite elements, limits and conservation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from tcell import Cell, line
from tcell._base.constants import EPS0, ETA0
from tcell._solvers.polygon.tem import GeneralMap
from tcell.line._conformal import ConformalMap
from tests.references.static_fem import quadratic_solution, quartic_solution

FLAT = Cell(width=0.5, height=0.3, septum_width=0.3605)
OFFSET = Cell(width=1, height=1, septum_width=0.8, septum_offset=0.2)
PLATE = replace(FLAT, septum_offset=0.04, septum_thickness=0.05)


def random_cell(seed, decades):
    """Each proportion ranges over ± `decades` powers of ten; one cell in three is thin."""
    rng = np.random.default_rng(seed)
    across, thick, up = 1 / (1 + 10 ** rng.uniform(-decades, decades, 3))
    height = 10 ** rng.uniform(-decades / 2, decades / 2)
    thickness = height * thick * (seed % 3 > 0)
    return Cell(
        width=1,
        height=height,
        septum_width=across,
        septum_thickness=thickness,
        septum_offset=(height - thickness) * (up - 0.5),
    )


def relative_field_error(cell, field, reference):
    return np.hypot(*np.subtract(field, reference)) / (np.hypot(*reference) + 1 / cell.b)


@pytest.mark.parametrize(
    ("height", "septum"), [(1, 0.8256), (0.6, 0.72), (1, 0.999), (1, 0.001), (0.02, 0.5), (50, 0.5)]
)
def test_general_map_agrees_with_the_closed_form_everywhere(height, septum):
    cell = Cell(width=1, height=height, septum_width=septum)
    near = np.outer([-1, 1], np.logspace(-9, -1, 5)).ravel() * min(cell.g, cell.w, cell.b)
    across = np.append(np.linspace(-1, 1, 23) * cell.a, cell.w + near)
    x, y = np.meshgrid(across, np.append(np.arange(-8, 9) / 8 * cell.b, near))
    general, exact = GeneralMap(cell), ConformalMap(cell)
    assert general.relative_capacitance == pytest.approx(exact.relative_capacitance, rel=1e-11)
    assert general.potential(x, y) == pytest.approx(exact.potential(x, y), abs=1e-10)
    assert relative_field_error(cell, general.field(x, y), exact.field(x, y)).max() < 1e-7


@pytest.mark.parametrize("cell", [FLAT, OFFSET, PLATE], ids=["centred", "offset", "thick"])
def test_impedance_potential_and_field_match_quartic_elements(cell):
    reference = quartic_solution(cell, levels=24 if cell.septum_thickness else 30)
    assert 0 < 1 - reference.impedance / line.impedance(cell) < 1e-8
    x, y, potential, *field = reference.samples()[:, ::29]
    assert line.potential(cell, x, y) == pytest.approx(potential, abs=3e-5)
    error = relative_field_error(cell, line.field(cell, x, y), field)
    corner = np.hypot(x - cell.w, abs(y - cell.septum_offset) - cell.septum_thickness / 2)
    assert error[corner > 1e-5].max() < 3e-3
    assert np.median(error[corner > 1e-5]) < 3e-5


@pytest.mark.parametrize("offset", [0, 0.06])
@pytest.mark.parametrize("thickness", [0, 1e-6, 35e-6, 1.57e-3, 0.02, 0.15])
def test_impedance_from_foil_to_plate_matches_quadratic_elements(thickness, offset):
    cell = replace(FLAT, septum_offset=offset, septum_thickness=thickness)
    assert 0 < 1 - quadratic_solution(cell).impedance / line.impedance(cell) < 1e-4


@pytest.mark.parametrize("seed", range(9))
def test_random_cells_match_quadratic_elements(seed):
    cell = random_cell(seed, 1)
    assert 0 < 1 - quadratic_solution(cell).impedance / line.impedance(cell) < 1e-4


@pytest.mark.parametrize("seed", range(30))
def test_extreme_cells_keep_their_impedance_when_flipped_and_scaled(seed):
    cell = random_cell(seed, 3)
    twin = Cell(**{name: 7 * size for name, size in vars(cell).items()})
    twin = replace(twin, septum_offset=-twin.septum_offset)
    assert line.impedance(twin) == pytest.approx(line.impedance(cell), rel=1e-9)


def test_square_in_a_square_has_bowmans_capacitance():
    """F. Bowman's closed form for a square inside one of twice its side."""
    k = (np.sqrt(2) - 3**0.25) * (np.sqrt(3) - 1) / 2  # the modulus whose K'/K is 3
    m = ((np.sqrt(1 - k**2) - k) / (np.sqrt(1 - k**2) + k)) ** 4
    exact = 8 * special.ellipk(m) / special.ellipkm1(m)
    cell = Cell(width=2, height=2, septum_width=1, septum_thickness=1)
    assert line.capacitance(cell) / EPS0 == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize("thickness", [0.01, 0.3, 0.9])
def test_wide_plate_far_from_the_sides_has_the_fringe_of_a_thick_stripline(thickness):
    """The exact fringe of a semi-infinite plate; here every channel is cut short."""
    cell = Cell(width=1000, height=1, septum_width=400, septum_thickness=thickness)
    r = 1 / (1 - thickness)
    fringe = (2 * r * np.log(r + 1) - (r - 1) * np.log(r**2 - 1)) / np.pi
    assert line.capacitance(cell) / EPS0 - 4 * 400 * r == pytest.approx(4 * fringe, rel=1e-9)
    assert line.field(cell, [0, 150], 0.49)[1] == pytest.approx(2 * r)


def test_turning_a_thick_cell_on_its_side_turns_its_field():
    """A long, narrow gap in one cell is a long, low chamber in the other."""
    cell = Cell(width=1, height=2, septum_width=0.98, septum_thickness=1.2)
    turned = Cell(width=2, height=1, septum_width=1.2, septum_thickness=0.98)
    x, y = np.meshgrid([-0.495, 0.1, 0.48, 0.491, 0.5], [-0.61, 0.01, 0.3, 0.59, 0.7, 1])
    assert line.impedance(turned) == pytest.approx(line.impedance(cell), rel=1e-11)
    assert line.potential(turned, y, x) == pytest.approx(line.potential(cell, x, y), abs=1e-9)
    error = relative_field_error(cell, line.field(turned, y, x)[::-1], line.field(cell, x, y))
    assert error.max() < 1e-7


def test_impedance_is_continuous_as_offset_and_thickness_vanish():
    for change in ({"septum_offset": 1e-12}, {"septum_thickness": 1e-13}):
        assert line.impedance(replace(FLAT, **change)) == pytest.approx(line.impedance(FLAT), 1e-10)
    foil = replace(FLAT, septum_thickness=1e-300)
    assert line.field(foil, 0.1, -0.1) == pytest.approx(line.field(FLAT, 0.1, -0.1))


def test_box_too_flat_for_the_closed_form_is_a_stripline():
    cell = Cell(width=500, height=1, septum_width=1.4)
    m = np.tanh(np.pi * 1.4 / 2) ** 2
    assert line.impedance(cell) == pytest.approx(ETA0 / 4 * special.ellipkm1(m) / special.ellipk(m))


@pytest.mark.parametrize("cell", [OFFSET, PLATE], ids=["offset", "thick"])
def test_flux_into_the_walls_is_the_charge_and_every_path_drops_one_volt(cell):
    t, weights = np.polynomial.legendre.leggauss(80)
    roof, floor = (line.field(cell, cell.a * t, y)[1] for y in (cell.b, -cell.b))
    side = line.field(cell, cell.a, cell.b * t)[0]
    flux = weights @ (cell.a * (roof - floor) + 2 * cell.b * side)
    assert flux == pytest.approx(line.capacitance(cell) / EPS0, rel=1e-8)
    for sign in (1, -1):
        face = cell.septum_offset + sign * cell.septum_thickness / 2
        half = (sign * cell.b - face) / 2
        upward = line.field(cell, -0.7 * cell.w, face + half * (1 + t))[1]
        assert half * weights @ upward == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize(("cell", "power"), [(OFFSET, -1 / 2), (PLATE, -1 / 3)])
def test_field_meets_the_edge_condition(cell, power):
    corner = cell.septum_offset + cell.septum_thickness / 2
    distance = np.array([1e-8, 1e-9])
    strength = np.hypot(*line.field(cell, cell.w + distance, corner + distance))
    assert np.log10(strength[0] / strength[1]) == pytest.approx(power, abs=1e-4)
    assert line.field(cell, -cell.w, corner)[0] == -np.inf
    assert line.potential(cell, cell.w, corner) == 1


@pytest.mark.parametrize("cell", [OFFSET, PLATE], ids=["offset", "thick"])
def test_field_on_a_face_is_its_limit_from_outside(cell):
    x = np.linspace(-0.99, 0.99, 9) * cell.w
    face = cell.septum_offset + cell.septum_thickness / 2
    assert line.field(cell, x, face)[1] == pytest.approx(line.field(cell, x, face + 1e-12)[1])
    assert not line.field(cell, x, face)[0].any()
    assert (line.field(cell, x, face - cell.septum_thickness - 1e-12)[1] < 0).all()


def test_metal_has_no_field_and_points_broadcast():
    assert line.field(PLATE, 0.1, 0.05) == (0, 0)
    assert line.potential(PLATE, [0.1, PLATE.a], 0.05).tolist() == [1, 0]
    assert line.field(PLATE, np.zeros((4, 1)), np.full(3, 0.1))[1].shape == (4, 3)
    assert line.potential(PLATE, [], []).shape == (0,)


def test_septum_that_all_but_touches_is_refused():
    with pytest.raises(ValueError, match="clearance between the septum and the box must be more"):
        line.impedance(replace(OFFSET, septum_offset=0.5 - 1e-12))


@pytest.mark.parametrize("impedance", [20, 50, 75, 200])
@pytest.mark.parametrize(("offset", "thickness"), [(0, 0), (0.05, 0), (-0.03, 1.57e-3)])
def test_septum_width_gives_the_impedance(impedance, offset, thickness):
    box = {"width": 0.5, "height": 0.3, "septum_offset": offset, "septum_thickness": thickness}
    cell = Cell(septum_width=line.septum_width(impedance=impedance, **box), **box)
    assert line.impedance(cell) == pytest.approx(impedance, rel=1e-10)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"impedance": 300, "septum_thickness": 0.01}, r"no septum width .* 300 Ω .* 258\.7 Ω"),
        ({"impedance": 2}, "no septum width gives an impedance of 2 Ω"),
        ({"impedance": -50}, "impedance must be greater than zero"),
        ({"width": np.nan}, "width must be finite"),
        ({"septum_offset": 0.2}, "septum_offset must be between"),
    ],
)
def test_septum_width_says_when_there_is_none(change, message):
    with pytest.raises(ValueError, match=message):
        line.septum_width(**{"width": 0.5, "height": 0.3} | change)
