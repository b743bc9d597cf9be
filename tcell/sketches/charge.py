"""Line drawings for the charge-probe thesis. Lengths go in as metres and are drawn in inches."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Wedge
from scipy.constants import inch

from tcell._base.checks import non_negative, positive, require, single, whole_number
from tcell._base.style import BLUE, GREY, INK, ORANGE, VERMILION
from tcell.charge import SteppedCoax
from tcell.sketches._pen import METAL, arrow, blank, block, callout, dimension, label

__all__ = [
    "carriage",
    "coaxial_line",
    "expansion",
    "instruments",
    "probe_on_wire",
    "scatterer",
    "stepped_line",
]

_FOAM = "#EAF3FA"


def _inches(name: str, metres: float) -> float:
    return single(name, positive(name, metres, "m")) / inch


def _part(ax: Axes, x: tuple[float, float], y: tuple[float, float], color: str = METAL) -> None:
    block(ax, (sum(x) / 2, sum(y) / 2), (x[1] - x[0], y[1] - y[0]), color=color)


def carriage(ax: Axes, *, radius: float, wall: float, height: float, frame: float) -> None:
    """Figure 2.1: a section across the slotted tube. Equal `frame` radii give equal scales."""
    a, t, h = _inches("radius", radius), _inches("wall", wall), _inches("height", height)
    require("radius", radius, a > t + 0.03, "larger, to leave room for the carriage", "m")
    reach, slot, cable = max(_inches("frame", frame), a), 1 / 19, 0.023
    blank(ax, (-1.75 * reach, 1.75 * reach), (-1.3 * reach, 1.25 * reach + h))
    ax.add_artist(Wedge((0, 0), a, 0, 360, width=t, facecolor=METAL, edgecolor=INK))
    _part(ax, (-slot / 2, slot / 2), (0, a), ORANGE)
    ax.add_artist(Circle((0, 0), a - t, facecolor=ORANGE, edgecolor=INK))
    _part(ax, (-cable / 2, cable / 2), (0, a), "white")
    ax.plot([0, 0], [0, a + h], color=VERMILION, lw=1.8, solid_capstyle="butt", label="probe")
    callout(ax, (0, a + 0.7 * h), "probe", (-30, 10))
    callout(ax, (-cable / 2, a - 1.3 * t), "50 Ω cable", (-30 - 70 * a / reach, 12))
    callout(ax, (-0.6 * (a - t), -0.3 * (a - t)), "carriage", (-25 - 45 * a / reach, -12))
    callout(ax, (a - t / 2, 0), "slotted\ntube", (22, 0))
    dimension(ax, (slot, a), (slot, a + h), f"{h:.3g} in", (6, 0))
    label(ax, (0, -a), f"radius {a:.4g} in", (0, -8))


def stepped_line(ax: Axes, coax: SteppedCoax, *, height: float) -> None:
    """Figure 2.3: a section along the line, with the radii to scale and the length cut short."""
    a1, a2, b = (size / inch for size in (coax.radius_1, coax.radius_2, coax.outer_radius))
    h, end = _inches("height", height), 3 * b
    require("height", height, a1 + h < b, "less than the gap between the conductors", "m")
    blank(ax, (-1.35 * end, 1.2 * end), (-1.6 * b, 1.65 * b))
    ax.fill(end * np.array([-1, 0.9, 0.9, -1]), [-b, -b, b, b], color=_FOAM, lw=0)
    for sign in (1, -1):
        _part(ax, (-end, 1.1 * end), (sign * b, sign * 1.07 * b))
    _part(ax, (0, 1.1 * end), (-a2, a2))
    _part(ax, (-end, 0), (-a1, a1))
    _part(ax, (0.9 * end, 0.97 * end), (-b, b), GREY)
    ax.plot([-0.3 * end] * 2, [a1, a1 + h], color=VERMILION, lw=2.5, label="probe")
    callout(ax, (-0.3 * end, a1 + h / 2), "sliding probe", (-25, 22 + 75 * (b - a1) / b))
    dimension(ax, (-0.75 * end, -a1), (-0.75 * end, a1), "2a₁", (5, 0))
    dimension(ax, (0.25 * end, -a2), (0.25 * end, a2), "2a₂", (5, 0))
    dimension(ax, (0.6 * end, -b), (0.6 * end, b), "", (0, 0))
    label(ax, (0.6 * end, (b + a2) / 2), "2b", (5, 0))
    label(ax, (0.25 * end, -(b + a2) / 2), "foam")
    dimension(ax, (0.8 * end, 1.22 * b), (1.07 * end, 1.22 * b), "movable short", (0, 5))
    arrow(ax, (-1.3 * end, 0), (-1.03 * end, 0), BLUE)
    label(ax, (-1.17 * end, 0), "source", (0, 6), color=BLUE)
    ax.plot([0, 0], [-1.3 * b, -a1], ":", color=GREY, lw=1, label="plane of the step")
    arrow(ax, (0, -1.3 * b), (0.3 * end, -1.3 * b))
    label(ax, (0, -1.3 * b), "0", (0, -4))
    label(ax, (0.3 * end, -1.3 * b), "z", (4, 0))


def coaxial_line(ax: Axes, *, radius: float, outer_radius: float) -> None:
    """Figure 2.5: the cross-section of a uniform line, with its TEM field."""
    a, b = _inches("radius", radius), _inches("outer_radius", outer_radius)
    require("radius", radius, a < b, f"less than outer_radius, {outer_radius:g} m", "m")
    blank(ax, (-2 * b, 2 * b), (-1.15 * b, 1.15 * b))
    for size, color in ((1.07 * b, METAL), (b, _FOAM), (a, METAL)):
        ax.add_artist(Circle((0, 0), size, facecolor=color, edgecolor=INK, lw=1.3))
    for turn in np.exp(2j * np.pi * (np.arange(12) + 0.5) / 12):
        arrow(ax, (a * turn.real, a * turn.imag), (b * turn.real, b * turn.imag), BLUE)
    arrow(ax, (0, 0), (0, a))
    arrow(ax, (0, 0), (b, 0))
    label(ax, (0, a / 2), "a", (-4, 0))
    label(ax, (1.07 * b, 0), "b", (4, 0))
    callout(ax, (-0.5 * a, -0.3 * a), "Φ = V₀", (-150, -30))
    callout(ax, (-0.73 * b, 0.73 * b), "Φ = 0", (-45, 15))
    callout(ax, (0.354 * (a + b), 0.354 * (a + b)), "E ∝ 1/ρ", (70, 25), color=BLUE)


def instruments(ax: Axes) -> None:
    """Figure 2.6: the measurement system, as the thesis's text describes it."""
    blank(ax, (-1.2, 11.7), (-0.6, 5.4))
    rows = [
        [
            "Oscillator\n300 MHz",
            "Amplifier",
            "Stub tuner,\nbalanced feed",
            "Stepped line,\nprobe, short",
        ],
        ["Frequency\nmeter", "Attenuators", "", "Vector\nvoltmeter"],
        ["Power\nmonitor", "Calculator", "Digital\nvoltmeter", "Relay"],
    ]
    for row, names in enumerate(rows):
        for column, name in enumerate(names):
            if name:
                color = _FOAM if "probe" in name else "white"
                block(ax, (3.5 * column, 4.6 - 2.2 * row), (2.2, 1.1), name, color)
    for left in (1.1, 4.6, 8.1):
        arrow(ax, (left, 4.6), (left + 1.3, 4.6))
    for right in (5.9, 9.4):
        arrow(ax, (right, 0.2), (right - 1.3, 0.2))
    for x, top in ((3.5, 4.05), (10.5, 4.05), (10.5, 1.85)):
        arrow(ax, (x, top), (x, top - 1.1))
    arrow(ax, (2.4, 2.4), (1.1, 2.4))
    arrow(ax, (2.4, 1.85), (1.1, 0.75))
    arrow(ax, (4.6, 2.4), (9.4, 2.4))
    label(ax, (7, 2.4), "reference", (0, 4))
    label(ax, (10.5, 3.5), "probe signal", (-5, 0))
    label(ax, (10.5, 1.3), "magnitude or phase", (-5, 0))


def probe_on_wire(ax: Axes, *, radius: float, height: float) -> None:
    """Figure 3.1: the probe in the radial field of a charged wire, seen from the side."""
    a, h = _inches("radius", radius), _inches("height", height)
    end = 2 * (a + h)
    blank(ax, (-1.15 * end, 1.3 * end), (-1.1 * a, a + 0.45 * end))
    _part(ax, (-end, end), (-a, a))
    for x in end * np.array([-0.9, -0.65, -0.4, 0.65, 0.9]):
        arrow(ax, (x, a), (x, a + 0.3 * end), BLUE)
        label(ax, (x, a), "+", (0, -1), color=BLUE)
    label(ax, (-0.65 * end, a + 0.3 * end), "E ∝ 1/ρ", (0, 5), color=BLUE)
    arrow(ax, (0, 0), (1.2 * end, 0))
    arrow(ax, (0, 0), (0, a + max(1.15 * h, 0.38 * end)), GREY)
    label(ax, (1.2 * end, 0), "z", (4, 0))
    label(ax, (0, a + max(1.15 * h, 0.38 * end)), "ρ", (-5, 0))
    ax.plot(
        [0, 0], [a, a + h], color=VERMILION, lw=4, solid_capstyle="butt", zorder=5, label="probe"
    )
    label(ax, (0, a + h / 2), "probe", (-6, 0), color=VERMILION)
    dimension(ax, (0.08 * end, a), (0.08 * end, a + h), f"H/2 = {h:.3g} in", (5, 0))
    dimension(ax, (0.08 * end, 0), (0.08 * end, a), f"a₁ = {a:.4g} in", (5, 0))


def scatterer(ax: Axes, *, radius: float, height: float, load: float | None = None) -> None:
    """Figures 3.2 and 3.3: the probe and its image in the incident field, with a `load` in ohms."""
    a, h = _inches("radius", radius), _inches("height", height)
    blank(ax, (-2.4 * h, 2.4 * h), (-1.15 * h, 1.4 * h))
    ax.plot([-2.2 * h, 2.2 * h], [0, 0], "-.", color=GREY, lw=1, label="image plane")
    label(ax, (2.2 * h, 0), "image plane, ζ = 0", (0, -5), ha="right")
    arrow(ax, (0, h), (0, 1.3 * h), GREY)
    label(ax, (0, 1.3 * h), "ζ = ρ − a₁", (5, 0))
    for sign, name, color in ((1, "probe", VERMILION), (-1, "image", GREY)):
        ax.plot([0, 0], [0, sign * h], color=color, lw=5, solid_capstyle="butt", label=name)
        label(ax, (0, sign * h), f"{name}: ζ = {'+' if sign > 0 else '−'}{h:.3g} in", (9, 0))
    for zeta in h * np.linspace(-0.9, 0.9, 5):
        half = 0.2 * h / (1 + abs(zeta) / a)
        arrow(ax, (-1.1 * h, zeta - half), (-1.1 * h, zeta + half), BLUE)
    label(ax, (-1.1 * h, 0.5 * h), "incident field\n∝ 1/(a₁ + |ζ|)", (-10, 0), color=BLUE)
    arrow(ax, (-0.17 * h, 0.35 * h), (-0.17 * h, 0.75 * h))
    label(ax, (-0.17 * h, 0.55 * h), "I(ζ)", (-5, 0))
    if load is not None:
        non_negative("load", load, "Ω")
        box: dict[str, Any] = {"facecolor": "white", "edgecolor": INK, "zorder": 4}
        ax.fill(0.09 * h * np.array([-1, 1, 1, -1]), 0.16 * h * np.array([-1, -1, 1, 1]), **box)
        callout(ax, (0.09 * h, 0.1 * h), f"load and its image: 2 × {load:g} Ω", (25, 25))


def expansion(
    ax: Axes, *, height: float, segments: int, pulses: bool = True, triangles: bool = True
) -> None:
    """Figures 3.4 to 3.6: current pulses and testing triangles on the probe and its image."""
    h, count = _inches("height", height), whole_number("segments", segments, 1, 100)
    step = h / count
    centres = step * np.arange(1 - count, count)
    ax.plot([-h, h], [0, 0], color=INK, lw=4, solid_capstyle="butt", label="_wire")
    if pulses:
        # A parabola is close to a short scatterer's current.
        levels = np.ones_like(centres) if triangles else 1 - (centres / h) ** 2
        x = centres[:, None] + step / 2 * np.array([-1, -1, 1, 1])
        y = levels[:, None] * np.array([0, 1, 1, 0])
        style: dict[str, Any] = {"facecolor": _FOAM, "edgecolor": BLUE, "lw": 1.5}
        ax.fill(x.ravel(), y.ravel(), label="current pulses (3.13)", **style)
    if triangles:
        x = centres[:, None] + step * np.array([-1, 0, 1, np.nan])
        y = np.tile([0, 1, 0, np.nan], centres.size)
        ax.plot(x.ravel(), y, color=VERMILION, lw=1.5, label="testing triangles (3.8)")
    nodes = np.linspace(-h, h, 2 * count + 1)
    ax.plot(nodes, 0 * nodes, "o", color=INK, mfc="white", label=f"nodes, Δ = {step:.3g} in")
    ax.set(xlabel="ζ (in)", ylabel="Relative amplitude", ylim=(-0.1, 1.45), yticks=[0, 1])
    ax.grid(False)
    ax.legend(loc="upper center", ncols=3)
