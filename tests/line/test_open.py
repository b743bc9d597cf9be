"""Open cells, against boundary elements, finite elements and exact limits."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ellipk, ellipkm1

from tcell import OpenCell, line
from tcell._base.constants import C0, ETA0
from tests.line.sections import STRIP, THREE_PLATES, random_open
from tests.references.open_panels import Panels
from tests.references.section_fem import Section, geometric


def within(tolerance, expected):
    return pytest.approx(expected, rel=tolerance, abs=0)


def clear_points(cell, reach, seed):
    """Points out to `reach` sizes that are off the metal, where panels give a smooth field."""
    rng = np.random.default_rng(seed)
    x, y = cell.size * reach ** rng.uniform(0, 1, 200) * rng.uniform(-0.7, 0.7, (2, 200))
    panels = Panels(cell, 40)
    clear = abs((x + 1j * y)[:, None] - panels.start).min(axis=1) > 0.08 * cell.size
    return x[clear], y[clear]


@pytest.mark.parametrize("seed", range(12))
def test_impedance_matches_boundary_elements(seed):
    cell = random_open(seed)
    assert line.impedance(cell) == within(1e-4, Panels(cell, 120).impedance)
    assert line.capacitance(cell) * line.impedance(cell) == within(1e-12, 1 / C0)
    assert line.effective_permittivity(cell) == 1


@pytest.mark.parametrize("cell", [STRIP, random_open(2)])
def test_impedance_matches_finite_elements(cell):
    expected, _ = Section(cell, geometric(1e-5 * cell.size, 0.22)).line()
    assert line.impedance(cell) == within(1e-4, expected)


@pytest.mark.parametrize("cell", [THREE_PLATES, STRIP, random_open(0), random_open(8)])
def test_field_and_potential_match_boundary_elements_inside_and_far_outside(cell):
    panels = Panels(cell, 160 if cell.thickness else 320)
    x, y = clear_points(cell, 30, seed=0)
    x, y = np.append(x, 0), np.append(y, -(cell.lower_height + cell.thickness) / 2)
    expected = panels.field(x, y)
    error = np.hypot(*(np.array(line.field(cell, x, y)) - expected))
    strength = np.hypot(*expected)
    assert (error < 1e-4 * np.maximum(strength, 0.01 * strength[-1])).all()
    assert (error < 1e-3 * strength).all()
    assert line.potential(cell, x, y) == pytest.approx(panels.potential(x, y), abs=1e-5)


@pytest.mark.parametrize("septum", [0.02, 0.3, 1.0])
def test_wide_plates_give_cohns_stripline(septum):
    cell = OpenCell(plate_width=4, septum_width=septum, upper_height=0.1, lower_height=0.1)
    square = np.cosh(np.pi * septum / 0.4) ** -2
    assert line.impedance(cell) == within(1e-4, ETA0 / 4 * ellipk(square) / ellipkm1(square))


def test_a_narrow_strip_over_a_wide_plate_is_a_wire_over_its_image():
    cell = OpenCell(plate_width=100, septum_width=0.004, upper_height=None, lower_height=0.3)
    assert line.impedance(cell) == within(1e-4, ETA0 / (2 * np.pi) * np.log(8 * 0.3 / 0.004))


def test_a_strip_and_its_plate_can_change_places():
    swapped = replace(STRIP, plate_width=STRIP.septum_width, septum_width=STRIP.plate_width)
    assert line.impedance(swapped) == within(1e-8, line.impedance(STRIP))


@pytest.mark.parametrize("thickness", [2e-11, 2e-9, 2e-8])
def test_a_film_is_a_thin_sheet(thickness):
    thin = OpenCell(plate_width=1, septum_width=0.0185, upper_height=0.05, lower_height=0.05)
    film, points = replace(thin, thickness=thickness), ([0, 0.6, 3], [0.025, 0.1, 2])
    assert line.impedance(film) == within(1e-5, line.impedance(thin))
    assert np.array(line.field(film, *points)) == pytest.approx(
        np.array(line.field(thin, *points)), abs=1e-4
    )


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_scale_and_a_somersault_change_nothing(scale):
    cell = random_open(5)
    image = OpenCell(**{name: scale * size for name, size in vars(cell).items()})
    image = replace(image, upper_height=image.lower_height, lower_height=image.upper_height)
    assert line.impedance(image) == within(1e-7, line.impedance(cell))


@pytest.mark.parametrize("thickness", [0, 1.6e-3])
def test_a_point_on_a_sheet_has_the_field_of_the_chamber_and_one_inside_has_none(thickness):
    cell = replace(THREE_PLATES, thickness=thickness)
    faces = np.array([thickness / 2, thickness / 2 + 0.1, -thickness / 2 - 0.1])
    assert line.field(cell, 0, faces)[1] == within(0.02, np.array([10, 10, -10]))
    assert line.potential(cell, 0.1, faces) == pytest.approx([1, 0, 0], abs=1e-9)
    if thickness:
        assert line.field(cell, 0, -thickness / 2)[1] == within(0.02, -10)
        assert np.array(line.field(cell, 0.1, [0, 0.1 + thickness])) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("cell", [replace(THREE_PLATES, upper_height=0.2), STRIP])
@pytest.mark.parametrize("side", ["wall", "bench", "ceiling"])
def test_metal_nearby_acts_as_a_mirror(cell, side):
    (right, bottom, top), gap = cell.outline, 0.03
    mirror = {
        "wall": lambda z: 2 * (right + gap) - z.conj(),
        "bench": lambda z: 2j * (bottom - gap) + z.conj(),
        "ceiling": lambda z: 2j * (top + gap) + z.conj(),
    }[side]
    near = line.impedance_near_metal(cell, **{side: gap})
    assert near == within(1e-4, Panels(cell, 100, mirror).impedance)
    assert near < 0.999 * line.impedance_near_metal(cell, **{side: 1e9})


@pytest.mark.parametrize(("seed", "ohms"), [(0, 150), (1, 50), (2, 100), (3, 90)])
def test_septum_width_gives_the_wanted_impedance(seed, ohms):
    plates = {k: v for k, v in vars(random_open(seed)).items() if k != "septum_width"}
    cell = OpenCell(septum_width=line.open_septum_width(impedance=ohms, **plates), **plates)
    assert Panels(cell, 120).impedance == within(1e-4, ohms)


def test_dipoles_couple_to_an_open_cell_as_to_parallel_plates():
    resistance = line.dipole_resistance(STRIP, 0, -0.0108, length=0.002)
    assert resistance == within(1e-4, line.impedance(STRIP) / 2 * (0.002 / 0.02) ** 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: line.field(STRIP, 15, 0), "x must be within 100 sizes of the cell"),
        (lambda: line.impedance(replace(STRIP, septum_width=1e-9)), "half widths and clearances"),
        (lambda: line.impedance_near_metal(STRIP, wall=0), "wall must be greater than zero"),
        (lambda: line.impedance_near_metal(STRIP, bench=1e-9), "bench must be at least"),
        (lambda: line.impedance("cell"), "cell must be a tcell.Cell or a tcell.OpenCell"),
        (
            lambda: line.open_septum_width(plate_width=0.1, upper_height=None, lower_height=0.5),
            "no septum width gives an impedance of 50 Ω with these plates",
        ),
    ],
)
def test_impossible_requests_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
