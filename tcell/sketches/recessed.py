"""Line drawings for the tube with a recessed inner conductor.

Arguments are in metres and radians, as in `tcell.recessed`. The drawings are in cm.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from tcell._base.checks import Floats, positive, require
from tcell._base.style import BLUE, GREY, INK, VERMILION
from tcell.sketches._pen import METAL, arrow, blank, block, callout, dimension, label
from tcell.sketches._recessed_circuits import junction_circuits, penetration_circuits

__all__ = [
    "guides",
    "junction_circuits",
    "penetration_circuits",
    "smith_chart",
    "smith_point",
    "surfaces",
    "tube",
]


def _radii_cm(inner_radius: float, outer_radius: float) -> tuple[float, float]:
    a, b = positive("inner_radius", inner_radius, "m"), positive("outer_radius", outer_radius, "m")
    require("inner_radius", a, a < b, "less than outer_radius", "m")
    return 100 * float(a), 100 * float(b)


def _walls(ax: Axes, radius: float, start: float, end: float, color: str, lw: float = 2.2) -> None:
    """A thin cylinder in section."""
    heights = [radius, radius, np.nan, -radius, -radius]
    ax.plot([start, end, np.nan, start, end], heights, color=color, lw=lw, solid_capstyle="butt")


def _axis(ax: Axes, start: float, end: float) -> None:
    ax.plot([start, end], [0, 0], "-.", color=GREY, lw=0.7, zorder=0)


def tube(
    axes: list[Axes],
    *,
    length: float,
    outer_radius: float,
    inner_radius: float,
    recess: float,
    angle: float,
    wall_thickness: float = 0.0,
) -> None:
    """Figure 1 in section on two axes: the whole tube with its wave, and the open end enlarged."""
    a, b = _radii_cm(inner_radius, outer_radius)
    require("recess", recess, 0 <= recess < 0.9 * length, "between 0 and 0.9 of length", "m")
    require("wall_thickness", wall_thickness, wall_thickness >= 0, "zero or more", "m")
    span, depth, outside = 100 * length, 100 * recess, b + 100 * wall_thickness
    cap, load = span - min(outside - b, 0.02 * span), 0.95 * span
    right = min(depth + 3.5 * outside, 0.93 * span)
    whole, end = axes
    metal: dict[str, Any] = {"facecolor": METAL, "edgecolor": INK, "lw": 1.3}
    heights = [outside, outside, -outside, -outside, -b, -b, b, b]
    whole.fill([0, span, span, 0, 0, cap, cap, 0], heights, **metal)
    for side in (1, -1):
        end.fill(
            [right, 0, 0, right], side * np.array([b, b, outside, outside]), closed=False, **metal
        )
    _walls(whole, a, depth, load, BLUE, lw=1.6)
    _walls(end, a, depth, right, BLUE)

    unit = max(span / 10, outside / 1.5)
    blank(whole, (-unit, span + 1.4 * unit), (-outside - 0.9 * unit, outside + 2.3 * unit))
    whole.plot([load, load, np.nan, load, cap], [-a, a, np.nan, 0, 0], color=BLUE, lw=1.6, zorder=1)
    block(whole, ((load + cap) / 2, 0), (0.018 * span, 0.5 * b), color=VERMILION)
    spot = (load + cap) / 2
    whole.plot([spot, spot], [0.25 * b, outside + 0.3 * unit], color=GREY, lw=0.9)
    label(whole, (spot, outside + 0.3 * unit), "load", (0, 2))
    label(whole, (0, outside), "open end", (0, 5))
    arrow(whole, (span + 0.2 * unit, 0), (span + unit, 0))
    label(whole, (span + unit, 0), "z", (4, 0))
    below = -outside - 0.3 * unit
    dimension(whole, (0, below), (span, below), f"2h = {span:.4g} cm", (0, -3))
    centre, travel = span / 2 + 1j * (outside + 1.15 * unit), unit * np.exp(-1j * angle)
    for start, stop, color, name in (
        (centre - travel, centre + travel, VERMILION, ""),
        (centre - 0.7 * travel, centre - 0.7 * travel - 0.5j * travel, BLUE, "E"),
    ):
        arrow(whole, (start.real, start.imag), (stop.real, stop.imag), color)
        beyond = stop + 0.35 * (stop - start)
        label(whole, (beyond.real, beyond.imag), name, color=color)
    arc = centre + 0.4 * unit * np.exp(-1j * np.linspace(0, angle, 30))
    mark = np.r_[centre + 1.1 * unit, centre, np.nan, arc]
    whole.plot(mark.real, mark.imag, color=GREY, lw=0.9)
    words = f"plane wave, θ = {np.degrees(angle):.4g}°"
    label(whole, (centre.real + 1.3 * unit, centre.imag), words, (4, 0), color=VERMILION)

    margin = max(2.2 * outside, 0.25 * right)
    blank(end, (-margin, right + 1.6 * margin), (-1.75 * outside, 1.45 * outside))
    _axis(end, -0.4 * outside, right)
    end.plot([depth, depth], [-a, -1.3 * outside], ":", color=GREY, lw=0.9)
    below = -1.25 * outside
    dimension(end, (0, below), (depth, below), f"recess ℓw = {depth:.3g} cm", (0, -4))
    dimension(end, (-0.25 * outside, 0), (-0.25 * outside, b), f"b = {b:.4g} cm", (-5, 0))
    label(end, (right, 0), f"hollow inner conductor\na = {a:.3g} cm", (6, 0), color=BLUE)
    label(end, (0, outside), f"wall {outside - b:.3g} cm thick", (0.1, 4))


def surfaces(ax: Axes, *, inner_radius: float, outer_radius: float) -> None:
    """Figure 2: a metal cylinder round a surface that may be metal or nothing."""
    a, b = _radii_cm(inner_radius, outer_radius)
    far, turn = 4 * b, np.linspace(-np.pi / 2, 1.5 * np.pi, 81)
    for radius, color, style in ((b, INK, "-"), (a, BLUE, "--")):
        x, y = 0.4 * radius * np.cos(turn), radius * np.sin(turn)
        side_x, side_y = np.r_[0, far + x[:41], 0], np.r_[-radius, y[:41], radius]
        ax.fill(np.r_[side_x, x[40:]], np.r_[side_y, y[40:]], color=color, alpha=0.08, lw=0)
        ax.plot(np.r_[x, side_x], np.r_[y, side_y], style, color=color, lw=1.6)
    blank(ax, (-1.7 * b, 5.6 * b), (-1.5 * b, 1.6 * b))
    for tip, name, offset in (((5.1 * b, 0), "z", (4, 0)), ((0, 1.35 * b), "ρ", (0, 3))):
        arrow(ax, (0, 0), tip, GREY)
        label(ax, tip, name, offset)
    callout(ax, (2 * b, b), f"ρ = b = {b:.4g} cm: metal, current Ib", (0.1, 18))
    words = f"ρ = a = {a:.3g} cm: metal or nothing, current Ia"
    ax.plot([1.2 * b, 1.2 * b], [-a, -1.2 * b], color=GREY, lw=0.9)
    label(ax, (1.2 * b, -1.2 * b), words, (0, -2), color=BLUE)


def guides(axes: list[Axes], *, inner_radius: float, outer_radius: float) -> None:
    """Figure 3 on three axes: the junction, and the two endless guides that feed it."""
    a, b = _radii_cm(inner_radius, outer_radius)
    reach, source, height = 5.5 * b, 4.5 * b, (a + b) / 2
    systems = (
        ("(A) The junction", 0.0, (-1, 1)),
        ("(B) Endless circular guide", None, (-1,)),
        ("(C) Endless coaxial guide", -reach, (1,)),
    )
    for ax, (title, start, sides) in zip(axes, systems, strict=True):
        blank(ax, (-reach, reach), (-1.6 * b, 1.1 * b))
        ax.set_title(title, loc="left", size=11)
        _axis(ax, -reach, reach)
        _walls(ax, b, -reach, reach, INK)
        if start is not None:
            _walls(ax, a, start, reach, BLUE)
        ax.plot([0, 0], [-b, b], ":", color=GREY, lw=0.9)
        label(ax, (0, -b), "z = 0", (0, -4), size=10)
        for side in sides:
            x = side * source
            ax.plot([x, x], [-b, b], "--", color=VERMILION, lw=1.5)
            arrow(ax, (x, height), (x - 1.2 * side * b, height), VERMILION)
            words = "source, z = " + ("L" if side > 0 else "−L")
            label(ax, (x, -b), words, (0, -4), size=10, color=VERMILION)


def smith_point(admittance: ArrayLike) -> tuple[Floats, Floats]:
    """Where a normalised admittance lies on `smith_chart`."""
    point = (np.asarray(admittance) - 1) / (np.asarray(admittance) + 1)
    return point.real, point.imag


def smith_chart(ax: Axes) -> None:
    """An admittance chart: the open circuit is on the left and capacitive loads are on top."""
    marks, sweep = np.array([0.2, 0.5, 1, 2, 5]), np.tan(np.linspace(-np.pi / 2, np.pi / 2, 91))
    circles = [g + 1j * (1 + g) * sweep for g in marks]
    arcs = [(1 + abs(b)) * sweep[45:] + 1j * b for b in (*marks, 0, *-marks)]
    grid = np.hstack(
        [np.c_[np.array(smith_point(curve)), [np.nan, np.nan]] for curve in circles + arcs]
    )
    ax.plot(*grid, color=METAL, lw=0.7, zorder=0, label="_grid")
    ax.plot(*smith_point(1j * sweep), color=INK, lw=1.2, label="_rim")
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    for mark in marks:
        label(ax, (smith_point(mark)[0].item(), 0), f"{mark:g}", (4, 5), size=9, bbox=backing)
        for sign, text in ((1, f"+j{mark:g}"), (-1, f"−j{mark:g}")):
            at = 1.1 * np.array(smith_point(1j * sign * mark))
            label(ax, at, text, size=9, color=GREY)
    blank(ax, (-1.22, 1.22), (-1.17, 1.17))
