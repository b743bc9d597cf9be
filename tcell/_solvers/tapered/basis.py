"""A few fields on the cross-section, from which the field of the whole cell is built.

They are the TEM field, the lowest TE and TM modes, and corrections: the leading directions among
the static responses to the terms by which a taper couples modes. The modes alone would converge
slowly, since none has the singular field that a sloping edge adds. A section that changes its
shape adds the fields of a few places down the taper. Nothing here depends on a length along the
cell.

See "A small basis" in docs/taper-method.md.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import sqrt
from typing import NamedTuple

import numpy as np

from tcell._base.checks import Floats
from tcell._solvers.elements import Indices
from tcell._solvers.tapered.axis import SectionMesh
from tcell._solvers.tapered.forms import section_integrals
from tcell._solvers.tapered.krylov import leading
from tcell._solvers.tapered.plane import Plane

# Modes are kept whose cutoff is under this many times the top wavenumber.
_MODES_UP_TO = 1.3


@dataclass(frozen=True, eq=False)
class Basis:
    """Rows of `tm` and `te` amplitudes on the centre's `plane`, each of about unit norm.

    The first `transverse` rows are the lead's TEM field if the symmetry has one, the TE modes and
    corrections. The rest are gradients: the TM modes, and corrections. `ranks` numbers the
    corrections of each kind from 1, and is 0 for the other rows. `lead_voltage` is the septum's
    in the lead's TEM field.
    """

    plane: Plane
    tm: Floats
    te: Floats
    transverse: int
    ranks: Indices
    te_cutoffs: Floats
    tm_cutoffs: Floats
    lead_voltage: float
    integrals: Floats

    def up_to(self, corrections: int) -> "Basis":
        """With only so many corrections of each kind."""
        kept = np.flatnonzero(self.ranks <= corrections)
        return replace(
            self,
            tm=self.tm[kept],
            te=self.te[kept],
            transverse=int((kept < self.transverse).sum()),
            ranks=self.ranks[kept],
            integrals=self.integrals.take(kept, axis=2).take(kept, axis=3),
        )


class _Fields(NamedTuple):
    """TM and TE amplitudes. The last `axial` rows are gradients that also stand for an Ez."""

    tm: Floats
    te: Floats
    axial: int


@lru_cache(maxsize=32)
def basis(section: SectionMesh, walls: str, top: float, rounds: int, corrections: int) -> Basis:
    """For wavenumbers up to `top`; the `corrections` of each kind come of `rounds` of responses."""
    centre = Plane(section, walls, 0.0)
    te_cutoffs, te_modes = centre.modes("TE", _MODES_UP_TO * top)
    tm_cutoffs, tm_modes = centre.modes("TM", _MODES_UP_TO * top)
    seeds = _fields(centre, centre.tem, _faded(te_modes, te_cutoffs, top), tm_modes, te_cutoffs)
    by_leg = [_responses(centre, seeds, top, rounds, leg) for leg in section.legs]
    curls, gradients = map(np.concatenate, zip(*by_leg, strict=True))
    port, lead_voltage, essential_gradients = centre.tem, centre.voltage, tm_modes

    for down in _stations(section, centre.carries_tem):
        station = Plane(section, walls, down)
        tm, te = centre.carried(station, *_station_fields(station, top, rounds))
        curls = np.vstack([curls, te * centre.wavenumbers / top])
        gradients = np.vstack([gradients, centre.gradients(tm)])
        if centre.carries_tem and down == 1:
            # The port needs the lead's TEM field. The centre's differs from it by one gradient.
            port, lead_voltage = tm[:1], station.voltage
            essential_gradients = _extended(tm_modes, centre.gradients(port), 1)

    curls = _extended(te_modes, curls, corrections)
    gradients = _extended(essential_gradients, gradients, corrections)
    sizes = np.linalg.norm(np.hstack(centre.from_curls(curls)), axis=1)
    tm, te, _ = _fields(centre, port, curls, gradients, 1 / sizes)
    transverse = len(port) + len(curls)
    transverse_ranks = np.arange(1, transverse + 1) - len(port) - len(te_modes)
    gradient_ranks = np.arange(1, len(gradients) + 1) - len(essential_gradients)
    return Basis(
        plane=centre,
        tm=tm,
        te=te,
        transverse=transverse,
        ranks=np.maximum(np.concatenate([transverse_ranks, gradient_ranks]), 0),
        te_cutoffs=te_cutoffs,
        tm_cutoffs=tm_cutoffs,
        lead_voltage=lead_voltage,
        integrals=section_integrals(section, centre.sample(tm, te)),
    )


def _station_fields(station: Plane, top: float, rounds: int) -> tuple[Floats, Floats]:
    """TM and TE amplitudes of a section's TEM field, its TE modes, and what those drive."""
    k = top * station.section.scale(station.down)
    cutoffs, modes = station.modes("TE", _MODES_UP_TO * k)
    no_rows = modes[:0]
    own = _fields(station, station.tem, _faded(modes, cutoffs, k), no_rows, cutoffs)
    if rounds == 1:
        return own.tm, own.te
    leg = int(station.section.across.leg(station.down))
    driven = _fields(station, no_rows, *_responses(station, own, top, rounds - 1, leg), top)
    return np.vstack([own.tm, driven.tm]), np.vstack([own.te, driven.te])


def _stations(section: SectionMesh, carries_tem: bool) -> list[float]:
    """Places down the taper at which a section that changes its shape is sampled."""
    if section.in_proportion:
        return []
    midway = 1 / (1 + sqrt(section.scale(1)))  # at the geometric mean of the sizes
    inner = [*section.places[1:-1].tolist(), midway]
    # Only the TEM mode reaches a small end.
    return [*inner, 1.0] if carries_tem or section.scale(1) > 0.25 else inner


def _faded(modes: Floats, cutoffs: Floats, k: float) -> Floats:
    """Modes that are cut off at `k` count for less."""
    return modes * np.minimum(1, k / cutoffs)[:, None] ** 2


def _fields(
    plane: Plane, tem: Floats, curls: Floats, gradients: Floats, k: Floats | float
) -> _Fields:
    """The fields of three sets of rows. The curls are multiplied by `k`."""
    tm_parts, te_parts = plane.from_curls((curls.T * k).T)
    tm = np.concatenate([tem, tm_parts, gradients])
    te = np.zeros_like(tm)
    te[len(tem) : len(tem) + len(te_parts)] = te_parts
    return _Fields(tm, te, len(gradients))


def _responses(
    plane: Plane, seeds: _Fields, k: float, rounds: int, leg: int
) -> tuple[Floats, Floats]:
    """Curls and gradients that the seeds drive in a taper half a width long, and those they drive.

    The taper has the shape of one `leg`. Each response has about the size that it would have in the
    cell, in the norm of the energy.
    """
    curls: list[Floats] = []
    gradients: list[Floats] = []
    for _ in range(rounds):
        if curls:
            strongest = _strongest(curls[-1], 2 * rounds), _strongest(gradients[-1], 2 * rounds)
            seeds = _fields(plane, plane.tem[:0], *strongest, k)
        new_curls, new_gradients = _static_responses(plane, seeds, k, leg)
        curls.append(new_curls)
        gradients.append(new_gradients)
    return np.concatenate(curls), np.concatenate(gradients)


def _static_responses(plane: Plane, seeds: _Fields, k: float, leg: int) -> tuple[Floats, Floats]:
    """One round. The stiffness is the identity, so a response is its load, less the septum's part.

    Each load is a term of the energies of `forms` that holds the slope, with a seed on one side.
    """
    # The slopes of the lines along which the section's points travel.
    across, upward = plane.section.across, plane.section.upward
    sx, sy = 2 * across.travel(across.points)[leg, :, None], 2 * upward.travel(upward.points)[leg]
    ex, ey, curl, potential = plane.sample(seeds.tm, seeds.te)
    # A derivative along z is about k, which puts these three on the scale of Ex and Ey.
    along_slope = sx * ex + sy * ey
    ez = k * potential[len(ex) - seeds.axial :]
    curl = curl / k

    # Loads on the transverse field: two from the square of Ez, and one from those of the curl.
    tm, te = plane.analyse(
        np.concatenate([sx * along_slope, sx * ez, sy * curl]),
        np.concatenate([sy * along_slope, sy * ez, -sx * curl]),
    )
    # The seeds are loads too, through |E|², since the local wavenumber changes down the taper.
    currents = plane.curl_loads(np.concatenate([tm, seeds.tm]), np.concatenate([te, seeds.te]))
    on_curl = plane.analyse_curl(np.concatenate([sy * ex - sx * ey, (sx**2 + sy**2) * curl]))
    on_potential = plane.analyse_charge(np.concatenate([along_slope, ez]))
    return (
        plane.curls(np.concatenate([k * currents, on_curl])),
        plane.gradients(np.concatenate([tm, k * on_potential])),
    )


def _strongest(rows: Floats, count: int) -> Floats:
    """The leading directions of some rows, each with its size."""
    sizes, directions = leading(rows, count)
    return sizes * directions


def _extended(known: Floats, rows: Floats, count: int) -> Floats:
    """Orthonormal rows, followed by the leading directions of what `rows` add to them."""
    return np.concatenate([known, leading(rows - rows @ known.T @ known, count)[1]])
