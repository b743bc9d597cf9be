"""The lowest eigenvalues of A x = λ M x, by block Lanczos. Vectors are rows."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from tcell._checks import Floats

Operator = Callable[[Floats], Floats]


def lowest(solve: Operator, weigh: Operator, loads: Floats, steps: int) -> tuple[Floats, Floats]:
    """Rising Ritz values, and their vectors with x A x = 1.

    `solve` applies the inverse of A and `weigh` applies M. The space is spanned by the responses
    to `loads`, the responses to those, and so on, `steps` times in all.
    """
    vectors, forces, weighed = np.empty((3, steps * len(loads), loads.shape[1]))
    count = 0
    for _ in range(steps):
        new = solve(loads)
        size = np.sqrt(np.vecdot(new, loads))[:, None]
        known = new @ forces[:count].T
        new, loads = (new - known @ vectors[:count]) / size, (loads - known @ forces[:count]) / size
        # Pivoting drops the directions that the space already holds.
        factor, order, rank, _ = lapack.dpstrf(new @ loads.T, tol=1e-9, lower=True)
        if rank == 0 or factor[0, 0] ** 2 < 1e-9:
            break
        whiten, chosen = np.linalg.inv(np.tril(factor[:rank, :rank])), order[:rank] - 1
        added = slice(count, count := count + rank)
        vectors[added], forces[added] = whiten @ new[chosen], whiten @ loads[chosen]
        weighed[added] = loads = weigh(vectors[added])
    inverses, mixes = np.linalg.eigh(vectors[:count] @ weighed[:count].T)
    resolved = np.flatnonzero(inverses > 1e-13 * inverses[-1])[::-1]
    return 1 / inverses[resolved], mixes.T[resolved] @ vectors[:count]
