"""Elements along half of the cell. z runs from port 1 to the middle, which is at 0.

See "Elements along the cell" in docs/taper-method.md.
"""

from itertools import pairwise
from math import ceil, log
from typing import NamedTuple

import numpy as np

from tcell._base.checks import Floats
from tcell._solvers.elements import DEGREES_PER_RADIAN, Elements
from tcell.cell import TaperedCell, way_down

# Along one element, the section shrinks to no less than this share of its size.
_MOST_SHRINKING = 0.3
# Of the small end's width: the elements that finer levels add on each side of the neck.
_BESIDE_NECK = 0.15
# Of the taper's length.
_SLIVER = 1e-3
# In radians at the top wavenumber: just under a wavelength.
_LONGEST_PHASE = 6


class AxialMesh(NamedTuple):
    """Elements along the cell, and what they have at their Gauss points `z`."""

    elements: Elements
    z: Floats
    root_weights: Floats
    down: Floats  # the fraction of the way down the taper
    values: Floats  # of each function, times the root of the weight
    slopes: Floats  # likewise

    @property
    def length(self) -> float:
        """From the port to the middle."""
        return float(-self.elements.knots[0])


def descent_rate(whole: TaperedCell, down: Floats) -> Floats:
    """The derivative of `down` along z."""
    return np.where((down > 0) & (down < 1), -whole.section.width / whole.taper_length, 0)


def axial_mesh(whole: TaperedCell, top: float, degree: int, fine_neck: bool) -> AxialMesh:
    """For wavenumbers up to `top`. A short element has the given `degree`, and a long one more."""
    edges = [0.0]
    for low, high in pairwise(_knots(whole, fine_neck)):
        pieces = ceil(top * (high - low) / _LONGEST_PHASE)
        edges += [low + (high - low) * n / pieces for n in range(pieces)]
    edges.sort()
    for_waves = (DEGREES_PER_RADIAN * top * np.diff(edges) + 0.5).astype(int)
    elements = Elements(edges, degree + for_waves)

    z, weights = elements.quadrature(extra=3)  # the stretches make the integrands rational
    root = np.sqrt(weights)
    return AxialMesh(
        elements,
        z,
        root,
        down=way_down(whole, z * whole.section.width),
        values=root[:, None] * elements.continuous(z),
        slopes=root[:, None] * elements.slopes(z),
    )


def _knots(whole: TaperedCell, fine_neck: bool) -> list[float]:
    """Those that the shape asks for, rising. The taper runs from the neck to the shoulder."""
    cell, scale = whole.section, whole.end_scale
    centre, taper = whole.centre_length / 2 / cell.width, whole.taper_length / cell.width
    neck, shoulder = -centre - taper, -centre
    port = neck - scale

    # Fields change fastest where the section is smallest, so elements shrink with it.
    count = max(1, ceil(log(scale) / log(_MOST_SHRINKING)))
    sizes = [scale ** (n / count) for n in range(1, count)]
    in_taper = [neck + taper * (size - scale) / (1 - scale) for size in sizes]
    knots = [port, neck, *in_taper, shoulder, 0]

    # What a kink excites dies away within a fraction of the section.
    decay = 0.5 * min(1, cell.height / cell.width)
    if centre > 2 * decay:
        knots.append(shoulder + decay)
    if shoulder - max([neck, *in_taper]) > 2 * decay:
        knots.append(shoulder - decay)
    if fine_neck:
        first_length = min([shoulder, *in_taper]) - neck
        knots += [neck - _BESIDE_NECK * scale, neck + _BESIDE_NECK * min(first_length, scale)]

    # A corner of the septum needs a knot, which replaces any that would leave a sliver beside it.
    corners = [shoulder - place * taper for place, _ in whole.septum_corners]
    kinks = {port, neck, shoulder, 0, *corners}
    apart = [z for z in knots if all(abs(z - corner) > _SLIVER * taper for corner in corners)]
    return sorted(kinks.union(apart))
