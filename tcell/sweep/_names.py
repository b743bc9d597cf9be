"""Naming the dips of a sweep from solved resonances, where the match is clear."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from tcell._base.checks import list_of, non_negative, positive, require, single
from tcell._base.constants import C0
from tcell.sweep._dips import Dip


@runtime_checkable
class Solved(Protocol):
    """What `taper.resonances` gives."""

    @property
    def name(self) -> str: ...
    @property
    def frequency(self) -> float: ...
    @property
    def loaded(self) -> bool: ...


@dataclass(frozen=True)
class Naming:
    """A `dip`, its `resonance` or None, and a `remark` on what the sweep suggests."""

    dip: Dip
    resonance: Solved | None
    remark: str


def name_dips(
    dips: Sequence[Dip], solved: Sequence[Solved], below: float, tolerance: float = 0.02
) -> list[Naming]:
    """Give each dip the resonance that clearly matches it, or say why none does.

    A match is clear if the dip is no ripple, if just one resonance lies within `tolerance` of it,
    and if no other dip claims that one. Of several, one that the ports load is preferred, since the
    rest do not show in a symmetric, empty cell.

    Parameters
    ----------
    solved, below
        `taper.resonances(cell, below)`, and that `below` in Hz. Dips too near to it are not named.
        Give no resonances and 0 for a cell that cannot be solved.
    tolerance
        The share by which a built cell's resonance may differ from the solved one.
    """
    dips = list_of("dips", dips, Dip, "sweep.Dip")
    solved = list_of("solved", solved, Solved, "taper.Resonance")
    below = single("below", non_negative("below", below, "Hz"))
    tolerance = single("tolerance", positive("tolerance", tolerance))
    require("tolerance", tolerance, tolerance <= 0.2, "0.2 at most")
    crests = np.array([dip.frequency for dip in dips if dip.ripple])
    named = [
        Naming(dip, None, _ripple(dip, crests))
        if dip.ripple
        else _match(dip, solved, below, tolerance)
        for dip in dips
    ]
    claimed = [each.resonance for each in named if each.resonance is not None]
    return [
        each
        if each.resonance is None or sum(other is each.resonance for other in claimed) == 1
        else Naming(each.dip, None, f"one of several dips near {each.resonance.name}")
        for each in named
    ]


def _match(dip: Dip, solved: Sequence[Solved], below: float, tolerance: float) -> Naming:
    if dip.frequency > below * (1 - tolerance):
        beyond = "above the solved range" if below else "this cell's modes are not solved"
        return Naming(dip, None, f"a resonance of Q near {dip.frequency / dip.width:.0f}; {beyond}")
    ranked = sorted(solved, key=lambda resonance: abs(dip.frequency / resonance.frequency - 1))
    near = [r for r in ranked if abs(dip.frequency / r.frequency - 1) <= tolerance]
    if not near:
        if all(dip.frequency < resonance.frequency for resonance in solved):
            return Naming(dip, None, "below the cell's resonances: a cable, a device or a support?")
        away = abs(dip.frequency / ranked[0].frequency - 1)
        return Naming(dip, None, f"{away:.1%} from any resonance: a load, or other dimensions?")
    likely = [resonance for resonance in near if resonance.loaded] or near
    if len(likely) > 1:
        return Naming(dip, None, f"could be {_listed(likely)}")
    (best,) = likely
    if others := [resonance for resonance in near if resonance is not best]:
        return Naming(dip, best, f"or, if the cell is not symmetric, {_listed(others)}")
    return Naming(dip, best, "" if best.loaded else "shows only if the cell is not symmetric")


def _listed(resonances: Sequence[Solved]) -> str:
    names = " or ".join(resonance.name for resonance in resonances[:3])
    return names + (f" or {len(resonances) - 3} more" if len(resonances) > 3 else "")


def _ripple(dip: Dip, crests: np.ndarray) -> str:
    """Ripple repeats every c/2d, for two echoes that arise a distance d apart."""
    apart = np.abs(crests - dip.frequency)
    nearest = apart[apart > 0].min(initial=np.inf)
    period = nearest if nearest < 3.5 * dip.width else 2 * dip.width
    return f"ripple, from two echoes about {C0 / (2 * period):.2g} m of air apart"
