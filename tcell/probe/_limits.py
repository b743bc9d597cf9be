"""The three special cases against which TN 1054 checks its result."""

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import Complexes, Floats, require
from tcell._base.constants import C0
from tcell.cell import Cell
from tcell.probe import _chamber, _gap
from tcell.probe._problem import Chambers, chambers_of, checked_probe, sweep
from tcell.probe._report import REPORT_ETA, report_line_impedance


def dipole_resistance(
    cell: Cell, *, length: ArrayLike, frequency: ArrayLike, mend_sign: bool = False
) -> Floats:
    """(d-6) in ohms: the resistance of a row of dipoles that carry the probe's current.

    (19) tends to it as the radius shrinks. The arguments are those of `report_terms`.

    Returns
    -------
    float or ndarray
        The resistance in ohms.

    Examples
    --------
    >>> from tcell import Cell, probe
    >>> cell = Cell(width=2, height=2, septum_width=1.6)
    >>> print(f"{probe.dipole_resistance(cell, length=0.85, frequency=3e6):.3f}")
    4.580
    """
    chambers = chambers_of(cell)
    # A filament: (d-6) has no radius.
    probe = checked_probe(chambers, length, 1e-30, frequency)
    line_impedance = report_line_impedance(chambers, mend_sign)

    def terms(d: Floats, _: float, k: float) -> tuple[Floats]:
        overlap = _gap.overlaps(chambers, d, 0.0, k, np.zeros(1, dtype=complex))
        return (2 * line_impedance * overlap[:, 0].real,)

    return sweep(terms, 1, *probe)[0]


def collin_impedance(
    cell: Cell, *, length: ArrayLike, radius: ArrayLike, frequency: ArrayLike
) -> Complexes:
    """Collin's impedance in ohms, (d-17) and (d-18), for the upper chamber as a closed waveguide.

    The arguments are those of `input_impedance`. TE10 must be the only wave that the probe sends.

    Returns
    -------
    complex or ndarray
        R + jX in ohms.

    Examples
    --------
    >>> from tcell import Cell, probe
    >>> cell = Cell(width=2, height=2, septum_width=1.6)
    >>> print(f"{probe.collin_impedance(cell, length=0.5, radius=1e-3, frequency=1e8):.1f}")
    21.6-184.0j
    """
    chambers = chambers_of(cell)
    probe = _checked_te10_probe(chambers, length, radius, frequency)
    a = chambers.a1

    def terms(d: Floats, t: float, k: float) -> tuple[Floats, ...]:
        lowest = np.log(4 * a / (np.pi * t)) + 0.2072 * (k * a / np.pi) ** 2 - 2 * (1 - t / a)
        reactance = REPORT_ETA * _chamber.shortcut_reactance(chambers, d, t, k, lowest)
        return _te10_resistance(chambers, d, k), reactance

    resistance, reactance = sweep(terms, 2, *probe)
    return resistance + 1j * reactance


def te10_resistances(
    cell: Cell,
    *,
    length: ArrayLike,
    radius: ArrayLike,
    frequency: ArrayLike,
    mend_sign: bool = False,
    lower_width: float | None = None,
) -> tuple[Floats, Floats]:
    """What the upper chamber's TE10 pole adds to R through Z1 (23) and through Z2 (15), in ohms.

    The arguments are those of `report_terms`. TE10 must be the only wave that the probe would send
    along the closed upper chamber.

    Returns
    -------
    chamber, gaps
        (23), and the residue of (15) at the same pole. With `mend_sign` and chambers of unequal
        widths, the second is (28).

    Notes
    -----
    The second value is a residue, found numerically, with the pole passed on the side that gives
    (17). The report's (28) follows from (8) as printed by passing on the other side, so it is
    minus this value for `mend_sign=False`, and equal to it for `mend_sign=True`.

    We confirm the report's conclusion: between chambers of unequal widths the two values cancel.
    We add the case of equal widths, where TE10 is a mode of the whole cell and b1/(b1 + b2) of
    (23) remains.

    Examples
    --------
    >>> from tcell import Cell, probe
    >>> cell = Cell(width=2, height=2, septum_width=1.6)
    >>> wire = {"length": 0.5, "radius": 1e-3, "frequency": 1e8}
    >>> chamber, gaps = probe.te10_resistances(cell, mend_sign=True, lower_width=2.2, **wire)
    >>> print(f"{chamber:.1f} Ω and {gaps:.1f} Ω")
    21.6 Ω and -20.6 Ω
    """
    chambers = chambers_of(cell, lower_width)
    probe = _checked_te10_probe(chambers, length, radius, frequency)

    def terms(d: Floats, t: float, k: float) -> tuple[Floats, ...]:
        # The residue in ζ² is the mean of offset × integrand on a small circle around the pole.
        pole = (np.pi / (2 * chambers.a1)) ** 2
        offset = 1e-6 * pole * np.array([1, 1j, -1, -1j])
        overlaps = _gap.overlaps(chambers, d, t, k, pole + offset)
        integrand = _gap.factor(chambers, pole + offset, mend_sign) * overlaps / pole
        residue = np.mean(offset * integrand, axis=1).real / (-2 * np.sqrt(k**2 - pole))
        return _te10_resistance(chambers, d, k), -np.pi * REPORT_ETA * k / 2 * residue

    chamber, gaps = sweep(terms, 2, *probe)
    return chamber, gaps


def _te10_resistance(chambers: Chambers, d: Floats, k: float) -> Floats:
    """(23), which is also (d-17)."""
    a, b = chambers.a1, chambers.b1
    beta = np.sqrt(k**2 - (np.pi / (2 * a)) ** 2)
    return REPORT_ETA / (2 * a * b * k * beta) * np.tan(k * d / 2) ** 2


def _checked_te10_probe(
    chambers: Chambers, length: ArrayLike, radius: ArrayLike, frequency: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    probe = checked_probe(chambers, length, radius, frequency)
    low = C0 / (4 * chambers.a1)
    high = min(3 * low, np.hypot(low, C0 / (2 * chambers.b1)))
    allowed = f"between {low:.6g} and {high:.6g} Hz, where the upper chamber carries TE10 alone"
    f = np.asarray(frequency)
    require("frequency", f, (low < f) & (f < high), allowed, "Hz")
    return probe
