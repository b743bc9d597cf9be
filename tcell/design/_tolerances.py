"""How a cell's impedance answers to errors in building it."""

from dataclasses import replace
from typing import Any

import numpy as np

from tcell import line
from tcell._base.checks import non_negative, require, single
from tcell.cell import ROUNDING, Cell, OpenCell, Slab, require_section

_CLOSED_SIZES = ("width", "height", "septum_width", "septum_offset", "septum_thickness")
_OPEN_SIZES = ("plate_width", "septum_width", "upper_height", "lower_height", "thickness")
# Impedance rises with these, and falls with every other size.
_ROOMY = ("width", "height", "upper_height", "lower_height")


def build_tolerances(
    cell: Cell | OpenCell, *, tolerance: float, thickness_tolerance: float = 0.0
) -> dict[str, tuple[float, float]]:
    """The impedance in ohms with each dimension too small and too large by its tolerance.

    The keys are the cell's lengths, and "worst_case": the lowest and highest impedance with
    every dimension free to err at once. Each is solved afresh, not taken from a slope, for a
    centred septum's offset acts only in second order. Slabs move with the metal that they touch,
    and keep their size unless they span the box, a chamber or the septum.

    Parameters
    ----------
    tolerance
        In metres, for every width and height, and the septum's offset.
    thickness_tolerance
        In metres, for the thickness of the sheet, which is not taken below zero.

    Examples
    --------
    >>> from tcell import Cell, design
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> low, high = design.build_tolerances(cell, tolerance=1e-3)["worst_case"]
    >>> print(f"{low:.1f} to {high:.1f} ohm")
    51.7 to 52.3 ohm
    """
    require_section(cell)
    error = single("tolerance", non_negative("tolerance", tolerance, "m"))
    sheet = single(
        "thickness_tolerance", non_negative("thickness_tolerance", thickness_tolerance, "m")
    )
    names = _CLOSED_SIZES if isinstance(cell, Cell) else _OPEN_SIZES
    sizes = {name: size for name in names if (size := getattr(cell, name)) is not None}
    if isinstance(cell, Cell):
        chamber = cell.b - abs(cell.septum_offset) - cell.septum_thickness / 2
        allowed = f"under {2 * chamber:.4g} m"
        require("thickness_tolerance", sheet, sheet < 2 * chamber, allowed, "m")
        most = min(cell.g, cell.septum_width, (chamber - sheet / 2) / 1.5)
    else:
        most = min(size for name, size in sizes.items() if name != "thickness")
    require("tolerance", error, error < most, f"under {most:.4g} m, the cell's least room", "m")
    limits = {
        name: (max(size - sheet, 0), size + sheet)
        if name.endswith("thickness")
        else (size - error, size + error)
        for name, size in sizes.items()
    }

    def ohms(**changes: float) -> float:
        return line.impedance(_rebuilt(cell, changes))

    def extreme(roomy: bool) -> float:
        worst = {name: ends[roomy == (name in _ROOMY)] for name, ends in limits.items()}
        if isinstance(cell, OpenCell):
            return ohms(**worst)
        # Impedance is greatest with the septum centred, unless slabs tip the balance.
        low, high = limits["septum_offset"]
        if cell.slabs:
            offsets = [low, cell.septum_offset, high]
        else:
            offsets = [min(max(low, 0), high) if roomy else max(low, high, key=abs)]
        return (max if roomy else min)(ohms(**worst | {"septum_offset": y}) for y in offsets)

    found = {
        name: (ohms(**{name: low}), ohms(**{name: high})) for name, (low, high) in limits.items()
    }
    return found | {"worst_case": (extreme(roomy=False), extreme(roomy=True))}


def _rebuilt(cell: Cell | OpenCell, changes: dict[str, Any]) -> Cell | OpenCell:
    if isinstance(cell, OpenCell):
        return replace(cell, **changes)
    built = replace(cell, **changes, slabs=())
    return replace(built, slabs=_carried_slabs(cell, built)) if cell.slabs else built


def _carried_slabs(drawn: Cell, built: Cell) -> list[Slab]:
    """The slabs of one cell in another of nearly its size. The air takes up the difference."""
    old, new = (
        [-c.b, *(c.septum_offset + s * c.septum_thickness / 2 for s in (-1, 1)), c.b]
        for c in (drawn, built)
    )
    slack = 2 * ROUNDING * drawn.height
    faces = np.array([(slab.bottom, slab.top) for slab in drawn.slabs])
    moved = np.full(faces.shape, np.nan)
    # A face on a thin septum goes with the side that its slab is on.
    within = faces + np.array([slack, -slack])
    for zone in range(3):
        low, high = old[zone : zone + 2]
        levels = np.unique([low, high, *faces.clip(low, high).flat])
        heights = np.diff(levels)
        middles = levels[:-1, None] + heights[:, None] / 2
        air = heights * ~((faces[:, 0] < middles) & (middles < faces[:, 1])).any(axis=1)
        growth = new[zone + 1] - new[zone] - (high - low)
        gives = air if air.sum() > max(-growth, slack) else heights
        places = new[zone] + np.r_[0, np.cumsum(heights + growth * gives / (gives.sum() or 1))]
        here = (low <= within) & (within <= high)
        moved[here] = np.interp(faces[here], levels, places)

    def width(slab: Slab) -> float:
        for name in ("width", "septum_width"):
            if abs(slab.width - getattr(drawn, name)) <= ROUNDING * drawn.width:
                return float(getattr(built, name))
        return min(slab.width, built.width)

    return [
        replace(slab, width=width(slab), bottom=bottom, top=top)
        for slab, (bottom, top) in zip(drawn.slabs, moved.tolist(), strict=True)
        if top > bottom
    ]
