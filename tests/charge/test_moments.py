"""Chapter III's moment method, and the cylinder's Green's function."""

import mpmath
import numpy as np
import pytest
from pytest import approx
from scipy.constants import c, inch
from scipy.integrate import quad_vec
from scipy.special import ive, kve

from tcell import ValidityWarning
from tcell.charge import calibration_factor, probe_current
from tcell.charge._cylinder import image_strength
from tcell.charge._moments import _kernel
from tests.references.charged_wires import probe_charge_by_panels
from tests.references.probe_by_quadrature import load_currents

PROBE_RADIUS = 0.00225 * inch
THESIS = {"height": 0.1 * inch, "radius_1": 5 / 16 * inch, "radius_2": inch / 8}
HOSTS = ["plane", "cylinder"]


def factor(**changes):
    return calibration_factor(**THESIS | changes)


def load_current(radius=inch / 8, height=0.1 * inch, **options):
    return probe_current(height=height, radius=radius, **options)[1][0]


def unextrapolated(segments, **options):
    first, second = (load_current(a * inch, segments=segments, **options) for a in (5 / 16, 1 / 8))
    return abs(first / second)


@pytest.mark.parametrize("zeta", [1e-7, 1e-4, 0.05])
def test_kernel_is_equation_3_3_with_its_exponential(zeta):
    radius, k = 1e-3, 20.0

    def integrand(psi):
        distance = mpmath.hypot(zeta, 2 * radius * mpmath.sin(psi / 2))
        return mpmath.expj(-k * distance) / distance / mpmath.pi

    exact = complex(mpmath.quad(integrand, [0, 1e-4, 1e-2, mpmath.pi]))
    assert _kernel(np.array(zeta), radius, k) == approx(exact, rel=1e-5)


def test_folded_toeplitz_solution_equals_the_plain_one():
    plain = load_currents(0.1 * inch, np.array([inch / 8]), 8, PROBE_RADIUS)
    assert load_current(segments=8) == approx(plain[0], rel=1e-8)


@pytest.mark.parametrize("host", HOSTS)
def test_error_falls_as_the_segment_and_the_factor_is_its_limit(host):
    values = np.array([unextrapolated(count, host=host) for count in (256, 512, 1024)])
    errors = values - factor(host=host)
    assert np.log2(errors[:-1] / errors[1:]) == approx(1, abs=0.03)
    assert 2 * values[2] - values[1] == approx(factor(host=host), abs=1e-5)


@pytest.mark.parametrize(("height", "radius_1"), [(0.1, 5 / 16), (0.06, 3 / 16)])
def test_both_hosts_agree_with_flat_panels_in_three_dimensions(height, radius_1):
    ours, panels = [], []
    for host in HOSTS:
        first, second = (
            probe_charge_by_panels(height * inch, PROBE_RADIUS, a * inch, host == "cylinder")
            for a in (radius_1, 1 / 8)
        )
        panels.append(first / second)
        ours.append(factor(height=height * inch, radius_1=radius_1 * inch, host=host))
        current = load_current(height=height * inch, host=host, load=0, segments=512)
        assert current == approx(2j * np.pi * 300e6 * second, rel=5e-3)
    assert ours == approx(panels, abs=2e-4)
    assert np.diff(ours) == approx(np.diff(panels), rel=0.02)


def test_outer_conductor_changes_the_tallest_probe_more_than_the_cylinder_does():
    def by_panels(outer_radius):
        first, second = (
            probe_charge_by_panels(0.1 * inch, PROBE_RADIUS, a * inch, True, 18, outer_radius)
            for a in (5 / 16, 1 / 8)
        )
        return first / second

    change = by_panels(inch / 2) / by_panels(None) - 1
    assert f"{change:.1%}" == "1.3%"
    assert change > 2 * (factor(host="cylinder") / factor() - 1)


def test_cylinder_raises_the_six_factors_a_little():
    cases = {
        "height": inch * np.array([[0.06], [0.08], [0.1]]),
        "radius_1": inch * np.array([3, 5]) / 16,
    }
    change = factor(host="cylinder", **cases) / factor(**cases) - 1
    assert f"{change.min():.2%} to {change.max():.2%}" == "0.24% to 0.55%"


def test_image_strength_equals_the_plain_sum_over_orders():
    heights, orders = np.array([0.4, 0.9]), np.arange(26)

    def terms(x):
        fields = [kve(orders, x * (1 + h)) * np.exp(-x * h) / kve(orders, x) for h in heights]
        return ive(orders, x) * kve(orders, x) * fields[0] * fields[1]

    integrals = quad_vec(terms, 1e-8, 30, epsabs=1e-8)[0]
    induced = 2 / np.pi * (2 * integrals.sum() - integrals[0])
    assert image_strength(heights)[0, 1] == approx(induced * heights.sum(), rel=1e-5)


def test_close_to_the_wire_the_image_is_that_of_a_sphere_of_equal_mean_curvature():
    low, high = 1e-3, 3e-3
    kelvin = (low + high) / (low + high + low * high / 2)
    assert 1 - image_strength(np.array([low, high]))[0, 1] == approx(1 - kelvin, rel=5e-3)


def test_large_cylinder_tends_to_the_plane_as_one_over_its_radius():
    radii = np.array([0.03, 0.3, 3.0])
    change = [abs(load_current(a, host="cylinder") / load_current(a)) - 1 for a in radii]
    assert change * radii == approx(change[-1] * radii[-1], rel=0.05)
    large = {"radius_1": 2.5, "radius_2": 1.0}
    assert factor(host="cylinder", **large) == approx(factor(**large), abs=5e-5)


@pytest.mark.parametrize("host", HOSTS)
def test_equal_radii_give_one(host):
    assert factor(radius_1=inch / 8, host=host) == approx(1, abs=1e-12)


@pytest.mark.parametrize("host", HOSTS)
def test_vanishing_probe_reads_the_surface_charge(host):
    scales = np.array([1e-2, 1e-3])
    excess = factor(height=scales * 0.1 * inch, probe_radius=scales * PROBE_RADIUS, host=host) - 1
    assert excess[0] / excess[1] == approx(10, rel=0.02)
    assert 0 < excess[1] < 2e-4


def test_load_cancels_on_a_plane_and_hardly_counts_on_a_cylinder():
    assert factor(load=1e6) == approx(factor(load=0), abs=1e-12)
    assert factor(host="cylinder") == approx(factor(host="cylinder", load=0), abs=1e-6)


def test_load_enters_doubled_and_without_the_segment_length():
    """A resonant monopole has about 36 Ω, so by Thévenin's theorem 36 Ω halves its current."""
    for segments in (32, 128):
        options = {"height": 0.2415 * c / 300e6, "radius": 1.0, "segments": segments}
        with pytest.warns(ValidityWarning, match="short"):
            ratio = load_current(load=0, **options) / load_current(load=36, **options)
        assert abs(ratio) == approx(2, abs=0.05)


def test_3_22_with_one_field_on_both_wires_gives_the_ratio_at_equal_surface_charge():
    """The thesis's own route, by the plain matrix: equal line charges, so E = 1/ρ on both."""
    radii = np.array([THESIS["radius_1"], THESIS["radius_2"]])
    first, second = load_currents(0.1 * inch, radii, 8, PROBE_RADIUS, field=np.reciprocal)
    assert abs(first / second) * radii[0] / radii[1] == approx(unextrapolated(8), rel=1e-8)


def test_the_printed_load_term_vanishes_as_the_mesh_is_refined():
    """(3.12) puts ΔZ where the dipole's load Z belongs; `load` is half of either."""
    for segments in (32, 128):
        options = {"height": 0.2415 * c / 300e6, "radius": 1.0, "segments": segments}
        with pytest.warns(ValidityWarning, match="short"):
            printed = load_current(load=36 * options["height"] / segments, **options)
            ratio = load_current(load=0, **options) / printed
        assert abs(ratio) - 1 == approx(options["height"] / segments, rel=0.1)


@pytest.mark.parametrize("host", HOSTS)
def test_random_factors_chain_and_scale(host):
    generator = np.random.default_rng(5)
    for _ in range(3):
        a, b, d = np.sort(generator.uniform(2e-3, 2e-2, 3))[::-1]
        h = generator.uniform(1e-3, 4e-3)
        ab, bd, da = calibration_factor(height=h, radius_1=[a, b, d], radius_2=[b, d, a], host=host)
        assert ab * bd * da == approx(1, abs=1e-4)
        assert 1 < ab < a / b
        tripled = {"probe_radius": 3 * PROBE_RADIUS, "frequency": 100e6, "host": host}
        assert factor(height=3 * h, radius_1=3 * a, radius_2=3 * b, **tripled) == approx(ab)


def test_arguments_broadcast():
    factors = factor(height=[[0.06 * inch], [0.1 * inch]], radius_1=[3 / 16 * inch, 5 / 16 * inch])
    assert factors.shape == (2, 2)
    assert factors[1, 1] == factor()
    assert isinstance(factor(), float)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"height": 0}, "height must be greater than zero"),
        ({"height": np.nan}, "height must be finite"),
        ({"height": 0.2}, "at most 50 times radius_2"),
        ({"frequency": 1e11}, "quarter of a wavelength"),
        ({"radius_2": 1e-5}, "radius_2 must be greater than probe_radius"),
        ({"host": "sphere"}, "host must be one of"),
        ({"load": -1}, "load must be zero or more"),
        ({"height": np.full(10_001, 1e-3)}, "at most 10,000 cases"),
    ],
)
def test_impossible_input_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        factor(**changes)


@pytest.mark.parametrize("segments", [0, 2.5, 10**6])
def test_impossible_segments_are_refused(segments):
    with pytest.raises(ValueError, match="segments must be a whole number from 1 to 1024"):
        load_current(segments=segments)


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"probe_radius": 1e-3}, "thin"), ({"height": 2e-4, "host": "cylinder"}, "stubby")],
)
def test_stretched_assumptions_warn(changes, message):
    with pytest.warns(ValidityWarning, match=message):
        factor(**changes)
