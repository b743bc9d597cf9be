"""The resonances of the whole cell, and their names."""

import dataclasses
from functools import lru_cache
from itertools import product
from math import hypot, inf, sqrt

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize
from scipy.linalg import lapack

from tcell import modes
from tcell._base.checks import Floats, positive, single
from tcell._solvers.tapered.field import sample
from tcell._solvers.tapered.forms import A, H
from tcell._solvers.tapered.model import Model
from tcell._solvers.tapered.refine import converged, hertz_per_wavenumber, wavenumbers
from tcell.cell import TaperedCell

# Walls of any real metal give a far lower Q than this, and rounding hides a higher one.
_UNLOADED = 1e9


@dataclasses.dataclass(frozen=True)
class Resonance:
    """A higher-order mode that stands in the whole cell, with both ports matched to their leads.

    Attributes
    ----------
    frequency
        In Hz.
    quality
        The Q from the ports' loading alone; infinite if they do not load it.
    kind, m, n
        The mode of the centre's cross-section, as in `modes.Mode`.
    order
        Lobes of that mode's axial field, Hz or Ez, along the cell; from 1.
    share
        The fraction of its energy that is in the standing wave which names it. Near a half, the
        tapers have mixed two waves, and the name is only the nearer one.
    """

    frequency: float
    quality: float
    kind: str
    m: int
    n: int
    order: int
    share: float
    _model: Model = dataclasses.field(repr=False, compare=False)
    _mix: NDArray = dataclasses.field(repr=False, compare=False)

    @property
    def name(self) -> str:
        """Such as "TE011"; an index above nine brings commas, as in "TE0,1,10"."""
        return _label(self.kind, self.m, self.n, self.order)

    @property
    def mode_name(self) -> str:
        """Such as "TE01"."""
        return _label(self.kind, self.m, self.n)

    @property
    def loaded(self) -> bool:
        """Whether the ports load it. Only then can it show in a perfect, empty cell's sweep."""
        return self.quality < inf

    def field(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """(Ex, Ey, Ez) at the instant when it is strongest: |E|² integrates to one over the cell.

        Points and accuracy are as in `taper.field`. The overall sign is arbitrary.
        """
        model = self._model
        strongest = (self._mix / np.sqrt(self._mix @ self._mix)).real
        volume = 2 * model.basis.plane.copies * model.whole.section.width**3
        terms = model.mixed(strongest / sqrt(volume * strongest @ strongest))
        ex, ey, ez = sample(model, terms, terms if model.middle == "M" else -terms, x, y, z)
        return ex, ey, ez


def _label(kind: str, *indices: int) -> str:
    return kind + ("," if max(indices) > 9 else "").join(map(str, indices))


def resonances(whole: TaperedCell, below: float) -> list[Resonance]:
    """Every resonance under `below` Hz, once, by rising frequency; converged to 0.1%.

    The ripple of a mismatched TEM line is no resonance, and is left out.
    """
    limit = positive("below", below, "Hz")
    single("below", limit)
    k = float(wavenumbers(whole, "below", limit))
    found = [
        resonance
        for walls in _symmetries(whole, k)
        for model in converged(whole, walls, k, driven=False)
        for resonance in _named(model)
        if resonance.frequency < limit
    ]
    return sorted(found, key=lambda resonance: resonance.frequency)


def _symmetries(whole: TaperedCell, k: float) -> list[str]:
    """The walls of those that may resonate below `k`."""
    offset = whole.section.septum_offset != 0
    # At a low frequency most have no mode that can travel, in the centre or near a small end.
    if k < 5 and whole.end_scale <= 0.2:
        low = modes.cutoffs(whole.section, 1.15 * k * hertz_per_wavenumber(whole))
        return sorted({"EM"[mode.m % 2] + ("-" if offset else "EM"[mode.n % 2]) for mode in low})
    return ["E-", "M-"] if offset else ["EE", "EM", "ME", "MM"]


def _indices(model: Model, kind: str, count: int, k: float) -> list[tuple[int, int]]:
    """(m, n) of the lowest modes of one kind and symmetry, all of which are cut off under `k`."""
    cell, (across, upward) = model.whole.section, tuple(model.basis.plane.walls)
    if upward == "-":
        listed = modes.cutoffs(cell, 1.05 * k * hertz_per_wavenumber(model.whole))
        return [(m.m, m.n) for m in listed if m.kind == kind and "EM"[m.m % 2] == across][:count]
    # With a centred septum, modes of one symmetry keep the order that they have in the empty box.
    pairs = product(*(range(wall == "M", 2 * count + 1, 2) for wall in (across, upward)))
    box = [(m, n) for m, n in pairs if (m + n if kind == "TE" else m * n)]
    box.sort(key=lambda pair: round(hypot(pair[0] * cell.height / cell.width, pair[1]), 9))
    return box[:count]


def _poles(model: Model) -> tuple[NDArray, NDArray]:
    """Wavenumbers with the port matched, and for each its mixture of the model's eigenvectors."""
    k, port, top = np.sqrt(model.squares), model.at_port, 1.02 * model.top
    if not model.basis.plane.carries_tem:
        return k[k < top], np.eye(k.size)[k < top]
    # The roots of Z = −1 are those of oscillators that share one damper. One stands for all that
    # are far above the band, with the same first two terms of Z's series in k.
    near = min(int(k.searchsorted(3 * top)), k.size - 1)
    first, second = (port[near:] ** 2 @ k[near:] ** -power + 1e-200 for power in (2, 4))
    own, shared = (
        np.append(k[:near], sqrt(first / second)),
        np.append(port[:near], first / sqrt(second)),
    )
    system = np.diag(own, own.size) - np.diag(own, -own.size)
    system[own.size :, own.size :] = -np.outer(shared, shared)
    rates, states = np.linalg.eig(system)
    wanted = (rates.imag < top) & (rates.imag > np.maximum(-rates.real, 1e-6))
    roots, mixes = -1j * rates[wanted], states[own.size :, wanted].T
    pull = -1j * (roots * (mixes @ shared))[:, None]
    return roots, np.hstack([mixes[:, :-1], pull * port[near:] / model.detuning(roots)[:, near:]])


@lru_cache(maxsize=16)
def _named(model: Model) -> list[Resonance]:
    """Each pole takes the name of a standing wave of one mode, so that they agree best overall."""
    basis, line, (k, mixes) = model.basis, model.line, _poles(model)
    # The amplitude of each field along the cell: of E for transverse ones, and of H for TM ones.
    terms, is_a = model.mixed(mixes), model.kinds == A
    of_e, of_h = line.values @ terms[..., is_a], line.slopes @ terms[..., model.kinds == H]
    amplitudes = np.concatenate([of_e, of_h / k[:, None, None]], axis=2)
    energies = (abs(amplitudes) ** 2).sum(axis=1)
    # The poles of the TEM line itself hold most of their energy in its field.
    higher = energies[:, model.modes].sum(axis=1) > energies[:, 0] * basis.plane.carries_tem
    if not higher.any():
        return []
    k, mixes, amplitudes, energies = k[higher], mixes[higher], amplitudes[higher], energies[higher]

    overlaps, names = [], []
    reach = max(1.15 * model.top, basis.te_cutoffs[0])
    for kind, cutoffs, places in (
        ("TE", basis.te_cutoffs, model.modes),
        ("TM", basis.tm_cutoffs, model.modes[basis.te_cutoffs.size :]),
    ):
        indices = _indices(model, kind, int((cutoffs <= reach).sum()), reach)
        for (m, n), cutoff, place in zip(indices, cutoffs, places, strict=False):
            waves, orders = _standing_waves(model, kind, cutoff)
            overlaps.append(amplitudes[:, :, place] @ waves)
            names += [(kind, m, n, order) for order in orders]
    shares = abs(np.concatenate(overlaps, axis=1)) ** 2 / energies.sum(axis=1, keepdims=True)

    found, hertz = [], hertz_per_wavenumber(model.whole)
    for i, j in zip(*optimize.linear_sum_assignment(shares, maximize=True), strict=True):
        root = complex(k[i])
        quality = root.real / (2 * root.imag) if 2 * root.imag * _UNLOADED > root.real else inf
        kind, m, n, order = names[j]
        share = float(shares[i, j])
        found.append(
            Resonance(root.real * hertz, quality, kind, m, n, order, share, model, mixes[i])
        )
    return found


def _standing_waves(model: Model, kind: str, cutoff: float) -> tuple[Floats, range]:
    """Those of one mode whose cutoff follows the section's size, as columns, and their orders."""
    line, even = model.line, (model.middle == "M") == (kind == "TE")
    free = slice(int(kind == "TE"), None if even else -1)
    values, slopes = line.values[:, free], line.slopes[:, free]
    local = values * (cutoff / (1 + line.down * (model.whole.end_scale - 1)))[:, None]
    _, waves, _ = lapack.dsygv(slopes.T @ slopes + local.T @ local, values.T @ values)
    return values @ waves, range(2 - even, 2 * len(waves) + 1, 2)
