"""Limit lines, and the tables that carry a correction and a limit into an analyser."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.constants import c

from tcell import emission, files
from tests.emission.bench import ETA, trace

BOUGHT = emission.BoughtCell(septum_height=0.1)


def own_table(megahertz, levels, distance=None):
    field = 1e-6 * 10 ** (np.array(levels) / 20)
    frequency = 1e6 * np.array(megahertz, float)
    return SimpleNamespace(frequency=frequency, field=field, distance=distance, detector=None)


@pytest.mark.parametrize(
    ("name", "distance", "low"),
    [("CISPR 32 A", 10, 40), ("CISPR 32 A", 3, 50), ("CISPR 32 B", 10, 30), ("CISPR 32 B", 3, 40)],
)
def test_cispr_32_with_the_lower_value_at_its_step(name, distance, low):
    field = emission.limit(name, [30e6, 230e6, 230.001e6, 1e9], distance=distance)
    assert 20 * np.log10(field / 1e-6) == pytest.approx([low, low, low + 7, low + 7], abs=1e-9)


@pytest.mark.parametrize(
    ("name", "distance", "microvolts"),
    [("FCC A", 10, [90, 150, 210, 300]), ("FCC B", 3, [100, 150, 200, 500])],
)
def test_fcc_with_the_lower_value_at_its_steps(name, distance, microvolts):
    for megahertz in ([88, 216, 960, 1000], [30, 88.001, 216.001, 960.001]):
        field = emission.limit(name, 1e6 * np.array(megahertz), distance)
        assert 1e6 * field == pytest.approx(microvolts, rel=1e-12)


def test_another_distance_scales_the_nearest_table_and_says_so():
    assert 1e6 * emission.limit("FCC A", 50e6) == pytest.approx(300)
    assert 1e6 * emission.limit("CISPR 32 B", 50e6, 1) == pytest.approx(300)
    assert 1e6 * emission.limit("CISPR 32 A", 50e6, 30) == pytest.approx(100 / 3)
    assert "scaled from 10 m to 3 m" in emission.limit_line("FCC A").note
    assert "scaled" not in emission.limit_line("FCC B").note
    assert "second hand" in emission.limit_line("CISPR 32 B").note


def test_an_own_limit_slopes_in_log_frequency_and_steps_both_ways():
    table = own_table([10, 1000, 1000, 2000, 2000, 3000], [60, 40, 50, 50, 30, 30], distance=10)
    field = emission.limit_line(table, 1)(1e6 * np.array([100, 1000, 1500, 2000, 3000]))
    assert emission.decibels(field, "dBµV/m") == pytest.approx([70, 60, 70, 50, 50])
    assert "taken to hold at 5 m" in emission.limit_line(own_table([1, 2], [3, 4]), 5).note


def test_the_correction_is_wilsons_antenna_factor():
    """20 log(η h / Z0 λ r), as Petteri Aimonen's cell uses it: −21.5 dB at 100 MHz."""
    frequency = np.array([30e6, 100e6, 900e6])
    expected = 20 * np.log10(ETA * 0.1 * frequency / (50 * c * 3))
    assert emission.correction(BOUGHT, frequency) == pytest.approx(expected, abs=1e-9)
    assert emission.correction(BOUGHT, 100e6, loss=-20) == pytest.approx(-41.5, abs=0.05)


def test_a_trace_at_the_tables_limit_has_no_margin():
    table = emission.analyser_table(BOUGHT, 1e6, 2e9, "FCC B", loss=2.5)
    assert table.frequency[[0, -1]] == pytest.approx([30e6, 1e9])
    assert np.diff(table.frequency).min() == 1
    at_limit = trace(table.frequency, [])
    at_limit.voltage = emission.from_decibels(table.limit, "dBµV")
    found = emission.assess(BOUGHT, emission.combine([at_limit]), "FCC B", loss=2.5)
    assert found.field / emission.limit("FCC B", table.frequency) == pytest.approx(1, abs=1e-9)
    between = np.geomspace(30e6, 1e9, 5000)
    joined = np.interp(between, table.frequency, table.limit + table.correction)
    assert joined == pytest.approx(emission.decibels(emission.limit("FCC B", between), "dBµV/m"))


def test_the_even_table_never_rises_over_the_limit():
    table = emission.analyser_table(BOUGHT, 30e6, 1e9, "FCC B", evenly=True)
    between = np.linspace(30e6, 1e9, 20_000)
    joined = np.interp(between, table.frequency, table.limit + table.correction)
    room = emission.decibels(emission.limit("FCC B", between), "dBµV/m") - joined
    assert room.min() > -1e-9
    assert np.mean(room < 1e-9) > 0.98


def test_a_tinysa_can_read_the_file(tmp_path):
    table = emission.analyser_table(BOUGHT, 30e6, 300e6, evenly=True)
    path = tmp_path / "limit.csv"
    files.write_levels(path, table.frequency, table.limit)
    *rows, end = path.read_bytes().split(b"\r\n")
    hertz, levels = zip(*(row.split(b",") for row in rows), strict=True)
    assert (len(rows), end) == (290, b"")
    assert [int(f) for f in hertz] == pytest.approx(np.linspace(30e6, 300e6, 290), abs=0.5)
    assert [float(level) for level in levels] == pytest.approx(table.limit, abs=0.005)
    with pytest.raises(ValueError, match="is not replaced"):
        files.write_levels(path, [1], [1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: emission.limit("CISPR 22", 1e8), "name must be one of .*FCC B"),
        (lambda: emission.limit("FCC B", [1e8, 2e9]), "from 30 to 1000 MHz"),
        (lambda: emission.limit("FCC B", 1e8, 0), "distance must be greater"),
        (lambda: emission.limit_line(own_table([2, 1], [3, 4])), "rising"),
        (lambda: emission.limit_line(own_table([1], [3])), "two frequencies or more"),
        (lambda: emission.analyser_table(BOUGHT, 1e6, 2e7), "where CISPR 32 B begins"),
        (lambda: emission.analyser_table(BOUGHT, 2e8, 1e8), "above the start"),
        (lambda: files.write_levels("unwritten.csv", [1, 2], [1]), "same length"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
