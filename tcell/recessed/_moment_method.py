"""Galerkin's method for axially symmetric currents that flow along the profile of a body.

The profile is a set of straight panels. A point of it is the complex number z + jρ. A current is
the total round the ring, given by its values and slopes at the Gauss points. Time is exp(+jωt).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy import special
from scipy.spatial.distance import squareform

from tcell._base.checks import Complexes, Floats
from tcell._base.constants import ETA0

DEGREE = 4
POINTS = DEGREE + 2
_NODES, _WEIGHTS = special.roots_sh_legendre(POINTS)
_NEAR_NODES, _NEAR_WEIGHTS = special.roots_sh_legendre(16)
_TO_LAGRANGE = np.linalg.inv(legendre.legvander(2 * _NODES - 1, POINTS - 1))


@dataclass(frozen=True, eq=False)
class Panels:
    """Straight pieces of a profile. Current counts as positive from start to end."""

    start: Complexes
    end: Complexes

    @cached_property
    def length(self) -> Floats:
        return np.abs(self.end - self.start)

    @cached_property
    def points(self) -> Complexes:
        return (self.start[:, None] + np.outer(self.end - self.start, _NODES)).ravel()

    @cached_property
    def weights(self) -> Floats:
        return np.outer(self.length, _WEIGHTS).ravel()

    @cached_property
    def tangents(self) -> Complexes:
        return np.repeat((self.end - self.start) / self.length, POINTS)


def polynomial_currents(lengths: Floats) -> tuple[Floats, Floats]:
    """Values and slopes, one column each, of the continuous polynomials on a chain of panels.

    Column DEGREE × i is the hat on corner i. All other columns vanish at every corner.
    """
    plain = legendre.legvander(2 * _NODES - 1, DEGREE)
    bubbles = (plain[:, 2:] - plain[:, :-2]) / (4 * np.arange(1, DEGREE) + 2)
    shape = np.column_stack([1 - _NODES, bubbles, _NODES])
    shape_slope = np.column_stack([-plain[:, 0], plain[:, 1:-1], plain[:, 0]])
    values, slopes = np.zeros((2, POINTS * lengths.size, DEGREE * lengths.size + 1))
    for i, length in enumerate(lengths):
        block = np.s_[POINTS * i : POINTS * (i + 1), DEGREE * i : DEGREE * (i + 1) + 1]
        values[block], slopes[block] = shape, shape_slope / length
    return values, slopes


def _ring_averages(here: Complexes, step: Complexes, k: float, radiating: bool) -> Floats:
    """Averages of g(R) and g(R) cos φ from a point to the ring through the point `step` away.

    g is the reactive part cos(kR)/R of Green's function, or the radiating part sin(kR)/R − k.
    """
    nearest = np.abs(step) ** 2
    spread = 4 * here.imag * (here.imag + step.imag)
    averages = np.zeros((2, *nearest.shape))
    if not radiating:  # elliptic integrals give the singular 1/R
        farthest = nearest + spread
        m = spread / farthest
        first, second = special.ellipkm1(nearest / farthest), special.ellipe(np.minimum(m, 1))
        cosine = np.where(m < 1e-5, np.pi * m / 16, ((2 - m) * first - 2 * second) / m)
        averages += np.stack([first, cosine]) * 2 / (np.pi * np.sqrt(farthest))
    count = 3 + int(2 * k * np.sqrt(spread.max()))
    if radiating:  # smooth and periodic, so equal steps are best
        rule = (np.arange(count) + 0.5) / count, np.full(count, 1 / count)
    else:
        rule = special.roots_sh_legendre(count + 1)
    for node, weight in zip(*rule, strict=True):
        x = k * np.sqrt(nearest + spread * np.sin(np.pi * node / 2) ** 2)
        if radiating:
            rest = np.where(x < 1e-2, x**2 * (x**2 / 120 - 1 / 6), np.sin(x) / x - 1)
        else:
            rest = (np.cos(x) - 1) / x
        averages[0] += k * weight * rest
        averages[1] += k * weight * np.cos(np.pi * node) * rest
    return averages


def _near_interactions(panels: Panels, k: float) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Rows, columns and values that replace the reactive kernel where a panel is near a point."""
    direction = panels.tangents[::POINTS]
    local = (panels.points[:, None] - panels.start) / direction
    foot = np.clip(local.real, 0, panels.length)
    point, panel = np.nonzero(np.abs(local - foot) < 0.7 * panels.length)
    foot, offset = foot[point, panel], (foot - local)[point, panel]
    here, length = panels.points[point], panels.length[panel]

    # Integrate outwards from the nearest point, on each side that exists, crowding by a sinh.
    spans = np.stack([-foot, length - foot])
    side, pair = np.nonzero(spans)
    scale = np.maximum(np.abs(offset), 1e-5 * np.minimum(length, here.imag))[pair, None]
    reach = np.arcsinh(spans[side, pair, None] / scale)
    along = scale * np.sinh(reach * _NEAR_NODES)
    weight = scale * np.cosh(reach * _NEAR_NODES) * np.abs(reach) * _NEAR_WEIGHTS
    step = (offset[pair, None] + along) * direction[panel[pair], None]
    kernel = _ring_averages(here[pair, None], step, k, radiating=False) * weight
    position = 2 * (foot[pair, None] + along) / length[pair, None] - 1
    moments = np.einsum("kpq,pqn->pkn", kernel, legendre.legvander(position, POINTS - 1))
    integrals = np.zeros((point.size, 2, POINTS))
    np.add.at(integrals, pair, moments @ _TO_LAGRANGE)
    columns = POINTS * panel[:, None] + np.arange(POINTS)
    return point[:, None], columns, integrals.swapaxes(0, 1) / panels.weights[columns]


def impedance_matrix(panels: Panels, values: Floats, slopes: Floats, k: float) -> Complexes:
    """The mutual impedances in ohms of currents that leave no net charge, in free space."""
    points = panels.points
    first, second = np.triu_indices(points.size, 1)
    here, step = points[first], points[second] - points[first]
    axial, radial = (
        values * (panels.weights * part)[:, None]
        for part in (panels.tangents.real, panels.tangents.imag)
    )
    charge = slopes * panels.weights[:, None]

    def reaction(radiating: bool) -> Floats:
        kernel = np.stack([squareform(part) for part in _ring_averages(here, step, k, radiating)])
        if radiating:
            own = np.arange(points.size)
            kernel[:, own, own] = _ring_averages(points, 0 * points, k, radiating)
        else:
            rows, columns, near = _near_interactions(panels, k)
            kernel[:, rows, columns] = near
        # The constant k left out of the radiating kernel acts on axial current alone. On the
        # charge it would only cancel, and take the digits of a small body's resistance with it.
        vector = axial.T @ (kernel[0] + k * radiating) @ axial + radial.T @ kernel[1] @ radial
        matrix = k * vector - charge.T @ kernel[0] @ charge / k
        return ETA0 / (8 * np.pi) * (matrix + matrix.T)

    return reaction(radiating=True) + 1j * reaction(radiating=False)


def plane_wave(panels: Panels, k: float, angle: Floats) -> Complexes:
    """The voltage that each Gauss point adds, a row for each angle, under a wave of unit Eθ."""
    sine, cosine = np.sin(angle)[:, None], np.cos(angle)[:, None]
    across = k * sine * panels.points.imag
    field = -sine * special.j0(across) * panels.tangents.real
    field = field - 1j * cosine * special.j1(across) * panels.tangents.imag
    return field * np.exp(-1j * k * cosine * panels.points.real) * panels.weights
