"""Strokes that all sketches share. Points are in data units; offsets of text are in points."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from tcell._base.checks import Floats
from tcell._base.style import GREY, INK

Point = Sequence[float] | Floats
METAL = "#C9C9C9"


def blank(ax: Axes, x: tuple[float, float], y: tuple[float, float]) -> None:
    """Make the axes a sheet of drawing paper with these limits and one scale in both directions."""
    ax.set(xlim=x, ylim=y, aspect="equal")
    ax.set_axis_off()


def label(ax: Axes, at: Point, text: str, offset: Point = (0, 0), **style: Any) -> None:
    """Text beside a point, aligned so that it grows away from the point."""
    dx, dy = offset
    alignment = {
        "ha": ("right", "center", "left")[int(np.sign(dx)) + 1],
        "va": ("top", "center", "bottom")[int(np.sign(dy)) + 1],
    }
    options: dict[str, Any] = (
        {"color": INK, "size": 11, "annotation_clip": False} | alignment | style
    )
    ax.annotate(text, (at[0], at[1]), (dx, dy), textcoords="offset points", **options)


def callout(ax: Axes, at: Point, text: str, offset: Point, **style: Any) -> None:
    """Text with a thin leader to the point that it names."""
    leader = {"arrowstyle": "-", "color": GREY, "lw": 0.9, "shrinkB": 0}
    label(ax, at, text, offset, arrowprops=leader, **style)


def arrow(ax: Axes, start: Point, end: Point, color: str = INK, heads: str = "-|>") -> None:
    props = {"arrowstyle": heads, "color": color, "lw": 1.1, "shrinkA": 0, "shrinkB": 0}
    tip, tail = (end[0], end[1]), (start[0], start[1])
    ax.annotate("", tip, tail, arrowprops=props | {"mutation_scale": 10}, annotation_clip=False)


def dimension(ax: Axes, start: Point, end: Point, text: str, offset: Point, **style: Any) -> None:
    """A double arrow, with its text at an offset from the middle."""
    arrow(ax, start, end, GREY, "<|-|>")
    label(ax, ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2), text, offset, **style)


def block(ax: Axes, centre: Point, size: Point, text: str = "", color: str = "white") -> None:
    """A box of a block diagram or, with a colour, a solid part."""
    corner = (centre[0] - size[0] / 2, centre[1] - size[1] / 2)
    ax.add_artist(Rectangle(corner, size[0], size[1], facecolor=color, edgecolor=INK, lw=1.3))
    if text:
        label(ax, centre, text, size=10.5)
