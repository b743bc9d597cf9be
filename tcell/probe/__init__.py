"""Input impedance of a thin probe in a TEM cell, after NBS Technical Note 1054 (1982).

The probe hangs from the middle of the top wall and carries a sinusoidal current. The cell is
endless, or matched at both ports. Time goes as exp(+jωt), so a capacitive reactance is negative.

`input_impedance`, `impedance_terms` and `coupling` give our best values. `report_terms`,
`gap_factor` and `mode_weight` are the report's equations, and `program_terms` is what its program
printed. The rest are the report's three checks.

Errors in the report: (8) adds a sum that (a-1) subtracts, which `mend_sign=True` corrects. The
program halves R and X, and departs from (21) in two ways that `program_terms` lists.

Perhaps the scan's damage: we restore a square root in (21) and a square in (d-1).

What we confirm or add: all three checks hold. We add R from the exact TEM field, X with the side
walls, the coupling to the ports, and TE10 between chambers of equal widths.
"""

from tcell.probe._best import coupling, impedance_terms, input_impedance
from tcell.probe._limits import collin_impedance, dipole_resistance, te10_resistances
from tcell.probe._problem import Terms, chambers_of, checked_length, checked_radius
from tcell.probe._program import program_terms
from tcell.probe._report import gap_factor, mode_weight, report_terms

__all__ = [
    "Terms",
    "collin_impedance",
    "coupling",
    "dipole_resistance",
    "gap_factor",
    "impedance_terms",
    "input_impedance",
    "mode_weight",
    "program_terms",
    "report_terms",
    "te10_resistances",
]
