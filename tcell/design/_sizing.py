"""Cells of a wanted impedance, and for a given device."""

from collections.abc import Iterator, Sequence
from typing import Any

from tcell import line, modes
from tcell._base.checks import non_negative, positive, require, single
from tcell._base.constants import C0
from tcell._base.words import megahertz
from tcell.cell import Cell, OpenCell, Slab

# Width over height, flattest first: a flatter cell has the more uniform field.
_PROPORTIONS = (2, 5 / 3, 4 / 3, 1)


def matched_cell(
    *,
    width: float,
    height: float,
    impedance: float = 50.0,
    septum_offset: float = 0.0,
    septum_thickness: float = 0.0,
    slabs: Sequence[Slab] = (),
) -> Cell:
    """The cell whose septum gives `impedance`; the arguments are those of `line.septum_width`.

    Examples
    --------
    >>> from tcell import design
    >>> cell = design.matched_cell(width=0.5, height=0.3, septum_thickness=1e-3)
    >>> print(f"{1000 * cell.septum_width:.1f} mm")
    370.6 mm
    """
    box: dict[str, Any] = {
        "width": width,
        "height": height,
        "septum_offset": septum_offset,
        "septum_thickness": septum_thickness,
        "slabs": tuple(slabs) if isinstance(slabs, Iterator) else slabs,  # they are read twice
    }
    return Cell(septum_width=line.septum_width(impedance=impedance, **box), **box)


def matched_open_cell(
    *,
    plate_width: float,
    upper_height: float | None,
    lower_height: float,
    thickness: float = 0.0,
    impedance: float = 50.0,
) -> OpenCell:
    """The open cell whose septum gives `impedance`, as `line.open_septum_width` finds it.

    Examples
    --------
    >>> from tcell import design
    >>> strip = design.matched_open_cell(plate_width=0.14, upper_height=None, lower_height=0.02)
    >>> print(f"{1000 * strip.septum_width:.0f} mm")
    109 mm
    """
    plates: dict[str, Any] = {
        "plate_width": plate_width,
        "upper_height": upper_height,
        "lower_height": lower_height,
        "thickness": thickness,
    }
    return OpenCell(septum_width=line.open_septum_width(impedance=impedance, **plates), **plates)


def cell_for_device(
    *,
    device_width: float,
    device_height: float,
    top_frequency: float,
    impedance: float = 50.0,
    septum_thickness: float = 0.0,
    fill: float = 1 / 3,
) -> Cell:
    """A small cell that holds a device and carries only the TEM mode up to `top_frequency` in Hz.

    The device, in metres, may take `fill` of the box's width and of the upper chamber's height; a
    third is the customary limit. Boxes of 2:1, 5:3, 4:3 and 1:1 are tried, each as small as the
    device allows, and the flattest whose first cutoff is high enough is returned. Its septum is
    centred. If there is none, a ValueError tells what can be had.

    Examples
    --------
    >>> from tcell import design
    >>> cell = design.cell_for_device(device_width=0.1, device_height=0.03, top_frequency=400e6)
    >>> print(f"{cell.width:.2f} m by {cell.height:.2f} m")
    0.36 m by 0.18 m
    """
    across = single("device_width", positive("device_width", device_width, "m"))
    upward = single("device_height", positive("device_height", device_height, "m"))
    top = single("top_frequency", positive("top_frequency", top_frequency, "Hz"))
    thickness = single("septum_thickness", non_negative("septum_thickness", septum_thickness, "m"))
    share = single("fill", positive("fill", fill))
    require("fill", share, share < 1, "less than one")

    box = 2 * (max(across, 2 * upward) / share + thickness)
    name = "the box that device_width, device_height, septum_thickness and fill call for"
    require(name, box, 1e-22 <= box <= 1e30, "from 1e-22 to 1e30 m across", "m")
    allowed = "less than a million times the chamber's height"
    require("septum_thickness", thickness, thickness < 1e6 * (box - 2 * thickness), allowed, "m")

    def solved(width: float, height: float) -> tuple[Cell, float]:
        cell = matched_cell(
            width=width, height=height, impedance=impedance, septum_thickness=thickness
        )
        return cell, modes.cutoffs(cell, count=1)[0].frequency

    heights = [max(2 * upward / share + thickness, across / share / p) for p in _PROPORTIONS]
    boxes = [(p * height, height) for p, height in zip(_PROPORTIONS, heights, strict=True)]
    # TE10, which a thick septum only lowers, rules out the wide boxes at no cost.
    for cell, cutoff in (solved(*box) for box in boxes if C0 / (2 * box[0]) >= top):
        if cutoff >= top:
            return cell
    best = max(solved(*box)[1] for box in boxes)
    raise ValueError(
        f"no cell that holds this device carries only the TEM mode up to {megahertz(top)}: "
        f"the best reaches {megahertz(best)}. Lower the top frequency, let the device fill more "
        f"of the cell, or shrink it to about {best / top:.0%} of its size"
    )
