"""Resonances and the simulated sweep."""

from dataclasses import replace

import numpy as np
import pytest
import skrf
from scipy.constants import c
from scipy.signal import find_peaks

from tcell import Cell, line, modes

SQUARE = Cell(width=0.5, height=0.5, septum_width=0.4128)
MATCHED = replace(SQUARE, septum_width=line.septum_width(width=0.5, height=0.5))
LENGTHS = {"centre_length": 0.5, "taper_length": 0.25}


def test_flat_ends_give_the_resonances_of_a_cavity():
    found = modes.resonances(SQUARE, centre_length=0.8, taper_length=0, below=1e9)
    plain = [each for each in found if not each.mode.disturbed]
    assert {"TE101", "TE104", "TM120", "TM121"} <= {each.name for each in plain}
    for each in plain:
        cavity = c / 2 * np.linalg.norm([each.mode.m / 0.5, each.mode.n / 0.5, each.order / 0.8])
        assert [each.low, each.frequency, each.high] == pytest.approx([cavity] * 3)


def test_every_band_that_starts_below_the_limit_is_listed_in_order():
    found = modes.resonances(SQUARE, **LENGTHS, below=800e6)
    expected = {
        f"{mode.name}{p}": [np.hypot(mode.frequency, p * c / (2 * d)) for d in (1, 0.75, 0.5)]
        for mode in modes.cutoffs(SQUARE, below=800e6)
        for p in range(1, 9)
        if np.hypot(mode.frequency, p * c / 2) < 800e6
    }
    assert [each.name for each in found] == sorted(expected, key=lambda name: expected[name][1])
    for each in found:
        assert [each.low, each.frequency, each.high] == pytest.approx(expected[each.name])


def test_sweep_peaks_where_the_solver_puts_the_resonances():
    frequency = np.arange(100e6, 480e6, 1e4)
    s11, _ = modes.simulated_sweep(MATCHED, frequency, **LENGTHS, quality=5000)
    peaks, _ = find_peaks(abs(s11), height=0.1)
    expected = [each.frequency for each in modes.resonances(MATCHED, **LENGTHS, below=480e6)]
    assert frequency[peaks] == pytest.approx([f for f in expected if f < 480e6], abs=2e4)


def test_a_lone_resonance_has_the_stated_height_and_width():
    centre = modes.resonant_frequency(modes.find(MATCHED, "TE11").frequency, 0.75)
    # The loaded Q is the unloaded one over 1 + coupling.
    frequency = centre * np.array([1, 1 + 3 / (2 * 1000)])
    options = {"quality": 1000, "coupling": 2, "stray_coupling": 0}
    peak, shoulder = abs(modes.simulated_sweep(MATCHED, frequency, **LENGTHS, **options)[0])
    assert (1 + peak) / (1 - peak) == pytest.approx(5, rel=1e-4)
    assert (shoulder / peak) ** 2 == pytest.approx(0.5, rel=2e-3)


def test_without_resonances_the_sweep_is_a_plain_line():
    band = skrf.Frequency(10, 900, 30, "MHz")
    medium = skrf.media.DefinedGammaZ0(
        band, z0_port=50, z0=line.impedance(SQUARE), gamma=2j * np.pi * band.f / c
    )
    found = modes.simulated_sweep(SQUARE, band.f, **LENGTHS, coupling=0, stray_coupling=0)
    assert np.array(found) == pytest.approx(medium.line(1, "m").s[:, :, 0].T, abs=1e-7)


def test_sweep_is_passive():
    frequency = np.random.default_rng(4).uniform(1e6, 1.5e9, (50, 40))
    s11, s21 = modes.simulated_sweep(replace(SQUARE, septum_offset=0.1), frequency, **LENGTHS)
    assert s11.shape == frequency.shape
    assert np.maximum(abs(s11 + s21), abs(s11 - s21)).max() <= 1 + 1e-12


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"centre_length": 0}, "centre_length must be greater than zero"),
        ({"taper_length": -1}, "taper_length must be zero or more"),
        ({"centre_length": 1e6}, "20,000 resonances at most"),
        ({"quality": 0}, "quality must be greater than zero"),
        ({"coupling": -1}, "coupling must be zero or more"),
        ({"frequency": [1e6, np.inf]}, "frequency must be finite"),
        ({"frequency": [1e6, 1e12]}, "frequency must be under"),
    ],
)
def test_bad_sweeps_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        modes.simulated_sweep(SQUARE, **{"frequency": 5e8} | LENGTHS | change)


def test_order_must_be_whole():
    with pytest.raises(ValueError, match="order must be a whole number"):
        modes.resonant_frequency(1e8, 1, 1.5)
