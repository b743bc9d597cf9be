"""How far the truth can lie from an estimate, cause by cause.

Each part is a pair of decibels, neither negative: how much lower and how much higher the truth can
be. They are bounds, not standard deviations, so they are added as they stand.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from tcell import design, line
from tcell._base.checks import Floats, require
from tcell.cell import Cell, OpenCell
from tcell.emission import _coupling, _sources
from tcell.emission._chain import Chain
from tcell.emission._coupling import AnyCell
from tcell.emission._limits import GROUND_PLANE, LimitLine, joined

MISMATCH, SIZE, SOURCE, SITE = "mismatch", "device's size", "loop or wire", "limit's site"
BIN, ANALYSER, AMBIENT = "bin width", "analyser", "ambient and noise"

USUAL_HEIGHT = 0.8  # metres over the ground plane, where the estimate's site has none
_POINTS_ACROSS = 9
_WEAKEST = 1e-3  # of the field at the centre: a device that large can hide anything
_BESIDE = 1e-9  # of a frequency, to reach either side of a step

Parts = dict[str, Floats]


def parts(
    chain: Chain, limit: LimitLine, frequency: Floats, reach: Floats, site: Floats, size: float
) -> Parts:
    """Two rows for each cause that can be computed, with a column for each frequency.

    `reach` has the lowest and highest frequency of a line that shows at each one, and `site` is
    the estimate's own `chain.site` there.
    """
    found = {BIN: _across_bins(chain, limit, frequency, reach)}
    if chain.at_port:
        return found
    constant = np.ones(frequency.size)
    mismatch = 0.0 if chain.calibration is not None else _coupling.mismatch_error(chain.cell)
    here, anywhere = (_outward(_db(each / site)) for each in _exact(chain, limit, frequency))
    # A dielectric makes a loop read too high or too low, but not a wire.
    dielectric = _coupling.loop_error(chain.cell, 0.0, chain.y, chain.chamber)
    return {
        MISMATCH: _outward(np.outer([-mismatch], constant)),
        SIZE: np.outer(_over_the_device(chain.cell, chain.y, chain.chamber, size), constant),
        SOURCE: here + _outward(np.outer([-dielectric], constant)),
        SITE: anywhere - here,
        **found,
    }


def own_site(chain: Chain, limit: LimitLine) -> tuple[float, float | None]:
    """The distance and the device's height at which the limit is set."""
    height = chain.device_height
    if limit.site is not None:
        height = (height or USUAL_HEIGHT) if limit.site == GROUND_PLANE else None
    return limit.stated_distance or chain.distance, height


def _db(ratio: Floats) -> Floats:
    return 20 * np.log10(ratio)


def _outward(errors: Floats) -> Floats:
    """How far the rows reach below and above zero."""
    return np.abs([errors.min(axis=0, initial=0), errors.max(axis=0, initial=0)])


def _exact(chain: Chain, limit: LimitLine, frequency: Floats) -> tuple[Floats, Floats]:
    """Rows for a wire and a loop on the chosen site; and those with two for the limit's own."""
    here = _sources.wire_and_loop(frequency, chain.distance, chain.device_height)
    distance, height = own_site(chain, limit)
    if (distance, height) == (chain.distance, chain.device_height):
        return here, here
    there = _sources.wire_and_loop(frequency, distance, height) * distance / chain.distance
    return here, np.vstack([here, there])


def _across_bins(chain: Chain, limit: LimitLine, frequency: Floats, reach: Floats) -> Floats:
    """A line may lie anywhere in its bin, across which the limit and the chain both change."""
    first, last = reach[0].min(), reach[1].max()
    steps = np.outer(limit.frequency, [1 - _BESIDE, 1, 1 + _BESIDE]).ravel()
    nodes = np.concatenate([[first, last], steps, _sources.lattice(first, last), *chain.tables()])
    nodes = np.unique(nodes[(first <= nodes) & (nodes <= last)])
    fields = np.ones((1, nodes.size)) if chain.at_port else _exact(chain, limit, nodes)[1]
    excess = _db(fields * chain.to_source(nodes) / joined(limit, nodes))
    return np.array(
        [_rise(nodes, levels, frequency, reach) for levels in (-excess.min(0), excess.max(0))]
    )


def _rise(nodes: Floats, levels: Floats, frequency: Floats, reach: Floats) -> Floats:
    """How far a curve rises within each reach over its level at the frequency."""
    low, centre, high = (np.interp(f, nodes, levels) for f in (reach[0], frequency, reach[1]))
    first, end = np.searchsorted(nodes, reach)
    inside = np.maximum.reduceat(np.append(levels, -np.inf), np.ravel([first, end], "F"))[::2]
    return np.max([low, centre, high, np.where(end > first, inside, -np.inf)], axis=0) - centre


@lru_cache(maxsize=32)
def _over_the_device(cell: AnyCell, y: float | None, chamber: str | None, size: float) -> Floats:
    """The source may lie anywhere in a cube of this side, and so elsewhere in each orientation.

    The three readings are then a matrix times its moment, with Ey on the diagonal and one Ex in
    each row and column. Its singular values lie within the greatest |Ex| of the range of |Ey|.
    """
    cell, chamber = _coupling.as_known(cell, chamber)
    if not size or not isinstance(cell, Cell | OpenCell):
        return np.zeros(2)
    room = design.working_chamber(cell, _coupling.chamber_name(cell, y, chamber))
    y = room.middle if y is None else y
    most = min(2 * (y - room.bottom), 2 * (room.top - y), getattr(cell, "width", np.inf))
    require("device_size", size, size < most, f"under {most:.4g} m, to fit in the chamber", "m")
    across = np.linspace(-size / 2, size / 2, _POINTS_ACROSS)
    # A loop couples to the magnetic field, which is that of the cell without its dielectric.
    cells = [cell, replace(cell, slabs=())] if isinstance(cell, Cell) and cell.slabs else [cell]
    gains = []
    for each in cells:
        fields = np.abs(line.field(each, across[:, None], y + across))
        ex, ey = fields / abs(line.field(each, 0, y)[1])
        gains += [ey.max() + ex.max(), max(ey.min() - ex.max(), _WEAKEST)]
    return _outward(-_db(np.array(gains)))
