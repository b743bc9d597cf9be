"""The moment method against conservation laws, the cross-section's solvers and the taper solver."""

from dataclasses import replace

import numpy as np
import pytest

from tcell import Cell, ValidityWarning, line, taper
from tcell._base.constants import C0, ETA0
from tcell._solvers.sheets import refine
from tcell._solvers.sheets.delay import leading_parts, sample_wavenumbers
from tcell._solvers.sheets.fill import Kernels, grids
from tcell._solvers.sheets.joins import check_joined
from tcell._solvers.sheets.model import models
from tcell._solvers.sheets.poles import sharp_poles
from tcell._solvers.sheets.shape import shape_of
from tcell.taper._sheets import two_port
from tcell.taper._thickness import thin_cell
from tests.taper.open_cells import BOXED, CLOSED, LONG_STRIP, PLATES, SMALL_STRIP, seeded

OFFSET = Cell(width=0.5, height=0.3, septum_width=0.33, septum_thickness=3e-3, septum_offset=0.04)


def radiated(s11, s21):
    return 1 - abs(s11) ** 2 - abs(s21) ** 2


@pytest.mark.parametrize("seed", range(8))
def test_a_seeded_cell_is_passive_a_plain_wire_at_dc_and_near_a_far_higher_order(seed):
    whole = seeded(seed)
    frequency = np.linspace(0, 1.2 * C0 / whole.length, 31)
    s11, s21 = taper.sweep(whole, frequency)
    assert (s11[0], s21[0]) == pytest.approx((0, 1), abs=1e-4)
    assert radiated(s11, s21).min() > -1e-5
    finer = models(thin_cell(whole), frequency[-1], 4)[0].driven(frequency, 50, 0)
    assert abs(np.array([s11 - finer.s11, s21 - finer.s21])).max() < 0.02


def test_the_power_through_a_far_sphere_is_what_the_ports_miss():
    frequency, radius = 1e9, 15.0
    cosine, weights = np.polynomial.legendre.leggauss(12)
    angle = np.arange(16)[:, None] * np.pi / 8
    sine = np.sqrt(1 - cosine**2)
    points = radius * np.array(
        np.broadcast_arrays(sine * np.cos(angle), sine * np.sin(angle), cosine)
    )
    square = (abs(np.array(taper.field(SMALL_STRIP, frequency, *points))) ** 2).sum(axis=0)
    watts = radius**2 * np.pi / 8 * (square @ weights).sum() / ETA0
    assert 50 * watts == pytest.approx(radiated(*taper.sweep(SMALL_STRIP, frequency)), rel=0.01)


def test_the_field_of_a_wave_is_what_a_probe_there_would_send_to_the_port():
    """Reciprocity: solve with a small dipole as the source, and read the wave that leaves."""
    whole, frequency, point = SMALL_STRIP, 8e8, np.array([0.0, -0.01, 0.02])
    shape = shape_of(whole)
    k = 2 * np.pi * frequency * shape.size / C0
    kernels, waves = Kernels(shape, k / 0.9, grids(shape, k / 0.9, 2)._replace(spare=12)), []
    k, places = kernels.samples[1], np.vstack([patch.points for patch in kernels.patches])
    for middle in (1, -1):
        equation = kernels.equation((1, 0, middle))
        moments, loops = equation.moments.reshape(len(equation.drive), 4, -1), equation.loops
        mixture = equation.mixtures[:, 2] + 1j * equation.mixtures[:, 3]
        delay = np.einsum("cn,cnpq->cpq", mixture, equation.delay)
        matrix = -(k**2) * (
            equation.magnetic + (moments.swapaxes(0, 1) @ delay @ moments.transpose(1, 2, 0)).sum(0)
        )
        matrix[loops:, loops:] += equation.electric
        assert abs(matrix - matrix.T).max() < 1e-5 * abs(matrix).max()
        # The dipole is at z > 0. Its whole field is tested, with no use of the charge.
        incident = 0
        for mirror, sign in ((1, 1), (-1, middle)):
            offset = places - point * (1, 1, mirror) / shape.size
            r = np.linalg.norm(offset, axis=1, keepdims=True)
            unit, y = offset / r, np.array([0, 1, 0])
            along = unit * unit[:, 1:2]
            near = (3 * along - y) * (1 / r**3 + 1j * k / r**2)
            incident += sign * (k**2 * (y - along) / r + near) * np.exp(-1j * k * r) / 2
        own = np.split(incident, np.cumsum([len(patch.points) for patch in kernels.patches]))
        pairs = zip(kernels.patches, own, strict=False)
        tested = np.hstack([np.einsum("cpf,pc->f", p.sources[:3], e) for p, e in pairs])
        load = 100 * 4j * np.pi * k / ETA0 * np.outer(equation.drive, equation.drive)
        waves.append(equation.drive @ np.linalg.solve(matrix + load, equation.join.T @ tested))
    # A dipole of 1 A·m sends E·Z/2 volts to a port whose wave of 1 V makes the field E at it.
    expected = 2 * 2 * (waves[0] - waves[1]) / shape.size
    ey = taper.field(whole, k * C0 / (2 * np.pi * shape.size), *point)[1]
    assert ey == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("thickness", [0, 4e-3])
@pytest.mark.parametrize("upper", [None, 0.06])
def test_a_long_centre_has_the_cross_sections_impedance_and_field(upper, thickness):
    section = replace(PLATES.section, upper_height=upper, thickness=thickness)
    short, long = (replace(PLATES, section=section, centre_length=each) for each in (1.0, 2.0))
    omega = 2 * np.pi * 1e4

    def farads_and_henries(whole):
        s11, s21 = taper.sweep(whole, 1e4)
        return np.array([-(s11 + s21).imag / 50, (s11 - s21).imag * 50]) / omega

    farads, henries = farads_and_henries(long) - farads_and_henries(short)
    assert np.sqrt(henries / farads) == pytest.approx(line.impedance(section), rel=0.005)
    assert (henries * farads) ** -0.5 == pytest.approx(C0, rel=0.005)
    x, y = [0, 0.1, 0.2, 0, 0], [-0.05, -0.03, -0.02, -0.1 - thickness / 2, thickness / 2]
    expected = np.array(line.field(section, x, y))
    assert abs(np.array(taper.field(long, 0, x, y, 0)[:2]) - expected).max() < 0.03 * 10


@pytest.mark.parametrize("whole", [CLOSED, replace(CLOSED, section=OFFSET)])
def test_an_empty_closed_cell_agrees_with_the_taper_solver(whole):
    frequency = np.linspace(0, 450e6, 10)
    model = refine.converged(thin_cell(whole), frequency[-1], with_field=False).model
    driven = model.driven(frequency, 75, 1e-12)
    expected = taper.sweep(whole, frequency, 75, port_capacitance=1e-12)
    theirs = 0.01 if whole.section.septum_thickness else 0.003  # the taper solver's own tolerance
    assert abs(np.array([driven.s11, driven.s21]) - expected).max() < 0.02 + theirs
    point = np.array([[0.05], [0.09], [-0.1]])
    there = np.array(taper.field(whole, frequency[4], *point, 75, port_capacitance=1e-12))
    assert abs(driven.field(*point)[:, 4] - there).max() < 0.02 * abs(there).max()
    ours = [pole.frequency for pole in sharp_poles(model, 50)]
    theirs = [each.frequency for each in taper.resonances(whole, model.top)]
    assert ours == pytest.approx(theirs, rel=0.005)


@pytest.mark.parametrize(
    ("whole", "megahertz", "reflection", "share"),
    [
        (PLATES, [300, 600, 900, 1200], [0.035, 0.164, 0.064, 0.031], [0.007, 0.057, 0.179, 0.375]),
        (replace(PLATES, feed_width=6e-3), [600], [0.012], [0.057]),
        (SMALL_STRIP, [300, 1000, 1300], [0.063, 0.096, 0.304], [0.011, 0.192, 0.248]),
    ],
)
def test_sweeps_agree_with_those_of_a_separate_program(whole, megahertz, reflection, share):
    s11, s21 = taper.sweep(whole, 1e6 * np.array(megahertz))
    assert abs(s11) == pytest.approx(reflection, abs=0.02)
    assert radiated(s11, s21) == pytest.approx(share, abs=0.005)


def test_a_wide_rectangular_plate_is_nearly_an_endless_one():
    wide = replace(LONG_STRIP.section, plate_width=4.0)
    finite = replace(LONG_STRIP, section=wide, plate="rectangular", plate_length=6.0)
    frequency = [20e6, 60e6]
    difference = np.subtract(taper.sweep(finite, frequency), taper.sweep(LONG_STRIP, frequency))
    assert 1e-4 < abs(difference).max() < 0.02


def test_sheets_that_do_not_join_are_noticed():
    shape = shape_of(replace(BOXED, feed_width=6e-3))
    check_joined(shape)
    narrower, apart = shape.quads.copy(), shape.quads.copy()
    narrower[0, :, 1, 0] /= 2
    apart[0, ..., 2] += 1
    with pytest.raises(RuntimeError, match="lies on an edge"):
        check_joined(replace(shape, quads=narrower))
    with pytest.raises(RuntimeError, match="4 pieces of metal, not 2"):
        check_joined(replace(shape, quads=apart))


def test_every_seeded_shape_joins():
    for seed in range(60):
        whole = seeded(seed)
        check_joined(shape_of(whole, 1e-3 * whole.section.thickness))


def test_a_result_short_of_its_tolerance_warns_at_every_use(monkeypatch):
    monkeypatch.setattr(refine, "SCATTERING_TOLERANCE", 1e-9)
    monkeypatch.setattr(refine, "_LAST_LEVEL", 3)
    solved = two_port(LONG_STRIP, "below", 50e6)
    for _ in range(2):
        with pytest.warns(ValidityWarning, match="short of its tolerance below 50 MHz"):
            solved.sweep(10e6)


@pytest.mark.parametrize("top", [0.3, 1.0, 9.5, 50.0])
def test_the_leading_parts_give_the_delay_at_every_sample(top):
    k, r = sample_wavenumbers(top)[:, None], np.random.default_rng(3).uniform(0, 2, 500)
    parts, mixtures = leading_parts(k[:, 0])
    leading = np.empty((len(parts), r.size))
    for part, row in zip(parts, leading, strict=True):
        part.times_distance(r, row)
    found, expected = mixtures @ leading / r, np.expm1(-1j * k * r) / r
    for ours, exact in ((found[::2], expected.real), (found[1::2], expected.imag)):
        assert (abs(ours - exact).max(axis=1) < 1e-5 * abs(exact).max(axis=1)).all()
    assert len(parts) < 0.7 * len(mixtures)
