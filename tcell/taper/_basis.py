"""A few fields on the cross-section, from which the field of the whole cell is built.

They are the TEM field, the lowest TE and TM modes, and corrections: the leading directions among
the static responses to the terms by which a taper couples modes. The modes alone would converge
slowly, since none has the singular field that a sloping edge adds. Nothing here depends on a
length along the cell. Lengths are in units of the centre's width.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tcell._checks import Floats
from tcell.cell import Cell
from tcell.taper._axis import Axis, axes
from tcell.taper._plane import Plane, Samples


@dataclass(frozen=True, eq=False)
class Basis:
    """Transverse fields, then gradients, as TM and TE amplitudes on the centre's `plane`.

    The transverse fields are the lead's TEM field if the symmetry has one, the TE modes and
    corrections. The gradients are the TM modes and corrections. `corrections` ranks each row
    among the corrections of its kind, from 1; it is 0 for the others.
    """

    across: Axis
    upward: Axis
    plane: Plane
    tm: Floats
    te: Floats
    transverse: int
    corrections: np.ndarray
    te_cutoffs: Floats
    tm_cutoffs: Floats
    lead_voltage: float
    samples: Samples


@lru_cache(maxsize=64)
def basis(section: Cell, end: Cell, walls: str, top: float, fineness: int, extra: int) -> Basis:
    """For wavenumbers up to `top`, with `extra` corrections of each kind."""
    across, upward = axes(section, end, top, fineness)
    centre = Plane(across, upward, walls, 0.0)
    te_cutoffs, te_modes = centre.modes("TE", REACH * top, LEAST_TE)
    tm_cutoffs, tm_modes = centre.modes("TM", REACH * top, LEAST_TM)
    seeds = _seeds(centre, top, te_cutoffs, te_modes, tm_cutoffs, tm_modes)
    curls, gradients = _responses(centre, across, upward, seeds, top, fineness)
    lead, port, needed = centre, centre.tem, tm_modes

    for down in _stations(across, upward, centre.carries_tem):
        lead = Plane(across, upward, walls, down)
        modes = (*lead.modes("TE", REACH * top * lead.scale, 1), *lead.modes("TM", 0, 1))
        seeds = _seeds(lead, top * lead.scale, *modes)
        more_curls, more_gradients = _responses(lead, across, upward, seeds, top, fineness)
        tm, te = lead.from_curls(top * more_curls)
        tm = np.vstack([seeds[0], tm, more_gradients])
        te = np.vstack([seeds[1], te, 0 * more_gradients])
        tm, te = _in_centre(centre, lead, across, upward, down, tm, te)
        curls = np.vstack([curls, te * centre.wavenumbers / top])
        gradients = np.vstack([gradients, centre.gradients(tm)])
        if centre.carries_tem and down == 1:
            port = tm[:1]
            needed = _extended(tm_modes, centre.gradients(port), 1)

    curls, gradients = _extended(te_modes, curls, extra), _extended(needed, gradients, extra)
    sizes = np.linalg.norm(np.hstack(centre.from_curls(curls)), axis=1, keepdims=True)
    tm, te = centre.from_curls(curls / sizes)
    tm, te = np.vstack([port, tm, gradients]), np.vstack([0 * port, te, 0 * gradients])
    ranks = [np.arange(len(port) + len(curls)) - len(port) - len(te_modes) + 1]
    ranks += [np.arange(len(gradients)) - len(needed) + 1]
    return Basis(
        across,
        upward,
        centre,
        tm,
        te,
        len(ranks[0]),
        np.concatenate(ranks).clip(0),
        te_cutoffs,
        tm_cutoffs,
        lead.voltage,
        centre.sample(tm, te),
    )


def in_proportion(across: Axis, upward: Axis) -> bool:
    return bool(np.ptp(np.log(np.append(across.stretch(1.0), upward.stretch(1.0)))) < 1e-9)


def _stations(across: Axis, upward: Axis, carries_tem: bool) -> list[float]:
    """Places down the taper at which a section that changes its shape is sampled."""
    if in_proportion(across, upward):
        return []
    midway = 1 / (1 + np.sqrt(across.small[-1] / across.big[-1]))  # at the geometric mean of sizes
    return [float(midway), 1.0] if carries_tem else [0.5, float(midway + 1) / 2]


def _seeds(
    plane: Plane, top: float, te_cutoffs: Floats, curls: Floats, tm_cutoffs: Floats, tm: Floats
) -> tuple[Floats, Floats, Floats]:
    """TM and TE amplitudes of the TEM field and the modes, and which of them are TM modes.

    Each has unit norm, or less if it is cut off at `top`.
    """
    te_weights, tm_weights = (
        np.minimum(1, top / cutoffs)[:, None] ** POWER for cutoffs in (te_cutoffs, tm_cutoffs)
    )
    lifts, te = plane.from_curls(curls * te_cutoffs[:, None] * te_weights)
    all_tm = np.vstack([plane.tem, lifts, tm * tm_weights])
    axial = np.arange(len(all_tm)) >= len(all_tm) - len(tm)
    return all_tm, np.vstack([0 * plane.tem, te, 0 * tm]), axial[:, None, None] * 1.0


def _responses(
    plane: Plane,
    across: Axis,
    upward: Axis,
    seeds: tuple[Floats, Floats, Floats],
    k: float,
    fineness: int,
) -> tuple[Floats, Floats]:
    """Curls and gradients that the seeds drive in a taper half a width long, and those they drive.

    Each has about the size that it would have in the cell, in the norm of the energy.
    """
    # The slopes of the lines along which the section's points travel.
    sx, sy = 2 * across.travel[:, None], 2 * upward.travel[None, :]
    all_curls, all_gradients = [], []
    tm, te, axial = seeds
    for turn in range(ROUNDS + fineness // 2):
        if turn:
            count = SEEDS + 2 * fineness
            curls, gradients = _leading(all_curls[-1], count), _leading(all_gradients[-1], count)
            lifts, te = plane.from_curls(k * curls)
            tm, te = np.vstack([lifts, gradients]), np.vstack([te, 0 * gradients])
            axial = np.repeat([0.0, 1.0], [len(curls), len(gradients)])[:, None, None]
        ex, ey, curl, potential = plane.sample(tm, te)
        slant, ez, curl = sx * ex + sy * ey, k * axial * potential, curl / k
        on_tm, on_te = plane.analyse(
            np.concatenate([sx * slant, sx * ez, sy * curl]),
            np.concatenate([sy * slant, sy * ez, -sx * curl]),
        )
        on_edges = k * plane.curl_loads(np.vstack([on_tm, tm]), np.vstack([on_te, te]))
        on_curl = plane.analyse_curl(np.concatenate([sy * ex - sx * ey, (sx**2 + sy**2) * curl]))
        on_nodes = k * plane.analyse_charge(np.concatenate([slant, ez]))
        all_curls.append(plane.curls(np.vstack([on_edges, on_curl])))
        all_gradients.append(plane.gradients(np.vstack([on_tm, on_nodes])))
    return np.vstack(all_curls), np.vstack(all_gradients)


def _in_centre(
    centre: Plane, plane: Plane, across: Axis, upward: Axis, down: float, tm: Floats, te: Floats
) -> tuple[Floats, Floats]:
    """Fields of another plane, carried to the centre's so that they keep their line integrals."""
    p, q = across.stretch(down)[across.strips], upward.stretch(down)[upward.strips]
    skew, samples = np.sqrt(np.outer(p, 1 / q)), plane.sample(tm, te)
    return centre.analyse(samples.x * skew, samples.y / skew)


def _leading(rows: Floats, count: int) -> Floats:
    """The principal directions of some rows, each as long as its singular value."""
    squares, mixes = np.linalg.eigh(rows @ rows.T)
    return mixes.T[squares > max(1e-10 * squares[-1], 1e-16)][::-1][:count] @ rows


def _extended(basis: Floats, rows: Floats, count: int) -> Floats:
    """Orthonormal rows, followed by the leading directions of what `rows` add to them."""
    new = _leading(rows - rows @ basis.T @ basis, count)
    return np.vstack([basis, new / np.linalg.norm(new, axis=1, keepdims=True)])


REACH, LEAST_TE, LEAST_TM, POWER, ROUNDS, SEEDS = 1.3, 1, 1, 2, 2, 3
