"""The TEM mode of a cell, and small dipoles that radiate into it (NBSIR 75-829).

Lengths are full dimensions in metres, frequencies are in hertz and angles in radians. Numbers in
brackets are the report's equations.

Where the report is
-------------------
- `_conformal.py` has the exact capacitance of section 2 and the field of Appendix B, with the
  elliptic functions of `_jacobi.py`.
- `_approximate.py` has the closed forms of section 3.
- `_dipoles.py` has the radiation resistances, correction factors and powers of sections 4 and 5.
- `_planes.py` follows a point through the maps of Appendices A and B.
- `_agm.py` has the arithmetic-geometric mean of Appendix C.

When a general solver takes over
--------------------------------
The report treats a closed cell in air with a thin, centred septum. `_tem.py` chooses the method for
each cell, and `_widths.py` searches it for the septum of a given impedance.

- With an offset or a thick septum, or a box more than 100 times as wide as high or the reverse, a
  Schwarz–Christoffel map takes over. It has no mesh, and is in `tcell._solvers.polygon`.
- With slabs, or in an open cell, finite elements take over. They are in `tcell._solvers.layered`,
  and docs/layered-method.md derives them.

Limits
------
- In a closed cell in air, a clearance under about 1e-8 of the cell's size is refused. In an open or
  a loaded one, every clearance and half width must be at least 1e-5 of its size.
- The approximations and the planes need a thin, centred septum. The planes also need a/b between
  0.01 and 100.
- The dipoles' functions refuse slabs, and `q0` and `correction_factor` an open cell too.
"""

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
