"""K − sM of `mesh`, factored: how many eigenvalues lie below s, and which lie nearest to it.

Inside the layers the matrix is diagonal, so eliminating them leaves a small dense matrix on the
levels. By Sylvester's law the negative entries of the one and the negative pivots of the other
count the eigenvalues below s.

See "Counting and finding the eigenvalues" in docs/layered-method.md.
"""

from functools import cached_property
from itertools import accumulate, combinations_with_replacement, pairwise

import numpy as np
from scipy.linalg import lapack

from tcell._base.checks import Floats
from tcell._solvers.layered.mesh import Layer, Mesh, Symmetry


class ShiftInvert:
    """The inverse of K − sM for one shift s. `count_below` eigenvalues lie under the shift.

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
        size = max(layer.unknowns.max() for layer in self.layers) + 2
        matrix = np.zeros((size, size))
        # Lower faces have the lower numbers, so their blocks fill the triangle that LAPACK reads.
        for layer, rows in zip(self.layers, self._rows, strict=True):
            self._eliminate(layer, rows, matrix)
        matrix[-1] = matrix[:, -1] = 0
        matrix[-1, -1] = 1
        self._factor, self._pivots, _ = lapack.dsytrf(matrix.T, lwork=32 * size, overwrite_a=True)
        # A 2 × 2 pivot has one eigenvalue of each sign.
        single = self._pivots > 0
        on_levels = (self._factor.diagonal()[single] < 0).sum() + (~single).sum() // 2
        self.count_below = int(on_levels + (self._held < 0).sum())

    def _eliminate(self, layer: Layer, rows: slice, matrix: Floats) -> None:
        """Keep a layer's responses, and add its Schur complement to the matrix on the levels."""
        (squares, _, weights), standing = layer.modes, layer.standing
        if isinstance(layer.mass_root, float):
            self._scales[rows] = layer.mass_root
        else:
            self._roots.append((rows, layer.mass_root))
        waves, lines = standing.squares.size, standing.lines
        held = self._held[rows, :waves] = 1 / np.add.outer(squares, standing.squares)
        driven = self._driven[:, rows, : lines.shape[1]]
        driven[:] = lines[:, None]
        driven[..., :waves] *= held * standing.squares
        # For each lateral mode, the 2 × 2 matrix between the faces, less the lines' own stiffness.
        between = squares[:, None] * (driven @ lines.T)
        faces = [face for face in (0, 1) if layer.unknowns[face].max() >= 0]
        unknowns = layer.unknowns % len(matrix)
        for i, j in combinations_with_replacement(faces, 2):
            each = between[i, :, j] + (1 if i == j else -1) * standing.line_stiffness
            places = unknowns[j, :, None] * len(matrix) + unknowns[i]
            matrix.ravel()[places] += (weights.T * each) @ weights

    @cached_property
    def _to_faces(self) -> Floats:
        """From the unknowns on the levels to each lateral mode's amplitude on both faces."""
        matrix = np.zeros((2, len(self._held), self._pivots.size))
        for layer, rows in zip(self.layers, self._rows, strict=True):
            for face in (0, 1):
                matrix[face, rows][:, layer.unknowns[face]] = layer.modes.weights
        matrix[..., -1] = 0
        return matrix.reshape(-1, self._pivots.size)

    def _times_root(self, amplitudes: Floats, transposed: bool) -> Floats:
        """Times R, or its transpose, where M = R Rᵀ."""
        weighted = amplitudes * self._scales
        for rows, root in self._roots:
            weighted[rows] = (root.T if transposed else root) @ amplitudes[rows]
        return weighted

    def _respond(self, source: Floats) -> Floats:
        """The amplitudes of (K − sM)⁻¹ R z, for a source z."""
        load = self._times_root(source.reshape(self._held.shape), transposed=False)
        on_levels = np.vecdot(self._driven, load).ravel() @ self._to_faces
        faces = self._to_faces @ lapack.dsytrs(self._factor, self._pivots, on_levels)[0]
        driven = np.einsum("fij,fi->ij", self._driven, faces.reshape(2, -1))
        return np.asarray(self._held * load + driven)

    def _operator(self, source: Floats) -> Floats:
        """s Rᵀ (K − sM)⁻¹ R z. It is symmetric, and its eigenvalues are s/(k² − s)."""
        return self.shift * self._times_root(self._respond(source), transposed=True).ravel()

    def eigenpairs(
        self, ranks: range, low: float, high: float, tolerance: float
    ) -> tuple[Floats, Floats]:
        """The eigenvalues of these ranks, known to lie between `low` and `high`, and their sources.

        Lanczos' method runs until it has as many as were counted on each side of s. ARPACK cannot
        be told that, and may stop with one of a coincident pair missing.
        """
        under, over = max(self.count_below - ranks.start, 0), max(ranks.stop - self.count_below, 0)
        fewest, most = 2 * (under + over) + 4, 6 * (under + over) + 60  # steps
        basis = np.empty((most, self._held.size))
        diagonal, off_diagonal = np.empty(most), np.empty(most)
        vector = self._first_vector()
        for step in range(1, most + 1):
            basis[step - 1], known = vector, basis[:step]
            vector = self._operator(vector)
            diagonal[step - 1] = vector @ known[-1]
            # The last two are Lanczos' recurrence. The pass over all removes what rounding left.
            for others in (known[-2:], known):
                vector -= (others @ vector) @ others
            off_diagonal[step - 1] = np.linalg.norm(vector)
            vector /= off_diagonal[step - 1]
            if step < fewest:
                continue
            # These estimate s/(k² − s), so the wanted ones are at the two ends.
            inverse, mixes, _ = lapack.dstev(diagonal[:step], off_diagonal[: step - 1])
            by_rising_k = [*reversed(range(under)), *reversed(range(step - over, step))]
            lowest_rank = self.count_below - under
            chosen = [by_rising_k[rank - lowest_rank] for rank in ranks]
            values = self.shift * (1 + 1 / inverse[chosen])
            errors = abs(off_diagonal[step - 1] * mixes[-1, chosen] / inverse[chosen])
            if errors.max() < tolerance and low < values.min() and values.max() < high:
                return values, mixes[:, chosen].T @ known
        raise ValueError("the proportions of this cell are too extreme to solve")

    def _first_vector(self) -> Floats:
        """Any start will do; one that favours the slow modes saves a step."""
        noise = np.random.default_rng(0).normal(size=self._held.shape)
        vector = (noise * np.minimum(abs(self.shift * self._held) + 1e-6, 1)).ravel()
        return vector / np.linalg.norm(vector)

    def grids(self, source: Floats) -> list[Floats]:
        """The response to a source in each layer, as coefficients of the elements along x and y."""
        amplitudes = self._respond(source)
        return [
            layer.modes.shapes
            @ amplitudes[rows, : layer.standing.elements.size]
            @ layer.standing.functions.T
            for layer, rows in zip(self.layers, self._rows, strict=True)
        ]
