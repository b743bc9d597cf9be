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
_MAP_TOLERANCE, _LAYERED_TOLERANCE = 1e-10, 1e-6


def septum_width(
    *,
    width: float,
    height: float,
    impedance: float = 50.0,
    septum_offset: float = 0.0,
    septum_thickness: float = 0.0,
    slabs: Sequence[Slab] = (),
) -> float:
    """The width of the septum that gives a closed cell the wanted impedance.

    Parameters
    ----------
    width, height, septum_offset, septum_thickness, slabs
        As in `tcell.Cell`. The slabs stay as they are given.
    impedance
        In ohms.

    Returns
    -------
    float
        The full width in metres. Impedance falls steadily as the septum widens, so there is one
        answer at most.

    Raises
    ------
    ValueError
        If there is none. The message tells the range that the box can reach.

    Examples
    --------
    >>> from tcell import line
    >>> print(f"{line.septum_width(width=0.5, height=0.3):.4f} m")
    0.3736 m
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
    most = math.inf  # of |ln(w/g)|
    if box.slabs:
        ratio = box.width / box.height
        allowed = "between 1e-4 and 10,000 in a cell with slabs"
        require("width over height", ratio, 1e-4 <= ratio <= 1e4, allowed)
        most = math.log(box.a / max(box.a, box.b) / LEAST_FEATURE) - 1
    return _search(
        box,
        impedance,
        lambda log_ratio: box.width / (1 + math.exp(-log_ratio)),
        [(max(narrow, -most), min(wide, most)) for narrow, wide in _BRACKETS],
        _LAYERED_TOLERANCE if box.slabs else _MAP_TOLERANCE,
    )


def open_septum_width(
    *,
    plate_width: float,
    upper_height: float | None,
    lower_height: float,
    thickness: float = 0.0,
    impedance: float = 50.0,
) -> float:
    """As `septum_width`, for an open cell.

    Parameters
    ----------
    plate_width, upper_height, lower_height, thickness
        As in `tcell.OpenCell`.
    impedance
        In ohms.

    Returns
    -------
    float
        The full width in metres. It may be up to 20 times the plates' width.

    Examples
    --------
    >>> from tcell import line
    >>> width = line.open_septum_width(plate_width=0.35, upper_height=0.1, lower_height=0.1)
    >>> print(f"{width:.3f} m")
    0.299 m
    """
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
        _LAYERED_TOLERANCE,
    )


def _search(
    cell: Cell | OpenCell,
    impedance: float,
    septum: Callable[[float], float],
    brackets: list[tuple[float, float]],
    tolerance: float,
) -> float:
    """`septum(u)` is a width. The first of the `brackets` of u to hold the answer is searched."""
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
