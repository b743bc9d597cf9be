"""The septum: its width, its impedance, and how closely it must be built."""

from dataclasses import dataclass, replace

import numpy as np

from tcell import design, files, line
from tcell._base.checks import Floats, warn_validity
from tcell._base.mismatch import step_vswr
from tcell._workshop.options import TOLERANCE_FIELDS
from tcell._workshop.tables import DIMENSIONS
from tcell.cell import Cell, OpenCell
from tcell.notebook import cell_controls
from tcell.notebook.cell_controls import Values

_NOTABLE_MISMATCH = 0.01


def stated_cell(v: Values) -> files.CellSpec:
    """The cell before any search, with a caution if a width typed for another cell has stayed."""
    spec = cell_controls.spec(v)
    if spec.septum_width is None:
        return spec
    ohms, wanted = line.impedance(spec.section), v["impedance_ohm"]
    if abs(ohms / wanted - 1) > _NOTABLE_MISMATCH:
        warn_validity(
            f"The septum's width is fixed at {100 * spec.septum_width:.5g} cm, which gives this "
            f"cell {ohms:.1f} Ω. Leave septum_width_cm automatic to have it found for {wanted:g} Ω"
        )
    return spec


def cross_section(v: Values, start: Values) -> tuple[files.CellSpec, str]:
    """The cell and its caption. `start` has the parameters that the notebook began with."""
    cell_controls.warn_unused(v, start)
    spec = stated_cell(v)
    cell, gaps = spec.section, ""
    if isinstance(cell, Cell):
        gaps = f", which leaves {1000 * cell.g:.4g} mm at each side"
    return spec, (
        f"Cut the septum {1000 * cell.septum_width:.5g} mm wide{gaps}. "
        f"Z0 = {line.impedance(cell):.2f} Ω. The device goes in the {spec.working_chamber} chamber."
    )


@dataclass(frozen=True)
class ImpedanceCurves:
    """Widths and impedances by the name of their model, and the design's own pair."""

    curves: dict[str, tuple[Floats, Floats]]
    septum_width: float
    impedance: float
    caption: str


def impedance_curves(v: Values) -> ImpedanceCurves:
    cell = cell_controls.spec(v).section
    ohms, simpler = line.impedance(cell), _simpler_cells(cell)
    step = min(cell.g, cell.w / 2) if isinstance(cell, Cell) else cell.septum_width / 8
    widths = cell.septum_width + step * np.array([-1.5, -1, -0.5, 0, 0.35, 0.7, 1])
    curves = {}
    for name, model in ({"your septum": cell} | simpler).items():
        fitting = widths[widths < model.width] if isinstance(model, Cell) else widths
        found = [line.impedance(replace(model, septum_width=width)) for width in fitting]
        curves[name] = fitting, np.array(found)
    others = "; ".join(f"{name}, {line.impedance(each):.2f} Ω" for name, each in simpler.items())
    caption = (
        f"A septum {100 * cell.septum_width:.4g} cm wide gives {ohms:.2f} Ω. Compare: {others}."
    )
    return ImpedanceCurves(curves, cell.septum_width, ohms, caption)


def _simpler_cells(cell: Cell | OpenCell) -> dict[str, Cell | OpenCell]:
    """What a quick formula would take this cell for."""
    if isinstance(cell, Cell):
        thin = replace(cell, septum_thickness=0, septum_offset=0, slabs=())
        return {
            "thin and centred, in air" if cell.slabs else "thin and centred": thin,
            "the same with no side walls": replace(thin, width=4 * (cell.width + cell.height)),
        }
    simpler: dict[str, Cell | OpenCell] = {"thin": replace(cell, thickness=0)}
    if cell.upper_height and cell.septum_width < 0.97 * cell.plate_width:
        simpler["closed by side walls"] = Cell(
            width=cell.plate_width,
            height=cell.lower_height + cell.thickness + cell.upper_height,
            septum_width=cell.septum_width,
            septum_offset=(cell.lower_height - cell.upper_height) / 2,
            septum_thickness=cell.thickness,
        )
    return simpler


@dataclass(frozen=True)
class Tolerances:
    """Changes in ohms with each named dimension too small and too large, and at worst."""

    names: list[str]
    changes: Floats
    worst: Floats
    caption: str


def _within_tolerance(v: Values) -> dict[str, tuple[float, float]]:
    cell = cell_controls.spec(v).section
    return design.build_tolerances(cell, **cell_controls.in_si(v, TOLERANCE_FIELDS))


def tolerances(v: Values) -> Tolerances:
    found, ohms = _within_tolerance(v), line.impedance(cell_controls.spec(v).section)
    low, high = found.pop("worst_case")
    names, changes = [DIMENSIONS[name] for name in found], np.array([*found.values()]) - ohms
    largest = ", ".join(
        f"{name.lower()} {abs(change).max():.3f} Ω"
        for name, change in zip(names, changes, strict=True)
    )
    caption = (
        f"Largest changes: {largest}. At worst Z0 lies between {low:.2f} and {high:.2f} Ω, "
        f"a VSWR of up to {max(step_vswr(low), step_vswr(high)):.3f} against 50 Ω."
    )
    return Tolerances(names, changes, np.array([low, high]) - ohms, caption)
