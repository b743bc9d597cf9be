"""The numbers in the notebook's worked answers, and its sketches' checks."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.constants import c, inch
from scipy.optimize import brentq

from tcell import charge
from tcell.sketches import charge as sketches
from tests.notebook_text import worked_answers

A1, A2, HEIGHT = 5 / 16 * inch, inch / 8, 0.1 * inch
COAX = charge.SteppedCoax(radius_1=A1, radius_2=A2)


def factor(height=HEIGHT, host="plane"):
    return charge.calibration_factor(height=height, radius_1=A1, radius_2=A2, host=host)


def equal_readings():
    n = factor(host="cylinder")
    return [f"is {n:.3f}", f"is {1 / n:.3f}", f"= {A1 / A2 / n:.2f}", f"report {A1 / A2:.2f}"]


def effective_height():
    s = brentq(lambda s: (1 + s * HEIGHT / A2) / (1 + s * HEIGHT / A1) - factor(), 0, 1)
    return [f"= {factor():.3f}", f"= {s:.2f}"]


def shorter_probe():
    height = brentq(lambda h: factor(h) - 1.05, HEIGHT / 10, HEIGHT, rtol=1e-4)
    short, tall = (charge.probe_current(height=h, radius=A2)[1][0] for h in (height, HEIGHT))
    share = abs(short / tall)
    return [f"{height / inch:.3f} inch", f"to {share:.2f}", f"{-20 * np.log10(share):.0f} dB"]


def shifted_scale():
    numbers = [f"{360 * 1e-3 * 300e6 / c:.2f}°"]
    for condition, digits in (("minimum", 1), ("medium", 2), ("maximum", 3)):
        wave = abs(COAX.voltage([0, 1e-3], short=charge.short_position(condition)))
        numbers.append(f"{abs(wave[1] / wave[0] - 1):.{digits}%}")
    return numbers


def triangular_weight():
    heights = (np.arange(1000) + 0.5) / 1000
    first, second = (np.mean(2 * (1 - heights) / (1 + heights * HEIGHT / a)) for a in (A1, A2))
    return [f"{first:.3f} and {second:.3f}", f"is {first / second:.3f}", f"method's {factor():.3f}"]


EXERCISES = [equal_readings, effective_height, shorter_probe, shifted_scale, triangular_weight]


@pytest.mark.parametrize("exercise", EXERCISES)
def test_worked_answer(exercise):
    answer = worked_answers("charge_probe")[EXERCISES.index(exercise)]
    for number in exercise():
        assert number in answer


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda ax: sketches.stepped_line(ax, COAX, height=inch), "less than the gap"),
        (lambda ax: sketches.coaxial_line(ax, radius=2, outer_radius=1), "less than outer_radius"),
        (lambda ax: sketches.carriage(ax, radius=A2, wall=A2, height=HEIGHT, frame=A1), "room"),
        (lambda ax: sketches.expansion(ax, height=HEIGHT, segments=0), "segments must be"),
        (lambda ax: sketches.scatterer(ax, radius=A1, height=HEIGHT, load=-1), "load must be"),
    ],
)
def test_sketches_refuse_what_cannot_be_built(draw, message):
    with pytest.raises(ValueError, match=message):
        draw(Figure().subplots())
