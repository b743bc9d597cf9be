"""Higher-order modes of a TEM cell and their resonances (NBSIR 76-841, completed)."""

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
