"""The probe of NBS TN 1054 in its cell, to scale in centimetres, and the report's program."""

from matplotlib.axes import Axes

from tcell._base.style import BLUE, GREY, INK, VERMILION
from tcell.cell import Cell
from tcell.probe import chambers_of, checked_length, checked_radius
from tcell.sketches import _pen as pen
from tcell.sketches._cell import CM, project, tapered_cell

__all__ = ["cross_section", "flow_chart", "perspective"]


def perspective(
    ax: Axes, cell: Cell, *, length: float, centre_length: float, taper_length: float
) -> None:
    """Figure 1: the tapered cell, with the probe through its top wall. Lengths in metres."""
    checked_length(chambers_of(cell), length)
    tapered_cell(ax, cell, centre_length=centre_length, taper_length=taper_length)
    ends = project([(0, CM * y, 0) for y in (cell.b, cell.b - length)])
    ax.plot(*ends.T, color=BLUE, lw=2.5, marker="o", markevery=[0], label="probe")
    pen.label(ax, ends[0], "probe", (7, 0), color=BLUE)


def cross_section(
    ax: Axes, cell: Cell, *, length: float, radius: float, lower_width: float | None = None
) -> None:
    """Figure 2: the two chambers and the probe with its coaxial feed. Lengths in metres."""
    chambers = chambers_of(cell, lower_width)
    d = CM * float(checked_length(chambers, length))
    t = CM * float(checked_radius(chambers, radius))
    a1, a2, w, top, level = (
        CM * x for x in (cell.a, chambers.a2, cell.w, cell.b, cell.septum_offset)
    )
    a, half = max(a1, a2), CM * cell.septum_thickness / 2
    pad = 0.07 * max(a, top)
    # A thin feed is drawn wider than it is, so that it can be seen.
    feed = max(2.3 * t, 0.45 * pad)
    x = [feed, feed, a1, a1, a2, a2]
    y = [top + 2 * pad, top, top, level, level, -top]
    walls = [*x, *(-value for value in x[::-1])], [*y, *y[::-1]]
    ax.plot(*walls, color=INK, lw=2.5, solid_joinstyle="miter", label="walls")
    for name, reach, low, high, color, line in (
        ("septum", w, level - half, level + half, VERMILION, 3),
        ("probe", t, top - d, top + 2 * pad, BLUE, 1.5),
    ):
        corners = [-reach, reach, reach, -reach], [low, low, high, high]
        ax.fill(*corners, color=color, lw=line, label=name)
    pen.blank(ax, (-a - 9 * pad, a + 9 * pad), (-top - 3 * pad, top + 4.5 * pad))

    pen.label(ax, (-feed, top + 1.3 * pad), "coaxial feed", (-6, 0))
    wire = f"probe: d = {d:.4g} cm, t = {10 * t:.3g} mm"
    pen.label(ax, (feed, top + 1.3 * pad), wire, (6, 0), color=BLUE)
    pen.arrow(ax, (t + 0.7 * pad, top), (t + 0.7 * pad, top - d), GREY, "<|-|>")
    pen.label(ax, (t + 0.7 * pad, top - max(d / 2, 0.6 * pad)), "d", (4, 0))
    for text, reach, height, side in (
        ("2a₁", a1, top + 3 * pad, 1),
        ("2a₂", a2, -top - pad, -1),
        ("2w", w, level - half - 0.6 * pad, -1),
    ):
        ends = (-reach, height), (reach, height)
        pen.dimension(ax, *ends, f"{text} = {2 * reach:.4g} cm", (0, 3 * side))
    for text, wall in ("b₁", top), ("b₂", -top):
        ends = (-a - pad, level), (-a - pad, wall)
        pen.dimension(ax, *ends, f"{text} = {abs(wall - level):.4g} cm", (-5, 0))
    pen.arrow(ax, (w, level), (a1, level), GREY, "<|-|>")
    pen.label(ax, (a, level), f"g = {a1 - w:.4g} cm", (7, 0))


def flow_chart(ax: Axes) -> None:
    """Figure 6: the subroutine ZIN, from the description and the listing in Appendix E."""
    steps = [
        ("Input: the accuracy ε, the cell\n(a₁, a₂, b₁, b₂, g), the probe (d, t) and k", "#EEEEEE"),
        ("ZC: the line's impedance Zc (18)\nThe sum in L stops by (e-12)", "white"),
        ("HMSUM at α = k: the resistance R (19)\nThe sums of hₘ stop by (e-6)", "white"),
        ("XSUM: the reactance X (20)\nThe sum over n stops by (e-15)", "white"),
        ("INTEGR from α = 0 to k − ε:\nδX (21) below the pole", "white"),
        ("INTEGR from α = k + ε to the limit (e-17):\nδX (21) above the pole", "white"),
        ("Output: Zc, R, X, δX\nand Z = R + j(X + δX)", "#EEEEEE"),
    ]
    ax.set(xlim=(-3.1, 8.2), ylim=(-6.45, 0.45))
    ax.set_axis_off()
    for row, (text, color) in enumerate(steps):
        pen.block(ax, (0, -row), (5.8, 0.72), text, color)
        if row:
            pen.arrow(ax, (0, 0.64 - row), (0, 0.36 - row))
    pen.block(ax, (6, -4.5), (4, 1.72), "XOFA: the integrand\nof (21) at one α", "#DDEEF8")
    for row in (4, 5):
        pen.arrow(ax, (2.9, -row), (4, -row), BLUE, "<|-|>")
    for across, text in (4.95, "LALPHA:\nL(α) (8)"), (7.05, "HMSUM:\nΣ hₘ (16)"):
        pen.block(ax, (across, -2.8), (1.9, 0.72), text, "#DDEEF8")
        pen.arrow(ax, (across, -3.64), (across, -3.16), BLUE, "<|-|>")
