"""Our best values of a probe's impedance and of its coupling to the ports."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from tcell import line
from tcell._base.checks import Complexes, Floats, positive, single
from tcell._base.constants import ETA0
from tcell.cell import Cell
from tcell.probe import _chamber, _gap
from tcell.probe._problem import (
    Terms,
    chambers_of,
    checked_probe,
    sweep,
    warn_outside_assumptions,
)
from tcell.probe._series import current_harmonics


def input_impedance(
    cell: Cell, *, length: ArrayLike, radius: ArrayLike, frequency: ArrayLike
) -> Complexes:
    """Impedance at the base of a probe that hangs from the middle of the cell's top wall.

    R comes from the exact TEM field and impedance, through (d-1) and (d-2) of TN 1054. X is (b-15)
    without the shortcuts that lead to (20). δX is (21) with the sign in (8) mended.

    Parameters
    ----------
    cell
        The cross-section, closed and filled with air. Both ports are matched.
    length, radius
        Of the probe, in metres. It must stop short of the septum.
    frequency
        In hertz. The length, radius and frequency broadcast together.

    Returns
    -------
    complex or ndarray
        R + j(X + δX) in ohms. A capacitive reactance is negative.

    Warns
    -----
    ValidityWarning
        Outside the report's assumptions: a small gap, a thin probe and a low frequency.

    Notes
    -----
    The sums are converged to 1e-6, but the current is assumed to be sinusoidal, which overstates
    |X| by 3 to 5% for a probe 50 to 1000 radii long. A thick septum enters R exactly, and X and δX
    only through the clear heights of the chambers. Above the TE10 cutoff, R includes the higher
    modes.

    Examples
    --------
    >>> from tcell import Cell, probe
    >>> cell = Cell(width=2, height=2, septum_width=1.6)
    >>> print(f"{probe.input_impedance(cell, length=0.85, radius=1e-3, frequency=3e6):.1f}")
    4.0-6278.8j
    """
    return impedance_terms(cell, length=length, radius=radius, frequency=frequency).impedance


def impedance_terms(
    cell: Cell, *, length: ArrayLike, radius: ArrayLike, frequency: ArrayLike
) -> Terms:
    """Zc, R, X and δX: `input_impedance` in its parts, for the same arguments.

    Returns
    -------
    Terms
        In ohms. R, X and δX have the broadcast shape of the arguments.

    Examples
    --------
    >>> from tcell import Cell, probe
    >>> cell = Cell(width=2, height=2, septum_width=1.6)
    >>> terms = probe.impedance_terms(cell, length=0.85, radius=1e-3, frequency=3e6)
    >>> print(f"Zc = {terms.line_impedance:.2f} Ω, R = {terms.resistance:.2f} Ω")
    Zc = 54.64 Ω, R = 3.99 Ω
    """
    return _solve(cell, length, radius, frequency)[0]


def coupling(
    cell: Cell,
    *,
    length: ArrayLike,
    radius: ArrayLike,
    frequency: ArrayLike,
    source_impedance: float = 50.0,
) -> Floats:
    """Power in the TEM wave at each port over the power available from a source on the probe.

    By reciprocity it is also the coupling from one port to a receiver on the probe.

    Parameters
    ----------
    cell, length, radius, frequency
        As for `input_impedance`. Each port is matched to the cell's own impedance.
    source_impedance
        The source's resistance in ohms.

    Returns
    -------
    float or ndarray
        20 log10 |S21| in decibels, which is negative.

    Examples
    --------
    >>> from tcell import Cell, probe
    >>> cell = Cell(width=2, height=2, septum_width=1.6)
    >>> probe.coupling(cell, length=0.85, radius=1e-3, frequency=[1e6, 1e7]).round(1)
    array([-59.5, -39.4])
    """
    source = single("source_impedance", positive("source_impedance", source_impedance, "Ω"))
    terms, tem_resistance = _solve(cell, length, radius, frequency)
    # Each factor has its own logarithm, since their product can leave the range of a float.
    loop = abs(terms.impedance + source)
    return 10 * (np.log10(2 * tem_resistance) + np.log10(source) - 2 * np.log10(loop))


def _solve(
    cell: Cell, length: ArrayLike, radius: ArrayLike, frequency: ArrayLike
) -> tuple[Terms, Floats]:
    """The terms, and the TEM mode's share of the resistance."""
    chambers = chambers_of(cell)
    probe = checked_probe(chambers, length, radius, frequency)
    warn_outside_assumptions(chambers, *probe)
    line_impedance = line.impedance(cell)
    N, field = _field_harmonics(cell)

    def terms(d: Floats, t: float, k: float) -> tuple[Floats, ...]:
        tem = line_impedance / 2 * (current_harmonics(d, k, N) @ field) ** 2
        closed = _chamber.full_impedance(chambers, d, t, k)
        gaps = ETA0 * _gap.impedance(chambers, d, t, k, mend_sign=True)[1]
        higher = (closed + gaps).real if k > np.pi / (2 * cell.a) else 0
        return tem, tem + higher, closed.imag, gaps.imag

    tem_resistance, *parts = sweep(terms, 4, *probe)
    return Terms(line_impedance, *parts), tem_resistance


@lru_cache(maxsize=64)
def _field_harmonics(cell: Cell) -> tuple[Floats, Floats]:
    """N and e_n in Ey = Σ e_n cos Ns, the TEM field per volt at a depth s below the top wall."""
    chambers = chambers_of(cell)
    N = _gap.axis_wavenumbers(chambers)
    depth = (np.arange(N.size) + 0.5) * chambers.b1 / N.size
    harmonics = fft.dct(line.field(cell, 0.0, cell.b - depth)[1]) / N.size
    harmonics[0] /= 2
    return N, harmonics
