"""Resonances of a cell of finite length, and a model of how they show in a sweep."""

from dataclasses import dataclass
from math import pi, sqrt

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import (
    Complexes,
    Floats,
    non_negative,
    positive,
    require,
    require_broadcast,
    single,
    within_floats,
)
from tcell._base.constants import C0
from tcell.cell import Cell, checked_lengths, require_closed, require_modes
from tcell.modes._mode import Mode, mode_label
from tcell.modes._spectrum import checked_limit, cutoffs

_MOST_RESONANCES = 20_000


@dataclass(frozen=True)
class Resonance:
    """A mode standing along the cell. Frequencies are in Hz.

    Attributes
    ----------
    mode
        The mode of the cross-section.
    order
        Half waves along the cell.
    frequency
        With the mean length, centre section plus one taper, as NBSIR 76-841 takes it.
    low, high
        The same rule with the overall length, and with the centre section alone. They show its
        spread, but a true resonance can lie outside them; `tcell.taper` solves it.
    """

    mode: Mode
    order: int
    frequency: float
    low: float
    high: float

    @property
    def name(self) -> str:
        """Such as "TE011"."""
        return mode_label(self.mode.kind, self.mode.m, self.mode.n, self.order)


def resonant_frequency(cutoff: ArrayLike, length: ArrayLike, order: ArrayLike = 1) -> Floats:
    """The frequency at which a mode stands in a given length, by (86) of NBSIR 76-841.

    Parameters
    ----------
    cutoff
        The mode's, in Hz. The arguments broadcast.
    length
        In metres.
    order
        The number of half waves in that length.

    Returns
    -------
    array
        In Hz.

    Examples
    --------
    >>> from tcell import modes
    >>> print(f"{modes.resonant_frequency(300e6, length=0.75) / 1e6:.1f} MHz")
    360.5 MHz
    """
    half_waves = non_negative("order", order)
    require("order", half_waves, half_waves % 1 == 0, "a whole number")
    require_broadcast(cutoff=cutoff, length=length, order=order)
    with within_floats("cutoff", "order"):
        along = half_waves * C0 / (2 * positive("length", length, "m"))
        return np.hypot(non_negative("cutoff", cutoff, "Hz"), along)


def _require_empty(cell: Cell, what: str) -> None:
    require_modes(cell, what)
    require_closed(cell, what)


def resonances(
    cell: Cell, *, centre_length: float, taper_length: float, below: float
) -> list[Resonance]:
    """Every resonance whose `low` is under `below` Hz, by rising mean-length frequency.

    This is the report's rule, (86), which takes a mode to turn back halfway along each taper.
    Orders start at 1, except that a TM mode between flat ends also resonates at its cutoff, with
    order 0. Slabs are refused, for (86) does not hold in a guide that is partly filled.

    Parameters
    ----------
    centre_length
        Length of the uniform section in metres.
    taper_length
        Length of one of the two tapers in metres, along the axis; zero for flat ends.

    Returns
    -------
    list of Resonance
        Estimates. `taper.resonances` solves the same cell.

    Examples
    --------
    >>> from tcell import Cell, modes
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> first = modes.resonances(cell, centre_length=0.5, taper_length=0.25, below=400e6)[0]
    >>> print(f"{first.name} {first.frequency / 1e6:.0f} MHz")
    TE011 335 MHz
    """
    _require_empty(cell, "modes.resonances")
    centre, taper = checked_lengths(centre_length, taper_length)
    return _resonances(cell, centre, taper, checked_limit(cell, "below", below), "below")


def _resonances(
    cell: Cell, centre: float, taper: float, below: float, name: str
) -> list[Resonance]:
    """`name` is what the caller calls `below`."""
    lengths = np.array([centre + taper, centre + 2 * taper, centre])
    modes = cutoffs(cell, below)
    orders = [int(2 * lengths[1] / C0 * sqrt(below**2 - mode.frequency**2)) for mode in modes]
    allowed = f"low enough for {_MOST_RESONANCES:,} resonances at most, not {sum(orders):,}"
    require(name, below, sum(orders) <= _MOST_RESONANCES, allowed, "Hz")
    found = []
    for mode, highest in zip(modes, orders, strict=True):
        lowest = 0 if mode.kind == "TM" and taper == 0 else 1
        bands = resonant_frequency(mode.frequency, lengths, np.arange(lowest, highest + 1)[:, None])
        found += [Resonance(mode, p, *band) for p, band in enumerate(bands.tolist(), lowest)]
    return sorted(found, key=lambda resonance: resonance.frequency)


def simulated_sweep(
    cell: Cell,
    frequency: ArrayLike,
    *,
    centre_length: float,
    taper_length: float,
    quality: float = 500.0,
    coupling: float = 1.0,
    stray_coupling: float = 0.2,
) -> tuple[Complexes, Complexes]:
    """(S11, S21) between 50 Ω ports, from a circuit model. It is a simulation, not a prediction.

    The cell is a lossless line of its own impedance and overall length. Each resonance, at its
    mean-length frequency, is a parallel tuned circuit in series with the middle of the line. Only
    the frequencies and the line are computed; the heights and widths of the peaks are assumed.
    The model is passive and symmetric, so S22 = S11 and S12 = S21.

    Parameters
    ----------
    frequency
        In Hz, of any shape.
    centre_length, taper_length
        As in `resonances`.
    quality
        The unloaded Q of every resonance.
    coupling
        For modes with the TEM mode's symmetry, which a taper excites. On a matched line a lone
        resonance has a VSWR of 1 + 2 × coupling.
    stray_coupling
        The same for the other modes, which only a load or a fault of symmetry excites.

    Returns
    -------
    s11, s21 : complex arrays
        Each is shaped like `frequency`.

    Examples
    --------
    >>> from tcell import Cell, modes
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> s11, s21 = modes.simulated_sweep(cell, 100e6, centre_length=0.5, taper_length=0.25)
    >>> print(f"{abs(s11):.3f}")
    0.034
    """
    # Imported here so that a list of cutoffs does not pay for the TEM solvers.
    from tcell.line import impedance

    _require_empty(cell, "modes.simulated_sweep")
    f = positive("frequency", frequency, "Hz")
    centre, taper = checked_lengths(centre_length, taper_length)
    q = single("quality", positive("quality", quality))
    strong = single("coupling", non_negative("coupling", coupling))
    weak = single("stray_coupling", non_negative("stray_coupling", stray_coupling))

    half_series = np.zeros(f.shape, complex)  # over the line's impedance
    # Resonances just past the end of the sweep still reach into it.
    top = checked_limit(cell, "frequency", f.max(initial=1.0), margin=1.05)
    for resonance in _resonances(cell, centre, taper, top, "frequency"):
        mode, ratio = resonance.mode, f / resonance.frequency
        like_tem = mode.excitable and (mode.n % 2 == 1 or cell.septum_offset != 0)
        with within_floats("frequency", "quality", "coupling", "stray_coupling"):
            half_series += (strong if like_tem else weak) / (1 + 1j * q * (ratio - 1 / ratio))

    # Half of the cell, with its middle open for the even drive and loaded for the odd one.
    delay = np.exp(-2j * pi * f * (centre + 2 * taper) / C0)
    z = impedance(cell)
    step = (z - 50) / (z + 50)
    even, odd = (
        (step + far * delay) / (1 + step * far * delay)
        for far in (1, (half_series - 1) / (half_series + 1))
    )
    return (even + odd) / 2, (even - odd) / 2
