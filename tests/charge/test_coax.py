"""The stepped coaxial line: its static field and its standing wave."""

import numpy as np
import pytest
import skrf
from pytest import approx
from scipy.constants import c, epsilon_0, inch, mu_0

from tcell import ValidityWarning
from tcell.charge import SteppedCoax, short_position
from tests.references.charged_wires import step_by_finite_elements

B = inch / 2
COAX = SteppedCoax(radius_1=5 / 16 * inch, radius_2=inch / 8)


@pytest.mark.parametrize(("thick", "thin"), [(5 / 8, 1 / 4), (3 / 8, 1 / 4), (0.9, 0.1)])
def test_capacitance_field_and_charge_agree_with_finite_elements(thick, thin):
    coax = SteppedCoax(radius_1=thick * B, radius_2=thin * B)
    capacitance, potential = step_by_finite_elements(thick * B, thin * B, B, count=32)
    assert coax.step_capacitance == approx(capacitance, rel=1e-4, abs=0)

    z = B * np.array([-0.4, -0.1, 0.1, 0.4, 1.0])
    rho, d = np.full(z.size, B * (1 + thick) / 2), 1e-7
    radial = (potential(rho - d, z) - potential(rho + d, z)) / (2 * d)
    axial = (potential(rho, z - d) - potential(rho, z + d)) / (2 * d)
    assert np.array(coax.field(rho, z)) == approx(np.array([radial, axial]), abs=3e-3 * max(radial))

    a = B * np.where(z < 0, thick, thin)
    charge = 2 * np.pi * epsilon_0 * a * (1 - potential(a + d, z)) / d
    assert coax.line_charge(z) == approx(charge, abs=3e-3 * max(charge))


def test_far_from_the_step_the_charges_are_those_of_2_9():
    q1, q2 = COAX.line_charge([-0.1, 0.1])
    assert q1 == approx(2 * np.pi * epsilon_0 / np.log(1.6), rel=1e-9, abs=0)
    assert q1 / q2 == approx(COAX.line_charge_ratio)
    assert COAX.field(COAX.radius_1, -0.1)[0] / COAX.field(COAX.radius_2, 0.1)[0] == approx(
        COAX.surface_charge_ratio
    )


def test_random_steps_obey_gauss_and_hold_one_volt():
    generator = np.random.default_rng(2)
    nodes, weights = np.polynomial.legendre.leggauss(200)
    for _ in range(4):
        a1, a2 = B * generator.permutation(
            [generator.uniform(0.5, 0.9), generator.uniform(0.1, 0.4)]
        )
        coax = SteppedCoax(radius_1=a1, radius_2=a2)
        # The extra charge on the outer wall is the step's capacitance times 1 V.
        extra = 0
        for a, sign in ((a1, -1), (a2, 1)):
            wall = coax.field(B, sign * 3 * B * (nodes + 1))[0] - 1 / (B * np.log(B / a))
            extra += 2 * np.pi * epsilon_0 * B * 3 * B * (weights @ wall)
            across = coax.field(a + (B - a) * (nodes + 1) / 2, sign * 0.05 * B)[0]
            assert (B - a) / 2 * (weights @ across) == approx(1, abs=1e-6)
        assert extra == approx(coax.step_capacitance, rel=2e-3, abs=0)


def test_turning_the_line_round_mirrors_the_field():
    turned = SteppedCoax(radius_1=COAX.radius_2, radius_2=COAX.radius_1)
    radial, axial = COAX.field(0.01, [-0.002, 0.003])
    assert np.array(turned.field(0.01, [0.002, -0.003])) == approx(np.array([radial, -axial]))


def test_no_field_in_the_metal_and_no_capacitance_without_a_step():
    assert COAX.field(0.005, -0.001) == (0, 0)
    plain = SteppedCoax(radius_1=0.004, radius_2=0.004)
    assert plain.step_capacitance == 0
    assert plain.line_charge(0.0) / plain.line_charge(0.0, tem_only=True) == approx(1)


@pytest.mark.parametrize("short", [0.3, 0.53, 0.75])
def test_standing_wave_agrees_with_a_network_model(short):
    band = skrf.Frequency(300, 300, 1, "MHz")
    k = 2 * np.pi * 300e6 / c
    z1, z2 = (mu_0 * c / (2 * np.pi) * np.log(B / a) for a in (COAX.radius_1, COAX.radius_2))
    medium = skrf.media.DefinedGammaZ0(band, z0_port=z1, z0=z2, gamma=1j * k)
    network = medium.shunt_capacitor(COAX.step_capacitance) ** medium.delay_short(short, unit="m")
    z = np.linspace(-0.5, 0, 7)
    expected = np.exp(-1j * k * z) + network.s[0, 0, 0] * np.exp(1j * k * z)
    assert COAX.voltage(z, short=short) == approx(expected, abs=1e-8)
    assert COAX.voltage(short, short=short) == 0


@pytest.mark.parametrize(
    ("condition", "share"), [("maximum", 1), ("medium", 0.7071), ("minimum", 0.1736)]
)
def test_short_sets_the_charge_at_the_step(condition, share):
    short = short_position(condition, frequency=450e6)
    wave = abs(COAX.voltage(np.linspace(0, short, 2001), short=short, frequency=450e6))
    assert wave[0] / wave.max() == approx(share, abs=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SteppedCoax(radius_1=inch, radius_2=0.001), "radius_1 must be less than outer"),
        (lambda: SteppedCoax(radius_1=0.001, radius_2=-1), "radius_2 must be greater than zero"),
        (lambda: SteppedCoax(radius_1=0.001, radius_2=0.999 * B).step_capacitance, "radius_2.*98%"),
        (lambda: COAX.field(0.02, 0), "rho must be between 0 and outer_radius"),
        (lambda: COAX.voltage(0.8, short=0.75), "z must be at most short"),
        (lambda: short_position("largest"), "condition must be one of"),
    ],
)
def test_impossible_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_static_step_warns_at_high_frequency():
    with pytest.warns(ValidityWarning, match="static"):
        COAX.voltage(0, short=0.1, frequency=5e9)
