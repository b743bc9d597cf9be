"""Whole cells that the tests share, and NGSolve's stored results for them."""

import json

from tcell import Cell, TaperedCell
from tests.references.whole_cell_ngsolve import CELLS, STORED

RESULTS = json.loads(STORED.read_text())


def whole_of(name):
    shape = CELLS[name][0]
    section = Cell(
        width=shape.width,
        height=shape.height,
        septum_width=shape.septum,
        septum_offset=shape.offset,
        septum_thickness=shape.thickness,
    )
    return TaperedCell(
        section=section,
        centre_length=shape.centre,
        taper_length=shape.taper,
        end_scale=shape.end_scale,
        end_septum_width=shape.end_septum,
        septum_corners=[(shape.corner, shape.corner_septum)] if shape.corner else [],
    )


NBS = whole_of("nbs")
