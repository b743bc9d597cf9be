"""The whole cell: its centre, two tapers and two leads."""

from dataclasses import dataclass

from tcell.cell import Cell


@dataclass(frozen=True, kw_only=True)
class TaperedCell:
    section: Cell
    centre_length: float
    taper_length: float
    end_scale: float = 0.1
    end_septum_width: float | None = None
