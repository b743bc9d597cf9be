"""The whole tube under a plane wave, by finite elements: no modes and no Green's function.

The unknown is u = 2πρHφ on quadratic elements. Metal is a natural boundary, thin walls are slits
in the mesh, and a perfectly matched layer closes it. Time is exp(+jωt).
"""

from typing import NamedTuple

import numpy as np
import skfem
from scipy import constants, sparse, special
from scipy.sparse.linalg import splu
from skfem.helpers import dot

from tests.references.meshes import graded_lines

ETA0 = constants.mu_0 * constants.c


class Solution(NamedTuple):
    """For each angle, under 1 V/m peak."""

    power: np.ndarray
    wall_current: np.ndarray


def _slit(points, cells, radius, start, stop):
    """Part the cells on the two sides of ρ = radius, for start < z ≤ stop."""
    on_slit = (points[0] == radius) & (points[1] > start) & (points[1] <= stop)
    twin = np.where(on_slit, points.shape[1] + np.cumsum(on_slit) - 1, np.arange(on_slit.size))
    inside = points[0, cells].mean(axis=0) < radius
    return np.hstack([points, points[:, on_slit]]), np.where(inside, twin[cells], cells)


def _mesh(length, b, wall, a, tip, floor, margin, wavelength, count):
    """The mouth is at z = 0, and the bore stops at z = floor."""
    outside = b + wall

    def lines(breaks, singular):
        grid = graded_lines(sorted(set(breaks)), singular, count, power=3.0)
        parts = np.ceil(np.diff(grid) / (wavelength / (2 * count))).astype(int)
        pieces = zip(grid[:-1], grid[1:], parts, strict=True)
        return np.r_[*(np.linspace(*ends, n, endpoint=False) for *ends, n in pieces), grid[-1]]

    steps = 1 + int(np.log10(margin / outside).clip(0))
    around = np.r_[np.geomspace(min(3 * outside, margin / 2), margin, steps + 1), 2 * margin]
    rho = lines([0, a, b, outside, *(outside + around)], {a, b, outside} - {0})
    z = lines(
        [*-around, 0, tip, (tip + floor) / 2, floor, length, *(length + around)],
        {0, tip, floor, length},
    )
    grid = skfem.MeshQuad.init_tensor(rho, z)
    r, s = grid.p[:, grid.t].mean(axis=1)
    metal = (r < outside) & (s > 0) & (s < length) & ((r > b) | (s > floor))
    points, cells = grid.p, grid.t[:, ~metal]
    if a:
        points, cells = _slit(points, cells, a, tip, floor)
    if not wall:
        points, cells = _slit(points, cells, b, 0, floor)
    used, cells = np.unique(cells, return_inverse=True)
    return skfem.MeshQuad(np.ascontiguousarray(points[:, used]), cells.reshape(4, -1))


def receive(*, length, b, a, recess, frequency, angles, wall=0.0, load=1.0, count=8, gap=0.25):
    """The power in the load, and the current along +z on the bore 3b beyond the tip.

    `load` is the admittance there over the line's own. With a = 0 the tube is empty.
    The matched layer starts `gap` wavelengths from the metal.
    """
    k = 2 * np.pi * frequency / constants.c
    floor, margin = recess + 3 * b, gap * 2 * np.pi / k
    mesh = _mesh(length, b, wall, a, recess, floor, margin, 2 * np.pi / k, count)
    basis = skfem.Basis(mesh, skfem.ElementQuad2(), intorder=5)

    def stretch(depth):
        """The imaginary shift of a coordinate this far from the metal, and its slope."""
        x = np.maximum(depth / margin - 1, 0)
        return -10j / k * x**3, 1 - 30j / (k * margin) * x**2

    rho, z = basis.global_coordinates()
    shift, across = stretch(rho - b - wall)
    along = stretch(np.abs(z - length / 2) - length / 2)[1]
    radial, axial = along / across / (rho + shift), across / along / (rho + shift)
    bulk = k**2 * across * along / (rho + shift)

    @skfem.BilinearForm(dtype=complex)
    def helmholtz(u, v, _):
        return radial * u.grad[0] * v.grad[0] + axial * u.grad[1] * v.grad[1] - bulk * u * v

    free_space = helmholtz.assemble(basis)
    rho, z = basis.doflocs
    facets = mesh.facets_satisfying(
        lambda x: (np.abs(x[1] - floor) < 1e-9 * b) & (x[0] > a) & (x[0] < b), boundaries_only=True
    )
    port = basis.get_dofs(facets).all()
    port = port[np.argsort(rho[port])]
    line = skfem.Basis(skfem.MeshLine(rho[port[::2]]), skfem.ElementLineP2(), intorder=8)
    mass = skfem.BilinearForm(lambda u, v, w: u * v / w.x[0]).assemble(line).tocoo()
    place = port[np.argsort(np.argsort(line.doflocs[0]))]
    mass = sparse.coo_matrix((mass.data, (place[mass.row], place[mass.col])), free_space.shape)
    matrix = free_space + 1j * k / load * mass if a else free_space

    # Inside a box round the tube the unknown is the total field; outside, the scattered field.
    box = (np.maximum(rho - b - wall, np.abs(z - length / 2) - length / 2) < margin / 3)[:, None]
    phase = np.exp(-1j * k * np.outer(z - length / 2, np.cos(angles)))
    ring = special.j1(k * np.outer(rho, np.sin(angles)))
    incident = -2j * np.pi * rho[:, None] * ring * phase / ETA0
    drive = free_space @ (box * incident) - box * (free_space @ incident)

    free = np.flatnonzero(rho > 1e-14)
    u = np.zeros_like(drive)
    factors = splu(
        matrix[free][:, free].tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01
    )
    u[free] = factors.solve(drive[free])
    current = -u[port[-1]]
    impedance = ETA0 / (2 * np.pi) * np.log(b / a) / load if a else 0
    return Solution(np.abs(current) ** 2 * np.real(impedance) / 2, current)


def junction(*, a, b, frequency, solid, count=12):
    """The end capacitance, and u at the nodes (ρ, z) for 1 A in the line where it is driven.

    The tip is at z = 0, and the guide is closed 8b to each side of it.
    """
    k, reach = 2 * np.pi * frequency / constants.c, 8 * b
    rho = graded_lines([0, a, b], {a}, count, power=4.0)
    z = graded_lines(np.linspace(-reach, reach, 9), {0}, count, power=4.0)
    grid = skfem.MeshQuad.init_tensor(rho, z)
    r, s = grid.p[:, grid.t].mean(axis=1)
    if solid:
        mesh = grid.remove_elements(np.flatnonzero((r < a) & (s > 0)))
    else:
        mesh = skfem.MeshQuad(*_slit(grid.p, grid.t, a, 0, reach))
    basis = skfem.Basis(mesh, skfem.ElementQuad2(), intorder=5)
    form = skfem.BilinearForm(lambda u, v, w: (dot(u.grad, v.grad) - k**2 * u * v) / w.x[0])
    matrix = form.assemble(basis)
    facets = mesh.facets_satisfying(lambda x: (x[1] == reach) & (x[0] > a))
    port = basis.get_dofs(facets).all()
    u = basis.zeros()
    u[port] = 1
    fixed = np.union1d(port, np.flatnonzero(basis.doflocs[0] < 1e-14))
    u = skfem.solve(*skfem.condense(matrix, x=u, D=fixed))
    # The reaction at the port is u'/u times ln(b/a), and u = sin k(z + d) along the line.
    logarithm = np.log(b / a)
    turn = np.arctan2(k * logarithm, u @ matrix @ u) - k * reach
    capacitance = 2 * np.pi * constants.epsilon_0 / logarithm * np.tan(turn) / k
    return capacitance, basis.doflocs, u
