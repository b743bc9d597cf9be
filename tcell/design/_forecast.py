"""What a builder may expect of a cell: which septum is cut, and how well the cell then works."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tcell import line, taper
from tcell._base import mismatch
from tcell._base.checks import Floats
from tcell._base.words import megahertz
from tcell.design._response import Response
from tcell.design._searches import MATCHED_SHARE, best_corner
from tcell.design._spec import SEPTUM_FIELDS, CellSpec, Septum
from tcell.design._top import Top
from tcell.design._whole_band import WholeBand

# A centre that steps from 50 Ω by more than this spoils the match by itself.
MOST_STEP_VSWR = 1.1


def has_own_septum(spec: CellSpec) -> bool:
    return any(getattr(spec, name) is not None for name in SEPTUM_FIELDS)


def why_no_corner(spec: CellSpec) -> str | None:
    """Why no matching corner is sought for this cell's cross-section; None if one is."""
    if why := spec.why_unsolved:
        return why
    ohms = line.impedance(spec.section)
    if mismatch.step_vswr(ohms) > MOST_STEP_VSWR:
        return f"no edge can match a centre of {ohms:.3g} Ω to ports of 50 Ω"
    return None


def with_matching_corner(spec: CellSpec) -> CellSpec:
    """`spec` has no septum of its own, and no `why_no_corner`."""
    return replace(spec, **best_corner(spec._empty, spec.port_capacitance))


def septum_words(spec: CellSpec, is_own: bool) -> str:
    """The septum that is cut, and why it has no matching corner if it has none."""
    width = f"{1000 * spec.section.septum_width:.1f} mm wide"
    if is_own:
        return f"Your own septum, {width}, is taken as given."
    if spec.corner_place is not None:
        return f"The septum is {width}, with the corner in each edge that matches it best."
    if spec.kind == "closed" and (why := why_no_corner(spec)):
        return f"The septum is {width}. Its edges are straight, because {why}."
    return f"The septum is {width}, with straight edges."


def vswr_curve(spec: CellSpec, top: float, points: int) -> tuple[Floats, Floats]:
    """Frequencies from just above DC to `top`, and the VSWR between 50 Ω ports at them."""
    frequency = np.linspace(0, top, points + 1)[1:]
    reflection = taper.sweep(spec._empty, frequency, port_capacitance=spec.port_capacitance)[0]
    return frequency, mismatch.drawable_vswr(reflection)


@dataclass(frozen=True)
class Forecast:
    """A cell's band and, if its tapers are solved, its match as drawn and as built."""

    band: WholeBand
    match: Septum | None = None
    built: taper.AsBuilt | None = None

    @property
    def words(self) -> str:
        """The band, what ends it, and the match."""
        top = Top(self.band.top, self.band.cause)
        if not self.band.solved:
            return f"The cell is estimated to be usable from DC to {top}."
        return f"The cell is usable from DC to {top}. {self.match_words}"

    @property
    def match_words(self) -> str:
        if not self.match:
            return ""
        drawn = (
            f"Up to {megahertz(self.match.below)} its VSWR is at most {self.match.vswr:.3f} as "
            "drawn"
        )
        if self.built is None:
            return f"{drawn}."
        if math.isinf(self.built.vswr):
            return f"{drawn}, but the tolerances can close a gap: they must be tighter."
        if self.built.vswr <= self.built.nominal:
            return f"{drawn}."
        return f"{drawn}, and {self.built.vswr:.2f} as built; {self.built.worst} matters most."


def forecast(spec: CellSpec, tolerance: float, thickness_tolerance: float) -> Forecast:
    """The tolerances are in metres: on every width and height, and on the sheet's thickness."""
    band = spec.outlook(1)
    if not band.solved:
        return Forecast(band)
    match = spec.match()
    built = taper.as_built(
        spec._empty, match.below, tolerance, thickness_tolerance, spec.port_capacitance
    )
    return Forecast(band, match, built)


def solved_forecast(spec: CellSpec, response: Response) -> Forecast:
    """Of an open cell. Its match is judged where its field holds, and not as built."""
    below = MATCHED_SHARE * response.field_top.frequency
    held = response.frequency <= below
    curve = response.frequency[held], response.vswr[held]
    return Forecast(response.whole_band, Septum(spec, float(curve[1].max()), below, curve))


def wall_loss(spec: CellSpec, frequency: float) -> tuple[float, float]:
    """In dB: the insertion loss, and the part of it that heats the metal."""
    s11, s21 = taper.sweep(spec._empty, [frequency], **spec._solver_options)[:2]
    reflected, passed = abs(s11[0]) ** 2, abs(s21[0]) ** 2
    return -10 * math.log10(passed), -10 * math.log10(passed / (1 - reflected))
