"""Draw docs/dimensions.png and docs/architecture.png."""

import tomllib
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Rectangle

from tcell._base.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION, house_style

ROOT = Path(__file__).parents[1]


def dimension(ax, start, end, name, at=None, **style):
    ax.annotate(
        "",
        start,
        end,
        arrowprops={"arrowstyle": "<|-|>", "color": GREY, "shrinkA": 0, "shrinkB": 0},
    )
    middle = [(a + b) / 2 for a, b in zip(start, end, strict=True)]
    label(ax, at or middle, name, **style)


def label(ax, at, name, **style):
    card = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    ax.text(
        *at,
        name,
        **{"family": "monospace", "size": 10, "ha": "center", "va": "center", "bbox": card} | style,
    )


def sheet(ax, half_width, y, color=INK):
    ax.plot([-half_width, half_width], [y, y], color=color, lw=4, solid_capstyle="butt")


def closed(ax):
    ax.add_patch(Rectangle((-5, -3), 10, 6, fill=False, color=INK, lw=3))
    ax.add_patch(Rectangle((-5, 0.65), 10, 0.3, color=GREEN, alpha=0.5, lw=0))
    ax.add_patch(Rectangle((-1.5, -3), 3, 1.2, color=PURPLE, alpha=0.4, lw=0))
    ax.plot([-5, 5], [0, 0], ":", color=GREY, lw=1)
    sheet(ax, 3.5, 1, VERMILION)
    dimension(ax, (-5, -3.6), (5, -3.6), "width")
    dimension(ax, (5.6, -3), (5.6, 3), "height", rotation=90)
    dimension(ax, (-3.5, 1.6), (3.5, 1.6), "septum_width")
    dimension(ax, (-3, 0), (-3, 1), "septum_offset", at=(-3, -0.45))
    for at, name in (((4.2, 0.3), "board"), ((0, -2.4), "sample")):
        label(ax, at, name, bbox=None)
    for y, name in ((2.45, "upper"), (-1.2, "lower")):
        label(ax, (0, y), f"{name} chamber", family="sans-serif", color=GREY)
    ax.set(title="closed", xlim=(-6.2, 6.2), ylim=(-4.2, 3.4))


def three_plates(ax):
    for y in (-3, 3):
        sheet(ax, 5, y)
    sheet(ax, 3.5, 0.5, VERMILION)
    dimension(ax, (-5, -3.6), (5, -3.6), "width")
    dimension(ax, (-3.5, 1.1), (3.5, 1.1), "septum_width", at=(-1, 1.1))
    dimension(ax, (2.8, 0.6), (2.8, 2.9), "upper_height", at=(2.8, 2))
    dimension(ax, (2.8, -2.9), (2.8, 0.4), "lower_height")
    ax.set(title="open; a stripline has no upper plate", xlim=(-6.2, 6.2), ylim=(-4.2, 3.4))


def from_above(ax):
    z = [-10, -5, 5, 10]
    for side in (-1, 1):
        ax.plot(z, [side * x for x in (0.8, 3, 3, 0.8)], color=INK, lw=3)
        ax.plot([10 * side] * 2, [-0.8, 0.8], color=INK, lw=3)
        ax.plot([10 * side, 10.7 * side], [0, 0], color=BLUE, lw=6, solid_capstyle="butt")
    edge = [0.5, 2.1, 2.1, 0.5]
    ax.fill_between([-9.7, -5, 5, 9.7], edge, [-x for x in edge], color=ORANGE, alpha=0.55)
    dimension(ax, (-5, -3.6), (5, -3.6), "centre_length")
    dimension(ax, (5, -3.6), (10, -3.6), "taper_length")
    dimension(ax, (-11.2, -0.8), (-11.2, 0.8), "end_scale\n× width", at=(-12.8, 0))
    dimension(ax, (9.4, -0.6), (9.4, 0.6), "end_septum_width", at=(6.9, 0), bbox=None)
    label(ax, (11, 0), "connector", ha="left")
    label(ax, (0, 0), "septum", family="sans-serif", bbox=None)
    ax.set(title="from above", xlim=(-14.2, 14.2), ylim=(-4.2, 3.4))


def dimensions():
    figure = Figure((9, 5.9), layout="constrained")
    panels = figure.subplot_mosaic("ab;cc").values()
    for ax, draw in zip(panels, (closed, three_plates, from_above), strict=True):
        draw(ax)
        ax.set_aspect("equal")
        ax.set_axis_off()
    return figure


GROUPS = {
    "What users touch": (("cli", "_lessons", "notebook", "_workshop"), SKY),
    "Files and drawings": (("files", "sketches", "_stored"), PURPLE),
    "Tools for your cell": (("emission", "design", "sweep", "taper"), ORANGE),
    "The five reports": (("probe", "charge", "recessed", "modes", "line"), GREEN),
    "What they stand on": (("_solvers", "cell", "_base"), GREY),
}


def architecture():
    """The layers are those that import-linter checks."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    layers = [
        row.split(" | ") for row in settings["tool"]["importlinter"]["contracts"][0]["layers"][1:]
    ]
    figure = Figure((7.5, 5.4), layout="constrained")
    ax = figure.subplots()
    for title, (members, color) in GROUPS.items():
        rows = [n for n, layer in enumerate(layers) if layer[0] in members]
        band = Rectangle((0, rows[0] - 0.48), 11, len(rows) - 0.04, color=color, alpha=0.22, lw=0)
        ax.add_patch(band)
        ax.text(0.2, sum(rows) / len(rows), title, va="center", weight="bold")
    for row, layer in enumerate(layers):
        for column, name in enumerate(layer):
            x = 7.3 + 2.3 * (column - (len(layer) - 1) / 2)
            ax.add_patch(
                FancyBboxPatch(
                    (x - 0.9, row - 0.22), 1.8, 0.44, "round,pad=0.12", fc="white", ec=INK
                )
            )
            label(ax, (x, row), name, size=11, bbox=None)
    ax.annotate(
        "", (11.4, len(layers) - 0.6), (11.4, -0.4), arrowprops={"arrowstyle": "-|>", "color": INK}
    )
    ax.text(
        11.7, len(layers) / 2 - 0.5, "a part imports only from below", rotation=-90, va="center"
    )
    ax.set(xlim=(0, 12.2), ylim=(len(layers) - 0.5, -0.5))
    ax.set_axis_off()
    return figure


with house_style():
    for picture in (dimensions, architecture):
        picture().savefig(
            ROOT / "docs" / f"{picture.__name__}.png", dpi=100, metadata={"Software": None}
        )
