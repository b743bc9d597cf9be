"""The frequency column that sweeps and traces share."""

import numpy as np
from numpy.typing import NDArray

from tcell._checks import Floats
from tcell.files import _units
from tcell.files._layout import Axis
from tcell.files._table import Table

FREQUENCY = Axis("frequency", r"f|fr[eé]q\w*|stimulus", _units.FREQUENCY)
HIGHEST_FREQUENCY = 1e13


def rising_hertz(table: Table, values: Floats, unit: str) -> tuple[Floats, NDArray[np.intp]]:
    """The table's frequencies in hertz and in rising order, and the order of rows that gives it."""
    scale = _units.FREQUENCY[unit]
    possible = (values >= 0) & (values <= HIGHEST_FREQUENCY / scale)
    table.require(table.axis, possible, f"which in {unit} is not between 0 and 10 THz")
    distinct, order = np.unique(values, return_index=True)
    is_first = np.zeros(values.size, bool)
    is_first[order] = True
    table.require(
        table.axis,
        is_first,
        "as an earlier row does; the file must hold one sweep, with all digits of each frequency",
    )
    return distinct * scale, order
