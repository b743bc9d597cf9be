"""The cross-section of a cell without side walls."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class OpenCell:
    plate_width: float
    septum_width: float
    upper_height: float | None
    lower_height: float
    thickness: float = 0.0
