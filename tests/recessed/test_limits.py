"""What tests/limits leaves out: chains of calls, more scales, and this part's own limits."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tcell import recessed
from tests.extremes import faults_beyond_range

B = 0.04
LINE = {"inner_radius": 0.01, "outer_radius": B, "frequency": 300e6}
TUBE = {"length": 0.3, "outer_radius": B, "frequency": 300e6, "wall_thickness": 0.0}
SYSTEM = LINE | TUBE | {"recess": 0.05, "angle": 2.0}


def junction(alpha, rho, z, **line):
    guide = recessed.Junction(**line)
    return (
        *guide.two_port(),
        *guide.scattering(3),
        guide.m_plus(alpha),
        guide.n_plus(alpha),
        guide.kernel_plus(alpha),
        *guide.field(rho, z, modes=5),
    )


def full_source(admittance, share, **system):
    source = recessed.norton_source(**system)
    return *vars(source).values(), source.power(admittance), source.contour(share * 1e-9)


def report_source(admittance, share, **system):
    source = recessed.report_norton_source(**system)
    return source.current, source.admittance, source.power(admittance), source.contour(share * 1e-9)


CALLS = [
    (recessed.end_capacitance, LINE),
    (recessed.plane_shift, LINE),
    (recessed.report_plane_shift, LINE),
    (recessed.mode_matching_capacitance, LINE | {"tolerance": 0.01}),
    (junction, LINE | {"alpha": 3.0, "rho": 0.02, "z": 0.01}),
    (recessed.end_admittance, TUBE),
    (recessed.penetrating_current, TUBE | {"angle": 2.0}),
    (recessed.directivity, SYSTEM),
    (recessed.load_power, SYSTEM | {"admittance": 0.01, "line_length": 0.1}),
    (full_source, SYSTEM | {"admittance": 0.01, "share": 1.0}),
    (report_source, SYSTEM | {"admittance": 0.01, "share": 1.0}),
]
LENGTHS = {"inner_radius", "outer_radius", "length", "wall_thickness", "recess", "line_length"}


@pytest.mark.parametrize(("call", "usual"), CALLS, ids=[call.__name__ for call, _ in CALLS])
def test_any_size_gives_a_finite_result_or_a_refusal(call, usual):
    assert faults_beyond_range(call, usual, LENGTHS | {"rho", "z"}) == []


@pytest.mark.parametrize("ratio", [1e-6, 1e-4, 0.9999])
def test_the_ends_of_the_range_of_radii_give_the_antennas_power_and_the_end_capacitance(ratio):
    line = LINE | {"inner_radius": ratio * B}
    case = SYSTEM | line | {"recess": 0.2}
    full, report = recessed.norton_source(**case), recessed.report_norton_source(**case)
    usual = recessed.norton_source(**SYSTEM | {"recess": 0.2})
    assert_allclose(full.available_power, usual.available_power, rtol=1e-6)
    assert_allclose(full.current, report.current, rtol=1e-6)
    # This reaches the capacitance by sums of arcsines, not by the split functions.
    susceptance = 2 * np.pi * 300e6 * recessed.end_capacitance(**line)
    # For the thinnest wire the products' tails reach their asymptote only after a million modes.
    rtol = 2e-5 if ratio == 1e-6 else 1e-6
    assert_allclose([full.admittance.imag, report.admittance.imag], susceptance, rtol=rtol)


def test_too_many_modes_for_a_narrow_guide_are_refused_in_the_callers_terms():
    guide = recessed.Junction(**LINE | {"inner_radius": 4e-5 * B})
    with pytest.raises(ValueError, match=r"modes must be at most (\d+) for") as refusal:
        guide.scattering(16)
    most = int(str(refusal.value).split()[5])
    assert guide.scattering(most).matrix.shape == (3 * most, 3 * most)
    with pytest.raises(ValueError, match="modes must be at most"):
        guide.scattering(most + 1)
