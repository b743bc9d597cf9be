"""Generator levels: tried on a line whose field is known."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.constants import c

from tcell import Cell, emission

BOUGHT = emission.BoughtCell(septum_height=0.05)
FREQUENCY = np.linspace(1e6, 500e6, 5000)


def uniform_line(ohms, frequency, nepers):
    """S11, S21 and the middle's volts for one incident volt, of 1 m of line between 50 Ω."""
    half = np.exp(-(nepers * np.sqrt(frequency / 1e8) + 2j * np.pi * frequency / c) / 2)
    step = (ohms - 50) / (ohms + 50)
    forward = (1 + step) / (1 - step**2 * half**4)
    s11 = step - (1 - step) * forward * step * half**4
    return s11, (1 - step) * forward * half**2, forward * half * (1 - step * half**2)


def swept(ohms, nepers=0.0):
    s11, s21, _ = uniform_line(ohms, FREQUENCY, nepers)
    return SimpleNamespace(frequency=FREQUENCY, reflection=s11, transmission=s21)


def test_ten_volts_a_metre_across_five_centimetres():
    plan = emission.immunity_plan(BOUGHT, 10, 80e6, 1e9, loss=[-30.0, 2.0])
    assert plan.forward == pytest.approx(0.5**2 / 50)
    assert plan.peak == pytest.approx(0.0162)
    assert plan.generator == pytest.approx(0.005 * 10**-2.8)
    ratios = plan.frequency[1:] / plan.frequency[:-1]
    assert (plan.frequency[0], plan.frequency[-1], plan.frequency.size) == (80e6, 1e9, 255)
    assert ratios[:-1] == pytest.approx(1.01, rel=1e-12)
    assert 1 < ratios[-1] <= 1.01
    assert not (plan.swept | plan.poorly_matched | plan.overmoded).any()


@pytest.mark.parametrize(("ohms", "nepers"), [(50, 0.2), (52, 0.1), (58, 0), (35, 0.05), (90, 0)])
def test_the_field_that_results_is_off_by_no_more_than_the_standing_wave(ohms, nepers):
    cell = emission.BoughtCell(septum_height=0.05, impedance=ohms)
    plan = emission.immunity_plan(cell, 10, 2e6, 500e6, sweep=swept(ohms, nepers))
    field = np.sqrt(50 * plan.forward) * abs(uniform_line(ohms, plan.frequency, nepers)[2]) / 0.05
    assert abs(20 * np.log10(field / 10)).max() <= abs(10 * np.log10(ohms / 50)) + 0.01
    assert plan.poorly_matched.any() == (ohms in (35, 90))
    assert plan.swept.all()


def test_steps_are_flagged_by_their_own_match_and_by_the_cutoff():
    cell = Cell(width=0.5, height=0.3, septum_width=0.3)
    plan = emission.immunity_plan(cell, 3, 10e6, 600e6, sweep=swept(65))
    s11 = abs(uniform_line(65, plan.frequency, 0)[0])
    assert np.array_equal(plan.swept, plan.frequency <= 500e6)
    assert np.array_equal(plan.poorly_matched[plan.swept], s11[plan.swept] > 0.2)
    assert not plan.correction[~plan.swept].any()
    assert np.array_equal(plan.overmoded, plan.frequency > emission.top_frequency(cell))


def test_a_deep_notch_is_flagged_and_not_fought():
    notch = SimpleNamespace(
        frequency=FREQUENCY, reflection=None, transmission=np.where(FREQUENCY > 3e8, 1e-4, 1.0)
    )
    plan = emission.immunity_plan(BOUGHT, 10, 80e6, 400e6, sweep=notch)
    assert plan.correction.max() == pytest.approx(6.02, abs=0.01)
    assert np.array_equal(plan.poorly_matched, plan.frequency > 3e8)
    assert "raised by only 6 dB" in plan.cautions[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"field": 0}, "field must be greater"),
        ({"stop": 1e6}, "stop must be at least the start"),
        ({"step": 1e-9}, "100,000 steps at most"),
        ({"modulation": 80}, "from 0 to 1"),
        ({"worst_vswr": 1}, "more than 1"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        emission.immunity_plan(BOUGHT, **{"field": 10, "start": 8e7, "stop": 1e9} | options)
