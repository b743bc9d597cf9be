"""One higher-order mode and its field."""

import dataclasses
from functools import cached_property
from math import pi, sqrt

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import Floats
from tcell._base.constants import C0
from tcell._solvers.layered.cutoffs import LayeredRoot
from tcell.cell import Cell, points_inside
from tcell.modes._field import Pattern, Root, converged_pattern
from tcell.modes._gap import FAMILIES, Section


@dataclasses.dataclass(frozen=True)
class Mode:
    """A TE or TM mode of a cell, as `cutoffs` and `find` return it.

    Attributes
    ----------
    frequency
        The cutoff in Hz.
    kind
        "TE" or "TM". With slabs that is exact at the cutoff, and the mode is hybrid above it.
    m, n
        Half waves across the width and up the height, in the mode of the empty box that this one
        becomes as the slabs fade and the septum is thinned, moved to the middle and shrunk away.
    cell
        The cell that it belongs to.
    """

    frequency: float
    kind: str
    m: int
    n: int
    cell: Cell = dataclasses.field(repr=False)
    # None for a mode of the empty box.
    _root: Root | LayeredRoot | None = dataclasses.field(default=None, repr=False)

    @property
    def name(self) -> str:
        """Such as "TE01"; an index above nine brings a comma, as in "TE10,1"."""
        return mode_label(self.kind, self.m, self.n)

    @property
    def disturbed(self) -> bool:
        """False for a mode of the empty box that has no electric field along the septum.

        A thick septum or a slab disturbs every mode.
        """
        return self._root is not None

    @property
    def excitable(self) -> bool:
        """Whether a vertical electric source midway between the side walls can excite it.

        That needs Ey on the plane x = 0, so m must be odd. A source at a node of Ey still misses.
        """
        return self.m % 2 == 1

    def axial_field(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Hz of a TE mode or Ez of a TM mode, in 1/m: its square integrates to one over the box.

        x and y are in metres from the centre of the box, and broadcast. Its contours are the lines
        of E for a TE mode, and of H for a TM mode. On the septum it is that of the upper face.
        With slabs the square of Ez is weighted by the relative permittivity.
        """
        return self._sample(x, y)[0]

    def field(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """The transverse electric field (Ex, Ey), in 1/m: Ex² + Ey² integrates to one.

        x and y are as in `axial_field`. The field grows without limit towards an edge of the
        septum; exactly on the edge it is given as it is 1e-9 a above. With a thick septum or slabs
        it is the field at cutoff, good to 1e-3 away from corners, and zero inside the metal; a TE
        mode's square is weighted by the relative permittivity.

        Examples
        --------
        >>> from tcell import Cell, modes
        >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
        >>> ex, ey = modes.find(cell, "TE10").field(x=0, y=0.075)
        >>> print(f"{abs(ey):.2f} per metre")
        3.65 per metre
        """
        _, along_x, along_y = self._sample(x, y) * (C0 / (2 * pi * self.frequency))
        return (along_y, -along_x) if self.kind == "TE" else (-along_x, -along_y)

    def _sample(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The axial field and its derivatives along x and y."""
        if isinstance(self._root, LayeredRoot):
            return self._root.sample(*points_inside(self.cell, x, y))
        if self.disturbed:
            return sample(self._pattern, self.cell, x, y)
        cell = self.cell
        x, y = points_inside(cell, x, y)
        kx, ky = self.m * pi / cell.width, self.n * pi / cell.height
        shift = 0 if self.kind == "TE" else pi / 2
        u, v = kx * (cell.a - x) - shift, ky * (cell.b - y) - shift
        mean_square = 1 / 4 if self.m and self.n else 1 / 2
        scale = sqrt(1 / (mean_square * cell.width * cell.height))
        return scale * np.array(
            [np.cos(u) * np.cos(v), kx * np.sin(u) * np.cos(v), ky * np.cos(u) * np.sin(v)]
        )

    @cached_property
    def _pattern(self) -> Pattern:
        assert isinstance(self._root, Root)
        k = self.frequency / hertz_per_wavenumber(self.cell)
        return converged_pattern(Section.of(self.cell), family_of(self.kind, self.m), self._root, k)


def mode_label(kind: str, *indices: int) -> str:
    """Such as "TE01" or "TE011"; an index above nine brings commas."""
    separator = "," if max(indices) > 9 else ""
    return kind + separator.join(map(str, indices))


def exists(kind: str, m: int, n: int) -> bool:
    """Whether a box has this mode: TE may have one index zero, and TM none."""
    return (m + n if kind == "TE" else m * n) > 0


def family_of(kind: str, m: int) -> int:
    """The index in FAMILIES of the modes of this kind with m half waves across."""
    return FAMILIES.index((kind, m % 2 if kind == "TE" else 2 - m % 2))


def hertz_per_wavenumber(cell: Cell) -> float:
    """The frequency at which Ka is one."""
    return C0 / (2 * pi * cell.a)


def sample(pattern: Pattern, cell: Cell, x: ArrayLike, y: ArrayLike) -> Floats:
    """A pattern's value and derivatives at points in metres."""
    x, y = points_inside(cell, x, y)
    values = pattern.evaluate(x.ravel() / cell.a, (y.ravel() - cell.septum_offset) / cell.a)
    return (values / [[cell.a], [cell.a**2], [cell.a**2]]).reshape(3, *x.shape)
