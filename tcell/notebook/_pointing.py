"""What lies under the pointer, and what a dragged box covers. Points are fractions of a figure."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D

from tcell.notebook._contours import value_in_words
from tcell.notebook._plotted import axis_label, point_sets

# For each panel's number, its limits by name: "xlim" and "ylim".
Zoom = dict[int, dict[str, tuple[float, float]]]
_REACH = 0.1  # inches, within which the pointer picks a plotted point


def _panels_at(figure: Figure, pixel: Any) -> list[Axes]:
    """Sketches have no values to read."""
    return [ax for ax in figure.axes if ax.axison and ax.bbox.contains(*pixel)]


def readout(figure: Figure, point: list[float]) -> str:
    pixel = figure.transFigure.transform(point)
    panels = _panels_at(figure, pixel)
    if not panels:
        return ""
    ax, name, at, level = panels[0], "", panels[0].transData.inverted().transform(pixel), ""
    reach = _REACH * figure.dpi
    for panel in panels:
        for artist in (*panel.images, *panel.collections, *panel.lines):
            if isinstance(artist, ContourSet) and artist.filled:
                words = value_in_words(artist, panel.transData.inverted().transform(pixel))
                level = f", {_colour_label(artist)} {words}" if words else level
            if not isinstance(artist, AxesImage | QuadMesh | PathCollection | Line2D):
                continue
            for _, points, values in point_sets(panel, artist):
                points = np.ma.filled(np.ma.asarray(points, float), np.nan).reshape(-1, 2)
                distances = np.hypot(*(panel.transData.transform(points) - pixel).T)
                if np.isnan(distances).all():
                    continue
                nearest, label = np.nanargmin(distances), str(artist.get_label() or "_")
                if isinstance(artist, AxesImage | QuadMesh):
                    if _covers(artist, points, at) and np.isfinite(values[nearest]):
                        level = f", {_colour_label(artist)} = {values[nearest]:.4g}"
                elif distances[nearest] < reach and not label.startswith("_"):
                    ax, name, at, reach = panel, f"{label}: ", points[nearest], distances[nearest]
    x, y = (axis_label(ax, side) for side in "xy")
    return f"{name}{x} = {at[0]:.5g}, {y} = {at[1]:.5g}{level}".replace("\n", " ").replace("$", "")


def _covers(artist: Any, centres: Any, at: Any) -> bool:
    corners = (
        np.reshape(artist.get_extent(), (2, 2)).T if hasattr(artist, "get_extent") else centres
    )
    return bool(((np.nanmin(corners, 0) <= at) & (at <= np.nanmax(corners, 0))).all())


def _colour_label(artist: Any) -> str:
    return (artist.colorbar and artist.colorbar.long_axis.get_label_text()) or "value"


def zoomed(figure: Figure, corners: list[list[float]], zoom: Zoom) -> Zoom:
    """`zoom` with the box added. Panels above and below that share the x axis follow."""
    pixels = np.sort(figure.transFigure.transform(corners), axis=0)
    zoom = {number: dict(limits) for number, limits in zoom.items()}
    for ax in _panels_at(figure, pixels.mean(axis=0)):
        inside = np.clip(pixels, ax.bbox.min, ax.bbox.max)
        (left, bottom), (right, top) = ax.transData.inverted().transform(inside).tolist()
        for number, other in enumerate(figure.axes, start=1):
            stacked = np.allclose(other.bbox.intervalx, ax.bbox.intervalx)
            if other is ax:
                zoom[number] = {"xlim": (left, right), "ylim": (bottom, top)}
            elif other.axison and stacked and other.get_xlim() == ax.get_xlim():
                zoom.setdefault(number, {})["xlim"] = (left, right)
    return zoom


def apply_zoom(figure: Figure, zoom: Zoom) -> None:
    for number, ax in enumerate(figure.axes, start=1):
        if number in zoom:
            ax.set(**zoom[number])
            # What was drawn to overhang the edge, such as a wall, would now cross the page.
            for artist in (*ax.texts, *ax.lines, *ax.patches, *ax.collections):
                artist.set_clip_on(True)
