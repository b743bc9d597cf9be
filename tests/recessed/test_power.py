"""The tube under a plane wave, and the power that reaches its load."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants

from tcell import ValidityWarning, recessed
from tcell.files import printed_values
from tcell.recessed._tube import solve_mouth
from tests.references import recessed_fem

ANGLES = np.radians([35, 90, 140])
TUBE = {"length": 1.3, "outer_radius": 0.0508, "frequency": 300e6}
THIN = TUBE | {"inner_radius": 0.0071374, "recess": 0.046, "angle": ANGLES}
THICK = THIN | {"outer_radius": 0.041275, "wall_thickness": 0.009525}


def full_wave(case, **options):
    return recessed_fem.receive(
        length=case["length"],
        b=case["outer_radius"],
        a=case["inner_radius"],
        recess=case["recess"],
        frequency=case["frequency"],
        angles=case["angle"],
        wall=case.get("wall_thickness", 0),
        **options,
    )


def aperture_power(case):
    """λ²D/4π times the power density of 1 V/m peak."""
    area = (constants.c / case["frequency"]) ** 2 * recessed.directivity(**case) / (4 * np.pi)
    return area / (2 * recessed_fem.ETA0)


@pytest.mark.parametrize(
    "case",
    [
        THIN,
        THICK,
        THIN | {"recess": 0.003},
        THIN | {"inner_radius": 0.045, "recess": 0.01},
        THIN | {"frequency": 10e6},
        THIN | {"frequency": 2.2e9, "length": 0.3},
        THIN | {"outer_radius": 0.004, "inner_radius": 0.001, "recess": 0.004, "length": 0.47},
    ],
    ids=["thin", "thick", "shallow", "narrow gap", "10 MHz", "near cutoff", "resonant wire"],
)
def test_load_power_matches_finite_elements(case):
    reference = full_wave(case, count=10, gap=1 if case["frequency"] > 1e9 else 0.25)
    assert_allclose(recessed.load_power(**case), reference.power, rtol=2e-3)


def test_a_mismatched_load_down_the_line_matches_finite_elements():
    load = 0.2 - 0.7j
    admittance = load * recessed.norton_source(**THICK).line_admittance
    ours = recessed.load_power(**THICK, admittance=admittance, line_length=3 * 0.041275)
    assert_allclose(ours, full_wave(THICK, load=load).power, rtol=5e-3)


def test_the_norton_source_has_the_phase_and_conductance_of_finite_elements():
    """A load near the conjugate match is limited by the radiation conductance alone."""
    case = THIN | {"recess": 0.003}
    source = recessed.norton_source(**case)
    line, turn = source.line_admittance[0], 2 * np.pi * 300e6 / constants.c * 3 * 0.0508
    matched = -source.current / (source.admittance + line) * line * np.exp(-1j * turn)
    assert_allclose(matched, full_wave(case).wall_current, rtol=3e-3)
    best, tangent = source.admittance[0].conj() / line, 1j * np.tan(turn)
    load = (best - tangent) / (1 - best * tangent)
    assert_allclose(source.available_power, full_wave(case, load=load, count=10).power, rtol=2e-3)


@pytest.mark.parametrize("case", [THIN, THICK], ids=["thin", "thick"])
def test_the_penetrating_current_matches_finite_elements(case):
    tube = {name: case[name] for name in case.keys() - {"inner_radius", "recess"}}
    b, k = case["outer_radius"], 2 * np.pi * 300e6 / constants.c
    decay = np.exp(-np.sqrt((recessed.circular_eigenvalues(3) / b) ** 2 - k**2) * 3 * b)
    waves = sum(recessed.penetrating_current(**tube, mode=n + 1) * decay[n] for n in range(3))
    # The floor of the empty bore, 3b deep, doubles the current that reaches it.
    reference = full_wave(case | {"inner_radius": 0, "recess": 0}, count=12).wall_current
    assert_allclose(2 * waves, reference, rtol=1e-3)


def test_the_end_conductance_balances_the_radiated_power():
    """By reciprocity, the mean over all directions of the available power is λ²/4π × density."""
    cosines, weights = np.polynomial.legendre.leggauss(30)
    end = recessed.end_admittance(**TUBE)
    guide = recessed.Junction(inner_radius=0.01, outer_radius=0.0508, frequency=300e6)
    bore = guide.two_port().characteristic[0]
    current = recessed.penetrating_current(**TUBE, angle=np.arccos(cosines)) * (end + bore) / bore
    mean = weights @ np.abs(current) ** 2 / (16 * end.real)
    expected = (constants.c / 300e6) ** 2 / (8 * np.pi * recessed_fem.ETA0)
    assert_allclose(mean, expected, rtol=1e-6)


def test_the_open_end_has_a_small_conductance_and_may_be_left_out():
    guide = recessed.Junction(inner_radius=0.01, outer_radius=0.0508, frequency=300e6)
    ratio = recessed.end_admittance(**TUBE) / guide.two_port().characteristic[0]
    assert round(abs(ratio), 2) == 0.82
    assert round((ratio * 1j).real, 2) == 0.05  # Y_C1 is a pure susceptance
    # At the least recess that (6.3) allows, the open end and the higher modes together do little.
    case = THIN | {"recess": TUBE["outer_radius"]}
    assert_allclose(
        recessed.report_norton_source(**case).power(), recessed.load_power(**case), 0.05
    )


def test_the_power_peaks_at_the_printed_angle():
    degrees = np.arange(181.0)
    printed = printed_values("recessed_coax_printed.csv").set_index("quantity").printed
    for case in (THIN, THICK):
        power = recessed.load_power(**case | {"angle": np.radians(degrees)})
        assert abs(degrees[power.argmax()] - printed["angle of greatest penetration"]) <= 1
        assert power[[0, -1]].max() < 1e-25 * power.max()


def test_the_greatest_power_is_the_antennas_for_random_tubes():
    rng = np.random.default_rng(1978)
    for _ in range(12):
        b = 10 ** rng.uniform(-3, -1)
        wall = b * rng.choice([0, rng.uniform(0, 1)])
        case = {
            "length": b * rng.uniform(8, 40),
            "outer_radius": b,
            "inner_radius": b * rng.uniform(0.01, 0.99),
            "recess": b * rng.uniform(0.1, 5),
            "wall_thickness": wall,
            "frequency": recessed.cutoff_frequency(b + wall) * 10 ** rng.uniform(-5, -0.1),
            "angle": rng.uniform(0.1, 3, 4),
        }
        source = recessed.norton_source(**case)
        assert_allclose(source.available_power, aperture_power(case), rtol=1e-8)
        assert_allclose(source.power(source.admittance.conj()), source.available_power)
        assert np.all(source.power(rng.uniform(0, 0.02) + 0.01j) < source.available_power)


def test_the_greatest_power_does_not_depend_on_the_recess():
    case = THICK | {"angle": np.radians(140), "recess": np.geomspace(0.041275, 1.2, 12)}
    source = recessed.norton_source(**case)
    assert_allclose(source.available_power, source.available_power[-1], rtol=1e-4)
    assert_allclose(source.available_power, aperture_power(case), rtol=1e-6)
    assert round(1e6 * source.available_power[0]) == 349
    assert 0 < source.admittance.real[-1] < 1e-50 * source.admittance.real[0]


def test_a_recess_deep_enough_to_underflow_gives_zero_and_keeps_its_limit():
    case = THIN | {"outer_radius": 1e-3, "inner_radius": 5e-4, "recess": 1.0}
    assert np.all(recessed.load_power(**case) == 0)
    assert_allclose(recessed.norton_source(**case).available_power, aperture_power(case), rtol=1e-6)


def test_the_reports_circuit_is_the_limit_of_a_deep_recess_in_a_thin_wall():
    case = THIN | {"recess": 0.25}
    report, full = recessed.report_norton_source(**case), recessed.norton_source(**case)
    assert_allclose(report.current, full.current, rtol=1e-6)
    assert_allclose(report.admittance, full.admittance, rtol=1e-6)


def test_6_8_grows_without_bound_as_the_report_says():
    source = recessed.report_norton_source(**THICK | {"angle": ANGLES[2]})
    capacitance = recessed.end_capacitance(
        inner_radius=0.0071374, outer_radius=0.041275, frequency=300e6
    )
    assert_allclose(source.admittance, 2j * np.pi * 300e6 * capacitance)
    conductance = np.geomspace(1e-12, 1, 5)
    power = source.power(conductance - source.admittance)
    assert_allclose(power, np.abs(source.current) ** 2 / (2 * conductance))
    assert source.available_power == np.inf
    assert source.power(-source.admittance) == 0


@pytest.mark.parametrize("model", [recessed.norton_source, recessed.report_norton_source])
def test_every_load_on_a_contour_takes_its_power(model):
    source = model(**THICK | {"angle": 2.0})
    for power in source.power() * np.array([0.1, 1, 1000]):
        loads = source.contour(power)
        away = np.abs(loads + source.admittance) > 1e-3 * np.abs(loads + source.admittance).max()
        assert_allclose(source.power(loads[away]), power, rtol=1e-8)


def test_no_contour_lies_above_the_available_power():
    with pytest.raises(ValueError, match="power must be at most the available power"):
        recessed.norton_source(**THICK | {"angle": 2.0}).contour(1.0)


def test_the_true_wall_admits_less_power_than_the_assumed_one():
    assumed, true = recessed.report_norton_source(**THICK).power(), full_wave(THICK).power
    assert_allclose(assumed / true, 2.9, atol=0.06)
    assert f"{1e9 * assumed[2]:.1f}, {1e9 * true[2]:.1f}" == "20.8, 7.1"


def test_a_vanishing_wall_tends_to_the_thin_one():
    wall = np.array([0, 1e-9, 1e-6, 1e-5])[:, None]
    power = recessed.load_power(**THIN, wall_thickness=wall)
    assert_allclose(power / power[0], 1, rtol=3e-3)


def test_one_solution_serves_all_angles_loads_recesses_and_inner_radii():
    solve_mouth.cache_clear()
    recess, admittance = np.array([0.02, 0.07])[:, None, None], np.array([0.01, 1j + 1])[:, None]
    together = recessed.load_power(**THIN | {"recess": recess}, admittance=admittance)
    alone = recessed.load_power(**THIN | {"recess": 0.07, "angle": ANGLES[0]}, admittance=0.01)
    recessed.load_power(**THIN | {"inner_radius": 0.02})
    assert together.shape == (2, 2, 3)
    assert isinstance(alone, float)
    assert_allclose(together[1, 0, 0], alone)
    assert solve_mouth.cache_info().misses == 1


def test_frequencies_and_lengths_broadcast():
    case = THIN | {"angle": 1.0}
    swept = recessed.load_power(**case | {"frequency": [1e8, 3e8], "length": [[1.3], [0.5]]})
    assert_allclose(swept[0, 1], recessed.load_power(**case))
    assert np.unique(swept).size == 4


@pytest.mark.parametrize(
    ("function", "recess", "message"),
    [
        (recessed.load_power, 0.0, "may be too few"),
        (recessed.load_power, 1.29, r"breaks \(6.2\)"),
        (recessed.report_norton_source, 0.03, r"\(6.3\)"),
    ],
)
def test_a_recess_outside_the_model_warns(function, recess, message):
    with pytest.warns(ValidityWarning, match=message):
        function(**THIN | {"recess": recess})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"length": -1}, "length must be greater than zero"),
        ({"length": 0.01, "recess": 0.001}, "length must be between"),
        ({"length": 500}, "at most 100 wavelengths"),
        ({"inner_radius": 0.06}, "inner_radius must be less than outer_radius"),
        ({"recess": -0.01}, "recess must be zero or more"),
        ({"recess": 1.3}, "recess must be less than length"),
        ({"frequency": 3e9}, "frequency must be at most 2.236e"),
        ({"frequency": np.linspace(1e8, 2e8, 5000)[:, None]}, "at most 2000 different cases"),
        ({"length": np.linspace(50, 90, 99)[:, None]}, "ask for fewer frequencies or lengths"),
        ({"angle": np.ones(10**6)}, "number of results must be at most"),
        ({"angle": 140}, "angle must be between 0 and π"),
        ({"admittance": -0.01}, "real part of admittance must be zero or more"),
        ({"admittance": np.nan}, "admittance must be a finite number"),
        ({"wall_thickness": -1e-3}, "wall_thickness must be zero or more"),
        ({"line_length": 2}, "line_length must be at most"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        recessed.load_power(**THIN | change)
