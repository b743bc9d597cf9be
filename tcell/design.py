"""Designing a cell: its size, its build tolerances, its uniform region and its usable band."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from tcell import line, modes
from tcell._cell_checks import checked_lengths
from tcell._checks import Floats, non_negative, positive, require, single
from tcell._constants import C0
from tcell.cell import Cell
from tcell.modes._spectrum import warn_if_thick

__all__ = [
    "Band",
    "Region",
    "build_tolerances",
    "cell_for_device",
    "field_deviation",
    "matched_cell",
    "uniform_region",
    "usable_band",
    "working_height",
]

# Width over height, flattest first: a flatter cell has the more uniform field.
_PROPORTIONS = (2, 5 / 3, 4 / 3, 1)
_DEEPEST_NULL = 1e-5  # −100 dB; Ey vanishes on a side wall


def matched_cell(
    *,
    width: float,
    height: float,
    impedance: float = 50.0,
    septum_offset: float = 0.0,
    septum_thickness: float = 0.0,
) -> Cell:
    """The cell whose septum gives `impedance`; the arguments are those of `line.septum_width`."""
    box = {
        "width": width,
        "height": height,
        "septum_offset": septum_offset,
        "septum_thickness": septum_thickness,
    }
    return Cell(septum_width=line.septum_width(impedance=impedance, **box), **box)


def cell_for_device(
    *,
    device_width: float,
    device_height: float,
    top_frequency: float,
    impedance: float = 50.0,
    septum_thickness: float = 0.0,
    fill: float = 1 / 3,
) -> Cell:
    """A small cell that holds a device and carries only the TEM mode up to `top_frequency` in Hz.

    The device, in metres, may take `fill` of the box's width and of the upper chamber's height; a
    third is the customary limit. Boxes of 2:1, 5:3, 4:3 and 1:1 are tried, each as small as the
    device allows, and the flattest whose first cutoff is high enough is returned. Its septum is
    centred. If there is none, a ValueError tells what can be had.
    """
    across = single("device_width", positive("device_width", device_width, "m"))
    upward = single("device_height", positive("device_height", device_height, "m"))
    top = single("top_frequency", positive("top_frequency", top_frequency, "Hz"))
    thickness = single("septum_thickness", non_negative("septum_thickness", septum_thickness, "m"))
    share = single("fill", positive("fill", fill))
    require("fill", share, share < 1, "less than one")

    def solved(width: float, height: float) -> tuple[Cell, float]:
        box = {"width": width, "height": height, "septum_thickness": thickness}
        cell = matched_cell(impedance=impedance, **box)
        # Only the cell that is chosen deserves a warning about its thickness.
        return cell, modes.cutoffs(replace(cell, septum_thickness=0.0), count=1)[0].frequency

    heights = [max(2 * upward / share + thickness, across / share / p) for p in _PROPORTIONS]
    boxes = [(p * height, height) for p, height in zip(_PROPORTIONS, heights, strict=True)]
    # TE10 rules out the wide boxes at no cost.
    for cell, cutoff in (solved(*box) for box in boxes if C0 / (2 * box[0]) >= top):
        if cutoff >= top:
            warn_if_thick(cell)
            return cell
    best = max(solved(*box)[1] for box in boxes)
    raise ValueError(
        f"no cell that holds this device carries only the TEM mode up to {top / 1e6:.4g} MHz: "
        f"the best reaches {best / 1e6:.4g} MHz. Lower the top frequency, let the device fill more "
        f"of the cell, or shrink it to about {best / top:.0%} of its size"
    )


def build_tolerances(
    cell: Cell, *, tolerance: float, thickness_tolerance: float = 0.0
) -> dict[str, tuple[float, float]]:
    """The impedance in ohms with each dimension too small and too large by its tolerance.

    The keys are the fields of `Cell`, and "worst_case": the lowest and highest impedance with
    every dimension free to err at once. Each is solved afresh, not taken from a slope, for a
    centred septum's offset acts only in second order.

    Parameters
    ----------
    tolerance
        In metres, for the width, the height, the septum's width and its offset.
    thickness_tolerance
        In metres, for the septum's thickness, which is not taken below zero.
    """
    error = single("tolerance", non_negative("tolerance", tolerance, "m"))
    sheet = single(
        "thickness_tolerance", non_negative("thickness_tolerance", thickness_tolerance, "m")
    )
    thickness, offset = cell.septum_thickness, abs(cell.septum_offset)
    chamber = cell.b - offset - thickness / 2
    require("thickness_tolerance", sheet, sheet < 2 * chamber, f"under {2 * chamber:.4g} m", "m")
    most = min(cell.g, cell.septum_width, (chamber - sheet / 2) / 1.5)
    require("tolerance", error, error < most, f"under {most:.4g} m, the cell's least room", "m")

    limits = {name: (size - error, size + error) for name, size in vars(cell).items()}
    limits["septum_thickness"] = (max(thickness - sheet, 0), thickness + sheet)

    def ohms(**sizes: float) -> float:
        return line.impedance(replace(cell, **sizes))

    def extreme(roomy: bool) -> float:
        """Impedance rises with the box's size, and falls with the septum's size and offset."""
        box = {name: limits[name][roomy] for name in ("width", "height")}
        septum = {name: limits[name][not roomy] for name in ("septum_width", "septum_thickness")}
        shift = max(offset - error, 0) if roomy else offset + error
        return ohms(septum_offset=shift, **box, **septum)

    found = {
        name: (ohms(**{name: low}), ohms(**{name: high})) for name, (low, high) in limits.items()
    }
    return found | {"worst_case": (extreme(roomy=False), extreme(roomy=True))}


def working_height(cell: Cell) -> float:
    """y in metres of the working point, which is midway between the septum and the top wall."""
    return (cell.septum_offset + cell.septum_thickness / 2 + cell.b) / 2


def field_deviation(cell: Cell, x: ArrayLike, y: ArrayLike) -> Floats:
    """|Ey| in dB against its value at the working point, and never below −100 dB.

    x and y are in metres from the centre of the box, and broadcast.
    """
    ratio = line.field(cell, x, y)[1] / _working_field(cell)
    return 20 * np.log10(np.maximum(abs(ratio), _DEEPEST_NULL))


@lru_cache(maxsize=16)
def _working_field(cell: Cell) -> float:
    strength = float(line.field(cell, 0, working_height(cell))[1])
    allowed = "low enough, for the width of the box, to leave a field at the working point"
    require("height", cell.height, strength * cell.b1 > _DEEPEST_NULL, allowed, "m")
    return strength


@dataclass(frozen=True)
class Region:
    """A rectangle centred on the working point.

    Attributes
    ----------
    width, height
        Its full size in metres.
    cross_polar
        The greatest |Ex| in it, as a fraction of Ey at the working point.
    """

    width: float
    height: float
    cross_polar: float


def uniform_region(cell: Cell, decibels: float) -> Region:
    """The largest rectangle about the working point in which Ey stays within ± `decibels`.

    It is found on a grid: its area is good to 2%, and its sides to a few per cent.
    """
    limit = single("decibels", positive("decibels", decibels, "dB"))
    require("decibels", limit, 0.1 <= limit <= 10, "between 0.1 and 10", "dB")
    reach, rise, worst = _worst_deviations(cell)
    # Rows whose middle is already out of bounds get no width.
    reaches = np.array([np.interp(limit, row, reach) for row in worst])
    best = np.argmax(reaches * rise)
    across, upward, middle = float(reaches[best]), float(rise[best]), working_height(cell)

    # Ex is harmonic, so it is greatest on the outline.
    t = np.linspace(0, 1, 21)
    x = across * np.concatenate([t, t, np.ones(t.size)])
    y = middle + upward * np.concatenate([np.ones(t.size), -np.ones(t.size), 2 * t - 1])
    sideways = abs(line.field(cell, x, y)[0]).max() / _working_field(cell)
    return Region(2 * across, 2 * upward, float(sideways))


@lru_cache(maxsize=16)
def _worst_deviations(cell: Cell) -> tuple[Floats, Floats, Floats]:
    """Half widths, half heights, and the worst deviation in dB in the rectangle of each pair."""
    middle = working_height(cell)
    room = cell.b - middle
    # The field changes over a few chamber heights around the septum's edge, and only there.
    near_edge = np.linspace(max(cell.w - 4 * room, 0), min(cell.w + 3 * room, cell.a), 48)
    reach = np.union1d(0, near_edge * (1 - 1e-9))
    rise = min(room, cell.a) * np.linspace(0, 1 - 1e-9, 33) ** 1.5
    worst = abs(field_deviation(cell, reach, middle + np.array([rise, -rise])[..., None])).max(0)
    return reach, rise, np.maximum.accumulate(np.maximum.accumulate(worst, axis=0), axis=1)


@dataclass(frozen=True)
class Band:
    """The frequencies at which a cell can be trusted. `str` gives them in one sentence.

    Attributes
    ----------
    single_mode
        In Hz. Below it only the TEM mode travels.
    resonance_free
        In Hz. Below it no mode can resonate, wherever in the tapers it turns back.
    first_resonance
        The resonance that sets both.
    """

    single_mode: float
    resonance_free: float
    first_resonance: modes.Resonance

    def __str__(self) -> str:
        first = self.first_resonance
        return (
            f"The cell is usable from DC to {self.resonance_free / 1e6:.4g} MHz, the lowest that "
            f"its first resonance, {first.name}, can lie; below {self.single_mode / 1e6:.4g} MHz "
            "only the TEM mode travels."
        )


def usable_band(cell: Cell, *, centre_length: float, taper_length: float) -> Band:
    """The band below the empty cell's first resonance; lengths are as in `modes.resonances`."""
    centre, taper = checked_lengths(centre_length, taper_length)
    least = max(cell.width, cell.height) / 10
    allowed = f"at least {least:.4g} m, a tenth of the cross-section"
    require("centre_length + taper_length", centre + taper, centre + taper >= least, allowed, "m")
    cutoff = modes.cutoffs(cell, count=1)[0].frequency
    below = 1.001 * float(modes.resonant_frequency(cutoff, centre + 2 * taper))
    first = modes.resonances(cell, centre_length=centre, taper_length=taper, below=below)[0]
    return Band(cutoff, first.low, first)
