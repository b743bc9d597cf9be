"""Faults of the bench that a sweep shows at its low end: a bad joint, or a missing load.

A line that is short against the wavelength is transparent, whatever its septum is like. So a strong
echo at the lowest frequency is never the septum's.
"""

import numpy as np
from numpy.typing import NDArray

from tcell._base.checks import Floats
from tcell._base.constants import C0

_STRONG, _TOTAL = 0.55, 0.9  # of |S11|
_FIT = 0.15  # by which |S11| may depart from that of a lone capacitor or inductor
# The longest line, in wavelengths, that cannot give a strong echo, and that cannot mimic a joint.
_TRANSPARENT, _SHORT_ENOUGH = 1 / 30, 1 / 4


def bench_fault(
    frequency: Floats, reflection: NDArray, start: float, end: float, ohms: float
) -> str:
    """The fault in words, or "". The cell's middle lies from `start` to `end` metres of air."""
    frequency, reflection = frequency[frequency > 0], reflection[frequency > 0]
    size = np.abs(reflection)
    if not size.size or size[0] < _STRONG:
        return ""
    wavelengths, has_phase = frequency[0] * end / C0, np.iscomplexobj(reflection)
    corner = _corner(frequency, size) if wavelengths < _SHORT_ENOUGH else None
    if corner is not None and has_phase:
        return _partial_joint(corner, ohms, is_open=reflection[0].real > 0)
    if wavelengths < _TRANSPARENT and has_phase:
        return _dead_end(frequency[0], reflection[0], start)
    if corner is not None or wavelengths < _TRANSPARENT or np.median(size) > _TOTAL:
        return (
            "Most of the wave comes back, as from an open or a shorted joint, or a missing load. "
            "Check those before the septum."
        )
    return ""


def _corner(frequency: Floats, size: Floats) -> float | None:
    """The f0 in Hz for which |S11| falls as 1/√(1 + f²/f0²), if it does.

    That is the echo of a capacitor in series with a loaded line, or of an inductor across it.
    """
    fallen = np.flatnonzero(size < 0.5)
    if not fallen.size:
        return None
    at = fallen[0]
    corner = frequency[at] * size[at] / np.sqrt(1 - size[at] ** 2)
    expected = corner / np.hypot(corner, frequency[: at + 1])
    return float(corner) if np.abs(size[: at + 1] - expected).max() < _FIT else None


def _partial_joint(corner: float, ohms: float, is_open: bool) -> str:
    if is_open:
        picofarads = 1e12 / (4 * np.pi * corner * ohms)
        return (
            f"The sweep looks like an open joint: about {picofarads:.0f} pF in series, which "
            "blocks the low frequencies. Check the joints from the connectors to the septum."
        )
    nanohenries = 1e9 * ohms / (4 * np.pi * corner)
    return (
        f"The sweep looks like a shorted joint: about {nanohenries:.0f} nH across the line. Look "
        "for solder or a strand of wire between the septum and the wall."
    )


def _dead_end(frequency: float, reflection: complex, start: float) -> str:
    """The delay of the echo tells whether the line ends before the cell's middle."""
    is_open = reflection.real > 0
    distance = -np.angle(reflection if is_open else -reflection) * C0 / (4 * np.pi * frequency)
    if distance < start:
        return (
            f"The port reads as {'an open' if is_open else 'a short'} circuit. Check the connector "
            "and its joint to the septum."
        )
    if is_open:
        return (
            "The far port seems to be open: its load is missing, or its joint is open. Load it "
            "with 50 Ω and sweep again."
        )
    return "The far port seems to be shorted. Check its joint and its load, and sweep again."
