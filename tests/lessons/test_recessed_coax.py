"""The numbers in the worked answers of the notebook."""

import numpy as np

from tcell import recessed
from tests.notebook_text import worked_answers

GUIDE = {"inner_radius": 0.0071374, "outer_radius": 0.041275, "frequency": 300e6}
EXAMPLE = GUIDE | {"length": 1.3, "wall_thickness": 0.009525, "angle": np.radians(140)}


def source(recess=0.046):
    return recessed.norton_source(**EXAMPLE, recess=recess)


def assert_answer_has(number, *phrases):
    answer = worked_answers("recessed_coax")[number - 1]
    assert [phrase for phrase in phrases if phrase not in answer] == []


def test_a_recess_for_40_db():
    gamma = recessed.Junction(**GUIDE).two_port().propagation[0].real
    slope = 20 * np.log10(np.e) * gamma
    assert abs(10 * np.log10(source().power() / source(0.046 + 40 / slope).power()) - 40) < 0.1
    assert_answer_has(1, f"{gamma:.1f} per", f"{slope / 100:.2f} dB", f"{4000 / slope:.2f} cm")


def test_the_voltage_in_a_strong_field():
    power, impedance = source().power(), 1 / source().line_admittance
    strong = 200**2 * power
    volts = np.sqrt(2 * strong * impedance)
    assert_answer_has(
        2, f"{power * 1e9:.2f} nW", f"{strong * 1e3:.3f} mW", f"{impedance:.1f} Ω", f"{volts:.3f} V"
    )


def test_the_best_plain_resistor():
    ohms = np.linspace(1000, 2000, 1001)
    power = 1e9 * source().power(1 / ohms)
    best = ohms[power.argmax()] / 1000
    assert_answer_has(3, f"{power[0]:.1f} nW", f"{best:.2f} kΩ", f"{power.max():.1f} nW")


def test_the_conjugate_match():
    most, admittance = source().available_power, source().admittance
    gain, q = 10 * np.log10(most / source().power()), admittance.imag / (2 * admittance.real)
    assert_answer_has(
        4,
        f"{most * 1e6:.0f} µW",
        f"{gain:.1f} dB",
        f"{admittance.real * 1e9:.1f} nS",
        f"about {round(q, -2):.0f}",
        f"{300e3 / q:.0f} kHz",
    )
