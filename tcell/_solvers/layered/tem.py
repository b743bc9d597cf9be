"""The quasi-static mode of an open or a loaded cell, from the solutions of `potential`.

See "Open cells" and "Slabs and dispersion" in docs/layered-method.md.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from tcell._base.checks import Floats
from tcell._solvers.layered.layers import FOR_ENERGY, FOR_FIELD, Layout
from tcell._solvers.layered.potential import Potential, PotentialSolver
from tcell.cell import Cell, OpenCell

# The distance of an open cell's box, in sizes of the cell.
_BOX_FOR_ENERGY, _BOX_FOR_FIELD = 200, 3e4


class LayeredLine:
    """The TEM mode of an open or a loaded cell. Positions are taken as checked."""

    def __init__(self, cell: Cell | OpenCell) -> None:
        self._cell = cell

    def _layout(self, reach: float) -> Layout:
        cell = self._cell
        return Layout.closed(cell) if isinstance(cell, Cell) else Layout.open(cell, reach)

    @cached_property
    def relative_capacitance(self) -> float:
        """C/ε0."""
        layout = self._layout(_BOX_FOR_ENERGY).halved()
        return PotentialSolver(layout, FOR_ENERGY).solve(layout).relative_capacitance

    @cached_property
    def effective_permittivity(self) -> float:
        """C/C_air."""
        loaded, empty = _with_and_without_slabs(self._layout(_BOX_FOR_ENERGY).halved())
        return max(loaded.relative_capacitance / empty.relative_capacitance, 1.0)

    @cached_property
    def _for_field(self) -> tuple[Layout, Potential]:
        layout = self._layout(_BOX_FOR_FIELD)
        return layout, PotentialSolver(layout, FOR_FIELD).solve(layout.halved())

    @cached_property
    def dispersion(self) -> float:
        """The effective permittivity's fractional rise over k0², in m², at low frequency.

        With φ the potential and ψ that of the empty cell, the mode has Ez = jβ(φ − ψ) and
        Hz = jωε0 χ to first order, where χ is the stream function of ε∇φ − ε_eff ∇ψ. The rise is
        twice the share of the energy that these two hold.
        """
        layout = self._layout(_BOX_FOR_ENERGY)
        loaded, empty = _with_and_without_slabs(layout)
        effective = loaded.relative_capacitance / empty.relative_capacitance

        levels = layout.levels()
        upward = layout.graded([levels[0], levels[-1]], levels[1:-1], FOR_ENERGY)
        (x, dx), (y, dy) = loaded.across.quadrature(6), upward.quadrature(6)
        element = loaded.across.knots.searchsorted(x) - 1
        filling = np.array(layout.fillings(loaded.across))[np.searchsorted(levels, y) - 1]
        permittivity = filling[:, element]

        phi, psi = (each.sample(*np.meshgrid(x, y)) for each in (loaded, empty))
        flux_x, flux_y = permittivity * phi[1:] - effective * psi[1:]
        # χ is zero on the plane of symmetry; beside a thick septum it is reached from the wall.
        stream = (flux_y * dx).cumsum(axis=1) - flux_y * dx / 2
        at_wall = (flux_y[0] @ dx) - (flux_x[:, -1] * dy).cumsum() + flux_x[:, -1] * dy / 2
        beside_septum = filling[:, 0] == 0
        stream[beside_septum] += (at_wall - flux_y @ dx)[beside_septum, None]

        axial = effective * permittivity * (phi[0] - psi[0]) ** 2 + (permittivity > 0) * stream**2
        # The layout is the right half of the cell.
        return float(2 * dy @ axial @ dx / loaded.relative_capacitance)

    def field(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        _, along_x, along_y = self._sample(x, y)
        return -np.sign(x) * along_x, -along_y

    def potential(self, x: Floats, y: Floats) -> Floats:
        return np.asarray(np.clip(self._sample(x, y)[0], 0, 1))

    def _sample(self, x: Floats, y: Floats) -> Floats:
        layout, potential = self._for_field
        if not layout.is_mirrored():
            return potential.sample(abs(x), layout.off_faces(x, y))
        found = potential.sample(abs(x), layout.off_faces(x, abs(y)))
        found[2] *= np.where(y < 0, -1, 1)
        return found


def _with_and_without_slabs(layout: Layout) -> tuple[Potential, Potential]:
    """Both come from the same elements, so most of their error cancels in a ratio."""
    solver = PotentialSolver(layout, FOR_ENERGY)
    return solver.solve(layout), solver.solve(replace(layout, slabs=()))


def capacitance_near_metal(cell: OpenCell, wall: float, bench: float, ceiling: float) -> float:
    """C/ε0 with the sides of the distant box brought to these distances, which may be infinite."""
    layout = Layout.open(cell, _BOX_FOR_ENERGY)
    side, bottom, top = cell.outline
    layout = replace(
        layout,
        left=-layout.right if side + wall < layout.right else 0.0,
        right=min(side + wall, layout.right),
        floor=max(bottom - bench, layout.floor),
        roof=min(top + ceiling, layout.roof),
        feature=min(layout.feature, wall, bench, ceiling),
    )
    return PotentialSolver(layout, FOR_ENERGY).solve(layout.halved()).relative_capacitance
