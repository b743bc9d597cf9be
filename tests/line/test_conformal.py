"""The exact TEM mode of a thin, centred septum, and the report's approximations to it."""

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, special

from tcell import Cell, ValidityWarning, line
from tcell._base.constants import EPS0, ETA0
from tests.references import conformal_mpmath

FLAT = Cell(width=0.5, height=0.3, septum_width=0.3605)


def shaped(a_over_b, w_over_a):
    return Cell(width=a_over_b, height=1.0, septum_width=w_over_a * a_over_b)


def random_cells(count, seed):
    rng = np.random.default_rng(seed)
    return [shaped(10 ** rng.uniform(-0.7, 0.9), rng.uniform(0.05, 0.97)) for _ in range(count)]


@pytest.mark.parametrize("a_over_b", [0.01, 0.05, 0.3, 1, 1.001, 5 / 3, 12, 20, 50, 100])
def test_impedance_and_capacitance_agree_with_mpmath(a_over_b):
    for w_over_a in (1e-4, 0.01, 0.5, 0.9, 0.9999):
        cell = shaped(a_over_b, w_over_a)
        exact = conformal_mpmath.relative_capacitance(cell)
        assert line.capacitance(cell) / EPS0 == pytest.approx(exact, rel=1e-11)
        assert line.impedance(cell) == pytest.approx(ETA0 / exact, rel=1e-11)


@pytest.mark.parametrize("a_over_b", [0.05, 1, 5 / 3, 20, 50])
def test_field_agrees_with_mpmath(a_over_b):
    rng = np.random.default_rng(1)
    for w_over_a in (1e-4, 0.7, 0.9999):
        cell = shaped(a_over_b, w_over_a)
        for x, y in rng.uniform(0, 1, (3, 2)) * (cell.a, cell.b):
            exact = np.array(conformal_mpmath.field(cell, x, y))
            assert np.hypot(*(line.field(cell, x, y) - exact)) < 1e-10 * np.hypot(*exact)


@pytest.mark.parametrize("cell", random_cells(6, seed=2))
def test_gauss_law_gives_the_capacitance(cell):
    x, y = (cell.a + cell.w) / 2, cell.b / 2
    flux = sum(
        side * integrate.quad(lambda s, side=side: line.field(cell, s, side * y)[1], -x, x)[0]
        + side * integrate.quad(lambda s, side=side: line.field(cell, side * x, s)[0], -y, y)[0]
        for side in (1, -1)
    )
    assert EPS0 * flux == pytest.approx(line.capacitance(cell), rel=1e-8, abs=0)


@pytest.mark.parametrize("cell", random_cells(4, seed=3))
def test_every_path_from_septum_to_wall_drops_one_volt(cell):
    ends = [(cell.a, 0.4 * cell.b), (-cell.a, -0.7 * cell.b), (-0.9 * cell.a, cell.b), (0, -cell.b)]
    for end in ends:
        start = np.array([0.3 * cell.w, 0])
        step = end - start

        def along(t, start=start, step=step):
            return np.dot(line.field(cell, *(start + t * step)), step)

        assert integrate.quad(along, 0, 1, limit=200)[0] == pytest.approx(1, rel=1e-8)


@pytest.mark.parametrize("cell", [*random_cells(5, seed=4), shaped(50, 0.99), shaped(0.05, 0.5)])
def test_field_is_minus_the_gradient_of_the_potential(cell):
    x, y = np.random.default_rng(5).uniform(-0.99, 0.99, (2, 200)) * [[cell.a], [cell.b]]
    h = 1e-6 * min(cell.a, cell.b)
    ex, ey = line.field(cell, x, y)
    slope_x = (line.potential(cell, x - h, y) - line.potential(cell, x + h, y)) / (2 * h)
    slope_y = (line.potential(cell, x, y - h) - line.potential(cell, x, y + h)) / (2 * h)
    np.testing.assert_allclose([slope_x, slope_y], [ex, ey], rtol=1e-5, atol=1e-12 / h)


@pytest.mark.parametrize("cell", [FLAT, shaped(0.05, 0.5), shaped(1, 0.8), shaped(50, 0.9)])
def test_boundary_values(cell):
    span, nearly = np.linspace(-0.95, 0.95, 21), 1 - 1e-11
    for side in (1, -1):
        ex, ey = line.field(cell, side * cell.a, span * cell.b)
        assert (side * ex > 0).all() and (abs(ey) < 1e-9 * abs(ex)).all()
        ex, ey = line.field(cell, span * cell.a, side * cell.b)
        assert (side * ey > 0).all() and (abs(ex) < 1e-9 * abs(ey)).all()
        assert line.potential(cell, span * cell.a, side * cell.b * nearly).max() < 1e-9
        assert line.potential(cell, side * cell.a * nearly, span * cell.b).max() < 1e-8
    assert line.potential(cell, np.linspace(-cell.w, cell.w, 21), 0) == pytest.approx(1)
    assert (line.field(cell, span * cell.w, 0)[1] > 0).all()
    gap = cell.w + cell.g * np.linspace(0.01, 1, 9)
    assert line.potential(cell, gap, 0) == pytest.approx(line.potential(cell, gap, 1e-12), abs=1e-9)
    assert line.field(cell, -cell.w, 0) == (-np.inf, 0)


def test_a_large_grid_in_one_call():
    x, y = np.linspace(-FLAT.a, FLAT.a, 500), np.linspace(-FLAT.b, FLAT.b, 500)[:, None]
    ex, ey = line.field(FLAT, x, y)
    assert ex.shape == ey.shape == (500, 500)
    assert (ex * x > -1e-12).all() and (ey * y > -1e-12).all()
    assert np.isfinite(line.potential(FLAT, x[::5], y[::5])).all()


def test_bad_positions_and_shapes_are_refused():
    with pytest.raises(ValueError, match=r"x must be inside the box.*it is 0\.3 m"):
        line.field(FLAT, [0, 0.3], 0.1)
    with pytest.raises(ValueError, match="y must be finite"):
        line.potential(FLAT, 0, np.nan)
    with pytest.raises(ValueError, match="width / height must be between"):
        line.conformal_planes(shaped(500, 0.5), 0, 0)
    offset = Cell(width=1, height=1, septum_width=0.8, septum_offset=0.1)
    with pytest.raises(ValueError, match="septum_offset must be zero"):
        line.approximate_impedance(offset)


@pytest.mark.parametrize("cell", [FLAT, shaped(0.5, 0.3), shaped(1, 0.8256)])
def test_the_planes_obey_the_reports_maps(cell):
    x, y = np.random.default_rng(6).uniform((-cell.a, 0), (cell.a, cell.b), (5, 2)).T
    planes = line.conformal_planes(cell, x, y)
    alpha = line.conformal_planes(cell, cell.w, 0)["t0"].real
    for u, chi, u0, chi0 in zip(*(planes[key] for key in ("u", "chi", "u0", "chi0")), strict=True):
        assert conformal_mpmath.u_from_chi(cell, chi) == pytest.approx(u, rel=1e-9)
        assert complex(mp.ellipfun("sn", chi0, k=alpha)) == pytest.approx(u0, rel=1e-9)
    b, c, d = line.conformal_planes(cell, [-cell.w, cell.w, cell.a], 0)["chi"]
    assert 2 * abs(c - b) / abs(d - c) == pytest.approx(line.capacitance(cell) / EPS0, rel=1e-7)


def approximation_error(a_over_b, w_over_b, **options):
    cell = shaped(a_over_b, w_over_b / a_over_b)
    return abs(line.approximate_impedance(cell, **options) / line.impedance(cell) - 1)


def test_the_approximation_becomes_exact_in_a_flat_cell():
    assert approximation_error(8, 6) < 1e-12
    assert approximation_error(8, 0.111) < 1e-5
    assert approximation_error(8, 0.111, edge_interaction=False) > 0.09
    assert approximation_error(8, 0.5, edge_interaction=False) < 0.004


def test_the_approximation_misses_the_side_walls_of_a_square_cell():
    # (3.13) drops a factor (1 - exp(-πg/b))⁴, so the error must fall as exp(-πa/b).
    errors = [approximation_error(a_over_b, 0.111) for a_over_b in (1, 1.5, 2)]
    assert errors[0] > 0.02
    assert np.diff(np.log(errors)) == pytest.approx(-np.pi / 2, rel=0.02)


@pytest.mark.parametrize(("cell", "ratio"), [(shaped(0.5, 0.8), "a/b"), (shaped(2, 0.01), "w/b")])
def test_the_approximation_warns_outside_its_range(cell, ratio):
    with pytest.warns(ValidityWarning, match=ratio) as caught:
        line.approximate_impedance(cell)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("modulus", [0, 0.3, 0.9, 0.999999])
def test_the_mean_converges_to_scipy(modulus):
    quarter_period = special.ellipkm1((1 - modulus) * (1 + modulus))
    for argument in (-0.4, 1.3, quarter_period):
        steps = line.agm_estimates(modulus, argument)
        last = [steps[name][-1] for name in ("K", "sn", "cn", "dn")]
        exact = [quarter_period, *special.ellipj(argument, modulus**2)[:3]]
        assert last == pytest.approx(exact, abs=1e-11)
        assert len(steps["K"]) <= 8
