"""The TEM mode by finite elements, on meshes graded towards the septum's corners."""

import numpy as np
from skfem import Basis, ElementTriP2, ElementTriP4, MeshTri, condense, solve
from skfem.models import laplace

from tcell._base.constants import ETA0
from tests.references.meshes import graded_lines


def _faces(cell):
    return [cell.septum_offset + sign * cell.septum_thickness / 2 for sign in (-1, 1)]


def _tensor_mesh(cell, count, power):
    """The right half of the cell, or its upper quarter if the septum is centred."""
    faces = _faces(cell)
    levels = {-cell.b, *faces, cell.b} if cell.septum_offset else {0.0, faces[1], cell.b}
    xs = graded_lines([0, cell.w, cell.a], [cell.w], count, power)
    ys = graded_lines(sorted(levels), faces, count, power)
    # Grading across a foil would give slivers so thin that rounding spoils the solution.
    from_face = abs(ys[:, None] - faces).min(axis=1)
    return MeshTri.init_tensor(xs, ys[np.isin(ys, list(levels)) | (from_face > 1e-8 * cell.b)])


class StaticSolution:
    """Laplace's equation with the septum at 1 V. Its impedance is a lower bound."""

    def __init__(self, cell, mesh, element):
        self.basis = Basis(mesh, element)
        (x, y), (under, over), slack = self.basis.doflocs, _faces(cell), 1e-14 * cell.b
        septum = (x < cell.w + slack) & (y > under - slack) & (y < over + slack)
        box = (x > cell.a - slack) | (abs(y) > cell.b - slack)
        stiffness = laplace.assemble(self.basis)
        self.values = solve(*condense(stiffness, x=septum * 1.0, D=np.flatnonzero(septum | box)))
        copies = 2 if cell.septum_offset else 4
        self.impedance = ETA0 / (copies * self.values @ stiffness @ self.values)

    def samples(self):
        """Rows of x, y, potential, Ex and Ey at the quadrature points of every element."""
        potential = self.basis.interpolate(self.values)
        x, y = np.asarray(self.basis.global_coordinates())
        return np.array([part.ravel() for part in (x, y, np.asarray(potential), *-potential.grad)])


def quadratic_solution(cell, count=24, power=4.0):
    """Quadratic elements on a graded tensor mesh, with `count` steps between its breaks."""
    return StaticSolution(cell, _tensor_mesh(cell, count, power), ElementTriP2())


def quartic_solution(cell, levels=30):
    """Quartic elements, halved `levels` times around each corner: good to about 1e-9."""
    mesh = _tensor_mesh(cell, 7, 1.0)
    corners = cell.w + 1j * np.array(_faces(cell))
    for level in range(levels):
        x, y = mesh.p[:, mesh.t]
        distance = abs((x + 1j * y)[..., None] - corners).min(axis=(0, 2))
        mesh = mesh.refined(np.flatnonzero(distance < 0.2 * cell.b / 2**level))
    return StaticSolution(cell, mesh, ElementTriP4())
