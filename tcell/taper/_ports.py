"""The cell driven from a port."""

from numpy.typing import ArrayLike

from tcell._base.checks import Complexes, non_negative, positive, single
from tcell._base.constants import ETA0
from tcell._solvers.tapered.field import sample
from tcell._solvers.tapered.model import Model
from tcell._solvers.tapered.refine import converged, wavenumbers
from tcell.cell import TaperedCell


def tem_walls(whole: TaperedCell) -> str:
    """The symmetry of the TEM mode."""
    return "M-" if whole.section.septum_offset else "MM"


def _over_lead(model: Model, reference_impedance: float) -> float:
    return reference_impedance / ETA0 * model.basis.plane.copies / model.basis.lead_voltage**2


def sweep(
    whole: TaperedCell, frequency: ArrayLike, reference_impedance: float = 50.0
) -> tuple[Complexes, Complexes]:
    """(S11, S21) at the far ends of the leads, each shaped like `frequency`, which is in Hz.

    They are good to 0.003, or 0.01 with a thick septum, but for a shift of up to 0.1% in the
    frequency of a resonance that shows in them. The cell is symmetric and lossless, so S22 = S11
    and S12 = S21. `reference_impedance` is in ohms.
    """
    k = wavenumbers(whole, "frequency", non_negative("frequency", frequency, "Hz"))
    ohms = single("reference_impedance", positive("reference_impedance", reference_impedance, "Ω"))
    halves = converged(whole, tem_walls(whole), float(k.max(initial=1e-12)), driven=True)
    even, odd = (model.reflection(k, _over_lead(model, ohms)) for model in halves)
    return (even + odd) / 2, (even - odd) / 2


def field(
    whole: TaperedCell,
    frequency: float,
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    reference_impedance: float = 50.0,
) -> tuple[Complexes, Complexes, Complexes]:
    """(Ex, Ey, Ez) in V/m when a wave of 1 V arrives at port 1, and port 2 is terminated.

    The field is peak or RMS as the volt is. `frequency` is one number in Hz. x, y and z are in
    metres and broadcast. The field is zero in the septum and outside the cell; on a thin septum it
    is that of the upper face. In mid-chamber it is good to 2% of the largest field there; it is
    less accurate beside the septum's edge and the kinks of the walls, where it is singular.
    """
    hertz = non_negative("frequency", frequency, "Hz")
    single("frequency", hertz)
    k = wavenumbers(whole, "frequency", hertz)
    ohms = single("reference_impedance", positive("reference_impedance", reference_impedance, "Ω"))
    halves = converged(whole, tem_walls(whole), float(k), driven=True, first=1)

    def driven(model: Model) -> Complexes:
        current = 2 / (model.impedance(k) + _over_lead(model, ohms))
        weights = 1j * k * current * model.at_port / model.detuning(k)
        volts_per_metre = 1 / (model.basis.lead_voltage * whole.section.width)
        return volts_per_metre * model.mixed(weights)

    even, odd = map(driven, halves)
    ex, ey, ez = sample(halves[0], (even + odd) / 2, (even - odd) / 2, x, y, z)
    return ex, ey, ez
