"""The cell driven from a port.

See "The ports" in docs/taper-method.md.
"""

from math import pi

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import Complexes, Floats, non_negative, positive, single
from tcell._base.constants import C0, ETA0
from tcell._solvers.tapered.field import sample
from tcell._solvers.tapered.model import Model
from tcell._solvers.tapered.reach import wavenumbers
from tcell._solvers.tapered.refine import converged
from tcell.cell import TaperedCell

# At a resonance that the ports load, a lossless cell reflects everything, whatever its septum.
SHORT_OF_RESONANCE = 0.98


def ripple_grid(whole: TaperedCell, low: float, high: float) -> Floats:
    """Frequencies close enough to catch the peaks of the ripple: 20 for each radian of delay."""
    return np.linspace(low, high, 100 + int(20 * 2 * pi * (high - low) * whole.length / C0))


def _tem_walls(whole: TaperedCell) -> str:
    """The symmetry of the TEM mode."""
    return "M-" if whole.section.septum_offset else "MM"


def _over_lead_impedance(model: Model, ohms: float) -> float:
    """A TEM field of unit norm with this voltage belongs to a line of η0 V²/copies."""
    return ohms / ETA0 * model.basis.plane.copies / model.basis.lead_voltage**2


def sweep(
    whole: TaperedCell, frequency: ArrayLike, reference_impedance: float = 50.0
) -> tuple[Complexes, Complexes]:
    """The S-parameters at the far ends of the leads.

    Parameters
    ----------
    whole
        The cell.
    frequency
        In Hz, of any shape; from zero to `highest_frequency(whole)`.
    reference_impedance
        Of both ports, in ohms.

    Returns
    -------
    s11, s21 : complex arrays
        Each is shaped like `frequency`. The cell is symmetric and lossless, so S22 = S11 and
        S12 = S21. They are good to 0.003, or 0.01 with a thick septum, but for a shift of up to
        0.1% in the frequency of a resonance that shows in them.

    Examples
    --------
    >>> from tcell import Cell, TaperedCell, taper
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> whole = TaperedCell(section=cell, centre_length=0.5, taper_length=0.25)
    >>> s11, s21 = taper.sweep(whole, [100e6, 200e6, 300e6])
    >>> abs(s11).round(2).tolist()
    [0.03, 0.06, 0.03]
    """
    k = wavenumbers(whole, "frequency", non_negative("frequency", frequency, "Hz"))
    ohms = single("reference_impedance", positive("reference_impedance", reference_impedance, "Ω"))
    halves = converged(whole, _tem_walls(whole), float(k.max(initial=1e-12)), driven=True)
    even, odd = (model.reflection(k, _over_lead_impedance(model, ohms)) for model in halves)
    return (even + odd) / 2, (even - odd) / 2


def field(
    whole: TaperedCell,
    frequency: float,
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    reference_impedance: float = 50.0,
) -> tuple[Complexes, Complexes, Complexes]:
    """The electric field when a wave of 1 V arrives at port 1, and port 2 is terminated.

    Parameters
    ----------
    whole
        The cell.
    frequency
        One number, in Hz.
    x, y, z
        In metres from the middle of the cell, with port 1 at negative z. They broadcast.
    reference_impedance
        Of the source and the termination, in ohms.

    Returns
    -------
    ex, ey, ez : complex arrays
        In V/m, peak or RMS as the volt is. The field is zero in the septum and outside the cell; on
        a thin septum it is that of the upper face. In mid-chamber it is good to 2% of the largest
        field there. It is less accurate beside the septum's edge and the kinks of the walls, where
        it is singular.

    Examples
    --------
    >>> from tcell import Cell, TaperedCell, taper
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> whole = TaperedCell(section=cell, centre_length=0.5, taper_length=0.25)
    >>> ex, ey, ez = taper.field(whole, 200e6, x=0, y=0.075, z=0)
    >>> print(f"{abs(ey):.1f} V/m")
    6.7 V/m
    """
    hertz = non_negative("frequency", frequency, "Hz")
    single("frequency", hertz)
    k = wavenumbers(whole, "frequency", hertz)
    ohms = single("reference_impedance", positive("reference_impedance", reference_impedance, "Ω"))
    # A field at a point converges more slowly than the energies that refinement watches.
    halves = converged(whole, _tem_walls(whole), float(k), driven=True, least_level=1)

    def driven(model: Model) -> Complexes:
        current = 2 / (model.impedance(k) + _over_lead_impedance(model, ohms))
        weights = 1j * k * current * model.at_port / model.detuning(k)
        volts_per_metre = 1 / (model.basis.lead_voltage * whole.section.width)
        return volts_per_metre * model.mixed(weights)

    even, odd = map(driven, halves)
    ex, ey, ez = sample(halves[0], (even + odd) / 2, (even - odd) / 2, x, y, z)
    return ex, ey, ez
