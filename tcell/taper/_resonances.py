"""The resonances of the whole cell, and their names."""

import dataclasses
from functools import lru_cache
from math import inf, sqrt

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize
from scipy.linalg import lapack

from tcell import modes
from tcell._checks import Floats, positive, single
from tcell._tapered_cell import TaperedCell
from tcell.taper._field import sample
from tcell.taper._model import Model
from tcell.taper._refine import converged, hertz_per_wavenumber, rung, wavenumbers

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
        Lobes of that mode's axial field along the cell, from 1.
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
    _terms: Floats = dataclasses.field(repr=False, compare=False)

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
        """Whether the ports load it. Only then can it show in the sweep of a perfect, empty cell."""
        return self.quality < inf

    def field(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """(Ex, Ey, Ez) at the instant when it is strongest: |E|² integrates to one over the cell.

        Points and accuracy are as in `taper.field`. The overall sign is arbitrary.
        """
        model = self._model
        terms = self._terms / sqrt(2 * model.basis.plane.copies * model.whole.section.width**3)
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
    # A section that narrows raises every cutoff, unless it narrows little and its gap closes.
    reach = 1.1 * float(limit) if whole.end_scale < 0.4 else inf
    travelling = {_walls(mode) for mode in _modes(whole, rung(k)) if mode.frequency < reach}
    every = {x + y for x in "EM" for y in ("-" if whole.section.septum_offset else "EM")}
    found = [
        resonance
        for walls in sorted(every if reach == inf else travelling)
        for model in converged(whole, walls, k, driven=False)
        for resonance in _named(model)
        if resonance.frequency < limit
    ]
    return sorted(found, key=lambda resonance: resonance.frequency)


def _modes(whole: TaperedCell, k: float) -> list[modes.Mode]:
    return modes.cutoffs(whole.section, 1.15 * k * hertz_per_wavenumber(whole))


def _walls(mode: modes.Mode) -> str:
    return "EM"[mode.m % 2] + ("-" if mode.cell.septum_offset else "EM"[mode.n % 2])


def _poles(model: Model) -> tuple[NDArray, NDArray]:
    """Wavenumbers with the port matched, and for each its mixture of the model's eigenvectors."""
    k, port = np.sqrt(model.squares), model.at_port
    if model.basis.plane.carries_tem:
        # The roots of Z = −1 are those of oscillators that share one damper.
        count = k.size
        system = np.diag(k, count) - np.diag(k, -count)
        system[count:, count:] = -np.outer(port, port)
        rates, states = np.linalg.eig(system)
        k, mixes = -1j * rates, states[count:].T
    else:
        mixes = np.eye(k.size)
    wanted = (k.real < 1.02 * model.top) & (k.real > np.maximum(abs(k.imag), 1e-6))
    return k[wanted], mixes[wanted]


@lru_cache(maxsize=64)
def _named(model: Model) -> list[Resonance]:
    """Each pole takes the name of a standing wave of one mode, so that they agree best overall."""
    basis, line, (k, mixes) = model.basis, model.line, _poles(model)
    terms = np.tensordot(mixes, model.vectors, 1)
    # The amplitude of each field along the cell: of E for transverse ones, and of H for TM ones.
    is_a, is_h = model.kinds == "a", model.kinds == "h"
    amplitudes = line.values @ (terms * is_a) + line.slopes @ (terms * is_h) / k[:, None, None]
    energies = (abs(amplitudes) ** 2).sum(axis=1)
    places, cutoffs = model.mode_places, np.append(basis.te_cutoffs, basis.tm_cutoffs)
    higher = energies[:, places].sum(axis=1) > energies[:, 0] * basis.plane.carries_tem
    if not higher.any():
        return []
    k, mixes, amplitudes, energies = k[higher], mixes[higher], amplitudes[higher], energies[higher]

    listed = _modes(model.whole, max(model.top, cutoffs.min()))
    shares, names = [], []
    for kind, chosen in (("TE", is_a[places]), ("TM", is_h[places])):
        family = [m for m in listed if m.kind == kind and _walls(m) == basis.plane.walls]
        for mode, place, cutoff in zip(family, places[chosen], cutoffs[chosen], strict=False):
            waves, orders = _standing_waves(model, kind, cutoff)
            shares.append(abs(amplitudes[:, :, place] @ waves) ** 2)
            names += [(kind, mode.m, mode.n, order) for order in orders]
    share = np.hstack(shares) / energies.sum(axis=1, keepdims=True)

    found = []
    for i, j in zip(*optimize.linear_sum_assignment(share, maximize=True), strict=True):
        damping = 2 * k[i].imag / k[i].real
        strongest = (mixes[i] / np.sqrt(mixes[i] @ mixes[i])).real
        found.append(
            Resonance(
                float(k[i].real * hertz_per_wavenumber(model.whole)),
                float(1 / damping) if damping > 1 / _UNLOADED else inf,
                *names[j],
                float(share[i, j]),
                model,
                np.tensordot(strongest / np.linalg.norm(strongest), model.vectors, 1),
            )
        )
    return found


def _standing_waves(model: Model, kind: str, cutoff: float) -> tuple[Floats, range]:
    """Those of one mode whose cutoff follows the size of the section, as columns, and their orders."""
    line, even = model.line, (model.middle == "M") == (kind == "TE")
    free = slice(int(kind == "TE"), None if even else -1)
    values, slopes = line.values[:, free], line.slopes[:, free]
    local = values * (cutoff / (1 + line.down * (model.whole.end_scale - 1)))[:, None]
    _, waves, _ = lapack.dsygv(slopes.T @ slopes + local.T @ local, values.T @ values)
    return values @ waves, range(2 - even, 2 * len(waves) + 1, 2)
