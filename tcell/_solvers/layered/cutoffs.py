"""The cutoffs and fields of a cell with a thick septum or slabs.

The spectrum is cut into bands. The modes in each are counted, and then exactly that many are found.
So none is missed, and a mode's cutoff does not depend on how many were asked for.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import pi, sqrt

import numpy as np

from tcell._base.checks import Floats
from tcell._solvers.elements import Elements
from tcell._solvers.layered.layers import FOR_ENERGY, FOR_PATTERNS, sample_layers
from tcell._solvers.layered.mesh import Mesh, Symmetry, symmetries
from tcell._solvers.layered.shifted import Shifted
from tcell.cell import Cell

# The same cutoff on two sets of elements differs by less than this, in k².
_MARGIN = 5e-4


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
    low, high = _rung(cell, step - 1) if step else 0.0, _rung(cell, step)
    mesh = Mesh(cell, sqrt(high), FOR_ENERGY)
    found: dict[Symmetry, tuple[int, list[float]]] = {s: (0, []) for s in symmetries(cell)}
    for symmetry in found:
        first = _band(cell, step - 1)[symmetry][0] if step else 0
        top = Shifted(mesh, symmetry, high)
        last = max(first, top.below)
        if last == 0 and symmetry.kind == "TM" and symmetry.m and symmetry.n != 0:
            break  # TM11 is the lowest of all TM modes
        found[symmetry] = last, []
        if last > first:
            # The first band has so few modes that a second factoring would not repay its cost.
            middle = Shifted(mesh, symmetry, (low + high) / 2) if step else top
            bounds = low - _MARGIN * (low or high), high * (1 + 1e-6)
            found[symmetry] = last, middle.eigenpairs(range(first, last), *bounds, 1e-4)[0].tolist()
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
        mesh = Mesh(self.cell, self.wavenumber, FOR_PATTERNS)
        low, high = (self.wavenumber**2 * (1 + sign * _MARGIN) for sign in (-1, 1))
        shifted, ranks = Shifted(mesh, self.symmetry, low), range(self.rank, self.rank + 1)
        (square,), (source,) = shifted.eigenpairs(ranks, low, high, 1e-9)
        source *= (square - low) / sqrt(2 if self.symmetry.n is None else 4)
        grids = shifted.grids(source)
        # As in the empty box, the field is positive in the top right corner.
        leading = Elements.continuous if self.symmetry.kind == "TE" else Elements.slopes
        along_x, along_y = leading(mesh.across, self.cell.a), leading(mesh.upward[-1], self.cell.b)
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
            elements, grid = mesh.upward[layer], grids[layer].T
            return elements.continuous(heights) @ grid, elements.slopes(heights) @ grid

        result = sample_layers(mesh.across, mesh.levels, profiles, x, y)
        layer = np.searchsorted(mesh.levels[1:-1], y, side="right")
        element = mesh.across.knots[1:-1].searchsorted(x, side="right")
        permittivity = np.array(mesh.fillings)[layer, element]
        result *= permittivity > 0
        result[1:] *= np.array([right, up]) / np.maximum(permittivity, 1) ** (symmetry.kind == "TE")
        result *= right ** symmetry.vanishes(symmetry.m) * up ** symmetry.vanishes(symmetry.n)
        return result.reshape(3, *shape)
