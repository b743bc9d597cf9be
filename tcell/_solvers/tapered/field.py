"""The electric field of a model's coefficients, at points of the whole cell.

This undoes the map of "From the cell to a prism" in docs/taper-method.md.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tcell._base.checks import Floats, finite, require_broadcast
from tcell._solvers.tapered.axial import descent_rate
from tcell._solvers.tapered.forms import A, H
from tcell._solvers.tapered.model import Model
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
    points = np.array(
        np.broadcast_arrays(finite("x", x, "m"), finite("y", y, "m"), finite("z", z, "m"))
    )
    field = np.zeros(points.shape, near.dtype)
    flat, result = points.reshape(3, -1), field.reshape(3, -1)
    mirrored = np.array([flat[0] < 0, (flat[1] < 0) & (walls[1] != "-"), flat[2] > 0])
    folded, air = np.where(mirrored, -flat, flat), whole.contains(*flat)
    for terms, half in ((near, ~mirrored[2]), (far, mirrored[2])):
        chosen = np.flatnonzero(air & half)
        for start in range(0, chosen.size, _CHUNK):
            some = chosen[start : start + _CHUNK]
            result[:, some] = _in_model(model, terms, *folded[:, some])
    # A mirror reverses the component across it. An electric wall then reverses the whole field.
    result[mirrored] *= -1
    for wall, crossed in zip(walls, mirrored, strict=False):
        if wall == "E":
            result[:, crossed] *= -1
    return field


def _in_model(model: Model, terms: NDArray, x: Floats, y: Floats, z: Floats) -> NDArray:
    """The field at points that lie in the part of the cell which is solved."""
    whole, basis, elements = model.whole, model.basis, model.axial.elements
    plane, (rows, kinds, _) = basis.plane, model.unknowns
    across, upward = plane.section.across, plane.section.upward
    width, down = whole.section.width, way_down(whole, z)

    # A point on the septum is nudged into the air: under it from its lower face, else over it.
    septum_height = (1 + down * (whole.end_scale - 1)) * whole.section.septum_offset
    nudge = np.where(y < septum_height - 1e-12 * width, -2e-12, 2e-12)
    u, p, travel_x = across.locate(x / width + 2e-12, down)
    v, q, travel_y = upward.locate(y / width + nudge, down)

    values, slopes = elements.continuous(z / width) @ terms, elements.slopes(z / width) @ terms
    parts = plane.components(basis.tm[rows], basis.te[rows])
    sine_x, cosine_x = across.waves_at(plane.u, u)
    sine_y, cosine_y = upward.waves_at(plane.v, v)

    def total(of_x: Floats, amplitudes: Floats, of_y: Floats, of_z: NDArray) -> NDArray:
        on_section = ((of_x @ amplitudes) * of_y).sum(axis=-1).T  # by point and unknown
        return (on_section * of_z).sum(axis=1)

    transverse, axial = kinds != H, kinds != A
    ex = total(cosine_x, parts.x[transverse], sine_y, values[:, transverse]) / p
    ey = total(sine_x, parts.y[transverse], cosine_y, values[:, transverse]) / q
    along_prism = total(sine_x, parts.potential[axial], sine_y, slopes[:, axial])
    ez = along_prism - descent_rate(whole, down) * (travel_x * ex + travel_y * ey)
    return np.array([ex, ey, ez])
