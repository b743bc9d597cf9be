"""The exact field of a short wire and of a small loop on a test site, each turned the worst way.

With u = 1/jkr and n along the ray, a wire p gives (1 + u + u²) p − (1 + 3u + 3u²) n (n·p)
and a loop m gives (1 + u) m × n, each times exp(−jkr)/r. For equal power the two have one scale.
"""

from functools import lru_cache

import numpy as np

from tcell._base.checks import Complexes, Floats
from tcell._base.constants import C0, ETA0
from tcell.emission._site import scan_heights

_ONE_WATT = np.sqrt(1.5 * ETA0 / (4 * np.pi))  # V/m at 1 m, broadside
_PER_OCTAVE = 128  # between these the fields are interpolated, to 0.03 dB


def lattice(low: float, high: float) -> Floats:
    """Frequencies from `low` to `high` Hz between which a site's field is nearly straight."""
    steps = np.arange(np.ceil(_PER_OCTAVE * np.log2(low)), _PER_OCTAVE * np.log2(high))
    return 2 ** (steps / _PER_OCTAVE)


def wire_and_loop(frequency: Floats, distance: float, device_height: float | None) -> Floats:
    """Two rows in V/m for one radiated watt. The site is as in `far_field`."""
    if device_height is None:
        u = C0 / (2j * np.pi * frequency * distance)
        return _ONE_WATT * np.abs([1 + u + u**2, 1 + u]) / distance
    place = np.log2(frequency)
    first, last = int(np.floor(place.min())), int(np.floor(place.max()))
    # From the top down, so that a scan that is too long is refused at once.
    octaves = [_octave(n, distance, device_height) for n in range(last, first - 1, -1)]
    known, *fields = np.hstack(octaves[::-1])
    return _ONE_WATT * np.array([np.interp(place, known, field) for field in fields])


@lru_cache(maxsize=256)
def _octave(number: int, distance: float, device_height: float) -> Floats:
    """Rows of log2 of the frequency, and the wire's and the loop's field over a ground plane."""
    place = number + np.linspace(0, 1, _PER_OCTAVE + 1)
    k = 2 * np.pi / C0 * 2**place
    heights = scan_heights(k, distance, device_height)
    blocks = np.array_split(k, min(k.size, 1 + k.size * heights.size // 100_000))
    fields = [_scanned(block[:, None], distance, heights, device_height) for block in blocks]
    return np.vstack([place, np.hstack(fields)])


def _scanned(k: Floats, distance: float, heights: Floats, device_height: float) -> Floats:
    # The antenna lies along x, and z is up. "zx" is Ez of a moment along x.
    def ray(rise: Floats) -> dict[str, Complexes]:
        r = np.hypot(distance, rise)
        cos, sin, u, wave = distance / r, rise / r, -1j / (k * r), np.exp(-1j * k * r) / r
        near = u + u**2
        along, radial, loop = (1 + near) * wave, (1 + 3 * near) * wave, (1 + u) * wave
        return {
            "wire yy": along,
            "wire zx": radial * (cos * sin),
            "wire zz": along - radial * sin**2,
            "loop yx": loop * sin,
            "loop yz, zy": loop * cos,
        }

    direct, image = ray(heights - device_height), ray(heights + device_height)

    def both(name: str, sign: int) -> Complexes:
        """The image reverses a level wire and an upright loop's moment."""
        return direct[name] + sign * image[name]

    wire = np.abs(both("wire yy", -1)), _best_tilt(both("wire zx", -1), both("wire zz", 1))
    loop = np.abs(both("loop yz, zy", 1)), _best_tilt(both("loop yx", 1), both("loop yz, zy", -1))
    return np.max([wire, loop], axis=(1, 3))


def _best_tilt(a: Complexes, b: Complexes) -> Floats:
    """The greatest |a cos θ + b sin θ|."""
    return np.sqrt((np.abs(a) ** 2 + np.abs(b) ** 2 + np.abs(a**2 + b**2)) / 2)
