"""What metal of finite conductivity does to a resonance, and to the impedance at the port.

To the magnetic field, a wall whose skin depth is δ lies (1 − j)δ/2 further back. See "The loss of
the walls" in docs/taper-method.md.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tcell._base.checks import Complexes, Floats
from tcell._base.constants import ETA0
from tcell._solvers.tapered.metal import on_metal
from tcell._solvers.tapered.model import Model

# An eigenvalue beyond this many times the band's top cannot ring, so first order serves for it.
_RINGS_UP_TO = 1.3
_CHUNK = 1000  # wavenumbers at a time, which bounds the memory


def _skin_depth(model: Model, k: Floats, conductivity: float) -> Floats:
    return np.sqrt(2 / (k * ETA0 * model.whole.section.width) / conductivity)


def wall_qualities(model: Model, k: Floats, mixes: NDArray, conductivity: float) -> Floats:
    """The Q from the walls alone, of resonances at `k` that are these mixtures of eigenvectors."""
    terms = model.mixed(np.concatenate([mixes.real, mixes.imag]))
    surface = on_metal(model, terms).diagonal().reshape(2, -1).sum(axis=0)
    volume = abs(mixes) ** 2 @ model.squares
    return 2 * volume / (_skin_depth(model, k, conductivity) * surface)


def lossy_impedance(model: Model, k: Floats, conductivity: float) -> Complexes:
    """As `Model.impedance`."""
    parts = np.array_split(k.ravel(), 1 + k.size // _CHUNK)
    return np.concatenate([_impedance(model, part, conductivity) for part in parts]).reshape(
        k.shape
    )


def _impedance(model: Model, k: Floats, conductivity: float) -> Complexes:
    """jk βᵀ (kₙ² − k² − recession × surface)⁻¹ β, which is solved in full for the low kₙ."""
    surface, port, detuning = _between_eigenvectors(model), model.at_port, model.detuning(k)
    recession = (1 - 1j) / 2 * _skin_depth(model, k, conductivity)[:, None]
    count = int(model.squares.searchsorted((_RINGS_UP_TO * model.top) ** 2))
    low, high = slice(count), slice(count, None)

    following = port[high] / detuning[:, high]
    loads = port + recession * (following @ surface[high])
    matrices = detuning[:, low, None] * np.eye(count) - recession[..., None] * surface[low, low]
    ringing = np.linalg.solve(matrices, loads[:, low, None])[..., 0]
    sums: Complexes = (loads * np.hstack([ringing, following])).sum(axis=1)
    return 1j * k * sums


@lru_cache(maxsize=8)
def _between_eigenvectors(model: Model) -> Floats:
    # The septum at a steady voltage carries no current, whatever rounding has left in it.
    return on_metal(model, model.vectors * (model.squares != 0)[:, None, None])
