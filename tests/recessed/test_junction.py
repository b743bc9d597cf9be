"""Eigenvalues, split functions and scattering. The outer radius is 1 m, so k is also kb."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants, special

from tcell import recessed
from tcell.files import printed_values
from tests.references import recessed_cauchy, recessed_fem

RATIOS = [0.01, 0.17, 0.5, 0.9, 0.99]
ZEROS = special.jn_zeros(0, 3)
WELL_COUPLED = ZEROS[0] / ZEROS[1]


def junction(ratio, k):
    frequency = k * constants.c / (2 * np.pi)
    return recessed.Junction(inner_radius=ratio, outer_radius=1.0, frequency=frequency)


def kernels(ratio, k, alpha):
    """M and N of (2.13) and (2.14)."""
    with mpmath.workdps(30):
        zeta = mpmath.sqrt(k**2 - mpmath.mpc(alpha) ** 2)
        ja, jb = mpmath.besselj(0, zeta * ratio), mpmath.besselj(0, zeta)
        m = mpmath.pi * (ja * mpmath.bessely(0, zeta) - jb * mpmath.bessely(0, zeta * ratio))
        return complex(m), complex(ja / jb)


def test_circular_eigenvalues_are_the_zeros_of_j0():
    assert_allclose(recessed.circular_eigenvalues(500), special.jn_zeros(0, 500), rtol=1e-14)


@pytest.mark.parametrize("ratio", [1e-6, *RATIOS, 0.9999])
def test_no_coaxial_eigenvalue_is_skipped(ratio):
    def cross(x):
        return special.j0(ratio * x) * special.y0(x) - special.j0(x) * special.y0(ratio * x)

    roots = recessed.coaxial_eigenvalues(ratio, 200)
    assert np.all(cross(roots * (1 - 1e-10)) * cross(roots * (1 + 1e-10)) < 0)
    scan = cross(np.linspace(0.01, roots[-1] + 1, 20_000))
    assert np.count_nonzero(np.diff(np.sign(scan))) == 200


@pytest.mark.parametrize("ratio", RATIOS)
@pytest.mark.parametrize("k", [0.3, 2.3, 7.0, 45.0])
def test_split_functions_multiply_to_the_kernels(ratio, k):
    guide = junction(ratio, k)
    for alpha in [0, 0.7, 1.5 - 2j, 0.75j * np.pi, 40j, 9 + 3j]:
        m, n = kernels(ratio, k, alpha)
        assert guide.m_plus([alpha, -alpha]).prod() == pytest.approx(m, rel=1e-8)
        assert guide.n_plus([alpha, -alpha]).prod() == pytest.approx(n, rel=1e-8)


@pytest.mark.parametrize("ratio", RATIOS)
@pytest.mark.parametrize(("k", "alpha"), [(0.3, 2.4j), (2.3, 3 + 4j), (1.0, 31j)])
def test_split_functions_match_cauchys_integral(ratio, k, alpha):
    guide = junction(ratio, k)
    reference = recessed_cauchy.plus_functions(ratio, k, alpha)
    assert_allclose([guide.m_plus(alpha), guide.n_plus(alpha)], reference, rtol=1e-10)


@pytest.mark.parametrize("ratio", RATIOS)
@pytest.mark.parametrize("direction", [1j, np.exp(0.25j * np.pi), -1 + 0.5j])
def test_the_kernel_decays_as_a_18(ratio, direction):
    alpha = np.array([1e3, 1e4]) * direction
    miss = np.abs(junction(ratio, 1.0).kernel_plus(alpha) * np.sqrt(-1j * alpha * ratio) - 1)
    assert miss[1] < 3e-3
    assert miss[1] < miss[0] / 5


def test_a_12_as_scanned_lacks_a_factor_pi():
    ratio, k = 0.3, 0.8
    printed = special.j0(k * ratio) * special.y0(k) - special.j0(k) * special.y0(k * ratio)
    assert junction(ratio, k).m_plus(0) ** 2 == pytest.approx(np.pi * printed, rel=1e-9)
    assert kernels(ratio, k, 0)[0] == pytest.approx(np.pi * printed)


@pytest.mark.parametrize("k", [0.4, 3.0])
def test_scattering_matches_the_reports_sums(k):
    """(4.20) and the TM part of (4.21), term by term, from M₊ and N₊ in both half-planes."""
    ratio, count = 0.3, 4
    guide = junction(ratio, k)
    m, n = guide.m_plus, guide.n_plus
    matrix, gamma, _ = (part.conj() for part in guide.scattering(count))
    b, c = gamma[:count], gamma[count : 2 * count]
    circular = (k - 1j * b) * m(-1j * b) / n(1j * b)
    coaxial = (k + 1j * c) * m(1j * c) / n(-1j * c)
    leaving = (circular / (2 * b))[:, None]
    expected = np.hstack([-circular / (b[:, None] + b), coaxial / (b[:, None] - c)]) * leaving
    assert_allclose(matrix[:count, : 2 * count], expected, rtol=1e-9)

    square = (n(1j * c[1:]) * n(-1j * c[1:])) ** 2
    leaving = (coaxial[1:] / (2 * c[1:]) * square / (1 - square))[:, None]
    expected = np.hstack([circular / (c[1:, None] - b), -coaxial / (c[1:, None] + c)]) * leaving
    assert_allclose(matrix[count + 1 : 2 * count, : 2 * count], expected, rtol=1e-9)


@pytest.mark.parametrize("k", [0.4, 3.0])
def test_two_port_matches_the_reports_formulas(k):
    guide = junction(0.3, k)
    m, n = guide.m_plus, guide.n_plus
    gamma = np.sqrt(complex(ZEROS[0] ** 2 - k**2)).conjugate()
    shared = m(-1j * gamma) / n(1j * gamma)
    c11 = -(((k - 1j * gamma) * shared / (2 * gamma)) ** 2)
    c12 = -1j * k / gamma * m(k) / n(-k) * shared
    c21 = shared * n(k) / m(-k)
    c22 = -m(k) * n(k) / (m(-k) * n(-k))
    y1 = 4 * np.pi * k / (1j * gamma * recessed_fem.ETA0)
    y2 = 2 * np.pi / (recessed_fem.ETA0 * np.log(1 / 0.3))
    admittance = [
        [y1 * ((1 + c11) * (1 - c22) + c12 * c21), 2 * y2 * c12],
        [2 * y1 * c21, y2 * ((1 - c11) * (1 + c22) + c12 * c21)],
    ] / ((1 - c11) * (1 - c22) - c12 * c21)
    port = guide.two_port()
    assert_allclose(port.scattering.conj(), [[c11, c12], [c21, c22]], rtol=1e-8)
    assert_allclose(port.admittance.conj(), admittance, rtol=1e-7)
    assert_allclose(port.characteristic.conj(), [y1, y2])


def test_random_junctions_are_reciprocal_and_lossless():
    rng = np.random.default_rng(29)
    for ratio, k in zip(rng.uniform(0.01, 0.99, 30), np.geomspace(0.05, 20, 30), strict=True):
        matrix, gamma, admittance = junction(ratio, k).scattering(8)
        root = np.sqrt(admittance)
        waves = matrix * root / root[:, None]
        assert_allclose(waves, waves.T, atol=1e-9)
        runs = gamma.real == 0
        running = waves[np.ix_(runs, runs)]
        assert_allclose(running.conj().T @ running, np.eye(runs.sum()), atol=1e-8)


@pytest.mark.parametrize("k", [0.01, 1.0, 2.4, 2.41, 4.0])
def test_the_two_port_is_reciprocal_and_lossless_below_and_above_cutoff(k):
    y = junction(0.3, k).two_port().admittance
    assert y[0, 1] == pytest.approx(y[1, 0], rel=1e-7)
    assert np.abs(y.real).max() < 1e-7 * np.abs(y).max()


@pytest.mark.parametrize("ratio", RATIOS)
@pytest.mark.parametrize("k", [0.05, 2.3])
def test_5_19_gives_the_end_capacitance(ratio, k):
    guide = junction(ratio, k)
    c, y, characteristic, _ = guide.two_port()
    capacitance = recessed.end_capacitance(
        inner_radius=ratio, outer_radius=1, frequency=guide.frequency
    )
    expected = pytest.approx(2j * np.pi * guide.frequency * capacitance, rel=1e-7, abs=0)
    assert y[1, 1] - y[0, 1] * y[1, 0] / (y[0, 0] + characteristic[0]) == expected
    assert characteristic[1] * (1 + c[1, 1]) / (1 - c[1, 1]) == expected


def test_scattering_is_continuous_through_the_well_coupled_coincidence():
    printed = printed_values("recessed_coax_printed.csv").set_index("quantity").printed
    root = recessed.coaxial_eigenvalues(WELL_COUPLED, 1)[0]
    assert round(root, 4) == printed["first well-coupled eigenvalue"]
    at = junction(WELL_COUPLED, 1.0).scattering(4).matrix
    for step in np.geomspace(1e-15, 1e-4, 23):
        for sign in (1, -1):
            near = junction(WELL_COUPLED + sign * step, 1.0).scattering(4).matrix
            assert np.abs(near - at).max() < 3e-7 + 100 * step


def test_a_well_coupled_mode_hands_on_its_share_of_the_energy():
    """The coaxial TM01 is then a part of the circular TM02."""
    ratio, root = WELL_COUPLED, ZEROS[1]
    share = 1 - (ratio * special.j1(ratio * root) / special.j1(root)) ** 2
    matrix = junction(ratio, 1.0).scattering(2).matrix
    assert matrix[1, 3] == pytest.approx(share, rel=1e-7)
    assert matrix[3, 1] == pytest.approx(1, rel=1e-7)
    assert round(share, 3) == 0.558


def near_coincidence(k=1.0):
    """The ratio of radii, and γ of the circular TM02 and the coaxial TM01, almost well coupled."""
    ratio = WELL_COUPLED + 1e-6
    roots = np.array([ZEROS[1], recessed.coaxial_eigenvalues(ratio, 1)[0]])
    return ratio, *np.sqrt(roots**2 - k**2)


def test_b_1_lacks_a_factor():
    """Its left side, times M₊(iγ), needs nothing but (2.13)."""
    ratio, circular, coaxial = near_coincidence()
    limit = kernels(ratio, 1.0, 1j * circular)[0] / (circular - coaxial)
    n = kernels(ratio, 1.0, 1j * coaxial)[1]
    printed = -2 * coaxial / (ZEROS[1] ** 2 * n)
    assert limit == pytest.approx(printed * (1 - n**2), rel=1e-4)
    assert round((limit / printed).real, 2) == -1.26
    # With each, the term of (4.20) for these two modes is:
    terms = ZEROS[1] ** 2 / (2 * coaxial * n) * np.array([printed, limit])
    assert terms.real.round(3).tolist() == [-0.442, 0.558]


def test_b_4_is_the_limit_at_fixed_radii_and_b_1_needs_its_reciprocal():
    ratio, circular, coaxial = near_coincidence()
    scanned = WELL_COUPLED * special.j1(ZEROS[0]) / special.j1(ZEROS[1])
    assert kernels(WELL_COUPLED, 1.0, 1j * (circular + 1e-6))[1] == pytest.approx(scanned, rel=1e-4)
    assert kernels(ratio, 1.0, 1j * coaxial)[1] == pytest.approx(1 / scanned, rel=1e-4)


def test_scattering_is_finite_and_continuous_at_cutoff():
    cutoff = float(recessed.cutoff_frequency(1.0))
    at, below, above = (
        recessed.Junction(inner_radius=0.3, outer_radius=1, frequency=cutoff * x).two_port()
        for x in (1, 1 - 1e-10, 1 + 1e-10)
    )
    assert_allclose(at.scattering, below.scattering, atol=1e-3)
    assert_allclose(at.scattering, above.scattering, atol=1e-3)


def test_the_field_matches_finite_elements():
    guide = junction(0.4, 1.0)
    _, (rho, z), u = recessed_fem.junction(a=0.4, b=1, frequency=guide.frequency, solid=False)
    keep = (np.abs(z) > 0.05) & (np.abs(z) < 3) & (np.abs(rho - 0.4) > 1e-9)
    rho, z, u = np.minimum(rho[keep][::7], 1), z[keep][::7], u[keep][::7]
    ours = rho * guide.field(rho, z, incident="coaxial").h_phi
    ours /= guide.field(1, 8, incident="coaxial").h_phi
    assert_allclose(ours, u, atol=3e-3 * np.abs(u).max())


@pytest.mark.parametrize("incident", ["circular", "coaxial"])
def test_the_field_is_continuous_across_the_plane_of_the_tip(incident):
    rho = np.array([0.1, 0.25, 0.6, 0.8, 1.0])[:, None]
    u = rho * junction(0.4, 1.0).field(rho, [-1e-9, 1e-9], incident=incident, modes=300).h_phi
    assert_allclose(u[:, 0], u[:, 1], atol=2e-3 * np.abs(u).max())


@pytest.mark.parametrize("incident", ["circular", "coaxial"])
def test_the_field_obeys_faradays_law_and_the_walls(incident):
    guide, step = junction(0.4, 1.0), 1e-5
    rho, z = np.array([0.2, 0.7])[:, None], np.array([-0.3, 0.2])

    def at(across, along):
        return guide.field(rho + across, z + along, incident=incident)

    curl = (at(0, step).e_rho - at(0, -step).e_rho - at(step, 0).e_z + at(-step, 0).e_z) / (
        2 * step
    )
    assert_allclose(curl, -1j * recessed_fem.ETA0 * at(0, 0).h_phi, rtol=1e-5)
    on_metal = guide.field([1, 1, 0.4, 0.4 - 1e-13], [-0.3, 0.2, 0.2, 0.2], incident=incident)
    assert np.abs(on_metal.e_z).max() < 1e-9 * np.abs(on_metal.e_rho).max()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: junction(1.0, 1), "inner_radius must be less than outer_radius"),
        (lambda: junction(1e-9, 1), "inner_radius must be between"),
        (lambda: junction([0.1, 0.2], 1), "inner_radius must be a single number"),
        (lambda: junction(0.5, 0), "frequency must be greater than zero"),
        (lambda: junction(0.5, 1).scattering(10**6), "modes must be a whole number"),
        (lambda: junction(0.99, 1).scattering(500), "modes must be at most"),
        (lambda: junction(0.5, 1).scattering(2.0), "modes must be a whole number"),
        (lambda: junction(0.5, 1).m_plus(np.nan), "alpha must be a finite number"),
        (lambda: junction(0.5, 1).m_plus(1e9j), "must be at most"),
        (lambda: junction(0.5, 1).n_plus(1e4j), "too small for it to overflow"),
        (lambda: junction(0.5, 1).field(1.1, 0), "rho must be between"),
        (lambda: junction(0.5, 1).field(1, -1e4), "z must be near enough"),
        (lambda: junction(0.5, 1).field(1, 0, incident="TE"), "incident must be one"),
        (lambda: recessed.coaxial_eigenvalues(1.0, 3), "ratio must be between"),
        (lambda: recessed.circular_eigenvalues(10**6), "count must be a whole number"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
