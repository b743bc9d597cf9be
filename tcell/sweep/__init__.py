"""What a network analyser's sweep says about a cell: its match, its loss and its resonances.

`reflection` is S11 and `transmission` is S21, as complex numbers or as linear magnitudes.
"""

from tcell.sweep._dips import Dip, find_resonances
from tcell.sweep._joints import bench_fault
from tcell.sweep._match import insertion_loss, resampled, return_loss, vswr
from tcell.sweep._names import Naming, name_dips
from tcell.sweep._profile import Plateau, find_plateau, impedance_profile

__all__ = [
    "Dip",
    "Naming",
    "Plateau",
    "find_plateau",
    "find_resonances",
    "impedance_profile",
    "insertion_loss",
    "name_dips",
    "resampled",
    "return_loss",
    "vswr",
]
