"""The elements across the cell and up it, and how they stretch down a taper.

`down` is the fraction of the way down a taper. See "From the cell to a prism" and "Fields on the
cross-section" in docs/taper-method.md.
"""

from copy import copy
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import Floats
from tcell._solvers.elements import Elements, Indices, graded
from tcell.cell import Cell, Outline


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
    """Strips between breaks, which move in straight legs down the taper.

    `breaks` has a row for each of the `places`, from the centre to a lead, and a leg runs from one
    place to the next. The elements lie on the first row, `big`. The septum lies between the breaks
    numbered `metal`, and `strips` tells the strip of each Gauss point.
    """

    def __init__(
        self, places: Floats, breaks: Floats, metal: tuple[int, int], mesh: Elements
    ) -> None:
        self.places, self.breaks, self.metal, self.elements = places, breaks, metal, mesh
        self.big = big = breaks[0]
        self.points, self.weights = mesh.quadrature()
        self.strips = big[1:-1].searchsorted(self.points)
        self._continuous = mesh.continuous(self.points)
        self._discontinuous = mesh.discontinuous(self.points)
        # The septum touches the continuous functions from the first of these hats to the last.
        self.first, self.last = mesh.hats[mesh.knots.searchsorted(big[list(metal)])].tolist()
        self._waves: dict[tuple[float, float, bool], Waves] = {}

    def moved(self, places: Floats, breaks: Floats) -> "Axis":
        """The same elements, stretched to follow other breaks."""
        other = copy(self)
        other.places, other.breaks, other._waves = places, breaks, {}
        return other

    def leg(self, down: Floats | float) -> Indices:
        """The centre counts as part of the first leg, and a lead as part of the last."""
        return np.asarray(self.places[1:-1].searchsorted(down))

    def travel(self, u: Floats) -> Floats:
        """How fast points move with `down`, indexed by leg and point."""
        of_breaks = np.diff(self.breaks, axis=0) / np.diff(self.places)[:, None]
        return np.array([np.interp(u, self.big, row) for row in of_breaks])

    def breaks_at(self, down: ArrayLike) -> Floats:
        """The breaks, along a last axis."""
        at = np.asarray(down, float)
        return np.stack([np.interp(at, self.places, each) for each in self.breaks.T], axis=-1)

    def stretch(self, down: ArrayLike) -> Floats:
        """Each strip's width over that of its elements, along a last axis."""
        return np.diff(self.breaks_at(down)) / np.diff(self.big)

    def locate(self, x: Floats, down: Floats) -> tuple[Floats, Floats, Floats]:
        """Where points lie in the centre's section, the stretch there, and their travel."""
        breaks = self.breaks_at(down)
        rows, strip = np.arange(x.size), (x[:, None] >= breaks[:, 1:-1] - 1e-14).sum(axis=1)
        stretch = self.stretch(down)[rows, strip]
        u = self.big[strip] + np.maximum(x - breaks[rows, strip], 0) / stretch
        return u, stretch, self.travel(u)[self.leg(down), rows]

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
    """A rectangle of the section that stretches as one along a leg: its strips and Gauss points."""

    leg: int
    x_strip: int
    y_strip: int
    x_points: slice
    y_points: slice


class SectionMesh:
    """The two axes. A section that stays `in_proportion` down the taper is a single region."""

    def __init__(self, across: Axis, upward: Axis) -> None:
        self.across, self.upward, self.places = across, upward, across.places
        self.legs = legs = range(self.places.size - 1)
        stretches = np.hstack([across.stretch(self.places), upward.stretch(self.places)])
        self.in_proportion = (stretches.max(axis=1) < stretches.min(axis=1) * (1 + 1e-9)).all()
        if self.in_proportion:
            self.regions = [Region(leg, 0, 0, slice(None), slice(None)) for leg in legs]
        else:
            each = product(legs, enumerate(_strip_points(across)), enumerate(_strip_points(upward)))
            self.regions = [Region(leg, i, j, wide, high) for leg, (i, wide), (j, high) in each]

    @property
    def thick(self) -> bool:
        """Whether the septum's two faces are apart."""
        return self.upward.metal[0] != self.upward.metal[1]

    def scale(self, down: float) -> float:
        """The box's size there, over its size in the centre."""
        return 1 + down * (self.across.breaks[-1, -1] / self.across.big[-1] - 1)

    def moved(self, outline: Outline, width: float) -> "SectionMesh":
        """The same elements on a slightly different cell. `width` is the unit of length."""
        places, across, upward = _breaks(outline, width, self.thick)
        return SectionMesh(self.across.moved(places, across), self.upward.moved(places, upward))


def _strip_points(axis: Axis) -> list[slice]:
    return [slice(*ends) for ends in pairwise(axis.points.searchsorted(axis.big))]


def least_clearance(cell: Cell) -> float:
    """The shortest of the gap, half the septum and the chambers, over the width."""
    chamber = min(cell.b1, cell.b2) - cell.septum_thickness / 2
    return min(cell.g, cell.w, chamber) / cell.width


def thinnest_sheet(end: Cell) -> float:
    """In metres. A thinner foil moves the lead's impedance by less than the elements resolve."""
    return 1e-4 * least_clearance(end) * end.width


def _breaks(outline: Outline, width: float, thick: bool) -> tuple[Floats, Floats, Floats]:
    """The places down the taper, and at each of them the breaks across and upward."""

    def heights(cell: Cell) -> list[float]:
        middle, half = cell.septum_offset, cell.septum_thickness / 2
        faces = [middle - half, middle + half] if thick else [middle]
        if outline[0][1].septum_offset:
            return [-cell.b, *faces, cell.b]
        return [0, half, cell.b] if thick else [0, cell.b]

    places, cells = zip(*outline, strict=True)
    across = np.array([[0, cell.w, cell.a] for cell in cells])
    return np.array(places), across / width, np.array([heights(cell) for cell in cells]) / width


@lru_cache(maxsize=16)
def section_mesh(outline: Outline, top: float, fineness: int) -> SectionMesh:
    """Across half the width, and up the height, or half of it if the septum is centred."""
    section, end = outline[0][1], outline[-1][1]
    thick = section.septum_thickness > thinnest_sheet(end)
    offset = abs(section.septum_offset) > 0
    places, across, upward = _breaks(outline, section.width, thick)

    # The coarsest of these meshes gives cutoffs and impedances to 4e-4.
    finest = 5e-3 * min(least_clearance(cell) for _, cell in outline) / 2 ** max(fineness - 1, 0)

    def axis(breaks: Floats, metal: tuple[int, int], from_wall: bool) -> Axis:
        """It starts on a wall, or else on a plane of symmetry, where nothing has a corner."""
        big = breaks[0]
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
        return Axis(places, breaks, metal, mesh)

    bottom = 1 if offset else 0
    faces = (bottom, bottom + 1) if thick else (bottom, bottom)
    return SectionMesh(axis(across, (0, 1), False), axis(upward, faces, from_wall=offset))
