"""The elements across the cell and up it, and how they stretch down a taper.

`down` is the fraction of the way down a taper. See "From the cell to a prism" and "Fields on the
cross-section" in docs/taper-method.md.
"""

from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import Floats
from tcell._solvers.elements import Elements, graded
from tcell.cell import Cell


class Waves(NamedTuple):
    """The discrete sines of an axis, zero on electric walls, and the cosines that are their slopes.

    Each set is orthonormal, with a column for each function. `sines` and `cosines` hold values at
    the Gauss points times the root of the weight; the `terms` are coefficients of the elements.
    Between two electric walls the first cosine is constant, and its sine and wavenumber are zero.
    """

    wavenumbers: Floats
    sines: Floats
    cosines: Floats
    sine_terms: Floats
    cosine_terms: Floats


class Axis:
    """Strips between breaks, which move linearly from `big` in the centre to `small` in a lead.

    The septum lies between the breaks numbered `metal`. `strips` tells the strip of each Gauss
    point, and `travel` how far the point moves from the centre to a lead.
    """

    def __init__(self, big: Floats, small: Floats, metal: tuple[int, int], mesh: Elements) -> None:
        self.big, self.small, self.elements = big, small, mesh
        self.points, self.weights = mesh.quadrature()
        self.strips = big[1:-1].searchsorted(self.points)
        self.travel: Floats = np.interp(self.points, big, small - big)
        self._continuous = mesh.continuous(self.points)
        self._discontinuous = mesh.discontinuous(self.points)
        # The septum touches the continuous functions from the first of these hats to the last.
        self.first, self.last = mesh.hats[mesh.knots.searchsorted(big[list(metal)])].tolist()
        self._waves: dict[tuple[float, float, bool], Waves] = {}

    def stretch(self, down: ArrayLike) -> Floats:
        """Each strip's width over its width in the centre, along a last axis."""
        ratios = (self.small[1:] - self.small[:-1]) / (self.big[1:] - self.big[:-1])
        return 1 + np.multiply.outer(down, ratios - 1)

    def locate(self, x: Floats, down: Floats) -> tuple[Floats, Floats, Floats]:
        """Where points lie in the centre's section, the stretch there, and their travel."""
        breaks = self.big + np.outer(down, self.small - self.big)
        rows, strip = np.arange(x.size), (x[:, None] >= breaks[:, 1:-1] - 1e-14).sum(axis=1)
        stretch = self.stretch(down)[rows, strip]
        u = self.big[strip] + np.maximum(x - breaks[rows, strip], 0) / stretch
        return u, stretch, np.interp(u, self.big, self.small - self.big)

    def waves(self, down: float, scale: float, electric_start: bool) -> Waves:
        """Those of the section at `down`, magnified by 1/`scale`. The far wall is electric."""
        if (key := (down, scale, electric_start)) not in self._waves:
            self._waves[key] = self._solve(self.stretch(down)[self.strips] / scale, electric_start)
        return self._waves[key]

    def waves_at(self, waves: Waves, u: Floats) -> tuple[Floats, Floats]:
        """The sines and the cosines at points."""
        mesh = self.elements
        return mesh.continuous(u) @ waves.sine_terms, mesh.discontinuous(u) @ waves.cosine_terms

    def _solve(self, stretch: Floats, electric_start: bool) -> Waves:
        """The eigenfunctions of −d²/dx², as the singular vectors of integration.

        Unlike those of the stiffness, they keep their accuracy on elements of very unequal sizes.
        """
        root = np.sqrt(self.weights * stretch)[:, None]
        slopes = self._discontinuous * root / stretch[:, None]
        # Start from orthonormal slopes, and their integrals from the far wall.
        cosines = np.diag(1 / np.linalg.norm(slopes, axis=0))
        sines = np.zeros((self.elements.size, len(cosines)))
        sines[:-1] = np.linalg.solve(self.elements.derivative[:, :-1], cosines)
        if electric_start:  # remove the one slope whose integral misses zero on the near wall
            constant = sines[0] / np.linalg.norm(sines[0])
            sines -= np.outer(sines @ constant, constant)
        _, inverses, turn = np.linalg.svd(root * self._continuous @ sines, full_matrices=False)
        if electric_start:  # that slope has come last; it is the constant cosine, and goes first
            inverses, turn = np.append(np.inf, inverses[:-1]), np.roll(turn, 1, axis=0)
        sines, cosines = sines @ turn.T / inverses, cosines @ turn.T
        return Waves(
            1 / inverses, root * self._continuous @ sines, slopes @ cosines, sines, cosines
        )


class Region(NamedTuple):
    """A rectangle of the section that stretches as one: its two strips, and its Gauss points."""

    x_strip: int
    y_strip: int
    x_points: slice
    y_points: slice


class SectionMesh:
    """The two axes. A section that stays `in_proportion` down the taper is a single region."""

    def __init__(self, across: Axis, upward: Axis) -> None:
        self.across, self.upward = across, upward
        stretches = np.append(across.stretch(1.0), upward.stretch(1.0))
        self.in_proportion = stretches.max() < stretches.min() * (1 + 1e-9)
        if self.in_proportion:
            self.regions = [Region(0, 0, slice(None), slice(None))]
        else:
            pairs = product(enumerate(_strip_points(across)), enumerate(_strip_points(upward)))
            self.regions = [Region(i, j, wide, high) for (i, wide), (j, high) in pairs]

    def scale(self, down: float) -> float:
        """The box's size there, over its size in the centre."""
        return 1 + down * (self.across.small[-1] / self.across.big[-1] - 1)


def _strip_points(axis: Axis) -> list[slice]:
    return [slice(*ends) for ends in pairwise(axis.points.searchsorted(axis.big))]


def least_clearance(cell: Cell) -> float:
    """The shortest of the gap, half the septum and the chambers, over the width."""
    chamber = min(cell.b1, cell.b2) - cell.septum_thickness / 2
    return min(cell.g, cell.w, chamber) / cell.width


@lru_cache(maxsize=16)
def section_mesh(section: Cell, end: Cell, top: float, fineness: int) -> SectionMesh:
    """Across half the width, and up the height, or half of it if the septum is centred."""
    # A foil this thin moves the lead's impedance by less than the elements resolve.
    thick = section.septum_thickness > 1e-4 * least_clearance(end) * end.width
    offset = abs(section.septum_offset) > 0

    def heights(cell: Cell) -> list[float]:
        middle, half = cell.septum_offset, cell.septum_thickness / 2
        faces = [middle - half, middle + half] if thick else [middle]
        if offset:
            return [-cell.b, *faces, cell.b]
        return [0, half, cell.b] if thick else [0, cell.b]

    # The coarsest of these meshes gives cutoffs and impedances to 4e-4.
    finest = 5e-3 * min(least_clearance(section), least_clearance(end)) / 2 ** max(fineness - 1, 0)

    def axis(big: ArrayLike, small: ArrayLike, metal: tuple[int, int], from_wall: bool) -> Axis:
        """It starts on a wall, or else on a plane of symmetry, where nothing has a corner."""
        big, small = np.divide(big, section.width), np.divide(small, section.width)
        edges, walls = (list(metal), [0, -1]) if from_wall else ([metal[1]], [-1])
        corners = dict.fromkeys(big[edges], finest)
        if fineness > 2:  # the walls have a corner too, where the taper meets the lead
            corners |= dict.fromkeys(big[walls], 0.05)
        mesh = graded(
            big.tolist(),
            corners,
            ratio=0.12,
            lowest=1 + fineness // 2,
            highest=4 + fineness // 2,
            wavenumber=top,
        )
        return Axis(big, small, metal, mesh)

    across = axis([0, section.w, section.a], [0, end.w, end.a], (0, 1), from_wall=False)
    bottom = 1 if offset else 0
    faces = (bottom, bottom + 1) if thick else (bottom, bottom)
    return SectionMesh(across, axis(heights(section), heights(end), faces, from_wall=offset))
