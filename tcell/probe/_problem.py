"""A checked probe problem: the chambers, the probe, the frequency and the terms of the answer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tcell import modes
from tcell._base.checks import (
    Complexes,
    Floats,
    positive,
    require,
    require_broadcast,
    single,
    warn_validity,
)
from tcell._base.constants import C0
from tcell._base.words import megahertz
from tcell.cell import Cell, require_closed
from tcell.probe._series import odd_wavenumbers

# In a chamber taller than this many half-widths, the TEM field at the top is lost in rounding.
TALLEST = 10
_MOST_SLENDER = 300
# The range of k times the largest side. Far below it the reactance overflows.
_LOWEST_PHASE, _HIGHEST_PHASE = 1e-50, 100
_MOST_POINTS = 1_000_000
_MOST_SETTINGS = 20_000
_LENGTHS_AT_ONCE = 256


class Terms(NamedTuple):
    """The parts of a probe's impedance R + j(X + δX), and the cell's own impedance, in ohms."""

    line_impedance: float
    """Zc, the characteristic impedance of the cell."""
    resistance: Floats
    """R, which accounts for the power sent towards both ports."""
    reactance: Floats
    """X, the reactance that the probe would have if the gaps were closed."""
    gap_reactance: Floats
    """δX, what the gaps add to it."""

    @property
    def impedance(self) -> Complexes:
        """R + j(X + δX)."""
        return self.resistance + 1j * (self.reactance + self.gap_reactance)


@dataclass(frozen=True)
class Chambers:
    """Half-widths and clear heights of the upper (1) and lower (2) chambers, and the gap."""

    a1: float
    b1: float
    a2: float
    b2: float
    g: float

    @property
    def w(self) -> float:
        return self.a1 - self.g

    @property
    def size(self) -> float:
        return max(self.a1, self.b1, self.a2, self.b2)


def chambers_of(cell: Cell, lower_width: float | None = None) -> Chambers:
    require_closed(cell, "the probe's theory")
    a2 = cell.a
    if lower_width is not None:
        a2 = single("lower_width", positive("lower_width", lower_width, "m")) / 2
        allowed = f"greater than the width of the septum, {cell.septum_width:g} m"
        require("lower_width", lower_width, a2 > cell.w, allowed, "m")
    b1, b2 = (b - cell.septum_thickness / 2 for b in (cell.b1, cell.b2))
    for name, ratio in (
        ("a chamber's half-width over its height", max(cell.a / b1, a2 / b2)),
        ("the upper chamber's height over the septum's half-width", b1 / cell.w),
    ):
        require(name, ratio, ratio <= _MOST_SLENDER, f"at most {_MOST_SLENDER}")
    return Chambers(cell.a, b1, a2, b2, cell.g)


def checked_length(chambers: Chambers, length: ArrayLike) -> Floats:
    d = positive("length", length, "m")
    allowed = f"less than {chambers.b1:g} m, where the probe would touch the septum"
    # The height of the chamber is a difference, and may have been rounded up.
    require("length", d, d < chambers.b1 * (1 - 1e-12), allowed, "m")
    return d


def checked_radius(chambers: Chambers, radius: ArrayLike) -> Floats:
    t = positive("radius", radius, "m")
    thickest = 0.9 * chambers.w
    allowed = f"less than {thickest:g} m, to keep the probe well within the septum's edges"
    require("radius", t, t < thickest, allowed, "m")
    return t


def checked_wavenumber(chambers: Chambers, frequency: ArrayLike) -> Floats:
    f = positive("frequency", frequency, "Hz")
    lowest, highest = np.array([_LOWEST_PHASE, _HIGHEST_PHASE]) * C0 / (2 * np.pi * chambers.size)
    require("frequency", f, f >= lowest, f"at least {lowest:.3g} Hz in a cell of this size", "Hz")
    require("frequency", f, f <= highest, f"at most {highest:.3g} Hz in a cell of this size", "Hz")
    return 2 * np.pi * f / C0


def checked_probe(
    chambers: Chambers, length: ArrayLike, radius: ArrayLike, frequency: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """The report's d, t and k, broadcast together."""
    d = checked_length(chambers, length)
    t = checked_radius(chambers, radius)
    k = checked_wavenumber(chambers, frequency)
    require_broadcast(length=d, radius=t, frequency=k)
    d, t, k = np.broadcast_arrays(d, t, k)
    require("the number of points", d.size, d.size <= _MOST_POINTS, f"at most {_MOST_POINTS:,}")
    _refuse_cutoffs(chambers, k)
    return d, t, k


def _refuse_cutoffs(chambers: Chambers, k: Floats) -> None:
    highest = k.max(initial=0)
    M = odd_wavenumbers(chambers.a1, int(highest * chambers.a1 / np.pi) + 1)
    N = np.arange(int(highest * chambers.b1 / np.pi) + 1) * np.pi / chambers.b1
    clear = np.ones(k.shape, dtype=bool)
    for cutoff in np.hypot(M[:, None], N).flat:
        clear &= abs(k / cutoff - 1) > 1e-9
    allowed = "clear of the upper chamber's cutoffs, where the impedance is infinite"
    require("frequency", k * C0 / (2 * np.pi), clear, allowed, "Hz")


def warn_outside_assumptions(chambers: Chambers, d: Floats, t: Floats, k: Floats) -> None:
    """The three assumptions of the report's section 6, each given a number, and one of ours."""
    if chambers.b1 > TALLEST * chambers.a1:
        warn_validity(
            f"the upper chamber is more than {TALLEST} half-widths high: "
            "R and δX of a short probe are so small that rounding spoils them"
        )
    a = min(chambers.a1, chambers.a2)
    widest = min(a / 3, chambers.b1, chambers.b2)
    if chambers.g > widest:
        warn_validity(
            f"the gap of {chambers.g:.3g} m is not small: the theory holds up to {widest:.3g} m "
            "(a third of the half-width, and no more than a chamber's height)"
        )
    thick = (np.pi * t / (2 * a) > 0.1) | (t > d / 10)
    if thick.any():
        warn_validity(
            f"a probe of radius {t[thick][0]:.3g} m and length {d[thick][0]:.3g} m is not thin: "
            "the theory needs πt/2a below 0.1 and a length of ten radii or more"
        )
    highest = k.max(initial=0) * C0 / (2 * np.pi)
    if (limit := _frequency_limit(chambers, highest)) < highest:
        warn_validity(
            f"the frequency of {megahertz(highest)} is not low: the theory needs ka below 1 "
            f"and no mode but the TEM, which holds up to {megahertz(limit)}"
        )


def _frequency_limit(chambers: Chambers, highest: float) -> float:
    """Where ka reaches 1, or the first cutoff if that is lower and could be below `highest`."""
    height = chambers.b1 + chambers.b2
    limit = C0 / (2 * np.pi * max(chambers.a1, chambers.a2))
    # No gap is narrow enough to bring a cutoff down to a twentieth of the empty box's.
    if highest < C0 / (40 * max(height, 2 * chambers.a1)):
        return limit
    thin = Cell(
        width=2 * chambers.a1,
        height=height,
        septum_width=2 * chambers.w,
        septum_offset=(chambers.b2 - chambers.b1) / 2,
    )
    return min(limit, modes.cutoffs(thin, count=1)[0].frequency)


def sweep(
    terms: Callable[[Floats, float, float], tuple[Floats, ...]],
    count: int,
    d: Floats,
    t: Floats,
    k: Floats,
) -> list[Floats]:
    """The `count` results of `terms(lengths, t, k)` at every point, in the shape of the points.

    Nearly all the work depends on t and k alone, so lengths that share them go together.
    """
    settings, group, sizes = np.unique(
        (t + 1j * k).ravel(), return_inverse=True, return_counts=True
    )
    name = "the number of different pairs of radius and frequency"
    require(name, settings.size, settings.size <= _MOST_SETTINGS, f"at most {_MOST_SETTINGS:,}")
    lengths, order = d.ravel(), np.argsort(group)
    results = np.empty((count, d.size))
    for setting, end, size in zip(settings, np.cumsum(sizes), sizes, strict=True):
        for start in range(end - size, end, _LENGTHS_AT_ONCE):
            points = order[start : min(start + _LENGTHS_AT_ONCE, end)]
            results[:, points] = terms(lengths[points], setting.real, setting.imag)
    return [result.reshape(d.shape)[()] for result in results]
