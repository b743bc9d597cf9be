"""The end capacitance by Wiener–Hopf, by mode matching and by finite elements."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants

from tcell import ValidityWarning, recessed
from tcell.files import printed_values
from tests.references import recessed_fem

PRINTED = printed_values("recessed_coax_printed.csv").set_index("quantity").printed
B = 0.375 * constants.inch
CUTOFF = recessed.cutoff_frequency(B)


def line(ratio, frequency):
    return {"inner_radius": ratio * B, "outer_radius": B, "frequency": frequency}


@pytest.mark.parametrize("ratio", [0.02, 0.17, 2.404825557695773 / 5.520078110286311, 2 / 3, 0.95])
def test_mode_matching_confirms_wiener_hopf_from_dc_to_cutoff(ratio):
    case = line(ratio, CUTOFF * np.array([0, 0.6, 1]))
    matched = recessed.mode_matching_capacitance(**case)
    assert_allclose(matched, recessed.end_capacitance(**case), rtol=1e-4)


@pytest.mark.parametrize("fraction", [0.01, 0.7])
def test_both_conductors_match_finite_elements(fraction):
    case = line(0.6, fraction * CUTOFF)
    hollow, solid = (
        recessed_fem.junction(a=0.6 * B, b=B, frequency=case["frequency"], solid=solid, count=16)[0]
        for solid in (False, True)
    )
    assert_allclose(recessed.end_capacitance(**case), hollow, rtol=5e-4)
    assert_allclose(recessed.mode_matching_capacitance(**case, conductor="solid"), solid, rtol=5e-4)


def test_the_solid_conductor_meets_somlo():
    """36.242 fF per cm of outer circumference for a 50 Ω line (Somlo 1967, quoted second-hand).

    Mode matching and finite elements agree on 36.2475, so that figure is good to four digits.
    """
    ratio = np.exp(-2 * np.pi * 50 / recessed_fem.ETA0)
    ours = recessed.mode_matching_capacitance(**line(ratio, 0), conductor="solid", tolerance=1e-6)
    elements = recessed_fem.junction(a=ratio * B, b=B, frequency=1e7, solid=True, count=24)[0]
    assert_allclose(ours, elements, rtol=2e-5)
    assert_allclose(ours / (2 * np.pi * B), 36.242e-13, rtol=2e-4)


def test_the_solid_conductor_has_a_finite_limit_at_cutoff():
    case = line(2 / 3, CUTOFF * (1 - np.array([1e-8, 1e-10, 1e-12, 0])))
    solid = recessed.mode_matching_capacitance(**case, conductor="solid")
    # The gap to the limit closes as γ does: ten times for each of these steps.
    gap = solid[-1] - solid[:-1]
    assert_allclose(gap[:-1] / gap[1:], 10, rtol=0.05)


def test_the_inferred_british_line_is_near_the_printed_limit():
    ours = recessed.end_capacitance(**line(2 / 3, CUTOFF))
    assert_allclose(ours * 1e15, PRINTED["capacitance at cutoff"], rtol=0.01)


def test_300_mhz_gives_the_printed_susceptance():
    a, b = 0.71374e-2, 4.1275e-2
    capacitance = recessed.end_capacitance(inner_radius=a, outer_radius=b, frequency=300e6)
    susceptance = -300e6 * capacitance * recessed_fem.ETA0 * np.log(b / a)
    assert round(susceptance, 3) == PRINTED["normalised susceptance"]


def test_5_18_is_the_shift_for_small_kd():
    case = line(2 / 3, 0.9 * CUTOFF)
    k = 2 * np.pi * case["frequency"] / constants.c
    c22 = recessed.Junction(**case).two_port().scattering[1, 1]
    true, printed = recessed.plane_shift(**case), recessed.report_plane_shift(**case)
    assert -np.exp(-2j * k * true) == pytest.approx(c22, rel=1e-8)
    assert -1j / k * (1 + c22) / (1 - c22) == pytest.approx(printed, rel=1e-8)
    for fraction, expected in ((0.1, "1.001"), (1, "1.872")):
        case = line(2 / 3, fraction * CUTOFF)
        assert (
            f"{recessed.report_plane_shift(**case) / recessed.plane_shift(**case):.3f}" == expected
        )


def test_random_lines_scale_with_size_and_rise_with_frequency():
    rng = np.random.default_rng(6)
    ratio, scale = rng.uniform(0.01, 0.99, (2, 20, 1))
    frequency = CUTOFF * np.linspace(0, 1, 9)
    capacitance = recessed.end_capacitance(**line(ratio, frequency))
    scaled = recessed.end_capacitance(
        inner_radius=ratio * B * scale, outer_radius=B * scale, frequency=frequency / scale
    )
    assert capacitance.shape == (20, 9)
    assert np.all(np.diff(capacitance, prepend=0) > 0)
    assert_allclose(scaled, capacitance * scale, rtol=1e-4)


def test_mode_matching_says_when_it_has_not_settled():
    with pytest.warns(ValidityWarning, match="settled to"):
        recessed.mode_matching_capacitance(**line(0.99, 0), tolerance=1e-7)


@pytest.mark.parametrize("function", [recessed.end_capacitance, recessed.mode_matching_capacitance])
@pytest.mark.parametrize(
    ("case", "message"),
    [
        (line(1.5, 1e6), "inner_radius must be less than outer_radius"),
        (line(-0.5, 1e6), "inner_radius must be greater than zero"),
        (line(0.5, np.nan), "frequency must be finite"),
        (line(0.5, [1e6, 1.001 * CUTOFF]), "frequency must be at most the TM01 cutoff"),
        (line(np.linspace(0.1, 0.9, 5000), 0), "at most 2000"),
    ],
)
def test_bad_input_is_refused(function, case, message):
    with pytest.raises(ValueError, match=message):
        function(**case)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"conductor": "round"}, "conductor must be one of"),
        ({"tolerance": 0}, "tolerance must be between"),
        ({"inner_radius": 1e-5 * B}, "further from 0 and 1"),
    ],
)
def test_bad_mode_matching_options_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        recessed.mode_matching_capacitance(**line(0.5, 0) | change)
