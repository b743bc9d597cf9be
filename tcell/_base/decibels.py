"""Levels in decibels."""

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import Floats, finite, one_of, positive, require

# Each unit's 0 dB in SI units, and its decibels per decade.
_DECIBEL_UNITS = {
    "dBW": (1.0, 10),
    "dBm": (1e-3, 10),
    "dBV": (1.0, 20),
    "dBmV": (1e-3, 20),
    "dBµV": (1e-6, 20),
    "dBV/m": (1.0, 20),
    "dBµV/m": (1e-6, 20),
}


def decibels(value: ArrayLike, unit: str) -> Floats:
    """A power in W, a voltage in V or a field in V/m, as a level in `unit`.

    `unit` is "dBW" or "dBm"; "dBV", "dBmV" or "dBµV"; "dBV/m" or "dBµV/m". A "u" may stand for "µ".
    """
    reference, per_decade = _decibel_unit(unit)
    return per_decade * (np.log10(positive("value", value)) - np.log10(reference))


def from_decibels(level: ArrayLike, unit: str) -> Floats:
    """The power in W, voltage in V or field in V/m of a level: the inverse of `decibels`."""
    reference, per_decade = _decibel_unit(unit)
    level = finite("level", level, unit)
    require("level", level, np.abs(level) <= 1000, "between -1000 and 1000", unit)
    return reference * 10 ** (level / per_decade)


def _decibel_unit(unit: str) -> tuple[float, int]:
    spelled = str(unit).replace("u", "µ").replace("\N{GREEK SMALL LETTER MU}", "µ")
    one_of("unit", spelled, tuple(_DECIBEL_UNITS))
    return _DECIBEL_UNITS[spelled]
