"""The field in the working chamber: its profile, where it is uniform, and the power for it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tcell import design, emission, files, line
from tcell._base.checks import Floats
from tcell._base.words import megahertz
from tcell._workshop.tables import uniform_regions
from tcell.cell import Cell, OpenCell, Slab
from tcell.notebook import Table, cell_controls
from tcell.notebook.cell_controls import Values

_USUAL_FIELDS = (1.0, 3, 10, 30, 100, 200)  # V/m
_CREST = 1.8  # of the voltage, with 80% modulation


def cell_to_work_in(v: Values) -> files.CellSpec:
    """The cell, for a result that is referred to its working point."""
    spec = cell_controls.spec(v)
    design.warn_if_sample_covers_working_point(spec)
    return spec


def slabs_of(cell: Cell | OpenCell) -> tuple[Slab, ...]:
    return cell.slabs if isinstance(cell, Cell) else ()


def mirrored(right: Floats) -> Floats:
    """A map of the whole cell from that of its right half, whose first column is x = 0."""
    return np.hstack([right[:, :0:-1], right])


@dataclass(frozen=True)
class Profile:
    """|Ey| for one volt at the heights `y`, by each curve's name. NaN breaks it at the septum."""

    spec: files.CellSpec
    slabs: tuple[Slab, ...]
    y: Floats
    curves: dict[str, Floats]
    caption: str


def field_profile(v: Values) -> Profile:
    spec = cell_to_work_in(v)
    cell, slabs = spec.section, slabs_of(spec.section)
    names = ["lower"] if spec.kind == "stripline" else ["lower", "upper"]
    chambers = [_heights_through(design.working_chamber(cell, name), slabs) for name in names]

    def broken_at_septum(parts: list[Floats]) -> Floats:
        return np.concatenate([np.append(part, np.nan) for part in parts])

    def curve(of: Cell | OpenCell) -> Floats:
        return broken_at_septum([abs(line.field(of, 0, y)[1]) for y in chambers])

    curves = {"your cell": curve(cell)}
    if isinstance(cell, Cell) and slabs:
        curves["without the dielectric"] = curve(replace(cell, slabs=()))
    return Profile(spec, slabs, broken_at_septum(chambers), curves, _profile_words(spec))


def _heights_through(room: design.Chamber, slabs: tuple[Slab, ...]) -> Floats:
    """Points in each layer. They begin and end just inside it, so that a jump is drawn upright."""
    inner = [y for slab in slabs for y in (slab.bottom, slab.top) if room.bottom < y < room.top]
    faces = np.unique([room.bottom, *inner, room.top])
    shares = np.linspace(0, 1, 26).clip(0.0005, 0.9995)
    return (faces[:-1, None] + np.outer(np.diff(faces), shares)).ravel()


def _profile_words(spec: files.CellSpec) -> str:
    cell = spec.section

    def strength(y: float) -> str:
        return f"{abs(line.field(cell, 0, y)[1]):.4g} V/m"

    middle = design.working_height(cell, chamber=spec.working_chamber)
    words = f"One volt gives {strength(middle)} midway up the {spec.working_chamber} chamber."
    if not (isinstance(cell, Cell) and cell.slabs):
        return f"{words} There is only air in this cell."
    if spec.sample_height:
        sample = cell.slabs[-1]
        inside = strength((sample.bottom + sample.top) / 2)
        words += f" In the middle of the sample it gives {inside}."
    band = spec.outlook(1)
    return (
        f"{words} The effective permittivity is {line.effective_permittivity(cell):.4f}, and "
        f"Z0 = {line.impedance(cell):.2f} Ω. These hold up to about {megahertz(band.top)}, "
        f"{band.cause}."
    )


@dataclass(frozen=True)
class Uniformity:
    """|Ey| in dB against the working point on the grid `x`, `y`, and the region of each limit."""

    spec: files.CellSpec
    x: Floats
    y: Floats
    decibels: Floats
    regions: dict[int, design.Region]
    caption: str


def uniformity(v: Values) -> Uniformity:
    spec = cell_to_work_in(v)
    cell, regions = spec.section, uniform_regions(spec)
    reach = cell.a if isinstance(cell, Cell) else 1.25 * cell.outline[0]
    x, y = reach * np.arange(-40, 41) / 40, _rows_of_map(spec)
    right = design.field_deviation(cell, x[40:], y[:, None], chamber=spec.working_chamber)
    sentences = [
        f"±{limit} dB: {100 * region.width:.3g} × {100 * region.height:.3g} cm, "
        f"with Ex up to {region.cross_polar:.0%} of the working field."
        for limit, region in regions.items()
    ]
    caption = " ".join([f"In the {spec.working_chamber} chamber.", *sentences])
    return Uniformity(spec, x, y, mirrored(right), regions, caption)


def _rows_of_map(spec: files.CellSpec) -> Floats:
    """Heights in both chambers, with a row just either side of each face at which Ey jumps."""
    cell = spec.section
    lower = design.working_chamber(cell, "lower")
    if spec.kind == "stripline":  # show as much over the strip as there is under it
        over = lower.top + spec.septum_thickness
        upper = design.Chamber("upper", over, over + lower.height)
    else:
        upper = design.working_chamber(cell, "upper")
    hair = 1e-6 * (upper.top - lower.bottom)
    y = np.concatenate([np.linspace(c.bottom + hair, c.top - hair, 25) for c in (lower, upper)])
    faces = [face for slab in slabs_of(cell) for face in (slab.bottom, slab.top)]
    return np.union1d(y, np.clip(np.add.outer(faces, [-hair, hair]), y[0], y[-1]))


def power_table(**v: Any) -> Table:
    spec, wanted = cell_to_work_in(v), v["field_v_per_m"]
    cell, chamber = spec.section, spec.working_chamber
    fields = np.union1d(_USUAL_FIELDS, wanted)
    watts = emission.input_power(cell, fields, chamber=chamber)
    numbers = {
        "Field (V/m)": fields,
        "Power (W)": watts,
        "Power (dBm)": emission.decibels(watts, "dBm"),
        "Septum (V)": np.sqrt(watts * line.impedance(cell)),
        "Crest power, 80% AM (W)": _CREST**2 * watts,
    }
    caption = (
        f"{wanted:g} V/m midway up the {chamber} chamber needs {watts[fields == wanted][0]:.3g} W. "
        f"One watt gives {emission.field_factor(cell, chamber=chamber):.4g} V/m."
    )
    return Table(numbers, caption, formats={"Power (dBm)": ".1f"})
