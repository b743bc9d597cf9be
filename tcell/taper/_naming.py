"""The names of a model's poles, such as TE011.

See "Resonances" in docs/taper-method.md.
"""

from functools import lru_cache
from itertools import product
from math import hypot
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize
from scipy.linalg import lapack

from tcell import modes
from tcell._base.checks import Floats
from tcell._solvers.tapered.forms import A, H
from tcell._solvers.tapered.model import Model
from tcell._solvers.tapered.poles import poles
from tcell._solvers.tapered.reach import hertz_per_wavenumber


class Name(NamedTuple):
    """A standing wave of one mode of the centre's cross-section."""

    kind: str
    m: int
    n: int
    order: int


class NamedPole(NamedTuple):
    wavenumber: complex
    mix: NDArray  # of the model's eigenvectors
    name: Name
    share: float  # of its energy, in the standing wave that names it


def wall_of(index: int) -> str:
    """The wall on a plane of symmetry, for a mode with this many half waves across that plane."""
    return "M" if index % 2 else "E"


@lru_cache(maxsize=16)
def named_poles(model: Model) -> list[NamedPole]:
    """Each pole takes the name of a standing wave of one mode, so that they agree best overall."""
    k, mixes = poles(model)
    amplitudes = _amplitudes(model, k, mixes)
    energies = (abs(amplitudes) ** 2).sum(axis=1)
    # The poles of the TEM line itself hold most of their energy in its field.
    in_tem = energies[:, 0] if model.basis.plane.carries_tem else 0
    higher = energies[:, model.unknowns.modes].sum(axis=1) > in_tem
    if not higher.any():
        return []
    k, mixes, amplitudes, energies = k[higher], mixes[higher], amplitudes[higher], energies[higher]

    names, overlaps = _candidates(model, amplitudes)
    shares = abs(overlaps) ** 2 / energies.sum(axis=1, keepdims=True)
    pairs = zip(*optimize.linear_sum_assignment(shares, maximize=True), strict=True)
    return [NamedPole(complex(k[i]), mixes[i], names[j], float(shares[i, j])) for i, j in pairs]


def _amplitudes(model: Model, k: NDArray, mixes: NDArray) -> NDArray:
    """Of E for transverse fields and of H for TM ones, by pole, Gauss point and unknown."""
    terms, kinds = model.mixed(mixes), model.unknowns.kinds
    electric = model.axial.values @ terms[..., kinds == A]
    magnetic = model.axial.slopes @ terms[..., kinds == H] / k[:, None, None]
    return np.concatenate([electric, magnetic], axis=2)


def _candidates(model: Model, amplitudes: NDArray) -> tuple[list[Name], NDArray]:
    """The standing waves that could name a pole, and each pole's overlap with each of them."""
    basis, of_modes = model.basis, model.unknowns.modes
    limit = max(1.15 * model.top, basis.te_cutoffs[0])
    names, overlaps = [], []
    for kind, cutoffs, unknowns in (
        ("TE", basis.te_cutoffs, of_modes[: basis.te_cutoffs.size]),
        ("TM", basis.tm_cutoffs, of_modes[basis.te_cutoffs.size :]),
    ):
        indices = _indices(model, kind, int((cutoffs <= limit).sum()), limit)
        for (m, n), cutoff, unknown in zip(indices, cutoffs, unknowns, strict=False):
            waves, orders = _standing_waves(model, kind, cutoff)
            overlaps.append(amplitudes[:, :, unknown] @ waves)
            names += [Name(kind, m, n, order) for order in orders]
    return names, np.concatenate(overlaps, axis=1)


def _indices(model: Model, kind: str, count: int, k: float) -> list[tuple[int, int]]:
    """(m, n) of the lowest modes of one kind and symmetry, all of which are cut off under `k`."""
    cell, walls = model.whole.section, model.basis.plane.walls
    if walls[1] == "-":
        listed = modes.cutoffs(cell, 1.05 * k * hertz_per_wavenumber(model.whole))
        alike = [mode for mode in listed if mode.kind == kind and wall_of(mode.m) == walls[0]]
        return [(mode.m, mode.n) for mode in alike[:count]]
    # With a centred septum, modes of one symmetry keep the order that they have in the empty box.
    across, upward = ([i for i in range(2 * count + 1) if wall_of(i) == wall] for wall in walls)
    box = [(m, n) for m, n in product(across, upward) if modes.exists(kind, m, n)]
    box.sort(key=lambda pair: round(hypot(pair[0] * cell.height / cell.width, pair[1]), 9))
    return box[:count]


def _standing_waves(model: Model, kind: str, cutoff: float) -> tuple[Floats, range]:
    """Those of one mode whose cutoff follows the section's size, as columns, and their orders."""
    axial = model.axial
    # Hz is zero on the port's wall and on an electric middle, and Ez on a magnetic middle.
    is_even = (model.middle == "M") == (kind == "TE")
    free = slice(1 if kind == "TE" else 0, None if is_even else -1)
    values, slopes = axial.values[:, free], axial.slopes[:, free]
    local_cutoff = cutoff / (1 + axial.down * (model.whole.end_scale - 1))
    weighted = values * local_cutoff[:, None]
    _, waves, _ = lapack.dsygv(slopes.T @ slopes + weighted.T @ weighted, values.T @ values)
    return values @ waves, range(1 if is_even else 2, 2 * len(waves) + 1, 2)
