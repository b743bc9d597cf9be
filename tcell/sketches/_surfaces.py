"""Where the long sheets of a cell lie in space. The views and the patterns are made of them."""

from dataclasses import dataclass

import numpy as np

from tcell._base.checks import Floats
from tcell.cell import Cell
from tcell.design import CellSpec

# The septum stops this share of the connector's flange short of each end plate.
_SETBACK = 1 / 8


@dataclass(frozen=True)
class Surface:
    """A sheet at four stations along the axis: its two ends and its two folds, in metres.

    `level` is y, measured as in `line.field`, or for a side wall the distance from the axis.
    A septum's edge may have `corners` in a taper: pairs of a positive z and a half width.
    """

    z: Floats
    level: Floats
    half_width: Floats
    corners: tuple[tuple[float, float], ...] = ()

    def edge_beyond_shoulder(self) -> Floats:
        """The z and the half width of each corner of its edge, from one fold to that end."""
        shoulder, end = zip(self.z[2:], self.half_width[2:], strict=True)
        return np.array([shoulder, *self.corners, end] if end[0] > shoulder[0] else [end]).T


def surfaces(spec: CellSpec) -> dict[str, Surface]:
    """The inside faces of "top", "bottom" and "side", where they exist, and "septum" and "board".

    A box shrinks about its axis. An open cell shrinks about its septum, and a stripline about its
    plate, so that this sheet stays flat. The septum is its mid-plane.
    """
    cell, scale = spec.section, spec.small_end
    half, taper = spec.lengths["centre_length"] / 2, spec.lengths["taper_length"]
    z = np.array([-half - taper, -half, half, half + taper])
    size = np.array([scale, 1, 1, scale])
    across, sheet = size * spec.width / 2, spec.septum_thickness / 2
    if isinstance(cell, Cell):
        levels = {"top": cell.b, "bottom": -cell.b, "septum": cell.septum_offset}
    else:
        levels = {"top": (cell.upper_height or 0) + sheet} if cell.upper_height else {}
        levels |= {"bottom": -cell.lower_height - sheet, "septum": 0.0}
    pivot = levels["bottom"] if spec.kind == "stripline" else 0.0
    found = {name: Surface(z, pivot + size * (y - pivot), across) for name, y in levels.items()}
    middle = found.pop("septum").level

    widths = size * cell.septum_width / 2
    if spec.end_septum_width is not None and taper:
        widths[[0, 3]] = spec.end_septum_width / 2
    if isinstance(cell, Cell):
        found["side"] = Surface(z, across, size * cell.b)
    reach = z[3] - min(_SETBACK * spec.flange, (taper or half) / 4)
    corners: tuple[tuple[float, float], ...] = ()
    if spec.corner_place is not None and spec.corner_width is not None:
        corners = ((half + spec.corner_place * taper, spec.corner_width / 2),)
    found["septum"] = _shortened(Surface(z, middle, widths, corners), reach)
    if spec.board_thickness:
        found["board"] = _shortened(Surface(z, middle, across), reach)
    return found


def end_plate(spec: CellSpec) -> tuple[float, float, float, float]:
    """Its half width, the y of its lower and upper edges, and the y of the connector's pin."""
    found = surfaces(spec)
    bottom, full = found["bottom"], found["septum"].level[1]
    pin = bottom.level[0] + spec.small_end * (full - bottom.level[1])
    # With no top plate to reach, it rises as far over the pin as the pin is over the plate.
    top = found["top"].level[0] if "top" in found else 2 * pin - bottom.level[0]
    return bottom.half_width[0], bottom.level[0], top, pin


def _shortened(surface: Surface, reach: float) -> Surface:
    z = np.clip(surface.z, -reach, reach)
    half_width = np.interp(abs(z), *surface.edge_beyond_shoulder())
    corners = tuple(corner for corner in surface.corners if corner[0] < reach)
    return Surface(z, np.interp(z, surface.z, surface.level), half_width, corners)
