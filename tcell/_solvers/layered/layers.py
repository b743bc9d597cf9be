"""A cross-section cut into horizontal layers, in each of which the material depends on x alone.

All layers share one set of hp elements across x. In a layer the field then separates: it is a sum
of lateral modes, each with its own profile in y, and only the values on the levels between layers
remain to be solved for. `potential` does that for the TEM mode, and `mesh` for Hz and Ez.

See "Layers and their lateral modes" in docs/layered-method.md.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from tcell._base.checks import Floats, require
from tcell._solvers.elements import Elements, graded
from tcell.cell import ROUNDING, Cell, OpenCell

Mask = NDArray[np.bool_]

_MOST_WORK = 5e9  # layers times the cube of the functions across x: a few seconds
_BLOCK_POINTS = 400
# Of a cross-section's size. With finer features, rounding spoils the lateral modes.
LEAST_FEATURE = 1e-5


class Grading(NamedTuple):
    """How finely corners are resolved: the arguments of `graded`, with `finest` as a fraction."""

    finest: float
    ratio: float
    lowest: int
    highest: int


# An energy or a cutoff converges twice as fast as the field at a point.
FOR_ENERGY = Grading(finest=5e-4, ratio=0.15, lowest=1, highest=6)
FOR_PATTERNS = Grading(finest=2e-4, ratio=0.25, lowest=2, highest=8)
FOR_FIELD = Grading(finest=2e-5, ratio=0.3, lowest=2, highest=9)


class Block(NamedTuple):
    """A rectangle centred on x = 0. Metal has the permittivity zero."""

    half_width: float
    bottom: float
    top: float
    permittivity: float = 0.0


@dataclass(frozen=True)
class Layout:
    """Blocks in a metal box. If `left` or `floor` is zero, that side is a plane of symmetry.

    The first of the `metals` is the septum. `feature` is the least length that shapes the field.
    """

    left: float
    right: float
    floor: float
    roof: float
    metals: tuple[Block, ...]
    slabs: tuple[Block, ...]
    feature: float

    @classmethod
    def closed(cls, cell: Cell) -> "Layout":
        """The right half of a closed cell. Faces that differ only by rounding become one."""
        half = cell.septum_thickness / 2
        feature = min(cell.w, cell.g, cell.b1 - half, cell.b2 - half)
        _require_resolvable(feature, max(cell.a, cell.b))
        widths = [cell.a, cell.w]
        levels = [-cell.b, cell.b]

        def block(half_width: float, bottom: float, top: float, permittivity: float) -> Block:
            bottom, top = (_merged(y, levels, 2 * ROUNDING * cell.height) for y in (bottom, top))
            edge = _merged(half_width, widths, ROUNDING * cell.width)
            return Block(edge, bottom, top, permittivity)

        septum = block(cell.w, cell.septum_offset - half, cell.septum_offset + half, 0.0)
        slabs = (block(s.width / 2, s.bottom, s.top, s.permittivity) for s in cell.slabs)
        return cls(0.0, cell.a, -cell.b, cell.b, (septum,), tuple(slabs), feature)

    @classmethod
    def open(cls, cell: OpenCell, reach: float) -> "Layout":
        """In a box `reach` times its own size away, which disturbs it by about 1/reach²."""
        heights = [h for h in (cell.lower_height, cell.upper_height) if h is not None]
        feature, size = min(cell.septum_width / 2, cell.plate_width / 2, *heights), cell.size
        _require_resolvable(feature, size)
        # A thinner sheet changes nothing, and its layer would be lost in rounding.
        t = cell.thickness if cell.thickness > 1e-6 * feature else 0.0
        edge = cell.septum_width / 2
        plate = _merged(cell.plate_width / 2, [edge], ROUNDING * size)
        metals = [Block(edge, -t / 2, t / 2)]
        for side, height in zip((-1, 1), heights, strict=False):
            bottom, top = sorted((side * (t / 2 + height), side * (t / 2 + height + t)))
            metals.append(Block(plate, bottom, top))
        far = reach * size
        return cls(0.0, far, -far, far, tuple(metals), (), feature)

    def halved(self) -> "Layout":
        """The upper half, if y = 0 is a plane of symmetry; else the whole."""
        return replace(self, floor=0.0) if self.is_mirrored() else self

    def is_mirrored(self) -> bool:
        """Whether y = 0 is a plane of symmetry."""
        blocks = sorted(
            self.metals + self.slabs, key=lambda b: (b.permittivity, b.half_width, b.bottom)
        )
        images = sorted(blocks, key=lambda b: (b.permittivity, b.half_width, -b.top))
        return self.floor == -self.roof and all(
            (block.half_width, block.permittivity) == (image.half_width, image.permittivity)
            and abs(block.bottom + image.top) <= ROUNDING * self.feature
            for block, image in zip(blocks, images, strict=True)
        )

    def across(self, grading: Grading, wavenumber: float = 0.0) -> Elements:
        """Elements along x, with a knot at the side of every block."""
        sides = {side * block.half_width for block in self.metals + self.slabs for side in (-1, 1)}
        corners = [x for x in sides if self.left < x < self.right]
        elements = self.graded([self.left, self.right], corners, grading, wavenumber)
        layers = len(self.levels()) - 1
        if layers * elements.size**3 > _MOST_WORK:
            raise ValueError(
                f"this cell would take too long to solve, with {layers} layers of {elements.size} "
                "functions: use fewer widths of slab, or for modes a lower frequency"
            )
        return elements

    def upward(self, grading: Grading, wavenumber: float = 0.0) -> Elements:
        """Elements along y. A slab from wall to wall has no corners, and gets no knots."""
        narrow = [block for block in self.metals + self.slabs if block.half_width < self.right]
        faces = {y for block in narrow for y in (block.bottom, block.top)}
        corners = [y for y in faces if self.floor < y < self.roof or y == self.floor == 0]
        return self.graded([self.floor, self.roof], corners, grading, wavenumber)

    def graded(
        self, ends: list[float], corners: list[float], grading: Grading, wavenumber: float = 0.0
    ) -> Elements:
        """Elements between two ends that shrink towards each of the corners."""
        return graded(
            sorted({*ends, *corners}),
            dict.fromkeys(corners, grading.finest * self.feature),
            ratio=grading.ratio,
            lowest=grading.lowest,
            highest=grading.highest,
            wavenumber=wavenumber,
        )

    def levels(self) -> list[float]:
        """y of the floor, the roof and every face between them, rising."""
        faces = {y for block in self.metals + self.slabs for y in (block.bottom, block.top)}
        return sorted({self.floor, self.roof, *(y for y in faces if self.floor < y < self.roof)})

    def fillings(self, across: Elements) -> list[tuple[float, ...]]:
        """For each layer, the permittivity of each element; zero in metal."""
        distance, found = abs(across.middles), []
        for bottom, top in pairwise(self.levels()):
            filling = np.ones(distance.size)
            for block in self.slabs + self.metals:
                if block.bottom <= bottom and top <= block.top:
                    filling[distance < block.half_width] = block.permittivity
            found.append(tuple(filling.tolist()))
        return found

    def off_faces(self, x: Floats, y: Floats) -> Floats:
        """y, with points that are on a face of metal, to within rounding, put on its open side."""
        slack = 1e-13 * max(abs(y) for metal in self.metals for y in (metal.bottom, metal.top))
        moved = y
        for metal in self.metals:
            over = abs(x) <= metal.half_width
            # A sheet has two open sides: a plate's inner one counts, and the septum's upper one.
            under = np.nextafter(metal.bottom, -np.inf)
            faces = [(metal.bottom, under), (metal.top, metal.top)]
            if metal is not self.metals[0] and metal.bottom > 0:
                faces.reverse()
            for face, outside in faces:
                moved = np.where(over & (abs(y - face) <= slack), outside, moved)
        return moved


def _merged(value: float, known: list[float], slack: float) -> float:
    """The known value that differs from this one only by rounding; a new one becomes known."""
    for other in known:
        if abs(value - other) <= slack:
            return other
    known.append(value)
    return value


def _require_resolvable(feature: float, size: float) -> None:
    least = LEAST_FEATURE * size
    name = "the least of this cell's half widths and clearances"
    require(name, feature, feature >= least, f"at least {least:.2g} m, for its size", "m")


class LateralModes(NamedTuple):
    """The solutions of K v = λ M v that use only the free functions, with vᵀ M v = 1."""

    squares: Floats  # λ
    shapes: Floats  # v, in columns
    weights: Floats  # vᵀ M, in rows: they take a function to its amplitudes

    @classmethod
    def solve(
        cls, across: Elements, stiffness: Floats, mass: Floats, free: Mask, least: float = 0.0
    ) -> "LateralModes":
        """`least` is a lower bound on λ."""
        # λ spans twenty decades or more. Inverting about the middle keeps digits at both ends.
        middle = 1 / (across.lengths.min() * across.lengths.max()) - least
        stiffness, mass = stiffness[free][:, free], mass[free][:, free]
        inverse, vectors, failed = lapack.dsygvd(mass, stiffness + middle * mass)
        if failed:
            raise ValueError("the proportions of this cell are too extreme to solve")
        inverse = np.maximum(inverse, 1e-16 / middle)
        shapes, weights = np.zeros((2, free.size, inverse.size))
        shapes[free] = vectors / np.sqrt(inverse)
        weights[free] = mass @ shapes[free]
        return cls(np.maximum(1 / inverse - middle, least), shapes, weights.T)


def sample_layers(
    across: Elements,
    levels: list[float],
    profiles: Callable[[int, Floats], tuple[Floats, Floats]],
    x: Floats,
    y: Floats,
) -> Floats:
    """A field and its derivatives along x and y, at flat arrays of points.

    `profiles(layer, y)` gives the field's coefficients along x and their derivatives by y, with a
    row for each y. A point on a level belongs to the layer above.
    """
    result = np.empty((3, x.size))
    layer_of = np.searchsorted(levels[1:-1], y, side="right")
    for layer in np.unique(layer_of):
        points = np.flatnonzero(layer_of == layer)
        # A grid is cheap, for its rows and columns are evaluated once. Scattered points are not.
        distinct = max(np.unique(x[points]).size, np.unique(y[points]).size)
        parts = 1 if distinct <= 4 * _BLOCK_POINTS else 1 + points.size // _BLOCK_POINTS
        for part in np.array_split(points, parts):
            (xs, column), (ys, row) = (np.unique(v[part], return_inverse=True) for v in (x, y))
            values, (upward, rise) = across.continuous(xs), profiles(layer, ys)
            pairs = ((values, upward), (across.slopes(xs), upward), (values, rise))
            result[:, part] = [(left @ right.T)[column, row] for left, right in pairs]
    return result
