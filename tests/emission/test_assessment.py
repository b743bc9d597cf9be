"""From traces to margins: a known source comes back, and no line is lost or hidden."""

from types import SimpleNamespace

import numpy as np
import pytest

from tcell import Cell, OpenCell, emission, files, line
from tests.emission import bench
from tests.emission.bench import trace

CELL = Cell(width=0.5, height=0.3, septum_width=0.3736)
BOUGHT = emission.BoughtCell(septum_height=0.15)
GRID = np.linspace(30e6, 250e6, 2201)


def volts_at(margin, frequency):
    """The reading of each of three equal traces that leaves this margin in BOUGHT."""
    factor = 10 ** (emission.correction(BOUGHT, frequency, device_height=0.8) / 20)
    return emission.limit("CISPR 32 B", frequency) * 10 ** (-margin / 20) / factor / np.sqrt(3)


def assessed(device, ambient=None, grid=GRID, **options):
    """`device` and `ambient` are {Hz: margin in dB}."""
    own, other = ([(f, volts_at(m, f)) for f, m in (d or {}).items()] for d in (device, ambient))
    traces = [trace(grid, own + other, seed) for seed in range(3)]
    empty = None if ambient is None else trace(grid, other, 9)
    return emission.assess(BOUGHT, emission.combine(traces, ambient=empty), **options)


def origins(found):
    return {round(each.frequency / 1e6, 1): each.origin for each in found.lines}


@pytest.mark.parametrize(
    ("cell", "place"),
    [
        (Cell(width=0.4, height=0.24, septum_width=0.295, septum_thickness=0.001), {}),
        (Cell(width=0.45, height=0.3, septum_width=0.29, septum_offset=0.07), {"chamber": "lower"}),
        (OpenCell(plate_width=0.35, septum_width=0.3, upper_height=0.1, lower_height=0.1), {}),
        (emission.BoughtCell(septum_height=0.05), {"top": 400e6}),
        (emission.BoughtCell(field_factor=90.0), {"top": 400e6}),
    ],
    ids=["closed", "lower chamber", "open", "septum height", "field factor"],
)
def test_closed_loop_from_files_to_margins(cell, place, tmp_path):
    if isinstance(cell, emission.BoughtCell):
        ohms, per_volt = 50, 1 / 0.05 if cell.septum_height else 90 / np.sqrt(50)
    else:
        y = -0.04 if "chamber" in place else 0.05 if isinstance(cell, OpenCell) else 0.06025
        ohms, per_volt = line.impedance(cell), abs(line.field(cell, 0, y)[1])
    paths = {k: v.split(";") for k, v in bench.write_files(tmp_path, per_volt, ohms).items()}
    losses = [files.read_loss(path) for path in paths.pop("loss_file")]
    *traces, empty = ([files.read_trace(path) for path in each] for each in paths.values())
    found = emission.assess(cell, emission.combine(traces, ambient=empty), loss=losses, **place)

    def nearest(frequency):
        (near,) = (each for each in found.lines if abs(each.frequency / frequency - 1) < 2e-3)
        return near

    assert len(found.lines) == len(bench.SOURCE | bench.STATIONS)
    for frequency in bench.SOURCE:
        known, seen = 20 * np.log10(bench.known_field(frequency) / 1e-6), nearest(frequency)
        assert 20 * np.log10(seen.device_field / 1e-6) == pytest.approx(known, abs=0.03)
        if frequency in bench.STATIONS:
            assert seen.origin == "device and ambient"
            assert seen.margin < 40 - known
        else:
            assert seen.origin == "device"
            assert seen.margin == pytest.approx((40 if frequency < 230e6 else 47) - known, abs=0.03)
    assert [nearest(f).origin for f in (89.3e6, 104.7e6)] == ["ambient", "ambient"]
    assert found.verdict == "over"
    assert found.chamber == (None if "top" in place else place.get("chamber", "upper"))
    assert nearest(480.3e6).overmoded
    assert "480" not in found.headline


@pytest.mark.parametrize("seed", range(20))
def test_no_peak_is_lost_between_grids(seed):
    rng = np.random.default_rng(seed)
    lines = [(f, 1e-3) for f in np.linspace(40e6, 240e6, 9) + rng.uniform(-3e6, 3e6, 9)]

    def anyhow():
        spaced = rng.choice([np.linspace, np.geomspace])
        seam, counts = rng.uniform(60e6, 200e6), rng.integers(200, 3000, 2)
        spans = [(30e6, seam), (seam - rng.choice([0, 9e6]), 250e6)]
        return [trace(spaced(*span, n), lines, n) for span, n in zip(spans, counts, strict=True)]

    readings = emission.combine([anyhow() for _ in range(3)])
    assert np.all(np.diff(readings.frequency) > 0)
    total = np.linalg.norm(readings.voltages[0], axis=0)
    for frequency, volts in lines:
        near = np.abs(readings.frequency - frequency) < 1.5e6
        assert total[near].max() == pytest.approx(np.sqrt(3) * volts, rel=1e-4)
    assert len(emission.assess(BOUGHT, readings).lines) == len(lines)


def test_traces_on_one_grid_are_left_as_they_are():
    traces = [trace(GRID + shift, [], seed) for seed, shift in enumerate([0, 3, -2])]
    assert np.array_equal(emission.combine(traces).voltages[0], [t.voltage for t in traces])


def test_a_gap_between_bands_is_not_filled():
    bands = [
        trace(np.linspace(*span, 301), [(span[1], 1e-3)]) for span in ((3e7, 6e7), (2e8, 23e7))
    ]
    joined = SimpleNamespace(
        frequency=np.r_[bands[0].frequency, bands[1].frequency],
        voltage=np.r_[bands[0].voltage, bands[1].voltage],
    )
    for first in (bands, joined):
        found = emission.assess(BOUGHT, emission.combine([first]))
        assert "Nothing was measured between 60 and 200 MHz." in found.cautions
        readings = emission.combine([first, trace(GRID, []), trace(GRID, [])])
        assert not readings.voltages[0, 0, np.abs(readings.frequency - 130e6) < 69e6].any()


def test_a_line_that_only_one_trace_reaches_is_kept_as_a_lower_bound():
    short = trace(GRID[:1000], [])
    found = emission.assess(BOUGHT, emission.combine([short, trace(GRID, [(2e8, 2e-5)]), short]))
    assert origins(found) == {200: "device or ambient"}
    assert found.verdict == "undecided"
    assert any("Not every trace covers" in caution for caution in found.cautions)


def test_both_ports_give_the_power_of_a_source_that_beams_to_one():
    frequency, wire = 100e6, np.array([0, 1e-5, 0])
    k = 2 * np.pi * frequency / bench.c
    loop = np.array([0.8e-5j / k, 0, 0])
    turns = [{"electric": np.roll(wire, n), "magnetic": np.roll(loop, n)} for n in range(3)]
    watts = [line.port_powers(CELL, 0, 0.075, frequency=frequency, **turn) for turn in turns]
    one, other = (
        [trace(GRID, [(frequency, volts)], floor=1e-9) for volts in port]
        for port in np.sqrt(np.transpose(watts) * line.impedance(CELL))
    )
    known = bench.ETA * k * 1e-5 * np.hypot(1, 0.8) / (4 * np.pi * 3)
    alone, both = (
        emission.assess(CELL, emission.combine(one, second), device_height=None).lines[0].field
        for second in ((), other)
    )
    assert both / known == pytest.approx(1, abs=1e-6)
    assert abs(alone / known - 1) > 0.3


def test_ambient_lines_are_marked_and_kept_out_of_the_verdict():
    found = assessed({72e6: 5}, {98e6: 3}, stop=250e6)
    assert origins(found) == {98: "ambient", 72: "device"}
    assert found.verdict == "under"
    assert "at 72 MHz, 5.0 dB under" in found.headline


@pytest.mark.parametrize("below", [-10, 0, 2, 6, 20])
def test_a_line_under_an_ambient_one_is_never_cleared(below):
    found = assessed({98e6: -1}, {98e6: -1 - below})
    (only,) = found.lines
    assert found.verdict == ("over" if below == -10 else "undecided")
    assert only.origin == ("device and ambient" if below <= 2 else "ambient")
    assert only.margin < -1
    assert "98 MHz" in found.headline


def test_a_line_on_the_flank_of_an_ambient_one_is_listed():
    station = {98e6 + n * 1e5: -20 + 10 * abs(n) for n in range(-3, 4)}
    found = assessed({98.2e6: -9}, station)
    assert origins(found) == {98: "ambient", 98.2: "device and ambient"}
    assert found.verdict == "over"


def test_an_ambient_line_that_drifts_by_a_bin_is_still_ambient():
    traces = [trace(GRID, [(98.1e6, 1e-3)], seed) for seed in range(3)]
    readings = emission.combine(traces, ambient=trace(GRID, [(98e6, 1e-3)]))
    assert origins(emission.assess(BOUGHT, readings)) == {98.1: "ambient"}


@pytest.mark.parametrize("seed", range(10))
def test_stations_that_fade_and_drift_do_not_convict_the_device(seed):
    rng, grid = np.random.default_rng(seed), np.linspace(30e6, 250e6, 3668)
    centres = np.arange(88e6, 108e6, 1.3e6)
    strengths = volts_at(0, 98e6) * 10 ** rng.uniform(-1, 1, centres.size)

    def heard(number):
        fading, drift = rng.normal(size=(2, centres.size)) * [[0.7], [2e4]]
        shapes = np.exp(-(((grid[:, None] - centres - drift) / 2e5) ** 2))
        band = trace(grid, [], number)
        band.voltage = np.hypot(band.voltage, shapes @ (strengths * 10 ** (fading / 20)))
        return band

    found = emission.assess(BOUGHT, emission.combine([heard(n) for n in range(3)], (), heard(3)))
    assert found.verdict == "undecided"
    assert all(each.masked for each in found.lines if each.margin < 0)


def test_a_noisy_hump_is_a_few_lines_and_keeps_the_one_on_top_of_it():
    grid = np.linspace(30e6, 250e6, 5000)
    traces = [trace(grid, [(150e6, 3e-4)], seed) for seed in range(3)]
    for seed, band in enumerate(traces):
        hump = np.exp(-(((grid - 160e6) / 15e6) ** 2)) * np.random.default_rng(seed).rayleigh(
            size=5000
        )
        band.voltage = np.hypot(band.voltage, 3e-5 * hump)
    found = emission.assess(BOUGHT, emission.combine(traces, ambient=trace(grid, [])))
    assert found.lines[0].frequency == pytest.approx(150e6, abs=5e4)
    assert 2 <= len(found.lines) < 30


def test_broadband_emission_shows_against_the_empty_cell():
    traces = [trace(GRID, [], seed, floor=3e-4) for seed in range(3)]
    found = emission.assess(BOUGHT, emission.combine(traces, ambient=trace(GRID, [])))
    assert (found.verdict, found.lines[0].origin) == ("over", "device")


def test_a_noise_floor_over_the_limit_decides_nothing():
    found = assessed({}, {}, loss=45.0)
    assert [each.origin for each in found.lines] == ["noise floor"]
    assert found.verdict == "undecided"
    assert "noise floor puts the reading over" in found.headline


@pytest.mark.parametrize("seed", range(10))
def test_no_point_is_worse_than_the_worst_line(seed):
    rng = np.random.default_rng(seed)
    device, ambient = (
        dict(zip(rng.uniform(2.2e8, 2.4e8, 30), rng.uniform(-3, 30, 30), strict=True)) for _ in "da"
    )
    found = assessed(device, ambient, top=235e6)
    judged = found.frequency <= 235e6
    margins = 20 * np.log10(emission.limit("CISPR 32 B", found.frequency) / found.field)[judged]
    assert found.lines[0].margin == pytest.approx(margins.min())
    assert found.verdict != "under" or margins.min() >= 0


def test_the_overmoded_range_and_the_chosen_range_stay_out_of_the_headline():
    device = {72e6: 5, 216e6: -20}
    for options, verdict in (({"top": 200e6}, "undecided"), ({"stop": 200e6}, "under")):
        found = assessed(device, {}, **options)
        assert found.verdict == verdict
        assert "216" not in found.headline
        assert "from 30 to 200 MHz" in found.headline
    assert assessed({72e6: 5, 216e6: 3}, {}, top=200e6).verdict == "under"
    assert assessed(device, {}, top=200e6).lines[-1].overmoded
    assert assessed(device, {}, top=20e6).verdict == "undecided"
    assert "strongest line is 60.0 dBµV/m at 216 MHz" in assessed(device, {}, limit=None).headline


@pytest.mark.parametrize(
    ("detector", "words"),
    [(None, "name no detector"), ("peak", "the peak detector"), ("average", "may be lower")],
)
def test_a_reading_is_not_called_quasi_peak(detector, words):
    def cautions(detector):
        band = trace(GRID, [])
        band.detector = detector
        return " ".join(emission.assess(BOUGHT, emission.combine([band])).cautions)

    assert words in cautions(detector)
    assert "quasi-peak" not in cautions("quasi-peak")


def test_a_mismatched_cell_clears_only_what_its_mismatch_cannot_hide():
    """A short cell of any impedance gives its 50 Ω loads the voltage that a 50 Ω cell would."""
    readings = emission.combine([trace(GRID, [(40e6, volts_at(-3, 40e6))], n) for n in range(3)])
    high = emission.BoughtCell(septum_height=0.15, impedance=150)
    true, found = (emission.assess(cell, readings) for cell in (BOUGHT, high))
    assert (true.verdict, found.verdict) == ("over", "undecided")
    hidden = found.lines[0].margin - true.lines[0].margin
    assert f"mismatch can hide {hidden:.1f} dB" in found.headline
    assert any(f"up to {hidden:.1f} dB too low" in caution for caution in found.cautions)
    # The line is 3 dB over, and as a loop it would be 1.2 dB more.
    assert emission.assess(high, readings, loss=-4.5, stop=250e6).verdict == "under"


def test_a_loss_table_that_falls_short_is_named():
    short = SimpleNamespace(frequency=np.array([1e6, 1e8]), decibels=np.array([1.0, 2.0]))
    found = assessed({2e8: 10}, loss=[short, 3.0])
    assert found.lines[0].margin == pytest.approx(5, abs=0.02)
    assert any("covers only 1 to 100 MHz" in caution for caution in found.cautions)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: emission.combine([trace(GRID, [])] * 2), "one or three orientations"),
        (lambda: emission.combine(trace(GRID, [])), "no list"),
        (lambda: emission.combine([trace(GRID, [])] * 3, [trace(GRID, [])]), "other_port must"),
        (lambda: emission.combine([GRID]), "must be a files.Trace"),
        (lambda: emission.combine([trace(GRID[::-1], [])]), "rising"),
        (lambda: assessed({}, start=3e8), "run from 30 to 250 MHz"),
        (lambda: assessed({}, limit="VDE"), "limit must be one of"),
        (lambda: assessed({}, loss=np.nan), "loss must be finite"),
        (lambda: assessed({}, loss="3"), "loss must be a real number"),
        (lambda: assessed({}, chamber="lower"), "left out for a BoughtCell"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
