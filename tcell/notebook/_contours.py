"""The value at a point of a filled contour map, whose artist keeps only the outlines."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from matplotlib.path import Path

_ARGUMENTS: WeakKeyDictionary[ContourSet, tuple[Any, ...]] = WeakKeyDictionary()
_MOST_ALIKE = 4  # points that symmetry alone gives the same value


class RememberingAxes(Axes):
    """Axes that keep the grid behind each filled contour map."""

    def contourf(self, *arguments: Any, **options: Any) -> Any:
        bands = super().contourf(*arguments, **options)
        _ARGUMENTS[bands] = arguments
        return bands


def value_in_words(bands: ContourSet, point: Any) -> str:
    """Such as "= 0.42" or "from 1 to 2". Empty where the map has no colour."""
    inside = [n for n, path in enumerate(bands.get_paths()) if _encloses(path, point)]
    if not inside:
        return ""
    levels = list(bands.levels)
    if bands.extend in ("min", "both"):
        levels.insert(0, -np.inf)
    if bands.extend in ("max", "both"):
        levels.append(np.inf)
    low, high = levels[inside[0] : inside[0] + 2]
    if np.isfinite(value := _interpolated(_ARGUMENTS.get(bands, ()), point)):
        return f"= {value:.3g}"
    if inside[0] == 0:
        return f"below {high:.4g}"
    return f"above {low:.4g}" if high == levels[-1] else f"from {low:.4g} to {high:.4g}"


def _interpolated(arguments: tuple[Any, ...], point: Any) -> float:
    """NaN unless the arguments were x, y and values on a rectangular grid."""
    from scipy.interpolate import interpn  # slow to import, and only a pointer needs it

    try:
        grid: list[Any] = [np.ma.asarray(each, float).filled(np.nan) for each in arguments[:3]]
        x, y, values = grid
        if x.ndim == 2:
            if np.ptp(x, axis=0).any() or np.ptp(y, axis=1).any():
                return np.nan
            x, y = x[0], y[:, 0]
        # A map is often clipped to fit its bands, so a plateau at either extreme means nothing.
        for extreme in (np.nanmin(values), np.nanmax(values)):
            if np.count_nonzero(values == extreme) > _MOST_ALIKE:
                values = np.where(values == extreme, np.nan, values)
        return float(interpn((y, x), values, point[::-1])[0])
    except ValueError:
        return np.nan


def _encloses(path: Any, point: Any) -> bool:
    """A band has holes, which matplotlib's own test takes for part of it."""
    if not len(path.vertices):
        return False
    starts = np.flatnonzero(path.codes == Path.MOVETO)[1:]
    outlines = map(Path, np.split(path.vertices, starts))
    return sum(outline.contains_point(point) for outline in outlines) % 2 == 1
