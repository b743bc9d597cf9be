"""Whether a figure that was drawn in an earlier step's layout needs a new one."""

from itertools import permutations
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Bbox


def is_crowded(figure: Figure, panels: list[Axes]) -> bool:
    """Whether a label or legend has left the page, or met another panel or the figure's legend."""
    labels = {ax: _label_boxes(ax) for ax in panels}
    every = [box for boxes in labels.values() for box in boxes]
    page, taken = figure.bbox, [*every, *(ax.bbox for ax in panels)]
    legends = [legend.legendPatch.get_window_extent() for legend in figure.legends]
    return (
        not all(page.contains(*box.min) and page.contains(*box.max) for box in every)
        or any(legend.count_overlaps(taken) for legend in legends)
        or any(other.bbox.count_overlaps(labels[ax]) for ax, other in permutations(panels, 2))
    )


def _label_boxes(ax: Axes) -> list[Bbox]:
    labelled = [each for each in (ax, *ax.child_axes) if each.axison]
    axes = [axis for each in labelled for axis in (each.xaxis, each.yaxis) if axis.get_visible()]
    labels = [label for axis in axes for label in (axis.label, *_tick_labels(axis))]
    boxes = [each.get_window_extent() for each in labels if each.get_text() and each.get_visible()]
    legend = ax.get_legend()
    return [*boxes, legend.legendPatch.get_window_extent()] if legend else boxes


def _tick_labels(axis: Any) -> list[Text]:
    """Those that reach furthest. `get_ticklabels` is slow, and adds some that are out of view."""
    low, high = sorted(axis.get_view_interval())
    ticks = [tick for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
    longest = sorted(ticks, key=lambda tick: len(tick.label1.get_text()))[-2:]
    chosen = {*ticks[:1], *ticks[-1:], *longest}
    return [label for tick in chosen for label in (tick.label1, tick.label2)]
