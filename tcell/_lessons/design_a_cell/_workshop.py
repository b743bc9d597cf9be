"""For the workshop: the patterns, the cut list, and the design sheet with its cell file."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tcell import design, emission, files, line, modes
from tcell._base.words import megahertz
from tcell._lessons.design_a_cell._field import slabs_of, uniform_regions
from tcell._lessons.design_a_cell._section import DIMENSIONS, cell_to_build, within_tolerance
from tcell.cell import Cell, OpenCell
from tcell.notebook import Table, cell_controls
from tcell.notebook.cell_controls import Values
from tcell.sketches import patterns

Row = tuple[str, float, str]  # a quantity, its value and its unit
Writers = dict[str, Callable[[Path], None]]


def small_end(v: Values) -> tuple[files.CellSpec, str]:
    """The cell, and a caption on its small end."""
    spec = cell_controls.spec(v)
    return spec, (
        f"The small end is {spec.small_end:.3g} of the cross-section; the {spec.socket} "
        f"connector's flange is {1000 * spec.flange:g} mm square. The septum's tip is "
        f"{1000 * _tip_width(patterns.sheets(spec)[0]):.4g} mm wide."
    )


def flat_sheets(v: Values) -> tuple[files.CellSpec, Writers, str]:
    """The cell, the writers of its full-size drawings by their files' names, and a caption."""
    spec = cell_to_build(v)
    metal = [sheet for sheet in patterns.sheets(spec) if sheet.name != "board"]
    caption = (
        f"{sum(sheet.count for sheet in metal)} pieces of metal, with "
        f"{sum(sheet.count * sheet.area for sheet in metal):.3g} m² in all. "
        "Dashed lines are folds; blue lines are marked, not cut."
    )
    return spec, _drawings(spec), caption


def cut_list(**v: Any) -> Table:
    spec = cell_to_build(v)
    rows = [
        {
            "Piece": sheet.name,
            "Cut": sheet.count,
            "Length (mm)": 1000 * sheet.size[0],
            "Width (mm)": 1000 * sheet.size[1],
            "Taper's slant (mm)": 1000 * sheet.slant if sheet.slant else np.nan,
            "Tip's width (mm)": 1000 * _tip_width(sheet) if sheet.slant else np.nan,
            "Fold up (°)": np.degrees(sheet.angle) if sheet.folds else np.nan,
        }
        for sheet in patterns.sheets(spec)
    ]
    caption = (
        "Inside faces, with no bend allowance or seams. Saving or exporting this table also writes "
        "every piece at full size, as patterns.dxf and patterns.svg."
    )
    return Table(rows, caption, formats=dict.fromkeys(rows[0], ".2f"), files=_drawings(spec))


def _tip_width(sheet: patterns.Sheet) -> float:
    return float(2 * abs(sheet.outline[0, 1]))


def _drawings(spec: files.CellSpec) -> Writers:
    return {
        "patterns.dxf": partial(patterns.write_dxf, spec=spec),
        "patterns.svg": partial(patterns.write_svg, spec=spec),
    }


def design_sheet(**v: Any) -> Table:
    spec = cell_to_build(v)
    design.warn_if_sample_covers_working_point(spec)
    band = spec.outlook(1)
    low, high = within_tolerance(v)["worst_case"]
    rows = [
        *_dimension_rows(spec),
        ("Impedance", line.impedance(spec.section), "Ω"),
        ("Lowest impedance within tolerance", low, "Ω"),
        ("Highest impedance within tolerance", high, "Ω"),
        *_uniform_rows(spec),
        *_band_rows(spec, band),
        *_power_rows(spec, v["field_v_per_m"]),
    ]
    return Table(
        pd.DataFrame(rows, columns=["Quantity", "Value", "Unit"]),
        f"Kind: {spec.kind}. Working chamber: {spec.working_chamber}. Connector: {spec.socket}. "
        f"{band if spec.kind == 'closed' else _open_band_words(band)}",
        shown=_side_by_side(rows),
        files={"cell.toml": partial(files.write_cell, spec=spec)},
    )


def _open_band_words(band: design.WholeBand) -> str:
    top = f"{megahertz(band.top)}, {band.cause}"
    return f"An open cell has no cutoffs. By rule of thumb it is usable from DC to {top}."


def _dimension_rows(spec: files.CellSpec) -> Iterator[Row]:
    cell = spec.section
    for name, label in DIMENSIONS.items():
        if (length := getattr(cell, name, None)) is not None:
            yield label, 1000 * length, "mm"
    if isinstance(cell, Cell):
        yield "Gap at each side", 1000 * cell.g, "mm"
    if spec.board_thickness:
        yield "Board thickness", 1000 * spec.board_thickness, "mm"
        yield "Board permittivity", spec.board_permittivity, ""
    if spec.sample_height:
        yield "Sample width", 1000 * slabs_of(cell)[-1].width, "mm"
        yield "Sample height", 1000 * spec.sample_height, "mm"
        yield "Sample permittivity", spec.sample_permittivity, ""
    if slabs_of(cell):
        yield "Effective permittivity", line.effective_permittivity(cell), ""
    yield "Centre length", 1000 * spec.lengths["centre_length"], "mm"
    yield "Taper length", 1000 * spec.lengths["taper_length"], "mm"
    yield "Width of the small end", 1000 * spec.small_end * spec.width, "mm"


def _uniform_rows(spec: files.CellSpec) -> Iterator[Row]:
    for limit, region in uniform_regions(spec).items():
        yield f"Uniform to ±{limit} dB: width", _rough_mm(region.width), "mm"
        yield f"Uniform to ±{limit} dB: height", _rough_mm(region.height), "mm"


def _band_rows(spec: files.CellSpec, band: design.WholeBand) -> Iterator[Row]:
    cell = spec.section
    if isinstance(cell, OpenCell):
        yield "Little radiation below", band.top / 1e6, "MHz"
        clear = design.clearances(cell)
        for place in ("wall", "bench", "ceiling"):
            yield f"Nearest {place}", _rough_mm(getattr(clear, place)), "mm"
        return
    yield "Usable below", band.top / 1e6, "MHz"
    yield "Only the TEM mode below", modes.cutoffs(cell, count=1)[0].frequency / 1e6, "MHz"
    if band.solved:
        yield "No resonance below", band.resonances[0].frequency / 1e6, "MHz"
    if band.resonances:
        yield "First resonance with the mean length", band.resonances[0].mean_length / 1e6, "MHz"
    if band.solved:
        yield "Worst VSWR to 95% of the resonance", round(spec.match().vswr, 3), ""


def _power_rows(spec: files.CellSpec, field: float) -> Iterator[Row]:
    cell, chamber = spec.section, spec.working_chamber
    yield "Field factor", float(emission.field_factor(cell, chamber=chamber)), "V/m per √W"
    yield "Wanted field", field, "V/m"
    yield "Power for it", float(emission.input_power(cell, field, chamber=chamber)), "W"


def _rough_mm(metres: float) -> float:
    """To the three figures that a search on a grid is good for."""
    return float(f"{1000 * metres:.3g}")


def _side_by_side(rows: list[Row]) -> pd.DataFrame:
    """In two halves, so that the sheet fits on a screen."""
    text = [(name, f"{value:.5g}\N{NO-BREAK SPACE}{unit}") for name, value, unit in rows]
    half = (len(text) + 1) // 2
    pairs = zip_longest(text[:half], text[half:], fillvalue=("", ""))
    columns = ["Quantity", "Value", "Quantity ", "Value "]
    return pd.DataFrame([left + right for left, right in pairs], columns=columns)
