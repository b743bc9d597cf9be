"""From power at a cell's port to field inside it, and from port voltages to a device's far field.

Every voltage and field here is RMS, as analysers and field probes show them. Both ports are taken
to be matched. The method of three orientations is that of IEC 61000-4-20, known to us second-hand
and derived again from NBSIR 75-829 (4.4) and (4.6). It is no test of compliance.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from tcell import line, modes
from tcell._checks import (
    Floats,
    finite,
    non_negative,
    one_of,
    positive,
    require,
    single,
    warn_validity,
)
from tcell._constants import C0, ETA0
from tcell.cell import Cell
from tcell.design import working_height

__all__ = [
    "decibels",
    "far_field",
    "field_factor",
    "field_strength",
    "from_decibels",
    "input_power",
    "radiated_power",
]

# Each unit's 0 dB in SI units, and its decibels per decade.
_DECIBEL_UNITS = {
    "dBW": (1.0, 10),
    "dBm": (1e-3, 10),
    "dBV": (1.0, 20),
    "dBmV": (1e-3, 20),
    "dBµV": (1e-6, 20),
    "dBV/m": (1.0, 20),
    "dBµV/m": (1e-6, 20),
}
_ANTENNA_HEIGHTS = (1.0, 4.0)
# Radians of path difference between two heights of the scan: a lobe's top is missed by 0.003 dB.
_PHASE_STEP = 0.1
_MOST_SCAN_POINTS = 2e9


def decibels(value: ArrayLike, unit: str) -> Floats:
    """A power in W, a voltage in V or a field in V/m, as a level in `unit`.

    `unit` is "dBW" or "dBm"; "dBV", "dBmV" or "dBµV"; "dBV/m" or "dBµV/m". A "u" may stand for "µ".
    """
    reference, per_decade = _decibel_unit(unit)
    return per_decade * np.log10(positive("value", value) / reference)


def from_decibels(level: ArrayLike, unit: str) -> Floats:
    """The power in W, voltage in V or field in V/m of a level: the inverse of `decibels`."""
    reference, per_decade = _decibel_unit(unit)
    level = finite("level", level, unit)
    require("level", level, np.abs(level) <= 1000, "between -1000 and 1000", unit)
    return reference * 10 ** (level / per_decade)


def _decibel_unit(unit: str) -> tuple[float, int]:
    spelled = str(unit).replace("u", "µ").replace("\N{GREEK SMALL LETTER MU}", "µ")
    one_of("unit", spelled, tuple(_DECIBEL_UNITS))
    return _DECIBEL_UNITS[spelled]


def field_factor(cell: Cell, x: ArrayLike = 0.0, y: ArrayLike | None = None) -> Floats:
    """The field factor e0y: the vertical RMS field per square root of watt, in √Ω/m.

    It is |Ey| √Z0, with Ey the exact field of `line.field` for one volt.

    Parameters
    ----------
    x, y
        The place in metres from the centre of the box. By default it is midway between the septum
        and the top wall.
    """
    if y is None:
        y = working_height(cell)
    return np.abs(line.field(cell, x, y)[1]) * np.sqrt(line.impedance(cell))


def field_strength(
    cell: Cell, power: ArrayLike, x: ArrayLike = 0.0, y: ArrayLike | None = None
) -> Floats:
    """The vertical RMS field in V/m when `power` watts pass through the cell.

    `x` and `y` are as in `field_factor`.
    """
    return field_factor(cell, x, y) * np.sqrt(non_negative("power", power, "W"))


def input_power(
    cell: Cell, field: ArrayLike, x: ArrayLike = 0.0, y: ArrayLike | None = None
) -> Floats:
    """The power in watts that gives a vertical RMS `field` in V/m: `field_strength` inverted."""
    return (non_negative("field", field, "V/m") / _coupled_field_factor(cell, x, y)) ** 2


def _coupled_field_factor(cell: Cell, x: ArrayLike, y: ArrayLike | None) -> Floats:
    """The field factor where it may be divided by."""
    factor = field_factor(cell, x, y)
    if np.any(factor < 1e-9 * np.sqrt(ETA0) / cell.height):
        raise ValueError(
            "x and y must be a place with a vertical field, but there is none on a side wall, "
            "in the plane of the gaps or far to the side of the septum"
        )
    return factor


def radiated_power(
    cell: Cell,
    frequency: ArrayLike,
    voltages: Sequence[ArrayLike],
    x: ArrayLike = 0.0,
    y: ArrayLike | None = None,
) -> Floats:
    """The total power in watts that a small device would radiate in free space.

    P0 = 2 η0 k² (V1² + V2² + V3²) / (3π e0y² Z0), from NBSIR 75-829 (4.4) and (4.6). The form
    usually quoted lacks the 2, and so holds for peak voltages. The result is exact for one electric
    or magnetic dipole in any direction, and for one of each whose currents are in phase.

    Parameters
    ----------
    frequency
        In hertz. Above the cell's first cutoff a ValidityWarning is given.
    voltages
        RMS volts at one port: a list with one entry, a number or an array, for each of three
        orientations that bring the device's x, y and z axes upright in turn. A list of one entry
        counts only the dipole that couples in that orientation, and so gives a lower bound.
    x, y
        The place of the device, as in `field_factor`.
    """
    k = 2 * np.pi * positive("frequency", frequency, "Hz") / C0
    # An array is refused: three readings of one trace would pass for three orientations.
    if not isinstance(voltages, list | tuple) or len(voltages) not in (1, 3):
        raise ValueError(
            f"voltages must be a list with one or three orientations, but it is {voltages!r:.60}"
        )
    readings = [non_negative("voltages", voltage, "V") for voltage in voltages]
    shapes = [k.shape, *(reading.shape for reading in readings)]
    try:
        np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(
            f"frequency and voltages must have matching shapes, but they have {shapes}"
        ) from None
    # TE10 bounds the first cutoff from above; a warning has no need of the septum's thickness.
    first = modes.cutoffs(replace(cell, septum_thickness=0.0), below=0.51 * C0 / cell.width)[0]
    if np.any(k > 2 * np.pi * first.frequency / C0):
        warn_validity(
            f"Above {first.frequency / 1e6:.4g} MHz the {first.name} mode can propagate in this "
            "cell, and readings near its resonances do not give the radiated power"
        )
    port_power = sum(reading**2 for reading in readings) / line.impedance(cell)
    return 2 * ETA0 * k**2 * port_power / (3 * np.pi * _coupled_field_factor(cell, x, y) ** 2)


def far_field(
    power: ArrayLike,
    frequency: ArrayLike,
    distance: float,
    *,
    device_height: float | None = None,
    polarisation: str = "either",
    directivity: float = 1.5,
) -> Floats:
    """The greatest RMS far field in V/m of a small device: g √(D η0 P0 / 4π).

    In free space g = 1/r. Over a perfect ground plane g adds the device's image and is the largest
    found as the antenna rises from 1 m to 4 m. Near-field terms are left out: broadside to a dipole
    they change the field by less than 0.5 dB beyond half a wavelength. A ValidityWarning is given
    within λ/2π.

    Parameters
    ----------
    power
        Total radiated power in watts, from `radiated_power`.
    frequency
        In hertz.
    distance
        To the antenna in metres, along the ground if there is one.
    device_height
        Height of the device over a ground plane in metres. None means free space.
    polarisation
        Over a ground plane: "horizontal", "vertical", or "either" for the greater of the two.
    directivity
        1.5 is exact for one dipole. It also gives the same field as the usual recipe, which puts
        RMS readings into the peak form of P0 and then takes D = 3. The most that electric and
        magnetic dipoles can reach together is 3, which adds 3 dB.
    """
    power = non_negative("power", power, "W")
    k = 2 * np.pi * positive("frequency", frequency, "Hz") / C0
    distance = single("distance", positive("distance", distance, "m"))
    directivity = single("directivity", finite("directivity", directivity))
    require("directivity", directivity, directivity >= 1, "1 or more")
    one_of("polarisation", polarisation, ("horizontal", "vertical", "either"))
    if np.any(k * distance < 1):
        warn_validity(
            f"Below {C0 / (2e6 * np.pi * distance):.3g} MHz an antenna {distance:g} m away is in "
            "the near field, which can be far stronger than the far field given here"
        )
    if device_height is None:
        geometry = np.full(k.shape, 1 / distance)
    else:
        height = single("device_height", positive("device_height", device_height, "m"))
        geometry = _height_scan(k, distance, height, polarisation)
    return geometry * np.sqrt(directivity * ETA0 * power / (4 * np.pi))


def _height_scan(k: Floats, distance: float, device_height: float, polarisation: str) -> Floats:
    """The greatest sum of the direct and the reflected ray, in 1/m, for each wavenumber."""
    lowest, highest = _ANTENNA_HEIGHTS
    # A bound on how fast the path difference grows with the height of the antenna.
    slope = min(2.0, 2 * device_height / distance)
    count = 301 + int(k.max(initial=0) * slope * (highest - lowest) / _PHASE_STEP)
    if count * max(k.size, 1000) > _MOST_SCAN_POINTS:
        raise ValueError(
            f"frequency has too many or too high values for a height scan: {k.size:,} of them "
            f"at {count:,} heights each"
        )
    heights = np.linspace(lowest, highest, count)
    direct = np.hypot(distance, heights - device_height)
    reflected = np.hypot(distance, heights + device_height)
    rays = {
        "horizontal": (1 / direct, -1 / reflected),
        "vertical": (distance**2 / direct**3, distance**2 / reflected**3),
    }
    chosen = rays.values() if polarisation == "either" else [rays[polarisation]]
    greatest = []
    for block in np.array_split(k.ravel(), 1 + k.size * count // 1_000_000):
        # This form of |a + b exp(jφ)|² keeps its digits when the two rays nearly cancel.
        swing = np.sin(np.outer(block, reflected - direct) / 2) ** 2
        squares = [((a + b) ** 2 - 4 * a * b * swing).max(axis=1) for a, b in chosen]
        greatest.append(np.max(squares, axis=0))
    return np.sqrt(np.concatenate(greatest)).reshape(k.shape)
