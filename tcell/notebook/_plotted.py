"""The numbers behind a figure, read back from its artists so that they cannot differ from it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PathCollection, QuadMesh
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.quiver import Quiver

_COLUMNS = ["panel", "series", "x", "y", "value", "x_label", "y_label"]


def plotted_numbers(figure: Figure) -> pd.DataFrame:
    """One row for each plotted point; `value` is the colour or contour level, if there is one."""
    frames = []
    for number, ax in enumerate(figure.axes, start=1):
        named = {"panel": number, "x_label": axis_label(ax, "x"), "y_label": axis_label(ax, "y")}
        artists = [*ax.lines, *ax.collections, *ax.images, *ax.patches]
        for index, artist in enumerate(artists, start=1):
            label = str(artist.get_label() or "")
            if not label or label.startswith("_"):
                label = f"{type(artist).__name__} {index}"
            for suffix, points, value in point_sets(ax, artist):
                x, y = _flat(np.ma.asarray(points)).reshape(-1, 2).T
                columns = {"series": label + suffix, "x": x, "y": y, "value": value}
                frames.append(pd.DataFrame(columns | named).dropna(subset=["x", "y"]))
    return pd.concat(frames)[_COLUMNS] if frames else pd.DataFrame(columns=_COLUMNS)


def axis_label(ax: Any, side: str) -> str:
    """The label of the x or y axis, which stacked or neighbouring panels print only once."""

    def label(of: Any) -> str:
        return str(getattr(of, f"get_{side}label")())

    def limits(of: Any) -> Any:
        return getattr(of, f"get_{side}lim")()

    def distance(other: Any) -> Any:
        offset = abs(other.get_position().min - ax.get_position().min)
        return tuple(offset.round(2) if side == "x" else offset.round(2)[::-1])

    if label(ax) or not ax.axison:
        return label(ax) or f"{side} in the sketch"
    alike = [
        each
        for each in ax.figure.axes
        if label(each) and np.allclose(limits(each), limits(ax), atol=0)
    ]
    if alike:
        return label(min(alike, key=distance))
    return getattr(ax.figure, f"get_sup{side}label")() or f"{side} in the panel"


def _flat(values: Any) -> Any:
    return np.nan if values is None else np.ma.filled(values.astype(float), np.nan).ravel()


def point_sets(ax: Axes, artist: Artist) -> Iterator[tuple[str, Any, Any]]:
    if isinstance(artist, Line2D):
        points = np.array(artist.get_xydata())
        if artist.get_transform() is not ax.transData:
            points = (artist.get_transform() - ax.transData).transform(points)
        yield "", points, np.nan
    elif isinstance(artist, ContourSet):
        for level, path in zip(artist.levels, artist.get_paths(), strict=False):
            yield "", path.vertices, level
    elif isinstance(artist, QuadMesh):
        corners, values = np.asarray(artist.get_coordinates()), _flat(artist.get_array())
        on_corners = np.size(values) == corners.size // 2
        yield from _cells(
            corners if on_corners else (corners[1:, 1:] + corners[:-1, :-1]) / 2, values
        )
    elif isinstance(artist, AxesImage):
        values = np.ma.asarray(artist.get_array())
        left, right, bottom, top = artist.get_extent()
        ends = (left, right), (bottom, top) if artist.origin == "lower" else (top, bottom)
        sizes = values.shape[1::-1]
        axes = [np.linspace(*end, 2 * n + 1)[1::2] for end, n in zip(ends, sizes, strict=True)]
        yield from _cells(np.stack(np.meshgrid(*axes), axis=-1), _flat(values))
    elif isinstance(artist, Quiver):
        yield " (x component)", artist.get_offsets(), artist.U
        yield " (y component)", artist.get_offsets(), artist.V
    elif isinstance(artist, PathCollection):
        yield "", artist.get_offsets(), _flat(artist.get_array())
    elif isinstance(artist, Collection) and len(artist.get_paths()):
        vertices = np.concatenate([np.asarray(path.vertices) for path in artist.get_paths()])
        yield "", (artist.get_transform() - ax.transData).transform(vertices), np.nan
    elif isinstance(artist, Patch):
        yield (
            "",
            (artist.get_transform() - ax.transData).transform(artist.get_path().vertices),
            np.nan,
        )


def _cells(centres: Any, values: Any) -> Iterator[tuple[str, Any, Any]]:
    """A colour map's cells; a picture in RGB has no numbers to give."""
    if np.size(values) == centres.size // 2:
        yield "", centres, values
