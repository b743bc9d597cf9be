"""Small subspaces of large spaces. Vectors are rows.

These matrices are so small that the calls cost more than the sums, hence LAPACK's own routines.
See "The eigenvectors of half the cell" in docs/taper-method.md.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from tcell._base.checks import Floats

Operator = Callable[[Floats], Floats]


def krylov(solve: Operator, weigh: Operator, loads: Floats, steps: int) -> tuple[Floats, Floats]:
    """For A x = λ M x: the responses to `loads`, the responses to those, and so on.

    `solve` applies the inverse of A, and `weigh` applies M. Both results are indexed by step and
    load. The first holds the responses x. The second holds A x, and M x one step later.
    """
    responses, forces = np.empty((steps, *loads.shape)), np.empty((steps + 1, *loads.shape))
    forces[0] = loads
    for step in range(steps):
        responses[step] = solve(forces[step])
        forces[step + 1] = weigh(responses[step])
    return responses, forces


def ritz(responses: Floats, forces: Floats) -> tuple[Floats, Floats]:
    """The rising eigenvalues in a space from `krylov`, and their vectors with x A x = 1."""
    block, rows = responses.shape[1], responses.reshape(-1, responses.shape[-1])
    products = rows @ forces.reshape(-1, rows.shape[1]).T
    stiffness, mass = products[:, :-block], products[:, block:]
    # The responses are far from independent. In an orthonormal set of them, A is the identity.
    scale = 1 / np.sqrt(stiffness.diagonal() + 1e-300)
    orthonormal = _independent(scale[:, None] * stiffness * scale, len(rows))[1] * scale
    inverses, mixes, _ = lapack.dsyevd(orthonormal @ mass @ orthonormal.T)
    resolved = slice(inverses.searchsorted(1e-13 * inverses[-1]), None)
    return 1 / inverses[resolved][::-1], (mixes.T[resolved][::-1] @ orthonormal) @ rows


def leading(rows: Floats, count: int) -> tuple[Floats, Floats]:
    """The largest singular values of some rows, as a column, and their orthonormal directions."""
    products = rows @ rows.T
    if products.diagonal().max() < 1e-16:
        return np.empty((0, 1)), rows[:0]
    factor, orthonormal = _independent(products, 2 * count + 2)
    squares, mixes, _ = lapack.dsyevd(factor.T @ factor)
    return np.sqrt(squares[::-1][:count, None]), (mixes.T[::-1][:count] @ orthonormal) @ rows


def _independent(products: Floats, most: int) -> tuple[Floats, Floats]:
    """Orthonormal combinations of the most independent of the vectors with these inner products.

    Returns each vector's parts along the combinations, and the combinations.
    """
    factor, order, rank, _ = lapack.dpstrf(products, 1e-10 * products.diagonal().max(), lower=True)
    rank = min(rank, most)
    # LAPACK leaves the matrix itself above the diagonal.
    factor = factor[:, :rank] * (np.arange(len(factor))[:, None] >= np.arange(rank))
    orthonormal = np.zeros((rank, len(products)))
    orthonormal[:, order[:rank] - 1] = lapack.dtrtri(factor[:rank], lower=True)[0]
    return factor, orthonormal
