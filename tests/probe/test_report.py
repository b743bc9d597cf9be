"""The equations of TN 1054 as printed, its program, and its own three checks."""

import mpmath
import numpy as np
import pytest
from scipy import integrate, optimize, special

from tcell import Cell, ValidityWarning, line, probe
from tcell._base.constants import C0
from tcell.files import printed_values
from tests.references import probe_sums

ETA = 120 * np.pi
CELL = Cell(width=2, height=2, septum_width=1.6)
SQUARE = Cell(width=2, height=2, septum_width=1.8)
OFFSET = Cell(width=2, height=1.6, septum_width=1.8, septum_offset=0.2)
TALL = Cell(width=1, height=6, septum_width=0.9)
RUN = {"radius": 1e-3, "frequency": 3e6}
PRINTED = printed_values("tn_1054_appendix_e.csv").to_numpy()


def wavenumber(frequency):
    return 2 * np.pi * frequency / C0


def program_integrand(alpha, d, k, count, second=2):
    """(21) for both signs of α, with the program's m = 1, 2 in L and `count` terms of h_m."""
    M = np.array([1, second]) * np.pi / 2
    kappa = np.sqrt(M**2 + alpha**2 - k**2)
    factor = 1 / (np.log(40 / np.pi) + np.pi * np.sum(1 / M - 1 / (kappa * np.tanh(kappa))))
    m = probe_sums.odd(count)
    h = probe.mode_weight(CELL, m, alpha, length=d, frequency=k * C0 / (2 * np.pi))
    sums = h.sum() * (h @ special.j0(1e-3 * np.hypot(alpha, m * np.pi / 2)))
    return -ETA * k / 2 * (k / np.sin(k * d)) ** 2 * factor * sums / (k**2 - alpha**2)


@pytest.mark.parametrize(("row", "count"), [(PRINTED[0], 13), (PRINTED[1], 16)])
def test_appendix_e_follows_from_the_equations_and_the_programs_departures(row, count):
    d, line_impedance, resistance, reactance, gap_reactance = row
    frequency = 3e6 * C0 / 2.99793e8
    k = wavenumber(frequency)
    terms = probe.report_terms(CELL, length=d, radius=1e-3, frequency=frequency)
    assert terms.line_impedance == pytest.approx(line_impedance, rel=1e-7)
    assert terms.resistance / 2 == pytest.approx(resistance, rel=1e-5)

    N = np.arange(34, 10_000) * np.pi
    shape = (1 - (np.sin(N * d / 2) / np.sin(k * d / 2)) ** 2) ** 2
    beyond = np.sum(shape * special.k0(1e-3 * np.sqrt(N**2 - k**2)) / (N**2 - k**2))
    dropped = -ETA * k / np.pi * np.tan(k * d / 2) ** 2 * beyond
    assert (terms.reactance - dropped) / 2 == pytest.approx(reactance, rel=1e-8)

    stop = (2 * 30 * np.pi * k * (k / np.sin(k * d)) ** 2 / 0.05) ** 0.2
    as_run, with_odd_m = (
        sum(
            integrate.quad(program_integrand, *ends, args=(d, k, count, second))[0]
            for ends in ((0, k - 0.01), (k + 0.01, stop))
        )
        for second in (2, 3)
    )
    assert as_run == pytest.approx(gap_reactance, rel=5e-4)
    assert abs(with_odd_m / as_run - 1) == pytest.approx(0.02, abs=0.005)


@pytest.mark.parametrize("row", PRINTED)
def test_the_program_is_reproduced_to_its_last_digits(row):
    assert probe.program_terms(CELL, length=row[0], **RUN) == pytest.approx(row[1:], abs=3e-6)


def test_the_programs_window_not_its_upper_limit_spoils_the_gap_reactance():
    k = wavenumber(3e6)
    whole = probe.report_terms(CELL, length=0.85, **RUN).gap_reactance

    def numerator(alpha):
        sums = probe_sums.weight_sums(CELL, alpha, 0.85, 1e-3, k)
        scale = ETA * k / 2 * (k / np.sin(0.85 * k)) ** 2
        return scale * probe_sums.factor(CELL, alpha, k, 1) * sums / (k + alpha)

    stopped = integrate.quad(numerator, 0, 3.19, weight="cauchy", wvar=k)[0]
    window = integrate.quad(numerator, k - 0.01, k + 0.01, weight="cauchy", wvar=k)[0]
    assert stopped == pytest.approx(whole, rel=1e-4)
    assert window / whole == pytest.approx(0.66, abs=0.01)


@pytest.mark.parametrize("offset", [0, 0.4])
def test_only_the_mended_sign_tends_to_the_exact_impedance(offset):
    def errors(gap):
        cell = Cell(width=2, height=2, septum_width=2 - 2 * gap, septum_offset=offset)
        factors = [
            probe.gap_factor(cell, wavenumber(1e6), frequency=1e6, mend_sign=mend)
            for mend in (False, True)
        ]
        return 376.730313 * np.pi / 8 * np.array(factors) / line.impedance(cell) - 1

    (_, wide), (printed, narrow) = errors(0.2), errors(0.02)
    assert printed > 0.07
    assert abs(wide) < 0.02
    assert abs(narrow) < abs(wide) / 100


@pytest.mark.parametrize("cell", [SQUARE, OFFSET, TALL])
@pytest.mark.parametrize("mend_sign", [False, True])
@pytest.mark.parametrize(
    ("share", "radius", "frequency", "lower_width"),
    [
        (0.001, 1e-5, 1e3, None),
        (0.99, 1e-5, 1e3, None),
        (0.5, 1e-3, 1e7, None),
        (0.9, 0.02, 1e6, 2.5),
    ],
)
def test_terms_agree_with_plain_sums_and_quadrature(
    cell, mend_sign, share, radius, frequency, lower_width
):
    d, k, sign = share * cell.b1, wavenumber(frequency), -1 if mend_sign else 1
    a2 = lower_width and lower_width / 2
    terms = probe.report_terms(
        cell,
        length=d,
        radius=radius,
        frequency=frequency,
        mend_sign=mend_sign,
        lower_width=lower_width,
    )
    expected = [
        np.pi / 8 * probe_sums.factor(cell, k, k, sign, a2),
        probe_sums.resistance(cell, d, radius, k, sign, a2),
        probe_sums.reactance(cell, d, radius, k),
        probe_sums.gap_reactance(cell, d, radius, k, sign, a2, decay=28, count=400),
    ]
    np.testing.assert_allclose(terms, ETA * np.array(expected), rtol=1e-7)


def test_the_principal_value_passes_a_second_pole():
    # Near cutoff the printed sign gives L a pole of its own.
    d, t, k = 0.7, 1e-3, wavenumber(70e6)
    pole = optimize.brentq(lambda alpha: 1 / probe_sums.factor(SQUARE, alpha, k, 1), 0, k)

    def integrand(alpha, at):
        sums = probe_sums.weight_sums(SQUARE, alpha, d, t, k)
        return probe_sums.factor(SQUARE, alpha, k, 1) * sums * (alpha - at) / (k**2 - alpha**2)

    middle = (pole + k) / 2
    integral = sum(
        integrate.quad(integrand, low, high, args=(at,), weight="cauchy", wvar=at)[0]
        for low, high, at in ((0, middle, pole), (middle, 15, k))
    )
    with pytest.warns(ValidityWarning, match="not low"):
        terms = probe.report_terms(SQUARE, length=d, radius=t, frequency=70e6)
    expected = -ETA * k / 2 * (k / np.sin(k * d)) ** 2 * integral
    assert terms.gap_reactance == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("m", "alpha", "d", "frequency"),
    [(1, 0, 1e-3, 1e3), (3, 2.0, 0.5, 3e7), (2001, 500.0, 0.99, 1e3), (1, 0.3, 0.4, 1e8)],
)
@mpmath.workdps(50)
def test_mode_weight_agrees_with_mpmath(m, alpha, d, frequency):
    k, M = 2 * mpmath.pi * frequency / C0, m * mpmath.pi / 2
    K = mpmath.sqrt(k**2 - alpha**2 - M**2)
    expected = M * mpmath.sin(M) * mpmath.besselj(0, M * CELL.g) / (K * mpmath.sin(K))
    expected *= (mpmath.cos(k * d) - mpmath.cos(K * d)) / (M**2 + alpha**2)
    weight = probe.mode_weight(CELL, m, alpha, length=d, frequency=frequency)
    assert weight == pytest.approx(float(expected.real), rel=1e-10, abs=0)


@pytest.mark.parametrize(("alpha", "frequency"), [(0, 1e3), (7.0, 1e6), (60.0, 1e6), (0.2, 3e8)])
def test_gap_factor_agrees_with_mpmath(alpha, frequency):
    def term(n, a, b):
        M = (2 * n + 1) * mpmath.pi / (2 * a)
        K = mpmath.sqrt(wavenumber(frequency) ** 2 - alpha**2 - M**2)
        return (mpmath.cot(K * b) / K + 1 / M).real / a

    def both(n):
        return term(n, 1, OFFSET.b1) + term(n, 1.2, OFFSET.b2)

    total = mpmath.fsum(both(n) for n in range(200)) + mpmath.sumem(both, [200, mpmath.inf])
    expected = 1 / (np.log(8 * np.sqrt(1.2) / (np.pi * OFFSET.g)) + np.pi / 2 * float(total))
    factor = probe.gap_factor(OFFSET, alpha, frequency=frequency, lower_width=2.4)
    assert factor == pytest.approx(expected, rel=1e-8)


def test_resistance_tends_to_the_dipole_limit_as_the_square_of_the_radius():
    dipole = probe.dipole_resistance(CELL, length=0.85, frequency=1e6)
    assert dipole == pytest.approx(ETA * probe_sums.resistance(CELL, 0.85, 0, wavenumber(1e6), 1))
    terms = probe.report_terms(CELL, length=0.85, radius=[1e-2, 1e-3], frequency=1e6)
    thick, thin = terms.resistance / dipole - 1
    assert abs(thin) < 1e-6
    assert thick / thin == pytest.approx(100, rel=1e-3)


def test_a_closing_gap_leaves_collins_waveguide_probe():
    wave = {"length": 0.5, "radius": 1e-3, "frequency": 1e8}
    collin = probe.collin_impedance(CELL, **wave)
    gaps = np.array([1e-4, 1e-8, 1e-12])
    with pytest.warns(ValidityWarning, match="not low"):
        impedances = [
            probe.input_impedance(Cell(width=2, height=2, septum_width=2 - 2 * gap), **wave)
            for gap in gaps
        ]
    # The gaps' share falls only as 1/ln g, so extrapolate in that.
    limit = np.polyfit(1 / np.log(gaps), impedances, 2)[-1]
    assert limit.real == pytest.approx(collin.real, rel=1e-3)
    assert limit.imag == pytest.approx(collin.imag, rel=3e-3)


@pytest.mark.parametrize("gap", [0.2, 0.002])
@pytest.mark.parametrize(("mend_sign", "sign"), [(True, -1), (False, 1)])
def test_te10_poles_cancel_between_unequal_chambers_with_the_mended_sign(gap, mend_sign, sign):
    cell = Cell(width=2, height=2, septum_width=2 - 2 * gap)
    chamber, gaps = probe.te10_resistances(
        cell, length=0.5, radius=1e-3, frequency=1e8, mend_sign=mend_sign, lower_width=2.2
    )
    bessel_factors = special.j0(np.pi * gap / 2) ** 2 * special.j0(1e-3 * wavenumber(1e8))
    assert gaps == pytest.approx(sign * chamber * bessel_factors, rel=1e-8)


def test_28_follows_from_8_as_printed_and_passes_its_pole_on_the_other_side_from_17():
    cell, a2, d, k = Cell(width=2, height=2, septum_width=1.996), 1.1, 0.5, wavenumber(1e8)
    beta = np.sqrt(k**2 - np.pi**2 / 4)

    def half_residues(pole):
        """Re Z2 by (15) as printed, from small half circles under +pole and over -pole."""
        turn = np.exp(1j * np.pi * (1 + (np.arange(64) + 0.5) / 64))
        alpha = pole + 1e-7 * turn
        factors = [probe_sums.factor(cell, each, k, 1, a2) for each in alpha]
        M = probe_sums.odd(20)[:, None] * np.pi / 2
        K = np.sqrt(k**2 - alpha**2 - M**2)
        h = M * np.sin(M) * special.j0(M * cell.g) / (K * np.sin(K))
        h *= (np.cos(k * d) - np.cos(K * d)) / (M**2 + alpha**2)
        integrand = factors * h.sum(axis=0) ** 2 / (k**2 - alpha**2)
        integral = 2 * np.mean(integrand * 1e-7j * np.pi * turn)
        return (-1j * ETA * k**3 / (4 * np.sin(k * d) ** 2) * integral).real

    by_28 = -ETA / (2 * k * beta) * np.tan(k * d / 2) ** 2
    by_17 = ETA * probe_sums.resistance(cell, d, 1e-6, k, 1, a2)
    assert by_17 > 0
    assert half_residues(beta) == pytest.approx(by_28, rel=1e-3)
    assert half_residues(k) == pytest.approx(-by_17, rel=1e-3)


def test_te10_survives_between_equal_chambers():
    # The septum does not disturb TE10, so the probe sees a waveguide as tall as the whole cell.
    cell = Cell(width=2, height=2, septum_width=1.998, septum_offset=0.2)
    chamber, gaps = probe.te10_resistances(
        cell, length=0.5, radius=1e-4, frequency=1e8, mend_sign=True
    )
    assert chamber + gaps == pytest.approx(chamber * cell.b1 / cell.height, rel=1e-5)


def test_reactance_goes_as_one_over_frequency_not_its_square():
    low, high = probe.report_terms(CELL, length=0.5, radius=1e-3, frequency=[1e4, 1e5]).reactance
    assert low / high == pytest.approx(10, rel=1e-5)


def test_an_array_of_lengths_gives_one_run_of_the_program_for_each():
    cell = Cell(width=1.5, height=1.2, septum_width=1.275, septum_offset=0.1)
    # These differ in their numbers of modes, their upper limits and their halvings of the step.
    lengths, wire = np.array([[0.03, 0.49], [0.25, 0.4]]), {"radius": 2e-3, "frequency": 5e6}
    together = probe.program_terms(cell, length=lengths, **wire)
    for at, length in np.ndenumerate(lengths):
        alone = probe.program_terms(cell, length=length, **wire)
        assert [term[at] for term in together[1:]] == pytest.approx(alone[1:], rel=1e-12)
