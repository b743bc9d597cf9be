"""Checks and broadcasting that the functions of this package share."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tcell._base.checks import Complexes, Floats, as_array, positive, require, require_broadcast

_MOST_CASES = 2000
_ROUNDING = 1 + 1e-14


def radii(inner_radius: ArrayLike, outer_radius: ArrayLike) -> tuple[Floats, Floats]:
    """The checked radii a and b."""
    a = positive("inner_radius", inner_radius, "m")
    b = positive("outer_radius", outer_radius, "m")
    require_broadcast(inner_radius=a, outer_radius=b)
    require("inner_radius", a, a < b, "less than outer_radius", "m")
    require(
        "inner_radius",
        a,
        (a >= 1e-6 * b / _ROUNDING) & (a <= 0.9999 * b * _ROUNDING),
        "between 1e-6 and 0.9999 of outer_radius",
        "m",
    )
    return a, b


def finite_complex(name: str, value: ArrayLike) -> Complexes:
    """`value` as an array of finite complex numbers."""
    array = as_array(name, value)
    if array.dtype.kind not in "iufc" or not np.all(np.isfinite(array)):
        raise ValueError(f"{name} must be a finite number, but it is {value!r:.60}")
    parts = np.array([array.real, array.imag], float)
    require(f"each part of {name}", parts, abs(parts) <= 1e30, "at most 1e30 in size")
    return array.astype(complex)


def cases(what: str, *arrays: Floats) -> Iterator[tuple[list[float], NDArray[np.bool_]]]:
    """Each distinct combination of values in arrays of one shape, and where it occurs."""
    columns = np.stack([array.ravel() for array in arrays])
    # Sorting costs more than some of the solutions, and one case is the usual request.
    distinct = columns[:, :1]
    if np.any(columns != distinct):
        distinct = np.unique(columns, axis=1)
    if distinct.shape[1] > _MOST_CASES:
        raise ValueError(
            f"{what} must give at most {_MOST_CASES} different cases, "
            f"but they give {distinct.shape[1]}"
        )
    for values in distinct.T:
        yield values.tolist(), np.all(columns == values[:, None], axis=0).reshape(arrays[0].shape)
