"""A cell's modes by scikit-fem: quadratic triangles on a mesh graded towards the septum's edge.

The right half of the cross-section is meshed, and solved once for each symmetry about x = 0.
"""

from typing import NamedTuple

import numpy as np
from scipy.constants import c
from scipy.sparse.linalg import eigsh
from skfem import Basis, ElementTriP2, MeshTri
from skfem.models import laplace, mass

from tests.references.meshes import graded_lines


class FemMode(NamedTuple):
    frequency: float
    kind: str
    m_is_odd: bool
    basis: Basis
    values: np.ndarray  # Hz or Ez at basis.doflocs; the square integrates to one over the box


def _half_mesh(cell, steps, power):
    bottom, top = (cell.septum_offset + s * cell.septum_thickness / 2 for s in (-1, 1))
    x = graded_lines([0, cell.w, cell.a], [cell.w], steps, power)
    y = graded_lines(sorted({-cell.b, bottom, top, cell.b}), [bottom, top], steps, power)
    mesh = MeshTri.init_tensor(x, y)
    centre_x, centre_y = mesh.p[:, mesh.t].mean(axis=1)
    if top > bottom:
        metal = (centre_x < cell.w) & (centre_y > bottom) & (centre_y < top)
        return mesh.remove_elements(np.flatnonzero(metal))
    # A thin septum is a slit: the triangles above it get their own copies of its nodes.
    on_septum = np.flatnonzero((mesh.p[1] == top) & (mesh.p[0] < cell.w))
    copy = np.arange(mesh.nvertices)
    copy[on_septum] = mesh.nvertices + np.arange(len(on_septum))
    triangles = np.where(centre_y > top, copy[mesh.t], mesh.t)
    return MeshTri(
        np.ascontiguousarray(np.hstack([mesh.p, mesh.p[:, on_septum]])),
        np.ascontiguousarray(triangles),
    )


def fem_modes(cell, count, steps=16, power=4.0):
    """The lowest `count` modes. `steps` is the number of elements between neighbouring edges."""
    mesh = _half_mesh(cell, steps, power)
    basis = Basis(mesh, ElementTriP2())
    stiffness, inertia = laplace.assemble(basis), mass.assemble(basis)
    boundary = mesh.boundary_facets()
    on_axis = (mesh.p[0, mesh.facets[:, boundary]] == 0).all(axis=0)
    problems = [
        ("TE", False, boundary[:0]),
        ("TE", True, boundary[on_axis]),
        ("TM", True, boundary[~on_axis]),
        ("TM", False, boundary),
    ]

    def solve(kind, m_is_odd, fixed, wanted):
        free = basis.complement_dofs(basis.get_dofs(fixed)) if len(fixed) else np.arange(basis.N)
        squares, vectors = eigsh(
            stiffness[free][:, free],
            wanted,
            inertia[free][:, free],
            sigma=-1 / cell.width**2,
            tol=1e-9,
            v0=np.random.default_rng(0).normal(size=len(free)),
        )
        values = np.zeros((wanted, basis.N))
        values[:, free] = vectors.T / np.sqrt(2)
        constant = int(len(fixed) == 0)  # a uniform Hz is no mode
        return [
            FemMode(c * np.sqrt(squares[i]) / (2 * np.pi), kind, m_is_odd, basis, values[i])
            for i in np.argsort(squares)[constant:]
        ]

    families = [solve(*p, count // (3 if p[0] == "TE" else 5) + 2) for p in problems]
    while True:
        modes = sorted((mode for family in families for mode in family), key=lambda m: m.frequency)
        last = modes[count - 1].frequency if len(modes) >= count else np.inf
        short = [i for i, family in enumerate(families) if family[-1].frequency < last]
        if not short:
            return modes[:count]
        for i in short:
            families[i] = solve(*problems[i], 2 * len(families[i]) + 1)
