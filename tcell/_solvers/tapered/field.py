"""The electric field of a model's coefficients, at points of the whole cell."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tcell._base.checks import Floats, finite, require_broadcast
from tcell._solvers.tapered.forms import A, H
from tcell._solvers.tapered.model import Model, rate
from tcell.cell import way_down

_CHUNK = 1024  # points at a time, which bounds the memory


def sample(
    model: Model, near: NDArray, far: NDArray, x: ArrayLike, y: ArrayLike, z: ArrayLike
) -> NDArray:
    """(Ex, Ey, Ez) along a first axis, at points in metres; zero outside the air.

    `near` holds the coefficients of the half at port 1, and `far` those of the mirror image of
    the other half.
    """
    whole, walls = model.whole, model.basis.plane.walls
    require_broadcast(x=x, y=y, z=z)
    points = np.array(np.broadcast_arrays(*map(finite, "xyz", (x, y, z), "mmm")))
    field = np.zeros(points.shape, near.dtype)
    flat, result = points.reshape(3, -1), field.reshape(3, -1)
    mirrored = np.array([flat[0] < 0, (flat[1] < 0) & (walls[1] != "-"), flat[2] > 0])
    folded, air = np.where(mirrored, -flat, flat), whole.contains(*flat)
    for terms, half in ((near, ~mirrored[2]), (far, mirrored[2])):
        chosen = np.flatnonzero(air & half)
        for start in range(0, chosen.size, _CHUNK):
            some = chosen[start : start + _CHUNK]
            result[:, some] = _in_model(model, terms, *folded[:, some])
    result[mirrored] *= -1
    for wall, crossed in zip(walls, mirrored, strict=False):
        if wall == "E":
            result[:, crossed] *= -1
    return field


def _in_model(model: Model, terms: NDArray, x: Floats, y: Floats, z: Floats) -> NDArray:
    whole, basis, elements = model.whole, model.basis, model.line.elements
    width, down = whole.section.width, way_down(whole, z)
    # A point on the septum's lower face belongs to the air under it.
    under = y < (1 + down * (whole.end_scale - 1)) * whole.section.septum_offset - 1e-12 * width
    u, p, travel_x = basis.plane.section.across.locate(x / width + 2e-12, down)
    v, q, travel_y = basis.plane.section.upward.locate(
        y / width + np.where(under, -2e-12, 2e-12), down
    )
    values, slopes = elements.continuous(z / width) @ terms, elements.slopes(z / width) @ terms

    plane, is_h = basis.plane, model.kinds == H
    parts = plane.components(basis.tm[model.rows], basis.te[model.rows])
    sine_x, cosine_x = basis.plane.section.across.waves_at(plane.u, u)
    sine_y, cosine_y = basis.plane.section.upward.waves_at(plane.v, v)

    def total(across: Floats, amplitudes: Floats, upward: Floats, weights: NDArray) -> NDArray:
        return (((across @ amplitudes) * upward).sum(axis=-1).T * weights).sum(axis=1)

    ex = total(cosine_x, parts.x[~is_h], sine_y, values[:, ~is_h]) / p
    ey = total(sine_x, parts.y[~is_h], cosine_y, values[:, ~is_h]) / q
    axial = model.kinds != A
    ez = total(sine_x, parts.potential[axial], sine_y, slopes[:, axial])
    return np.array([ex, ey, ez - rate(whole, down) * (travel_x * ex + travel_y * ey)])
