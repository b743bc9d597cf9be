"""Limits, conservation laws and symmetries of the whole cell."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss

from tcell import Cell, TaperedCell, ValidityWarning, line, modes, taper
from tcell._base.constants import C0, EPS0
from tcell._solvers.tapered import basis, model, refine
from tests.taper.cells import NBS, whole_of

THICK = whole_of("thick_offset")
SECTIONS = [NBS.section, THICK.section, replace(NBS.section, septum_thickness=0.006)]


def uniform(section):
    return TaperedCell(section=section, centre_length=0.2, taper_length=0.1, end_scale=1)


def random_cell(seed):
    rng = np.random.default_rng(seed)
    height, scale = rng.uniform(0.4, 1.1), np.exp(rng.uniform(np.log(0.02), np.log(0.6)))
    section = Cell(
        width=1,
        height=height,
        septum_width=rng.uniform(0.5, 0.9),
        septum_offset=rng.uniform(-0.25, 0.25) * height * (seed % 3 == 0),
        septum_thickness=rng.uniform(0, 0.2) * height * min(scale, 0.1) * (seed % 2),
    )
    return TaperedCell(
        section=section,
        centre_length=rng.uniform(0.3, 4),
        taper_length=np.exp(rng.uniform(np.log(0.2), np.log(3))),
        end_scale=scale,
        end_septum_width=scale * rng.uniform(0.5, 0.9) if seed % 4 == 1 else None,
    )


def gauss(edges, count):
    t, w = leggauss(count)
    half = np.diff(edges)[:, None] / 2
    return (np.asarray(edges)[:-1, None] + half * (t + 1)).ravel(), (half * w).ravel()


def volume_integral(whole, density):
    """Of density(x, y, z) over a cell with a thin, centred septum in proportion."""
    cell, half = whole.section, whole.centre_length / 2
    near = np.array([1, 0.1, 0.01, 0.001])
    u, du = gauss(np.r_[cell.w * (1 - near), cell.w, cell.w + cell.g * near[::-1]], 4)
    v, dv = gauss(np.r_[0, cell.b * near[::-1]], 4)
    ends = np.array([half, half + whole.taper_length, whole.length / 2])
    z, dz = gauss(np.r_[-ends[::-1], ends], 8)
    s = np.array([whole.section_at(each).width for each in z]) / cell.width
    values = density(u[:, None, None] * s, v[:, None] * s, z)
    return 4 * np.einsum("ijk,i,j,k", values, du, dv, dz * s**2)


@pytest.mark.parametrize("section", SECTIONS)
@pytest.mark.parametrize("reference", [50.0, 75.0])
def test_without_a_taper_the_cell_is_a_uniform_line(section, reference):
    whole, f = uniform(section), np.linspace(0, 500e6, 51)
    step = (line.impedance(section) - reference) / (line.impedance(section) + reference)
    delay = np.exp(-2j * pi * f * whole.length / C0)
    expected = np.array([step * (1 - delay**2), (1 - step**2) * delay]) / (1 - (step * delay) ** 2)
    assert abs(taper.sweep(whole, f, reference) - expected).max() < 1e-3


@pytest.mark.parametrize("section", SECTIONS)
def test_without_a_taper_the_resonances_are_those_of_a_closed_guide(section):
    whole, below = uniform(section), 800e6
    # A TM mode between flat ends has one lobe of Ez more than it has half waves.
    expected = {
        (mode.name, order): frequency
        for mode in modes.cutoffs(section, below)
        for order in range(1, 20)
        for waves in [order - (mode.kind == "TM")]
        if (frequency := modes.resonant_frequency(mode.frequency, whole.length, waves)) < below
    }
    found = taper.resonances(whole, below)
    assert {(r.mode_name, r.order): r.frequency for r in found} == pytest.approx(expected, rel=1e-3)
    assert len(found) == len(expected) > 15
    assert not any(r.loaded for r in found)


@pytest.mark.parametrize("section", SECTIONS)
def test_without_a_taper_the_field_is_a_travelling_tem_wave(section):
    whole, z = uniform(section), np.linspace(-0.5, 0.5, 5)[:, None]
    x, y = np.array([0, 0.05, -0.1, 0.18, -0.03]), np.array([0.07, -0.11, 0.08, 0.1, -0.1])
    ex, ey, ez = taper.field(whole, 2e8, x, y, z, line.impedance(section))
    wave = np.exp(-2j * pi * 2e8 * (z + whole.length / 2) / C0)
    expected = np.array(line.field(section, x, y))[:, None] * wave
    assert abs([ex, ey] - expected).max() < 0.01 * abs(expected).max()
    assert abs(ez).max() < 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_power_is_conserved_against_any_reference(seed):
    s11, s21 = taper.sweep(random_cell(seed), np.linspace(0, 250e6, 201), 30.0 + 10 * seed)
    assert abs(s11) ** 2 + abs(s21) ** 2 == pytest.approx(1, abs=1e-9)
    assert (s11 * s21.conj()).real == pytest.approx(0, abs=1e-9)
    assert (s11[0], s21[0]) == pytest.approx((0, 1), abs=1e-9)


def test_the_field_at_the_ports_gives_the_s_parameters():
    end, f = THICK.end_section, 450e6
    y, dy = gauss([end.septum_offset + end.septum_thickness / 2, 0, 0.005, end.b], 8)
    ey = taper.field(THICK, f, 0, y, np.array([[-0.5], [0.5]]) * THICK.length)[1]
    s11, s21 = taper.sweep(THICK, f)
    assert ey @ dy == pytest.approx([1 + s11, s21], abs=0.003)


def test_the_fields_of_the_two_ports_obey_lorentz_reciprocity():
    """ε0 ∫ E₁·E₂ = j (dS21/dω + S11 S21/ω)/Z0, which holds only if S12 = S21."""
    f, ohms = 250e6, line.impedance(NBS.section)

    def product(x, y, z):
        # Port 2's field is the mirror image of port 1's.
        first, second = (np.array(taper.field(NBS, f, x, y, at, ohms)) for at in (z, -z))
        return first[0] * second[0] + first[1] * second[1] - first[2] * second[2]

    s11, s21 = taper.sweep(NBS, f * np.array([0.9999, 1, 1.0001]), ohms)
    slope = (s21[2] - s21[0]) / (0.0002 * f)
    expected = 1j * (slope + s11[1] * s21[1] / f) / (2 * pi * ohms * EPS0)
    assert volume_integral(NBS, product) == pytest.approx(expected, rel=2e-3)


def test_the_stored_energy_gives_the_group_delay():
    """In a lossless symmetric two-port, the energy stored is the power times the delay of S21."""
    f, ohms = 250e6, line.impedance(NBS.section)
    s11, s21 = taper.sweep(NBS, f * np.array([1, 1.0001]), ohms)
    delay = -np.angle(s21[1] / s21[0]) / (2 * pi * f * 0.0001)
    squared = volume_integral(
        NBS, lambda *at: (abs(np.array(taper.field(NBS, f, *at, ohms))) ** 2).sum(0)
    )
    # The reactive power at the port is the excess of magnetic over electric energy.
    electric, excess = EPS0 * squared / 4, s11[0].imag / (2 * pi * f * 2 * ohms)
    assert 2 * electric + excess == pytest.approx(delay / (2 * ohms), rel=2e-3, abs=0)


@pytest.mark.parametrize("name", ["TE011", "TE102", "TE111"])
def test_the_field_of_a_resonance_has_unit_norm_and_its_lobes(name):
    resonance = next(r for r in taper.resonances(NBS, 560e6) if r.name == name)
    norm = volume_integral(NBS, lambda *at: (np.array(resonance.field(*at)) ** 2).sum(0))
    assert norm == pytest.approx(1, rel=5e-3)
    z = np.linspace(-0.3, 0.3, 60)
    ey = resonance.field(0.13, 0.02, z)[1]
    assert np.count_nonzero(ey[1:] * ey[:-1] < 0) == resonance.order - 1


def test_a_loaded_resonance_makes_a_dip_as_wide_as_its_q():
    found = taper.resonances(NBS, 560e6)
    (resonance,) = (r for r in found if r.loaded)
    f = np.linspace(530e6, 560e6, 30_001)
    power = abs(taper.sweep(NBS, f, line.impedance(NBS.section))[1]) ** 2
    assert power.min() < 1e-5
    assert f[power.argmin()] == pytest.approx(resonance.frequency, rel=2e-4)
    assert resonance.frequency / np.ptp(f[power < 0.5]) == pytest.approx(
        resonance.quality, rel=0.02
    )
    for other in found[:4]:  # the fifth lies on the skirt of the dip
        near = other.frequency * np.linspace(0.999, 1.001, 2001)
        assert abs(taper.sweep(NBS, near)[1]).min() > 0.9


def test_fields_are_zero_outside_the_air_and_normal_to_a_sloping_wall():
    z = 0.35
    roof = THICK.section_at(z).b
    ex, ey, ez = taper.field(THICK, 3e8, 0.02, [roof, roof + 1e-6, -0.0275], z)
    assert not np.any([ex[1:], ey[1:], ez[1:]])
    assert ez[0] / ey[0] == pytest.approx(0.9 * 0.15 / 0.25, rel=1e-6)
    assert abs(ex[0]) < 1e-6 * abs(ey[0])
    faces = taper.field(THICK, 1e6, 0, [-0.052, -0.048], 0)[1]
    assert faces.real == pytest.approx(
        line.field(THICK.section, 0, [-0.0521, -0.0479])[1], rel=0.02
    )


def test_results_keep_the_shape_of_their_arguments():
    assert taper.sweep(NBS, np.full((2, 3), 1e8))[0].shape == (2, 3)
    assert taper.sweep(NBS, [])[1].shape == (0,)
    assert isinstance(taper.sweep(NBS, 1e8)[0], complex)
    assert taper.field(NBS, 1e8, 0, np.zeros((4, 1)), np.zeros(5))[2].shape == (4, 5)
    assert taper.resonances(NBS, 1e6) == []


def test_a_scaled_or_upturned_cell_has_the_same_resonances():
    cell = THICK.section
    section = Cell(**{name: 1e-3 * value for name, value in vars(cell).items()})
    small = TaperedCell(
        section=replace(section, septum_offset=-section.septum_offset),
        centre_length=1e-3 * THICK.centre_length,
        taper_length=1e-3 * THICK.taper_length,
        end_septum_width=1e-3 * THICK.end_septum_width,
    )
    expected = {r.name: 1e3 * r.frequency for r in taper.resonances(THICK, 680e6)}
    found = {r.name: r.frequency for r in taper.resonances(small, 680e9)}
    assert found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "change", [{"septum_offset": 1e-6}, {"septum_thickness": 1e-6}, {"septum_thickness": 1e-12}]
)
def test_a_slight_offset_or_thickness_changes_little(change):
    whole = replace(NBS, section=replace(NBS.section, **change))
    expected = {r.name: r.frequency for r in taper.resonances(NBS, 700e6)}
    found = {r.name: r.frequency for r in taper.resonances(whole, 700e6)}
    assert found == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("seed", range(8))
def test_a_far_finer_basis_stays_within_the_tolerances(seed, monkeypatch):
    whole, f = random_cell(seed), np.linspace(0, 240e6, 97)
    found, s = taper.resonances(whole, f[-1]), np.array(taper.sweep(whole, f))
    monkeypatch.setattr(refine, "LEVELS", [model.Level(2, 24, 24, 6, 5)] * 4)
    finer = taper.resonances(whole, f[-1])
    assert [r.frequency for r in found] == pytest.approx([r.frequency for r in finer], rel=1e-3)
    assert len({r.name for r in found}) == len(found)
    clear = np.ones(f.size, bool)
    for resonance in finer:
        clear &= abs(f / resonance.frequency - 1) > 0.3 / resonance.quality**0.5 + 1e-3
    assert abs(s - taper.sweep(whole, f))[:, clear].max() < 0.003


def test_a_result_short_of_its_tolerance_warns(monkeypatch):
    monkeypatch.setattr(refine, "LEVELS", refine.LEVELS[:1] * 3 + refine.LEVELS[1:2])
    steep = whole_of("steep")
    with pytest.warns(ValidityWarning, match=r"short of its tolerance below 6e\+08 Hz"):
        assert taper.resonances(steep, 600e6)
    with pytest.warns(ValidityWarning, match="S-parameters by"):
        taper.sweep(steep, 600e6)


def test_a_change_of_length_reuses_the_cross_section():
    taper.resonances(NBS, 650e6)
    before = basis.basis.cache_info().misses
    longer = taper.resonances(replace(NBS, centre_length=0.6, taper_length=0.3), 650e6)
    assert basis.basis.cache_info().misses == before
    assert longer[0].frequency < taper.resonances(NBS, 650e6)[0].frequency
