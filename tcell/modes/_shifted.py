"""K − sM of `_mesh`, factored: how many eigenvalues lie below s, and which lie nearest to it.

Inside the layers the matrix is diagonal, so eliminating them leaves a small dense matrix on the
levels. By Sylvester's law the negative entries of the one and the negative pivots of the other
count the eigenvalues below s.
"""

from functools import cached_property
from itertools import accumulate, combinations_with_replacement, pairwise

import numpy as np
from scipy.linalg import lapack

from tcell._checks import Floats
from tcell._elements import Indices
from tcell.modes._mesh import Layer, Mesh, Symmetry


class Shifted:
    """`below` is the number of eigenvalues under the shift.

    Amplitudes have a row for each lateral mode of each layer, and a column for each function of y;
    layers with fewer of those are padded with zeros.
    """

    def __init__(self, mesh: Mesh, symmetry: Symmetry, shift: float) -> None:
        self.shift, self.layers = shift, mesh.layers(symmetry, shift)
        ends = [0, *accumulate(layer.modes.squares.size for layer in self.layers)]
        self._rows = [slice(*pair) for pair in pairwise(ends)]
        columns = max(layer.standing.elements.size for layer in self.layers)
        # The response to a load with both faces held, and to a unit value on each face.
        self._held, self._driven = np.zeros((ends[-1], columns)), np.zeros((2, ends[-1], columns))
        # R is a mere scale in a layer of one material, and a matrix in the others.
        self._scales = np.ones((ends[-1], 1))
        self._roots: list[tuple[slice, Floats]] = []
        # One spare row and column, the last, take whatever is numbered −1.
        size = max(layer.numbers.max() for layer in self.layers) + 2
        matrix = np.zeros((size, size))
        # Lower faces have the lower numbers, so their blocks fill the triangle that LAPACK reads.
        for layer, rows in zip(self.layers, self._rows, strict=True):
            self._add(layer, rows, matrix)
        matrix[-1] = matrix[:, -1] = 0
        matrix[-1, -1] = 1
        self._factor, self._pivots, _ = lapack.dsytrf(matrix.T, lwork=32 * size, overwrite_a=True)
        # A 2 × 2 pivot has one eigenvalue of each sign.
        single = self._pivots > 0
        on_levels = (self._factor.diagonal()[single] < 0).sum() + (~single).sum() // 2
        self.below = int(on_levels + (self._held < 0).sum())

    def _add(self, layer: Layer, rows: slice, matrix: Floats) -> None:
        (squares, _, weights), standing = layer.modes, layer.standing
        if isinstance(layer.root, float):
            self._scales[rows] = layer.root
        else:
            self._roots.append((rows, layer.root))
        waves, lines = standing.squares.size, standing.lines
        held = self._held[rows, :waves] = 1 / np.add.outer(squares, standing.squares)
        driven = self._driven[:, rows, : lines.shape[1]]
        driven[:] = lines[:, None]
        driven[..., :waves] *= held * standing.squares
        between = squares[:, None] * (driven @ lines.T)
        faces = [face for face in (0, 1) if layer.numbers[face].max() >= 0]
        numbers = layer.numbers % len(matrix)
        for i, j in combinations_with_replacement(faces, 2):
            each = between[i, :, j] + (standing.stretch if i == j else -standing.stretch)
            places = numbers[j, :, None] * len(matrix) + numbers[i]
            matrix.ravel()[places] += (weights.T * each) @ weights

    @cached_property
    def _to_faces(self) -> Floats:
        """From the unknowns on the levels to each lateral mode's amplitude on both faces."""
        matrix = np.zeros((2, len(self._held), self._pivots.size))
        for layer, rows in zip(self.layers, self._rows, strict=True):
            for face in (0, 1):
                matrix[face, rows][:, layer.numbers[face]] = layer.modes.weights
        matrix[..., -1] = 0
        return matrix.reshape(-1, self._pivots.size)

    def _weighted(self, amplitudes: Floats, transposed: bool) -> Floats:
        """Times R, or its transpose, where M = R Rᵀ."""
        weighted = amplitudes * self._scales
        for rows, root in self._roots:
            weighted[rows] = (root.T if transposed else root) @ amplitudes[rows]
        return weighted

    def _respond(self, source: Floats) -> Floats:
        """The amplitudes of (K − sM)⁻¹ R z, for a source z."""
        load = self._weighted(source.reshape(self._held.shape), transposed=False)
        on_levels = np.vecdot(self._driven, load).ravel() @ self._to_faces
        faces = self._to_faces @ lapack.dsytrs(self._factor, self._pivots, on_levels)[0]
        driven = np.einsum("fij,fi->ij", self._driven, faces.reshape(2, -1))
        return np.asarray(self._held * load + driven)

    def _apply(self, source: Floats) -> Floats:
        return self.shift * self._weighted(self._respond(source), transposed=True).ravel()

    def nearest(self, count: int, tolerance: float) -> tuple[Indices, Floats, Floats]:
        """The ranks, values and sources of the eigenvalues nearest to s, rising, by Lanczos."""
        from scipy.sparse import linalg  # slow to import, and a thin septum in air does without it

        size = self._held.size
        operator = linalg.LinearOperator((size, size), self._apply, dtype=float)
        start = np.random.default_rng(0).normal(size=size)
        inverse, sources = linalg.eigsh(operator, count, v0=start, ncv=2 * count + 6, tol=tolerance)
        order = np.argsort(1 / inverse)
        ranks = self.below - (inverse < 0).sum() + np.arange(count)
        return ranks, self.shift * (1 + 1 / inverse[order]), sources[:, order]

    def grids(self, source: Floats) -> list[Floats]:
        """The response to a source in each layer, as coefficients of the elements along x and y."""
        amplitudes = self._respond(source)
        return [
            layer.modes.shapes @ amplitudes[rows, : layer.standing.elements.size] @ layer.standing.functions.T
            for layer, rows in zip(self.layers, self._rows, strict=True)
        ]
