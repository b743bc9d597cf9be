"""Cells with slabs, against finite elements, the exact solutions and conservation laws."""

from dataclasses import replace

import numpy as np
import pytest
from skfem import ElementTriP2

from tcell import Cell, line
from tcell._base.constants import EPS0
from tests.line.sections import BOX, THREE_PLATES, random_loaded, slab
from tests.line.test_open import within
from tests.references.section_fem import Section, full_wave_permittivity, geometric

SAMPLE = replace(BOX, slabs=[slab(0.2, -0.15, -0.1, 4.4)])
HALF_FILLED = replace(BOX, slabs=[slab(0.5, -0.15, 0, 2.1)])


@pytest.mark.parametrize("seed", range(12))
def test_impedance_and_permittivity_match_finite_elements(seed):
    cell = random_loaded(seed)
    expected = Section(cell, geometric(2e-5, 0.23)).line()
    assert (line.impedance(cell), line.effective_permittivity(cell)) == within(1e-4, expected)


@pytest.mark.parametrize(
    ("cell", "ratio"), [(SAMPLE, 0.4), (replace(BOX, slabs=[slab(0.5, -0.01, 0, 4.4)]), 0.5)]
)
def test_field_inside_and_outside_a_slab_matches_finite_elements(cell, ratio):
    section = Section(cell, geometric(3e-6, ratio, longest=0.015))
    samples = section.samples(section.potential(section.permittivity)[1])[:, ::7]
    corners = np.array([cell.w, 0.1 - 0.1j])
    clear = abs((samples[0] + 1j * samples[1])[:, None] - corners).min(axis=1) > 0.04
    x, y, potential, *gradient = samples[:, clear][:, ::5]
    block = cell.slabs[0]
    assert ((x < block.width / 2) & (y > block.bottom) & (y < block.top)).sum() > 50
    error = np.hypot(*(np.array(line.field(cell, x, y)) + gradient))
    assert (error < 1e-4 * np.maximum(np.hypot(*gradient), 1 / cell.height)).all()
    assert line.potential(cell, x, y) == pytest.approx(potential, abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_a_full_box_has_the_exact_field_of_an_empty_one(seed):
    empty = replace(random_loaded(seed), slabs=())
    full = replace(empty, slabs=[slab(1, -empty.b, empty.b, 9)])
    assert line.impedance(full) == within(1e-9, line.impedance(empty) / 3)
    scale, rng = min(empty.w, empty.g, empty.b1, empty.b2), np.random.default_rng(seed)
    corner = empty.w + 1j * empty.septum_offset
    reach = (0.02 * scale + empty.septum_thickness) * 10 ** rng.uniform(0, 2, 300)
    z = corner + reach * np.exp(2j * np.pi * rng.random(300))
    x, y = rng.choice([-1, 1], 300) * z.real.clip(0, empty.a), z.imag.clip(-empty.b, empty.b)
    expected = np.array(line.field(empty, x, y))
    error = np.hypot(*(np.array(line.field(full, x, y)) - expected))
    assert (error < 1e-4 * np.maximum(np.hypot(*expected), 1 / empty.height)).all()


@pytest.mark.parametrize("thickness", [0, 0.01])
def test_a_half_filled_cell_has_the_mean_permittivity(thickness):
    cell = replace(HALF_FILLED, septum_thickness=thickness)
    assert line.effective_permittivity(cell) == within(1e-9, 1.55)
    assert line.capacitance(cell) == within(1e-9, 1.55 * line.capacitance(replace(cell, slabs=())))


def test_layers_under_a_wide_septum_are_capacitors_in_series():
    cell = Cell(width=3, height=0.2, septum_width=2, slabs=[slab(3, -0.1, -0.06, 4)])
    in_air = -1 / (0.06 + 0.04 / 4)
    assert line.field(cell, 0, [-0.03, -0.08])[1] == within(1e-6, np.array([in_air, in_air / 4]))


@pytest.mark.parametrize("seed", range(6))
def test_the_flux_into_the_walls_is_the_charge_on_the_septum(seed):
    cell = random_loaded(seed)
    t, weights = np.polynomial.legendre.leggauss(24)

    def flux(breaks, along):
        middle, half = (breaks[1:] + breaks[:-1]) / 2, np.diff(breaks) / 2
        x, y, component = along((middle[:, None] + half[:, None] * t).ravel())
        permittivity = 1 + sum(
            (s.permittivity - 1) * ((x <= s.width / 2) & (s.bottom <= y) & (y <= s.top))
            for s in cell.slabs
        )
        normal = abs(line.field(cell, x, y)[component]) * permittivity
        return normal @ np.outer(half, weights).ravel()

    xs = np.unique([0, cell.w, cell.a, *(s.width / 2 for s in cell.slabs)])
    faces = [y for s in cell.slabs for y in (s.bottom, s.top)]
    ys = np.unique([-cell.b, cell.septum_offset, cell.b, *faces])
    total = flux(ys, lambda y: (cell.a, y, 0))
    total += flux(xs, lambda x: (x, cell.b, 1)) + flux(xs, lambda x: (x, -cell.b, 1))
    assert 2 * EPS0 * total == within(1e-4, line.capacitance(cell))


def test_a_slab_may_be_split_and_its_faces_may_miss_by_rounding():
    pieces = [slab(0.2, -0.15 - 1e-17, -0.12, 4.4), slab(0.2 + 3e-17, -0.12 - 2e-17, -0.1, 4.4)]
    assert line.impedance(replace(BOX, slabs=pieces)) == within(1e-9, line.impedance(SAMPLE))


def test_a_tiny_sample_loads_the_cell_as_a_flat_one_should():
    """A film across the field stores 1 − 1/ε of the energy that the air in its place held."""
    cell = replace(BOX, slabs=[slab(0.01, 0.07, 0.07001, 2)])
    share = line.field(BOX, 0, 0.07)[1] ** 2 * 0.01 * 1e-5 * EPS0 / line.capacitance(BOX)
    assert line.effective_permittivity(cell) - 1 == within(5e-3, share / 2)


@pytest.mark.parametrize("cell", [HALF_FILLED, replace(SAMPLE, septum_thickness=0.02)])
def test_dispersion_matches_maxwells_equations(cell):
    lines, frequency = geometric(1e-3, 0.4, longest=0.05), 50e6
    static = Section(cell, lines, ElementTriP2).line()[1]
    rise = full_wave_permittivity(cell, lines, frequency) / static - 1
    assert (frequency / line.dispersion_frequency(cell)) ** 2 == within(0.01, rise)
    assert line.dispersion_frequency(BOX) == line.dispersion_frequency(THREE_PLATES) == np.inf


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_septum_width_allows_for_the_slabs(seed):
    cell = random_loaded(seed)
    box = {name: value for name, value in vars(cell).items() if name != "septum_width"}
    assert line.septum_width(impedance=line.impedance(cell), **box) == within(
        1e-4, cell.septum_width
    )


@pytest.mark.parametrize(
    "call",
    [
        line.approximate_impedance,
        lambda cell: line.conformal_planes(cell, 0, 0.05),
        lambda cell: line.q0(cell, 0, 0.05),
        lambda cell: line.correction_factor(cell, 0, 0.05, frequency=1e8),
    ],
)
def test_the_reports_formulas_refuse_open_and_loaded_cells(call):
    for cell, message in ((THREE_PLATES, "needs a closed Cell"), (SAMPLE, "this one has slabs")):
        with pytest.raises(ValueError, match=message):
            call(cell)


def test_dipoles_refuse_slabs():
    with pytest.raises(ValueError, match="this one has slabs"):
        line.loop_resistance(SAMPLE, 0, 0.05, area=1e-4, frequency=1e8)
    with pytest.raises(ValueError, match="this one has slabs"):
        line.port_powers(SAMPLE, 0, 0.05, frequency=1e8)


def test_too_many_widths_of_slab_are_refused_at_once():
    steps = [slab(0.004 * (i + 1), 0.002 * i, 0.002 * (i + 1), 2) for i in range(70)]
    with pytest.raises(ValueError, match="use fewer widths of slab"):
        line.impedance(replace(BOX, slabs=steps))
