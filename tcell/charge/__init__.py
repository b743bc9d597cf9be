"""A charge probe on wires of unequal radii.

After S. Singarayar and B. M. Duff, *A Study of Charge Probe Response on a Junction of Unequal
Radii Thin Wires*, AFOSR-TR-78-0772 (1976). Equation numbers are that thesis's.
"""

from tcell.charge._coax import SteppedCoax, short_position
from tcell.charge._experiment import Calibration, analyse_scan, simulate_factors, simulate_scan
from tcell.charge._fit import StandingWave, fit_standing_wave, prony
from tcell.charge._moments import calibration_factor, probe_current

__all__ = [
    "Calibration",
    "StandingWave",
    "SteppedCoax",
    "analyse_scan",
    "calibration_factor",
    "fit_standing_wave",
    "probe_current",
    "prony",
    "short_position",
    "simulate_factors",
    "simulate_scan",
]
