"""The checks that go with a conductivity."""

from math import pi

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import require, warn_validity
from tcell._base.constants import MU0
from tcell._solvers.tapered.axis import thinnest_sheet
from tcell.cell import TaperedCell, conductivity_of

# Below this a wall is no small perturbation of a perfect one.
_LEAST_CONDUCTIVITY = 1e3


def checked_conductivity(whole: TaperedCell, conductivity: float | str | None) -> float | None:
    """In S/m, or None for perfect metal."""
    if conductivity is None:
        return None
    siemens = conductivity_of(conductivity)
    allowed = f"a metal's, at least {_LEAST_CONDUCTIVITY:g} S/m"
    require("conductivity", siemens, siemens >= _LEAST_CONDUCTIVITY, allowed, "S/m")
    thickness, least = whole.section.septum_thickness, thinnest_sheet(whole.end_section)
    if thickness <= least:
        raise ValueError(
            f"conductivity needs a septum_thickness of more than {least:.2g} m, but that is "
            f"{thickness:g} m: the edge of a sheet of no thickness has no finite loss"
        )
    return siemens


def warn_if_skin_is_deep(whole: TaperedCell, conductivity: float, frequency: ArrayLike) -> None:
    """A surface resistance holds only while the currents of the sheet's two faces are apart."""
    thickness, hertz = whole.section.septum_thickness, np.asarray(frequency)
    fills_half = 4 / (pi * MU0 * conductivity * thickness**2)
    if ((hertz > 0) & (hertz < fills_half)).any():
        warn_validity(
            f"the skin depth passes half the septum's thickness of {thickness * 1e3:g} mm below "
            f"{fills_half / 1e6:.3g} MHz, and all of it below {fills_half / 4e6:.3g} MHz, so the "
            "loss there is only rough"
        )
