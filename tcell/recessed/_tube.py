"""The outside of the tube, reduced to a Norton source for the circular modes at its mouth.

A sheet of radial current with the shape of each mode is laid across the mouth of the empty tube.
The moment method gives the voltages that these sheets and a plane wave raise there. Taking away
the known admittance of the empty bore leaves the outside alone, which holds for anything that is
later put in the bore. Lengths are in units of the bore's radius b unless they are arguments of a
public function.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from tcell._base.checks import (
    Complexes,
    Floats,
    checked_frequency,
    finite,
    non_negative,
    positive,
    require,
    require_broadcast,
    whole_number,
)
from tcell._base.constants import C0, ETA0
from tcell.recessed._arguments import cases
from tcell.recessed._modes import circular_eigenvalues, cutoff_frequency, propagation
from tcell.recessed._moment_method import (
    DEGREE,
    POINTS,
    Panels,
    impedance_matrix,
    plane_wave,
    polynomial_currents,
)

MODES = 16
_MOST_WAVELENGTHS = 100
_MOST_WORK = 200_000
_TUBES = "the tube and the frequency"
# The empty bore resonates at cutoff, and can then no longer be taken away accurately.
_HIGHEST_FREQUENCY = 0.99
_PANELS_PER_WAVELENGTH = 3
_GROWTH = 3.5
_RIM_PANEL, _CORNER_PANEL = 2e-3, 3e-2
# A wall thinner than this changes the result by less than the error of the method.
_THINNEST_WALL = 1e-5


@dataclass(frozen=True, eq=False)
class Mouth:
    """The wall currents I and voltages V of the modes obey I = short_circuit − admittance V."""

    admittance: Complexes
    characteristic: Complexes
    panels: Panels
    k: float
    response: Complexes
    """The short-circuit currents per volt of incident field at each Gauss point."""

    def short_circuit(self, angle: Floats) -> Complexes:
        """A row of currents for each angle, under a plane wave of one volt per radius b."""
        distinct, index = np.unique(angle, return_inverse=True)
        blocks = np.array_split(distinct, 1 + distinct.size // 500)
        rows = [plane_wave(self.panels, self.k, block) @ self.response for block in blocks]
        return np.concatenate(rows)[index]

    @property
    def empty_impedance(self) -> Complexes:
        """The mouth's impedance matrix with an endless empty bore behind it."""
        return linalg.inv(self.admittance + np.diag(self.characteristic))


def _graded(span: float, first: float, last: float, longest: float) -> Floats:
    """Corners from 0 to `span`, for panels that grow from `first` and shrink to `last`."""

    def ramp(size: float) -> Floats:
        corners = [0.0]
        while size < longest and corners[-1] + size < 0.4 * span:
            corners.append(corners[-1] + size)
            size *= _GROWTH
        return np.array(corners)

    low, high = ramp(first), span - ramp(last)[::-1]
    count = max(2, int(np.ceil((high[0] - low[-1]) / longest)))
    return np.r_[low[:-1], np.linspace(low[-1], high[0], count + 1), high[1:]]


def _metal(length: float, wall: float, k: float) -> tuple[Complexes, int, float]:
    """The corners z + jρ from the middle of the cap, the index of the rim, and the bore's depth.

    The mouth is at z = 0.
    """
    outside, longest = 1 + wall, 2 * np.pi / k / _PANELS_PER_WAVELENGTH
    z = _graded(length, _RIM_PANEL, _CORNER_PANEL * outside, longest)
    cap = length + 1j * _graded(outside, np.inf, _CORNER_PANEL * outside, longest)
    sides = [cap, z[::-1] + 1j * outside]
    if wall:
        lip = _graded(wall, _CORNER_PANEL * wall + _RIM_PANEL, _RIM_PANEL, longest)
        sides.append(1j * (outside - lip))
    rim, depth = sum(side.size - 1 for side in sides), length
    if wall:
        # Any depth will do, since the bore is taken away again. Sharing the corners of the outer
        # face keeps the two faces of a very thin wall from blurring each other.
        bore = z[: np.searchsorted(z[:-2], 1.0) + 1]
        depth = bore[-1]
        sides += [bore + 1j, depth + 1j * np.array([1, 0.8, 0.4, 0])]
    return np.concatenate([cap[:1], *(side[1:] for side in sides)]), rim, depth


@lru_cache(maxsize=64)
def solve_mouth(length: float, wall: float, k: float) -> Mouth:
    """The one solution that serves every angle, load, recess and inner conductor."""
    corners, rim, depth = _metal(length, wall if wall > _THINNEST_WALL else 0.0, k)
    disc = 1j * np.r_[np.linspace(0, 0.88, 8), 0.96, 0.99, 1]
    start, end = np.r_[corners[:-1], disc[:-1]], np.r_[corners[1:], disc[1:]]
    panels = Panels(start - length / 2, end - length / 2)

    metal = np.stack(polynomial_currents(np.abs(np.diff(corners))))
    rho = panels.points[metal.shape[1] :, None].imag
    roots = circular_eigenvalues(MODES)
    sheets = np.stack([special.j1(roots * rho), roots * special.j0(roots * rho)])
    sheets *= -rho / special.j1(roots)
    # Each sheet draws 1 A from the rim, and half a hat on the metal supplies it.
    supply = np.repeat(metal[:, :, DEGREE * rim, None], MODES, axis=2)
    supply[:, POINTS * rim :] = 0
    free = metal[:, :, 1:-1]
    values, slopes = np.block([[free, supply], [np.zeros((2, rho.size, free.shape[2])), sheets]])

    matrix = impedance_matrix(panels, values, slopes, k)
    induced = -np.linalg.solve(matrix[:-MODES, :-MODES], matrix[:-MODES, -MODES:])
    currents = np.vstack([induced, np.eye(MODES)])
    total = linalg.inv(matrix[-MODES:] @ currents)
    gamma = propagation(roots, k).real
    characteristic = np.divide(4j * np.pi * k, gamma * ETA0)
    admittance = total - np.diag(np.divide(characteristic, np.tanh(gamma * depth)))
    return Mouth(admittance, characteristic, panels, k, values @ (currents @ total))


def scaled_tube(
    length: ArrayLike, outer_radius: ArrayLike, wall_thickness: ArrayLike, frequency: ArrayLike
) -> tuple[Floats, ...]:
    """The checked radius b in metres, then the length, wall and wavenumber in units of b."""
    length, b = positive("length", length, "m"), positive("outer_radius", outer_radius, "m")
    wall = non_negative("wall_thickness", wall_thickness, "m")
    frequency = checked_frequency(frequency)
    require_broadcast(length=length, outer_radius=b, wall_thickness=wall, frequency=frequency)
    k, outside = 2 * np.pi * frequency / C0, b + wall
    require("wall_thickness", wall, wall <= 100 * b, "at most 100 times outer_radius", "m")
    allowed = "between 1 and 100,000 times the outside radius of the tube"
    require("length", length, (length >= outside) & (length <= 1e5 * outside), allowed, "m")
    limit = _HIGHEST_FREQUENCY * cutoff_frequency(outside)
    allowed = (
        f"at most {np.min(limit, initial=np.inf):.4g} Hz, which is {_HIGHEST_FREQUENCY:g} of the "
        "TM01 cutoff for the outside radius of the tube"
    )
    require("frequency", frequency, frequency <= limit * (1 + 1e-12), allowed, "Hz")
    allowed = f"at most {_MOST_WAVELENGTHS} wavelengths"
    require("length", length, k * length <= 2 * np.pi * _MOST_WAVELENGTHS, allowed, "m")
    tube = np.broadcast_arrays(length / b, wall / b, k * b)
    spans = [span * kb / (2 * np.pi) for (span, _, kb), _ in cases(_TUBES, *tube)]
    work = np.sum(np.square(spans))
    allowed = f"at most {_MOST_WORK:,}; ask for fewer frequencies or lengths at once"
    require("the sum of (length / wavelength)²", work, work <= _MOST_WORK, allowed)
    return b, *tube


def checked_angle(angle: ArrayLike) -> Floats:
    angle = finite("angle", angle, "rad")
    require("angle", angle, (angle >= 0) & (angle <= np.pi + 1e-12), "between 0 and π", "rad")
    return angle


def penetrating_current(
    *,
    length: ArrayLike,
    outer_radius: ArrayLike,
    frequency: ArrayLike,
    angle: ArrayLike,
    wall_thickness: ArrayLike = 0.0,
    mode: int = 1,
) -> Complexes:
    """The current (6.1) of the TM0n wave that enters the empty tube, in peak amperes for 1 V/m.

    It is the current along +z on the inside wall, at the mouth, for an incident wave whose phase
    is zero at the middle of the tube. `mode` is n, from 1 to 8. The other arguments are those of
    `load_power`.

    Returns
    -------
    complex or ndarray
        The current in amperes, from our moment method.

    Examples
    --------
    >>> from tcell import recessed
    >>> tube = {"length": 1.3, "outer_radius": 0.04, "frequency": 300e6}
    >>> print(f"{1e3 * abs(recessed.penetrating_current(**tube, angle=2.4)):.2f} mA")
    0.33 mA
    """
    index = whole_number("mode", mode, 1, MODES // 2) - 1
    require_broadcast(
        length=length,
        outer_radius=outer_radius,
        frequency=frequency,
        angle=angle,
        wall_thickness=wall_thickness,
    )
    b, *tube = scaled_tube(length, outer_radius, wall_thickness, frequency)
    angle, *tube = np.broadcast_arrays(checked_angle(angle), *tube)
    current = np.empty(angle.shape, complex)
    for case, here in cases(_TUBES, *tube):
        mouth = solve_mouth(*case)
        voltage = mouth.short_circuit(angle[here]) @ mouth.empty_impedance[index]
        current[here] = mouth.characteristic[index] * voltage
    return np.multiply(b, current)


def end_admittance(
    *,
    length: ArrayLike,
    outer_radius: ArrayLike,
    frequency: ArrayLike,
    wall_thickness: ArrayLike = 0.0,
) -> Complexes:
    """Y_e of Figure 7a in siemens: what a TM01 wave from inside sees at the open end.

    The arguments are those of `load_power`.

    Returns
    -------
    complex or ndarray
        The admittance in siemens, for exp(+jωt).

    Examples
    --------
    >>> from tcell import recessed
    >>> tube = {"length": 1.3, "outer_radius": 0.04, "frequency": 300e6}
    >>> print(f"{1e3 * recessed.end_admittance(**tube):.2f} mS")
    0.14+2.89j mS
    """
    tube = scaled_tube(length, outer_radius, wall_thickness, frequency)[1:]
    admittance = np.empty(tube[0].shape, complex)
    for case, here in cases(_TUBES, *tube):
        mouth = solve_mouth(*case)
        admittance[here] = 1 / mouth.empty_impedance[0, 0] - mouth.characteristic[0]
    return admittance[()]
