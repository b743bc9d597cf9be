"""The few currents that span the solutions at every frequency, and the equation in them.

See "All frequencies at once" in docs/sheet-method.md.
"""

from dataclasses import dataclass, replace
from math import pi

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from tcell._base.checks import Complexes, Floats
from tcell._base.constants import ETA0
from tcell._solvers.sheets.fill import Kernels, Walls
from tcell._solvers.sheets.shape import ELECTRIC, MAGNETIC
from tcell._solvers.sheets.space import Space, real_span, side_by_side

_NEGLIGIBLE = 0.05  # of the residual
_FOR_MODES = 5e-3  # the residual when resonances are sought


@dataclass(frozen=True, eq=False)
class Reduced:
    """Z(k) = `electric` - k² (`magnetic` + D(k)) in a few currents, of which `loops` come first.

    `delay` has the Chebyshev series in k² of D's real part, and of its imaginary part over k.
    `currents` holds each as a sum of the patches' functions.
    """

    walls: Walls
    top: float
    loops: int
    electric: Floats
    magnetic: Floats
    delay: Floats  # [term, part, row, column]
    drive: Floats
    currents: Floats

    @property
    def copies(self) -> int:
        """Of the given part of the feed, in one whole feed."""
        return 4 if self.walls[1] == MAGNETIC else 2

    def admittance(self, k: Floats, solution: Complexes | None = None) -> Complexes:
        """At the feed, in siemens."""
        solution = self.solve(k) if solution is None else solution
        return 4j * pi * k / ETA0 * self.copies * (solution @ self.drive)

    def matrix(self, k: NDArray) -> Complexes:
        """Z at each of a row of wavenumbers, which may be complex."""
        # T_n(2x² - 1) is cos(2n arccos x). Just above the top, the angle is imaginary.
        angles = 2 * np.emath.arccos(k / self.top)
        terms = -(k**2)[:, None] * np.cos(np.outer(angles, np.arange(len(self.delay))))
        series = self.delay.reshape(len(self.delay), 2, -1)
        static = np.array([self.electric.ravel(), self.magnetic.ravel()])
        found = np.column_stack([k**0, -(k**2), terms]) @ np.vstack([static, series[:, 0]])
        found = found + 1j * ((k[:, None] * terms) @ series[:, 1])
        return np.reshape(found, (k.size, *self.electric.shape))

    def solve(self, k: Floats) -> Complexes:
        """Z⁻¹ times the drive, as [wavenumber, current]."""
        pieces = np.array_split(k, 1 + k.size * self.electric.size // 40_000)
        return np.concatenate([np.linalg.solve(self.matrix(each), self.drive) for each in pieces])

    def within(self, loops: Floats, stars: Floats) -> "Reduced":
        """The same in fewer currents: these mixtures of its loops, and of its stars."""
        mix = side_by_side(loops, stars)
        return replace(
            self,
            loops=loops.shape[1],
            electric=mix.T @ self.electric @ mix,
            magnetic=mix.T @ self.magnetic @ mix,
            delay=mix.T @ self.delay @ mix,
            drive=self.drive @ mix,
            currents=self.currents @ mix,
        )


Halves = tuple[Reduced, Reduced]


def driven_halves(kernels: Kernels, with_coarser: bool) -> list[Halves]:
    """What the ports drive, with a magnetic and with an electric wall in the middle of the cell.

    `with_coarser` puts before that the same with every order one less, which costs little more.
    """
    even, odd = (
        _driven(kernels, (MAGNETIC, kernels.shape.floor, middle), with_coarser)
        for middle in (MAGNETIC, ELECTRIC)
    )
    return list(zip(even, odd, strict=True))


def resonant(kernels: Kernels, walls: Walls) -> Reduced:
    """The currents of every sharp mode of one symmetry, and any that the port drives."""
    space = Space(kernels.equation(walls), kernels.samples)
    if walls[:2] == (MAGNETIC, kernels.shape.floor):
        space.span(space.whitened(space.equation.drive), _FOR_MODES)
    for drive in space.broad_drives().T:
        space.span(drive, _FOR_MODES)
    return _reduced(space, walls, kernels.top)[0]


def _driven(kernels: Kernels, walls: Walls, with_coarser: bool) -> list[Reduced]:
    space = Space(kernels.equation(walls), kernels.samples)
    space.span(space.whitened(space.equation.drive), kernels.residual)
    found, white = _reduced(space, walls, kernels.top)

    # Most currents served only to reach the solutions. Keep what those span.
    k = found.top * np.sin(np.linspace(0.01, pi / 2, kernels.samples.size + 4))
    x = found.solve(k).T
    x[: found.loops] *= k / space.shift
    x /= np.linalg.norm(x, axis=0)
    loops, stars = (
        real_span(part, _NEGLIGIBLE * kernels.residual) for part in np.split(x, [found.loops])
    )
    found = found.within(loops, stars)
    if not with_coarser:
        return [found]

    # The coarser currents that are nearest in energy to these serve as well as its own solutions.
    forces = space.factor @ (white @ side_by_side(loops, stars))
    equation = space.equation
    del space
    coarser = Space(equation.coarser(), kernels.samples)
    coarser.grow(coarser.whitened(forces[~equation.is_finest]), least=0.1)
    return [_reduced(coarser, walls, kernels.top)[0], found]


def _reduced(space: Space, walls: Walls, top: float) -> tuple[Reduced, Floats]:
    """With the loops put first, and the delay as a series. The white currents come with it."""
    order, k = np.argsort(~space.is_loop, kind="stable"), space.samples
    basis, pick = space.basis[:, order], np.ix_(order, order)
    delay = space.delay[:, :, order][..., order] / np.column_stack([k**0, k])[..., None, None]
    fit = np.linalg.inv(chebyshev.chebvander(2 * (k / top) ** 2 - 1, k.size - 1))
    found = Reduced(
        walls,
        top,
        int(space.is_loop.sum()),
        space.electric[pick],
        space.magnetic[pick],
        np.tensordot(fit, delay, 1),
        space.equation.drive @ basis,
        space.equation.join @ basis,
    )
    return found, space.white[:, order]
