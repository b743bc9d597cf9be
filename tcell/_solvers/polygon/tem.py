"""The TEM mode of any closed cell in air, from the conformal map of `mapping`.

That map gives the complex potential W on the boundary. Cauchy's integral carries it inside, which
spares inverting the map point by point. In barycentric form the integral stays accurate up to the
boundary and on it. It is taken in a plane p where the septum has been opened out, so that points on
one face are far from the nodes on the other.

Positions are taken as checked: inside the box, and of one shape.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tcell._base.checks import Complexes, Floats
from tcell._solvers.polygon.mapping import Shape, prevertices, relative_capacitance
from tcell.cell import Cell

Mask = NDArray[np.bool_]

_CHUNK = 64  # points at a time, which keeps their distances to the nodes in the cache


class GeneralMap:
    """For a septum of any offset and thickness. `line` has the closed form for the simplest."""

    def __init__(self, cell: Cell) -> None:
        self._cell, self._shape = cell, Shape.of(cell)
        self.relative_capacitance = relative_capacitance(cell)

    def field(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        z = self._from_edge(x, y)
        buried = self._buried(z)
        upper, lower = self._roots(np.where(buried, self._shape.gap, z), 0, z.imag < 0)
        corner = (upper == 0) | (lower == 0)
        p = upper + lower
        slope = self._cauchy(p)[..., 1] * p / np.where(corner, 1, 2 * upper * lower)

        cell = self._cell
        on_face = (z.real < 0) & (abs(z.imag) == self._shape.thickness / 2)
        no_ex = buried | on_face | (x == 0) | (abs(y) == cell.b)
        across = np.select([corner, no_ex], [np.inf, 0.0], -slope.real)
        unbounded = np.where(z.imag == 0, 0.0, np.copysign(np.inf, z.imag))
        upward = np.select([corner, buried | (abs(x) == cell.a)], [unbounded, 0.0], slope.imag)
        return np.where(x < 0, -across, across), upward

    def potential(self, x: Floats, y: Floats) -> Floats:
        z = self._from_edge(x, y)
        on_septum = (z.real <= 0) & (abs(z.imag) <= self._shape.thickness / 2)
        on_wall = (abs(x) == self._cell.a) | (abs(y) == self._cell.b)
        upper, lower = self._roots(np.where(on_septum, self._shape.gap, z), 0, z.imag < 0)
        inside = np.clip(self._cauchy(upper + lower)[..., 0].real, 0, 1)
        return np.select([on_septum, on_wall], [1.0, 0.0], inside)

    def _from_edge(self, x: Floats, y: Floats) -> Complexes:
        """The point of the shortened polygon that has the same field as (|x|, y)."""
        cell, shape = self._cell, self._shape
        across, upward = abs(x) - cell.w, y - cell.septum_offset
        below = upward < 0
        beyond = abs(upward) - cell.septum_thickness / 2
        if shape.thickness:  # a point that misses a face by rounding must not be buried
            beyond = np.where(abs(beyond) < 1e-15 * abs(y), 0, beyond)
        height = np.where(below, shape.lower_height, shape.upper_height)
        width = np.where(below, shape.lower_width, shape.upper_width)
        rise = np.maximum(np.minimum(beyond, height) + shape.thickness / 2, 0)
        return np.clip(across, -width, shape.gap) + 1j * np.where(below, -rise, rise)

    def _buried(self, z: Complexes) -> Mask:
        return (z.real < 0) & (abs(z.imag) < self._shape.thickness / 2)

    def _roots(self, z: Complexes, nudge: Complexes | float, below: Mask) -> list[Complexes]:
        """The roots of z + nudge from each corner of the edge, cut along the faces. p is their sum.

        `below` tells the side of a point on a cut.
        """
        roots = []
        for corner in (0.5j * self._shape.thickness, -0.5j * self._shape.thickness):
            reach = (z - corner) + nudge
            root = np.sqrt(reach.real + 1j * abs(reach.imag))
            roots.append(np.where((reach.imag < 0) | (reach.imag == 0) & below, root.conj(), root))
        return roots

    @cached_property
    def _boundary(self) -> tuple[Complexes, Complexes]:
        """The nodes in the p plane, and for each dp times W, dW/dp and 1."""
        points, metres = prevertices(self._shape)
        corners = self._shape.corners()
        gauss, weights = np.polynomial.legendre.leggauss(5)
        side, ratio, ds = points.nodes(np.append(0, (gauss + 1) / 2))
        w_sides = points.sides(points.potential_exponents)
        # W runs down the box, across the potential, up the septum and back.
        w_sides = w_sides * np.array([-1j] * 3 + [1] + [1j] * (corners.size - 5) + [-1])
        w_corners = np.append(0, np.cumsum(w_sides[:-1])) / w_sides[3]

        def trace(ends: Complexes, exponents: Floats, scale: float) -> list[Complexes]:
            """For each node: the nearer end of its side, the way from there, and its step."""
            heading = (np.roll(ends, -1) - ends)[side]
            steps = scale * points.speed(side, ratio, exponents) * ds
            pieces = np.split(weights @ steps[1:] / 2, np.flatnonzero(np.diff(side)) + 1)
            gone = np.concatenate([np.append(0, np.cumsum(piece[:-1])) for piece in pieces])
            left = np.concatenate([np.cumsum(piece[::-1])[::-1] for piece in pieces])
            end = np.where(gone < left, ends[side], np.roll(ends, -1)[side])
            unit = np.sign(heading)
            return [end, unit * np.where(gone < left, gone, -left), unit * steps[0]]

        z_end, z_from_end, dz = trace(corners, points.position_exponents, metres)
        w_end, w_from_end, dw = trace(w_corners, points.potential_exponents, 1 / w_sides[3].real)
        upper, lower = self._roots(z_end, z_from_end, side >= corners.size - 2)
        # Nodes that have merged with a corner carry no weight.
        keep = (z_from_end != 0) & (abs(dz) > 1e-30 * metres)
        upper, lower, dz = upper[keep], lower[keep], dz[keep]
        dp = dz * (1 / upper + 1 / lower) / 2
        return upper + lower, np.column_stack([(w_end + w_from_end)[keep] * dp, dw[keep], dp])

    def _cauchy(self, p: Complexes) -> Complexes:
        """W and dW/dp along a last axis."""
        nodes, values = self._boundary
        # A symmetric grid holds every point twice.
        targets, place = np.unique(p, return_inverse=True)
        sums = np.empty((targets.size, 3), complex)
        for start in range(0, targets.size, _CHUNK):
            reach = nodes - targets[start : start + _CHUNK, None]
            reach[reach == 0] = 1e-100
            sums[start : start + _CHUNK] = np.reciprocal(reach, out=reach) @ values
        sums[:, :2] /= sums[:, 2:]
        return sums[place.reshape(p.shape), :2]
