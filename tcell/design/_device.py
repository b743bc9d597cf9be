"""What a metal box does to a cell's field, match and band, and how large it may be."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from tcell import taper
from tcell._base.checks import Floats
from tcell._base.words import megahertz
from tcell._base.worker import stage
from tcell.cell import Box, TaperedCell
from tcell.design._forecast import vswr_curve
from tcell.design._response import Response, solve_whole
from tcell.design._searches import MATCHED_SHARE
from tcell.design._spec import CellSpec
from tcell.design._top import Top, usable_top

_HEIGHT_SHARES = (0.1, 0.2, 1 / 3, 0.5, 0.65)  # of the chamber, for the curve of the error


@dataclass(frozen=True)
class Behaviour:
    """The top of a cell's band, and its VSWR between 50 Ω ports against frequency."""

    top: Top
    frequency: Floats
    vswr: Floats

    def worst_vswr(self, below: float) -> float:
        return float(self.vswr[self.frequency <= below].max(initial=1))


@dataclass(frozen=True)
class DeviceStudy:
    """The static effect of the cell's `own` device, and of the box of the rule of a `third`.

    `scaled` has those of the device at other sizes, from small to large. `empty` and `loaded` are
    the cell without the device and with it.
    """

    own: taper.DeviceEffect
    third: taper.DeviceEffect
    scaled: tuple[taper.DeviceEffect, ...]
    empty: Behaviour
    loaded: Behaviour

    @property
    def field_words(self) -> str:
        words = (
            f"A metal box of {box_words(self.own.device)} changes the field between it and the "
            f"cell's metal by {self.own.field_error:+.0%}, or {self.own.decibels:+.1f} dB."
        )
        if self.own.device == self.third.device:
            return f"{words} It is the box of the rule of a third."
        return f"{words} That of the rule of a third changes it by {self.third.field_error:+.0%}."

    @property
    def band_words(self) -> str:
        below = MATCHED_SHARE * min(self.empty.top, self.loaded.top).frequency
        return (
            f"With the device the band ends at {self.loaded.top}; empty, at {self.empty.top}. Up "
            f"to {megahertz(below, 3)} the worst VSWR is {self.loaded.worst_vswr(below):.2f} with "
            f"it, and {self.empty.worst_vswr(below):.2f} without."
        )


def box_words(box: Box) -> str:
    """Its width, height and length."""
    return " × ".join(f"{100 * size:.3g}" for size in (box.width, box.height, box.length)) + " cm"


def with_device(spec: CellSpec) -> TaperedCell:
    """The whole cell with its device or, if it states none, with that of the rule of a third."""
    return spec._solvable(spec._device)


def study_device(spec: CellSpec) -> DeviceStudy:
    whole = with_device(spec)
    with stage("the field around the device"):
        own = taper.device_effect(whole)
        third = taper.device_effect(with_device(spec._emptied))
    scaled = [own]
    for number, share in enumerate(_HEIGHT_SHARES, start=1):
        scale, box = share / own.height_share, own.device
        if abs(scale - 1) < 0.05:
            continue
        sizes = {name: scale * getattr(box, name) for name in ("width", "height", "length")}
        # A size that does not fit, or that the solver does not reach, is left off the curve.
        with stage(f"size {number} of {len(_HEIGHT_SHARES)}"), suppress(ValueError):
            scaled.append(taper.device_effect(replace(whole, device=replace(box, **sizes))))
    scaled.sort(key=lambda effect: effect.height_share)
    loaded = _solved_behaviour(spec, whole)
    if spec.kind != "closed":
        return DeviceStudy(own, third, tuple(scaled), _solved_behaviour(spec, spec._empty), loaded)
    band = taper.usable_band(spec._empty, port_capacitance=spec.port_capacitance)
    top = usable_top(spec.section, whole.length, band)
    empty = Behaviour(top, *vswr_curve(spec, loaded.frequency[-1], loaded.frequency.size))
    return DeviceStudy(own, third, tuple(scaled), empty, loaded)


def _solved_behaviour(spec: CellSpec, whole: TaperedCell) -> Behaviour:
    response = Response(solve_whole(whole, None), spec.working_chamber, spec.port_capacitance)
    return Behaviour(response.top, response.frequency, response.vswr)


def largest_device(spec: CellSpec, error: float) -> tuple[Box | None, str]:
    """The cell's device, scaled until it changes the field by the fraction `error`, and a sentence.

    If there is no such size, the sentence says why.
    """
    whole, percent = with_device(spec), f"{100 * error:.3g}%"
    try:
        with stage(f"the largest device for {percent}"):
            box = taper.largest_device(whole, error)
    except ValueError as refusal:
        return None, f"No size is found for {percent}: {refusal}."
    return box, f"For {percent} it may be {box_words(box)}."


def slab_error(height_share: Floats | float) -> Floats:
    """The error that a very wide and long device makes: it shorts its share of the height."""
    return np.asarray(height_share / (1 - height_share))
