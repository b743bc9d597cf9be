"""The whole cell in three dimensions: its resonances, its match and its field.

The walls and the septum are perfect conductors, and the cell is empty. docs/whole-cell.md has the
method, its accuracy and its limits.
"""

from tcell._solvers.tapered.refine import OutOfReach, highest_frequency
from tcell.taper._design import Band, Match, UsableBand, best_septum, usable_band
from tcell.taper._ports import field, sweep
from tcell.taper._resonances import Resonance, resonances

__all__ = [
    "Band",
    "Match",
    "Resonance",
    "UsableBand",
    "best_septum",
    "field",
    "highest_frequency",
    "resonances",
    "sweep",
    "usable_band",
]
