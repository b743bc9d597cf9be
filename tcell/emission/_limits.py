"""Limit lines for radiated emission: those in data/, known at second hand, or the user's own."""

import csv
from dataclasses import dataclass, replace
from functools import cache
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import Floats, one_of, positive, require, require_kind, single
from tcell._base.decibels import from_decibels
from tcell._base.resources import DATA
from tcell.emission import _bands
from tcell.emission._bands import Bands, Flags

GROUND_PLANE, FREE_SPACE = "ground plane", "free space"


@runtime_checkable
class LimitTable(Protocol):
    """What `files.read_limit` gives. It may also have `site`, `at_port` and `gaps`."""

    @property
    def frequency(self) -> Floats: ...
    @property
    def field(self) -> Floats: ...
    @property
    def distance(self) -> float | None: ...
    @property
    def detector(self) -> str | None: ...


@dataclass(frozen=True, eq=False)
class LimitLine:
    """A limit at one `distance` in metres: the RMS `field` in V/m at each corner `frequency` in Hz.

    Between corners it is straight in decibels against log frequency. A frequency that comes twice
    is a step, at which the lower value holds. `note` says where the numbers come from, and
    `detector` is the one that they are meant for, if that is known.

    Attributes
    ----------
    site, stated_distance
        Where the limit is set: "ground plane" or "free space", and the distance in metres from
        which it was scaled. Either is None if the limit does not say.
    at_port
        Whether it is a limit on the voltage at the cell's port. `field` then holds RMS volts, and
        the distance means nothing.
    gaps
        Open intervals (low, high) in Hz in which the limit says nothing.
    """

    name: str
    frequency: Floats
    field: Floats
    distance: float
    detector: str | None
    note: str
    site: str | None = None
    stated_distance: float | None = None
    at_port: bool = False
    gaps: tuple[tuple[float, float], ...] = ()

    def covers(self, frequency: ArrayLike) -> Flags:
        """Whether the limit says anything at each frequency."""
        f = positive("frequency", frequency, "Hz")
        return _bands.touch(f, f, bands_of(self))

    def __call__(self, frequency: ArrayLike) -> Floats:
        """The limit in V/m at each frequency in Hz, all of which it must cover."""
        f = positive("frequency", frequency, "Hz")
        allowed = f"from {_bands.in_words(bands_of(self))}, the range of {self.name}"
        require("frequency", f, self.covers(f), allowed, "Hz")
        return joined(self, f)


def bands_of(line: LimitLine) -> Bands:
    return _bands.without([(line.frequency[0], line.frequency[-1])], line.gaps)


def joined(line: LimitLine, frequency: Floats) -> Floats:
    """The limit, carried straight across its gaps and level beyond its ends."""
    place, corners, levels = np.log(frequency), np.log(line.frequency), np.log(line.field)
    # At a repeated corner np.interp takes the later value, so the mirror image gives the other.
    upward = np.interp(place, corners, levels)
    downward = np.interp(-place, -corners[::-1], levels[::-1])
    return np.exp(np.minimum(upward, downward))


def limit(name: str, frequency: ArrayLike, distance: float = 3) -> Floats:
    """A limit for radiated emission in V/m RMS, for a quasi-peak detector over a ground plane.

    The values are second-hand, and the lower one holds at a step.

    Parameters
    ----------
    name
        "CISPR 32 A", "CISPR 32 B", "FCC A" or "FCC B".
    frequency
        In hertz, from 30 MHz to 1 GHz.
    distance
        In metres. CISPR 32 is tabulated at 3 m and 10 m, FCC A at 10 m and FCC B at 3 m. At any
        other distance the nearest table is scaled as 1/r.

    Examples
    --------
    >>> from tcell import emission
    >>> field = emission.limit("CISPR 32 B", 100e6, distance=10)
    >>> print(f"{emission.decibels(field, 'dBµV/m'):.0f} dBµV/m")
    30 dBµV/m
    """
    one_of("name", name, tuple(_tables()))
    return limit_line(name, distance)(frequency)


def limit_line(source: str | LimitTable, distance: float = 3) -> LimitLine:
    """The limit of that name, as in `limit`, or that of a table from `files.read_limit`.

    A table that states no distance is taken to hold at `distance`; any other is scaled as 1/r.
    A limit at the port is never scaled.
    """
    name = "the source of the limit"
    require_kind(name, source, str | LimitTable, "a name or a table from files.read_limit")
    distance = single("distance", positive("distance", distance, "m"))
    if isinstance(source, str):
        one_of(name, source, tuple(_tables()))
        line = _named(source, distance)
    else:
        line = _own(source, distance)
    if line.distance == distance:
        return line
    note = f"{line.note} It is scaled from {line.distance:g} m to {distance:g} m as 1/r."
    return replace(line, field=line.field * line.distance / distance, distance=distance, note=note)


def _named(name: str, distance: float) -> LimitLine:
    """At the nearest distance for which it is tabulated."""
    stated = min(_tables()[name], key=lambda r: abs(np.log(r / distance)))
    bands = _tables()[name][stated]
    frequency = np.ravel([[float(b["from_mhz"]), float(b["to_mhz"])] for b in bands]) * 1e6
    field = np.repeat([_volts_per_metre(band) for band in bands], 2)
    note = f"{name} is known at second hand, from {bands[0]['source']}."
    detector, site = bands[0]["detector"], bands[0]["site"]
    return LimitLine(name, frequency, field, stated, detector, note, site, stated)


def _own(table: LimitTable, distance: float) -> LimitLine:
    """At the distance that it states, or else at `distance`."""
    frequency, field = _checked_corners(table)
    gaps = tuple(_bands.merged(getattr(table, "gaps", ())))
    line = LimitLine("your limit", frequency, field, distance, table.detector, "", gaps=gaps)
    if not bands_of(line):
        raise ValueError("a limit must cover a range of frequency, but this one covers none")
    if getattr(table, "at_port", False):
        return replace(line, at_port=True, note="Your limit is for the voltage at the cell's port.")
    site = getattr(table, "site", None)
    if site is not None:
        one_of("the limit's site", site, (GROUND_PLANE, FREE_SPACE))
    stated = single("distance", positive("distance", table.distance or distance, "m"))
    where = {
        GROUND_PLANE: " over a ground plane.",
        FREE_SPACE: " in free space.",
        None: ". It names no site, and is taken to hold on the chosen one.",
    }
    note = f"Your limit {'holds' if table.distance else 'is taken to hold'} at {stated:g} m"
    line = replace(line, distance=stated, note=note + where[site], site=site)
    return replace(line, stated_distance=stated) if table.distance else line


def _checked_corners(table: LimitTable) -> tuple[Floats, Floats]:
    frequency = positive("the limit's frequency", table.frequency, "Hz")
    field = positive("the limit's field", table.field, "V/m")
    if frequency.ndim != 1 or frequency.size < 2 or field.shape != frequency.shape:
        raise ValueError(
            "a limit must have one field for each of two frequencies or more, but it has "
            f"{field.size} for {frequency.size}"
        )
    require("the limit's frequency", frequency[1:], np.diff(frequency) >= 0, "rising", "Hz")
    return frequency, field


def _volts_per_metre(band: dict[str, str]) -> float:
    level = float(band["limit"])
    return 1e-6 * level if band["unit"] == "µV/m" else float(from_decibels(level, band["unit"]))


@cache
def _tables() -> dict[str, dict[float, list[dict[str, str]]]]:
    """The bands of each limit at each of its distances."""
    tables: dict[str, dict[float, list[dict[str, str]]]] = {}
    with (DATA / "emission_limits.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            tables.setdefault(row["name"], {}).setdefault(float(row["distance_m"]), []).append(row)
    return tables
