"""Half of the cell, in one symmetry of its section and at one level of refinement.

Lengths are in units of the centre's width, and z runs from port 1 to the middle at 0.
"""

from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise
from math import ceil, hypot, log, pi, sqrt
from typing import NamedTuple

import numpy as np

from tcell._checks import Complexes, Floats
from tcell._elements import Elements
from tcell._tapered_cell import TaperedCell, way_down
from tcell.taper import _forms
from tcell.taper._basis import Basis, basis
from tcell.taper._chain import Chain, Factors
from tcell.taper._krylov import lowest


class Level(NamedTuple):
    fineness: int  # of the elements on the section
    pool: int  # corrections of each kind that are computed; levels that agree so far share them
    corrections: int  # and that are used
    degree: int  # of a short element along the cell
    steps: int  # of Lanczos


LEVELS = [
    Level(0, 7, 4, 2, 3),
    Level(0, 7, 7, 3, 3),
    Level(1, 12, 12, 4, 4),
    Level(2, 20, 20, 5, 4),
    Level(3, 32, 32, 6, 5),
]


class Line(NamedTuple):
    """Elements along the cell. `values` and `slopes` come times the root of the Gauss weights."""

    elements: Elements
    z: Floats
    down: Floats
    rate: Floats
    values: Floats
    slopes: Floats


@dataclass(frozen=True, eq=False)
class Model:
    """The eigenvectors with the port open, of unit norm, and a magnetic or electric middle.

    `vectors` is indexed by eigenvector, function of z and unknown: a, then h, then g. The lowest
    are converged. The others stand for the rest of the spectrum, as the port sees it.
    """

    whole: TaperedCell
    basis: Basis
    rows: np.ndarray  # of the basis, for each unknown
    kinds: np.ndarray  # "a", "h" or "g", for each unknown
    mode_places: np.ndarray  # the unknowns that are the TE modes, then the TM modes
    line: Line
    top: float
    middle: str
    squares: Floats  # of the wavenumbers
    vectors: Floats

    @property
    def at_port(self) -> Floats:
        """Each eigenvector's amplitude of the lead's TEM field."""
        return self.vectors[:, 0, 0] * self.basis.plane.carries_tem

    def impedance(self, k: Floats) -> Complexes:
        """At the port, over the lead's own impedance."""
        return 1j * k * (1 / self.detuning(k) @ self.at_port**2)

    def reflection(self, k: Floats, reference: float = 1.0) -> Complexes:
        impedance = self.impedance(k)
        return (impedance - reference) / (impedance + reference)

    def detuning(self, k: Floats) -> Floats:
        gaps = self.squares - k[..., None] ** 2
        return np.where(gaps == 0, 1e-100, gaps)


@lru_cache(maxsize=16)
def _line(whole: TaperedCell, top: float, degree: int) -> Line:
    cell, scale = whole.section, whole.end_scale
    centre, taper = whole.centre_length / 2 / cell.width, whole.taper_length / cell.width
    # Fields change fastest where the section is smallest, so elements shrink with it.
    count = max(1, ceil(log(scale) / log(SHRINK)))
    sizes = np.geomspace(scale, 1, count + 1)[1:-1]
    neck, shoulder = -centre - taper, -centre
    knots = [neck - scale, neck, *(neck + taper * (sizes - scale) / (1 - scale)), shoulder, 0]
    # What a kink excites dies away within a fraction of the section.
    reach = KINK * min(1, cell.height / cell.width)
    if centre > 2 * reach:
        knots.append(shoulder + reach)
    if shoulder - knots[count] > 2 * reach:
        knots.append(shoulder - reach)
    if degree > 3:
        knots += [neck - 0.15 * scale, neck + 0.15 * min(knots[2] - neck, scale)]
    cuts = [
        np.linspace(low, high, ceil(top * (high - low) / LONGEST), endpoint=False)
        for low, high in pairwise(sorted(knots))
    ]
    edges = np.concatenate([*cuts, [0]])
    elements = Elements(edges, degree + (WAVE * top * np.diff(edges) + 0.3).astype(int))
    z, weights = elements.quadrature(extra=3)
    root, down = np.sqrt(weights)[:, None], way_down(whole, z * cell.width)
    rate = np.where((z > neck) & (z < shoulder), -1 / taper, 0)
    return Line(elements, z, down, rate, root * elements.continuous(z), root * elements.slopes(z))


@lru_cache(maxsize=64)
def models(whole: TaperedCell, walls: str, top: float, level: Level) -> tuple[Model, Model]:
    """With a magnetic and with an electric wall in the middle, for wavenumbers up to `top`."""
    fields = basis(whole.section, whole.end_section, walls, top, level.fineness, level.pool)
    line = _line(whole, top, level.degree)
    count, tem = len(fields.tm), int(fields.plane.carries_tem)
    rows = np.append(np.arange(count), np.arange(fields.transverse, count))
    used = np.flatnonzero(fields.corrections[rows] <= level.corrections)
    is_h, is_g = (used >= fields.transverse) & (used < count), used >= count

    across = _forms.across(fields)[..., used[:, None], used]
    along = _forms.along(fields, line.down, line.rate, line.values, line.slopes)
    hats, field_terms = line.elements.hats.tolist(), slice(-_forms.FIELD_TERMS, None)
    mass = Chain(along[field_terms], across[field_terms], hats)
    shift = top**2 / 4  # makes the matrix definite
    along[field_terms] *= shift
    factors = Factors(Chain(along, across, hats), free=used < tem)

    def weigh(vectors: Floats) -> Floats:
        # With no load on g, every response is free of charge, and no static field can creep in.
        loads = mass.times(vectors).reshape(len(vectors), -1, used.size)
        return (loads * ~is_g).reshape(vectors.shape)

    places = [*range(tem + fields.te_cutoffs.size), *np.flatnonzero(is_h)[: fields.tm_cutoffs.size]]
    cutoffs = [*[0.0] * tem, *fields.te_cutoffs, *fields.tm_cutoffs]
    kinds = np.select([is_h, is_g], ["h", "g"], "a")
    found = []
    for middle, free in (("M", np.ones(used.size, bool)), ("E", is_h)):
        loads = _first_loads(line, top, middle, dict(zip(places, cutoffs, strict=True)), is_h)
        solve = partial(factors.solve, middle=factors.middle(free))
        values, vectors = lowest(solve, weigh, loads.reshape(len(loads), -1), level.steps)
        vectors = (vectors * np.sqrt(values)[:, None]).reshape(len(values), -1, used.size)
        squares = values - shift
        if tem and middle == "M":
            squares[0] = 0  # the septum at a steady voltage
        found.append(
            Model(
                whole,
                fields,
                rows[used],
                kinds,
                np.array(places[tem:]),
                line,
                top,
                middle,
                squares,
                vectors,
            )
        )
    return found[0], found[1]


def _first_loads(
    line: Line, top: float, middle: str, cutoffs: dict[int, float], is_h: np.ndarray
) -> Floats:
    """A current at the port, and every standing wave that a uniform guide would have near `top`."""
    half, root = -line.elements.knots[0], line.values[:, line.elements.hats].sum(axis=1)
    loads = []
    for place, cutoff in cutoffs.items():
        if cutoff > MARGIN * top and place > 0:
            continue
        count = int(half / pi * sqrt(max((MARGIN * top) ** 2 - cutoff**2, 0))) + 2
        even = (middle == "M") != is_h[place]
        phases = np.outer(np.arange(count) + (not even) / 2, line.z * pi / half)
        waves = (np.cos if even else np.sin)(phases) * root
        load = np.zeros((count + (cutoff == 0), line.elements.size, is_h.size))
        load[:count, :, place] = waves @ (line.slopes if is_h[place] else line.values)
        load[count:, 0, 0] = 1
        loads.append(load)
    return np.concatenate(loads)


SHRINK, KINK, LONGEST, WAVE, MARGIN = 0.3, 0.5, 6, 0.5, 1.2
