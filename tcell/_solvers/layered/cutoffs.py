"""The cutoffs and fields of a cell with a thick septum or slabs.

The spectrum is cut into bands. The modes in each are counted, and then exactly that many are found.
So none is missed, and a mode's cutoff does not depend on how many were asked for.

See "Bands" in docs/layered-method.md.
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
from tcell._solvers.layered.shift_invert import ShiftInvert
from tcell.cell import Cell

# The same cutoff on two sets of elements differs by less than this, in k².
_MESH_MARGIN = 5e-4
# Relative residuals at which Lanczos' method stops. An eigenvalue's error goes as the square.
_CUTOFF_RESIDUAL, _FIELD_RESIDUAL = 1e-4, 1e-9


def mean_permittivity(cell: Cell) -> float:
    """Over the area of the box. The number of modes below a frequency grows in proportion to it."""
    loading = sum((s.permittivity - 1) * s.width * (s.top - s.bottom) for s in cell.slabs)
    return 1 + loading / (cell.width * cell.height)


def _band_top(cell: Cell, band: int) -> float:
    """k² at the top of a band. The first holds about 10 modes, and none much more than 100."""
    number = 10 * 2**band if band <= 4 else 160 + 100 * (band - 4)
    # Weyl's law, or the single row of modes in a very flat box.
    by_area = 2 * pi * number / (cell.width * cell.height)
    by_row = (pi * number / max(cell.width, cell.height)) ** 2
    # An irrational factor keeps the tops off the cutoffs of boxes with round proportions.
    return min(by_area, by_row) / mean_permittivity(cell) * (pi / 3.1)


@lru_cache(maxsize=256)
def _solve_band(cell: Cell, band: int) -> dict[Symmetry, tuple[int, list[float]]]:
    """For each symmetry, how many eigenvalues lie under a band's top, and those in the band."""
    low, high = _band_top(cell, band - 1) if band else 0.0, _band_top(cell, band)
    mesh = Mesh(cell, sqrt(high), FOR_ENERGY)
    found: dict[Symmetry, tuple[int, list[float]]] = {s: (0, []) for s in symmetries(cell)}
    for symmetry in found:
        first = _solve_band(cell, band - 1)[symmetry][0] if band else 0
        top = ShiftInvert(mesh, symmetry, high)
        last = max(first, top.count_below)
        if last == 0 and symmetry.kind == "TM" and symmetry.m and symmetry.n != 0:
            break  # TM11 is the lowest of all TM modes
        found[symmetry] = last, []
        if last > first:
            # The first band has so few modes that a second factoring would not repay its cost.
            middle = ShiftInvert(mesh, symmetry, (low + high) / 2) if band else top
            bounds = low - _MESH_MARGIN * (low or high), high * (1 + 1e-6)
            squares, _ = middle.eigenpairs(range(first, last), *bounds, _CUTOFF_RESIDUAL)
            found[symmetry] = last, squares.tolist()
    return found


def cutoffs_below(cell: Cell, limit: float) -> dict[Symmetry, list[tuple[int, float]]]:
    """For each symmetry, the rank and the wavenumber of every mode under a wavenumber."""
    found: dict[Symmetry, list[tuple[int, float]]] = {s: [] for s in symmetries(cell)}
    band = 0
    while band == 0 or _band_top(cell, band - 1) < limit**2:
        for symmetry, (last, squares) in _solve_band(cell, band).items():
            # A uniform Hz solves the equation at k = 0, but is no mode.
            has_uniform = symmetry.kind == "TE" and not symmetry.m and not symmetry.n
            lowest_rank = 1 if has_uniform else 0
            for rank, square in enumerate(squares, last - len(squares)):
                if rank >= lowest_rank and square < limit**2:
                    found[symmetry].append((rank, sqrt(square)))
        band += 1
    return found


def search_limits(cell: Cell) -> Iterator[float]:
    """The rising wavenumbers up to which `cutoffs_below` does no needless work."""
    band = 0
    while True:
        yield sqrt(_band_top(cell, band)) * (1 - 1e-9)
        band += 1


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
        low, high = (self.wavenumber**2 * (1 + sign * _MESH_MARGIN) for sign in (-1, 1))
        solver, ranks = ShiftInvert(mesh, self.symmetry, low), range(self.rank, self.rank + 1)
        (square,), (source,) = solver.eigenpairs(ranks, low, high, _FIELD_RESIDUAL)
        copies = 2 if self.symmetry.n is None else 4
        source *= (square - low) / sqrt(copies)  # for a unit norm over the whole box
        grids = solver.grids(source)
        # As in the empty box, the field is positive in the top right corner.
        leading = Elements.continuous if self.symmetry.kind == "TE" else Elements.slopes
        along_x, along_y = leading(mesh.across, self.cell.a), leading(mesh.upward[-1], self.cell.b)
        sign = -1 if along_x @ grids[-1] @ along_y.T < 0 else 1
        return mesh, [sign * grid for grid in grids]

    def sample(self, x: Floats, y: Floats) -> Floats:
        """u, and p times its derivatives along x and y, at points inside the box."""
        (mesh, grids), symmetry = self._solved, self.symmetry
        shape, x, y = x.shape, x.ravel(), y.ravel()
        # Each is −1 where a point is mirrored into the part that was solved.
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
        p = 1 / np.maximum(permittivity, 1) if symmetry.kind == "TE" else 1
        result[1:] *= p * np.array([right, up])
        if symmetry.vanishes(symmetry.m):
            result *= right
        if symmetry.vanishes(symmetry.n):
            result *= up
        return result.reshape(3, *shape)
