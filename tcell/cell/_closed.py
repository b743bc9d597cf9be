"""The cross-section of a TEM cell."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from tcell._base.checks import finite, list_of, non_negative, positive, require, single

__all__ = ["Cell", "Slab"]

# Faces nearer than this fraction of the box are one face: they differ only by rounding.
ROUNDING = 1e-9
_MOST_PERMITTIVITY = 1e4


@dataclass(frozen=True, kw_only=True)
class Slab:
    """A block of lossless dielectric along the whole cell, centred between the side walls.

    Parameters
    ----------
    width
        Its full width in metres, up to that of the box.
    bottom, top
        y of its faces in metres, from the centre of the box. It may touch the walls, and touch or
        enclose the septum, whose metal then takes its place.
    permittivity
        Relative, from 1 to 10,000.
    """

    width: float
    bottom: float
    top: float
    permittivity: float

    def __post_init__(self) -> None:
        for name, check, unit in (
            ("width", positive, "m"),
            ("bottom", finite, "m"),
            ("top", finite, "m"),
            ("permittivity", finite, ""),
        ):
            label = f"a slab's {name}"
            object.__setattr__(self, name, single(label, check(label, getattr(self, name), unit)))
        above = f"above its bottom, {self.bottom:g} m"
        require("a slab's top", self.top, self.top > self.bottom, above, "m")
        usual = 1 <= self.permittivity <= _MOST_PERMITTIVITY
        allowed = f"relative to vacuum, from 1 to {_MOST_PERMITTIVITY:,.0f}"
        require("a slab's permittivity", self.permittivity, usual, allowed)


class _Slabs:
    """A field that holds a tuple of slabs, and is stored only if there are some.

    Programs scale or rebuild a cell in air from `vars(cell)`, and take each entry for a length.
    """

    def __get__(self, cell: object, owner: type) -> tuple[Slab, ...]:
        return () if cell is None else vars(cell).get("slabs", ())

    def __set__(self, cell: object, given: Iterable[Slab]) -> None:
        if slabs := tuple(list_of("slabs", given, Slab, "tcell.Slab")):
            vars(cell)["slabs"] = slabs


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
    slabs
        Blocks of dielectric that do not overlap; the rest is air. They are kept as a tuple, and
        `vars(cell)` holds them only if there are some.

    Examples
    --------
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.36, septum_offset=0.05)
    >>> print(f"gap {cell.g:.2f} m, chambers {cell.b1:.2f} and {cell.b2:.2f} m")
    gap 0.07 m, chambers 0.10 and 0.20 m
    """

    width: float
    height: float
    septum_width: float
    septum_offset: float = 0.0
    septum_thickness: float = 0.0
    slabs: _Slabs = _Slabs()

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
        self._check_slabs()

    def _check_slabs(self) -> None:
        slack = ROUNDING * self.height
        for index, slab in enumerate(self.slabs):
            fits = slab.width <= self.width * (1 + ROUNDING)
            allowed = f"at most the width of the box, {self.width:g} m"
            require(f"slabs[{index}].width", slab.width, fits, allowed, "m")
            allowed = f"inside the box, between {-self.b:g} and {self.b:g} m from its centre"
            for face, y in (("bottom", slab.bottom), ("top", slab.top)):
                require(f"slabs[{index}].{face}", y, abs(y) <= self.b + slack, allowed, "m")
        rising = sorted(enumerate(self.slabs), key=lambda pair: pair[1].bottom)
        for (i, lower), (j, upper) in pairwise(rising):
            if upper.bottom < lower.top - slack:
                raise ValueError(
                    f"slabs must not overlap, but slabs[{i}] and slabs[{j}] both fill y from "
                    f"{upper.bottom:g} to {min(lower.top, upper.top):g} m"
                )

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
