"""The whole cell: its centre, two tapers and two leads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tcell._base.checks import Floats, finite, positive, require, require_broadcast, single
from tcell.cell._checks import require_closed
from tcell.cell._closed import Cell


@dataclass(frozen=True, kw_only=True)
class TaperedCell:
    """A uniform centre between two equal tapers, each of which ends in a uniform lead.

    Along a taper the box, and the septum's offset, shrink linearly about the box's axis. The
    septum's width changes linearly too, from corner to corner if its edge has any, and its sheet
    keeps its thickness. A lead has the small end's cross-section, is as long as that is wide, and
    ends in a port.

    Lengths are in metres. z runs along the axis from the middle of the cell, with port 1 at
    negative z; x and y are those of `Cell`.

    Parameters
    ----------
    section
        The cross-section of the centre: closed, and without slabs.
    centre_length
        Length of the uniform centre.
    taper_length
        Length of one taper, along the axis.
    end_scale
        The small end's width and height over the section's; at most 1.
    end_septum_width
        The septum's width at the small end. None keeps it in proportion.
    septum_corners
        Corners in the septum's edge, the same in both tapers. Each is a pair: the fraction of the
        way down the taper, from the centre, and the septum's full width there. The fractions rise.

    Examples
    --------
    >>> from tcell import Cell, TaperedCell
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> whole = TaperedCell(section=cell, centre_length=0.5, taper_length=0.25)
    >>> print(f"{whole.length:.2f} m long, with ends {whole.end_section.width:.2f} m wide")
    1.10 m long, with ends 0.05 m wide
    """

    section: Cell
    centre_length: float
    taper_length: float
    end_scale: float = 0.1
    end_septum_width: float | None = None
    septum_corners: Sequence[tuple[float, float]] = ()

    def __post_init__(self) -> None:
        section = require_closed(self.section, "the section of a TaperedCell")
        units = {"centre_length": "m", "taper_length": "m", "end_scale": ""}
        if self.end_septum_width is not None:
            units["end_septum_width"] = "m"
        for name, unit in units.items():
            object.__setattr__(self, name, single(name, positive(name, getattr(self, name), unit)))
        require("end_scale", self.end_scale, self.end_scale <= 1, "at most 1")
        least = section.septum_thickness / (2 * min(section.b1, section.b2))
        allowed = (
            f"more than {least:.4g}, so that the small end has room for a septum "
            f"{section.septum_thickness:g} m thick"
        )
        require("end_scale", self.end_scale, self.end_scale > least * (1 + 1e-9), allowed)
        if (septum := self.end_septum_width) is not None:
            allowed = f"less than the width of the small end, {self.lead_length:g} m"
            require("end_septum_width", septum, septum < self.lead_length, allowed, "m")
        object.__setattr__(self, "septum_corners", self._checked_corners())

    def _checked_corners(self) -> tuple[tuple[float, float], ...]:
        """As tuples of floats, so that the cell can be hashed."""
        corners = finite("septum_corners", self.septum_corners)
        if corners.shape != (0,) and corners.shape[1:] != (2,):
            raise ValueError(
                "septum_corners must be a list of pairs, (fraction of the way down the taper, "
                f"width), but it is {self.septum_corners!r:.60}"
            )
        before = 0.0
        for place, septum in corners.tolist():
            name = "in septum_corners, the fraction of the way down the taper"
            require(name, place, before < place < 1, f"more than {before:g} and less than 1")
            name = "in septum_corners, the septum's width"
            box = (1 - place + place * self.end_scale) * self.section.width
            positive(name, septum, "m")
            allowed = f"less than the width of the box at that corner, {box:g} m"
            require(name, septum, septum < box, allowed, "m")
            before = place
        return tuple((place, septum) for place, septum in corners.tolist())

    @property
    def end_section(self) -> Cell:
        """The cross-section of the small end, and of the lead."""
        return self._section(1.0)

    @property
    def lead_length(self) -> float:
        """Length of one lead, which is the width of the small end."""
        return self.end_scale * self.section.width

    @property
    def length(self) -> float:
        """From port to port."""
        return self.centre_length + 2 * (self.taper_length + self.lead_length)

    def section_at(self, z: float) -> Cell:
        """The cross-section at one place along the axis."""
        z, half = single("z", finite("z", z, "m")), self.length / 2
        allowed = f"between the ports, at {-half:g} and {half:g} m"
        require("z", z, abs(z) <= half * (1 + 1e-12), allowed, "m")
        return self._section(float(way_down(self, z)))

    def contains(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> NDArray[np.bool_]:
        """Whether points lie in the air or on its boundary. The arguments broadcast."""
        x, y, z = finite("x", x, "m"), finite("y", y, "m"), finite("z", z, "m")
        require_broadcast(x=x, y=y, z=z)
        scale, septum = self._sizes(way_down(self, z))
        cell, rounding = self.section, 1e-12 * self.section.width
        in_box = (abs(x) <= scale * cell.a + rounding) & (abs(y) <= scale * cell.b + rounding)
        in_sheet = abs(y - scale * cell.septum_offset) < cell.septum_thickness / 2 - rounding
        in_septum = in_sheet & (abs(x) < septum / 2 - rounding)
        return in_box & ~in_septum & (abs(z) <= self.length / 2 + rounding)

    def _sizes(self, down: Floats | float) -> tuple[Floats, Floats]:
        """The box's scale and the septum's width, a fraction of the way down a taper."""
        septum = self.section.septum_width
        end = self.end_septum_width or self.end_scale * septum
        places, widths = zip((0, septum), *self.septum_corners, (1, end), strict=True)
        moved = np.asarray(down)
        return 1 - moved + moved * self.end_scale, np.asarray(np.interp(moved, places, widths))

    def _section(self, down: float) -> Cell:
        scale, septum = map(float, self._sizes(down))
        return replace(
            self.section,
            width=scale * self.section.width,
            height=scale * self.section.height,
            septum_width=septum,
            septum_offset=scale * self.section.septum_offset,
        )


# The cross-sections between which a taper is straight, by the fraction of the way down it.
Outline = tuple[tuple[float, Cell], ...]


def outline(whole: TaperedCell) -> Outline:
    """The centre's cross-section, that at each corner of the septum, and the small end's."""
    corners = ((place, whole._section(place)) for place, _ in whole.septum_corners)
    return ((0.0, whole.section), *corners, (1.0, whole.end_section))


def way_down(whole: TaperedCell, z: ArrayLike) -> Floats:
    """How far down a taper z is: 0 all along the centre, and 1 all along a lead."""
    return np.clip((np.abs(z) - whole.centre_length / 2) / whole.taper_length, 0, 1)
