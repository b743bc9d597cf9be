"""The integral of |curl E|² over the metal, to which the loss of the walls is proportional.

See "The loss of the walls" in docs/taper-method.md.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from math import log
from typing import NamedTuple

import numpy as np

from tcell._base.checks import Floats
from tcell._solvers.elements import Indices
from tcell._solvers.polygon.mapping import relative_capacitance
from tcell._solvers.tapered.axial import descent_rate
from tcell._solvers.tapered.axis import Axis, SectionMesh, least_clearance
from tcell._solvers.tapered.forms import A, G, H
from tcell._solvers.tapered.model import Model, tem_walls
from tcell._solvers.tapered.plane import Plane
from tcell.cell import Cell, TaperedCell

_STATIONS = (0.0, 0.5, 0.8, 1.0)  # down the taper; they crowd where the section is small
_INTO_THE_AIR = 1e-12


class _Points(NamedTuple):
    """Places on one axis, with their weights and their strips."""

    at: Floats
    weights: Floats
    strips: Indices


class _Face(NamedTuple):
    """A flat piece of metal. It is a grid of points, with only one along its normal."""

    across: _Points
    upward: _Points
    is_upright: bool
    is_edge: bool = False


def on_metal(model: Model, terms: Floats) -> Floats:
    """∮ curl E · curl F dS for each pair of fields, whose coefficients are as `model.vectors`."""
    section = model.basis.plane.section
    edge_weight = np.interp(model.axial.down, _STATIONS, _edge_weights(model.whole, section))
    total = _on_port(model, terms)
    for face in _faces(section):
        for component in _curl(model, terms, face):
            weighted = component * np.sqrt(edge_weight)[:, None] if face.is_edge else component
            rows = weighted.reshape(len(terms), -1)
            total += rows @ rows.T
    return total


def _faces(section: SectionMesh) -> list[_Face]:
    """Those of the part that is solved. The septum is thick."""
    across, upward = section.across, section.upward
    under, over = upward.metal

    def along(axis: Axis, strip: int | None = None) -> _Points:
        chosen = slice(None) if strip is None else axis.strips == strip
        return _Points(axis.points[chosen], axis.weights[chosen], axis.strips[chosen])

    def beside(axis: Axis, index: int, side: int) -> _Points:
        at = axis.big[[index]] + side * _INTO_THE_AIR
        return _Points(at, np.ones(1), axis.big[1:-1].searchsorted(at))

    faces = [
        _Face(along(across), beside(upward, -1, -1), is_upright=False),  # the roof
        _Face(beside(across, -1, -1), along(upward), is_upright=True),  # the side wall
        _Face(along(across, 0), beside(upward, over, 1), is_upright=False),  # the septum's top
        _Face(beside(across, 1, 1), along(upward, under), is_upright=True, is_edge=True),
    ]
    if under:  # the septum is offset, so the floor and its underside are there too
        faces.append(_Face(along(across), beside(upward, 0, 1), is_upright=False))
        faces.append(_Face(along(across, 0), beside(upward, under, -1), is_upright=False))
    return faces


def _curl(model: Model, terms: Floats, face: _Face) -> Iterator[Floats]:
    """Each component on a face, times the root of the area; by field, z and point."""
    basis, axial, (rows, kinds, _) = model.basis, model.axial, model.unknowns
    across, upward = basis.plane.section.across, basis.plane.section.upward
    has_curl = kinds != G
    rows, terms = rows[has_curl], terms[..., has_curl]
    samples = basis.plane.sample_at(basis.tm[rows], basis.te[rows], face.across.at, face.upward.at)
    fu, fv, curl, _ = (part.reshape(len(rows), -1) for part in samples)

    # Each of these is indexed by z and point. Those along the face's normal have one point.
    p = across.stretch(axial.down)[:, face.across.strips]
    q = upward.stretch(axial.down)[:, face.upward.strips]
    rate, leg = descent_rate(model.whole, axial.down)[:, None], across.leg(axial.down)
    x_slope = rate * across.travel(face.across.at)[leg]
    y_slope = rate * upward.travel(face.upward.at)[leg]
    slant = np.hypot(1, x_slope if face.is_upright else y_slope)
    root_area = np.sqrt(_lengths(face, p, q) * slant)

    c = axial.values @ terms @ curl
    slopes = axial.slopes @ terms * np.where(kinds[has_curl] == A, 1, -1)
    yield root_area * (slopes @ fu + y_slope / q * c) / p
    yield root_area * (slopes @ fv - x_slope / p * c) / q
    yield root_area * c / (p * q)


def _lengths(face: _Face, p: Floats, q: Floats) -> Floats:
    """The length of the section's outline that each point stands for."""
    return q * face.upward.weights if face.is_upright else p * face.across.weights


def _on_port(model: Model, terms: Floats) -> Floats:
    """The port is a metal wall to all but the TEM field, which is the basis's first."""
    basis, (rows, kinds, _) = model.basis, model.unknowns
    axes = basis.plane.section.across, basis.plane.section.upward
    p, q = (axis.stretch(1.0)[axis.strips] for axis in axes)
    skew, samples = np.sqrt(p[:, None] / q), basis.plane.sample(basis.tm[rows], basis.te[rows])
    fields = np.hstack([samples.x / skew, samples.y * skew]).reshape(len(rows), -1)
    products = fields @ fields.T
    if basis.plane.carries_tem:
        products -= np.outer(products[0], products[0]) / products[0, 0]
    elements = model.axial.elements
    signs = np.select([kinds == A, kinds == H], [1, -1], 0)
    slopes = elements.slopes(elements.knots[:1])[0] @ terms * signs
    return slopes @ products @ slopes.T


@lru_cache(maxsize=16)
def _edge_weights(whole: TaperedCell, section: SectionMesh) -> list[float]:
    """At each station, the factor on the septum's edge that makes the TEM field's loss exact.

    The elements miss part of the singular current there. Every field has the same singularity.
    """
    weights = []
    for down in _STATIONS:
        plane, scale = Plane(section, tem_walls(whole), down), section.scale(down)
        on_edge = elsewhere = 0.0
        for face in _faces(section):
            p = section.across.stretch(down)[face.across.strips] / scale
            q = section.upward.stretch(down)[face.upward.strips] / scale
            tem = plane.sample_at(plane.tem, 0 * plane.tem, face.across.at, face.upward.at)
            normal = tem.x.ravel() / p if face.is_upright else tem.y.ravel() / q
            integral = float(normal**2 @ _lengths(face, p, q))
            if face.is_edge:
                on_edge += integral
            else:
                elsewhere += integral
        cell = whole.section_at(whole.centre_length / 2 + down * whole.taper_length)
        weights.append(max(_wheeler(cell) * cell.width - elsewhere, 0) / on_edge)
    return weights


def _wheeler(cell: Cell) -> float:
    """∮ H² dl over ∫ H² dA for the TEM mode, in 1/m: d(ln L)/dn as all metal recedes by n."""
    step = 0.04 * min(cell.septum_thickness, least_clearance(cell) * cell.width)

    def capacitance(change: float) -> float:
        receded = replace(
            cell,
            width=cell.width + change,
            height=cell.height + change,
            septum_width=cell.septum_width - change,
            septum_thickness=cell.septum_thickness - change,
        )
        return relative_capacitance(receded)

    # Each size changes by 2n, so the two cells are one step apart in n.
    return log(capacitance(-step) / capacitance(step)) / step
