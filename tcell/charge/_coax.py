"""Chapter II's calibration line: a coaxial line with a step in its inner conductor."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import (
    Complexes,
    Floats,
    checked_frequency,
    finite,
    one_of,
    positive,
    require,
    require_broadcast,
    single,
    warn_validity,
)
from tcell._base.constants import C0, EPS0, ETA0
from tcell.charge._step import Side, solve_step
from tcell.charge._thesis import FREQUENCY, OUTER_RADIUS

# How far the step lies from a null of the standing wave. The thesis works "near" the minimum and
# does not say how near; on the null itself both readings vanish and (2.12) is 0/0.
_DEGREES_FROM_NULL = {"maximum": 90, "medium": 45, "minimum": 10}


@dataclass(frozen=True, kw_only=True)
class SteppedCoax:
    """An air-filled, lossless coaxial line whose inner conductor changes radius at z = 0.

    Parameters
    ----------
    radius_1
        The inner radius a1 for z < 0, where the source is, in metres.
    radius_2
        The inner radius a2 for z ≥ 0, where the short is.
    outer_radius
        The radius b of the outer conductor. The default is the thesis's half inch.

    Notes
    -----
    The step's capacitance, field and local charge come from mode matching, which needs the thicker
    radius to be 1% to 98% of the outer one.

    Examples
    --------
    >>> from tcell import charge
    >>> coax = charge.SteppedCoax(radius_1=8e-3, radius_2=3e-3)
    >>> print(f"{coax.surface_charge_ratio:.3f}, {1e15 * coax.step_capacitance:.1f} fF")
    1.171, 204.7 fF
    """

    radius_1: float
    radius_2: float
    outer_radius: float = OUTER_RADIUS

    def __post_init__(self) -> None:
        for name in ("radius_1", "radius_2", "outer_radius"):
            object.__setattr__(self, name, single(name, positive(name, getattr(self, name), "m")))
        b = self.outer_radius
        for name, a in (("radius_1", self.radius_1), ("radius_2", self.radius_2)):
            require(name, a, a < b, f"less than outer_radius, {b:g} m", "m")

    @property
    def line_charge_ratio(self) -> float:
        """q1/q2 of (2.9a): the ratio of the TEM charges per unit length at the step."""
        return float(self._log_ratio(self.radius_2) / self._log_ratio(self.radius_1))

    @property
    def surface_charge_ratio(self) -> float:
        """η1/η2 of (2.9b): the ratio of the TEM charges per unit area at the step."""
        return self.line_charge_ratio * self.radius_2 / self.radius_1

    @property
    def step_capacitance(self) -> float:
        """The static shunt capacitance that stands for the step, in farads.

        It is good to one part in 1e4, or to 1e-6 of 2πε0 b if that is more.
        """
        return 2 * np.pi * EPS0 * self.outer_radius * self._solution()[0]

    def field(self, rho: ArrayLike, z: ArrayLike) -> tuple[Floats, Floats]:
        """The static (E_ρ, E_z) in V/m with the inner conductor at 1 V; zero inside the metal.

        The field is infinite on the step's outer edge. The series rounds it off within about a
        fiftieth of the gap between the conductors.
        """
        b = self.outer_radius
        require_broadcast(rho=rho, z=z)
        rho, z = np.broadcast_arrays(finite("rho", rho, "m"), finite("z", z, "m"))
        require("rho", rho, (rho >= 0) & (rho <= b), f"between 0 and outer_radius, {b:g} m", "m")
        field = np.zeros((2, *z.shape))
        in_air = rho >= self._radius(z)
        for side, here in zip(self._solution()[1:], (z < 0, z >= 0), strict=True):
            points = here & in_air
            field[:, points] = side.field(rho[points] / b, abs(z[points]) / b) / b
        return field[0][()], np.where(z < 0, -field[1], field[1])[()]

    def line_charge(self, z: ArrayLike, *, tem_only: bool = False) -> Floats:
        """The static charge per unit length on the inner conductor at 1 V, in C/m.

        The step's flat face is not counted. `tem_only` gives the zero-order charge of (2.8).
        """
        a = self._radius(finite("z", z, "m"))
        if tem_only:
            return 2 * np.pi * EPS0 / self._log_ratio(a)
        return 2 * np.pi * EPS0 * a * self.field(a, z)[0]

    def voltage(self, z: ArrayLike, *, short: float, frequency: ArrayLike = FREQUENCY) -> Complexes:
        """The TEM standing wave, in volts, with a short circuit at z = `short`.

        The wave that arrives from the source has 1 V (peak or RMS, as the result) and zero phase
        at the step, which acts as its shunt capacitance.
        """
        length = single("short", positive("short", short, "m"))
        z = finite("z", z, "m")
        require("z", z, z <= length, f"at most short, {length:g} m", "m")
        require_broadcast(z=z, frequency=frequency)
        k = 2 * np.pi * checked_frequency(frequency) / C0
        if np.any(k * self.outer_radius > 0.5):
            warn_validity(
                "the step is taken to be static, but outer_radius is over 0.08 wavelength"
            )
        # With sin k(short − z) volts beyond the step, Z1 times the current into it is −j slope.
        at_step = np.sin(k * length)
        impedance_1 = ETA0 / (2 * np.pi) * self._log_ratio(self.radius_1)
        shunt = k * C0 * self.step_capacitance * impedance_1
        slope = np.cos(k * length) / self.line_charge_ratio - shunt * at_step
        before = at_step * np.cos(k * z) - slope * np.sin(k * z)
        return np.where(z < 0, before, np.sin(k * (length - z))) * 2 / (at_step - 1j * slope)

    def surface_charge(
        self, z: ArrayLike, *, short: float, frequency: ArrayLike = FREQUENCY
    ) -> Complexes:
        """η on the inner conductor in C/m²: the wave of `voltage`, plus the step's local charge."""
        z = finite("z", z, "m")
        tem = self.line_charge(z, tem_only=True)
        wave, at_step = (self.voltage(at, short=short, frequency=frequency) for at in (z, 0.0))
        return (tem * wave + (self.line_charge(z) - tem) * at_step) / (2 * np.pi * self._radius(z))

    def _radius(self, z: Floats) -> Floats:
        return np.where(z < 0, self.radius_1, self.radius_2)

    def _log_ratio(self, radius: Floats | float) -> Floats:
        return np.log(self.outer_radius / radius)

    def _solution(self) -> tuple[float, Side, Side]:
        """The scaled capacitance, and the modes of sides 1 and 2."""
        b = self.outer_radius
        thin, thick = sorted((self.radius_1, self.radius_2))
        name = "radius_1" if thick == self.radius_1 else "radius_2"
        allowed = "between 1% and 98% of outer_radius for mode matching"
        require(name, thick, 0.01 * b <= thick <= 0.98 * b, allowed, "m")
        capacitance, left, right = solve_step(thick / b, thin / b)
        return (capacitance, left, right) if name == "radius_1" else (capacitance, right, left)


def short_position(condition: str, frequency: float = FREQUENCY) -> float:
    """Where the short goes, in metres beyond the step, for one of the thesis's charge conditions.

    "maximum" puts a crest of the standing wave on the step. "medium" and "minimum" put the step
    45° and 10° from a null; these angles are our choice. All leave half a wavelength to scan.

    Returns
    -------
    float
        The distance from the step to the short, in metres.

    Examples
    --------
    >>> from tcell import charge
    >>> round(charge.short_position("maximum"), 3)
    0.749
    """
    one_of("condition", condition, tuple(_DEGREES_FROM_NULL))
    wavelength = C0 / single("frequency", checked_frequency(frequency))
    return wavelength * (0.5 + _DEGREES_FROM_NULL[condition] / 360)
