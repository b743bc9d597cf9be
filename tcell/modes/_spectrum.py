"""The list of a cell's modes, and their names.

A thin septum in air leaves some modes of the empty box undisturbed, and the rest are the roots of
the gap equation. Any other closed cell goes to `tcell._solvers.layered`, and borrows its names from
the same box with a thin septum in air.
"""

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
_SAME_CUTOFF = 1e-7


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

    Returns
    -------
    list of Mode

    Examples
    --------
    >>> from tcell import Cell, modes
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> for mode in modes.cutoffs(cell, count=3):
    ...     print(f"{mode.name} {mode.frequency / 1e6:.1f} MHz")
    TE01 268.6 MHz
    TE10 299.8 MHz
    TE11 500.8 MHz
    """
    require_modes(cell, "modes.cutoffs")
    if count is None and below is not None:
        modes = _modes_below(cell, checked_limit(cell, "below", below))
    elif below is None and count is not None:
        number = single("count", positive("count", count))
        allowed = f"a whole number up to {_MOST_MODES}"
        require("count", number, number.is_integer() and number <= _MOST_MODES, allowed)
        limits = _rising_limits(cell, _frequency_of_mode(cell, number + 1))
        lists = (_modes_below(cell, limit) for limit in limits)
        modes = next(found for found in lists if len(found) >= number)[: int(number)]
    else:
        raise ValueError(f"give either below or count, but they are {below!r} and {count!r}")
    return sorted(modes, key=attrgetter("frequency"))


def find(cell: Cell, name: str) -> Mode:
    """One mode, as `cutoffs` would list it.

    Parameters
    ----------
    cell
        A closed one.
    name
        Such as "TE11", or with a comma if an index is above nine, as in "TE10,1".

    Returns
    -------
    Mode

    Examples
    --------
    >>> from tcell import Cell, modes
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> mode = modes.find(cell, "TE11")
    >>> print(f"{mode.frequency / 1e6:.1f} MHz, excitable: {mode.excitable}")
    500.8 MHz, excitable: True
    """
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
    limit = 1.001 * _box_cutoff(cell, m, n + 1 if kind == "TM" else n)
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


def _is_thin_in_air(cell: Cell) -> bool:
    """Whether the gap equation holds: the septum is thin, and the filling air."""
    return not cell.slabs and cell.septum_thickness <= 2 * ROUNDING * cell.height


def _rising_limits(cell: Cell, first: float) -> Iterator[float]:
    """Frequencies below which to search in turn, when it is not known how far to go."""
    if _is_thin_in_air(cell):
        return (first * 1.1**step for step in itertools.count())
    return (C0 / (2 * pi) * k for k in search_limits(cell))


@lru_cache(maxsize=512)
def _modes_below(cell: Cell, limit: float) -> tuple[Mode, ...]:
    # No gap is narrow enough to bring a cutoff this low, and the equations would underflow.
    if limit < 1e-6 * _frequency_of_mode(cell, 1):
        return ()
    return _gap_modes(cell, limit) if _is_thin_in_air(cell) else _layered_modes(cell, limit)


def _gap_modes(cell: Cell, limit: float) -> tuple[Mode, ...]:
    """The undisturbed modes of the box, and the roots of the gap equation."""
    # A margin keeps a root and the box mode that it repeats on the same side of the search's end.
    reach = limit * (1 + 1e-5)
    unit, is_offset = hertz_per_wavenumber(cell), cell.b1 != cell.b2
    families, wavenumbers = roots_below(Section.of(cell), reach / unit)
    of_box = _box_modes(cell, reach * (1 + _SAME_CUTOFF))
    undisturbed = [mode for mode in of_box if _is_undisturbed(cell, mode.n)]
    modes = list(undisturbed)
    centred = replace(cell, septum_offset=0.0) if is_offset else cell
    for family, (kind, _) in enumerate(FAMILIES):
        roots = (wavenumbers[families == family] * unit).tolist()
        # With two chambers in the equation, the undisturbed modes are among its roots.
        repeats = [m for m in undisturbed if is_offset and family_of(m.kind, m.m) == family]
        for mode in repeats:
            distances = [abs(root / mode.frequency - 1) for root in roots]
            if min(distances, default=1) < _SAME_CUTOFF:
                del roots[distances.index(min(distances))]
        for place, (m, n) in enumerate(_indices(cell, centred, family, len(roots), reach)):
            frequency = roots[place]
            low, high = frequency * (1 - _SAME_CUTOFF), frequency * (1 + _SAME_CUTOFF)
            passed = [mode for mode in repeats if mode.frequency < high]
            twins = tuple(mode.m for mode in passed if mode.frequency > low)
            modes.append(Mode(frequency, kind, m, n, cell, Root(place + len(passed), twins)))
    return tuple(_in_order(mode for mode in modes if mode.frequency < limit))


def _layered_modes(cell: Cell, limit: float) -> tuple[Mode, ...]:
    """Each symmetry's modes take, in turn, the names that it has with a thin septum in air."""
    in_air = replace(cell, septum_thickness=0.0, slabs=())
    hertz, modes = C0 / (2 * pi), []
    reach = 1.1 * limit * sqrt(mean_permittivity(cell))
    for symmetry, roots in cutoffs_below(cell, limit / hertz).items():
        if not roots:
            continue
        while len(names := _names(in_air, symmetry, reach)) < len(roots):
            reach *= 1.2
        for (rank, k), (m, n) in zip(roots, names, strict=False):
            root = LayeredRoot(cell, symmetry, rank, k)
            modes.append(Mode(hertz * k, symmetry.kind, m, n, cell, root))
    return tuple(_in_order(modes))


def _names(in_air: Cell, symmetry: Symmetry, limit: float) -> list[tuple[int, int]]:
    """(m, n) of one symmetry's modes under a limit, in order, with a thin septum in air."""
    family = family_of(symmetry.kind, symmetry.m)
    alike = [mode for mode in _box_modes(in_air, limit) if family_of(mode.kind, mode.m) == family]
    if symmetry.n is not None:
        return [(mode.m, mode.n) for mode in alike if symmetry.n == mode.n % 2]
    # Counting the disturbed modes under each undisturbed one orders them without solving for them.
    unit = hertz_per_wavenumber(in_air)
    undisturbed = [
        mode
        for mode in alike
        if _is_undisturbed(in_air, mode.n) and mode.frequency * (1 + _SAME_CUTOFF) < limit
    ]
    tops = [mode.frequency * (1 + _SAME_CUTOFF) for mode in undisturbed] + [limit]
    counts = counts_below(Section.of(in_air), family, [top / unit for top in tops])
    centred = in_air
    if in_air.b1 != in_air.b2:
        # With two chambers in the equation, the undisturbed modes are among its roots.
        centred, own = (
            replace(in_air, septum_offset=0.0),
            sorted(mode.frequency for mode in undisturbed),
        )
        counts = [count - bisect(own, top) for count, top in zip(counts, tops, strict=True)]
    *places, number = counts
    names = _indices(in_air, centred, family, number, limit)
    for place, mode in reversed(list(zip(places, undisturbed, strict=True))):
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
    # Limits are powers of one number, so that the centred list is reused as the offset changes.
    exponent = ceil(log(1.05 * limit, 1.2))
    while True:
        limit = 1.2**exponent
        source = _box_modes(cell, limit) if centred is cell else _modes_below(centred, limit)
        names = [
            (mode.m, mode.n)
            for mode in source
            if family_of(mode.kind, mode.m) == family and not _is_undisturbed(cell, mode.n)
        ]
        if len(names) >= number:
            return names[:number]
        exponent += 1


def _is_undisturbed(cell: Cell, n: int) -> bool:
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
        if mode.frequency > start * (1 + _SAME_CUTOFF):
            start = mode.frequency
        indices = (mode.m, mode.n) if mode.kind == "TE" else (mode.n, mode.m)
        keyed.append(((start, mode.kind, indices), mode))
    return [mode for _, mode in sorted(keyed)]
