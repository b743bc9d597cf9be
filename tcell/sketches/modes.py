"""The line drawings of NBSIR 76-841."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from tcell._base.checks import Floats, one_of, require
from tcell._base.constants import C0
from tcell._base.style import BLUE, GREY, INK, ORANGE, SKY, VERMILION
from tcell.cell import Cell, require_closed
from tcell.modes import report_cutoff
from tcell.sketches import _pen as pen
from tcell.sketches._cell import cross_section

__all__ = ["analyser", "nomograph", "regions"]

_GAPS, _HEIGHTS = (0.01, 0.3), (0.5, 1.0)
_SECOND_PHASES = (0.6, 1.5)
_NUMBER: dict[str, Any] = {"size": 10, "va": "center", "bbox": {"color": "white", "pad": 0}}


def regions(ax: Axes, cell: Cell) -> None:
    """Figure 1, in cm: the cross-section with its two regions and the lettered points A to F."""
    require_closed(cell, "sketches.modes.regions")
    a, b, w, level = (100 * length for length in (cell.a, cell.b, cell.w, cell.septum_offset))
    cross_section(ax, cell)
    for number, wall, color in ((1, b, SKY), (2, -b, ORANGE)):
        ax.fill([-a, a, a, -a], [level, level, wall, wall], color=color, alpha=0.15, lw=0)
        pen.label(
            ax,
            (0, wall),
            f"region {number}, of height b{'₁₂'[number - 1]}",
            (0, -7 * np.sign(wall)),
        )
    ax.plot([-a, -w], [level, level], ":", color=INK, lw=1.2)
    # The letters keep to the side of the septum that its dimension leaves free.
    side = 1 if level >= 0 else -1
    points = [(-a, level), (-w, level), (w, level), (a, level), (a, b), (-a, b)]
    inward = -6 if w < a / 2 else 6 if w < 0.9 * a else 18
    offsets = [(4, 4 * side), (inward, 4 * side), (-inward, 4 * side), (-4, 4 * side)]
    for name, point, offset in zip("ABCDEF", points, [*offsets, (-1, 5), (1, 5)], strict=True):
        pen.label(ax, point, name, offset, weight="bold")
    ax.plot(*np.transpose(points), "o", color=INK, ms=5, zorder=4)


def nomograph(ax: Axes, cell: Cell) -> tuple[float, float]:
    """Figure 2 with the index lines of a centred cell; returns its readings φ = bδ and λ/a.

    Each half is a sum of logarithms on three parallel scales. On the left is (69),
    π cot(φ)/φ = [ln(8a/πg) − 2]/(b/a), and on the right (43), (4a/λ)² − 1 = [2φ/(π b/a)]².
    """
    require_closed(cell, "sketches.modes.nomograph")
    gap, height = cell.g / cell.a, cell.b / cell.a
    for name, value, (low, high) in (("g/a", gap, _GAPS), ("b/a", height, _HEIGHTS)):
        allowed = f"on its scale, from {low:g} to {high:g}"
        require(name, value, low - 1e-9 <= value <= high + 1e-9, allowed)
    offset = cell.septum_offset
    require("septum_offset", offset, offset == 0, "zero for the nomograph", "m")
    wavelength = C0 / report_cutoff(cell) / cell.a
    phase = np.pi / 2 * height * np.sqrt((4 / wavelength) ** 2 - 1)

    def of_gap(value: ArrayLike) -> Floats:
        return -np.log(np.log(8 / np.pi / np.asarray(value)) - 2)

    def of_phase(value: ArrayLike) -> Floats:
        return np.log(np.tan(value) * value / np.pi)

    def of_wavelength(value: ArrayLike) -> Floats:
        return -np.log(np.pi / 2 * np.sqrt((4 / np.asarray(value)) ** 2 - 1))

    # Outer scales run from 0 to 1. A middle scale spans both, and stands nearer the longer one.
    g0, g1 = of_gap(_GAPS)
    b0, b1 = np.log(_HEIGHTS)
    p0, p1 = -np.log(_SECOND_PHASES[::-1])
    left, right = g1 - g0 + b1 - b0, b1 - b0 + p1 - p0
    scales: list[tuple[str, float, Callable[[ArrayLike], Floats], float, Floats, Floats]] = [
        ("g/a", 0, lambda v: (of_gap(v) - g0) / (g1 - g0), gap, *_ticks(0.01, 0.3, 0.01, 5)),
        (
            "φ",
            1.2 * (b1 - b0) / left,
            lambda v: (of_phase(v) - g0 - b0) / left,
            phase,
            *_ticks(0.62, 1.5, 0.02, 5),
        ),
        ("b/a", 1.2, lambda v: (np.log(v) - b0) / (b1 - b0), height, *_ticks(0.5, 1, 0.01, 5)),
        (
            "λ/a",
            1.2 + (p1 - p0) / right,
            lambda v: (of_wavelength(v) - b0 - p0) / right,
            wavelength,
            *_ticks(1.9, 3.7, 0.05, 4),
        ),
        ("φ", 2.2, lambda v: (-np.log(v) - p0) / (p1 - p0), phase, *_ticks(0.6, 1.5, 0.02, 5)),
    ]
    readings = []
    for (name, x, level, value, ticks, named), side in zip(scales, (-1, 1, 1, 1, 1), strict=True):
        ends = np.where(np.isin(ticks, named), 0.035, 0.018) * side
        strokes = [
            [(x, y), (x + end, y), (x, y)] for y, end in zip(level(ticks), ends, strict=True)
        ]
        ax.plot(*np.concatenate(strokes).T, color=INK, lw=1, label=f"scale of {name}")
        for tick, y in zip(named, level(named), strict=True):
            ax.text(x + 0.045 * side, y, f"{tick:g}", ha="left" if side > 0 else "right", **_NUMBER)
        ax.text(x, 1.05, name, ha="center", weight="bold")
        readings.append((x, float(level(value))))
    for part, color, name in ((slice(3), VERMILION, "first"), (slice(2, 5), BLUE, "second")):
        ax.plot(*np.transpose(readings[part]), "o-", color=color, lw=1.3, label=f"{name} line")
    for x, color, words in (
        (0.6, VERMILION, f"1. Join g/a to b/a, and read φ = {phase:.3f}"),
        (1.75, BLUE, f"2. Join b/a to that φ, and read λ/a = {wavelength:.3f}"),
    ):
        ax.text(x, -0.09, words, color=color, ha="center", size=11)
    ax.set(xlim=(-0.17, 2.37), ylim=(-0.11, 1.1))
    ax.set_axis_off()
    return float(phase), wavelength


def _ticks(low: float, high: float, step: float, every: int) -> tuple[Floats, Floats]:
    """All ticks, and those that carry a number: the lowest, and each multiple of `every` steps."""
    steps = np.arange(round(low / step), round(high / step) + 1, dtype=np.float64)
    return steps * step, steps[(steps % every == 0) | (steps == steps[0])] * step


def analyser(ax: Axes, parameter: str = "S11") -> None:
    """Figure 3: the network analyser, with the path of the signal for one S-parameter."""
    one_of("parameter", parameter, ("S11", "S21", "S12", "S22"))
    received, driven = int(parameter[1]), int(parameter[2])
    pen.blank(ax, (0, 18), (0, 8.6))
    for name, left, right, color in (
        ("Source", 0.1, 3.3, ORANGE),
        ("Measurement", 3.5, 13.9, SKY),
        ("Computer", 14.1, 17.9, GREY),
    ):
        ax.fill([left, right, right, left], [0.1, 0.1, 8.5, 8.5], color=color, alpha=0.13, lw=0)
        pen.label(ax, (left, 8.5), name, (6, -6), weight="bold")
    for centre, size, text in (
        ((1.7, 3.9), (2.6, 1.7), "Signal\ngenerator,\n0.1 GHz up"),
        ((7, 3.9), (6, 2.8), ""),
        ((7, 7), (3.2, 1), "TEM cell"),
        ((12.6, 3.9), (2.1, 2.2), "Complex\nratio\ndetector"),
        ((16, 3.9), (3, 1.2), "Instrument\ninterface"),
        ((16, 6.6), (3, 1.7), "Computer:\ncalibration\nand correction"),
    ):
        pen.block(ax, centre, size, text)
    pen.label(ax, (7, 2.5), "S-parameter test set", (0, -4), size=10.5)
    pen.arrow(ax, (13.65, 3.9), (14.5, 3.9))
    pen.arrow(ax, (16, 4.5), (16, 5.75), heads="<|-|>")
    pen.arrow(ax, (16.9, 7.45), (16.9, 7.85))
    pen.label(ax, (17.2, 7.85), "displays", (0, 0.01), size=10)
    ax.plot([16, 16, 1.7, 1.7], [3.3, 0.9, 0.9, 2.6], "--", color=GREY, lw=1.2, label="control")
    pen.arrow(ax, (1.7, 2.6), (1.7, 3.05), GREY)
    pen.label(ax, (8.7, 0.9), "commands: frequency, level and switches", (0, -4), size=10.5)

    # Each port's line passes a directional coupler, which picks off the wave that comes out.
    ports = {1: 4.9, 2: 9.1}
    for number, x in ports.items():
        inward = 1 if number == 1 else -1
        ax.plot([x, x, x + 0.5 * inward], [3.2, 7, 7], color=INK, lw=1.3)
        ax.plot([x, 7 - 0.5 * inward], [3.2, 3.2], color=INK, lw=1.3)
        ax.plot([x + 0.2 * inward, 7 - 0.5 * inward], [4.7, 4.7], color=INK, lw=1.3)
        ax.plot([x + 0.2 * inward] * 2, [4.4, 5], color=INK, lw=2.5)
        pen.label(ax, (x + 0.3 * inward, 4.65), "coupler", (0.01 * inward, -1), size=10)
        pen.label(ax, (x, 6.2), f"port {number}", (-5 * inward, 0), size=10.5)
    source, pickup = ports[driven], ports[received] + (0.2 if received == 1 else -0.2)
    drive = [(3, 3.9), (4.3, 3.9), (4.3, 2.75), (7, 2.75), (6.5 if driven == 1 else 7.5, 3.2)]
    drive += [(source, 3.2), (source, 7), (5.4 if driven == 1 else 8.6, 7)]
    test = [(pickup, 4.7), (6.5 if received == 1 else 7.5, 4.7), (7, 4.25), (7, 4.1), (11.5, 4.1)]
    ax.plot(*np.transpose(drive), color=VERMILION, lw=2.2, label="drive")
    ax.plot(*np.transpose(test), color=BLUE, lw=2.2, label="test channel")
    ax.plot(
        [7, 10.3, 10.3, 11.5], [2.75, 2.75, 3.1, 3.1], color=VERMILION, lw=1.2, label="reference"
    )
    ax.plot([6.5, 7.5, 7, 6.5, 7.5, 7], [3.2, 3.2, 2.75, 4.7, 4.7, 4.25], "o", color=INK, ms=4)
    pen.label(ax, (7, 3.2), "switch 1", (0, 5), size=10)
    pen.label(ax, (7, 4.7), "switch 2", (0, 4), size=10)
    pen.label(ax, (10.8, 4.1), "test", (0, 3), color=BLUE, size=10)
    pen.label(ax, (10.85, 2.75), "reference", (0, -3), color=VERMILION, size=10)
