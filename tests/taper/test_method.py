"""Steps of docs/taper-method.md, each against its own definition."""

from dataclasses import replace

import numpy as np
import pytest

from tcell import Cell, TaperedCell
from tcell._solvers.tapered import forms
from tcell._solvers.tapered.axial import descent_rate
from tcell._solvers.tapered.field import sample
from tcell._solvers.tapered.model import Level, models
from tcell._solvers.tapered.poles import poles
from tcell._solvers.tapered.refine import FREQUENCY_TOLERANCE, converged
from tests.taper.cells import NBS

# Of unit width. The septum is thick and out of proportion, so that p and q differ in each strip.
SKEWED = TaperedCell(
    section=Cell(width=1, height=0.6, septum_width=0.7, septum_thickness=0.06),
    centre_length=0.4,
    taper_length=0.3,
    end_scale=0.5,
    end_septum_width=0.2,
)


def energies_by_forms(model, terms):
    """∫ |curl E|² and ∫ |E|², as the matrices have them."""
    axial, (rows, kinds, _) = model.axial, model.unknowns
    rate = descent_rate(model.whole, axial.down)
    section = model.basis.plane.section
    along = forms.axial_integrals(section, axial.down, rate, axial.values, axial.slopes)
    across = forms.for_unknowns(model.basis.integrals, rows, kinds)
    by_term = ((along @ terms @ across.mT) * terms).sum(axis=(1, 2, 3))
    field = by_term[forms.FIELD_TERMS].sum()
    return by_term.sum() - field, field


def energies_in_space(model, terms):
    """The same from the field at points of the true shape, with its curl by differences."""
    axial, section = model.axial, model.basis.plane.section
    across, upward = section.across, section.upward
    x, y = (
        np.array([np.interp(axis.points, axis.big, row) for row in axis.breaks_at(axial.down)])
        for axis in (across, upward)
    )
    dx = across.weights * across.stretch(axial.down)[:, across.strips]
    dy = upward.weights * upward.stretch(axial.down)[:, upward.strips]
    volumes = np.einsum("z,zx,zy->zxy", axial.root_weights**2, dx, dy)
    points = np.array(np.broadcast_arrays(x[:, :, None], y[:, None, :], axial.z[:, None, None]))

    def field(move):
        return sample(model, terms, terms, *(points + move[:, None, None, None]))

    step = 1e-7
    by_x, by_y, by_z = ((field(move) - field(-move)) / (2 * step) for move in step * np.eye(3))
    curl = np.array([by_y[2] - by_z[1], by_z[0] - by_x[2], by_x[1] - by_y[0]])
    return (curl**2 * volumes).sum(), (field(np.zeros(3)) ** 2 * volumes).sum()


@pytest.mark.parametrize("corners", [[], [(0.2, 0.5), (0.7, 0.45)]])
@pytest.mark.parametrize("walls", ["MM", "EE"])
def test_the_forms_are_the_energies_of_any_field_in_the_true_shape(walls, corners):
    level = Level(fineness=0, pool=2, corrections=2, degree=1, steps=1)
    model, _ = models(replace(SKEWED, septum_corners=corners), walls, 2.0, level)
    assert set(model.unknowns.kinds) == {forms.A, forms.H, forms.G}
    terms = np.random.default_rng(0).normal(size=model.vectors.shape[1:])
    expected = energies_in_space(model, terms)
    assert energies_by_forms(model, terms) == pytest.approx(expected, rel=1e-6)


def test_the_eigenvectors_have_unit_norm_and_their_eigenvalue_as_energy():
    for model in converged(SKEWED, "MM", 8.0, driven=False):
        for square, vector in zip(model.squares[:4], model.vectors, strict=False):
            assert energies_by_forms(model, vector) == pytest.approx((square, 1), abs=1e-6)


def test_lumping_the_far_eigenvalues_leaves_the_poles_at_the_roots_of_z():
    def excess(model, k):
        return 1j * k * (model.at_port**2 / (model.squares - k[:, None] ** 2)).sum(axis=1) + 1

    for model in converged(NBS, "MM", 8.0, driven=False):
        k, _ = poles(model)
        slope = (excess(model, k * (1 + 1e-9)) - excess(model, k)) / 1e-9
        # Newton's step to the root of the whole sum, as a share of k.
        miss = abs(excess(model, k) / slope)
        assert miss.max() < FREQUENCY_TOLERANCE
        # The broad poles are the line's ripple. Those that are reported must be far better.
        is_sharp = k.real > 20 * k.imag
        assert miss[is_sharp].max() < FREQUENCY_TOLERANCE / 100
