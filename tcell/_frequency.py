"""The check of a frequency whose powers and reciprocal must stay within a float."""

from numpy.typing import ArrayLike

from tcell._checks import Floats, positive, require


def checked_frequency(frequency: ArrayLike) -> Floats:
    hertz = positive("frequency", frequency, "Hz")
    require(
        "frequency", hertz, (hertz >= 1e-30) & (hertz <= 1e30), "between 1e-30 and 1e30 Hz", "Hz"
    )
    return hertz
