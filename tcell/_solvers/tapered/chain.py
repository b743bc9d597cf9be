"""Symmetric matrices of elements in a row, from the port to the middle of the cell.

The unknowns are ordered by their function of z, and then by their field on the section. A block
is the rows of one element's first hat and bubbles; its columns reach one hat further. The last
block is the hat in the middle of the cell. Vectors are rows.
"""

import numpy as np
from scipy.linalg import lapack

from tcell._base.checks import Floats


class Chain:
    """The sum over terms of the Kronecker products of `along` and `across`."""

    def __init__(self, along: Floats, across: Floats, hats: list[int]) -> None:
        self.width = width = across.shape[-1]
        along, across = along.reshape(-1, *along.shape[-2:]), across.reshape(-1, width**2)
        self.blocks: list[tuple[slice, slice, Floats]] = []
        for low, high in zip(hats, [*hats[1:], hats[-1] + 1], strict=True):
            part = along[:, low:high, low : high + 1]
            products = (part.reshape(len(part), -1).T @ across).reshape(
                high - low, -1, width, width
            )
            block = products.transpose(0, 2, 1, 3).reshape((high - low) * width, -1)
            own, following = (
                slice(low * width, high * width),
                slice(high * width, (high + 1) * width),
            )
            self.blocks.append((own, following, block))

    def times(self, rows: Floats) -> Floats:
        result = np.zeros_like(rows)
        for own, following, block in self.blocks:
            result[:, own] += rows[:, own.start : following.stop] @ block.T
            result[:, following] += rows[:, own] @ block[:, len(block) :]
        return result


class Factors:
    """The block Cholesky factors of a chain, whose blocks it uses up.

    At the port, all but the first `free` unknowns are held at zero. The middle is eliminated last,
    so that one factorisation serves either kind of wall there.
    """

    def __init__(self, chain: Chain, free: int) -> None:
        width, first = chain.width, chain.blocks[0][2]
        self._held = held = slice(free, width)
        first[held], first[:, held] = 0, 0
        first[held, held] = np.eye(width - free)
        self._steps, self._middle = [], np.zeros((width, width))
        for own, following, block in chain.blocks[:-1]:
            size = len(block)
            block[:width, :width] += self._middle
            inverse = _inverse_factor(block[:, :size])
            coupling = inverse @ block[:, size:]
            self._middle = -coupling.T @ coupling
            block[:, :size], block[:, size:] = inverse.T, -inverse.T @ coupling
            self._steps.append((own, following, block))
        self._middle += chain.blocks[-1][2]

    def middle(self, free: slice) -> Floats:
        """The inverse of what is left in the middle, where only some unknowns are free."""
        inverse, half = np.zeros_like(self._middle), _inverse_factor(self._middle[free, free])
        inverse[free, free] = half.T @ half
        return inverse

    def solve(self, loads: Floats, middles: Floats) -> Floats:
        """The loads are in equal groups, one for each of the `middles`."""
        rows, (groups, width, _) = loads.copy(), middles.shape
        rows[:, self._held] = 0
        for own, following, step in self._steps:
            both = rows[:, own] @ step
            rows[:, own] = both[:, :-width]
            rows[:, following] += both[:, -width:]
        rows[:, -width:] = (rows[:, -width:].reshape(groups, -1, width) @ middles).reshape(
            -1, width
        )
        for own, following, step in reversed(self._steps):
            rows[:, own] = rows[:, own.start : following.stop] @ step.T
        return rows


def _inverse_factor(matrix: Floats) -> Floats:
    if not matrix.size:  # LAPACK would print a complaint
        return matrix
    factor, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        raise np.linalg.LinAlgError("the matrix of the whole cell is not positive definite")
    return lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
