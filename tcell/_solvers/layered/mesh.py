"""Elements for the modes of a cell with a thick septum or slabs, in the layers of `layers`.

At cutoff the modes of a loaded guide are still TE or TM: −∇·(p∇u) = k² q u, where u is Hz with
p = 1/ε and q = 1, or Ez with p = 1 and q = ε. With hp elements along x and y this is K u = k² M u.
In each layer the elements are recombined, into lateral modes along x and standing waves along y,
so that K − sM is diagonal there.

See "Cutoffs" in docs/layered-method.md.
"""

from itertools import pairwise
from math import sqrt
from typing import NamedTuple

import numpy as np

from tcell._base.checks import Floats
from tcell._solvers.elements import Elements, Indices
from tcell._solvers.layered.layers import Grading, LateralModes, Layout
from tcell.cell import Cell

_MOST_UNKNOWNS = 4000  # on the levels


class Symmetry(NamedTuple):
    """A kind of mode, with the parities of its m and n. That of n is None in a lopsided cell."""

    kind: str
    m: int
    n: int | None

    def vanishes(self, parity: int | None) -> bool:
        """Whether u is zero on a plane of symmetry, or for None on a wall."""
        return (self.kind == "TM") != bool(parity)


def symmetries(cell: Cell) -> list[Symmetry]:
    """TE before TM, and odd before even."""
    upward = (1, 0) if Layout.closed(cell).is_mirrored() else (None,)
    return [Symmetry(kind, m, n) for kind in ("TE", "TM") for m in (1, 0) for n in upward]


class StandingWaves(NamedTuple):
    """One layer's orthonormal functions of y: standing waves, then two that complete the set.

    The waves vanish on both faces, and a straight line carries the value on each face into the
    layer. On a wall that leaves u free they are free too, and the other face's line is level.
    """

    elements: Elements
    functions: Floats  # their coefficients, in columns
    squares: Floats  # of the waves' wavenumbers
    lines: Floats  # each line's amplitudes of the functions
    line_stiffness: float  # the integral of a line's slope squared

    @classmethod
    def of(cls, elements: Elements, free_below: bool, free_above: bool) -> "StandingWaves":
        free = np.ones(elements.size, bool)
        free[[0, -1]] = free_below, free_above
        mass, height = elements.mass(), float(elements.lengths.sum())
        waves = LateralModes.solve(elements, elements.stiffness(), mass, free)
        rise = (elements.knots - elements.knots[0]) / height
        lines = np.zeros((elements.size, 2))
        if free_below or free_above:
            lines[elements.hats] = free_above, free_below
            line_stiffness = 0.0
        else:
            lines[elements.hats] = np.column_stack([1 - rise, rise])
            line_stiffness = 1 / height
        # The hats on the held faces, made orthonormal to the waves, complete the set.
        rest = np.eye(elements.size)[:, ~free]
        rest -= waves.shapes @ (waves.shapes.T @ mass[:, ~free])
        rest = rest @ np.linalg.inv(np.linalg.cholesky(rest.T @ mass @ rest)).T
        functions = np.hstack([waves.shapes, rest])
        return cls(elements, functions, waves.squares, lines.T @ mass @ functions, line_stiffness)


class Layer(NamedTuple):
    """A layer's share of K − sM, for one symmetry and one s."""

    modes: LateralModes
    mass_root: Floats | float  # R, where R Rᵀ is the mass matrix of the lateral modes
    standing: StandingWaves
    unknowns: Indices  # the unknown that each function of x is on each face; −1 for none


class Mesh:
    """The right half of a cell, or its upper quarter, with elements for wavenumbers up to `top`."""

    def __init__(self, cell: Cell, top: float, grading: Grading) -> None:
        self.layout = layout = Layout.closed(cell).halved()
        top *= sqrt(max((slab.permittivity for slab in cell.slabs), default=1))
        self.across, self.levels = layout.across(grading, top), layout.levels()
        self.fillings = layout.fillings(self.across)
        if (unknowns := len(self.fillings) * self.across.size) > _MOST_UNKNOWNS:
            raise ValueError(
                f"cell must have fewer slabs, or fewer modes be asked for: it needs {unknowns} "
                f"unknowns, and the limit is {_MOST_UNKNOWNS}"
            )
        upward = layout.upward(grading, top)
        self.upward = [upward.between(*faces) for faces in pairwise(self.levels)]
        self._standing: dict[tuple[int, bool, bool], StandingWaves] = {}
        self._uniform_matrices: dict[bytes, tuple[Floats, Floats]] = {}
        self._uniform_modes: dict[tuple[str, int, bytes], LateralModes] = {}
        self._frames: dict[Symmetry, list[tuple[StandingWaves, Indices]]] = {}

    def layers(self, symmetry: Symmetry, shift: float) -> list[Layer]:
        """From the floor up."""
        if symmetry not in self._frames:
            self._frames[symmetry] = self._frame(symmetry)
        lateral = {each: self._lateral(each, symmetry, shift) for each in set(self.fillings)}
        frames = zip(self.fillings, self._frames[symmetry], strict=True)
        return [Layer(*lateral[filling], *frame) for filling, frame in frames]

    def _lateral(
        self, filling: tuple[float, ...], symmetry: Symmetry, shift: float
    ) -> tuple[LateralModes, Floats | float]:
        """The solutions of (K_p − s M_q) v = λ M_p v along x, and the root of their mass matrix."""
        across, is_te, permittivity = self.across, symmetry.kind == "TE", np.array(filling)
        off_metal, densest = permittivity > 0, max(filling)
        # Hz is free on metal, and Ez is zero there.
        free = across.touching(off_metal) if is_te else ~across.touching(~off_metal)
        free[0] &= not symmetry.vanishes(symmetry.m)
        free[-1] &= is_te
        if len(set(filling) - {0}) > 1:
            p = off_metal / np.maximum(permittivity, 1) if is_te else off_metal
            mass = across.mass(off_metal if is_te else permittivity)
            stiffness = across.stiffness(p) - shift * mass
            modes = LateralModes.solve(across, stiffness, across.mass(p), free, -shift * densest)
            return modes, modes.shapes[free].T @ np.linalg.cholesky(mass[free][:, free])

        # In one material the shapes depend neither on s nor, but for their scale, on the material.
        extent = off_metal.tobytes()
        if extent not in self._uniform_matrices:
            self._uniform_matrices[extent] = across.stiffness(off_metal), across.mass(off_metal)
        key = (symmetry.kind, symmetry.m, extent)
        if key not in self._uniform_modes:
            stiffness, mass = self._uniform_matrices[extent]
            self._uniform_modes[key] = LateralModes.solve(across, stiffness, mass, free)
        squares, shapes, weights = self._uniform_modes[key]
        scale = sqrt(densest) if is_te else 1.0
        modes = LateralModes(squares - shift * densest, shapes * scale, weights / scale)
        return modes, sqrt(densest)

    def _frame(self, symmetry: Symmetry) -> list[tuple[StandingWaves, Indices]]:
        """What no shift changes: each layer's functions of y, and the unknowns on its faces."""
        levels, frame = self._number_levels(symmetry), []
        for index, ((_, on_bottom), (on_top, _)) in enumerate(pairwise(levels)):
            # Hz is free on the floor and the roof of the box.
            free_below = symmetry.kind == "TE" and index == 0 and symmetry.n is None
            free_above = symmetry.kind == "TE" and index == len(self.fillings) - 1
            key = (index, free_below, free_above)
            if key not in self._standing:
                self._standing[key] = StandingWaves.of(self.upward[index], free_below, free_above)
            frame.append((self._standing[key], np.array([on_bottom, on_top])))
        return frame

    def _number_levels(self, symmetry: Symmetry) -> list[tuple[Indices, Indices]]:
        """For each level, the unknown that each function of x is below and above it, or −1."""
        across, septum, is_te = self.across, self.layout.metals[0], symmetry.kind == "TE"
        metal = across.middles < septum.half_width
        covered, beside = across.touching(metal), across.touching(~metal)
        anywhere = np.ones(across.size, bool)
        anywhere[[0, -1]] = not symmetry.vanishes(symmetry.m), is_te
        numbered, count = [], 0
        for y in self.levels:
            on_mirror = y == 0 == self.layout.floor
            free = anywhere & (on_mirror or self.layout.floor < y < self.layout.roof)
            if not is_te and septum.bottom <= y <= septum.top:
                free &= ~covered
            elif septum.bottom < y < septum.top:
                free &= beside
            if on_mirror and symmetry.vanishes(symmetry.n):
                free &= ~beside
            below = above = np.where(free, count + free.cumsum() - 1, -1)
            count += int(free.sum())
            # Hz differs between the two faces of a thin septum.
            if is_te and septum.bottom == y == septum.top and not on_mirror:
                own = free & ~beside
                above = np.where(own, count + own.cumsum() - 1, below)
                count += int(own.sum())
            numbered.append((below, above))
        return numbered
