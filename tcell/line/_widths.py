"""The width of septum that gives a wanted impedance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from scipy import optimize

from tcell._base.checks import positive, require, single
from tcell._solvers.layered.layers import LEAST_FEATURE
from tcell.cell import Cell, OpenCell, Slab
from tcell.line import _tem

# Ranges of ln(w/g) to search in turn: the usual cells first, since extreme ones are slow to solve.
_BRACKETS = ((0.3, 2.0), (-2.0, 4.0), (-14.0, 12.0))
# The layered solver is good to 1e-5 or so; a closer search would only chase its error.
_EXACT, _LAYERED = 1e-10, 1e-6


def septum_width(
    *,
    width: float,
    height: float,
    impedance: float = 50.0,
    septum_offset: float = 0.0,
    septum_thickness: float = 0.0,
    slabs: Sequence[Slab] = (),
) -> float:
    """The full width in metres of the septum that gives `impedance`, in ohms.

    The other arguments are those of `Cell`; the slabs stay as they are given. Impedance falls
    steadily as the septum widens, so there is one answer at most. If there is none, a ValueError
    tells what the box can reach.
    """
    across = single("width", positive("width", width, "m"))
    require("width", across, across >= 1e-23, "at least 1e-23 m, to try narrow septa in it", "m")
    box = Cell(
        width=width,
        height=height,
        septum_width=across / 2,
        septum_offset=septum_offset,
        septum_thickness=septum_thickness,
        slabs=slabs,
    )
    if box.slabs:
        ratio = box.width / box.height
        allowed = "between 1e-4 and 10,000 in a cell with slabs"
        require("width over height", ratio, 1e-4 <= ratio <= 1e4, allowed)
    most = math.log(box.a / max(box.a, box.b) / LEAST_FEATURE) - 1 if box.slabs else math.inf
    return _search(
        box,
        impedance,
        lambda log_ratio: box.width / (1 + math.exp(-log_ratio)),
        [(max(narrow, -most), min(wide, most)) for narrow, wide in _BRACKETS],
        _LAYERED if box.slabs else _EXACT,
    )


def open_septum_width(
    *,
    plate_width: float,
    upper_height: float | None,
    lower_height: float,
    thickness: float = 0.0,
    impedance: float = 50.0,
) -> float:
    """As `septum_width`, for an `OpenCell`. The answer may be up to 20 times the plates' width."""
    plates = OpenCell(
        plate_width=plate_width,
        septum_width=plate_width,
        upper_height=upper_height,
        lower_height=lower_height,
        thickness=thickness,
    )
    for name in ("plate_width", "upper_height", "lower_height"):
        if (size := getattr(plates, name)) is not None:
            finest = LEAST_FEATURE * plates.size * (2 if name == "plate_width" else 1)
            require(
                name, size, size >= finest, f"at least {finest:.2g} m, for the cell's size", "m"
            )
    least = math.log(4 * LEAST_FEATURE * plates.size / plates.plate_width)
    return _search(
        plates,
        impedance,
        lambda log_ratio: plates.plate_width * math.exp(log_ratio),
        [(max(least, -1.0), -0.05), (least, 3.0)],
        _LAYERED,
    )


def _search(
    cell: Cell | OpenCell,
    impedance: float,
    septum: Callable[[float], float],
    brackets: list[tuple[float, float]],
    tolerance: float,
) -> float:
    wanted = single("impedance", positive("impedance", impedance, "Ω"))

    def ohms(u: float) -> float:
        return _tem.impedance(replace(cell, septum_width=septum(u)))

    for narrow, wide in brackets:
        highest, lowest = ohms(narrow), ohms(wide)
        if lowest <= wanted <= highest:
            return septum(
                optimize.brentq(lambda u: wanted / ohms(u) - 1, narrow, wide, xtol=tolerance)
            )
    if isinstance(cell, Cell):
        where, widest = "in this box", "that all but touches the side walls"
    else:
        where, widest = "with these plates", f"{septum(wide):.3g} m wide"
    raise ValueError(
        f"no septum width gives an impedance of {wanted:g} Ω {where}: it has {highest:.4g} Ω "
        f"with the narrowest septum and {lowest:.4g} Ω with one {widest}"
    )
