"""The modes of a cell with a thick septum or slabs, from the layers of `tcell._layers`.

At cutoff the modes of a loaded guide are still TE or TM: −∇·(p∇u) = k² q u, where u is Hz with
p = 1/ε and q = 1, or Ez with p = 1 and q = ε. With hp elements in y as well as x, this is
K u = k² M u. Inside a layer, lateral modes and the layer's own standing waves make K − sM diagonal,
which leaves a small dense matrix on the levels. The signs of all these tell how many modes lie
below s, by Sylvester's law, and Lanczos' method then finds exactly that many.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from math import pi, sqrt
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from tcell._checks import Floats
from tcell._elements import Elements, Indices
from tcell._layers import FOR_ENERGY, Grading, LateralModes, Layout, Mask, sample_layers
from tcell.cell import ROUNDING, Cell

_FOR_PATTERN = Grading(finest=2e-4, ratio=0.25, lowest=2, highest=8)
_MOST_UNKNOWNS = 4000  # on the levels
# The same cutoff on two sets of elements differs by far less than this, in k².
_MARGIN = 2e-3


class Symmetry(NamedTuple):
    """A kind of mode, with the parities of its m and n. That of n is None in a lopsided cell."""

    kind: str
    m: int
    n: int | None

    def vanishes(self, parity: int | None) -> bool:
        """Whether u is zero on a plane of symmetry, or for None on a wall."""
        return (self.kind == "TM") != bool(parity)


def symmetries(cell: Cell) -> list[Symmetry]:
    def faces(sign: int) -> Floats:
        rows = [(*sorted((sign * s.bottom, sign * s.top)), s.width, s.permittivity) for s in cell.slabs]
        return np.array(sorted(rows))

    mirrored = cell.b1 == cell.b2 and np.allclose(faces(1), faces(-1), 0, ROUNDING * cell.height)
    upward = (0, 1) if mirrored else (None,)
    return [Symmetry(kind, m, n) for kind in ("TE", "TM") for m in (0, 1) for n in upward]


class _Standing(NamedTuple):
    """One layer's functions of y: a straight line from each face, then waves that vanish on both."""

    elements: Elements
    functions: Floats  # their coefficients, in columns
    squares: Floats  # of the waves' wavenumbers
    mass: Floats
    root: Floats  # its Cholesky factor

    @classmethod
    def of(cls, elements: Elements) -> "_Standing":
        inner = np.ones(elements.size, bool)
        inner[[0, -1]] = False
        mass = elements.mass()
        waves = LateralModes.solve(elements, elements.stiffness(), mass, inner)
        lines = np.zeros((elements.size, 2))
        rise = (elements.knots - elements.knots[0]) / elements.lengths.sum()
        lines[elements.hats] = np.column_stack([1 - rise, rise])
        functions = np.hstack([lines, waves.shapes])
        root = functions.T @ np.linalg.cholesky(mass)
        return cls(elements, functions, waves.squares, root[:2] @ root.T, root)


class Mesh:
    """The right half of a cell, or its upper quarter, with elements for wavenumbers up to `top`."""

    def __init__(self, cell: Cell, quarter: bool, top: float, grading: Grading) -> None:
        layout = Layout.closed(cell)
        self.layout = layout = replace(layout, floor=0.0) if quarter else layout
        top *= sqrt(max((slab.permittivity for slab in cell.slabs), default=1))
        self.across, self.levels = layout.across(grading, top), layout.levels()
        self.fillings = layout.fillings(self.across)
        blocks = [block for block in layout.metals + layout.slabs if block.half_width < cell.a]
        corners = [y for b in blocks for y in (b.bottom, b.top) if y >= layout.floor and abs(y) < cell.b]
        upward = layout.graded([layout.floor, layout.roof], corners, grading, top)
        self.standing = [_Standing.of(upward.between(*faces)) for faces in pairwise(self.levels)]
        if len(self.levels) * self.across.size > _MOST_UNKNOWNS:
            raise ValueError(
                f"cell must have fewer slabs, or fewer modes be asked for: it needs "
                f"{len(self.levels) * self.across.size} unknowns, and the limit is {_MOST_UNKNOWNS}"
            )
        self._lateral: dict[object, tuple[LateralModes, Floats]] = {}

    def lateral(
        self, filling: tuple[float, ...], symmetry: Symmetry, shift: float
    ) -> tuple[LateralModes, Floats]:
        """A layer's lateral modes for K − sM, and a factor R of their mass matrix R Rᵀ."""
        # In one material the shapes do not depend on s, nor on the material but for their scale.
        materials = set(filling) - {0}
        plain = len(materials) == 1
        permittivity = np.array(filling)
        present = permittivity > 0
        key = (symmetry.kind, symmetry.m, present.tobytes() if plain else (filling, shift))
        if key not in self._lateral:
            across, is_te = self.across, symmetry.kind == "TE"
            free = across.touching(present) if is_te else ~across.touching(~present)
            free[0] &= not symmetry.vanishes(symmetry.m)
            free[-1] &= is_te
            if plain:
                modes = LateralModes.solve(across, across.stiffness(present), across.mass(present), free)
                root = np.eye(modes.squares.size)
            else:
                p = present / np.maximum(permittivity, 1) if is_te else present
                mass = across.mass(present if is_te else permittivity)
                least = -max(shift, 0) * max(materials)
                modes = LateralModes.solve(across, across.stiffness(p) - shift * mass, across.mass(p), free, least)
                root = modes.shapes[free].T @ np.linalg.cholesky(mass[free][:, free])
            self._lateral[key] = modes, root
        modes, root = self._lateral[key]
        if not plain:
            return modes, root
        value = materials.pop()
        scale = sqrt(value) if symmetry.kind == "TE" else 1.0
        squares = modes.squares - shift * value
        return LateralModes(squares, modes.shapes * scale, modes.weights / scale), root * sqrt(value)

    def numbering(self, symmetry: Symmetry) -> list[Indices]:
        """For each layer, the unknown that each function of x is on its two faces; −1 for none."""
        across, septum = self.across, self.layout.metals[0]
        metal = abs(across.middles) < septum.half_width
        covered, beside = across.touching(metal), across.touching(~metal)
        faces, count = [], 0

        def numbered(free: Mask) -> Indices:
            nonlocal count
            numbers = np.where(free, count + free.cumsum() - 1, -1)
            count += int(free.sum())
            return numbers

        for y in self.levels:
            free = np.ones(across.size, bool)
            free[[0, -1]] = not symmetry.vanishes(symmetry.m), symmetry.kind == "TE"
            on_septum, outer = septum.bottom <= y <= septum.top, y in (self.levels[0], self.levels[-1])
            is_zero = outer and symmetry.vanishes(symmetry.n if y == self.levels[0] else None)
            if symmetry.kind == "TM":
                free &= ~(covered & on_septum) & (not is_zero)
            elif septum.bottom < y < septum.top:
                free &= beside & (not is_zero)
            elif is_zero:
                free &= ~beside
            below = above = numbered(free)
            # Hz differs between the two faces of a thin septum.
            if symmetry.kind == "TE" and septum.bottom == y == septum.top and not outer:
                above = np.where(beside, below, numbered(free & ~beside))
            faces.append((below, above))
        return [np.array([lower[1], upper[0]]) for lower, upper in pairwise(faces)]


class _Layer:
    """K − sM in one layer. Amplitudes have a row for each lateral mode, and a column for each of
    the layer's functions of y."""

    def __init__(self, modes: LateralModes, root: Floats, standing: _Standing, numbers: Indices):
        self.modes, self.root, self.standing, self.numbers = modes, root, standing, numbers
        self.shape = (root.shape[1], standing.root.shape[1])
        self.inverse = 1 / np.add.outer(modes.squares, standing.squares)
        self.pull = modes.squares[:, None] * self.inverse
        self.coupling = standing.mass[:, 2:]

    def on_faces(self) -> Floats:
        """The matrix between the values on both faces, with the waves inside eliminated."""
        pairs = self.coupling[[0, 0, 1]] * self.coupling[[0, 1, 1]]
        straight = self.standing.mass[[0, 0, 1], [0, 1, 1]]
        stretch = np.array([1, -1, 1]) / self.standing.elements.lengths.sum()
        each = self.modes.squares[:, None] * (straight - self.pull @ pairs.T) + stretch
        weights = self.modes.weights
        return np.asarray(((weights.T * each.T[:, None]) @ weights)[[[0, 1], [1, 2]]].swapaxes(1, 2))


class Shifted:
    """K − sM for one symmetry, factored. `below` is the number of eigenvalues under s."""

    def __init__(self, mesh: Mesh, symmetry: Symmetry, shift: float) -> None:
        self.shift = shift
        self.layers = [
            _Layer(*mesh.lateral(filling, symmetry, shift), standing, numbers)
            for filling, standing, numbers in zip(mesh.fillings, mesh.standing, mesh.numbering(symmetry), strict=True)
        ]
        # One spare row and column, the last, take whatever is numbered −1.
        size = max(layer.numbers.max() for layer in self.layers) + 2
        matrix = np.zeros((size, size))
        for layer in self.layers:
            numbers = layer.numbers.ravel()
            matrix[np.ix_(numbers, numbers)] += layer.on_faces().reshape(numbers.size, -1)
        matrix[-1] = matrix[:, -1] = 0
        matrix[-1, -1] = 1
        self._factor, self._pivots, _ = lapack.dsytrf(matrix, lwork=64 * size)
        # A 2 × 2 pivot has one eigenvalue of each sign.
        single = self._pivots > 0
        on_levels = (self._factor.diagonal()[single] < 0).sum() + (~single).sum() // 2
        self.below = int(on_levels + sum((layer.inverse < 0).sum() for layer in self.layers))
        self._ends = np.cumsum([0, *(np.prod(layer.shape) for layer in self.layers)]).tolist()

    def respond(self, source: Floats) -> Iterator[tuple[_Layer, Floats]]:
        """Each layer's amplitudes of (K − sM)⁻¹ R z, where M = R Rᵀ and z is the source."""
        load, waves = np.zeros(self._pivots.size), []
        for layer, (start, end) in zip(self.layers, pairwise(self._ends), strict=True):
            force = layer.root @ source[start:end].reshape(layer.shape) @ layer.standing.root.T
            on_faces = force[:, :2] - (layer.pull * force[:, 2:]) @ layer.coupling.T
            load[layer.numbers] += on_faces.T @ layer.modes.weights
            waves.append(force)
        load[-1] = 0
        values, _ = lapack.dsytrs(self._factor, self._pivots, load)
        for layer, amplitudes in zip(self.layers, waves, strict=True):
            amplitudes[:, :2] = faces = layer.modes.weights @ values[layer.numbers].T
            amplitudes[:, 2:] *= layer.inverse
            amplitudes[:, 2:] -= layer.pull * (faces @ layer.coupling)
            yield layer, amplitudes

    def _apply(self, source: Floats) -> Floats:
        parts = [(layer.root.T @ part @ layer.standing.root).ravel() for layer, part in self.respond(source)]
        return self.shift * np.concatenate(parts)

    def nearest(self, count: int, tolerance: float) -> tuple[Indices, Floats, Floats]:
        """The ranks, values and sources of the eigenvalues nearest to s, rising."""
        from scipy.sparse import linalg  # slow to import, and a thin septum in air does without it

        size = self._ends[-1]
        operator = linalg.LinearOperator((size, size), self._apply, dtype=float)
        start = self._apply(np.random.default_rng(0).normal(size=size))
        inverse, sources = linalg.eigsh(operator, count, v0=start, ncv=2 * count + 8, tol=tolerance)
        order = np.argsort(1 / inverse)
        ranks = self.below - (inverse < 0).sum() + np.arange(count)
        return ranks, self.shift * (1 + 1 / inverse[order]), sources[:, order]


def mean_permittivity(cell: Cell) -> float:
    """Over the area of the box. The number of modes below a frequency grows in proportion to it."""
    loading = sum((s.permittivity - 1) * s.width * (s.top - s.bottom) for s in cell.slabs)
    return 1 + loading / (cell.width * cell.height)


def _rung(cell: Cell, step: int) -> float:
    """A ladder of k², with about 10 modes under its first rung and at most 100 between two."""
    number = 10 * 2**step if step < 5 else 100 * step - 240
    by_area = 2 * pi * number / (cell.width * cell.height)
    by_row = (pi * number / max(cell.width, cell.height)) ** 2
    # An irrational factor keeps the rungs off the cutoffs of boxes with round proportions.
    return min(by_area, by_row) / mean_permittivity(cell) * (pi / 3.1)


@lru_cache(maxsize=256)
def _band(cell: Cell, step: int) -> dict[Symmetry, tuple[int, list[float]]]:
    """For each symmetry, the number of eigenvalues under a rung, and those since the one before."""
    kinds, high = symmetries(cell), _rung(cell, step)
    low = _rung(cell, step - 1) if step else 0.0
    mesh, found = Mesh(cell, kinds[0].n is not None, sqrt(high), FOR_ENERGY), {}
    for symmetry in kinds:
        first = _band(cell, step - 1)[symmetry][0] if step else 0
        last = max(first, Shifted(mesh, symmetry, high).below)
        squares: list[float] = []
        if last > first:
            middle = Shifted(mesh, symmetry, (low + high) / 2)
            # A cutoff on a rung, or two that coincide, may need a second look.
            for spare in (0, 2, 8):
                ranks, values, _ = middle.nearest(last - first + spare, 1e-5)
                values = values[(first <= ranks) & (ranks < last)]
                if values.size == last - first and abs(values - middle.shift).max() < (high - low) / 2 + _MARGIN * high:
                    break
            else:
                raise ValueError("the proportions of this cell are too extreme to solve")
            squares = values.tolist()
        found[symmetry] = last, squares
    return found


def cutoffs_below(cell: Cell, limit: float) -> dict[Symmetry, list[tuple[int, float]]]:
    """For each symmetry, the rank and the wavenumber of every mode under a wavenumber."""
    found: dict[Symmetry, list[tuple[int, float]]] = {s: [] for s in symmetries(cell)}
    step = 0
    while step == 0 or _rung(cell, step - 1) < limit**2:
        for symmetry, (last, squares) in _band(cell, step).items():
            # A uniform Hz solves the equation at k = 0, but is no mode.
            uniform = symmetry.kind == "TE" and not symmetry.m and not symmetry.n
            for rank, square in enumerate(squares, last - len(squares)):
                if rank >= uniform and square < limit**2:
                    found[symmetry].append((rank, sqrt(square)))
        step += 1
    return found


def search_limits(cell: Cell) -> Iterator[float]:
    """The rising wavenumbers up to which `cutoffs_below` does no needless work."""
    step = 0
    while True:
        yield sqrt(_rung(cell, step)) * (1 - 1e-9)
        step += 1


@dataclass(frozen=True)
class LayeredRoot:
    """Which eigenvalue a mode is. Its field is solved when first wanted, on finer elements."""

    cell: Cell
    symmetry: Symmetry
    rank: int
    wavenumber: float

    @cached_property
    def _solved(self) -> tuple[Mesh, list[Floats]]:
        """The mesh, and each layer's coefficients along x and y."""
        mesh = Mesh(self.cell, self.symmetry.n is not None, self.wavenumber, _FOR_PATTERN)
        shifted = Shifted(mesh, self.symmetry, self.wavenumber**2 * (1 - _MARGIN))
        count = self.rank - shifted.below + 1
        while self.rank not in (found := shifted.nearest(max(count, 1), 1e-9))[0]:
            count = 2 * max(count, 1)
        ranks, squares, sources = found
        place = self.rank - ranks[0]
        copies = 2 if self.symmetry.n is None else 4
        source = sources[:, place] * (squares[place] - shifted.shift) / sqrt(copies)
        grids = [
            layer.modes.shapes @ amplitudes @ layer.standing.functions.T
            for layer, amplitudes in shifted.respond(source)
        ]
        # As in the empty box, the field is positive in the top right corner.
        leading = Elements.continuous if self.symmetry.kind == "TE" else Elements.slopes
        along_x, along_y = leading(mesh.across, self.cell.a), leading(mesh.standing[-1].elements, self.cell.b)
        sign = -1 if along_x @ grids[-1] @ along_y.T < 0 else 1
        return mesh, [sign * grid for grid in grids]

    def sample(self, x: Floats, y: Floats) -> Floats:
        """u, and p times its derivatives along x and y, at points inside the box."""
        (mesh, grids), symmetry = self._solved, self.symmetry
        shape, x, y = x.shape, x.ravel(), y.ravel()
        right = np.where(x < 0, -1, 1)
        up = np.where((y < 0) & (symmetry.n is not None), -1, 1)
        x, y = right * x, mesh.layout.off_faces(x, up * y)

        def profiles(layer: int, heights: Floats) -> tuple[Floats, Floats]:
            elements, grid = mesh.standing[layer].elements, grids[layer].T
            return elements.continuous(heights) @ grid, elements.slopes(heights) @ grid

        result = sample_layers(mesh.across, mesh.levels, profiles, x, y)
        layer = np.searchsorted(mesh.levels[1:-1], y, side="right")
        element = mesh.across.knots[1:-1].searchsorted(x, side="right")
        permittivity = np.array(mesh.fillings)[layer, element]
        result *= permittivity > 0
        result[1:] *= np.array([right, up]) / np.maximum(permittivity, 1) ** (symmetry.kind == "TE")
        result *= right ** symmetry.vanishes(symmetry.m) * up ** symmetry.vanishes(symmetry.n)
        return result.reshape(3, *shape)
