"""The list of a cell's modes, and their names."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import product
from math import ceil, hypot, log, pi, sqrt
from operator import attrgetter

from tcell._checks import positive, require, single, warn_validity
from tcell._constants import C0
from tcell.cell import Cell
from tcell.modes._field import Root
from tcell.modes._gap import FAMILIES, Section
from tcell.modes._mode import Mode, family_of, hertz_per_wavenumber
from tcell.modes._roots import roots_below

_MOST_MODES = 2000
# Cutoffs that agree to this are one frequency, as far as the solver can tell.
_SAME = 1e-7
_THICKNESS_MATTERS = 0.01


def cutoffs(cell: Cell, below: float | None = None, *, count: int | None = None) -> list[Mode]:
    """Every TE and TM mode, by rising cutoff; modes that share a cutoff each appear once.

    The modes that the septum disturbs are roots of the gap equation, (24) of NBSIR 76-841 and its
    TM counterpart. The others are those of the empty box. Cutoffs are accurate to 1e-6.

    Parameters
    ----------
    cell
        The septum may be offset. It is taken as thin, with a `ValidityWarning` if its thickness
        could move a cutoff by more than 1%.
    below
        List the modes whose cutoff is under this frequency, in Hz.
    count
        List this many of the lowest modes instead. Either way the limit is about 2,000 modes.
    """
    if count is None and below is not None:
        modes = _modes_below(cell, checked_limit(cell, "below", below))
    elif below is None and count is not None:
        number = single("count", positive("count", count))
        allowed = f"a whole number up to {_MOST_MODES}"
        require("count", number, number.is_integer() and number <= _MOST_MODES, allowed)
        limit = _frequency_of_mode(cell, number + 1)
        while len(modes := _modes_below(cell, limit)) < number:
            limit *= 1.1
        modes = modes[: int(number)]
    else:
        raise ValueError(f"give either below or count, but they are {below!r} and {count!r}")
    warn_if_thick(cell)
    return sorted(modes, key=attrgetter("frequency"))


def find(cell: Cell, name: str) -> Mode:
    """The mode with a name such as "TE11", as `cutoffs` would list it."""
    match = re.fullmatch(r"(TE|TM)(?:(\d)(\d)|(\d{1,6}),(\d{1,6}))", str(name))
    kind, *digits = filter(None, match.groups()) if match else ("", "0", "0")
    m, n = map(int, digits)
    if not _exists(kind, m, n):
        raise ValueError(
            "name must be like 'TE01', 'TM11' or 'TE10,1', with at most one zero for TE and none "
            f"for TM, but it is {name!r}"
        )
    # The septum lowers a TE cutoff, and raises a TM cutoff by about one half wave at most.
    limit = 1.001 * _box_cutoff(cell, m, n + (kind == "TM"))
    if limit > _frequency_of_mode(cell, _MOST_MODES):
        raise ValueError(f"name must be among the first {_MOST_MODES} modes, but it is {name!r}")
    warn_if_thick(cell)
    while True:
        for mode in _modes_below(cell, limit):
            if (mode.kind, mode.m, mode.n) == (kind, m, n):
                return mode
        limit *= 1.2


def checked_limit(cell: Cell, name: str, frequency: float, margin: float = 1.0) -> float:
    """`margin` times a frequency, unless there are too many modes below that."""
    limit = single(name, positive(name, frequency, "Hz"))
    most = _frequency_of_mode(cell, _MOST_MODES) / margin
    allowed = f"under {most:.4g} Hz, where this cell has about {_MOST_MODES} modes"
    require(name, limit, limit <= most, allowed, "Hz")
    return margin * limit


def thickness_shift(cell: Cell) -> float:
    """An estimate of the largest fraction by which the septum's thickness moves a low cutoff.

    The metal takes height from a chamber, which raises some cutoffs. Its edge adds capacitance to
    the gap, as a wider thin septum would, which lowers others. The tests hold the estimate against
    finite elements.
    """
    t, g = cell.septum_thickness, cell.g
    if t == 0:
        return 0.0
    widening = t / (2 * pi) * (1 + log(1 + 4 * pi * g / t))
    added_capacitance = widening / (g * log(2 + cell.a / g))
    return max(t / (2 * min(cell.b1, cell.b2)), 1 - 1 / sqrt(1 + added_capacitance))


def warn_if_thick(cell: Cell) -> None:
    if (shift := thickness_shift(cell)) > _THICKNESS_MATTERS:
        warn_validity(
            f"the cutoffs treat the septum as thin; its thickness of {cell.septum_thickness:g} m "
            f"could move some of them by about {shift:.1%}"
        )


def _frequency_of_mode(cell: Cell, number: float) -> float:
    """Roughly where the count of modes reaches `number`: Weyl's law, or a row of TEm0 or TE0n."""
    by_area = C0 * sqrt(number / (2 * pi * cell.width * cell.height))
    return min(by_area, number * C0 / (2 * max(cell.width, cell.height)))


@lru_cache(maxsize=512)
def _modes_below(cell: Cell, limit: float) -> tuple[Mode, ...]:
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
        for m, n, kind in product(across, upward, ("TE", "TM"))
        if _exists(kind, m, n) and (frequency := _box_cutoff(cell, m, n)) < limit
    )
    return _in_order(modes)


def _box_cutoff(cell: Cell, m: int, n: int) -> float:
    return C0 / 2 * hypot(m / cell.width, n / cell.height)


def _exists(kind: str, m: int, n: int) -> bool:
    return (m + n if kind == "TE" else m * n) > 0


def _in_order(modes: Iterable[Mode]) -> list[Mode]:
    """By cutoff. In a near tie, the mode that a septum leaves lower comes first."""
    keyed, start = [], 0.0
    for mode in sorted(modes, key=attrgetter("frequency")):
        if mode.frequency > start * (1 + _SAME):
            start = mode.frequency
        indices = (mode.m, mode.n) if mode.kind == "TE" else (mode.n, mode.m)
        keyed.append(((start, mode.kind, indices), mode))
    return [mode for _, mode in sorted(keyed)]
