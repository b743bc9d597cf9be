"""A few fields on the cross-section, from which the field of the whole cell is built.

They are the TEM field, the lowest TE and TM modes, and corrections: the leading directions among
the static responses to the terms by which a taper couples modes. The modes alone would converge
slowly, since none has the singular field that a sloping edge adds. A section that changes its
shape adds the fields of two places down the taper. Nothing here depends on a length along the
cell. Lengths are in units of the centre's width.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import sqrt
from typing import NamedTuple

import numpy as np

from tcell._base.checks import Floats
from tcell._solvers.elements import Indices
from tcell._solvers.tapered.axis import Section
from tcell._solvers.tapered.forms import section_integrals
from tcell._solvers.tapered.krylov import leading
from tcell._solvers.tapered.plane import Plane

# Modes are kept up to this many times the top wavenumber.
_REACH = 1.3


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


class _Fields(NamedTuple):
    """TM and TE amplitudes. The last `axial` rows are gradients that also stand for an Ez."""

    tm: Floats
    te: Floats
    axial: int


@lru_cache(maxsize=32)
def basis(section: Section, walls: str, top: float, rounds: int, corrections: int) -> Basis:
    """For wavenumbers up to `top`; the `corrections` of each kind come of `rounds` of responses."""
    centre = lead = Plane(section, walls, 0.0)
    te_cutoffs, te_modes = centre.modes("TE", _REACH * top)
    tm_cutoffs, tm_modes = centre.modes("TM", _REACH * top)
    seeds = _fields(centre, centre.tem, _faded(te_modes, te_cutoffs, top), tm_modes, te_cutoffs)
    curls, gradients = _responses(centre, seeds, top, rounds)
    port, needed = centre.tem, tm_modes

    for down in _stations(section, centre.carries_tem):
        lead = Plane(section, walls, down)
        k = top * section.scale(down)
        cutoffs, modes = lead.modes("TE", _REACH * k)
        own = _fields(lead, lead.tem, _faded(modes, cutoffs, k), modes[:0], cutoffs)
        if rounds > 1:
            more = _fields(lead, modes[:0], *_responses(lead, own, top, rounds - 1), top)
            own = _Fields(np.vstack([own.tm, more.tm]), np.vstack([own.te, more.te]), 0)
        tm, te = centre.carried(lead, own.tm, own.te)
        curls = np.vstack([curls, te * centre.wavenumbers / top])
        gradients = np.vstack([gradients, centre.gradients(tm)])
        if centre.carries_tem and down == 1:
            port = tm[:1]
            needed = _extended(tm_modes, centre.gradients(port), 1)

    curls, gradients = (
        _extended(te_modes, curls, corrections),
        _extended(needed, gradients, corrections),
    )
    sizes = np.linalg.norm(np.hstack(centre.from_curls(curls)), axis=1)
    tm, te, _ = _fields(centre, port, curls, gradients, 1 / sizes)
    transverse = len(port) + len(curls)
    ranks = np.concatenate(
        [
            np.arange(transverse) - len(port) - len(te_modes),
            np.arange(len(gradients)) - len(needed),
        ]
    )
    return Basis(
        centre,
        tm,
        te,
        transverse,
        np.maximum(ranks + 1, 0),
        te_cutoffs,
        tm_cutoffs,
        lead.voltage,
        section_integrals(section, centre.sample(tm, te)),
    )


def _stations(section: Section, carries_tem: bool) -> list[float]:
    """Places down the taper at which a section that changes its shape is sampled."""
    if section.in_proportion:
        return []
    midway = 1 / (1 + sqrt(section.scale(1)))  # at the geometric mean of the sizes
    # Only the TEM mode reaches a small end.
    return [midway, 1.0] if carries_tem or section.scale(1) > 0.25 else [midway]


def _faded(modes: Floats, cutoffs: Floats, k: float) -> Floats:
    """Modes that are cut off at `k` count for less."""
    return modes * np.minimum(1, k / cutoffs)[:, None] ** 2


def _fields(
    plane: Plane, tem: Floats, curls: Floats, gradients: Floats, k: Floats | float
) -> _Fields:
    """The fields of three sets of rows. The curls are multiplied by `k`."""
    lifts, own = plane.from_curls((curls.T * k).T)
    tm = np.concatenate([tem, lifts, gradients])
    te = np.zeros_like(tm)
    te[len(tem) : len(tem) + len(own)] = own
    return _Fields(tm, te, len(gradients))


def _responses(plane: Plane, seeds: _Fields, k: float, rounds: int) -> tuple[Floats, Floats]:
    """Curls and gradients that the seeds drive in a taper half a width long, and those they drive.

    Each has about the size that it would have in the cell, in the norm of the energy.
    """
    # The slopes of the lines along which the section's points travel.
    sx, sy = 2 * plane.section.across.travel[:, None], 2 * plane.section.upward.travel
    curls: list[Floats] = []
    gradients: list[Floats] = []
    for turn in range(rounds):
        if turn:
            strongest = (np.multiply(*leading(rows[-1], 2 * rounds)) for rows in (curls, gradients))
            seeds = _fields(plane, plane.tem[:0], next(strongest), next(strongest), k)
        ex, ey, curl, potential = plane.sample(seeds.tm, seeds.te)
        slant, ez, curl = sx * ex + sy * ey, k * potential[len(ex) - seeds.axial :], curl / k
        tm, te = plane.analyse(
            np.concatenate([sx * slant, sx * ez, sy * curl]),
            np.concatenate([sy * slant, sy * ez, -sx * curl]),
        )
        currents = plane.curl_loads(np.concatenate([tm, seeds.tm]), np.concatenate([te, seeds.te]))
        loops = plane.analyse_curl(np.concatenate([sy * ex - sx * ey, (sx**2 + sy**2) * curl]))
        charges = plane.analyse_charge(np.concatenate([slant, ez]))
        curls.append(plane.curls(np.concatenate([k * currents, loops])))
        gradients.append(plane.gradients(np.concatenate([tm, k * charges])))
    return np.concatenate(curls), np.concatenate(gradients)


def _extended(known: Floats, rows: Floats, count: int) -> Floats:
    """Orthonormal rows, followed by the leading directions of what `rows` add to them."""
    return np.concatenate([known, leading(rows - rows @ known.T @ known, count)[1]])
