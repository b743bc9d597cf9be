"""What a cell is: every shape, and the checks that each part of the package makes of one."""

from tcell.cell._box import Box
from tcell.cell._checks import (
    FARTHEST,
    chamber_faces,
    checked_lengths,
    points_inside,
    require_air,
    require_closed,
    require_modes,
    require_open,
    require_section,
)
from tcell.cell._closed import ROUNDING, Cell, Slab
from tcell.cell._description import (
    DEVICE_FIELDS,
    FIELDS,
    SEPTUM_EDGES,
    Description,
    missing_fields,
    refuse_rivals,
    why_no_such_chamber,
)
from tcell.cell._fields import (
    CENTIMETRES,
    KINDS,
    MEGAHERTZ,
    MILLIMETRES,
    PLAIN,
    Field,
    as_cut,
    rounded,
)
from tcell.cell._metals import METALS, conductivity_of
from tcell.cell._open import OpenCell
from tcell.cell._surfaces import Surface, end_plate, shortened, surfaces
from tcell.cell._tapered import (
    PLATES,
    Outline,
    TaperedCell,
    device_chamber,
    device_clearances,
    emptied,
    feed_of,
    outline,
    sections_of,
    sheet_thickness,
    surfaces_of,
    way_down,
)

__all__ = ["Box", "Cell", "OpenCell", "Slab", "TaperedCell"]
