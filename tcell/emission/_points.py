"""The estimate at every point of the readings, and the lines that stand for all of those points."""

from dataclasses import replace

import numpy as np

from tcell import design
from tcell._base.checks import Floats
from tcell.emission import _bands, _lines, _uncertainty
from tcell.emission._bands import Flags
from tcell.emission._chain import Chain
from tcell.emission._limits import LimitLine, bands_of, joined
from tcell.emission._lines import Indices, Line
from tcell.emission._readings import Readings
from tcell.emission._verdict import Scope

# A noise floor nearer to the limit than this, in dB, is worth a row among the lines.
_NEAR = 6.0


class Points:
    """A `part` of the readings. `tolerance` is the dB by which the ambient may vary."""

    def __init__(
        self,
        readings: Readings,
        part: slice,
        chain: Chain,
        tolerance: float,
        top: design.Top | None,
    ) -> None:
        self._chain, self._frequency = chain, readings.frequency[part]
        self._reach, self._ends = readings.reach[:, part], readings.frequency[[0, -1]]
        expected = _lines.expected_ambient(readings, tolerance)
        self._origin = _lines.origins(readings, expected, tolerance)[part]
        self._top = np.inf if top is None else top.frequency
        self._overmoded = self._frequency > self._top
        to_source, self._site = chain.to_source(self._frequency), chain.site(self._frequency)
        factor = to_source * self._site

        voltages, ambient = readings.voltages[..., part], readings.ambient[..., part]
        ports = np.maximum((voltages > 0).sum(axis=0), 1)

        def estimate(squares: Floats) -> Floats:
            """Orientations add, and the ports that have a reading are averaged."""
            squares = np.maximum(squares, 0)
            if chain.at_port:
                return factor * np.sqrt(squares.max(axis=(0, 1)))
            return factor * np.sqrt((squares.sum(axis=0) / ports).sum(axis=0))

        # The most that can be the ambient's or the noise's, in each trace.
        grown = np.maximum(10 ** (tolerance / 20) * expected, readings.ambient_thresholds)[
            ..., part
        ]
        foreign = np.where(ambient > 0, grown, readings.thresholds[..., part])
        self.field, self.ambient_field = estimate(voltages**2), estimate(ambient**2)
        self._alone = estimate(voltages**2 - ambient**2)
        self._surely_own = estimate(voltages**2 - foreign**2)

    def lines_without_a_limit(self) -> tuple[Line, ...]:
        found = _lines.peaks(20 * np.log10(self.field), self._origin)
        return tuple(
            map(self._line, found[np.lexsort((-self.field[found], self._overmoded[found]))])
        )

    def lines_against(
        self, limit: LimitLine, scope: Scope, size: float, analyser: float
    ) -> tuple[Line, ...]:
        """The lines, and every point that could decide the verdict, with their margins."""
        f, (low, high) = self._frequency, self._reach
        # Beyond the limit's ends, its end values serve to rank the lines.
        allowed = joined(limit, f)
        margin = 20 * np.log10(allowed / self.field)
        covered = _bands.touch(low, high, bands_of(limit))
        judged = _bands.touch(low, high, _usable(scope))

        # An analyser does not sweep beyond its ends, so a line at one cannot lie outside it.
        swept = np.clip(self._reach, *self._ends)
        certain = _bands.common(self._chain.tabulated(), [(0.0, self._top)])
        bounded = _bands.within(swept[0], swept[1], _bands.common(certain, bands_of(limit)))
        bounded &= self._surely_own > 0
        bounded &= _lines.are_the_devices(self._origin, self._alone, self.field)

        parts = _uncertainty.parts(self._chain, limit, f, self._reach, self._site, size)
        parts[_uncertainty.ANALYSER] = np.full((2, f.size), analyser)
        foreign = 20 * np.log10(self.field / np.where(bounded, self._surely_own, self.field))
        parts[_uncertainty.AMBIENT] = np.array([foreign, np.zeros(f.size)])
        lower, higher = sum(parts.values(), np.zeros((2, f.size)))
        least, greatest = margin - higher, np.where(bounded, margin + lower, np.inf)

        def with_margins(at: int) -> Line:
            line = self._line(at)
            if covered[at]:
                line = replace(line, limit=float(allowed[at]), margin=float(margin[at]))
            if not judged[at]:
                return line
            return replace(
                line,
                least_margin=float(least[at]),
                greatest_margin=float(greatest[at]) if bounded[at] else None,
                uncertainty={n: (float(p[0, at]), float(p[1, at])) for n, p in parts.items()},
            )

        found = _with_the_worst(_lines.peaks(-margin, self._origin), margin, self._origin, judged)
        # What the verdict turns on must be listed, even if it is no peak. But the flank of a
        # station rises when it drifts, so there only a line can convict.
        clear = judged & (self._origin != _lines.ORIGINS.index(_lines.BOTH))
        for bound, among in ((least, judged), (greatest, clear), (margin, covered & ~judged)):
            found = _with_one_over(found, np.where(among, bound, np.inf))
        found = found[np.lexsort((margin[found], ~covered[found], self._overmoded[found]))]
        return tuple(map(with_margins, found))

    def _line(self, at: int) -> Line:
        origin = _lines.ORIGINS[self._origin[at]]
        return Line(
            frequency=float(self._frequency[at]),
            field=float(self.field[at]),
            device_field=None if origin == _lines.AMBIENT else float(self._alone[at]),
            limit=None,
            margin=None,
            origin=origin,
            overmoded=bool(self._overmoded[at]),
        )


def _usable(scope: Scope) -> _bands.Bands:
    return _bands.merged([*scope.judged, *scope.unmeasured, *scope.untabulated])


def _with_the_worst(found: Indices, margin: Floats, origin: Indices, judged: Flags) -> Indices:
    """Add the worst judged point of each origin, if it is worse than all that are listed."""
    for place, name in enumerate(_lines.ORIGINS):
        points = np.flatnonzero(judged & (origin == place))
        if not points.size:
            continue
        worst = points[margin[points].argmin()]
        listed = margin[found[judged[found]]].min(initial=np.inf)
        if margin[worst] < (_NEAR if name == _lines.FLOOR else listed) or listed == np.inf:
            found = np.union1d(found, worst)
    return found


def _with_one_over(found: Indices, margin: Floats) -> Indices:
    """Add the worst point, if it is over the limit and no listed one is."""
    if margin.min() < 0 <= margin[found].min(initial=np.inf):
        return np.union1d(found, margin.argmin())
    return found
