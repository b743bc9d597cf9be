"""One flat trapezoid, and the polynomial currents on it.

See "The currents on a sheet" in docs/sheet-method.md. The coordinates s and t run from 0 to 1, s
from one parallel edge to the other and t along them. They crowd towards the edges; u and v are
the same coordinates without the crowding.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from scipy.special import roots_legendre

from tcell._base.checks import Floats
from tcell._solvers.elements import kronecker

Singles = NDArray[np.float32]


@cache
def gauss(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights from 0 to 1."""
    nodes, weights = roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


def _legendre(s: NDArray, count: int) -> NDArray:
    return legendre.legvander(2 * s - 1, count - 1)


@cache
def _lagrange_coefficients(count: int) -> Floats:
    nodes, weights = gauss(count)
    return np.asarray(_legendre(nodes, count).T * weights * (2 * np.arange(count) + 1)[:, None])


def lagrange(s: NDArray, count: int) -> NDArray:
    """At s, each of the polynomials that are one at one Gauss node and zero at the others."""
    values = _legendre(s.ravel(), count) @ _lagrange_coefficients(count).astype(s.dtype)
    return np.reshape(values, (*s.shape, count))


def crowded(s: Floats, from_mirror: bool) -> tuple[Floats, Floats]:
    """u and du/ds. The slope vanishes at both ends, unless s starts on a plane of symmetry."""
    if from_mirror:
        return s * (2 - s), 2 - 2 * s
    return s * s * (3 - 2 * s), 6 * s * (1 - s)


def uncrowded(u: Floats, from_mirror: bool) -> Floats:
    return 1 - np.sqrt(1 - u) if from_mirror else 0.5 - np.sin(np.arcsin(1 - 2 * u) / 3)


class Functions(NamedTuple):
    """A patch's functions at its Gauss points, times the weights, as [point, function].

    `along_s` and `along_t` are the current for each unit of the other coordinate, and `outflow` is
    its divergence. `edges[way][end]` numbers the functions that cross the edge where s (way 0) or
    t (way 1) is `end`, by their degree along it. Only the first of each carries charge. The
    `loops` and the `stars` stay inside the patch; a loop has no charge. `is_finest` marks the
    functions that orders of one less would lack.
    """

    along_s: Floats
    along_t: Floats
    outflow: Floats
    edges: list[list[list[int]]]
    loops: range
    stars: range
    is_finest: NDArray[np.bool_]


@lru_cache(maxsize=256)
def functions(orders: tuple[int, int], spare: int) -> Functions:
    """Every current whose charge has a degree under `orders`, at `spare` more points than that."""
    (f, df, p), (g, dg, q) = (_rooftops(order, order + spare) for order in orders)
    found: list[tuple[Floats, Floats, Floats]] = []

    def add(along_s: NDArray | None, along_t: NDArray | None, outflow: NDArray | None) -> range:
        given = (along_s, along_t, outflow)
        zero = np.zeros_like(next(each for each in given if each is not None))
        start = sum(each.shape[1] for each, _, _ in found)
        a, b, c = (zero if each is None else each for each in given)
        found.append((a, b, c))
        return range(start, start + zero.shape[1])

    def curls(m: slice, n: slice, sign: int = 1) -> range:
        """Of the stream functions f_m(s) g_n(t)."""
        return add(sign * kronecker(f[:, m], dg[:, n]), -sign * kronecker(df[:, m], g[:, n]), None)

    def flow_s(m: slice, j: slice) -> range:
        return add(kronecker(f[:, m], q[:, j]), None, kronecker(df[:, m], q[:, j]))

    def flow_t(n: slice) -> range:
        return add(None, kronecker(p[:, :1], g[:, n]), kronecker(p[:, :1], dg[:, n]))

    ends, inner = (slice(0, 1), slice(1, 2)), slice(2, None)
    edges = [
        [[*flow_s(end, slice(1)), *curls(end, inner)] for end in ends],
        [[*flow_t(end), *curls(inner, end, -1)] for end in ends],
    ]
    loops = curls(inner, inner)
    stars = range(flow_s(inner, slice(None)).start, flow_t(inner).stop)
    along_s, along_t, outflow = map(np.hstack, zip(*found, strict=True))
    # Such a function has a current of the full degree along s or t, or one less across.
    shape = (orders[0] + spare, orders[1] + spare, -1)
    is_finest = np.zeros(outflow.shape[1], bool)
    for way, current in enumerate((along_s, along_t)):
        for axis, order in enumerate(orders):
            highest = _legendre(gauss(order + spare)[0], order + 1)[:, order - (axis != way)]
            is_finest |= abs(np.tensordot(highest, current.reshape(shape), (0, axis))).max(0) > 1e-9
    return Functions(along_s, along_t, outflow, edges, loops, stars, is_finest)


@cache
def _rooftops(order: int, count: int) -> tuple[Floats, Floats, Floats]:
    """At Gauss points, times the weights: the rooftops, their slopes, and Legendre's polynomials.

    The rooftops are 1 - s, s, and the integrals of those polynomials, which vanish at both ends.
    """
    s, weights = gauss(count)
    p, n = _legendre(s, order + 1), np.arange(1, order)
    values = np.column_stack([1 - s, s, (p[:, 2:] - p[:, :-2]) / (4 * n + 2)])
    slopes = np.column_stack([-p[:, 0], p[:, :-1]])
    return values * weights[:, None], slopes * weights[:, None], p[:, :-1] * weights[:, None]


def side_lengths(quad: Floats) -> Floats:
    """As [way, which of the two]: the edges that run along s, and those that run along t."""
    return np.asarray(np.linalg.norm([quad[1] - quad[0], quad[:, 1] - quad[:, 0]], axis=2))


def starts_on_mirror(quad: Floats) -> tuple[bool, bool]:
    """Whether the edge at s = 0 lies in the plane x = 0 or z = 0, and likewise that at t = 0."""
    along_s, along_t = (not edge[:, ::2].any(axis=0).all() for edge in (quad[0], quad[:, 0]))
    return along_s, along_t


class Patch:
    """A point of it is `origin` + u `lengthwise` + v (`first_width` + u `flare`) `across`.

    `sources` holds each function's Jx, Jy, Jz and div J at the Gauss `points`, times dS.
    """

    def __init__(self, quad: Floats, orders: tuple[int, int], spare: int) -> None:
        self.quad, self.spare, self.functions = quad, spare, functions(orders, spare)
        self.counts = (orders[0] + spare, orders[1] + spare)
        self.from_mirror = starts_on_mirror(quad)
        self.origin, self.lengthwise = quad[0, 0], quad[1, 0] - quad[0, 0]
        sides = side_lengths(quad)
        self.lengths = sides.max(axis=1)
        self.first_width, self.flare = sides[1, 0], sides[1, 1] - sides[1, 0]
        self.across = (quad[:, 1] - quad[:, 0]).sum(axis=0) / sides[1].sum()

        (self.u, du), (self.v, dv) = (
            crowded(gauss(count)[0], mirror)
            for count, mirror in zip(self.counts, self.from_mirror, strict=True)
        )
        self.points = self.at(self.u, self.v)
        by_u = self.lengthwise + np.outer(self.v, self.flare * self.across)
        by_s = (du[:, None, None] * by_u).reshape(-1, 3)
        by_t = np.outer(np.outer(self.first_width + self.u * self.flare, dv), self.across)
        along_s, along_t, outflow, *_ = self.functions
        self.sources: Singles = np.empty((4, *outflow.shape), np.float32)
        self.sources[:3] = by_s.T[..., None] * along_s + by_t.T[..., None] * along_t
        self.sources[3] = outflow
        self._du = du

    @property
    def size(self) -> int:
        """The number of its functions."""
        return int(self.sources.shape[2])

    def at(self, u: Floats, v: Floats) -> Floats:
        """The points of a grid, in rows."""
        starts = self.origin + np.outer(u, self.lengthwise)
        offsets = np.outer(self.first_width + u * self.flare, v)[..., None] * self.across
        return np.reshape(starts[:, None] + offsets, (-1, 3))

    def drive(self) -> Floats:
        """Each function's current along s, averaged from one end to the other."""
        return np.repeat(self._du, self.counts[1]) @ self.functions.along_s

    def coarse(self, counts: tuple[int, int]) -> tuple[Floats, Singles, Floats]:
        """A plain Gauss grid, sources on it that have the same smooth fields, and own distances.

        The delay's kernel starts as -k² R/2, which has a kink at R = 0. With these as the points'
        distances from themselves, the grid integrates R over the patch exactly all the same.
        """
        spread = kronecker(lagrange(self.u, counts[0]), lagrange(self.v, counts[1]))
        points, areas = self._grid(*counts)
        fine, fine_areas = self._grid(*(3 * count + 1 for count in counts))
        own = (cdist(points, fine) @ fine_areas - cdist(points, points) @ areas) / areas
        return points, spread.T.astype(np.float32) @ self.sources, own

    def _grid(self, *counts: int) -> tuple[Floats, Floats]:
        """Gauss points in u and v, and weights in proportion to their areas."""
        (u, du), (v, dv) = map(gauss, counts)
        return self.at(u, v), np.outer(du * (self.first_width + u * self.flare), dv).ravel()
