"""The quasi-static mode of an open or a loaded cell, from the layers of `layers`.

In a layer each lateral mode varies as sinh γy with γ² = λ, exactly, so y needs no elements. The
potential on the levels makes the stored energy least, which is a block-tridiagonal system.

An open cell stands in a distant box. Its plates float against that box at whatever potential
leaves the line with no net charge, and the box then carries none either.
"""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from tcell._base.checks import Floats
from tcell._solvers.elements import Elements
from tcell._solvers.layered.layers import (
    FOR_ENERGY,
    FOR_FIELD,
    Grading,
    LateralModes,
    Layout,
    Mask,
    sample_layers,
)
from tcell.cell import Cell, OpenCell

# The distance of an open cell's box, in sizes of the cell.
_ENERGY_REACH, _FIELD_REACH = 200, 3e4


class _Medium(NamedTuple):
    """What all layers with one filling share."""

    modes: LateralModes
    # The potential that 1 V on the layer's metal would give if the layer were endless, and its
    # capacitance for each metre of height. Both are zero without metal.
    endless: Floats
    sideways: float


class Statics:
    """Potentials on one set of elements across x."""

    def __init__(self, layout: Layout, grading: Grading) -> None:
        self.across: Elements = layout.across(grading)
        self._off_walls = np.ones(self.across.size, bool)
        self._off_walls[[0, -1]] = layout.left == 0, False
        self._is_hat = np.zeros(self.across.size)
        self._is_hat[self.across.hats] = 1
        self._media: dict[tuple[float, ...], _Medium] = {}

    def solve(self, layout: Layout) -> "Potential":
        """For the layout that the elements were made for, or one with fewer slabs."""
        levels = layout.levels()
        media = [self._medium(filling) for filling in layout.fillings(self.across)]
        # The first column has the septum at 1 V. The second, if there are plates, has all metal.
        drives = np.tri(min(2, len(layout.metals)))[:, [0] + [-1] * (len(layout.metals) - 1)].T
        values = np.zeros((len(levels), self.across.size, drives.shape[1]))
        free = np.tile(self._off_walls, (len(levels), 1))
        free[0] &= layout.floor == 0
        volts = np.zeros((len(media), drives.shape[1]))
        for metal, drive in zip(layout.metals, drives, strict=True):
            if metal.top < layout.floor:
                continue
            low, high = levels.index(max(metal.bottom, layout.floor)), levels.index(metal.top)
            covered = self.across.touching(abs(self.across.middles) < metal.half_width)
            values[low : high + 1] = np.outer(covered * self._is_hat, drive)
            free[low : high + 1] &= ~covered
            volts[low:high] = drive
        layers = [
            _Layer(medium, bottom, top, np.outer(medium.endless, drive))
            for medium, (bottom, top), drive in zip(media, pairwise(levels), volts, strict=True)
        ]
        _relax(layers, values, free)

        energy = sum(layer.energy(*values[k : k + 2]) for k, layer in enumerate(layers))
        sideways = np.diff(levels) * [medium.sideways for medium in media]
        energy = energy + (volts.T * sideways) @ volts
        mix = np.array([1.0, -energy[0, 1] / energy[1, 1]] if len(energy) == 2 else [1.0])
        copies = (1 + (layout.left == 0)) * (1 + (layout.floor == 0))
        return Potential(self.across, layers, values, mix, copies * float(mix @ energy @ mix))

    def _medium(self, filling: tuple[float, ...]) -> _Medium:
        if filling not in self._media:
            across, permittivity = self.across, np.array(filling)
            stiffness, covered = across.stiffness(permittivity), across.touching(permittivity == 0)
            free = self._off_walls & ~covered
            modes = LateralModes.solve(across, stiffness, across.mass(permittivity), free)
            endless, sideways = np.zeros(across.size), 0.0
            if covered.any():
                # The potential falls across each side as it does along resistors in series.
                metal = permittivity == 0
                drops = np.cumsum(np.r_[0, across.lengths / np.where(metal, np.inf, permittivity)])
                left = drops[metal.argmax()]
                right = drops[-1] - left
                rising = drops / left if left else np.inf
                endless[across.hats] = np.minimum(rising, (drops[-1] - drops) / right)
                sideways = 1 / right + (1 / left if left else 0)
            self._media[filling] = _Medium(modes, endless, sideways)
        return self._media[filling]


class _Layer:
    """The potential is `endless` plus lateral modes, whose amplitudes are set on the two faces."""

    def __init__(self, medium: _Medium, bottom: float, top: float, endless: Floats) -> None:
        self.modes, self.bottom, self.top, self.endless = medium.modes, bottom, top, endless
        self.rates = np.sqrt(np.maximum(self.modes.squares, (1e-9 / (top - bottom)) ** 2))
        fall = np.exp(-self.rates * (top - bottom))
        self.loss = -np.expm1(-2 * self.rates * (top - bottom))
        # Each mode is a pi network: γ/sinh γh between the faces, and γ tanh(γh/2) from each.
        self.series = 2 * self.rates * fall / self.loss
        self.shunt = self.rates * self.loss / (1 + fall) ** 2

    def amplitudes(self, values: Floats) -> Floats:
        return self.modes.weights @ (values - self.endless)

    def matrices(self) -> tuple[Floats, Floats]:
        """The charge on a face for the potential on itself, and for that on the other."""
        weights = self.modes.weights
        return (weights.T * (self.series + self.shunt)) @ weights, (
            weights.T * -self.series
        ) @ weights

    def energy(self, below: Floats, above: Floats) -> Floats:
        a, b = self.amplitudes(below), self.amplitudes(above)
        return (a.T * self.shunt) @ a + (b.T * self.shunt) @ b + ((a - b).T * self.series) @ (a - b)


def _relax(layers: list[_Layer], values: Floats, free: Mask) -> None:
    """Give the free `values`, which are under the roof, those that leave no charge there."""
    own, other = zip(*(layer.matrices() for layer in layers), strict=True)
    charge = np.zeros_like(values)
    for k, layer in enumerate(layers):
        faces = values[k : k + 2] - layer.endless
        charge[k : k + 2] += own[k] @ faces + other[k] @ faces[::-1]
    columns, first = values.shape[-1], int(not free[0].any())
    steps: list[Floats] = []
    for k in range(first, len(layers)):
        here = free[k]
        matrix, load = (own[k - 1] + own[k] if k else own[k])[here][:, here], -charge[k, here]
        if steps:
            carried = other[k - 1][here][:, free[k - 1]] @ steps[-1]
            matrix, load = matrix - carried[:, columns:], load - carried[:, :columns]
        if k + 1 < len(layers):
            load = np.hstack([load, other[k][here][:, free[k + 1]]])
        _, step, failed = lapack.dposv(matrix, load)
        if failed:
            raise ValueError("the proportions of this cell are too extreme to solve")
        steps.append(step)
    change = np.zeros((0, columns))
    for k, step in reversed(list(enumerate(steps, first))):
        change = step[:, :columns] - step[:, columns:] @ change
        values[k, free[k]] = change


class Potential(NamedTuple):
    """A solution. `mix` weighs the columns of `values`, the coefficients on each level."""

    across: Elements
    layers: list[_Layer]
    values: Floats
    mix: Floats
    relative_capacitance: float

    def sample(self, x: Floats, y: Floats) -> Floats:
        """The potential against the plates, and its derivatives along x and y."""
        levels = [layer.bottom for layer in self.layers] + [self.layers[-1].top]
        result = sample_layers(self.across, levels, self._profiles, x.ravel(), y.ravel())
        result[0] -= self.mix[1:].sum()
        return result.reshape(3, *x.shape)

    def _profiles(self, index: int, y: Floats) -> tuple[Floats, Floats]:
        layer = self.layers[index]
        value, slope = np.zeros((2, y.size, layer.rates.size))
        for face, sign, near, far in (
            (0, -1, layer.bottom, layer.top),
            (1, 1, layer.top, layer.bottom),
        ):
            amplitude = layer.amplitudes(self.values[index + face]) @ self.mix / layer.loss
            decayed = amplitude * np.exp(-np.outer(abs(y - near), layer.rates))
            echo = np.expm1(-2 * np.outer(abs(y - far), layer.rates))
            value -= decayed * echo
            slope += sign * layer.rates * decayed * (2 + echo)
        shapes = layer.modes.shapes.T
        return value @ shapes + layer.endless @ self.mix, slope @ shapes


class LayeredLine:
    """The counterpart of `GeneralMap` for open and loaded cells."""

    def __init__(self, cell: Cell | OpenCell) -> None:
        self._cell = cell

    def _layout(self, reach: float) -> Layout:
        cell = self._cell
        return Layout.closed(cell) if isinstance(cell, Cell) else Layout.open(cell, reach)

    @cached_property
    def relative_capacitance(self) -> float:
        """C/ε0."""
        layout = _halved(self._layout(_ENERGY_REACH))
        return Statics(layout, FOR_ENERGY).solve(layout).relative_capacitance

    @cached_property
    def effective_permittivity(self) -> float:
        """Both capacitances come from the same elements, so most of their error cancels."""
        layout = _halved(self._layout(_ENERGY_REACH))
        statics = Statics(layout, FOR_ENERGY)
        loaded, empty = statics.solve(layout), statics.solve(replace(layout, slabs=()))
        return max(loaded.relative_capacitance / empty.relative_capacitance, 1.0)

    @cached_property
    def _fine(self) -> tuple[Layout, Potential]:
        layout = self._layout(_FIELD_REACH)
        return layout, Statics(layout, FOR_FIELD).solve(_halved(layout))

    @cached_property
    def dispersion(self) -> float:
        """The effective permittivity's fractional rise over k0², in m², at low frequency.

        With φ the potential and ψ that of the empty cell, the mode has Ez = jβ(φ − ψ) and
        Hz = jωε0 χ to first order, where χ is the stream function of ε∇φ − ε_eff ∇ψ. The rise is
        twice the share of the energy that these two hold.
        """
        layout = self._layout(_ENERGY_REACH)
        statics = Statics(layout, FOR_ENERGY)
        loaded, empty = statics.solve(layout), statics.solve(replace(layout, slabs=()))
        effective = loaded.relative_capacitance / empty.relative_capacitance
        levels = layout.levels()
        upward = layout.graded([levels[0], levels[-1]], levels[1:-1], FOR_ENERGY)
        (x, dx), (y, dy) = statics.across.quadrature(6), upward.quadrature(6)
        element = statics.across.knots.searchsorted(x) - 1
        filling = np.array(layout.fillings(statics.across))[np.searchsorted(levels, y) - 1]
        permittivity = filling[:, element]
        phi, psi = (each.sample(*np.meshgrid(x, y)) for each in (loaded, empty))
        flux_x, flux_y = permittivity * phi[1:] - effective * psi[1:]
        # χ is zero on the plane of symmetry; beside a thick septum it is reached from the wall.
        stream = (flux_y * dx).cumsum(axis=1) - flux_y * dx / 2
        at_wall = (flux_y[0] @ dx) - (flux_x[:, -1] * dy).cumsum() + flux_x[:, -1] * dy / 2
        stream += ((at_wall - flux_y @ dx) * (filling[:, 0] == 0))[:, None]
        axial = effective * permittivity * (phi[0] - psi[0]) ** 2 + (permittivity > 0) * stream**2
        return float(2 * dy @ axial @ dx / loaded.relative_capacitance)

    def field(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        _, along_x, along_y = self._sample(x, y)
        return -np.sign(x) * along_x, -along_y

    def potential(self, x: Floats, y: Floats) -> Floats:
        return np.asarray(np.clip(self._sample(x, y)[0], 0, 1))

    def _sample(self, x: Floats, y: Floats) -> Floats:
        layout, potential = self._fine
        if not layout.is_mirrored():
            return potential.sample(abs(x), layout.off_faces(x, y))
        found = potential.sample(abs(x), layout.off_faces(x, abs(y)))
        found[2] *= np.where(y < 0, -1, 1)
        return found


def _halved(layout: Layout) -> Layout:
    return replace(layout, floor=0.0) if layout.is_mirrored() else layout


def capacitance_near_metal(cell: OpenCell, wall: float, bench: float, ceiling: float) -> float:
    """C/ε0 with the sides of the distant box brought to these distances, which may be infinite."""
    layout = Layout.open(cell, _ENERGY_REACH)
    side, bottom, top = cell.outline
    layout = replace(
        layout,
        left=-layout.right if side + wall < layout.right else 0.0,
        right=min(side + wall, layout.right),
        floor=max(bottom - bench, layout.floor),
        roof=min(top + ceiling, layout.roof),
        feature=min(layout.feature, wall, bench, ceiling),
    )
    return Statics(layout, FOR_ENERGY).solve(_halved(layout)).relative_capacitance
