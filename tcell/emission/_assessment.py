"""From the readings of a test to the answer: is the device over the limit?"""

from dataclasses import dataclass

import numpy as np

from tcell import design
from tcell._base.checks import Floats, non_negative, positive, require, require_kind, single
from tcell._base.words import megahertz_range
from tcell.emission import _coupling, _lines, _verdict
from tcell.emission._correction import field_per_volt
from tcell.emission._coupling import AnyCell, BoughtCell
from tcell.emission._limits import Flags, LimitLine, LimitTable, limit_line
from tcell.emission._lines import Line
from tcell.emission._losses import Loss
from tcell.emission._readings import Readings

# A noise floor nearer to the limit than this, in dB, is worth a row among the lines.
_NEAR = 6.0


@dataclass(frozen=True, eq=False)
class Assessment:
    """What `assess` found. `str` gives the headline.

    Attributes
    ----------
    frequency, field, ambient_field
        The estimate in V/m RMS at each frequency in Hz, and the same for the empty cell's trace,
        which is zero where that was not measured.
    limit
        A LimitLine, or None.
    lines
        The smallest margin first, then the lines without a limit, then the overmoded ones.
    verdict
        "over", "under" or "undecided". It rests only on frequencies that the limit covers and that
        are not overmoded.
    top
        The frequency in Hz above which the cell is overmoded; None if that is unknown.
    chamber
        "upper" or "lower"; None for a BoughtCell.
    cautions
        Sentences that belong with any use of the result.
    """

    frequency: Floats
    field: Floats
    ambient_field: Floats
    limit: LimitLine | None
    lines: tuple[Line, ...]
    verdict: str
    headline: str
    top: float | None
    chamber: str | None
    cautions: tuple[str, ...]

    def __str__(self) -> str:
        return self.headline


def assess(
    cell: AnyCell,
    readings: Readings,
    limit: str | LimitTable | None = "CISPR 32 B",
    *,
    distance: float = 3,
    device_height: float | None = 0.8,
    loss: Loss = 0.0,
    y: float | None = None,
    chamber: str | None = None,
    start: float | None = None,
    stop: float | None = None,
    top: float | None = None,
    ambient_tolerance: float = 2.0,
) -> Assessment:
    """Estimate a device's far field from its `readings`, and hold it against a limit.

    The orientations are added as powers, and the two ports are averaged. What is doubtful about
    the result is returned in its `cautions`, not given as warnings.

    Parameters
    ----------
    readings
        From `combine`.
    limit
        As in `limit_line`, or None.
    distance, device_height
        The test site in metres, as in `far_field`; a `device_height` of None is free space.
    loss
        In dB from the port to the analyser, negative for a preamplifier: a number, a table from
        `files.read_loss`, or a list of these, which are added.
    y, chamber
        The place of the device, as in `field_factor`.
    start, stop
        The range of frequencies in Hz to look at.
    top
        Where the overmoded range begins, in Hz, in place of `top_frequency(cell)`.
    ambient_tolerance
        A line counts as ambient while no trace exceeds the empty cell's by more than these dB.

    Returns
    -------
    Assessment
        The verdict and its headline, the field against frequency, and each line with its margin.

    Examples
    --------
    >>> from tcell import Cell, emission, files
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> path = files.data_path("measure_with_a_cell_emission.csv")  # simulated
    >>> *traces, empty = (files.read_trace(path, column=n) for n in (2, 3, 4, 5))
    >>> found = emission.assess(cell, emission.combine(traces, ambient=empty))
    >>> found.verdict
    'over'
    """
    tolerance = single("ambient_tolerance", non_negative("ambient_tolerance", ambient_tolerance))
    require("ambient_tolerance", tolerance, tolerance <= 300, "at most 300", "dB")
    require_kind("readings", readings, Readings, "what emission.combine gives")
    y = _coupling.one_height(y)
    part = _range(readings.frequency, start, stop)
    f, voltages, ambient = (
        values[..., part] for values in (readings.frequency, readings.voltages, readings.ambient)
    )
    factor, cautions = field_per_volt(cell, f, distance, device_height, loss, y, chamber)
    field = factor * _sum_of_orientations(voltages**2, voltages > 0)
    alone = factor * _sum_of_orientations(np.maximum(voltages**2 - ambient**2, 0), voltages > 0)
    ambient_field = factor * _sum_of_orientations(ambient**2, voltages > 0)

    bound = _coupling.band_top(cell, top)
    highest = None if bound is None else bound.frequency
    overmoded = f > (highest or np.inf)
    line = None if limit is None else limit_line(limit, distance)
    covered = np.zeros(f.size, bool) if line is None else line.covers(f)
    # Beyond the limit's ends, its end values serve to rank the lines.
    allowed = np.ones(f.size) if line is None else line(np.clip(f, *line.frequency[[0, -1]]))
    margin, judged = 20 * np.log10(allowed / field), covered & ~overmoded

    origin = _lines.origins(readings, tolerance)[part]
    found = _points_to_list(margin, origin, judged)
    found = found[np.lexsort((margin[found], ~covered[found], overmoded[found]))]
    lines = tuple(
        Line(
            frequency=float(f[at]),
            field=float(field[at]),
            device_field=None if _lines.ORIGINS[origin[at]] == _lines.AMBIENT else float(alone[at]),
            limit=float(allowed[at]) if covered[at] else None,
            margin=float(margin[at]) if covered[at] else None,
            origin=_lines.ORIGINS[origin[at]],
            overmoded=bool(overmoded[at]),
        )
        for at in found
    )
    partial = voltages.shape[1] == 1 or not voltages.max(axis=0)[:, judged].all()
    doubt = -_coupling.mismatch_error(cell)
    verdict, headline = _verdict.judge(lines, line, f[judged], distance, partial, doubt)
    if (covered & overmoded).any():
        headline += f" The cell's band ends at {bound}."
    cautions = [
        *_coupling.band_cautions(cell, bound, f[-1]),
        *_verdict.gap_cautions(f),
        *_verdict.trace_cautions(readings, part, line),
        *_coupling.mismatch_cautions(cell),
        *cautions,
    ]
    name = _chamber_name(cell, y, chamber)
    return Assessment(
        f, field, ambient_field, line, lines, verdict, headline, highest, name, tuple(cautions)
    )


def _range(frequency: Floats, start: float | None, stop: float | None) -> slice:
    low = 0.0 if start is None else single("start", non_negative("start", start, "Hz"))
    high = np.inf if stop is None else single("stop", positive("stop", stop, "Hz"))
    first, end = np.searchsorted(frequency, low), np.searchsorted(frequency, high, side="right")
    if end <= first:
        raise ValueError(
            "the start and stop frequencies must enclose a part of the traces, which run from "
            + megahertz_range(frequency[0], frequency[-1], 6)
        )
    return slice(first, end)


def _sum_of_orientations(squares: Floats, present: Flags) -> Floats:
    """The root of the sum over orientations of the mean over the ports that have a reading."""
    return np.sqrt((squares.sum(axis=0) / np.maximum(present.sum(axis=0), 1)).sum(axis=0))


def _points_to_list(margin: Floats, origin: _lines.Indices, judged: Flags) -> _lines.Indices:
    """The lines, and the worst judged point of each origin, so that no verdict misses a point."""
    found = _lines.peaks(-margin, origin)
    for place, name in enumerate(_lines.ORIGINS):
        points = np.flatnonzero(judged & (origin == place))
        if not points.size:
            continue
        worst = points[margin[points].argmin()]
        listed = margin[found[judged[found]]].min(initial=np.inf)
        if margin[worst] < (_NEAR if name == _lines.FLOOR else listed) or listed == np.inf:
            found = np.union1d(found, worst)
    return found


def _chamber_name(cell: AnyCell, y: float | None, chamber: str | None) -> str | None:
    if isinstance(cell, BoughtCell):
        return None
    room = design.working_chamber(cell, chamber)
    return "lower" if y is not None and y < room.bottom else room.name
