"""Equivalent circuits of the recessed junction, between rails at y = 0 and y = 2."""

import numpy as np
from matplotlib.axes import Axes

from tcell._base.style import BLUE, INK, VERMILION
from tcell.recessed import NortonSource, TwoPort
from tcell.sketches._pen import arrow, blank, block, label

_SIZE = 10


def _number(value: complex, rounding: float = 1e-7) -> str:
    """Three digits of each part, leaving out a part that is only rounding error."""
    value = complex(value)
    real = f"{value.real:.3g}" if abs(value.real) > rounding * abs(value) else ""
    sign = "-" if value.imag < 0 else "+" if real else ""
    imaginary = f"{sign}j{abs(value.imag):.3g}" if abs(value.imag) > rounding * abs(value) else ""
    return (real + imaginary).replace("-", "−")


def _millisiemens(name: str, admittance: complex) -> str:
    return f"{name}\n{_number(1e3 * admittance)} mS"


def _sheet(ax: Axes, title: str, left: float, right: float, top: float = 3.0) -> None:
    blank(ax, (0, 18), (-1.0, top))
    ax.set_title(title, loc="left", size=11)
    ax.plot([left, right, np.nan, left, right], [0, 0, np.nan, 2, 2], color=INK, lw=1.3, zorder=0)


def _line(ax: Axes, left: float, right: float, text: str, color: str = BLUE) -> None:
    """A length of transmission line."""
    ax.plot([left, right, np.nan, left, right], [0, 0, np.nan, 2, 2], color=color, lw=4)
    label(ax, ((left + right) / 2, 1), text, size=_SIZE, color=color)


def _shunt(ax: Axes, x: float, text: str) -> None:
    ax.plot([x, x], [0, 2], "o-", color=INK, lw=1.3, ms=3, zorder=0)
    block(ax, (x, 1), (0.45, 1))
    label(ax, (x, 0), text, (0, -4), size=_SIZE)


def _source(ax: Axes, x: float, text: str) -> None:
    ring = 1j + x + 0.45 * np.exp(1j * np.linspace(0, 2 * np.pi, 40))
    leads = x + np.array([0, 0.55j, np.nan, 1.45j, 2j, np.nan])
    stroke = np.r_[leads, ring]
    ax.plot(stroke.real, stroke.imag, color=INK, lw=1.3)
    arrow(ax, (x, 0.68), (x, 1.32))
    label(ax, (x, 2), text, (0, 4), size=_SIZE)


def _pi_network(ax: Axes, left: float, right: float, port: TwoPort) -> None:
    y, middle = port.admittance, (left + right) / 2
    _shunt(ax, left, _millisiemens("Y₁₁ + Y₁₂", y[0, 0] + y[0, 1]))
    _shunt(ax, right, _millisiemens("Y₂₂ + Y₁₂", y[1, 1] + y[0, 1]))
    block(ax, (middle, 2), (1, 0.45))
    label(ax, (middle, 2.22), _millisiemens("−Y₁₂", -y[0, 1]), (0, 3), size=_SIZE)


def junction_circuits(axes: list[Axes], port: TwoPort, capacitance: float) -> None:
    """Figure 5 on three axes: the scattering matrix, the π network and the end capacitance."""
    circular = _millisiemens("circular TM₀₁, Yc₁", port.characteristic[0])
    coaxial = _millisiemens("coaxial TEM, Yc₂", port.characteristic[1])
    titles = "(a) Current scattering matrix", "(b) Admittances", "(c) Seen from the line alone"
    for ax, title, left in zip(axes, titles, (0.5, 0.5, 9), strict=True):
        _sheet(ax, title, left, 17.5, top=3.2)
        _line(ax, 13.5, 17.5, coaxial)
    for ax in axes[:2]:
        _line(ax, 0.5, 4.5, circular, VERMILION)

    names = ("C₁₁", "C₁₂", "C₂₁", "C₂₂")
    values = [f"{n} = {_number(c)}" for n, c in zip(names, port.scattering.flat, strict=True)]
    block(axes[0], (9, 1), (6, 2.8), "\n".join(values))
    for x, inward, number in ((2.5, 1, "₁"), (15.5, -1, "₂")):
        for y, way, sign in ((2.5, inward, "⁺"), (-0.5, -inward, "⁻")):
            arrow(axes[0], (x - 0.7 * way, y), (x + 0.7 * way, y))
            label(axes[0], (x + 0.8, y), f"I{number}{sign}", (3, 0), size=_SIZE)

    _pi_network(axes[1], 6.5, 11.5, port)

    plates = 9 + np.array([0, 0.85j, np.nan, 1.15j, 2j, np.nan])
    plates = np.r_[plates, 8.5 + 0.85j, 9.5 + 0.85j, np.nan, 8.5 + 1.15j, 9.5 + 1.15j]
    axes[2].plot(plates.real, plates.imag, color=INK, lw=1.6)
    label(axes[2], (8.4, 1), f"C₀ = {capacitance * 1e15:.4g} fF", (-4, 0), size=_SIZE)


def penetration_circuits(
    axes: list[Axes],
    port: TwoPort,
    source: NortonSource,
    *,
    penetrating_current: complex,
    end_admittance: complex,
    load: complex,
) -> None:
    """Figure 7 on two axes: the whole system, and the Norton source that replaces its left part.

    `load` is the input admittance of the coaxial line. Units are amperes and siemens.
    """
    whole, norton = axes
    _sheet(whole, "(a) From the open end to the load", 1.2, 17)
    _source(whole, 1.2, f"source of a\n{abs(penetrating_current) * 1e6:.3g} µA wave")
    _shunt(whole, 2.6, _millisiemens("open end, Yₑ", end_admittance))
    _line(whole, 3.6, 6.8, _millisiemens("recess, Yc₁", port.characteristic[0]), VERMILION)
    _pi_network(whole, 8, 11.6, port)
    _line(whole, 12.8, 16, _millisiemens("coaxial line, Yc₂", port.characteristic[1]))
    _shunt(whole, 17, "load")

    _sheet(norton, "(b) Norton equivalent at the tip", 4, 14)
    _source(norton, 4, f"Iᴺ\n{abs(complex(source.current)) * 1e6:.3g} µA")
    _shunt(norton, 7.5, f"Yᴺ\n{_number(1e3 * complex(source.admittance), rounding=0)} mS")
    norton.plot([10.8, 10.8], [0, 2], "o", color="white", mec=INK)
    _shunt(norton, 14, _millisiemens("line and load, Y₂ⁱⁿ", load))
