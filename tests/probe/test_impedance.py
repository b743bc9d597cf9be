"""The best impedance and the coupling, against independent methods and limits."""

import numpy as np
import pytest
from scipy import integrate

from tcell import Cell, ValidityWarning, line, probe
from tcell._base.constants import C0, ETA0
from tests.references import probe_sums
from tests.references.probe_capacitance import capacitances

CELL = Cell(width=2, height=2, septum_width=1.6)
# S. Prato, Numerical Investigation of TEM Cells and Antenna coupling.
HFSS_CELL = Cell(width=0.04, height=0.024, septum_width=0.03)
HFSS_PROBE = {"length": 5e-3, "radius": 1e-4, "frequency": 62.16e6}
HFSS_OHMS = 25_738


@pytest.mark.parametrize(
    "cell",
    [
        CELL,
        Cell(width=1, height=3, septum_width=0.9),
        Cell(width=6, height=1, septum_width=5.5),
        Cell(width=2, height=2, septum_width=1.6, septum_offset=0.4),
        Cell(width=2, height=2, septum_width=1.6, septum_offset=-0.2, septum_thickness=0.05),
    ],
)
@pytest.mark.parametrize(("share", "frequency"), [(0.001, 1e3), (0.99, 1e7)])
def test_resistance_is_the_overlap_with_the_tem_field(cell, share, frequency):
    d, k = share * (cell.b1 - cell.septum_thickness / 2), 2 * np.pi * frequency / C0
    overlap, _ = integrate.fixed_quad(
        lambda s: np.sin(k * (d - s)) / np.sin(k * d) * line.field(cell, 0, cell.b - s)[1],
        0,
        d,
        n=40,
    )
    impedance = probe.input_impedance(cell, length=d, radius=1e-5, frequency=frequency)
    assert impedance.real == pytest.approx(line.impedance(cell) / 2 * overlap**2, rel=1e-7, abs=0)


def test_the_mended_equations_agree_with_the_exact_field_for_a_small_gap():
    cell = Cell(width=2, height=2, septum_width=1.98, septum_offset=0.3)
    wire = {"length": [0.1, 0.6], "radius": 1e-3, "frequency": 1e6}
    best = probe.impedance_terms(cell, **wire)
    mended = probe.report_terms(cell, mend_sign=True, **wire)
    scale = ETA0 / (120 * np.pi)
    np.testing.assert_allclose(best.resistance, scale * mended.resistance, rtol=1e-4)
    np.testing.assert_allclose(best.gap_reactance, scale * mended.gap_reactance, rtol=1e-12)


@pytest.mark.filterwarnings("ignore::tcell.ValidityWarning")
@pytest.mark.parametrize(
    ("width", "frequency"), [(2, 1e3), (2, 7e7), (2, 2e8), (0.6, 1e6), (0.6, 0.5000001 * C0)]
)
def test_reactance_is_the_double_sum_over_waveguide_modes(width, frequency):
    cell = Cell(width=width, height=2, septum_width=0.9 * width)
    expected = ETA0 * probe_sums.chamber_impedance(cell, 0.6, 0.04, 2 * np.pi * frequency / C0)
    terms = probe.impedance_terms(cell, length=0.6, radius=0.04, frequency=frequency)
    assert terms.reactance == pytest.approx(expected.imag, rel=1e-9)


def test_nothing_happens_where_the_chamber_is_half_a_wavelength_high():
    cell = Cell(width=0.6, height=2, septum_width=0.5)
    frequency = C0 / 2 * np.array([1 - 1e-6, 1, 1 + 1e-6])
    with pytest.warns(ValidityWarning, match="not low"):
        below, at, above = probe.input_impedance(cell, length=0.3, radius=1e-3, frequency=frequency)
    assert at == pytest.approx((below + above) / 2, rel=1e-9)


def test_resistance_above_cutoff_includes_the_te10_wave():
    cell = Cell(width=2, height=2, septum_width=1.8)
    wave = {"length": 0.5, "radius": 1e-3, "frequency": 80e6}
    with pytest.warns(ValidityWarning, match="not low"):
        impedance, decibels = probe.input_impedance(cell, **wave), probe.coupling(cell, **wave)
    tem = 10 ** (decibels / 10) * abs(impedance + 50) ** 2 / 100
    te10 = sum(probe.te10_resistances(cell, mend_sign=True, **wave)) * ETA0 / (120 * np.pi)
    assert impedance.real == pytest.approx(tem + te10, rel=1e-5)


@pytest.mark.parametrize(
    ("length", "excess"), [(0.95, 0.028), (0.85, 0.028), (0.5, 0.034), (0.1, 0.048), (0.02, -0.002)]
)
def test_how_far_the_sinusoidal_current_is_from_finite_elements(length, excess):
    reactance = probe.input_impedance(CELL, length=length, radius=1e-3, frequency=1e3).imag
    capacitance, _ = capacitances(CELL.a, CELL.b1, length, 1e-3)
    assert -2e3 * np.pi * reactance * capacitance - 1 == pytest.approx(excess, abs=1e-3)


def test_the_finite_elements_have_converged():
    coarse, fine = (capacitances(1, 1, 0.85, 1e-3, count)[0] for count in (14, 20))
    assert coarse / fine == pytest.approx(1, abs=1e-4)
    assert fine / 1e-12 == pytest.approx(8.68, abs=0.005)


def test_the_published_hfss_value_is_met_but_for_the_sinusoidal_current():
    assert abs(probe.input_impedance(HFSS_CELL, **HFSS_PROBE)) / HFSS_OHMS == pytest.approx(
        1.048, abs=1e-3
    )
    capacitance, _ = capacitances(HFSS_CELL.a, HFSS_CELL.b1, 5e-3, 1e-4)
    assert 1 / (2 * np.pi * 62.16e6 * capacitance) / HFSS_OHMS == pytest.approx(1.006, abs=1e-3)


@pytest.mark.parametrize("length", [0.1, 0.5, 0.85])
def test_coupling_agrees_with_the_mutual_capacitance(length):
    # In a wide cell the septum is a plane, which the probe drives through a small capacitor.
    wide = Cell(width=8, height=2, septum_width=7.6)
    _, mutual = capacitances(wide.a, wide.b1, length, 1e-3)
    expected = 20 * np.log10(2e4 * np.pi * mutual * np.sqrt(50 * line.impedance(wide)))
    coupling = probe.coupling(wide, length=length, radius=1e-3, frequency=1e4)
    assert coupling == pytest.approx(expected, abs=0.3)


def test_power_is_conserved():
    wire = {"length": 0.95, "radius": 0.02, "frequency": 4e7}
    impedance = probe.input_impedance(CELL, **wire)
    reflected = abs((impedance - 75) / (impedance + 75)) ** 2
    each_port = 10 ** (probe.coupling(CELL, source_impedance=75, **wire) / 10)
    assert reflected + 2 * each_port == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_random_probes_are_passive_capacitive_and_scale(seed):
    random = np.random.default_rng(seed)
    height, offset, gap, size = random.uniform([1, -0.2, 0.01, -3], [3, 0.2, 0.25, 1])
    frequency, radius = 10 ** random.uniform([3, -5], [7, -3])
    lengths = np.linspace(0.1, 0.99, 8) * (height / 2 - offset)

    def impedance(scale):
        cell = Cell(
            width=2 * scale,
            height=height * scale,
            septum_width=2 * (1 - gap) * scale,
            septum_offset=offset * scale,
        )
        return probe.input_impedance(
            cell, length=lengths * scale, radius=radius * scale, frequency=frequency / scale
        )

    plain, scaled = impedance(1), impedance(10**size)
    assert np.all(np.diff(plain.real, prepend=0) > 0)
    assert np.all(np.diff(plain.imag, append=0) > 0)
    np.testing.assert_allclose([scaled.real, scaled.imag], [plain.real, plain.imag], rtol=1e-7)
