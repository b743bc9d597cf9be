"""The exact TEM mode of a thin, centred septum: Appendix B of NBSIR 75-829.

Positions are taken as checked: inside the box, and of one shape.
"""

import numpy as np
from scipy import special

from tcell._base.checks import Complexes, Floats, require
from tcell.cell import Cell
from tcell.line._jacobi import Rectangle

MOST_SLENDER = 100  # beyond this ratio of sides the theta products overflow
_ON_WALL = 1 - 1e-14


class ConformalMap:
    """Maps the upper chamber onto a parallel-plate capacitor, 2K(α) wide and K(α') high."""

    def __init__(self, cell: Cell) -> None:
        ratio = cell.width / cell.height
        allowed = f"between {1 / MOST_SLENDER:g} and {MOST_SLENDER}"
        require("width / height", ratio, 1 / MOST_SLENDER <= ratio <= MOST_SLENDER, allowed)
        self._cell = cell
        self.jacobi = Rectangle(cell.a, cell.b)
        self._n_edge = float(self.jacobi.n(cell.w).real)
        self.alpha = self.jacobi.m * float(self.jacobi.s(cell.w).real) / self._n_edge
        complement = float(self.jacobi.c(cell.w).real) / self._n_edge
        self.half_width = float(special.ellipkm1(complement**2))
        self.spacing = float(special.ellipkm1(self.alpha**2))

    @property
    def relative_capacitance(self) -> float:
        """C/ε0. Landen's transformation shows that this is (2.11)."""
        return 4 * self.half_width / self.spacing

    def _edge_factor(self, z: Complexes) -> Complexes:
        """(B.12) times (n(z)/m)², as a product that does not cancel near the edge."""
        s, w = self.jacobi.s, self._cell.w
        return (s(w + z) / self._n_edge) * (s(w - z) / self._n_edge)

    def field(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """(B.11), with the septum at +1 V."""
        z = np.abs(x) + 1j * np.abs(y)
        at_edge = z == self._cell.w
        z = np.where(at_edge, 0, z)
        slope = self.jacobi.d(z) / np.sqrt(self._edge_factor(z)) / self.spacing
        # In each quadrant both components point away from the centre, which fixes the root's sign.
        across = np.where(at_edge, np.inf, np.abs(slope.imag))
        upward = np.where(at_edge, 0.0, np.abs(slope.real))
        return np.where(x < 0, -across, across), np.where(y < 0, -upward, upward)

    def chi(self, x: Floats, y: Floats) -> Complexes:
        """χ0 of (B.5) for the point (x, |y|)."""
        cell, jacobi = self._cell, self.jacobi
        # The middle of the top wall is a pole of sn, though χ0 is regular there.
        z = np.abs(x) + 1j * np.minimum(np.abs(y), cell.b * _ON_WALL)
        n = jacobi.n(z)
        u = jacobi.m * jacobi.s(z) / (n * self.alpha)
        one_less_u2 = self._edge_factor(z) * (jacobi.m / (n * self.alpha)) ** 2
        one_less_t2 = (jacobi.c(z) / n) ** 2
        chi = u * special.elliprf(_below_cut(one_less_u2), _below_cut(one_less_t2), 1)
        return np.sign(x) * np.abs(chi.real) + 1j * np.abs(chi.imag)

    def potential(self, x: Floats, y: Floats) -> Floats:
        """(B.7), with the septum at +1 V and the box at 0."""
        cell = self._cell
        on_wall = (np.abs(x) >= cell.a) | (np.abs(y) >= cell.b)
        return np.where(on_wall, 0.0, np.clip(1 - self.chi(x, y).imag / self.spacing, 0, 1))


def _below_cut(value: Complexes) -> Complexes:
    """Boundary points land on Carlson's branch cut; the chamber's inside lies below it."""
    return value.real - 1j * np.maximum(np.abs(value.imag), 1e-30 * np.abs(value.real))
