"""What an open cell does to its surroundings, and they to it."""

from dataclasses import dataclass
from functools import cache, lru_cache
from math import exp, log

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from tcell import line
from tcell._base.checks import finite, require, single
from tcell.cell import FARTHEST, OpenCell, require_open
from tcell.design._region import working_chamber, working_field

_TOUCHING = 1e-3  # of the cell's size


@dataclass(frozen=True)
class Leakage:
    """How far an open cell's field reaches. `str` gives it in one sentence.

    Attributes
    ----------
    decibels
        The level of |E| against the field at the working point.
    beside, above, below
        Metres from the outermost metal to a plane beyond which the field is under that level.
    chamber
        The one that holds the working point.
    """

    decibels: float
    beside: float
    above: float
    below: float
    chamber: str

    def __str__(self) -> str:
        return (
            f"The field is at least {abs(self.decibels):g} dB under that in the {self.chamber} "
            f"chamber from {_mm(self.beside)} beside the cell, {_mm(self.above)} above it and "
            f"{_mm(self.below)} below it."
        )


def leakage(cell: OpenCell, decibels: float = -20.0, *, chamber: str | None = None) -> Leakage:
    """Where the field outside has fallen to `decibels`, from −60 to 0, to 1% of each distance.

    This is the TEM mode's own field, around a long cell. What the ends radiate is not in it.
    A distance under a thousandth of the cell's size is given as zero.

    Examples
    --------
    >>> from tcell import OpenCell, design
    >>> cell = OpenCell(plate_width=0.35, septum_width=0.3, upper_height=0.1, lower_height=0.1)
    >>> print(f"20 dB down at {design.leakage(cell).beside:.2f} m beside the plates")
    20 dB down at 0.10 m beside the plates
    """
    require_open(cell, "design.leakage")
    level = single("decibels", finite("decibels", decibels, "dB"))
    require("decibels", level, -60 <= level <= 0, "between -60 and 0", "dB")
    space = working_chamber(cell, chamber)
    wanted = abs(working_field(cell, space)) * 10 ** (level / 20)
    side, bottom, top = cell.outline
    steps = cell.size * np.geomspace(_TOUCHING, FARTHEST - 1, 100)
    around = np.r_[0, steps, -steps]
    x = abs(np.add.outer([0, cell.septum_width / 2, cell.plate_width / 2], around)).ravel()
    y = np.add.outer([bottom, 0, top], around).ravel()

    def distance(x: ArrayLike, y: ArrayLike) -> float:
        """|E| has no maximum in free space, so its greatest on a plane falls with distance."""
        strongest = np.hypot(*line.field(cell, x, y)).max(axis=1)
        require("decibels", level, strongest[-1] < wanted, "higher for so slender a cell", "dB")
        found = np.interp(-log(wanted), -np.log(strongest), np.log(steps), left=-np.inf)
        return exp(found)

    away = steps[:, None]
    reaches = distance(side + away, y), distance(x, top + away), distance(x, bottom - away)
    return Leakage(level, *reaches, space.name)


@dataclass(frozen=True)
class Clearances:
    """How near metal may come to an open cell. `str` gives it in one sentence.

    Attributes
    ----------
    change
        The fraction by which the impedance falls.
    wall, bench, ceiling
        Metres from the outermost metal to one large sheet beside, below or above the cell.
        Zero means that the sheet may come within a thousandth of the cell's size.
    """

    change: float
    wall: float
    bench: float
    ceiling: float

    def __str__(self) -> str:
        wall, bench, ceiling = (
            f"may come to {_mm(distance)}" if distance else "may all but touch"
            for distance in (self.wall, self.bench, self.ceiling)
        )
        return (
            f"For the impedance to move by under {100 * self.change:g}%, a metal wall {wall}, "
            f"a metal bench {bench}, or metal above the cell {ceiling}."
        )


def clearances(cell: OpenCell, change: float = 0.01) -> Clearances:
    """The distances at which a metal sheet lowers the impedance by `change`, from 0.001 to 0.2.

    Each sheet is taken alone, as in `line.impedance_near_metal`. Wood or brick does less.

    Examples
    --------
    >>> from tcell import OpenCell, design
    >>> cell = OpenCell(plate_width=0.35, septum_width=0.3, upper_height=0.1, lower_height=0.1)
    >>> print(f"Keep a wall {design.clearances(cell).wall:.2f} m away")
    Keep a wall 0.05 m away
    """
    require_open(cell, "design.clearances")
    fraction = single("change", finite("change", change))
    require("change", fraction, 0.001 <= fraction <= 0.2, "a fraction from 0.001 to 0.2")
    wall, bench = (_clearance(cell, side, fraction) for side in ("wall", "bench"))
    symmetric = cell.upper_height == cell.lower_height
    return Clearances(
        fraction, wall, bench, bench if symmetric else _clearance(cell, "ceiling", fraction)
    )


@lru_cache(maxsize=64)
def _clearance(cell: OpenCell, side: str, change: float) -> float:
    alone = line.impedance(cell)

    @cache
    def excess(log_distance: float) -> float:
        near = line.impedance_near_metal(cell, **{side: cell.size * exp(log_distance)})
        return log(max(1 - near / alone, change / 100) / change)

    # Step out or in from a usual answer until the root is passed.
    here = log(0.1)
    step = 1.2 if excess(here) > 0 else -1.2
    while excess(there := max(here + step, log(_TOUCHING))) * step > 0:
        if there == log(_TOUCHING):
            return 0.0
        here, step = there, 2 * step
    return cell.size * exp(optimize.brentq(excess, here, there, xtol=5e-3))


def _mm(metres: float) -> str:
    return f"{float(f'{1000 * metres:.3g}'):g} mm"
