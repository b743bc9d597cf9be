"""A described cell, with the solvers' objects and the results that follow from it."""

import dataclasses
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from inspect import cleandoc
from typing import Any

import numpy as np

from tcell import line, taper
from tcell._base import mismatch
from tcell._base.checks import Floats, warn_validity, whole_number
from tcell.cell import DEVICE_FIELDS, FIELDS, Box, Cell, Description, OpenCell, TaperedCell, feed_of
from tcell.design import _whole_band
from tcell.design._region import working_chamber, working_height
from tcell.design._searches import best_corner, best_widths, first_resonance, matched_band
from tcell.design._sizing import matched_cell, matched_open_cell

# A cell that states none of these leaves its septum to be found.
SEPTUM_FIELDS = ("septum_width", "end_septum_width", "corner_place", "corner_width")
_SWEEP_POINTS = 301
# A width that is rounded for the workshop still gives its impedance as closely as this.
_SAME_IMPEDANCE = 1e-3


@dataclass(frozen=True, kw_only=True)
class CellSpec(Description):
    """A whole cell of any kind, as a cell file holds it.

    Lengths are full, inside ones, in metres; None means automatic. A cell that cannot be built
    is refused with a ValueError.

    Examples
    --------
    >>> from tcell.files import CellSpec
    >>> spec = CellSpec(width=0.4, height=0.24, septum_thickness=1e-3)
    >>> print(f"{1000 * spec.section.septum_width:.1f} mm, for an {spec.socket} connector")
    295.9 mm, for an N connector
    >>> spec.outlook().resonances[0].name
    'TE011'
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.septum_width is not None and self.impedance != FIELDS["impedance"].default:
            ohms = line.impedance(self._with_septum(self.septum_width).section)
            if abs(ohms / self.impedance - 1) > _SAME_IMPEDANCE:
                raise ValueError(
                    f"give septum_width or impedance, not both: a septum {self.septum_width:g} m "
                    f"wide gives {ohms:.2f} ohm, not {self.impedance:g} ohm"
                )
        if self._has_device or self._feeds_upright or self.feed_gap or self.feed_width:
            with suppress(taper.OutOfReach):
                self._shape(self._stated_device)  # it refuses a misfit

    @property
    def section(self) -> Cell | OpenCell:
        """The cross-section, with its septum's width solved if that was not given."""
        if self.height is not None:
            box = self._box(self.height)
            if self.septum_width is None:
                return _matched_cell(impedance=self.impedance, **box)
            return Cell(septum_width=self.septum_width, **box)
        plates: dict[str, Any] = {
            "plate_width": self.width,
            "upper_height": self.upper_height,
            "lower_height": self.lower_height,
            "thickness": self.septum_thickness,
        }
        if self.septum_width is None:
            return _matched_open_cell(impedance=self.impedance, **plates)
        return OpenCell(septum_width=self.septum_width, **plates)

    @property
    def whole(self) -> TaperedCell:
        """The cell as `tcell.taper` takes it, with any device.

        If it cannot, a ValueError gives the cause.
        """
        return self._solvable(self._stated_device)

    @property
    def why_unsolved(self) -> str | None:
        """Why `outlook`, `match` and `septa` do not solve this cell's tapers; None if they do.

        They leave out any device. An open cell has a `whole`, but takes too long for them.
        """
        if self.kind != "closed":
            return "an open cell is solved only on request"
        return self._why_out_of_reach

    @property
    def _why_out_of_reach(self) -> str | None:
        """The limit of the solver that the empty cell passes, if any."""
        try:
            _ = self._empty
        except taper.OutOfReach as limit:
            return str(limit)
        return None

    @property
    def _empty(self) -> TaperedCell:
        """`whole` without the device."""
        return self._solvable()

    @property
    def _emptied(self) -> "CellSpec":
        """Without its device, so that a change of that repeats no slow result of the empty cell."""
        automatic: dict[str, Any] = dict.fromkeys(DEVICE_FIELDS)
        return replace(self, **automatic) if self._has_device else self

    @property
    def _device(self) -> Box:
        """What is not stated of it follows the rule of a third."""
        cell = self.section
        room = working_chamber(cell, self.working_chamber)
        height = self.dut_height or room.height / 3
        inward = room.height / 2 if self.dut_clearance is None else self.dut_clearance + height / 2
        return Box(
            width=self.dut_width or cell.septum_width / 3,
            height=height,
            length=self.dut_length or self.lengths["centre_length"] / 3,
            y=room.top - inward if room.name == "upper" else room.bottom + inward,
        )

    @property
    def _stated_device(self) -> Box | None:
        return self._device if self._has_device else None

    def _solvable(self, device: Box | None = None) -> TaperedCell:
        whole = self._shape(device)
        taper.highest_frequency(whole)  # refuses proportions beyond the solver's reach
        return whole

    def _shape(self, device: Box | None = None) -> TaperedCell:
        """The metal in three dimensions, whether or not a solver reaches its proportions."""
        section = self.section
        if isinstance(section, Cell) and section.slabs:
            raise taper.OutOfReach("the tapers are solved only in a cell without dielectric")
        if self.taper_length == 0:
            raise taper.OutOfReach("a cell with flat ends has no tapers to solve")
        has_end_gap = self.kind != "closed" and not self._feeds_upright
        return TaperedCell(
            section=section,
            end_scale=self.small_end,
            end_septum_width=self.end_septum_width,
            septum_corners=self._corners,
            feed_gap=self._setback if has_end_gap else self.feed_gap,
            feed_width=self.feed_width,
            plate=self.plate,
            plate_length=self._plate_length if self.plate == "rectangular" else None,
            device=device,
            centre_length=self.lengths["centre_length"],
            taper_length=self.lengths["taper_length"],
        )

    def outlook(self, count: int = 6) -> _whole_band.WholeBand:
        """The usable band, with the first `count` resonances, by the best quick method.

        An open cell gets rules of thumb; `taper.usable_band(spec.whole)` solves it.

        Returns
        -------
        WholeBand
            `.top` in Hz and its `.cause`; `.resonances`; `.solved`, whether the tapers were.
            `str` gives it in words.
        """
        count, cell = whole_number("count", count, 1, 40), self.section
        if isinstance(cell, OpenCell):
            return _whole_band.open_cell_band(cell, self._overall_length)
        if cell.slabs:
            return _whole_band.loaded_cell_band(cell)
        if why := self.why_unsolved:
            centre, cone = self.lengths.values()
            return _whole_band.band_by_rule(cell, centre, cone, count, why)
        if self._wall_conductivity and not self.septum_thickness:
            warn_validity("The loss in the metal is left out, because the septum has no thickness")
        return _whole_band.solved_band(self._empty, count, **self._solver_options)

    def match(self) -> "Septum":
        """The worst `.vswr` between 50 Ω ports up to `.below`, 95% of the first resonance.

        It needs a closed cell that can be solved, and allows for `port_capacitance`.
        """
        self._require_solved()
        return _matched(self, self._empty)

    def septa(self, corner: bool = False) -> dict[str, "Septum"]:
        """The septum as "given", that of a "50 ohm" cross-section, and the "best" straight one.

        With `corner` there is also "corner": the second, with the corner that matches it best.
        Each has its `.spec`, and its worst `.vswr` up to `.below`, which is 95% of the first
        resonance with the second. The searches are slow. A cell whose tapers cannot be solved is
        refused.
        """
        self._require_solved()
        cells, plain = {"given": self}, self._with_septum(None)
        with suppress(ValueError):  # in some boxes no septum gives 50 Ω
            _ = plain.section
            cells["50 ohm"] = plain
        start = cells.get("50 ohm", self)._empty
        cells["best"] = replace(plain, **best_widths(start, self.port_capacitance))
        if corner and "50 ohm" in cells:
            try:
                cells["corner"] = replace(plain, **best_corner(start, self.port_capacitance))
            except taper.OutOfReach as limit:
                warn_validity(f"No corner is found for the septum, because {limit}")
        return {name: _matched(each, start) for name, each in cells.items()}

    def _require_solved(self) -> None:
        if why := self.why_unsolved:
            raise taper.OutOfReach(why)

    def _with_septum(self, width: float | None) -> "CellSpec":
        """The same cell with a straight septum in proportion: this wide, or for None of 50 Ω."""
        plain = {name: FIELDS[name].default for name in ("impedance", *SEPTUM_FIELDS)}
        plain["septum_width"] = width
        return replace(self, **plain)


def _parameters_section() -> str:
    lines = ["Parameters", "----------"]
    for field in FIELDS.values():
        words = f" One of {', '.join(map(repr, field.words))}." if field.words else ""
        lines += [field.name, f"    {field.label}: {field.meaning}.{words}"]
    return "\n".join(lines)


CellSpec.__doc__ = f"{cleandoc(CellSpec.__doc__ or '')}\n\n{_parameters_section()}"


@dataclass(frozen=True)
class Septum:
    """A cell with one choice of septum, and its worst VSWR in 50 Ω from DC to `below`.

    `curve` has the frequencies and the VSWRs of which that is the worst.
    """

    spec: CellSpec
    vswr: float
    below: float
    curve: tuple[Floats, Floats] = dataclasses.field(repr=False, compare=False)


@lru_cache(maxsize=8)  # each empty control asks at every step of a drag
def automatic_values(spec: CellSpec) -> dict[str, Any]:
    """What each field that can be left automatic then stands for, in this cell."""
    septum, device, third = spec.section.septum_width, spec._device, spec._emptied._device
    values = spec.lengths | {
        "septum_width": septum,
        "sample_width": spec._sample_width,
        "connector": spec.socket,
        "end_scale": spec.small_end,
        "end_septum_width": spec.small_end * septum,
        "plate_length": spec._overall_length + spec.flange,
        "dut_width": third.width,
        "dut_height": third.height,
        "dut_length": third.length,
        "dut_clearance": (spec._chamber_height - device.height) / 2,
    }
    if spec.kind != "closed" and spec.taper_length != 0:
        feed = feed_of(replace(spec, feed_gap=None, feed_width=None)._shape())
        values["feed_gap"], values["feed_width"] = feed
    return values


def warn_if_sample_covers_working_point(spec: CellSpec) -> None:
    cell = spec.section
    y = working_height(cell, chamber=spec.working_chamber)
    if isinstance(cell, Cell) and any(slab.bottom <= y <= slab.top for slab in cell.slabs):
        warn_validity(
            f"The working point, midway up the {spec.working_chamber} chamber, lies in the "
            "dielectric. The field, the uniform region and the power are for that place, not for "
            "a device in air"
        )


def warn_if_plate_is_not_endless(spec: CellSpec) -> None:
    """The whole cell is solved over an endless plate, but its cross-section over `width` of it."""
    cell = spec.section
    if spec.plate != "endless" or not isinstance(cell, OpenCell):
        return
    ohms, endless = map(line.impedance, (cell, replace(cell, plate_width=10 * cell.size)))
    if ohms > 1.01 * endless:
        warn_validity(
            f"The cross-section has {ohms:.1f} Ω over a plate {100 * spec.width:.4g} cm wide, but "
            f"{endless:.1f} Ω over the endless one that is solved. Give a wider plate to "
            "make them agree"
        )


# Kept by the cross-section's sizes alone, so that a change along the cell solves nothing again.
_matched_cell = lru_cache(maxsize=32)(matched_cell)
_matched_open_cell = lru_cache(maxsize=32)(matched_open_cell)


def _matched(spec: CellSpec, sets_band: TaperedCell) -> Septum:
    whole, below = spec._empty, matched_band(sets_band)
    frequency = np.linspace(0, below, _SWEEP_POINTS)[1:]
    # The cell that sets the band has been solved up to its resonance, and that solution serves.
    solved_to = first_resonance(whole).frequency if whole == sets_band else below
    swept = taper.sweep(whole, [*frequency, solved_to], port_capacitance=spec.port_capacitance)
    curve = mismatch.vswr(swept[0][:-1])
    return Septum(spec, float(curve.max()), below, (frequency, curve))
