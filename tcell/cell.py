"""The cross-section of a TEM cell."""

from dataclasses import dataclass

from tcell._checks import finite, non_negative, positive, require, single

__all__ = ["Cell", "Slab"]


@dataclass(frozen=True, kw_only=True)
class Slab:
    """A block of dielectric along the whole cell, centred between the side walls."""

    width: float
    bottom: float
    top: float
    permittivity: float


@dataclass(frozen=True, kw_only=True)
class Cell:
    """A rectangular box with a flat inner conductor, the septum, midway between its side walls.

    All lengths are full dimensions in metres. The origin is the centre of the box, with x across
    the width and y upward.

    Parameters
    ----------
    width, height
        Inside dimensions of the box: the reports' 2a and 2b.
    septum_width
        The reports' 2w.
    septum_offset
        Height of the septum's mid-plane above the middle of the box.
    septum_thickness
        Zero for the ideal thin septum of the reports.
    """

    width: float
    height: float
    septum_width: float
    septum_offset: float = 0.0
    septum_thickness: float = 0.0

    def __post_init__(self) -> None:
        for name, check in (
            ("width", positive),
            ("height", positive),
            ("septum_width", positive),
            ("septum_offset", finite),
            ("septum_thickness", non_negative),
        ):
            object.__setattr__(self, name, single(name, check(name, getattr(self, name), "m")))
        room = (self.height - self.septum_thickness) / 2
        for name, holds, allowed in (
            ("septum_width", self.g > 0, f"less than the width of the box, {self.width:g} m"),
            ("septum_thickness", room > 0, f"less than the height of the box, {self.height:g} m"),
            (
                "septum_offset",
                abs(self.septum_offset) < room,
                f"between {-room:g} and {room:g} m, to keep the septum inside the box",
            ),
        ):
            require(name, getattr(self, name), holds, allowed, "m")

    @property
    def a(self) -> float:
        """Half the width of the box."""
        return self.width / 2

    @property
    def b(self) -> float:
        """Half the height of the box."""
        return self.height / 2

    @property
    def w(self) -> float:
        """Half the width of the septum."""
        return self.septum_width / 2

    @property
    def g(self) -> float:
        """The gap between an edge of the septum and the side wall."""
        return self.a - self.w

    @property
    def b1(self) -> float:
        """Height of the upper chamber, from the septum's mid-plane to the top wall."""
        return self.b - self.septum_offset

    @property
    def b2(self) -> float:
        """Height of the lower chamber, from the floor to the septum's mid-plane."""
        return self.b + self.septum_offset
