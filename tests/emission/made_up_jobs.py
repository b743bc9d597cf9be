"""Seeded emission jobs whose truth is known without tcell.emission.

Only the cell's field per volt and its impedance come from tcell, from `line`.
"""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
from scipy.constants import c

from tcell import Cell, emission, line
from tests.references.sources_on_a_site import greatest_field

LOW, HIGH = 30e6, 1e9
# Small enough to have one mode up to 1 GHz. They are lines of about 50, 43 and 62 Ω.
SECTIONS = [
    Cell(width=0.09, height=0.06, septum_width=width, septum_offset=0.012)
    for width in (0.064, 0.072, 0.05)
]
GTEM_SECTION = Cell(width=1.5, height=1.0, septum_width=0.97, septum_offset=0.25)
SITES = [(3, 0.8), (3, 0.8), (10, 0.8), (3, None), (10, None), (1, 0.8), (5, 1.5), (30, 0.4)]
FCC_CORNERS = [30, 88, 88, 216, 216, 960, 960, 1000]
# Corners in MHz, and for each distance at which the limit is set, dBµV/m.
LIMITS = {
    "CISPR 32 B": ([30, 230, 230, 1000], {3: [40, 40, 47, 47], 10: [30, 30, 37, 37]}),
    "FCC B": (FCC_CORNERS, {3: np.repeat(20 * np.log10([100, 150, 200, 500]), 2)}),
    "FCC A": (FCC_CORNERS, {10: np.repeat(20 * np.log10([90, 150, 210, 300]), 2)}),
    "own": ([30, 120, 120, 300, 400, 1000], {3: [52, 42, 37, 41, 45, 45]}),
}
OWN_GAP = 300e6, 400e6
CABLE = SimpleNamespace(frequency=np.array([1e6, 2e8, 1e9]), decibels=np.array([0.2, 2.0, 4.5]))
NOISE_VOLTS = 1e-7


@dataclass(frozen=True)
class Job:
    """`margin` is the true one in dB. `spare` also counts the stations and the estimate's site."""

    cell: object
    readings: emission.Readings
    limit: object
    options: dict
    margin: float
    spare: float
    fully_measured: bool

    def assessed(self):
        return emission.assess(self.cell, self.readings, self.limit, **self.options)


def pick(rng, options):
    return options[rng.integers(len(options))]


def limit_level(name, stated, frequency):
    """In V/m: the lower value on a step, and infinite in a gap."""
    megahertz, levels = LIMITS[name]
    found = [
        np.interp(np.log(frequency), np.log([1e6 * a, 1e6 * b]), levels[stated][n : n + 2])
        for n, (a, b) in enumerate(pairwise(megahertz))
        if a < b and 1e6 * a <= frequency <= 1e6 * b
    ]
    in_gap = name == "own" and OWN_GAP[0] < frequency < OWN_GAP[1]
    return np.inf if in_gap else 1e-6 * 10 ** (min(found) / 20)


@cache
def field_per_volt(section, x, y):
    return line.field(section, x, y)


def port_volts(section, y, kind, frequency, direction, offset, half_length):
    """In three orientations, for a unit moment that lies `offset` from the device's centre."""
    k, ohms = 2 * np.pi * frequency / c, line.impedance(section)
    moments, places = (np.array([np.roll(v, n) for n in range(3)]) for v in (direction, offset))
    ex, ey = np.transpose([field_per_volt(section, dx, y + dy) for dx, dy, _ in places])
    cos, sin = np.cos(k * half_length), np.sin(k * half_length)
    # A wire is a current source across the line, and a loop a voltage source along it.
    if kind == "wire":
        return np.abs(25 * (ex * moments[:, 0] + ey * moments[:, 1]) / (cos + 50j / ohms * sin))
    induced = k * ohms * (ey * moments[:, 0] - ex * moments[:, 1])
    return np.abs(induced / 2 / (cos + 1j * ohms / 50 * sin))


def grid(rng, seams, gap):
    """Bands that meet or overlap at the seams, each with its own spacing."""
    ends, bands = [LOW, *seams, HIGH], []
    for low, high in pairwise(ends):
        spaced = pick(rng, [np.linspace, np.geomspace])
        count = int(rng.integers(120, 400) * np.sqrt((high - low) / HIGH)) + 20
        band = spaced(max(LOW, low * pick(rng, [1, 1, 0.97])), high, count)
        bands.append(band[(band < gap[0]) | (band > gap[1])])
    return [band for band in bands if band.size]


def shown(rng, bands, signals, error_db):
    """A peak detector's trace: each signal that was swept over is in the nearest bin."""
    traces = []
    for f in bands:
        squares = NOISE_VOLTS**2 * 10 ** (rng.normal(size=f.size) / 10)
        for at, volts in signals:
            nearest = np.abs(f - at).argmin()
            step = np.diff(f[max(nearest - 1, 0) : nearest + 2]).min(initial=2e7)
            if f[0] <= at <= f[-1] and abs(f[nearest] - at) <= 0.6 * step:
                loss = np.interp(at, CABLE.frequency, CABLE.decibels)
                squares[nearest] += volts**2 * 10 ** ((error_db - loss) / 10)
        traces.append(SimpleNamespace(frequency=f, voltage=np.sqrt(squares), detector="peak"))
    return traces


def bench(rng):
    """The cell, its section, the device's place as keywords and as a height, and the room there."""
    if rng.random() < 0.2:
        return emission.GtemCell(GTEM_SECTION), GTEM_SECTION, {}, -0.125, 0.75
    section, chamber = pick(rng, [SECTIONS[0], *SECTIONS]), pick(rng, ["upper", "lower"])
    y, room = {"upper": (0.021, 0.018), "lower": (-0.009, 0.042)}[chamber]
    return section, section, {"chamber": chamber}, y, room


def limit_and_site(rng, distance, height):
    """The limit's name, the limit as it is given, and the distance and height of its own site."""
    name = pick(rng, list(LIMITS))
    stated = min(LIMITS[name][1], key=lambda r: abs(np.log(r / distance)))
    if name != "own":
        return name, name, stated, height or 0.8
    site = pick(rng, ["ground plane", "free space", None])
    table = SimpleNamespace(
        frequency=1e6 * np.array(LIMITS[name][0], float),
        field=1e-6 * 10 ** (np.array(LIMITS[name][1][stated]) / 20),
        distance=stated,
        detector=None,
        site=site,
        gaps=(OWN_GAP,),
    )
    return (
        name,
        table,
        stated,
        {"ground plane": height or 0.8, "free space": None, None: height}[site],
    )


def line_frequencies(rng, awkward):
    """One to three, many of them on or beside an awkward place, and all several bins apart."""
    found = []
    for _ in range(rng.integers(1, 4)):
        beside = pick(rng, awkward) * (1 + pick(rng, [0, 0, 1e-3, 1e-2]) * rng.normal())
        at = np.clip(pick(rng, [beside, LOW * (HIGH / LOW) ** rng.random()]), LOW, HIGH)
        if all(abs(at - other) > 30e6 + 0.15 * at for other in found):
            found.append(at)
    return found


@cache
def job(seed):
    rng = np.random.default_rng(seed)
    cell, section, place, y, room = bench(rng)
    distance, height = pick(rng, SITES)
    name, limit, stated, own_height = limit_and_site(rng, distance, height)
    size = room * pick(rng, [0, 0, 0.2, 0.4])
    analyser = pick(rng, [0, 0, 1.0])
    seams = sorted(pick(rng, [[], [230e6], [rng.uniform(5e7, 2e8), rng.uniform(3e8, 9e8)]]))
    gap = rng.uniform(4e7, 7e8) * np.array([1, rng.uniform(1.1, 1.4)]) + [0, 4e7]
    has_gap, awkward = rng.random() < 0.15, [*seams, *(1e6 * np.array(LIMITS[name][0]))]

    def margins(kind, at):
        """Of a unit source: on the limit's own site, and on the estimate's."""
        allowed = limit_level(name, stated, at)
        own = greatest_field(kind, at, stated, own_height)
        here = greatest_field(kind, at, distance, height) * distance / stated
        return 20 * np.log10(allowed / np.array([own, here]))

    signals, margin, spare = [[], [], []], np.inf, np.inf
    usual = pick(rng, [(-1.5, 0), (-1.5, 0), (0, 2), (-10, 2), (-6, 6), (10, 11), (10, 20)])
    frequencies = line_frequencies(rng, awkward + ([gap.mean()] * 8 if has_gap else []))
    for number, at in enumerate(frequencies):
        kind, direction = pick(rng, ["wire", "loop"]), rng.normal(size=3)
        offset = size / 2 * rng.choice([-1, -0.5, 0, 1], 3)
        unit = margins(kind, at)
        wanted = rng.uniform(*usual) if number == 0 else rng.uniform(max(usual[0], 0), 25)
        # In the limit's gap, a line may be as strong as it likes.
        gain = unit[0] - wanted if np.isfinite(unit[0]) else -95.0
        volts = port_volts(
            section, y, kind, at, direction / np.linalg.norm(direction), offset, rng.uniform(0, 1)
        )
        for trace, each in zip(signals, volts * 10 ** (gain / 20), strict=True):
            trace.append((at, each))
        margin, spare = min(margin, unit[0] - gain), min(spare, unit.min() - gain)
        if np.isinf(unit[0]) and np.abs(np.subtract(OWN_GAP, at)).min() < 25e6:
            spare = -np.inf  # no reading can tell it from a line just outside the gap

    stations = []
    for _ in range(pick(rng, [0, 0, 1, 3])):
        at, below = pick(rng, [frequencies[0], rng.uniform(88e6, 108e6)]), rng.uniform(-10, 40)
        unit = min(margins("wire", at).min(), 0)
        wire = port_volts(section, y, "wire", at, np.ones(3) / np.sqrt(3), np.zeros(3), 0)[0]
        stations.append((at, wire * 10 ** ((unit - below) / 20)))
        spare = min(spare, below - 15)

    none, error = (0, 0), analyser * pick(rng, [-1, 0.3, 1])
    gaps = rng.permutation([gap, *[pick(rng, [gap, none])] * 2]) if has_gap else [none] * 3
    grids = [grid(rng, seams, each) for each in gaps]
    if rng.random() < 0.4:
        grids = [grids[0]] * 3
    traces = [
        shown(rng, bands, own + [(at, v * rng.uniform(0.9, 1.1)) for at, v in stations], error)
        for bands, own in zip(grids, signals, strict=True)
    ]
    empty = None
    if stations or rng.random() < 0.5:
        empty = shown(rng, grid(rng, [], none), stations, error)
    options = place | {"distance": distance, "device_height": height, "loss": CABLE}
    options |= {"device_size": size, "analyser_uncertainty": analyser}
    readings = emission.combine(traces, ambient=empty)
    return Job(cell, readings, limit, options, margin, spare, not has_gap)
