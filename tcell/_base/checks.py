"""Checks of arguments, with messages that name the argument, its value and what is allowed."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral
from types import UnionType
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tcell._base.words import listed

T = TypeVar("T")
Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]

# Far beyond anything that can be built, yet powers and ratios of such lengths stay finite.
_SHORTEST, _LONGEST = 1e-30, 1e30


class ValidityWarning(UserWarning):
    """A formula was used outside the range in which it is known to hold."""


def warn_validity(message: str) -> None:
    """Give a ValidityWarning that points at the first caller outside this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("tcell."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ValidityWarning, stacklevel=level)


def require(name: str, value: ArrayLike, holds: ArrayLike, allowed: str, unit: str = "") -> None:
    """Refuse the first element of `value` where `holds` is false: "<name> must be <allowed>"."""
    if holds is not True and not np.asarray(holds).all():
        values, good = np.broadcast_arrays(value, holds)
        shown = f"{values[~good].flat[0]:.10g} {unit}".rstrip()
        raise ValueError(f"{name} must be {allowed}, but it is {shown}")


def as_array(name: str, value: ArrayLike) -> NDArray:
    try:
        return np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must have rows of one length, but it is {value!r:.60}") from None


def finite(name: str, value: ArrayLike, unit: str = "") -> Floats:
    """`value` as an array of finite real numbers."""
    if isinstance(value, float) and abs(value) <= _LONGEST:  # the usual case, ten times quicker
        return np.array(value)
    array = as_array(name, value)
    if array.dtype.kind not in "iuf":
        raise ValueError(f"{name} must be a real number, but it is {value!r:.60}")
    require(name, array, np.isfinite(array), "finite", unit)
    array = array.astype(float, copy=False)
    if unit == "m":
        require(name, array, abs(array) <= _LONGEST, f"at most {_LONGEST:g} m in size", unit)
    return array


def finite_or_complex(name: str, value: ArrayLike) -> NDArray:
    """`value` as an array of finite numbers, which stay real if they are."""
    array = as_array(name, value)
    if array.dtype.kind not in "iufc":
        raise ValueError(f"{name} must be a real or complex number, but it is {value!r:.60}")
    require(name, array, np.isfinite(array), "finite")
    return array


def positive(name: str, value: ArrayLike, unit: str = "") -> Floats:
    """`value` as an array of finite numbers above zero."""
    if isinstance(value, float) and _SHORTEST <= value <= _LONGEST:
        return np.array(value)
    array = finite(name, value, unit)
    require(name, array, array > 0, "greater than zero", unit)
    if unit == "m":
        require(name, array, array >= _SHORTEST, f"at least {_SHORTEST:g} m", unit)
    return array


def non_negative(name: str, value: ArrayLike, unit: str = "") -> Floats:
    """`value` as an array of finite numbers that are zero or more."""
    array = finite(name, value, unit)
    require(name, array, array >= 0, "zero or more", unit)
    return array


def checked_frequency(frequency: ArrayLike) -> Floats:
    """A frequency whose powers and reciprocal stay within a float."""
    hertz = positive("frequency", frequency, "Hz")
    require(
        "frequency", hertz, (hertz >= 1e-30) & (hertz <= 1e30), "between 1e-30 and 1e30 Hz", "Hz"
    )
    return hertz


def single(name: str, array: Floats) -> float:
    """The number in a checked argument that does not broadcast."""
    if array.ndim:
        raise ValueError(f"{name} must be a single number, but it has the shape {array.shape}")
    return float(array)


def whole_number(name: str, value: int, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= value <= most:
        raise ValueError(
            f"{name} must be a whole number from {least} to {most}, but it is {value!r:.60}"
        )
    return int(value)


def one_of(name: str, value: Any, allowed: tuple[Any, ...]) -> None:
    if (isinstance(value, np.ndarray) and value.size != 1) or value not in allowed:
        raise ValueError(f"{name} must be one of {allowed}, but it is {value!r:.60}")


def require_kind(name: str, value: object, kind: type | UnionType, words: str) -> None:
    """`words` say what is wanted, such as "a tcell.Cell"."""
    if not isinstance(value, kind):
        raise ValueError(f"{name} must be {words}, but it is {value!r:.60}")


def list_of(name: str, items: Iterable[T], kind: type, words: str) -> list[T]:
    """`items` as a list, each of which is a `kind`."""
    given = list(items) if np.iterable(items) else None
    if given is None or not all(isinstance(item, kind) for item in given):
        raise ValueError(f"{name} must be a list of {words}, but it is {items!r:.60}")
    return given


def require_broadcast(**arguments: ArrayLike | None) -> None:
    """Refuse arguments whose shapes do not broadcast together."""
    shapes = {
        name: shape
        for name, value in arguments.items()
        if not isinstance(value, float | None) and (shape := as_array(name, value).shape)
    }
    try:
        if len(set(shapes.values())) > 1:
            np.broadcast_shapes(*shapes.values())
    except ValueError:
        raise ValueError(
            f"{listed(shapes)} must broadcast together, "
            f"but their shapes are {listed(shapes.values())}"
        ) from None


@contextmanager
def within_floats(*names: str) -> Iterator[None]:
    """Refuse the named arguments if the arithmetic in the block leaves the range of a float."""
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            yield
    except ArithmeticError:
        raise ValueError(
            f"{listed(names)} must be of a less extreme size: "
            "the result is beyond the range of a floating-point number"
        ) from None
