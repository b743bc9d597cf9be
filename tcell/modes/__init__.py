"""Higher-order modes of a TEM cell and their resonances (NBSIR 76-841, completed).

Lengths are full dimensions in metres, and frequencies are in hertz. Numbers in brackets are the
report's equations. `tcell.sketches.modes` draws its Figures 1, 2 and 3.

Where the report is
-------------------
- `_report.py` has its small-gap results, (69) to (72) and (79) to (85).
- `_gap.py` has its integral equation for the field in the gap, (24), with as many terms as
  convergence takes and with its TM counterpart. `_roots.py` finds every root, and `_field.py` sums
  a mode's field from (21).
- `_resonance.py` has its rule for the resonances, (86), and a simulated sweep.
- `_open_points.py` has two cases that it proposes for further work.
- `_spectrum.py` lists and names a cell's modes, and `_mode.py` holds one.

When a general solver takes over
--------------------------------
The gap equation serves a thin septum in air, centred or offset. With a thick septum or slabs,
`_spectrum.py` turns to the finite elements of `tcell._solvers.layered`, which
docs/layered-method.md derives. The rule for the resonances only estimates what the tapers do;
`tcell.taper` solves them.

Limits
------
- With a thin septum in air, cutoffs are good to 1e-6 for w/a from 0.05 to 0.999. Much narrower
  septa or lower chambers are solved until the matrix grows too large, and then refused.
- With a thick septum or slabs, cutoffs are good to 1e-4, and 2,000 of them take about 10 s. An open
  cell has none, and is refused.
- A request may cover about 2,000 modes or 20,000 resonances at most.
- The `report_` functions warn above g/a = 0.3. They, `two_dielectric_cutoffs` and
  `small_septum_cutoff` refuse an open cell or slabs, and warn of a septum that is thicker than 5%
  of the gap or of a chamber's height.
- `resonances` and `simulated_sweep` refuse slabs. A true resonance can lie outside the rule's
  `low` to `high`.
- A mode is named after the empty box's mode that it becomes as the septum is centred and shrunk.
  Neighbours of one symmetry mix, so a high mode's pattern need not look like its name.
"""

from tcell.modes._mode import Mode, exists, mode_label
from tcell.modes._open_points import small_septum_cutoff, two_dielectric_cutoffs
from tcell.modes._report import (
    report_closed_form,
    report_cutoff,
    report_even_cutoff,
    report_field,
)
from tcell.modes._resonance import Resonance, resonances, resonant_frequency, simulated_sweep
from tcell.modes._spectrum import cutoffs, find

__all__ = [
    "Mode",
    "Resonance",
    "cutoffs",
    "find",
    "report_closed_form",
    "report_cutoff",
    "report_even_cutoff",
    "report_field",
    "resonances",
    "resonant_frequency",
    "simulated_sweep",
    "small_septum_cutoff",
    "two_dielectric_cutoffs",
]
