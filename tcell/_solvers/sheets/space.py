"""A set of currents that grows until it holds the solution at every sample wavenumber.

See "All frequencies at once" in docs/sheet-method.md.
"""

from functools import reduce

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from tcell._base.checks import Complexes, Floats
from tcell._solvers.sheets.fill import Equation

_MOST_ROUNDS = 30
_STATIC_CURRENTS = 8  # with which a set begins
_SHIFT = 0.7  # the wavenumber at which the static matrix is factored, over the highest


def real_span(vectors: NDArray, least: float) -> Floats:
    """A real orthonormal basis of complex columns, without what is smaller than `least`."""
    real = np.hstack([vectors.real, vectors.imag])
    squares, mixtures = np.linalg.eigh(real.T @ real)
    kept = squares > max(least**2, 1e-12 * squares[-1])
    return np.asarray(real @ (mixtures[:, kept] / np.sqrt(squares[kept])))


def side_by_side(loops: Floats, stars: Floats) -> Floats:
    """The block-diagonal matrix of the two."""
    (rows, columns), both = loops.shape, np.zeros(np.add(loops.shape, stars.shape))
    both[:rows, :columns], both[rows:, columns:] = loops, stars
    return both


class Space:
    """The set, and the equation in it: `electric`, `magnetic`, and `delay` at each sample.

    With M + E/shift² = L Lᵀ, a current x is held both as `basis` and as `white` = Lᵀ x. The loops
    come first in L, so a white vector's first part is a pure loop. Its rest is a star that has no
    mutual inductance with any loop. Each member of the set is one or the other.
    """

    def __init__(self, equation: Equation, samples: Floats) -> None:
        self.equation, self.samples, self.shift = equation, samples, _SHIFT * samples.max()
        self._loops = loops = equation.loops
        total = equation.magnetic.copy()
        total[loops:, loops:] += equation.electric / self.shift**2
        self.factor = linalg.cholesky(total.T, lower=True, overwrite_a=True, check_finite=False)
        self.is_loop = np.zeros(0, bool)
        self.basis = self.white = np.zeros((len(total), 0))
        self.delay = np.zeros((samples.size, 2, 0, 0))
        # E times each member; its sources on the coarse grid; and their delayed potentials there.
        self._charged = np.zeros((len(total) - loops, 0))
        self._moments = np.zeros((4, 0, equation.delay.shape[-1]), np.float32)
        self._potentials: list[tuple[slice, NDArray]] = []

    def whitened(self, vectors: Floats, back: bool = False) -> Floats:
        """L⁻¹ times them, or going `back`, L⁻ᵀ."""
        found = linalg.solve_triangular(self.factor, vectors, int(back), True, check_finite=False)
        return np.asarray(found)

    def broad_drives(self) -> Floats:
        """Noise in the stars, smoothed until little is left but the modes near the band."""
        white = np.random.default_rng(0).normal(size=(len(self.factor), 2))
        white[: self._loops] = 0
        for _ in range(3):
            white = self._smoothed(white)
        return white

    def _smoothed(self, white: Floats) -> Floats:
        """L⁻¹ M L⁻ᵀ times them. It keeps the loops and the lowest stars, and damps the rest."""
        return self.whitened(self.equation.magnetic @ self.whitened(white, back=True))

    def span(self, drive: Floats, residual: float) -> None:
        """Grow until the set holds the solution for this white drive at every sample.

        `residual` is the relative error in a current. That in an admittance is about its square.
        """
        if not self.is_loop.size:
            self.grow(self._static_currents(drive), least=1e-3)
        for _ in range(_MOST_ROUNDS):
            errors = self._errors(drive)
            if (largest := float(np.linalg.norm(errors, axis=0).max())) < residual:
                return
            self.grow(errors, least=max(residual / 2, largest / 20))
        raise linalg.LinAlgError("the currents do not settle")

    def _static_currents(self, drive: Floats) -> Floats:
        """White columns that nearly span the solutions without the delay, and so cost little."""
        found = [drive / np.linalg.norm(drive)]
        for _ in range(_STATIC_CURRENTS - 1):
            following, known = self._smoothed(found[-1]), np.array(found)
            following -= known @ following @ known
            found.append(following / np.linalg.norm(following))
        return np.transpose(found)

    def grow(self, white: NDArray, least: float) -> None:
        """Add the loops and the stars of these white vectors, which are square to the set."""
        loops, stars = (real_span(part, least) for part in np.split(white, [self._loops]))
        white = side_by_side(loops, stars)
        white -= self.white @ (self.white.T @ white)  # only rounding is taken off
        new = self.whitened(white, back=True)
        self.is_loop = np.r_[self.is_loop, np.arange(new.shape[1]) < loops.shape[1]]
        self.white, self.basis = np.hstack([self.white, white]), np.hstack([self.basis, new])
        self._charged = np.hstack([self._charged, self.equation.electric @ new[self._loops :]])
        self.electric = self.basis[self._loops :].T @ self._charged
        # The white members are orthonormal, so M + E/shift² is the identity among them.
        self.magnetic = np.eye(self.is_loop.size) - self.electric / self.shift**2
        self._grow_delay(new)

    def _grow_delay(self, new: Floats) -> None:
        """Give D the rows and the columns of the newest members."""
        size = self.is_loop.size
        old = size - new.shape[1]
        # Their sources on the coarse grid, as [component, member, point].
        moments = (new.T.astype(np.float32) @ self.equation.moments).reshape(size - old, 4, -1)
        moments = moments.swapaxes(0, 1)
        self._moments = np.hstack([self._moments, moments])
        # Their potentials by the kernel's leading parts, as [component, part, member and point].
        leading = moments[:, None] @ self.equation.delay
        leading = leading.reshape(*leading.shape[:2], -1)
        # The same mixed for each sample, as [sample, part, component, member, point].
        mixed = self.equation.mixtures @ leading
        potentials = mixed.swapaxes(0, 1).reshape(-1, 2, *moments.shape)
        self._potentials.append((slice(old, size), potentials))
        # Those, tested with every member's sources, as [sample, part, new member, member].
        border = (potentials @ self._moments.swapaxes(1, 2)).sum(axis=2)
        delay = np.empty((*border.shape[:2], size, size))
        delay[..., :old, :old], delay[..., old:, :] = self.delay, border
        delay[..., old:] = border.swapaxes(2, 3)
        self.delay = delay

    def _errors(self, drive: Floats) -> Complexes:
        """For each sample, the white residual of the best current, over that current's size."""
        k, square = self.samples, self.samples**2
        # The best mixture of the members, as [sample, member].
        dynamic = self.magnetic + self.delay[:, 0] + 1j * self.delay[:, 1]
        x = np.linalg.solve(self.electric - square[:, None, None] * dynamic, drive @ self.white)
        # The large matrices are real, so each sample gets a real column and an imaginary one.
        columns, squares = np.ascontiguousarray(x.T).view(float), square.repeat(2)
        # Z = -k² D + (1 + k²/shift²) E - k² L Lᵀ, term by term.
        forces = -squares * self._delayed(x)
        forces[self._loops :] += (self._charged @ columns) * (1 + squares / self.shift**2)
        white = np.ascontiguousarray(self.whitened(forces) - squares * (self.white @ columns))
        sizes = np.linalg.norm(x * np.where(self.is_loop, k[:, None], self.shift), axis=1)
        return self._scaled(drive[:, None] - white.view(complex)) / sizes

    def _delayed(self, x: Complexes) -> Floats:
        """D times each sample's mixture, as [unknown, sample and part]."""
        parts = np.stack([x.real, x.imag], axis=1).astype(np.float32)[:, None, None]
        # As [sample, the kernel's part, component, the mixture's part, point].
        terms = reduce(np.add, (parts[..., some] @ each for some, each in self._potentials))
        real = terms[:, 0, :, 0] - terms[:, 1, :, 1]
        imaginary = terms[:, 0, :, 1] + terms[:, 1, :, 0]
        potentials = np.stack([real, imaginary], axis=1).reshape(2 * len(x), -1)
        return np.asarray(self.equation.moments @ potentials.T, float)

    def _scaled(self, residuals: Complexes) -> Complexes:
        """So that the size of each sample's column is that of the error which it implies."""
        residuals[: self._loops] /= self.samples
        residuals[self._loops :] /= self.shift
        return residuals
