"""The energies of the whole cell, as sums of products of integrals across it and along it.

Stretching each strip of the section by p(z) across and q(z) upward maps the cell to a prism. With
the slopes X = (∂x/∂z)/p and Y = (∂y/∂z)/q, the field's components along the prism's axes are
e_u = p Ex, e_v = q Ey and e_z = Ez + X e_u + Y e_v. They are expanded as

    (e_u, e_v) = Σ T a(z) + Σ ∇P g(z),        e_z = Σ P (h′(z) + g′(z))

over a basis's transverse fields T and potentials P, so that g alone has no curl. With
c = ∂u e_v − ∂v e_u, the integrands of |curl E|² and |E|² are

    (q/p)(∂z e_u − ∂u e_z + Y c)² + (p/q)(∂z e_v − ∂v e_z − X c)² + c²/pq,
    (q/p) e_u² + (p/q) e_v² + pq (e_z − X e_u − Y e_v)².
"""

from itertools import product

import numpy as np

from tcell._base.checks import Floats
from tcell._solvers.elements import Indices
from tcell._solvers.tapered.axis import Section
from tcell._solvers.tapered.plane import Samples

A, H, G = range(3)

# The pieces that are summed and squared, by their place in the lists below.
_CURL_SQUARES, _FIELD_SQUARES = [(0, 1), (2, 3), (4,)], [(5,), (6,), (7, 8, 9)]
_PAIRS = [pair for square in _CURL_SQUARES + _FIELD_SQUARES for pair in product(square, repeat=2)]
_LEFT, _RIGHT = np.array(_PAIRS).T
FIELD = slice(sum(len(square) ** 2 for square in _CURL_SQUARES), None)  # the terms of |E|²
# Each piece's factor on a, h and g.
_SIGNS = np.array(
    [
        *([1, -1, 0], [1, 0, 0], [1, -1, 0], [-1, 0, 0], [1, 0, 0]),
        *([1, 0, 1], [1, 0, 1], [0, 1, 1], [-1, 0, -1], [-1, 0, -1]),
    ],
    float,
)


def section_integrals(section: Section, samples: Samples) -> Floats:
    """Integrals over the section, indexed by term, region, and two of the sampled fields."""
    integrals = []
    for _, _, wide, high in section.regions:
        ex, ey, curl, potential = (part[:, wide, high] for part in samples)
        x, y = section.across.travel[wide, None], section.upward.travel[high]
        pieces = ex, y * curl, ey, x * curl, curl, ex, ey, potential, x * ex, y * ey
        rows = [piece.reshape(len(piece), -1) for piece in pieces]
        integrals.append([rows[left] @ rows[right].T for left, right in _PAIRS])
    return np.array(integrals).swapaxes(0, 1)


def for_unknowns(integrals: Floats, rows: Indices, kinds: Indices) -> Floats:
    """Those integrals for unknowns, each with a row of the basis and a kind: A, H or G."""
    signs = _SIGNS[:, kinds]
    products = integrals.take(rows, axis=2).take(rows, axis=3)
    return products * (signs[_LEFT, None, :, None] * signs[_RIGHT, None, None, :])


def line_integrals(
    section: Section, down: Floats, values: Floats, slopes: Floats, sloping: Floats
) -> Floats:
    """Integrals along the cell, indexed by term, region, and two functions of z.

    `down` is given at Gauss points, and the functions' `values` and `slopes` there come times the
    root of the weight. `sloping` is the values times the derivative of `down`.
    """
    i, j, _, _ = zip(*section.regions, strict=True)
    p, q = section.across.stretch(down).T[i, :, None], section.upward.stretch(down).T[j, :, None]
    skew, size = np.sqrt(p / q), np.sqrt(p * q)
    pieces = np.array(
        [
            *(slopes / skew, sloping / size, slopes * skew, sloping / size, values / size),
            *(values / skew, values * skew, slopes * size, sloping / skew, sloping * skew),
        ]
    )
    return pieces[_LEFT].mT @ pieces[_RIGHT]
