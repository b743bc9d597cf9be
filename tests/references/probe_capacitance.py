"""Static capacitance of a probe by finite elements, with no assumption about its charge."""

import numpy as np
import skfem
from scipy.constants import epsilon_0
from skfem.helpers import dot, grad

from tests.references.meshes import graded_lines

# Outer over inner radius of a 50 Ω air line.
FEED_RATIO = 2.302


def capacitances(half_width, height, length, radius, count=14):
    """The probe's capacitance to everything, and to the floor alone, in farads.

    A solid rod, fed by a 50 Ω air line, stands in a closed round box. Its radius of 4a/π gives a
    line charge the potential that it has between walls 2a apart. The feed's own capacitance is
    taken off, so the reference plane is the wall.
    """
    feed, wall, depth = FEED_RATIO * radius, 4 * half_width / np.pi, 4 * radius
    outside = feed * (wall / feed) ** (np.linspace(0, 1, 2 * count + 1) ** 1.5)
    radii = np.r_[graded_lines([0, radius, feed], [radius, feed], count // 2, 3)[:-1], outside]
    heights = graded_lines([-depth, 0, length, height], [0, length], 2 * count)
    mesh = skfem.MeshQuad.init_tensor(radii, heights)
    r, z = mesh.p[:, mesh.t].mean(axis=1)
    mesh = mesh.remove_elements(np.flatnonzero((r < radius) & (z < length) | (r > feed) & (z < 0)))
    basis = skfem.Basis(mesh, skfem.ElementQuad2())
    stiffness = skfem.BilinearForm(lambda u, v, w: w.x[0] * dot(grad(u), grad(v))).assemble(basis)

    edge = basis.get_dofs().all()
    r, z = basis.doflocs[:, edge]
    near = 1e-12 * height
    rod = edge[(r < radius + near) & (z < length + near)]
    floor = edge[z > height - near]
    box = edge[(r > feed - near) & (z < near) | (r > wall - near)]
    potential = np.zeros(basis.N)
    potential[rod] = 1
    fixed = np.unique(np.r_[rod, floor, box])
    potential = skfem.solve(*skfem.condense(stiffness, x=potential, D=fixed))
    charge = 2 * np.pi * epsilon_0 * (stiffness @ potential)
    in_feed = 2 * np.pi * epsilon_0 * depth / np.log(FEED_RATIO)
    return charge[rod].sum() - in_feed, -charge[floor].sum()
