"""The tube, the recess and the junction as one Norton source, and the power that it delivers."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tcell._base.checks import (
    Complexes,
    Floats,
    non_negative,
    positive,
    require,
    require_broadcast,
    single,
    warn_validity,
)
from tcell._base.constants import C0, ETA0
from tcell.recessed._arguments import cases, finite_complex, radii
from tcell.recessed._junction import Junction, Scattering, scatter
from tcell.recessed._tube import (
    MODES,
    Mouth,
    checked_angle,
    penetrating_current,
    scaled_tube,
    solve_mouth,
)

# In radii. Any nearer, modes beyond the last one kept carry field from the mouth to the tip.
_SHALLOWEST_RECESS = 0.05
_MOST_VALUES = 250_000


@dataclass(frozen=True, eq=False)
class NortonSource:
    """Figure 7b: what the coaxial line sees at the tip of its inner conductor, for exp(+jωt).

    Attributes
    ----------
    current
        I^N in peak amperes, along +z on the inner conductor, for a wave of 1 V/m peak.
    admittance
        Y^N in siemens.
    line_admittance
        Y_C2 of (5.11), in siemens.
    available_power
        (6.10) in watts. It is infinite for (6.6), which has no conductance; the report says that
        this comes of leaving out the open end.
    """

    current: Complexes
    admittance: Complexes
    line_admittance: Floats
    available_power: Floats

    def power(self, admittance: ArrayLike | None = None) -> Floats:
        """(6.7): the mean power in watts into a line with this input admittance in siemens.

        None means a matched line.
        """
        load = self.line_admittance if admittance is None else _passive(admittance)
        require_broadcast(current=self.current, admittance=load)
        total = np.abs(self.admittance + load)
        # Only a load without conductance can cancel the source, and it takes no power.
        return (np.abs(self.current) / np.where(total == 0, 1, total)) ** 2 * load.real / 2

    def contour(self, power: float) -> Complexes:
        """Input admittances in siemens, round the circle of those that take `power` watts."""
        current = single("the source's current", np.abs(self.current))
        power = single("power", positive("power", power, "W"))
        most = float(self.available_power) if current else 0.0
        require("power", power, power <= most, f"at most the available power, {most:.4g} W", "W")
        centre = current**2 / (4 * power)
        require("power", power, centre < 1e300, "larger: its circle is beyond a float's range", "W")
        radius = centre * np.sqrt(1 - power / most)
        # Crowded towards the least conductance, which a Smith chart magnifies.
        turn = np.exp(1j * np.pi * np.linspace(-1, 1, 201) ** 3)
        circle = centre - self.admittance - radius * turn
        return np.maximum(circle.real, 0) + 1j * circle.imag


def _passive(admittance: ArrayLike) -> Complexes:
    load = finite_complex("admittance", admittance)
    require("the real part of admittance", load.real, load.real >= 0, "zero or more", "S")
    return load


def _line_admittance(ratio: Floats) -> Floats:
    return -2 * np.pi / (ETA0 * np.log(ratio))


def _scaled(
    length: ArrayLike,
    outer_radius: ArrayLike,
    inner_radius: ArrayLike,
    recess: ArrayLike,
    frequency: ArrayLike,
    angle: ArrayLike,
    wall_thickness: ArrayLike,
) -> tuple[Floats, ...]:
    """Checked and broadcast: b, the angle, then recess, a, length, wall and k in units of b."""
    require_broadcast(
        length=length,
        outer_radius=outer_radius,
        inner_radius=inner_radius,
        recess=recess,
        frequency=frequency,
        angle=angle,
        wall_thickness=wall_thickness,
    )
    a, _ = radii(inner_radius, outer_radius)
    b, span, wall, k = scaled_tube(length, outer_radius, wall_thickness, frequency)
    recess = non_negative("recess", recess, "m")
    require("recess", recess, recess / b < span, "less than length", "m")
    arrays = np.broadcast_arrays(b, checked_angle(angle), recess / b, a / b, span, wall, k)
    size = arrays[0].size
    require("the number of results", size, size <= _MOST_VALUES, f"at most {_MOST_VALUES:,}")
    if np.any(span - recess / b < 1):
        warn_validity("the coaxial line is shorter than outer_radius, which breaks (6.2)")
    return tuple(arrays)


@lru_cache(maxsize=64)
def _junction(ratio: float, k: float) -> Scattering:
    """Only the TEM mode comes back from beyond the tip, so the other ports there are left out."""
    return scatter(ratio, k, MODES, 0, 0)


def _transmit(mouth: Mouth, ratio: float, recess: Floats) -> tuple[Complexes, Floats, Floats]:
    """Put 1 V on the line, with every reflection between the tip and the mouth.

    Returns, for each recess, the mode voltages at the mouth divided by the decay of TM01 along
    the recess (which may underflow), that decay, and the susceptance that the line sees.
    """
    matrix, gamma, characteristic = _junction(ratio, mouth.k)
    bore, tem, unit = slice(MODES), MODES, np.eye(MODES)
    load = mouth.admittance / mouth.characteristic
    echo = np.linalg.solve(load + unit, load - unit)

    depths, index = np.unique(recess, return_inverse=True)
    require("the number of recesses", depths.size, depths.size <= 10_000, "at most 10,000")
    decay = np.exp(-np.outer(depths, gamma[bore].real))
    first = np.exp(-np.outer(depths, (gamma[bore] - gamma[0]).real)) * matrix[bore, tem]
    round_trip = (decay[:, :, None] * matrix[bore, bore] * decay[:, None, :]) @ echo
    outward = np.linalg.solve(unit - round_trip, first[..., None])[..., 0]
    inward = outward @ echo.T
    reflection = matrix[tem, tem] + decay[:, 0] * ((decay * inward) @ matrix[tem, bore])
    per_volt = characteristic[tem] / (1 - reflection)
    voltages = (inward - outward) / mouth.characteristic * per_volt[:, None]
    return voltages[index], decay[index, 0], (per_volt * (1 + reflection)).imag[index]


def _shallow_warning(recess: Floats) -> None:
    if np.any(recess < _SHALLOWEST_RECESS):
        warn_validity(
            f"recess is under {_SHALLOWEST_RECESS:g} of outer_radius, where the {MODES} modes "
            "that join the mouth to the tip may be too few, above all for a narrow gap"
        )


def norton_source(
    *,
    length: ArrayLike,
    outer_radius: ArrayLike,
    inner_radius: ArrayLike,
    recess: ArrayLike,
    frequency: ArrayLike,
    angle: ArrayLike,
    wall_thickness: ArrayLike = 0.0,
) -> NortonSource:
    """The full Norton source: the true wall, higher modes, the open end and every reflection.

    The arguments are those of `load_power`.

    Returns
    -------
    NortonSource
        Its members have the broadcast shape of the arguments.

    Examples
    --------
    >>> from tcell import recessed
    >>> tube = {"length": 1.3, "outer_radius": 0.04, "frequency": 300e6}
    >>> system = tube | {"inner_radius": 0.007, "recess": 0.05, "angle": 2.4}
    >>> print(f"{1e6 * recessed.norton_source(**system).available_power:.0f} µW")
    341 µW
    """
    b, angle, depth, ratios, *tube = _scaled(
        length, outer_radius, inner_radius, recess, frequency, angle, wall_thickness
    )
    _shallow_warning(depth)
    current = np.empty(b.shape, complex)
    decay, conductance, susceptance = (np.empty(b.shape) for _ in range(3))
    for (ratio, *case), here in cases("the radii, length and frequency", ratios, *tube):
        mouth = solve_mouth(*case)
        voltages, decay[here], susceptance[here] = _transmit(mouth, ratio, depth[here])
        # The bore is reciprocal and lossless, so the mouth alone gives both of these. Taken from
        # the reflection instead, a deep recess's conductance would be lost to rounding.
        current[here] = b[here] * np.sum(voltages * mouth.short_circuit(angle[here]), axis=1)
        conductance[here] = np.sum(voltages.conj() @ mouth.admittance.real * voltages, axis=1).real
    return NortonSource(
        current=np.multiply(current, decay),
        admittance=conductance * decay**2 + 1j * susceptance,
        line_admittance=_line_admittance(ratios),
        available_power=np.abs(current) ** 2 / (8 * conductance),
    )


def report_norton_source(
    *,
    length: ArrayLike,
    outer_radius: ArrayLike,
    inner_radius: ArrayLike,
    recess: ArrayLike,
    frequency: ArrayLike,
    angle: ArrayLike,
    wall_thickness: ArrayLike = 0.0,
) -> NortonSource:
    """The report's Norton source, (6.4) to (6.6): one TM01 wave that never returns.

    As the report assumes, a thick wall admits the current of a thin tube with its outside radius.
    That current, (6.1), comes from our moment method, so the values are ours and not the report's.
    The arguments are those of `load_power`. A recess under `outer_radius` breaks (6.3), and gives
    a ValidityWarning.

    Returns
    -------
    NortonSource
        It has no conductance, so its `available_power` is infinite.

    Examples
    --------
    >>> from tcell import recessed
    >>> tube = {"length": 1.3, "outer_radius": 0.04, "frequency": 300e6}
    >>> system = tube | {"inner_radius": 0.007, "recess": 0.05, "angle": 2.4}
    >>> print(f"{1e9 * recessed.report_norton_source(**system).power():.1f} nW")
    6.5 nW
    """
    b, angle, depth, ratios, *_, k = _scaled(
        length, outer_radius, inner_radius, recess, frequency, angle, wall_thickness
    )
    if np.any(depth < 1 - 1e-12):
        warn_validity("recess is less than outer_radius, which breaks the report's (6.3)")
    current, admittance = np.empty(b.shape, complex), np.empty(b.shape, complex)
    for (ratio, kb), here in cases("the radii and frequency", ratios, k):
        junction = Junction(inner_radius=ratio, outer_radius=1, frequency=kb * C0 / (2 * np.pi))
        _, y, characteristic, gamma = junction.two_port()
        loaded = y[0, 0] + characteristic[0]
        current[here] = -2 * y[0, 1] / loaded * np.exp(-gamma[0] * depth[here])
        admittance[here] = 1j * (y[1, 1] - y[0, 1] * y[1, 0] / loaded).imag
    outside = np.add(outer_radius, wall_thickness)
    entering = penetrating_current(
        length=length, outer_radius=outside, frequency=frequency, angle=angle
    )
    return NortonSource(
        current=current * entering,
        admittance=admittance[()],
        line_admittance=_line_admittance(ratios),
        available_power=np.full(b.shape, np.inf)[()],
    )


def load_power(
    *,
    length: ArrayLike,
    outer_radius: ArrayLike,
    inner_radius: ArrayLike,
    recess: ArrayLike,
    frequency: ArrayLike,
    angle: ArrayLike,
    admittance: ArrayLike | None = None,
    wall_thickness: ArrayLike = 0.0,
    line_length: ArrayLike = 0.0,
) -> Floats:
    """The mean power in watts that a plane wave of 1 V/m peak delivers to the load of Figure 1.

    This is (6.7) with the full `norton_source`. The tube lies along z, open at −z and capped at
    +z. All arguments broadcast; only a new length, outer radius, wall or frequency solves the
    tube again.

    Parameters
    ----------
    length
        The whole length of the tube from its open end to its cap, the report's 2h, in metres.
    outer_radius
        The inside radius b of the tube, which is the outer conductor, in metres.
    inner_radius
        The radius a of the hollow inner conductor, in metres. Both radii mean what they do in
        `end_capacitance`.
    recess
        From the open end to the tip of the inner conductor, ℓw, in metres.
    frequency
        In Hz, up to 0.99 of the TM01 cutoff for the outside radius of the tube.
    angle
        Between the wave's direction of travel and +z, from 0 to π radians. Above π/2 the wave
        passes the cap first. Its electric field lies in the plane that holds the axis.
    admittance
        The load in siemens, for exp(+jωt), as seen at the tip unless `line_length` is given.
        None means a matched line.
    wall_thickness
        In metres. The outside radius of the tube is `outer_radius + wall_thickness`.
    line_length
        The length ℓc of coaxial line between the tip and `admittance`, in metres.

    Returns
    -------
    float or ndarray
        The mean power in watts.

    Examples
    --------
    >>> from tcell import recessed
    >>> tube = {"length": 1.3, "outer_radius": 0.04, "frequency": 300e6}
    >>> system = tube | {"inner_radius": 0.007, "recess": 0.05, "angle": 2.4}
    >>> print(f"{1e9 * recessed.load_power(**system):.1f} nW")
    6.5 nW
    """
    line_length = non_negative("line_length", line_length, "m")
    system = {
        "length": length,
        "outer_radius": outer_radius,
        "inner_radius": inner_radius,
        "recess": recess,
        "frequency": frequency,
        "angle": angle,
        "wall_thickness": wall_thickness,
    }
    require_broadcast(**system, admittance=admittance, line_length=line_length)
    source = norton_source(**system)
    fits = np.add(line_length, recess) <= np.multiply(length, 1 + 1e-12)
    require("line_length", line_length, fits, "at most length less recess", "m")
    line = source.line_admittance
    load = _passive(line if admittance is None else admittance)
    turn = 2 * np.pi * np.asarray(frequency) / C0 * line_length
    voltage = np.cos(turn) + 1j * load / line * np.sin(turn)
    current = load * np.cos(turn) + 1j * line * np.sin(turn)
    # The lossless line keeps the power, so rounding cannot make the conductance negative.
    return source.power(load.real / np.abs(voltage) ** 2 + 1j * (current / voltage).imag)


def directivity(
    *,
    length: ArrayLike,
    outer_radius: ArrayLike,
    inner_radius: ArrayLike,
    recess: ArrayLike,
    frequency: ArrayLike,
    angle: ArrayLike,
    wall_thickness: ArrayLike = 0.0,
) -> Floats:
    """The directivity D of the tube, driven from its line, towards the source of the wave.

    It comes from the radiation pattern alone. The arguments are those of `load_power`.

    Returns
    -------
    float or ndarray
        D as a ratio to an isotropic radiator, not in decibels.

    Examples
    --------
    >>> from tcell import recessed
    >>> tube = {"length": 1.3, "outer_radius": 0.04, "frequency": 300e6}
    >>> system = tube | {"inner_radius": 0.007, "recess": 0.05, "angle": 2.4}
    >>> print(f"{recessed.directivity(**system):.2f}")
    3.24
    """
    b, angle, depth, ratios, *tube = _scaled(
        length, outer_radius, inner_radius, recess, frequency, angle, wall_thickness
    )
    _shallow_warning(depth)
    result = np.empty(b.shape)
    for (ratio, span, wall, k), here in cases("the radii, length and frequency", ratios, *tube):
        mouth = solve_mouth(span, wall, k)
        voltages = _transmit(mouth, ratio, depth[here])[0]
        cosines, weights = special.roots_legendre(16 + int(k * (span + 2 + 2 * wall)))
        patterns = mouth.short_circuit(np.arccos(cosines))
        mean = (patterns.T.conj() * weights / 2) @ patterns
        towards = np.sum(voltages * mouth.short_circuit(angle[here]), axis=1)
        result[here] = np.abs(towards) ** 2 / np.sum(voltages.conj() @ mean * voltages, axis=1).real
    return result[()]
