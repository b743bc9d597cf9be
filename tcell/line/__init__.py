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
from tcell.line._tem import (
    capacitance,
    dispersion_frequency,
    effective_permittivity,
    field,
    impedance,
    impedance_near_metal,
    potential,
)
from tcell.line._widths import open_septum_width, septum_width

__all__ = [
    "agm_estimates",
    "approximate_capacitance",
    "approximate_impedance",
    "capacitance",
    "conformal_planes",
    "correction_factor",
    "dipole_resistance",
    "dispersion_frequency",
    "effective_permittivity",
    "field",
    "impedance",
    "impedance_near_metal",
    "loop_resistance",
    "open_septum_width",
    "port_powers",
    "potential",
    "q0",
    "recover_dipoles",
    "septum_width",
]
