"""The elimination of docs/layered-method.md, against the matrices that it never forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg

from tcell._solvers.elements import Elements
from tcell._solvers.layered.layers import Grading
from tcell._solvers.layered.mesh import Mesh, symmetries
from tcell._solvers.layered.shift_invert import ShiftInvert
from tests.line.sections import BOX, slab

CELL = replace(BOX, septum_offset=0.03, septum_thickness=0.02, slabs=[slab(0.2, -0.15, -0.1, 4.4)])
COARSE = Grading(finest=0.5, ratio=0.3, lowest=2, highest=2)


def assembled_eigenvalues(mesh, symmetry):
    """Of K u = k² M u, summed over the layers from Kronecker products."""
    across, is_te = mesh.across, symmetry.kind == "TE"
    knots = np.unique(np.concatenate([each.knots for each in mesh.upward]))
    upward = Elements(knots, np.concatenate([each.degrees for each in mesh.upward]))
    layer_of = np.searchsorted(mesh.levels, upward.middles) - 1
    stiffness, mass = 0, 0
    in_air, in_metal = np.zeros((2, across.size, upward.size), bool)
    for index, filling in enumerate(map(np.array, mesh.fillings)):
        here, air = layer_of == index, filling > 0
        p, q = (air / np.maximum(filling, 1), air) if is_te else (air, filling)
        stiffness += np.kron(across.stiffness(p), upward.mass(here))
        stiffness += np.kron(across.mass(p), upward.stiffness(here))
        mass += np.kron(across.mass(q), upward.mass(here))
        in_air |= np.outer(across.touching(air), upward.touching(here))
        in_metal |= np.outer(across.touching(~air), upward.touching(here))

    free = in_air if is_te else ~in_metal
    if not is_te:
        free[-1] = free[:, 0] = free[:, -1] = False
    if symmetry.vanishes(symmetry.m):
        free[0] = False
    chosen = np.ix_(free.ravel(), free.ravel())
    return linalg.eigvalsh(stiffness[chosen], mass[chosen])


@pytest.mark.parametrize("symmetry", symmetries(CELL), ids=str)
def test_the_count_and_the_eigenvalues_are_those_of_the_assembled_matrices(symmetry):
    mesh = Mesh(CELL, 10.0, COARSE)
    expected = assembled_eigenvalues(mesh, symmetry)
    between = (expected[1:] + expected[:-1]) / 2
    counts = [ShiftInvert(mesh, symmetry, shift).count_below for shift in between[:40]]
    assert counts == list(range(1, 41))
    solver = ShiftInvert(mesh, symmetry, between[4])
    found, _ = solver.eigenpairs(range(2, 8), between[1], between[7], 1e-6)
    assert found == pytest.approx(expected[2:8], rel=1e-9)
