"""The simulated experiment, its analysis by (2.12), and the example scan."""

import numpy as np
import pytest
from pytest import approx
from scipy.constants import c, inch

from tcell import charge, files

COAX = charge.SteppedCoax(radius_1=5 / 16 * inch, radius_2=inch / 8)
HEIGHT = 0.1 * inch
CONDITIONS = ["maximum", "medium", "minimum"]
EXAMPLE = "charge_probe_scan_simulated.csv"


def truth():
    return charge.calibration_factor(
        height=HEIGHT, radius_1=COAX.radius_1, radius_2=COAX.radius_2, host="cylinder"
    )


def scan(condition="maximum", **options):
    return charge.simulate_scan(COAX, **{"height": HEIGHT, "condition": condition} | options)


def factors(condition, **options):
    return charge.simulate_factors(COAX, height=HEIGHT, condition=condition, **options)


def example_text():
    """What the example scan in data/ holds."""
    rows = [
        f"{100 * z:.0f},{20 * np.log10(abs(value)):.3f},{np.angle(value, deg=True):.2f}"
        for z, value in zip(*scan(), strict=True)
    ]
    title = (
        "# Simulated scan - not a measurement. a1 = 5/16 in; a2 = 1/8 in; b = 1/2 in; "
        "probe height 0.10 in; 300 MHz; maximum charge; noise 1%; seed 0; step at position 0"
    )
    return "\n".join([title, "position (cm),magnitude (dB),phase (deg)", *rows, ""])


def test_example_scan_is_the_seeded_experiment():
    assert files.data_path(EXAMPLE).read_text(encoding="utf-8") == example_text()


def test_example_scan_reads_back_and_says_that_it_is_simulated():
    read = files.read_scan(files.data_path(EXAMPLE))
    assert read.simulated
    result = charge.analyse_scan(COAX, read.position, read.readings, frequency=300e6)
    assert result.factor == approx(charge.analyse_scan(COAX, *scan()).factor, abs=1e-4)
    assert result.factor == approx(truth(), abs=2 * result.uncertainty)


@pytest.mark.parametrize("method", ["least squares", "prony"])
@pytest.mark.parametrize("condition", CONDITIONS)
def test_clean_scan_gives_back_the_factor(condition, method):
    result = charge.analyse_scan(COAX, *scan(condition, noise=0), method=method)
    assert result.factor == approx(truth(), abs=5e-5)
    assert result.wave_2.gamma == approx(2j * np.pi * 300e6 / c, abs=1e-3)
    assert result.used.sum() == 96


def test_ideal_probe_on_textbook_charges_gives_one():
    z = np.linspace(-0.5, 0.5, 40)
    a = np.where(z < 0, COAX.radius_1, COAX.radius_2)
    readings = np.cos(6 * z + 0.4) / (a * np.log(COAX.outer_radius / a))
    assert charge.analyse_scan(COAX, z, readings).factor == approx(1, abs=1e-10)


def test_points_near_the_step_bias_the_factor():
    assert charge.analyse_scan(COAX, *scan(noise=0), exclude=0).factor - truth() > 0.005


def test_noise_is_as_stated_and_follows_the_seed():
    clean = scan(noise=0)[1]
    assert abs(clean).max() == approx(1)
    errors = [scan(noise=0.03, seed=seed)[1] - clean for seed in range(20)]
    assert np.std(errors) == approx(0.03, rel=0.03)
    assert np.array_equal(scan(seed=1)[1], scan(seed=1)[1])


def test_first_trial_is_prony_on_the_scan():
    options = {"seed": 7, "position_error": 1e-3}
    single = charge.analyse_scan(COAX, *scan("medium", **options), method="prony")
    assert factors("medium", **options)[0] == approx(single.factor, rel=1e-9)


@pytest.mark.parametrize("condition", ["maximum", "minimum"])
def test_stated_uncertainty_is_the_scatter_of_the_factor(condition):
    results = [charge.analyse_scan(COAX, *scan(condition, seed=seed)) for seed in range(100)]
    pulls = [(result.factor - truth()) / result.uncertainty for result in results]
    assert np.std(pulls) == approx(1, abs=0.2)
    assert np.mean(pulls) == approx(0, abs=0.3)


@pytest.mark.parametrize("errors", [{}, {"noise": 0, "position_error": 1e-3}])
def test_maximum_charge_is_the_most_reliable(errors):
    at_maximum, between, at_minimum = (factors(name, **errors).std() for name in CONDITIONS)
    assert at_maximum < between < at_minimum / 3


def test_plain_transposes_serve_the_shorted_line_as_well_as_conjugate_ones():
    """(2.25) and (2.26) as printed, on the same scans as the package's conjugate forms."""

    def as_printed(z, readings, stride=16):
        f, g = readings[stride:-stride], readings[: -2 * stride] + readings[2 * stride :]
        gamma = np.arccosh(f @ g / (f @ f) / 2) / (stride * 0.01)
        waves = np.exp(np.outer(z, [gamma, -gamma]))
        return np.linalg.solve(waves.T @ waves, waves.T @ readings).sum()

    plain, conjugate = [], []
    for seed in range(200):
        z, readings = scan(seed=seed)
        first, second = (as_printed(z[side], readings[side]) for side in (z < -0.025, z > 0.025))
        plain.append(abs(first / second) / COAX.surface_charge_ratio)
        conjugate.append(factors("maximum", seed=seed, trials=1)[0])
    errors = np.sqrt(np.mean((np.array([plain, conjugate]) / truth() - 1) ** 2, axis=1))
    assert errors[0] == approx(errors[1], rel=0.02)
    assert f"{errors[0]:.1%}" == "0.6%"


def test_position_error_costs_the_slope_of_the_wave():
    short, d = charge.short_position("minimum"), 1e-6
    before, at, after = abs(COAX.voltage([-d, 0, d], short=short))
    expected = 5e-4 * np.hypot(at - before, after - at) / (d * at) * truth()
    found = factors("minimum", noise=0, position_error=5e-4, trials=2000).std()
    assert found == approx(expected, rel=0.05)


def test_null_at_the_step_is_refused():
    z = scan()[0]
    with pytest.raises(ValueError, match="null"):
        charge.analyse_scan(COAX, z, COAX.surface_charge(z, short=c / 300e6))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: scan(height=0.2 * inch), "less than the gap"),
        (lambda: scan(noise=-1), "noise must be zero or more"),
        (lambda: scan(position_error=0.1), "position_error must be at most"),
        (lambda: scan(seed=1.5), "seed must be a whole number"),
        (lambda: factors("medium", trials=10**7), "trials must be a whole number"),
        (lambda: charge.analyse_scan(COAX, *scan(), exclude=0.48), "before the step.*has 2"),
        (lambda: charge.analyse_scan(COAX, *scan(), method="eye"), "method must be one of"),
    ],
)
def test_impossible_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
