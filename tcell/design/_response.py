"""What the solution of a whole open cell, or of a cell with a device, says to a builder or tester.

`solve_whole` takes seconds. Everything that a `Response` derives from it is quick.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from tcell import taper
from tcell._base import mismatch
from tcell._base.checks import Complexes, Floats
from tcell._base.words import listed, megahertz
from tcell._base.worker import stage
from tcell.cell import TaperedCell
from tcell.design._top import Top, measuring_top, solved_top
from tcell.design._whole_band import WholeBand

_POINTS, _PLACES = 400, 31
_OHMS = 50.0
_DEEPEST_NULL = 1e-3


def solve_whole(whole: TaperedCell, below: float | None) -> taper.Solved:
    """Up to `below` Hz, or for None as far as its band needs."""
    with stage("the cell with its device" if whole.device else "the whole cell"):
        return taper.solve(whole, below)


@dataclass(frozen=True, eq=False)
class SolvedFactor:
    """The field factor in √Ω/m, which `tcell.emission` takes in place of a measured calibration."""

    frequency: Floats
    field_factor: Floats


@dataclass(frozen=True, eq=False)
class Response:
    """A solved cell between 50 Ω ports. Each array has one row for each of `frequency`."""

    solved: taper.Solved
    chamber: str
    port_capacitance: float

    @cached_property
    def band(self) -> taper.FieldBand:
        return self.solved.band(port_capacitance=self.port_capacitance, chamber=self.chamber)

    @property
    def top(self) -> Top:
        return solved_top(self.band)

    @cached_property
    def field_top(self) -> Top:
        return measuring_top(self.solved, self.chamber, self.port_capacitance)

    @cached_property
    def frequency(self) -> Floats:
        """It begins so low that the first row is the static one."""
        return self.solved.top * np.linspace(0, 1, _POINTS + 1).clip(min=1e-6)

    def sweep(self, ohms: float = _OHMS) -> tuple[Complexes, Complexes]:
        return self.solved.sweep(self.frequency, ohms, port_capacitance=self.port_capacitance)

    @cached_property
    def shares(self) -> tuple[Floats, Floats, Floats]:
        """Of the power sent in: what is reflected, what gets through, and what is radiated."""
        reflected, passed = np.abs(self.sweep()) ** 2
        return reflected, passed, np.maximum(1 - reflected - passed, 0)

    @property
    def vswr(self) -> Floats:
        return mismatch.drawable_vswr(np.sqrt(self.shares[0]))

    @cached_property
    def decibels(self) -> Floats:
        """|Ey| at the working point, against the static field there."""
        strength = self._strength(self.band.point[1])
        return _decibels(strength / strength[0])

    def _strength(self, y: float) -> Floats:
        ey = self.solved.field(self.frequency, 0, y, 0, port_capacitance=self.port_capacitance)[1]
        return np.abs(ey)

    @property
    def limits(self) -> dict[str, float]:
        """In Hz by their names, those that are reached within the solution."""
        band = self.band
        limits = {
            "Field off by 1 dB": band.field_1db,
            "Field off by 3 dB": band.field_3db,
            f"VSWR of {band.vswr:g}": band.match_limit,
            "A tenth radiated": band.radiation_limit,
        }
        limits |= {f"Resonance, {each.name}": each.frequency for each in band.resonances}
        return {name: limit for name, limit in limits.items() if limit is not None}

    @property
    def whole_band(self) -> WholeBand:
        band, top = self.band, self.top
        events = {
            "the field has moved by 1 dB": band.field_1db,
            "the field has moved by 3 dB": band.field_3db,
            f"the VSWR passes {band.vswr:g}": band.match_limit,
            "the first sharp resonance is": band.first_resonance and band.first_resonance.frequency,
        }
        others = sorted((at, what) for what, at in events.items() if at and at != top.frequency)
        words = f"Solved as a whole, the cell is usable from DC to {top}."
        if others:
            rest = listed(f"{what} at {megahertz(at, 3)}" for at, what in others)
            words += f" {rest[0].upper()}{rest[1:]}."
        return WholeBand(top.frequency, top.cause, (), True, words)


response_of = lru_cache(maxsize=8)(Response)


@lru_cache(maxsize=8)
def solved_factor(response: Response, y: float) -> SolvedFactor:
    """Midway along the cell at the height y, for one watt sent towards a port."""
    return SolvedFactor(response.frequency, np.sqrt(_OHMS) * response._strength(y))


@dataclass(frozen=True)
class FieldMap:
    """|Ey| against the static field at the working point, with a row for each frequency."""

    frequency: Floats
    z: Floats
    decibels: Floats


def field_map(response: Response) -> FieldMap:
    """Along the centre section, through the working point. It takes about a second."""
    solved, frequency = response.solved, response.frequency[::2]
    z = solved.whole.centre_length * np.linspace(-0.5, 0.5, _PLACES)
    with stage("the field along the cell"):
        y, farads = response.band.point[1], response.port_capacitance
        strength = abs(solved.field(frequency, 0, y, z, port_capacitance=farads)[1])
    return FieldMap(frequency, z, _decibels(strength / strength[0, _PLACES // 2]))


def _decibels(ratio: Floats) -> Floats:
    return 20 * np.log10(np.maximum(ratio, _DEEPEST_NULL))
