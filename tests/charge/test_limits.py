"""What tests/limits leaves out: chains of calls, more scales, and this part's own limits."""

import numpy as np
import pytest

from tcell import charge
from tests.extremes import faults_beyond_range

LINE = {"radius_1": 0.008, "radius_2": 0.003, "outer_radius": 0.0127}
PROBE = {"height": 0.002, "probe_radius": 6e-5, "frequency": 300e6, "load": 50.0}
SCAN = LINE | {"height": 0.002, "noise": 0.01, "position_error": 1e-4}
LENGTHS = {*LINE, "height", "probe_radius", "radius", "rho", "z", "short", "step", "exclude"}
STEPS = np.r_[-20:0, 1:21]


def line(rho, z, short, frequency, **radii):
    coax, wave = charge.SteppedCoax(**radii), {"short": short, "frequency": frequency}
    return (
        coax.surface_charge_ratio,
        coax.step_capacitance,
        *coax.field(rho, z),
        coax.line_charge(z),
        coax.voltage(z, **wave),
        coax.surface_charge(z, **wave),
    )


def factor_on_a_cylinder(**probe):
    return charge.calibration_factor(host="cylinder", **probe)


def simulations(height, noise, position_error, **radii):
    coax = charge.SteppedCoax(**radii)
    options = {"height": height, "noise": noise, "position_error": position_error}
    z, readings = charge.simulate_scan(coax, condition="medium", **options)
    return z, readings, charge.simulate_factors(coax, condition="medium", trials=2, **options)


def fits(step, size, z, frequency, exclude):
    with np.errstate(all="ignore"):
        scan = step * STEPS, size * np.cos(0.15 * STEPS + 0.3)
    found = charge.analyse_scan(charge.SteppedCoax(**LINE), *scan, exclude=exclude)
    results = [found.factor, found.uncertainty]
    for fit in (charge.prony, charge.fit_standing_wave):
        wave = fit(*scan, frequency=frequency)
        results += [wave(z), wave.uncertainty(z), wave.amplitudes, wave.noise, wave.gamma]
    return tuple(results)


CALLS = [
    (line, LINE | {"rho": 0.01, "z": 0.002, "short": 0.6, "frequency": 300e6}),
    (charge.calibration_factor, PROBE | {"radius_1": 0.008, "radius_2": 0.003}),
    (factor_on_a_cylinder, PROBE | {"radius_1": 0.008, "radius_2": 0.003}),
    (charge.probe_current, PROBE | {"radius": 0.003, "segments": 8}),
    (simulations, SCAN),
    (fits, {"step": 0.024, "size": 1.0, "z": 0.01, "frequency": 300e6, "exclude": 0.03}),
]


@pytest.mark.parametrize(("call", "usual"), CALLS, ids=[call.__name__ for call, _ in CALLS])
def test_any_size_gives_a_finite_result_or_a_refusal(call, usual):
    assert faults_beyond_range(call, usual, LENGTHS) == []


@pytest.mark.parametrize(
    "changes",
    [
        {"height": np.linspace(1e-3, 3e-3, 5000)},
        {"height": np.linspace(0.1, 0.14, 200)},
        {"radius_1": np.linspace(4e-3, 8e-3, 5000), "host": "cylinder"},
    ],
    ids=["many heights", "tall probes", "many cylinders"],
)
@pytest.mark.filterwarnings("ignore::tcell.ValidityWarning")
def test_more_probes_than_can_be_solved_are_refused_at_once(changes):
    with pytest.raises(ValueError, match="ask for fewer heights"):
        charge.calibration_factor(**{"height": 2e-3, "radius_1": 8e-3, "radius_2": 3e-3} | changes)


def test_cases_that_share_a_probe_are_not_counted_twice():
    heights, radii = np.tile([2e-3, 1e-3], 1000), np.array([[8e-3], [5e-3]])
    factors = charge.calibration_factor(height=heights, radius_1=radii, radius_2=3e-3)
    assert factors.shape == (2, 2000)
    assert factors[1, -1] == charge.calibration_factor(height=1e-3, radius_1=5e-3, radius_2=3e-3)
