"""Prony's method and the least-squares fit of a standing wave."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import least_squares

from tcell import ValidityWarning
from tcell.charge import fit_standing_wave, prony

Z = np.arange(3, 51) / 100
GAMMA, AMPLITUDES = 0.05 + 6.3j, (0.6 - 0.2j, 0.3 + 0.5j)
FITS = [fit_standing_wave, prony]


def wave(z, gamma=GAMMA, amplitudes=AMPLITUDES):
    return amplitudes[0] * np.exp(gamma * z) + amplitudes[1] * np.exp(-gamma * z)


def noise(generator, size, rms=0.02):
    return rms * (generator.normal(size=size) + 1j * generator.normal(size=size)) / np.sqrt(2)


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("gamma", [GAMMA, 6.3j, 20 + 9j, 1 + 290j, 0.5j])
@pytest.mark.parametrize("amplitudes", [AMPLITUDES, (0, 1e-200), (1, 1)])
def test_clean_data_is_fitted_exactly(fit, gamma, amplitudes):
    fitted = fit(Z, wave(Z, gamma, amplitudes))
    assert fitted.gamma == approx(gamma, rel=1e-9)
    assert fitted.amplitudes == approx(amplitudes, abs=1e-8 * abs(amplitudes[1]))
    assert fitted(0) == approx(sum(amplitudes), rel=1e-8, abs=0)


@pytest.mark.parametrize("stride", [1, 5, 16, 23])
def test_every_stride_is_exact(stride):
    assert prony(Z, wave(Z), stride=stride).gamma == approx(GAMMA, rel=1e-10)


def test_random_uneven_and_gapped_scans_are_fitted_exactly():
    generator = np.random.default_rng(0)
    for trial in range(100):
        size = generator.integers(6, 60)
        gapped = generator.choice(int(1.4 * size), size, replace=False) / 100
        z = gapped if trial % 2 else generator.uniform(0, size / 100, size)
        gamma = generator.uniform(0, 2) / np.ptp(z) + 1j * generator.uniform(1 / np.ptp(z), 120)
        readings = wave(z, gamma, noise(generator, 2))
        assert fit_standing_wave(z, readings).gamma == approx(gamma, rel=1e-9)


def test_long_dense_scan_with_repeats_far_from_the_origin():
    z = np.repeat(np.linspace(100, 110, 5000), 2)
    readings = wave(z - 105) + noise(np.random.default_rng(1), z.size)
    assert fit_standing_wave(z, readings).gamma == approx(GAMMA, abs=1e-3)


def test_noisy_fit_is_the_least_squares_minimum():
    readings = wave(Z) + noise(np.random.default_rng(2), Z.size, 0.1)

    def residuals(parts):
        gamma, *amplitudes = parts.view(complex)
        return (wave(Z, gamma, amplitudes) - readings).view(float)

    start = np.array([GAMMA, *AMPLITUDES]).view(float)
    best = least_squares(residuals, start, xtol=1e-14, ftol=1e-14).x.view(complex)
    fitted = fit_standing_wave(Z, readings)
    assert [fitted.gamma, *fitted.amplitudes] == approx(best, abs=1e-5)
    assert fitted.noise < prony(Z, readings).noise


def test_stated_uncertainty_is_the_scatter_of_the_extrapolated_value():
    generator = np.random.default_rng(3)
    fits = [fit_standing_wave(Z, wave(Z) + noise(generator, Z.size)) for _ in range(300)]
    z = np.array([-0.1, 0, 0.25])
    scatter = np.sqrt(np.mean([abs(fit(z) - wave(z)) ** 2 for fit in fits], axis=0))
    assert np.mean([fit.uncertainty(z) for fit in fits], axis=0) == approx(scatter, rel=0.08)
    assert np.mean([fit.noise for fit in fits]) == approx(0.02, rel=0.02)


def test_long_stride_beats_neighbouring_points():
    generator = np.random.default_rng(4)
    scans = [wave(Z) + noise(generator, Z.size, 0.005) for _ in range(20)]
    near, far = ([abs(prony(Z, f, stride=m).gamma - GAMMA) for f in scans] for m in (1, 16))
    assert np.mean(near) > 10 * np.mean(far)


def test_a_travelling_wave_needs_the_conjugate_transpose():
    """Over half a wavelength of a travelling wave, FᵀF sums to nothing."""
    z = np.arange(150) / 100
    readings = np.exp(-2j * np.pi * z) + noise(np.random.default_rng(5), z.size)
    middle, ends = readings[10:60], readings[:50] + readings[20:70]
    printed = np.arccosh(middle @ ends / (middle @ middle) / 2) / 0.1
    assert abs(printed - 2j * np.pi) > 1
    assert prony(z[:70], readings[:70], stride=10).gamma == approx(2j * np.pi, abs=0.03)


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize(
    ("z", "readings", "message"),
    [
        (Z[:3], wave(Z[:3]), "at least 4 different positions, but it has 3"),
        ([0, 0, 1, 1], [1, 1, 2, 2], "at least 4 different positions, but it has 2"),
        ([], [], "at least 4"),
        (Z, wave(Z[1:]), "two rows of equal length"),
        (Z, np.where(Z == 0.1, np.nan, 1), "z = 0.1 m is nan"),
        (Z, ["a"] * Z.size, "readings must be numbers"),
        (Z, 0 * Z, "all zero"),
        (Z, 1 + 0 * Z, "must show a wave"),
        (Z, 1 + Z, "must show a wave"),
        (np.arange(9) / 2, wave(np.arange(9) / 2, 2j * np.pi), "alias"),
        (np.arange(9.0), wave(np.arange(9.0), 2j * np.pi), "alias"),
        (np.zeros(100_001), np.zeros(100_001), "at most 100,000"),
    ],
)
def test_hopeless_scans_are_refused(fit, z, readings, message):
    with pytest.raises(ValueError, match=message):
        fit(z, readings)


@pytest.mark.parametrize("fit", FITS)
def test_frequency_exposes_coarse_steps_and_wrong_units(fit):
    z = 0.7 * np.arange(10)
    with pytest.raises(ValueError, match=r"half a wavelength, 0\.4997 m.*spacing is 0\.7 m"):
        fit(z, wave(z), frequency=300e6)
    with pytest.warns(ValidityWarning, match="unit of the positions"):
        fit(Z / 10, wave(Z), frequency=300e6)


def test_readings_that_two_waves_cannot_explain_warn():
    with pytest.warns(ValidityWarning, match="no standing wave"):
        fit_standing_wave(Z, wave(Z) + 0.6 * np.exp(100j * Z))


def test_prony_refuses_gaps_and_strides_that_do_not_fit():
    with pytest.raises(ValueError, match="evenly spaced"):
        prony(np.delete(Z, 7), np.delete(wave(Z), 7))
    with pytest.raises(ValueError, match="stride must be a whole number from 1 to 23"):
        prony(Z, wave(Z), stride=24)
    with pytest.raises(ValueError, match="stride must span less than half a wavelength"):
        prony(Z, wave(Z, 30j), stride=16)
