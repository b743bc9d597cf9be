"""The sweep and the resonances that the cell's dimensions predict."""

import warnings
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tcell import TaperedCell, emission, files, taper
from tcell._base.words import megahertz
from tcell._lessons.measure_with_a_cell.job import Job, warn_of
from tcell._lessons.measure_with_a_cell.parameters import hertz

_EVEN_POINTS = 600
_POINTS_ON_A_RESONANCE = 41
_MOST_CUTOFFS = 2.5  # the solver slows with frequency, so it goes this far unless it is told


@dataclass(frozen=True)
class Prediction:
    """`sweep` is None if the cell cannot be solved. `remark` says what is lacking, if anything."""

    resonances: list[taper.Resonance]
    sweep: files.Sweep | None
    remark: str

    @property
    def end(self) -> float:
        """In Hz, how far the cell is solved."""
        return self.sweep.frequency[-1] if self.sweep else 0.0


def predict(job: Job, measured: files.Sweep) -> Prediction:
    """For the range and the reference impedance of the `measured` sweep."""
    if not job.files.has_sweep:
        job.warn_if_example_is_foreign()
    spec = job.cell.spec
    if spec is None or spec.why_unsolved:
        why = spec.why_unsolved if spec else "the cell's dimensions are unknown"
        return Prediction([], None, f"There is no prediction: {why}.")
    end = solved_to(job, spec.whole, measured)
    resonances, sweep, cautions = _solve(spec.whole, end, measured.reference_impedance)
    warn_of(cautions)
    remark = f"The prediction ends at {megahertz(end)}." if end < measured.frequency[-1] else ""
    return Prediction(resonances, sweep, remark)


def solved_to(job: Job, whole: TaperedCell, measured: files.Sweep) -> float:
    """In Hz. By default it is a little beyond the sweep, so that a dip at its end can be named."""
    wanted = hertz(job.values, "solve_to_mhz")
    if wanted is None:
        cutoff = emission.top_frequency(whole.section) or np.inf
        wanted = min(1.03 * measured.frequency[-1], _MOST_CUTOFFS * cutoff)
    return min(wanted, 0.999 * taper.highest_frequency(whole))


@lru_cache(maxsize=8)
def _solve(
    whole: TaperedCell, end: float, ohms: float
) -> tuple[list[taper.Resonance], files.Sweep, list[str]]:
    """The resonances, a sweep that is fine enough to show each of them, and the cautions.

    The cautions are returned, since a warning would not come again from the cache.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        resonances = taper.resonances(whole, end)
        widths = np.linspace(-3, 3, _POINTS_ON_A_RESONANCE)
        near = [each.frequency * (1 + widths / each.quality) for each in resonances if each.loaded]
        even = np.linspace(end / _EVEN_POINTS, end, _EVEN_POINTS)
        frequency = np.unique(np.concatenate([even, *near]))
        frequency = frequency[(frequency > 0) & (frequency <= end)]
        s11, s21 = taper.sweep(whole, frequency, ohms)
    sweep = files.Sweep(frequency, s11, s21, ohms, simulated=False)
    return resonances, sweep, [str(each.message) for each in caught]
