"""Half of the cell, in one symmetry of its section and at one level of refinement.

Lengths are in units of the centre's width, and z runs from port 1 to the middle at 0.
"""

from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise
from math import ceil, log, pi, sqrt
from typing import NamedTuple

import numpy as np

from tcell._base.checks import Complexes, Floats
from tcell._solvers.elements import Elements, Indices
from tcell._solvers.tapered import forms
from tcell._solvers.tapered.axis import Section, meshed
from tcell._solvers.tapered.basis import Basis, basis
from tcell._solvers.tapered.chain import Chain, Factors
from tcell._solvers.tapered.forms import A, G, H
from tcell._solvers.tapered.krylov import krylov, ritz
from tcell.cell import TaperedCell, way_down


class Level(NamedTuple):
    """How much of everything. Levels that agree in the first two share their basis."""

    fineness: int  # of the elements on the section, and near the kinks
    pool: int  # corrections of each kind that are computed
    corrections: int  # and that are used
    degree: int  # of a short element along the cell
    steps: int  # of the Krylov space


class Line(NamedTuple):
    """Elements along the cell, and what they have at their Gauss points.

    `values` and `slopes` of their functions come times the `root` of the weights.
    """

    elements: Elements
    z: Floats
    root: Floats
    down: Floats
    values: Floats
    slopes: Floats


@dataclass(frozen=True, eq=False)
class Model:
    """The eigenvectors with the port open, of unit norm, and a magnetic or electric `middle`.

    `vectors` is indexed by eigenvector, function of z and unknown. Those under `top` are
    converged. The others stand for the rest of the spectrum, as the port sees it.
    """

    whole: TaperedCell
    basis: Basis
    rows: Indices  # of the basis, for each unknown
    kinds: Indices  # A, H or G, for each unknown
    modes: Indices  # the unknowns that are the TE modes, then those that are the TM modes
    line: Line
    top: float
    middle: str
    squares: Floats  # of the wavenumbers, rising
    vectors: Floats

    @property
    def at_port(self) -> Floats:
        """Each eigenvector's amplitude of the lead's TEM field."""
        return self.vectors[:, 0, 0]

    def detuning(self, k: np.ndarray) -> np.ndarray:
        gaps = self.squares - k[..., None] ** 2
        return np.where(gaps == 0, 1e-100, gaps)

    def impedance(self, k: Floats) -> Complexes:
        """At the port, over the lead's own impedance."""
        parts = np.array_split(k.ravel(), 1 + k.size // 10_000)  # to bound the memory
        sums = np.concatenate([1 / self.detuning(part) @ self.at_port**2 for part in parts])
        return 1j * k * sums.reshape(k.shape)

    def reflection(self, k: Floats, reference: float = 1.0) -> Complexes:
        impedance = self.impedance(k)
        return (impedance - reference) / (impedance + reference)

    def mixed(self, weights: np.ndarray) -> np.ndarray:
        """Sums of the eigenvectors, with weights along a last axis."""
        flat = weights @ self.vectors.reshape(len(self.vectors), -1)
        return flat.reshape(*weights.shape[:-1], *self.vectors.shape[1:])


@lru_cache(maxsize=32)
def models(whole: TaperedCell, walls: str, top: float, level: Level) -> tuple[Model, Model]:
    """With a magnetic and with an electric wall in the middle, for wavenumbers up to `top`."""
    section, line, along = _shared(whole, top, level)
    fields = basis(section, walls, top, 1 + level.fineness + (level.fineness > 0), level.pool)
    tem = int(fields.plane.carries_tem)
    used = np.flatnonzero(fields.ranks <= level.corrections)
    transverse = int(used.searchsorted(fields.transverse))
    rows = np.concatenate([used, used[transverse:]])
    kinds = np.array([A, H, G]).repeat([transverse, *[used.size - transverse] * 2])
    modes = [*range(tem, tem + fields.te_cutoffs.size)]
    modes += range(transverse, transverse + fields.tm_cutoffs.size)

    across, hats = forms.for_unknowns(fields.integrals, rows, kinds), line.elements.hats.tolist()
    mass = Chain(along[forms.FIELD], across[forms.FIELD], hats)
    shift = top**2 / 4  # makes the matrix definite
    across[forms.FIELD] *= shift
    # The port is metal to all but the TEM field. An electric middle leaves only Ez free.
    factors = Factors(Chain(along, across, hats), free=tem)
    middles = np.array([factors.middle(slice(None)), factors.middle(slice(transverse, used.size))])

    cutoffs = [*fields.te_cutoffs.tolist(), *fields.tm_cutoffs.tolist()]
    loads = _first_loads(
        line, top, ({0: 0.0} if tem else {}) | dict(zip(modes, cutoffs, strict=True)), kinds
    )
    # With no load on g, every response is free of charge, so no static field can creep in.
    uncharged = np.tile(kinds != G, line.elements.size)
    responses, forces = krylov(
        partial(factors.solve, middles=middles),
        lambda vectors: mass.times(vectors) * uncharged,
        loads.reshape(-1, uncharged.size),
        level.steps,
    )

    def model(middle: str, own: slice) -> Model:
        values, vectors = ritz(responses[:, own], forces[:, own])
        vectors = (vectors * np.sqrt(values)[:, None]).reshape(len(values), -1, rows.size)
        squares = values - shift
        if tem and middle == "M":
            squares[0] = 0  # the septum at a steady voltage
        return Model(
            whole, fields, rows, kinds, np.array(modes), line, top, middle, squares, vectors
        )

    return model("M", slice(loads.shape[1])), model("E", slice(loads.shape[1], None))


@lru_cache(maxsize=16)
def _shared(whole: TaperedCell, top: float, level: Level) -> tuple[Section, Line, Floats]:
    """What every symmetry has in common."""
    section = meshed(whole.section, whole.end_section, top, level.fineness)
    line = _line(whole, top, level)
    sloping = rate(whole, line.down)[:, None] * line.values
    return (
        section,
        line,
        forms.line_integrals(section, line.down, line.values, line.slopes, sloping),
    )


def rate(whole: TaperedCell, down: Floats) -> Floats:
    """The derivative of `down` along z."""
    return np.where((down > 0) & (down < 1), -whole.section.width / whole.taper_length, 0)


def _line(whole: TaperedCell, top: float, level: Level) -> Line:
    cell, scale = whole.section, whole.end_scale
    centre, taper = whole.centre_length / 2 / cell.width, whole.taper_length / cell.width
    neck, shoulder = -centre - taper, -centre
    # Fields change fastest where the section is smallest, so elements shrink with it.
    count = max(1, ceil(log(scale) / log(0.3)))
    inner = [neck + taper * (scale ** (n / count) - scale) / (1 - scale) for n in range(1, count)]
    knots = [neck - scale, neck, *inner, shoulder, 0]
    # What a kink excites dies away within a fraction of the section.
    reach = 0.5 * min(1, cell.height / cell.width)
    knots += [shoulder + reach] * (centre > 2 * reach)
    knots += [shoulder - reach] * (shoulder - max([neck, *inner]) > 2 * reach)
    if level.fineness:
        first = min([shoulder, *inner]) - neck
        knots += [neck - 0.15 * scale, neck + 0.15 * min(first, scale)]
    edges = [0.0]
    for low, high in pairwise(sorted(knots)):
        pieces = ceil(top * (high - low) / 6)  # each under a wavelength
        edges += [low + (high - low) * n / pieces for n in range(pieces)]
    edges.sort()
    elements = Elements(edges, level.degree + (0.6 * top * np.diff(edges) + 0.5).astype(int))
    z, weights = elements.quadrature(extra=3)
    root = np.sqrt(weights)
    values, slopes = root[:, None] * elements.continuous(z), root[:, None] * elements.slopes(z)
    return Line(elements, z, root, way_down(whole, z * cell.width), values, slopes)


def _first_loads(line: Line, top: float, cutoffs: dict[int, float], kinds: Indices) -> Floats:
    """For each kind of middle: a current at the port, and a uniform guide's waves to past `top`.

    `cutoffs` has those of the unknowns that are modes. A guide that never narrows has more
    resonances than the cell, so none of the cell's is missed.
    """
    half = -line.elements.knots[0]
    counts = {
        place: int(half / pi * sqrt(max((1.2 * top) ** 2 - cutoff**2, 0))) + 2
        for place, cutoff in cutoffs.items()
    }
    phases = np.arange(2 * max(counts.values()))[:, None] * (line.z * pi / (2 * half))
    waves = np.array([np.cos(phases[::2]), np.sin(phases[1::2])]) * line.root
    on_a, on_h = waves @ line.values, waves[::-1] @ line.slopes
    start = int(cutoffs[0] == 0)
    loads = np.zeros((2, start + sum(counts.values()), line.elements.size, kinds.size))
    loads[:, :start, 0, 0] = 1
    for place, count in counts.items():
        loads[:, start : start + count, :, place] = (on_h if kinds[place] == H else on_a)[:, :count]
        start += count
    return loads
