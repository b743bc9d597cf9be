"""Open and loaded cross-sections by scikit-fem, on triangles graded towards every corner.

`lines(breaks, corners)` gives a mesh's grid lines along one axis; see `geometric` and `algebraic`.
"""

from itertools import pairwise

import numpy as np
from scipy.constants import c
from scipy.sparse.linalg import LinearOperator, eigs, eigsh, splu
from skfem import Basis, BilinearForm, ElementTriN2, ElementTriP2, ElementTriP4, MeshTri
from skfem.helpers import curl, dot, grad

from tcell import Cell
from tcell._base.constants import ETA0
from tests.references.meshes import graded_lines

LAPLACE = BilinearForm(lambda u, v, w: w.c * dot(grad(u), grad(v)))
MASS = BilinearForm(lambda u, v, w: w.c * u * v)


def geometric(finest, ratio=0.3, longest=np.inf):
    """Steps that shrink by `ratio` to `finest` metres at each corner."""

    def lines(breaks, corners):
        found = list(breaks)
        for low, high in pairwise(breaks):
            reach = (high - low) / max(1, (low in corners) + (high in corners))
            steps = reach * ratio ** np.arange(max(0, np.log(finest / reach) / np.log(ratio)) + 1)
            found += [low + s for s in steps[int(high not in corners) :] if low in corners]
            found += [high - s for s in steps[1:] if high in corners]
        found = np.unique(found)
        pieces = [np.linspace(a, b, int((b - a) / longest) + 2)[:-1] for a, b in pairwise(found)]
        return np.concatenate([*pieces, found[-1:]])

    return lines


def algebraic(count, power):
    return lambda breaks, corners: graded_lines(breaks, corners, count, power)


class Section:
    """The right half of a cell, or with `quarter` the upper half of that, without its metal."""

    def __init__(self, cell, lines, element=ElementTriP4, quarter=False, reach=300):
        if isinstance(cell, Cell):
            y, t = cell.septum_offset, cell.septum_thickness
            self.metals, self.box = [(cell.w, y - t / 2, y + t / 2)], (cell.a, cell.b)
            slabs = [(s.width / 2, s.bottom, s.top, s.permittivity) for s in cell.slabs]
        else:
            t, plate, slabs = cell.thickness, cell.plate_width / 2, []
            low = -t / 2 - cell.lower_height
            self.metals = [(cell.septum_width / 2, -t / 2, t / 2), (plate, low - t, low)]
            if cell.upper_height:
                high = t / 2 + cell.upper_height
                self.metals.append((plate, high, high + t))
            self.box = (reach * cell.size,) * 2
        a, b = self.box
        floor = 0 if quarter else -b
        narrow = [block for block in self.metals + slabs if block[0] < a]
        sides = {block[0] for block in narrow}
        corners = {y for block in narrow for y in block[1:3] if floor <= y and abs(y) < b}
        levels = {floor, b} | {y for block in self.metals + slabs for y in block[1:3] if y > floor}
        ys = np.union1d(lines(sorted({floor, b} | corners), corners), list(levels))
        mesh = MeshTri.init_tensor(lines(sorted({0, a} | sides), sides), ys)
        for block in self.metals:
            if block[2] > block[1]:
                mesh = mesh.remove_elements(np.flatnonzero(_within(mesh, block)))
        self.closed, self.copies = isinstance(cell, Cell), 4 if quarter else 2
        self.basis = Basis(mesh, element())
        self.permittivity = np.ones((mesh.nelements, 1))
        for slab in slabs:
            self.permittivity[_within(mesh, slab)] = slab[3]

    def on_metal(self, block):
        (x, y), slack = self.basis.doflocs, 1e-14 * max(map(abs, block))
        return (x < block[0] + slack) & (y > block[1] - slack) & (y < block[2] + slack)

    def on_box(self):
        x, y = self.basis.doflocs
        return np.maximum(x / self.box[0], abs(y) / self.box[1]) > 1 - 1e-13

    def potential(self, permittivity):
        """C/ε0 and the nodal values. No flux crosses an open cell's distant boundary."""
        fixed = np.any([self.on_metal(block) for block in self.metals], axis=0)
        free = ~(fixed | self.on_box() & self.closed)
        values = 1.0 * self.on_metal(self.metals[0])
        stiffness = LAPLACE.assemble(self.basis, c=permittivity)
        load = -(stiffness @ values)[free]
        values[free] = _solver(stiffness[free][:, free])(load)
        return self.copies * values @ stiffness @ values, values

    def line(self):
        """The impedance and the effective permittivity."""
        loaded = self.potential(self.permittivity)[0]
        empty = self.potential(1.0)[0] if self.permittivity.max() > 1 else loaded
        return ETA0 / np.sqrt(loaded * empty), loaded / empty

    def samples(self, values):
        """Rows of x, y, a function and its gradient at the quadrature points of every element."""
        found = self.basis.interpolate(values)
        x, y = np.asarray(self.basis.global_coordinates())
        return np.array([part.ravel() for part in (x, y, np.asarray(found), *found.grad)])


def _solver(matrix):
    """For a positive definite matrix: several times quicker than SuperLU's defaults."""
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}).solve


def _within(mesh, block):
    x, y = mesh.p[:, mesh.t].mean(axis=1)
    return (x < block[0]) & (y > block[1]) & (y < block[2])


def cutoffs(cell, lines, te_count, tm_count, element=ElementTriP4, quarter=False):
    """Rising (frequency, kind, m is odd, section, nodal values), so many for each symmetry."""
    section = Section(cell, lines, element, quarter)
    mesh, (w, bottom, top) = section.basis.mesh, section.metals[0]
    if bottom == top and not quarter:
        # A thin septum is a slit: the triangles above it get their own copies of its nodes.
        slit = np.flatnonzero((mesh.p[1] == top) & (mesh.p[0] < w))
        copy = np.arange(mesh.nvertices)
        copy[slit] = mesh.nvertices + np.arange(slit.size)
        triangles = np.where(mesh.p[1, mesh.t].mean(axis=0) > top, copy[mesh.t], mesh.t)
        points = np.ascontiguousarray(np.hstack([mesh.p, mesh.p[:, slit]]))
        section.basis = Basis(MeshTri(points, np.ascontiguousarray(triangles)), element())
    basis, permittivity = section.basis, section.permittivity
    x, y = basis.doflocs
    on_axis, nowhere = x < 1e-14 * w, np.zeros(basis.N, bool)
    in_gap = (y < 1e-14 * w) & (x > w * (1 - 1e-14))
    metal = section.on_box() | section.on_metal(section.metals[0])
    found = []
    for kind, count, p, q, walls in (
        ("TE", te_count, 1 / permittivity, 1.0, nowhere),
        ("TM", tm_count, 1.0, permittivity, metal),
    ):
        stiffness, mass = LAPLACE.assemble(basis, c=p), MASS.assemble(basis, c=q)
        for across in (nowhere, on_axis):
            for upward in (nowhere, in_gap)[: 1 + quarter]:
                free = ~(walls | across | upward)
                uniform = int(free.all())
                left, right, shift = (
                    stiffness[free][:, free],
                    mass[free][:, free],
                    -0.1 / cell.width**2,
                )
                squares, vectors = eigsh(
                    left,
                    count + uniform,
                    right,
                    sigma=shift,
                    OPinv=LinearOperator(left.shape, _solver(left - shift * right), dtype=float),
                    tol=1e-7,
                    v0=np.random.default_rng(0).normal(size=free.sum()),
                )
                for index in np.argsort(squares)[uniform:]:
                    values = np.zeros(basis.N)
                    values[free] = vectors[:, index] / np.sqrt(section.copies)
                    odd = (across is on_axis) == (kind == "TE")
                    found.append(
                        (c * np.sqrt(squares[index]) / (2 * np.pi), kind, odd, section, values)
                    )
    return sorted(found, key=lambda mode: mode[0])


def full_wave_permittivity(cell, lines, frequency):
    """(β/k0)² of the slowest mode, from Maxwell's equations with edge elements."""
    section = Section(cell, lines, ElementTriP2)
    mesh, permittivity, k2 = (
        section.basis.mesh,
        section.permittivity,
        (2 * np.pi * frequency / c) ** 2,
    )
    basis = Basis(mesh, ElementTriN2() * ElementTriP2())

    @BilinearForm
    def left(e, _ez, v, _vz, w):
        return curl(e) * curl(v) / k2 - w.c * dot(e, v)

    @BilinearForm
    def right(e, ez, v, vz, w):
        return dot(e + grad(ez), v + grad(vz)) - k2 * w.c * ez * vz

    (w, bottom, top), (x, y) = section.metals[0], mesh.p[:, mesh.facets].mean(axis=1)
    metal = (x == cell.a) | (abs(y) == cell.b) | (x <= w) & (y >= bottom) & (y <= top)
    free = basis.complement_dofs(basis.get_dofs(np.flatnonzero(metal)))
    a, b = (form.assemble(basis, c=permittivity)[free][:, free] for form in (left, right))
    factor = splu((a + permittivity.max() * b).tocsc())
    operator = LinearOperator(a.shape, lambda v: factor.solve(b @ v), dtype=float)
    largest = eigs(operator, 1, v0=np.ones(free.size), tol=1e-10, return_eigenvectors=False)[0]
    return permittivity.max() - 1 / largest.real
