"""How a cell is to be made, beyond its electrical shape."""

import math
from dataclasses import dataclass, fields

from tcell._base.checks import non_negative, one_of, single

# How far through a sheet, from the inside of a bend, lies the layer that keeps its length. This is
# the usual guess for soft metal; a workshop knows its own.
NEUTRAL_LAYER = 0.44
_PAIRS = (
    ("door_width", "door_height"),
    ("hole_spacing", "hole_diameter"),
    ("pin_diameter", "pin_length"),
)


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the patterns hold besides the bare sheets. Lengths are in metres, and zero is none.

    Take the connector's dimensions from its data sheet: we know of no standard for them.

    Parameters
    ----------
    construction
        "folded" makes each wall of one sheet. "panels" cuts it at its folds, for circuit board.
    seam
        The width of the flanges along every joint. They fold outward, and meet face to face.
    bend_radius
        The inside radius of every fold. None draws the folds sharp, with no allowance.
    wall_thickness
        For that allowance; the septum's thickness unless given.
    door_width, door_height
        Of an opening in one side wall, in the middle of the working chamber. Its width is along
        the cell.
    hole_spacing, hole_diameter
        The side of the square on which the connector's four screws lie, and their holes.
    pin_hole
        The diameter of the hole for the connector's pin and its insulator.
    pin_diameter, pin_length
        The pin, and how far it stands out from the end plate. The septum's tip gets a slot for it.

    Examples
    --------
    >>> from tcell import files
    >>> from tcell.sketches import patterns
    >>> spec = files.CellSpec(width=0.4, height=0.24)
    >>> flat = patterns.sheets(spec, patterns.Options(construction="panels"))
    >>> [(sheet.name, sheet.count) for sheet in flat[1:3]]
    [('top wall, centre', 1), ('top wall, taper', 2)]
    """

    construction: str = "folded"
    seam: float = 0.0
    bend_radius: float | None = None
    wall_thickness: float | None = None
    door_width: float = 0.0
    door_height: float = 0.0
    hole_spacing: float = 0.0
    hole_diameter: float = 0.0
    pin_hole: float = 0.0
    pin_diameter: float = 0.0
    pin_length: float = 0.0

    def __post_init__(self) -> None:
        one_of("construction", self.construction, ("folded", "panels"))
        for field in fields(self)[1:]:
            name, value = field.name, getattr(self, field.name)
            if value is not None or field.default is not None:
                object.__setattr__(self, name, single(name, non_negative(name, value, "m")))
        for first, second in _PAIRS:
            if bool(getattr(self, first)) != bool(getattr(self, second)):
                raise ValueError(f"give both {first} and {second}, or neither")
        if self.construction == "panels" and (self.seam or self.bend_radius is not None):
            name = "seam" if self.seam else "bend_radius"
            raise ValueError(f"{name} is for folded sheets, and flat panels have no folds")


def bend_allowance(angle: float, radius: float | None, thickness: float, drawn_at: float) -> float:
    """How much longer the flat sheet is than the two straight faces that meet in a sharp fold.

    The faces that are drawn lie `drawn_at` thicknesses from the inside of the bend. An arc of the
    neutral layer replaces the two tangents from the sharp corner to where the bend begins.
    """
    if radius is None:
        return 0.0
    arc = abs(angle) * (radius + NEUTRAL_LAYER * thickness)
    return arc - 2 * (radius + drawn_at * thickness) * math.tan(abs(angle) / 2)
