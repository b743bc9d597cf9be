"""The list of a cell's modes, and their names."""

import itertools
import re
from bisect import bisect
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from math import ceil, hypot, log, pi, sqrt
from operator import attrgetter

from tcell._base.checks import positive, require, single
from tcell._base.constants import C0
from tcell._solvers.layered.cutoffs import (
    LayeredRoot,
    cutoffs_below,
    mean_permittivity,
    search_limits,
)
from tcell._solvers.layered.mesh import Symmetry
from tcell.cell import ROUNDING, Cell, require_modes
from tcell.modes._field import Root
from tcell.modes._gap import FAMILIES, Section
from tcell.modes._mode import Mode, exists, family_of, hertz_per_wavenumber
from tcell.modes._roots import counts_below, roots_below

_MOST_MODES = 2000
# Cutoffs that agree to this are one frequency, as far as the solver can tell.
_SAME = 1e-7


def cutoffs(cell: Cell, below: float | None = None, *, count: int | None = None) -> list[Mode]:
    """Every TE and TM mode, by rising cutoff; modes that share a cutoff each appear once.

    The modes that a thin septum in air disturbs are roots of the gap equation, (24) of NBSIR 76-841
    and its TM counterpart, accurate to 1e-6. The others are those of the empty box. With a thick
    septum or slabs they come from finite elements, accurate to 1e-4. Either way the modes are
    counted before they are sought, so none is missed.

    Parameters
    ----------
    cell
        A closed one. An open cell has no cutoffs; see `design.open_band`.
    below
        List the modes whose cutoff is under this frequency, in Hz.
    count
        List this many of the lowest modes instead. Either way the limit is about 2,000 modes.
    """
    require_modes(cell, "modes.cutoffs")
    if count is None and below is not None:
        modes = _modes_below(cell, checked_limit(cell, "below", below))
    elif below is None and count is not None:
        number = single("count", positive("count", count))
        allowed = f"a whole number up to {_MOST_MODES}"
        require("count", number, number.is_integer() and number <= _MOST_MODES, allowed)
        limits = _rising_limits(cell, _frequency_of_mode(cell, number + 1))
        while len(modes := _modes_below(cell, next(limits))) < number:
            pass
        modes = modes[: int(number)]
    else:
        raise ValueError(f"give either below or count, but they are {below!r} and {count!r}")
    return sorted(modes, key=attrgetter("frequency"))


def find(cell: Cell, name: str) -> Mode:
    """The mode with a name such as "TE11", as `cutoffs` would list it."""
    require_modes(cell, "modes.find")
    match = re.fullmatch(r"(TE|TM)(?:(\d)(\d)|(\d{1,6}),(\d{1,6}))", str(name))
    kind, *digits = filter(None, match.groups()) if match else ("", "0", "0")
    m, n = map(int, digits)
    if not exists(kind, m, n):
        raise ValueError(
            "name must be like 'TE01', 'TM11' or 'TE10,1', with at most one zero for TE and none "
            f"for TM, but it is {name!r}"
        )
    # The septum lowers a TE cutoff, and raises a TM cutoff by about one half wave at most.
    limit = 1.001 * _box_cutoff(cell, m, n + (kind == "TM"))
    if limit > _frequency_of_mode(replace(cell, slabs=()), _MOST_MODES):
        raise ValueError(f"name must be among the first {_MOST_MODES} modes, but it is {name!r}")
    modes = (mode for top in _rising_limits(cell, limit) for mode in _modes_below(cell, top))
    return next(mode for mode in modes if (mode.kind, mode.m, mode.n) == (kind, m, n))


def checked_limit(cell: Cell, name: str, frequency: float, margin: float = 1.0) -> float:
    """`margin` times a frequency, unless there are too many modes below that."""
    limit = single(name, positive(name, frequency, "Hz"))
    most = _frequency_of_mode(cell, _MOST_MODES) / margin
    allowed = f"under {most:.4g} Hz, where this cell has about {_MOST_MODES} modes"
    require(name, limit, limit <= most, allowed, "Hz")
    return margin * limit


def _frequency_of_mode(cell: Cell, number: float) -> float:
    """Roughly where the count of modes reaches `number`: Weyl's law, or a row of TEm0 or TE0n."""
    by_area = C0 * sqrt(number / (2 * pi * cell.width * cell.height))
    by_row = number * C0 / (2 * max(cell.width, cell.height))
    return min(by_area, by_row) / sqrt(mean_permittivity(cell))


def _is_plain(cell: Cell) -> bool:
    """Whether the gap equation holds: the septum is thin, and the filling air."""
    return not cell.slabs and cell.septum_thickness <= 2 * ROUNDING * cell.height


def _rising_limits(cell: Cell, first: float) -> Iterator[float]:
    """Frequencies below which to search in turn, when it is not known how far to go."""
    if _is_plain(cell):
        return (first * 1.1**step for step in itertools.count())
    return (C0 / (2 * pi) * k for k in search_limits(cell))


@lru_cache(maxsize=512)
def _modes_below(cell: Cell, limit: float) -> tuple[Mode, ...]:
    # No gap is narrow enough to bring a cutoff this low, and the equations would underflow.
    if limit < 1e-6 * _frequency_of_mode(cell, 1):
        return ()
    if not _is_plain(cell):
        return _layered_modes(cell, limit)
    # A margin keeps a root and the box mode that it repeats on the same side of the search's end.
    reach = limit * (1 + 1e-5)
    unit = hertz_per_wavenumber(cell)
    families, wavenumbers = roots_below(Section.of(cell), reach / unit)
    plain = [mode for mode in _box_modes(cell, reach * (1 + _SAME)) if _fits(cell, mode.n)]
    modes = list(plain)
    centred = replace(cell, septum_offset=0.0) if cell.b1 != cell.b2 else cell
    for family, (kind, _) in enumerate(FAMILIES):
        roots = (wavenumbers[families == family] * unit).tolist()
        # With two chambers in the equation, the undisturbed modes are among its roots.
        repeats = [m for m in plain if cell.b1 != cell.b2 and family_of(m.kind, m.m) == family]
        for mode in repeats:
            distances = [abs(root / mode.frequency - 1) for root in roots]
            if min(distances, default=1) < _SAME:
                del roots[distances.index(min(distances))]
        for place, (m, n) in enumerate(_indices(cell, centred, family, len(roots), reach)):
            frequency = roots[place]
            passed = [mode for mode in repeats if mode.frequency < frequency * (1 + _SAME)]
            twins = tuple(mode.m for mode in passed if mode.frequency > frequency * (1 - _SAME))
            modes.append(Mode(frequency, kind, m, n, cell, Root(place + len(passed), twins)))
    return tuple(_in_order(mode for mode in modes if mode.frequency < limit))


def _layered_modes(cell: Cell, limit: float) -> tuple[Mode, ...]:
    """Each symmetry's modes take, in turn, the names that it has with a thin septum in air."""
    plain, hertz, modes = replace(cell, septum_thickness=0.0, slabs=()), C0 / (2 * pi), []
    reach = 1.1 * limit * sqrt(mean_permittivity(cell))
    for symmetry, roots in cutoffs_below(cell, limit / hertz).items():
        while len(names := _names(plain, symmetry, reach) if roots else []) < len(roots):
            reach *= 1.2
        for (rank, k), (m, n) in zip(roots, names, strict=False):
            root = LayeredRoot(cell, symmetry, rank, k)
            modes.append(Mode(hertz * k, symmetry.kind, m, n, cell, root))
    return tuple(_in_order(modes))


def _names(plain: Cell, symmetry: Symmetry, limit: float) -> list[tuple[int, int]]:
    """(m, n) of one symmetry's modes under a limit, in order, with a thin septum in air."""
    family = family_of(symmetry.kind, symmetry.m)
    alike = [mode for mode in _box_modes(plain, limit) if family_of(mode.kind, mode.m) == family]
    if symmetry.n is not None:
        return [(mode.m, mode.n) for mode in alike if symmetry.n == mode.n % 2]
    # Counting the disturbed modes under each undisturbed one orders them without solving for them.
    fixed, unit = [mode for mode in alike if _fits(plain, mode.n)], hertz_per_wavenumber(plain)
    fixed = [mode for mode in fixed if mode.frequency * (1 + _SAME) < limit]
    tops = [mode.frequency * (1 + _SAME) for mode in fixed] + [limit]
    counts = counts_below(Section.of(plain), family, [top / unit for top in tops])
    centred = plain
    if plain.b1 != plain.b2:
        # With two chambers in the equation, the undisturbed modes are among its roots.
        centred, own = replace(plain, septum_offset=0.0), sorted(mode.frequency for mode in fixed)
        counts = [count - bisect(own, top) for count, top in zip(counts, tops, strict=True)]
    *places, number = counts
    names = _indices(plain, centred, family, number, limit)
    for place, mode in reversed(list(zip(places, fixed, strict=True))):
        names.insert(place, (mode.m, mode.n))
    return names


def _indices(
    cell: Cell, centred: Cell, family: int, number: int, limit: float
) -> list[tuple[int, int]]:
    """(m, n) for a family's lowest disturbed modes.

    Modes of one symmetry keep their order as the septum shrinks, so a centred cell's take the
    names of the empty box's in turn. An offset cell's take those of the centred cell's.
    """
    if number == 0:
        return []
    # Limits come from one ladder, so that the centred list is reused as the offset changes.
    rung = ceil(log(1.05 * limit, 1.2))
    while True:
        limit = 1.2**rung
        source = _box_modes(cell, limit) if centred is cell else _modes_below(centred, limit)
        names = [
            (mode.m, mode.n)
            for mode in source
            if family_of(mode.kind, mode.m) == family and not _fits(cell, mode.n)
        ]
        if len(names) >= number:
            return names[:number]
        rung += 1


def _fits(cell: Cell, n: int) -> bool:
    """Whether n half waves up the box leave a whole number in each chamber."""
    above = n * cell.b1 / cell.height
    return abs(above - round(above)) < 1e-10


@lru_cache(maxsize=16)
def _box_modes(cell: Cell, limit: float) -> list[Mode]:
    """The modes of the box with no septum, in order."""
    across, upward = (range(int(2 * limit * side / C0) + 1) for side in (cell.width, cell.height))
    modes = (
        Mode(frequency, kind, m, n, cell)
        for m, n, kind in itertools.product(across, upward, ("TE", "TM"))
        if exists(kind, m, n) and (frequency := _box_cutoff(cell, m, n)) < limit
    )
    return _in_order(modes)


def _box_cutoff(cell: Cell, m: int, n: int) -> float:
    return C0 / 2 * hypot(m / cell.width, n / cell.height)


def _in_order(modes: Iterable[Mode]) -> list[Mode]:
    """By cutoff. In a near tie, the mode that a septum leaves lower comes first."""
    keyed, start = [], 0.0
    for mode in sorted(modes, key=attrgetter("frequency")):
        if mode.frequency > start * (1 + _SAME):
            start = mode.frequency
        indices = (mode.m, mode.n) if mode.kind == "TE" else (mode.n, mode.m)
        keyed.append(((start, mode.kind, indices), mode))
    return [mode for _, mode in sorted(keyed)]
