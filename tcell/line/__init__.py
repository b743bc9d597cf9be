"""The TEM mode of a cell, and small dipoles that radiate into it (NBSIR 75-829)."""

from tcell.line._agm import agm_estimates
from tcell.line._approximate import approximate_capacitance, approximate_impedance
from tcell.line._dipoles import (
    correction_factor,
    dipole_resistance,
    loop_resistance,
    port_powers,
    q0,
    recover_dipoles,
)
from tcell.line._planes import conformal_planes
from tcell.line._tem import capacitance, field, impedance, potential, septum_width

__all__ = [
    "agm_estimates",
    "approximate_capacitance",
    "approximate_impedance",
    "capacitance",
    "conformal_planes",
    "correction_factor",
    "dipole_resistance",
    "field",
    "impedance",
    "loop_resistance",
    "port_powers",
    "potential",
    "q0",
    "recover_dipoles",
    "septum_width",
]
