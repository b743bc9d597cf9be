"""The electrostatic potential in the layers of `layers`, and its energy.

In a layer each lateral mode varies as sinh γy with γ² = λ, exactly, so y needs no elements. The
potential on the levels makes the stored energy least, which is a block-tridiagonal system.

An open cell stands in a distant box. Its plates float against that box at whatever potential
leaves the line with no net charge, and the box then carries none either.

See "The potential" and "Open cells" in docs/layered-method.md.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from tcell._base.checks import Floats
from tcell._solvers.elements import Elements
from tcell._solvers.layered.layers import Grading, LateralModes, Layout, Mask, sample_layers


class _Medium(NamedTuple):
    """What all layers with one filling share."""

    modes: LateralModes
    # The potential that 1 V on the layer's metal would give if the layer were endless, and its
    # capacitance for each metre of height. Both are zero without metal.
    endless: Floats
    side_capacitance: float


class PotentialSolver:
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
        # Volts on each metal, in a column for each problem. The first has the septum at 1 V. The
        # second, if there are plates, has all metal at 1 V.
        has_plates = len(layout.metals) > 1
        drives = np.ones((len(layout.metals), 2 if has_plates else 1))
        drives[1:, 0] = 0
        values = np.zeros((len(levels), self.across.size, drives.shape[1]))
        free = np.tile(self._off_walls, (len(levels), 1))
        free[0] &= layout.floor == 0  # a plane of symmetry is free, and a wall is not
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
        _solve_levels(layers, values, free)

        energy = sum(layer.energy(*values[k : k + 2]) for k, layer in enumerate(layers))
        to_sides = np.diff(levels) * [medium.side_capacitance for medium in media]
        energy = energy + (volts.T * to_sides) @ volts
        # This much of the second problem leaves no net charge.
        mix = np.array([1.0, -energy[0, 1] / energy[1, 1]] if has_plates else [1.0])
        copies = (2 if layout.left == 0 else 1) * (2 if layout.floor == 0 else 1)
        return Potential(self.across, layers, values, mix, copies * float(mix @ energy @ mix))

    def _medium(self, filling: tuple[float, ...]) -> _Medium:
        if filling not in self._media:
            across, permittivity = self.across, np.array(filling)
            stiffness, covered = across.stiffness(permittivity), across.touching(permittivity == 0)
            free = self._off_walls & ~covered
            modes = LateralModes.solve(across, stiffness, across.mass(permittivity), free)
            endless, side_capacitance = np.zeros(across.size), 0.0
            if covered.any():
                # The potential falls across each side as it does along resistors in series.
                metal = permittivity == 0
                drops = np.cumsum(np.r_[0, across.lengths / np.where(metal, np.inf, permittivity)])
                left = drops[metal.argmax()]
                right = drops[-1] - left
                rising = drops / left if left else np.inf
                endless[across.hats] = np.minimum(rising, (drops[-1] - drops) / right)
                side_capacitance = 1 / right + (1 / left if left else 0)
            self._media[filling] = _Medium(modes, endless, side_capacitance)
        return self._media[filling]


class _Layer:
    """The potential is `endless` plus lateral modes, whose amplitudes are set on the two faces."""

    def __init__(self, medium: _Medium, bottom: float, top: float, endless: Floats) -> None:
        self.modes, self.bottom, self.top, self.endless = medium.modes, bottom, top, endless
        height = top - bottom
        self.rates = np.sqrt(np.maximum(self.modes.squares, (1e-9 / height) ** 2))  # γ
        fall = np.exp(-self.rates * height)
        # This is 2 exp(−γh) sinh γh, which cannot overflow.
        self.scaled_sinh = -np.expm1(-2 * self.rates * height)
        # Each mode is a pi network: γ/sinh γh between the faces, and γ tanh(γh/2) from each.
        self.series = 2 * self.rates * fall / self.scaled_sinh
        self.shunt = self.rates * self.scaled_sinh / (1 + fall) ** 2

    def amplitudes(self, values: Floats) -> Floats:
        return self.modes.weights @ (values - self.endless)

    def matrices(self) -> tuple[Floats, Floats]:
        """The charge on a face for the potential on itself, and for that on the other."""
        weights = self.modes.weights
        own = (weights.T * (self.series + self.shunt)) @ weights
        other = (weights.T * -self.series) @ weights
        return own, other

    def energy(self, below: Floats, above: Floats) -> Floats:
        """∫ ε |∇φ|² of the lateral modes, for each pair of problems."""
        a, b = self.amplitudes(below), self.amplitudes(above)
        return (a.T * self.shunt) @ a + (b.T * self.shunt) @ b + ((a - b).T * self.series) @ (a - b)


def _solve_levels(layers: list[_Layer], values: Floats, free: Mask) -> None:
    """Give the free `values`, which are under the roof, those that leave no charge there."""
    own, other = zip(*(layer.matrices() for layer in layers), strict=True)
    charge = np.zeros_like(values)
    for k, layer in enumerate(layers):
        faces = values[k : k + 2] - layer.endless
        charge[k : k + 2] += own[k] @ faces + other[k] @ faces[::-1]

    # Eliminate the levels upward. Each step holds a level's potentials with the next level at
    # zero, in its first columns, and then what each unknown of the next level takes from them.
    columns = values.shape[-1]
    first = 0 if free[0].any() else 1
    steps: list[Floats] = []
    for k in range(first, len(layers)):
        here = free[k]
        both_sides = own[k - 1] + own[k] if k else own[k]
        matrix, load = both_sides[here][:, here], -charge[k, here]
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
        """As `sample_layers` takes them. Each sinh is written with decaying exponentials."""
        layer = self.layers[index]
        value, slope = np.zeros((2, y.size, layer.rates.size))
        for face, sign, near, far in (
            (0, -1, layer.bottom, layer.top),
            (1, 1, layer.top, layer.bottom),
        ):
            amplitude = layer.amplitudes(self.values[index + face]) @ self.mix / layer.scaled_sinh
            decayed = amplitude * np.exp(-np.outer(abs(y - near), layer.rates))
            echo = np.expm1(-2 * np.outer(abs(y - far), layer.rates))
            value -= decayed * echo
            slope += sign * layer.rates * decayed * (2 + echo)
        shapes = layer.modes.shapes.T
        return value @ shapes + layer.endless @ self.mix, slope @ shapes
