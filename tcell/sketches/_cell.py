"""A TEM cell in cross-section and in perspective, in centimetres."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from numpy.typing import ArrayLike

from tcell._base.checks import Floats, positive
from tcell._base.style import GREY, INK, ORANGE, PURPLE, SKY, VERMILION
from tcell.cell import Cell, OpenCell, require_closed
from tcell.sketches import _pen as pen

CM = 100


def outline(ax: Axes, cell: Cell | OpenCell, septum_color: str = VERMILION) -> None:
    """The metal and any slabs over whatever `ax` holds, in cm from the origin of `line.field`."""
    wall: dict[str, Any] = {"color": INK, "lw": 2.5, "clip_on": False, "zorder": 3}
    if isinstance(cell, OpenCell):
        a, offset, half = CM * cell.plate_width / 2, 0.0, CM * cell.thickness / 2
        for side, clear in ((1, cell.upper_height), (-1, cell.lower_height)):
            if clear is not None:
                face = side * (half + CM * clear)
                _fill(ax, a, face, face + 2 * side * half, **wall)
    else:
        a, b = CM * cell.a, CM * cell.b
        offset, half = CM * cell.septum_offset, CM * cell.septum_thickness / 2
        ax.plot([-a, a, a, -a, -a], [-b, -b, b, b, -b], solid_joinstyle="miter", **wall)
        for slab in cell.slabs:
            tint = {"facecolor": to_rgba(PURPLE, 0.3), "edgecolor": PURPLE, "lw": 1.2}
            _fill(ax, CM * slab.width / 2, CM * slab.bottom, CM * slab.top, zorder=2.5, **tint)
    w = CM * cell.septum_width / 2
    _fill(ax, w, offset - half, offset + half, color=septum_color, lw=3, zorder=3)
    ax.set_aspect("equal")


def _fill(ax: Axes, half_width: float, bottom: float, top: float, **style: Any) -> None:
    ax.fill(half_width * np.array([-1, 1, 1, -1]), [bottom, bottom, top, top], **style)


def cross_section(ax: Axes, cell: Cell | OpenCell) -> None:
    """The outline with its dimensions, which for a box bear the reports' symbols.

    Examples
    --------
    >>> from tcell import Cell, sketches
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> from matplotlib.figure import Figure
    >>> sketches.cross_section(Figure().subplots(), cell)
    """
    outline(ax, cell)
    if isinstance(cell, OpenCell):
        _dimension_plates(ax, cell)
    else:
        _dimension_box(ax, cell)


def _dimension_box(ax: Axes, cell: Cell) -> None:
    a, b, w, offset = (CM * length for length in (cell.a, cell.b, cell.w, cell.septum_offset))
    pad = 0.07 * max(a, b)
    pen.blank(ax, (-a - 2.5 * pad, a + 5.5 * pad), (-b - 3 * pad, b + 1.5 * pad))
    pen.dimension(ax, (-a, -b - pad), (a, -b - pad), f"2a = {2 * a:.4g} cm", (0, -4))
    left = -a - pad
    pen.dimension(ax, (left, -b), (left, b), f"2b = {2 * b:.4g} cm", (-4, 0), rotation=90)
    # The septum's dimensions go in the roomier chamber.
    side = -1 if offset >= 0 else 1
    level = offset + side * (pad + CM * cell.septum_thickness / 2)
    pen.dimension(ax, (-w, level), (w, level), f"2w = {2 * w:.4g} cm", (0, 4 * side))
    pen.arrow(ax, (w, offset), (a, offset), GREY, "<|-|>")
    beside = a + pad * bool(offset)
    pen.label(ax, (beside, offset), f"g = {a - w:.4g} cm", (6, 0))
    if offset:
        for name, wall in (("b₁", b), ("b₂", -b)):
            pen.arrow(ax, (beside, offset), (beside, wall), GREY, "<|-|>")
            # Pushed away from the gap's label, which a shallow chamber would crowd.
            text, away = f"{name} = {abs(wall - offset):.4g} cm", (6, 7 * np.sign(wall))
            pen.label(ax, (beside, (offset + wall) / 2), text, away)
    for slab in cell.slabs:
        low, high = CM * slab.bottom, CM * slab.top
        text = f"ε = {slab.permittivity:.4g}"
        if high - low > 2 * pad:
            pen.label(ax, (0, (low + high) / 2 + (high - low) * side / 5), text)
        else:
            # A thin slab is named from the side that has room, clear of the septum's dimension.
            way = 1 if low + high > 2 * offset or low < pad - b else -1
            at = (0.45 * CM * slab.width * (-1 if slab.width == cell.width else 1), high)
            pen.callout(ax, at, text, (8, 30 * way))


def _dimension_plates(ax: Axes, cell: OpenCell) -> None:
    a, w, half = (CM * size / 2 for size in (cell.plate_width, cell.septum_width, cell.thickness))
    floor, roof = -half - CM * cell.lower_height, half + CM * (cell.upper_height or 0)
    reach = max(a, w)
    pad = 0.07 * max(reach, (roof - floor) / 2)
    over = half + pad
    top = max(roof + 2 * half, over + pad) + 1.5 * pad
    under, beside = floor - 2 * half - pad, reach + pad
    pen.blank(ax, (-reach - pad, reach + 8 * pad), (under - 2 * pad, top))
    plates = "plate" if cell.upper_height is None else "plates"
    pen.dimension(ax, (-a, under), (a, under), f"{plates} {2 * a:.4g} cm", (0, -4))
    side = -1 if cell.upper_height and cell.lower_height > cell.upper_height else 1
    level = side * over
    pen.dimension(ax, (-w, level), (w, level), f"septum {2 * w:.4g} cm", (0, 4 * side))
    for name, start, end in (("upper", half, roof), ("lower", -half, floor)):
        if end != start:
            pen.arrow(ax, (beside, start), (beside, end), GREY, "<|-|>")
            text, away = f"{name} height\n{abs(end - start):.4g} cm", (6, np.sign(end) * 0.1)
            shallow = abs(end - start) < 8 * pad
            pen.label(ax, (beside, (start + end) / 2), text, away if shallow else (6, 0))


def project(points: ArrayLike) -> Floats:
    """(x, y, z) seen from above and in front, with the cell's axis z across the page."""
    x, y, z = np.moveaxis(np.asarray(points, dtype=float), -1, 0)
    return np.stack([0.94 * z - 0.42 * x, 0.94 * y - 0.30 * x - 0.10 * z], axis=-1)


def tapered_cell(ax: Axes, cell: Cell, *, centre_length: float, taper_length: float) -> None:
    """The whole cell, see-through. `taper_length` is along the axis; both lengths are in metres."""
    require_closed(cell, "sketches.tapered_cell")
    half = CM * float(positive("centre_length", centre_length, "m")) / 2
    end = half + CM * float(positive("taper_length", taper_length, "m"))
    a, b, w, offset = (CM * length for length in (cell.a, cell.b, cell.w, cell.septum_offset))
    stations = [(-end, 0.05), (-half, 1), (half, 1), (end, 0.05)]
    corners = [(a, b), (-a, b), (-a, -b), (a, -b)]
    rings = project([[(s * x, s * y, z) for x, y in corners] for z, s in stations])
    edges = [[(s * x, s * offset, z) for z, s in stations] for x in (w, -w)]
    septum = project(edges[0] + edges[1][::-1])

    faces = [rings[[i, i + 1, i + 1, i], [j, j, j - 1, j - 1]] for i in range(3) for j in range(4)]
    ax.add_collection(PolyCollection(faces, facecolor=SKY, alpha=0.1, lw=0))
    hidden = [rings[:, 2], *rings[:, 1:4]]
    ax.add_collection(LineCollection(hidden, color=GREY, lw=0.9, linestyle="--"))
    ax.fill(*septum.T, facecolor=ORANGE, edgecolor=VERMILION, alpha=0.65, label="septum")
    seen = [rings[:, 0], rings[:, 1], rings[:, 3], *rings[:, [1, 0, 3]]]
    ax.add_collection(LineCollection(seen, color=INK, lw=1.7))
    for side in (-1, 1):
        connector = project([(0, 0, side * end), (0, 0, side * end * 1.07)])
        ax.plot(*connector.T, color=INK, lw=8, solid_capstyle="butt")
        pen.label(ax, connector[1], "50 Ω\nport", (5 * side, 0))

    pad = 0.12 * max(a, b)
    below = project([(a, -b - pad, -half), (a, -b - pad, half)])
    pen.dimension(ax, below[0], below[1], f"centre {2 * half:.4g} cm", (0, -9))
    inside_taper = project((0, 0.4 * offset, -0.35 * half - 0.65 * end))
    pen.callout(ax, inside_taper, f"septum,\n{2 * w:.4g} cm wide", (-18, -42))
    box = f"outer conductor, {2 * a:.4g} cm wide and {2 * b:.4g} cm high"
    pen.callout(ax, project((-a, b, 0)), box, (0, 20))
    pen.callout(ax, rings[2:, 3].mean(axis=0), f"taper {end - half:.4g} cm", (22, -18))
    (left, bottom), (right, top) = rings.min(axis=(0, 1)), rings.max(axis=(0, 1))
    pen.blank(ax, (left - 0.25 * end, right + 0.25 * end), (bottom - 2.5 * pad, top + 2 * pad))
