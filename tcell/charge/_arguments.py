"""A check that several parts of this package share."""

from numbers import Integral


def whole_number(name: str, value: int, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= value <= most:
        raise ValueError(
            f"{name} must be a whole number from {least} to {most}, but it is {value!r}"
        )
    return int(value)
