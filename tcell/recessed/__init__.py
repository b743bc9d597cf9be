"""Penetration into a tube with a recessed inner conductor.

After L. Rispin and D. C. Chang, "Electromagnetic Penetration into a Finite Coaxial Cylinder with
a Recessed Inner Conductor", Scientific Report 29, University of Colorado, 1978. Equation numbers
are theirs. Throughout, `inner_radius` is the radius a of the inner conductor and `outer_radius`
is the inside radius b of the outer one.
"""

from tcell.recessed._capacitance import end_capacitance, plane_shift, report_plane_shift
from tcell.recessed._junction import Junction, TwoPort
from tcell.recessed._mode_matching import mode_matching_capacitance
from tcell.recessed._modes import circular_eigenvalues, coaxial_eigenvalues, cutoff_frequency
from tcell.recessed._norton import (
    NortonSource,
    directivity,
    load_power,
    norton_source,
    report_norton_source,
)
from tcell.recessed._tube import end_admittance, penetrating_current

__all__ = [
    "Junction",
    "NortonSource",
    "TwoPort",
    "circular_eigenvalues",
    "coaxial_eigenvalues",
    "cutoff_frequency",
    "directivity",
    "end_admittance",
    "end_capacitance",
    "load_power",
    "mode_matching_capacitance",
    "norton_source",
    "penetrating_current",
    "plane_shift",
    "report_norton_source",
    "report_plane_shift",
]
