"""The field outside an open cell, and how near metal may come to it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tcell import design, files, line
from tcell._base.checks import Floats
from tcell._lessons.design_a_cell._field import mirrored
from tcell.cell import OpenCell
from tcell.notebook import Table, cell_controls
from tcell.notebook.cell_controls import Values

_WEAKEST = 1e-5  # of the working field; there is none at all inside metal


@dataclass(frozen=True)
class Surroundings:
    """|E| in dB against the working point on the grid `x`, `y`.

    `opened` says that `cell` is a closed one with its side walls left off.
    """

    cell: OpenCell
    opened: bool
    x: Floats
    y: Floats
    decibels: Floats
    caption: str


def surroundings(v: Values) -> Surroundings:
    spec = cell_controls.spec(v)
    (cell, preface), chamber = _without_walls(spec), spec.working_chamber
    leak, (half_width, floor, roof) = design.leakage(cell, chamber=chamber), cell.outline
    margin = 0.35 * half_width
    x = (half_width + leak.beside + margin) * np.arange(-40, 41) / 40
    y = np.linspace(floor - leak.below - margin, roof + leak.above + margin, 60)
    working = line.field(cell, 0, design.working_height(cell, chamber=chamber))[1]
    strength = np.hypot(*line.field(cell, x[40:], y[:, None])) / abs(working)
    decibels = mirrored(20 * np.log10(np.maximum(strength, _WEAKEST)))
    return Surroundings(cell, spec.kind == "closed", x, y, decibels, f"{preface}{leak}")


def clearance_table(**v: Any) -> Table:
    cell, preface = _without_walls(cell_controls.spec(v))
    clear = design.clearances(cell)
    distances = np.array([clear.wall, clear.bench, clear.ceiling])
    numbers = {
        "Metal sheet": ["wall at one side", "bench below", "ceiling or shelf above"],
        "Least distance from the cell (mm)": 1000 * distances,
    }
    return Table(numbers, f"{preface}{clear}")


def _without_walls(spec: files.CellSpec) -> tuple[OpenCell, str]:
    """The cell as an open one, and the words that say so if it is really closed."""
    cell = spec.section
    if isinstance(cell, OpenCell):
        return cell, ""
    opened = OpenCell(
        plate_width=cell.width,
        septum_width=cell.septum_width,
        upper_height=design.working_chamber(cell, "upper").height,
        lower_height=design.working_chamber(cell, "lower").height,
        thickness=cell.septum_thickness,
    )
    return opened, (
        "Your cell is closed, and does not leak. In air and without side walls it would have "
        f"{line.impedance(opened):.2f} Ω, and this would hold. "
    )
