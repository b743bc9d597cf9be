"""Drawings for building a cell, in centimetres."""

import numpy as np
from matplotlib.axes import Axes

from tcell._cell_checks import checked_lengths
from tcell._style import GREY, INK, ORANGE, VERMILION
from tcell.cell import Cell
from tcell.sketches import _pen as pen

__all__ = ["plan"]


def plan(ax: Axes, cell: Cell, *, centre_length: float, taper_length: float) -> None:
    """The cell from above with its lid off. Both lengths are in metres, along the axis.

    Walls and septum shrink together towards one point, which keeps their proportions.
    """
    centre, taper = checked_lengths(centre_length, taper_length)
    half = 100 * centre / 2
    end = half + 100 * taper
    a, w = 100 * cell.a, 100 * cell.w
    z = [-end, -half, half, end, half, -half, -end]
    across = np.array([0, 1, 1, 0, -1, -1, 0])
    ax.fill(z, w * across, facecolor=ORANGE, edgecolor=VERMILION, alpha=0.55, label="septum")
    ax.plot(z, a * across, color=INK, lw=2.5, label="walls")
    folds = [-half, -half, np.nan, half, half], [-a, a, np.nan, -a, a]
    ax.plot(*folds, "--", color=GREY, lw=0.9, label="folds")
    ax.plot([-end, end], [0, 0], "o", color=INK, ms=8, label="connectors")

    pad = 0.06 * max(end, 2 * a)
    pen.blank(ax, (-end - 3 * pad, end + 3 * pad), (-a - 3 * pad, a + 3 * pad))
    over, under, right = a + pad, -a - pad, end + 1.2 * pad
    pen.dimension(ax, (-half, over), (half, over), f"centre {2 * half:.4g} cm", (0, 4))
    if end > half:
        pen.arrow(ax, (half, over), (end, over), GREY, "<|-|>")
        pen.label(ax, (end, over), f"taper {end - half:.4g} cm", (6, 0))
    pen.dimension(ax, (-end, under), (end, under), f"overall {2 * end:.4g} cm", (0, -4))
    pen.dimension(ax, (right, -a), (right, a), f"box {2 * a:.4g} cm", (4, 0), rotation=90)
    card = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
    pen.dimension(ax, (0, -w), (0, w), f"septum {2 * w:.4g} cm", (0, 0), bbox=card)
