"""Independent static solutions for the charge probe and its stepped coaxial line."""

from itertools import pairwise, product

import numpy as np
from scipy.constants import epsilon_0
from scipy.special import gamma
from skfem import Basis, BilinearForm, ElementTriP2, MeshTri, condense, solve
from skfem.helpers import dot, grad

from tests.references.meshes import graded_lines


def step_by_finite_elements(thick, thin, outer, count=24):
    """The step's capacitance in farads, and the potential as a function of (ρ, z)."""
    reach = 4 * outer
    mesh = MeshTri.init_tensor(
        graded_lines([thin, thick, outer], [thick], count, power=3),
        graded_lines([-reach, 0, reach], [0], 2 * count),
    )
    mesh = mesh.remove_elements(mesh.elements_satisfying(lambda x: (x[0] < thick) & (x[1] < 0)))
    basis = Basis(mesh, ElementTriP2())
    matrix = BilinearForm(lambda u, v, w: w.x[0] * dot(grad(u), grad(v))).assemble(basis)
    walls = mesh.facets_satisfying(lambda x: abs(x[1]) < reach * (1 - 1e-9), boundaries_only=True)
    fixed = basis.get_dofs(walls).all()
    potential = basis.zeros()
    potential[fixed] = basis.doflocs[0, fixed] < (thick + outer) / 2
    potential = solve(*condense(matrix, x=potential, D=fixed))
    lines = reach / np.log(outer / thick) + reach / np.log(outer / thin)
    capacitance = 2 * np.pi * epsilon_0 * (potential @ matrix @ potential - lines)
    return capacitance, lambda rho, z: basis.probes(np.array([rho, z])) @ potential


def probe_charge_by_panels(height, probe_radius, radius, curved, count=20, outer_radius=None):
    """The charge, in coulombs, that an earthed probe takes from a wire carrying 1 C/m².

    Flat rectangles of uniform charge cover the probe and, if `curved`, the wire itself; otherwise
    the probe has a planar image. There is no Bessel function, ring kernel or current in it.
    `outer_radius` adds the outer conductor of a coaxial line.
    The probe lies along x and the wire along z, and a quarter of each is meshed.
    """
    panels = _probe_panels(height, probe_radius, count)
    on_probe = len(panels)
    mirrors = [(np.array([1, y, z]), 1) for y, z in product((1, -1), repeat=2)]
    if curved:
        panels += _tube_panels(height / 8, radius, 0, count)
        if outer_radius:
            panels += _tube_panels(height / 4, outer_radius, outer_radius - radius, count)
    else:
        mirrors += [(flip * [-1, 1, 1], -1) for flip, _ in mirrors]
    centres, first, second = map(np.array, zip(*panels, strict=True))
    matrix = sum(
        sign * _potentials(centres * flip, centres, first, second) for flip, sign in mirrors
    )
    # The induced charge cancels the wire's own potential, which is zero on the wire.
    needed = np.zeros(len(panels))
    needed[:on_probe] = radius * np.log1p(centres[:on_probe, 0] / radius)
    density = 4 * np.pi * np.linalg.solve(matrix, needed)
    areas = 4 * np.linalg.norm(np.cross(first, second), axis=1)
    return 4 * (density * areas)[:on_probe].sum()


def _probe_panels(height, radius, count):
    """An octagonal tube with the same capacitance per unit length as the round one."""
    side = radius * 2 ** (1 + 2 / 8) * np.sqrt(np.pi) * gamma(1 / 2 + 1 / 8) / gamma(1 / 8)
    angles = np.pi / 4 * np.arange(3)
    corners = side / (2 * np.sin(np.pi / 8)) * np.c_[0 * angles, np.cos(angles), np.sin(angles)]
    levels = height * (1 - np.linspace(1, 0, 2 * count + 1) ** 3)
    return _rectangles(corners, np.outer(levels, [1, 0, 0]))


def _tube_panels(fine, radius, top, count):
    """Strips that widen away from the point x = `top` on the probe's axis."""

    def widening(reach):
        return fine * np.sinh(np.linspace(0, np.arcsinh(reach / fine), count + 1))

    angles = widening(np.pi * radius) / radius
    corners = radius * np.c_[np.cos(angles) - 1 + top / radius, np.sin(angles), 0 * angles]
    return _rectangles(corners, np.outer(widening(30 * radius), [0, 0, 1]))


def _rectangles(outline, sweep):
    """The centre and two half-sides of each rectangle made by sweeping an outline along a line."""
    return [
        ((a + b + c + d) / 2, (b - a) / 2, (d - c) / 2)
        for (a, b), (c, d) in product(pairwise(outline), pairwise(sweep))
    ]


def _potentials(points, centres, first, second):
    """The integral of 1/R over each rectangle (column) from each point (row)."""
    half_u, half_v = np.linalg.norm(first, axis=1), np.linalg.norm(second, axis=1)
    axes = first / half_u[:, None], second / half_v[:, None]
    u, v, w = (points @ e.T - (centres * e).sum(axis=1) for e in (*axes, np.cross(*axes)))
    w = abs(w) + 1e-30
    total = 0
    for i, j in product((1, -1), repeat=2):
        x, y = u + i * half_u, v + j * half_v
        corner = x * np.arcsinh(y / np.hypot(x, w)) + y * np.arcsinh(x / np.hypot(y, w))
        total += i * j * (corner - w * np.arctan2(x * y, w * np.sqrt(x * x + y * y + w * w)))
    return total
