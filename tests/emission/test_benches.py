"""What the headline says, and the benches: a GTEM, a calibration and a limit at the port."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.constants import c

from tcell import Cell, emission, files, line
from tests.emission.bench import ETA, trace
from tests.emission.made_up_jobs import GTEM_SECTION
from tests.emission.test_assessment import BOUGHT, assessed, volts_at
from tests.references.sources_on_a_site import greatest_field

WHOLE = np.linspace(30e6, 1e9, 971)
PORT_LIMIT = files.Limit(
    frequency=1e6 * np.array([10, 100, 400, 3000.0]),
    field=1e-6 * 10 ** (np.array([60, 40, 30, 30]) / 20),
    unit="dBµV",
    simulated=True,
    at_port=True,
    gaps=((100e6, 400e6),),
)


def quiet(*bands):
    return emission.combine([[trace(band, [], seed) for band in bands] for seed in range(3)])


@pytest.mark.parametrize("points", [290, 450, 601, 751, 10_001])
@pytest.mark.parametrize(("limit", "step"), [("CISPR 32 B", 230e6), ("FCC B", 960e6)])
def test_a_line_on_a_step_is_held_to_the_lower_value(limit, step, points):
    factor = 10 ** (emission.correction(BOUGHT, step, device_height=0.8) / 20)
    volts = emission.limit(limit, step) * 10 ** (5 / 20) / factor / np.sqrt(3)
    readings = emission.combine([trace(np.linspace(30e6, 1e9, points), [(step, volts)])] * 3)
    found = emission.assess(BOUGHT, readings, limit)
    assert found.verdict == "undecided"
    assert -5.3 < found.lines[0].least_margin <= -5
    assert "narrower span" in found.headline


def test_free_space_cannot_clear_a_device_that_is_over_on_the_limits_site():
    found = assessed({216e6: -1}, {}, grid=WHOLE, device_height=None)
    assert (found.verdict, found.limit.site) == ("undecided", "ground plane")
    assert found.lines[0].margin > 3 and found.lines[0].least_margin == pytest.approx(-1, abs=0.05)
    assert "(set at 3 m over a ground plane) at 3 m in free space" in found.headline
    assert "estimate for that site" in found.headline
    table = emission.analyser_table(BOUGHT, 30e6, 1e9, device_height=None)
    assert any("site is 'ground plane'" in caution for caution in table.cautions)


def test_spectrum_that_was_not_measured_clears_nothing():
    ends = quiet(np.linspace(30e6, 40e6, 101), np.linspace(990e6, 1e9, 101))
    found = emission.assess(BOUGHT, ends)
    assert (found.verdict, found.bands) == ("undecided", ((30e6, 40e6), (990e6, 1e9)))
    assert "from 30 to 40 MHz and 990 to 1000 MHz" in found.headline
    assert "leave out 40 to 990 MHz" in found.headline
    assert emission.assess(BOUGHT, ends, stop=40e6).verdict == "under"
    assert emission.assess(BOUGHT, quiet(WHOLE[:500])).verdict == "undecided"
    assert emission.assess(BOUGHT, quiet(np.r_[WHOLE[:-50], 1e9])).verdict == "undecided"
    assert emission.assess(BOUGHT, quiet([30e6, 515e6, 1e9])).verdict == "undecided"
    assert emission.assess(BOUGHT, quiet(*np.array_split(WHOLE, 100))).verdict == "under"


def test_a_loop_is_allowed_for_and_the_parts_add_up():
    found = assessed({100e6: 1}, {}, grid=WHOLE, analyser_uncertainty=0.5)
    (only,), k = found.lines, 2 * np.pi * 100e6 / c
    loop = greatest_field("loop", 100e6, 3, 0.8) * np.sqrt(6 * np.pi / ETA) / k**2
    excess = 20 * np.log10(loop / emission.far_field(1, 100e6, 3, device_height=0.8))
    assert only.uncertainty["loop or wire"][1] == pytest.approx(excess, abs=0.02)
    assert only.uncertainty["analyser"] == (0.5, 0.5)
    lower, higher = np.sum(list(only.uncertainty.values()), axis=0)
    assert only.least_margin == pytest.approx(only.margin - higher)
    assert only.greatest_margin == pytest.approx(only.margin + lower)
    assert found.verdict == "undecided"
    assert "analyser's error" not in found.assumptions[-1]
    assert "analyser's error" in assessed({}).assumptions[-1]


@pytest.mark.parametrize(("detector", "verdict"), [("peak", "under"), ("average", "undecided")])
def test_a_detector_that_can_read_low_clears_nothing(detector, verdict):
    band = trace(WHOLE, [])
    band.detector = detector
    assert emission.assess(BOUGHT, emission.combine([band] * 3)).verdict == verdict


def test_a_75_ohm_analyser_reads_a_fifth_more_from_a_50_ohm_port():
    band = trace(WHOLE, [(1e8, 1.2e-3)])
    band.impedance = 75.0
    assert emission.combine([band]).voltages.max() == pytest.approx(1e-3, rel=1e-4)


@pytest.mark.parametrize("side", [1, -1])
def test_a_gtem_works_in_its_tall_chamber_up_to_its_rated_top(side):
    section = Cell(width=1.5, height=1.0, septum_width=0.97, septum_offset=0.25 * side)
    gtem, volts = emission.GtemCell(section), np.sqrt(line.impedance(section))
    assert emission.field_factor(gtem) == pytest.approx(
        abs(line.field(section, 0, -0.125 * side)[1]) * volts
    )
    found = emission.assess(gtem, quiet(WHOLE), loss=-20.0)
    assert (found.verdict, found.top, found.bands) == ("under", None, ((30e6, 1e9),))
    assert found.chamber == ("lower" if side > 0 else "upper")
    assert emission.assess(gtem, quiet(WHOLE), top=5e8).bands == ((30e6, 5e8),)
    assert not emission.immunity_plan(gtem, 10, 80e6, 1e9).overmoded.any()


def test_a_calibration_replaces_the_cells_own_factor_where_it_reaches():
    table = SimpleNamespace(frequency=np.array([50e6, 150e6]), field_factor=np.array([10, 40.0]))
    cell = emission.BoughtCell(septum_height=0.15, impedance=75)
    measured = emission.BoughtCell(field_factor=20.0)
    assert emission.correction(cell, 100e6, calibration=table) == pytest.approx(
        emission.correction(measured, 100e6)
    )
    readings = emission.combine([trace(WHOLE, [(100e6, volts_at(20, 100e6))])] * 3)
    found = emission.assess(cell, readings, calibration=table)
    assert found.lines[0].field == pytest.approx(emission.assess(measured, readings).lines[0].field)
    assert found.lines[0].uncertainty["mismatch"] == (0, 0)
    assert found.verdict == "undecided" and "calibration is unknown" in found.headline
    within = emission.assess(cell, readings, calibration=table, start=50e6, stop=150e6)
    assert within.verdict == "under"

    lossy = SimpleNamespace(frequency=WHOLE, reflection=None, transmission=np.full(WHOLE.size, 0.5))
    plan = emission.immunity_plan(cell, 10, 50e6, 200e6, step=1, sweep=lossy, calibration=table)
    assert plan.forward == pytest.approx([1, 0.25, 2 * 1.5**2 / 75])
    assert any("calibration covers only 50 to 150 MHz" in caution for caution in plan.cautions)


@pytest.mark.parametrize(
    ("megahertz", "level", "margin", "verdict"),
    [(31, 52, -3.83, "over"), (31, 45, 3.17, "under"), (250, 90, None, "under"),
     (2400, 29, -1, "over"), (2400, 27, 1, "under")],
)  # fmt: skip
def test_a_limit_at_the_port_takes_only_the_loss(megahertz, level, margin, verdict):
    lines = [(1e6 * megahertz, 1e-6 * 10 ** (level / 20))]
    band = trace(np.arange(10, 3001) * 1e6, lines, floor=1e-7)
    for traces in ([band], [band] * 3):
        found = emission.assess(BOUGHT, emission.combine(traces), PORT_LIMIT, loss=2.0, distance=10)
        assert found.verdict == verdict
        (seen,) = (each for each in found.lines if each.frequency == 1e6 * megahertz)
        assert seen.margin == pytest.approx(margin, abs=0.01)
        assert "at the cell's port, from 10 to 100 MHz and 400 to 3000 MHz" in found.headline
        assert "dBµV/m" not in found.headline
    table = emission.analyser_table(BOUGHT, 1e6, 4e9, PORT_LIMIT, loss=2.0)
    assert table.correction == pytest.approx(2)
    assert table.limit[[0, -1]] == pytest.approx([58, 28])


GTEM = emission.GtemCell(GTEM_SECTION)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: emission.GtemCell(0.5), "section must be"),
        (lambda: emission.field_factor(GTEM, chamber="upper"), "tall one, the lower"),
        (lambda: emission.assess(GTEM, emission.combine(*[[trace(WHOLE, [])]] * 2)), "one port"),
        (lambda: emission.assess(GTEM, quiet(WHOLE), device_size=0.8), "under 0.75 m"),
        (lambda: assessed({}, analyser_uncertainty=-1), "analyser_uncertainty must"),
        (lambda: assessed({}, calibration=40.0), "calibration must be"),
        (lambda: emission.limit_line(PORT_LIMIT)(2e8), "10 to 100 MHz and 400 to 3000 MHz"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
