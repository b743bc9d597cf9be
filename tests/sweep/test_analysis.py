"""Match, impedance and resonances of sweeps whose cause is known."""

import numpy as np
import pytest
import skrf
from scipy.constants import c

from tcell import Cell, ValidityWarning, modes, sweep

CELL = Cell(width=0.5, height=0.3, septum_width=0.3605)
LENGTHS = {"centre_length": 0.5, "taper_length": 0.25}
FREQUENCY = np.linspace(1e6, 600e6, 2001)


def echo(frequency, sections, load=50.0):
    """S11 of (impedance, length) sections of air line, by the impedance transformation."""
    z = load
    for z0, length in reversed(sections):
        t = 1j * np.tan(2 * np.pi * frequency * length / c)
        z = z0 * (z + z0 * t) / (z0 + z * t)
    return (z - 50) / (z + 50)


def noise(seed, size):
    return np.random.default_rng(seed).normal(size=(size, 2)) @ [1, 1j]


def test_losses_and_vswr_against_scikit_rf():
    s = 0.2 * noise(0, 50)
    network = skrf.Network(f=np.arange(1, 51), f_unit="MHz", s=s)
    assert sweep.vswr(s) == pytest.approx(network.s_vswr.ravel())
    assert sweep.return_loss(s) == pytest.approx(-network.s_db.ravel())
    assert sweep.insertion_loss(s) == pytest.approx(-network.s_db.ravel())


def test_perfect_match_and_readings_over_one():
    assert list(sweep.vswr([0, 0.5, 1, 1.01])) == [1, 3, np.inf, np.inf]
    assert sweep.return_loss([0, 1.01]) == pytest.approx([np.inf, -0.0864], abs=1e-4)


@pytest.mark.parametrize(
    "frequency",
    [np.linspace(0, 3e9, 601), np.linspace(7e6, 3e9, 401), np.geomspace(1e5, 3e9, 3001)],
    ids=["from zero", "off the harmonics", "logarithmic"],
)
def test_profile_recovers_a_stepped_line(frequency):
    s11 = echo(frequency, [(50, 0.3), (53, 0.4), (47, 0.4)])
    found = sweep.impedance_profile(frequency, s11, [-0.2, 0.15, 0.5, 0.9, 1.3])
    assert found == pytest.approx([50, 50, 53, 47, 50], abs=0.03)


def test_profile_against_scikit_rf():
    frequency = np.linspace(0, 2e9, 501)
    s11 = echo(frequency, [(50, 0.2), (60, 0.3)], load=40)
    network = skrf.Network(f=frequency, f_unit="Hz", s=s11)
    time, step = network.step_response(window=("kaiser", 6), pad=15000)
    near = np.abs(time) < 6e-9
    found = sweep.impedance_profile(frequency, s11, time[near] * c / 2)
    assert found == pytest.approx(50 * (1 + step[near]) / (1 - step[near]), abs=0.02)


def test_a_step_is_blurred_over_half_the_shortest_wavelength():
    distance = np.linspace(0.5, 1.5, 1001)
    found = sweep.impedance_profile(FREQUENCY, echo(FREQUENCY, [(50, 1.0)], 51), distance)
    start, middle, end = (distance[np.argmax(found > level)] for level in (50.1, 50.5, 50.9))
    assert middle == pytest.approx(1, abs=0.003)
    assert end - start == pytest.approx(c / (2 * FREQUENCY[-1]), rel=0.05)


def test_open_and_shorted_ends_and_another_reference():
    delay = 1.01 * np.exp(-4j * np.pi * FREQUENCY / c)
    assert sweep.impedance_profile(FREQUENCY, delay, [0, 2], 75) == pytest.approx(
        [75, np.inf], 1e-3
    )
    assert sweep.impedance_profile(FREQUENCY, -delay, 2) == 0


def test_a_sweep_that_starts_too_high_is_warned_of():
    frequency = np.linspace(100e6, 500e6, 101)
    with pytest.warns(ValidityWarning, match="Start below 19 MHz"):
        sweep.impedance_profile(frequency, echo(frequency, [(52, 1)]), 1.0)


@pytest.mark.parametrize("used", [(0, 1), (0,), (1,)], ids=["both", "S11", "S21"])
def test_resonances_are_found_and_named(used):
    s = modes.simulated_sweep(CELL, FREQUENCY, **LENGTHS, quality=200, stray_coupling=0.3)
    given = [s[i] + 1e-3 * noise(i, FREQUENCY.size) if i in used else None for i in (0, 1)]
    dips = sweep.find_resonances(FREQUENCY, *given)
    predicted = modes.resonances(CELL, **LENGTHS, below=600e6)
    expected = [resonance for resonance in predicted if resonance.frequency < 600e6]
    assert [dip.candidates(predicted)[0] for dip in dips] == expected
    assert [d.frequency for d in dips] == pytest.approx([r.frequency for r in expected], rel=2e-3)


def test_depth_and_width_of_a_tuned_circuit():
    frequency = np.linspace(50e6, 150e6, 200_001)
    series = 0.02 / (1 + 100j * (frequency / 1e8 - 1e8 / frequency))
    (dip,) = sweep.find_resonances(frequency, transmission=1 / (1 + series))
    assert dip.frequency == pytest.approx(1e8, rel=1e-4)
    assert dip.depth == pytest.approx(20 * np.log10(1.02), rel=1e-3)
    assert dip.width == pytest.approx(1e8 / 100 * np.sqrt(1.02), rel=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_mismatch_ripple_and_noise_are_not_resonances(seed):
    s11 = echo(FREQUENCY, [(70, 1.0)])
    s21 = np.sqrt(1 - np.abs(s11) ** 2) + 10 ** (-1 - seed / 3) * noise(seed, FREQUENCY.size)
    for given in ((s11, s21), (s11, None), (None, s21)):
        assert sweep.find_resonances(FREQUENCY, *given) == []


def test_a_dip_outside_every_band_has_no_name():
    predicted = modes.resonances(CELL, **LENGTHS, below=600e6)
    assert sweep.Dip(200e6, 1.0, 1e6).candidates(predicted) == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sweep.vswr(complex(np.nan, 0)), "reflection must be finite"),
        (lambda: sweep.return_loss(None), "reflection must be"),
        (lambda: sweep.find_resonances(FREQUENCY), "both are None"),
        (lambda: sweep.find_resonances([1], [0]), "two points or more"),
        (lambda: sweep.find_resonances(FREQUENCY[::-1], 0 * FREQUENCY), "rising"),
        (lambda: sweep.find_resonances(FREQUENCY, [0.1]), "one value for each"),
        (lambda: sweep.impedance_profile(FREQUENCY, 0 * FREQUENCY, 1), "needs its phase"),
        (lambda: sweep.impedance_profile(FREQUENCY, 0j * FREQUENCY, 1e6), "distance must be"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
