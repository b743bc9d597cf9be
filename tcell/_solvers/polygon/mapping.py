"""Schwarz–Christoffel map of half a cell, for a septum that is offset, thick or both.

The right half of the cross-section is a polygon. Its corners, anticlockwise::

    3 ----------------- 2
    |                   |       0-1-2-3   the box, at 0 V
    4 --------- 5       |       4-5-6-7   the septum, at 1 V; 5 and 6 merge when it is thin
                |       |       3-4, 7-0  the plane of symmetry, which no flux crosses
    7 --------- 6       |
    |                   |
    0 ----------------- 1

Position z and complex potential W both map from a half plane whose real axis holds one
"prevertex" ζ_k for each corner: dz/dζ ∝ Π (ζ − ζ_k)^β_k, and dW/dζ likewise with the exponents of
a rectangle. Newton's method finds the prevertices that give z the right sides. The sides of W's
rectangle then give the capacitance.

Prevertices crowd exponentially, so only their distances are ever stored. Along the side from ζ_k
to ζ_k+1 the variable s = ln((ζ − ζ_k)/(ζ_k+1 − ζ)) removes the singular ends, and the trapezoidal
rule in s converges exponentially however close the other prevertices lie.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tcell._base.checks import Complexes, Floats, require
from tcell.cell import Cell

Indices = NDArray[np.intp]

# Ten widths into a parallel channel, what its mouth does to the field has fallen to e^(−10π).
_CHANNEL_WIDTHS = 10.0
_LEAST_CLEARANCE = 1e-8  # of the polygon's size; below it, rounding and overflow set in
_NEGLIGIBLE_THICKNESS = 1e-14
_STEP = 0.3  # the rule's error is about e^(−π²/step)
_LONGEST_STRIDE = 8.0  # of Newton's method, in the logarithm of a spacing


class Shape(NamedTuple):
    """The polygon's six independent lengths, with every over-long channel cut short."""

    upper_height: float
    upper_width: float
    lower_width: float
    lower_height: float
    gap: float
    thickness: float

    @classmethod
    def of(cls, cell: Cell) -> "Shape":
        upper, lower = (height - cell.septum_thickness / 2 for height in (cell.b1, cell.b2))
        thick = cell.septum_thickness > _NEGLIGIBLE_THICKNESS * min(upper, lower, cell.w, cell.g)
        return cls(
            upper_height=min(upper, _CHANNEL_WIDTHS * cell.width),
            upper_width=min(cell.w, _CHANNEL_WIDTHS * upper),
            lower_width=min(cell.w, _CHANNEL_WIDTHS * lower),
            lower_height=min(lower, _CHANNEL_WIDTHS * cell.width),
            gap=min(cell.g, _CHANNEL_WIDTHS * cell.height),
            thickness=min(cell.septum_thickness, 2 * _CHANNEL_WIDTHS * cell.g) if thick else 0.0,
        )

    def corners(self) -> Complexes:
        """The corners, measured from the middle of the septum's edge."""
        face = self.thickness / 2
        roof, floor = 1j * (face + self.upper_height), -1j * (face + self.lower_height)
        upper, lower = -self.upper_width, -self.lower_width
        box = [lower + floor, self.gap + floor, self.gap + roof, upper + roof]
        edge = [1j * face, -1j * face] if face else [0j]
        return np.array([*box, upper + 1j * face, *edge, lower - 1j * face])


class Prevertices:
    """Prevertices with the given spacings, and one more at infinity.

    `behind[k, j]` and `ahead[k, j]` are the distances to prevertex j from the two ends of side k.
    """

    def __init__(self, spacings: Floats) -> None:
        corner = np.arange(spacings.size + 2)
        self.following = (corner + 1) % corner.size
        beyond = corner[:, None] > corner[:-2]
        # Each distance is a sum of spacings, never a difference of positions.
        self.spanned = (beyond[:, None] != beyond) * spacings
        self.spanned[-1] = self.spanned[:, -1] = 0
        self.behind = self.spanned.sum(axis=-1)
        self.behind[-1, :-1] = self.behind[:-1, -1] = 1  # any constant serves for infinity
        self.ahead = self.behind[self.following]
        edge = [0.5, 0.5] if corner.size == 8 else [1.0]
        self.position_exponents = np.array([-0.5] * 5 + edge + [-0.5])
        self.potential_exponents = np.array([-0.5, 0, 0, -0.5, -0.5] + [0] * len(edge) + [-0.5])

    def nodes(self, fractions: ArrayLike = (0.0,)) -> tuple[Indices, Floats, Floats]:
        """Side, e^s and ds per step at the given fractions of each step along every side."""
        others = (self.behind > 0) & (self.ahead > 0)
        bends = np.log(self.behind[others] / self.ahead[others]).reshape(len(others), -1)
        # Well beyond the outermost bends the integrand only decays, so the steps can grow.
        first, last, tail = bends.min(axis=1) - 2.5, bends.max(axis=1) + 2.5, 4.3
        counts = np.ceil((last - first + 2 * tail) / _STEP).astype(np.intp)
        side = np.repeat(np.arange(counts.size), counts)
        index = np.arange(side.size) - (np.cumsum(counts) - counts)[side]
        u = first[side] - tail + _STEP * np.add.outer(fractions, index)
        below, above = np.exp(first[side] - u), np.exp(u - last[side])
        return side, np.exp(u + above - below), _STEP * (1 + above + below)

    def factors(self, side: Indices, ratio: Floats) -> Floats:
        """Each |ζ − ζ_k| along a last axis, apart from a common factor that cancels."""
        return self.behind[side] + self.ahead[side] * ratio[..., None]

    def speed(self, side: Indices, ratio: Floats, exponents: Floats) -> Floats:
        """|dz/ds| or |dW/ds|, according to the exponents."""
        length = self.ahead[side, side]
        return length * ratio * np.exp(np.log(self.factors(side, ratio)) @ exponents)

    def sides(self, exponents: Floats) -> Floats:
        """The lengths of the sides of z's polygon or of W's rectangle, likewise."""
        side, (ratio,), (ds,) = self.nodes()
        return np.bincount(side, self.speed(side, ratio, exponents) * ds).astype(float)


def _sides_and_slopes(spacings: Floats) -> tuple[Floats, Floats]:
    """The polygon's sides, and their derivatives by the logarithm of each spacing."""
    points = Prevertices(spacings)
    exponents = points.position_exponents
    side, (ratio,), (ds,) = points.nodes()
    dz = points.speed(side, ratio, exponents) * ds
    corner, following = np.arange(exponents.size), points.following
    starts = side.searchsorted(corner)
    sides = np.add.reduceat(dz, starts)

    pull = dz[:, None] * exponents / points.factors(side, ratio)
    by_behind = np.add.reduceat(pull, starts)
    by_behind[corner, following] += sides / points.behind[corner, following]
    by_ahead = np.add.reduceat(pull * ratio[:, None], starts)
    slopes = by_behind[:, None] @ points.spanned + by_ahead[:, None] @ points.spanned[following]
    return sides, slopes[:, 0]


@lru_cache(maxsize=256)
def prevertices(shape: Shape) -> tuple[Prevertices, float]:
    """The prevertices of a shape, and the factor that scales their polygon to metres."""
    scale = shape.upper_height + shape.lower_height
    clearance = min(shape.gap, shape.upper_height, shape.lower_height)
    least = _LEAST_CLEARANCE * max(shape)
    name = "the cell's clearance between the septum and the box"
    require(name, clearance, clearance > least, f"more than {least:.2g} m", "m")
    # Each row takes one of the shape's lengths from the sides. All positive values of these six
    # make a valid polygon, which keeps Newton's method on their logarithms well behaved.
    unit = np.eye(8 if shape.thickness else 7)
    rows = [unit[3], unit[4], unit[-2], unit[-1], unit[2] - unit[4], unit[5]]
    pick = np.array(rows[: len(unit) - 2])
    wanted = np.log(np.array(shape[: len(pick)]) / scale)

    # Start from a usual 50 Ω cell. The spacing across the edge goes as the root of its thickness.
    spacings = np.array([30, 6, 0.05, 0.005, 0.4, 3.5 * np.sqrt(shape.thickness / scale)])
    spacings = spacings[: len(pick)]
    for _ in range(100):
        sides, slopes = _sides_and_slopes(spacings)
        lengths = pick @ sides
        error = np.log(lengths) - wanted
        change = np.linalg.solve(pick @ slopes / lengths[:, None], -error)
        spacings = spacings * np.exp(change / max(1, abs(change).max() / _LONGEST_STRIDE))
        if abs(error).max() < 1e-6:  # the step just taken has squared it
            return Prevertices(spacings), scale
    raise ValueError(f"the proportions of this cell are too extreme to solve: {shape}, in metres")


def relative_capacitance(cell: Cell) -> float:
    """C/ε0 for one metre of line."""
    shape = Shape.of(cell)
    points, _ = prevertices(shape)
    sides = points.sides(points.potential_exponents)
    # What was cut from the channels is parallel plate.
    cut = (
        (cell.w - shape.upper_width) / shape.upper_height
        + (cell.w - shape.lower_width) / shape.lower_height
        + (cell.septum_thickness - shape.thickness) / shape.gap
    )
    return float(2 * (sides[:3].sum() / sides[3] + cut))
