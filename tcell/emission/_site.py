"""From radiated power to the field on a test site."""

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import (
    Floats,
    finite,
    non_negative,
    one_of,
    positive,
    require,
    require_broadcast,
    single,
    warn_validity,
    within_floats,
)
from tcell._base.constants import C0, ETA0
from tcell._base.words import megahertz

_ANTENNA_HEIGHTS = (1.0, 4.0)
# Radians of path difference between two heights of the scan: a lobe's top is missed by 0.003 dB.
_PHASE_STEP = 0.1
_MOST_SCAN_POINTS = 2e9
# Radians of path difference between the frequencies at which a long trace is scanned: 0.01 dB.
_SAMPLED_PHASE_STEP = 0.01
_FEWEST_SAMPLES = 500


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

    Examples
    --------
    >>> from tcell import emission
    >>> print(f"{1e6 * emission.far_field(1e-9, 100e6, 3):.1f} µV/m")
    70.7 µV/m
    """
    power = non_negative("power", power, "W")
    frequency = positive("frequency", frequency, "Hz")
    require_broadcast(power=power, frequency=frequency)
    factor = site_factor(frequency, distance, device_height, polarisation, directivity)
    for caution in near_field_cautions(frequency, distance):
        warn_validity(caution)
    with within_floats("power", "directivity"):
        return factor * np.sqrt(power)


def site_factor(
    frequency: Floats,
    distance: float,
    device_height: float | None,
    polarisation: str = "either",
    directivity: float = 1.5,
) -> Floats:
    """The far field in V/m of one radiated watt."""
    k = 2 * np.pi / C0 * frequency
    distance = single("distance", positive("distance", distance, "m"))
    directivity = single("directivity", finite("directivity", directivity))
    require("directivity", directivity, directivity >= 1, "1 or more")
    one_of("polarisation", polarisation, ("horizontal", "vertical", "either"))
    if device_height is None:
        geometry = np.full(k.shape, 1 / distance)
    else:
        height = single("device_height", positive("device_height", device_height, "m"))
        geometry = _over_ground(k, distance, height, polarisation)
    return geometry * np.sqrt(directivity) * np.sqrt(ETA0 / (4 * np.pi))


def near_field_cautions(frequency: Floats, distance: float) -> list[str]:
    nearest = C0 / (2 * np.pi * distance)
    if not np.any(frequency < nearest):
        return []
    return [
        f"Below {megahertz(nearest, 3)} an antenna {distance:g} m away is in the near field, "
        "which can be far stronger than the far field given here."
    ]


def _over_ground(k: Floats, distance: float, device_height: float, polarisation: str) -> Floats:
    """`_height_scan`, interpolated for a trace that is much finer than the result varies."""
    if k.size > 4 * _FEWEST_SAMPLES:
        # The reflected ray is never longer than the direct one by more than twice the height.
        count = _FEWEST_SAMPLES + int(2 * device_height * k.max() / _SAMPLED_PHASE_STEP)
        if count < k.size / 2:
            samples = np.linspace(k.min(), k.max(), count)
            return np.interp(
                k, samples, _height_scan(samples, distance, device_height, polarisation)
            )
    return _height_scan(k, distance, device_height, polarisation)


def scan_heights(k: Floats, distance: float, device_height: float) -> Floats:
    """Heights of the antenna that are close enough for all these wavenumbers."""
    lowest, highest = _ANTENNA_HEIGHTS
    # A bound on how fast the path difference grows with the height of the antenna.
    slope = min(2.0, 2 * device_height / distance)
    count = 301 + int(k.max(initial=0) * slope * (highest - lowest) / _PHASE_STEP)
    if count * max(k.size, 1000) > _MOST_SCAN_POINTS:
        raise ValueError(
            f"frequency has too many or too high values for a height scan: {k.size:,} of them "
            f"at {count:,} heights each"
        )
    return np.linspace(lowest, highest, count)


def _height_scan(k: Floats, distance: float, device_height: float, polarisation: str) -> Floats:
    """The greatest sum of the direct and the reflected ray, in 1/m, for each wavenumber."""
    heights = scan_heights(k, distance, device_height)
    direct = np.hypot(distance, heights - device_height)
    reflected = np.hypot(distance, heights + device_height)
    rays = {
        "horizontal": (1 / direct, -1 / reflected),
        "vertical": (distance**2 / direct**3, distance**2 / reflected**3),
    }
    chosen = rays.values() if polarisation == "either" else [rays[polarisation]]
    greatest = []
    for block in np.array_split(k.ravel(), 1 + k.size * heights.size // 1_000_000):
        # This form of |a + b exp(jφ)|² keeps its digits when the two rays nearly cancel.
        swing = np.sin(np.outer(block, reflected - direct) / 2) ** 2
        squares = [((a + b) ** 2 - 4 * a * b * swing).max(axis=1) for a, b in chosen]
        greatest.append(np.max(squares, axis=0))
    return np.sqrt(np.concatenate(greatest)).reshape(k.shape)
