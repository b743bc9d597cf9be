"""Numbers and lists as they stand in sentences."""

from collections.abc import Iterable

import numpy as np


def megahertz(hertz: float, digits: int = 4) -> str:
    """Such as "305.2 MHz". It never has an exponent."""
    return np.format_float_positional(hertz / 1e6, digits, fractional=False, trim="-") + " MHz"


def megahertz_range(low: float, high: float, digits: int = 4) -> str:
    """Such as "30 to 1000 MHz"."""
    return f"{megahertz(low, digits).removesuffix(' MHz')} to {megahertz(high, digits)}"


def listed(items: Iterable[object], conjunction: str = "and") -> str:
    """Such as "a, b and c"."""
    *first, last = map(str, items)
    return f"{', '.join(first)} {conjunction} {last}" if first else last
