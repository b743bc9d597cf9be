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

from functools import lru_cache
from itertools import product

import numpy as np

from tcell._checks import Floats
from tcell.taper._basis import Basis, in_proportion

# The pieces that are summed and squared, by their place in the lists of `across` and `along`.
_CURL_SQUARES, _FIELD_SQUARES = [(0, 1), (2, 3), (4,)], [(5,), (6,), (7, 8, 9)]
_SQUARES = _CURL_SQUARES + _FIELD_SQUARES
_LEFT, _RIGHT = np.array([pair for square in _SQUARES for pair in product(square, repeat=2)]).T
FIELD_TERMS = sum(len(square) ** 2 for square in _FIELD_SQUARES)


def _regions(basis: Basis) -> list[tuple[int, int, np.ndarray]]:
    """The strips across and upward of each part that stretches as one, and its Gauss points."""
    u, v = basis.across, basis.upward
    if in_proportion(u, v):
        return [(0, 0, np.ones(u.strips.size * v.strips.size, bool))]
    strips = product(range(u.big.size - 1), range(v.big.size - 1))
    return [(i, j, np.outer(u.strips == i, v.strips == j).ravel()) for i, j in strips]


@lru_cache(maxsize=32)
def across(basis: Basis) -> Floats:
    """Integrals over the section, indexed by term, region, and two of the unknowns a, h, g."""
    ex, ey, curl, potential = (part.reshape(len(part), -1) for part in basis.samples)
    travel_x = basis.across.travel.repeat(basis.upward.travel.size)
    travel_y = np.tile(basis.upward.travel, basis.across.travel.size)
    fields, count = basis.transverse, len(ex) - basis.transverse
    rows = np.append(np.arange(len(ex)), np.arange(fields, len(ex)))
    a, h, g = np.eye(3).repeat([fields, count, count], axis=1)[:, :, None]
    ex, ey, curl, potential = ex[rows], ey[rows], curl[rows], potential[rows]
    eu, ev = (a + g) * ex, (a + g) * ey
    pieces = np.array(
        [
            *((a - h) * ex, travel_y * curl),
            *((a - h) * ey, -travel_x * curl),
            *(curl, eu, ev),
            *((h + g) * potential, -travel_x * eu, -travel_y * ev),
        ]
    )
    parts = (pieces[:, :, points] for _, _, points in _regions(basis))
    return np.stack([part[_LEFT] @ part[_RIGHT].mT for part in parts], axis=1)


def along(basis: Basis, down: Floats, rate: Floats, values: Floats, slopes: Floats) -> Floats:
    """Integrals along the cell, indexed by term, region, and two functions of z.

    `down` and its derivative `rate` are given at Gauss points, and the functions' `values` and
    `slopes` there come times the root of the weight.
    """
    i, j = np.array([region[:2] for region in _regions(basis)]).T
    p, q = (axis.stretch(down).T[n, :, None] for axis, n in ((basis.across, i), (basis.upward, j)))
    skew, size, sloping = np.sqrt(p / q), np.sqrt(p * q), rate[:, None] * values
    pieces = np.array(
        [
            *(slopes / skew, sloping / size),
            *(slopes * skew, sloping / size),
            *(values / size, values / skew, values * skew),
            *(slopes * size, sloping / skew, sloping * skew),
        ]
    )
    return pieces[_LEFT].mT @ pieces[_RIGHT]
