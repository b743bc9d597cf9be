"""Ways to spoil the arguments of a sound call."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np

from tcell import Cell, OpenCell, TaperedCell
from tests.extremes import ABSURD
from tests.limits import situations as s

COUNTS = [0, -1, 10**9, 10**400]
MISTAKES = [-1e308, "text", "", None, 1j, True, [], [[1.0], [1.0, 2.0]], ["1", "2", "3"], {"a": 1}]
AIR = s.air(s.Pick())["cell"]
CELLS = [AIR, s.with_slab(AIR), s.opened(s.Pick())["cell"], s.tapered(s.Pick())["whole"]]
LENGTHS = ("width", "height", "radius", "length", "thickness", "offset", "recess")
SCALES = [1e-300, 1e-20, 1e-9, 1e8, 1e25, 1e300]


def changes(usual):
    """Dictionaries of arguments to replace."""
    given = {name: value for name, value in usual.items() if name != "self"}
    for name, value in given.items():
        yield from ({name: other} for other in _others(name, value))
    numeric = [name for name, value in given.items() if isinstance(value, float)]
    for first, second in combinations(numeric, 2):
        yield {first: np.full(2, given[first]), second: np.full(3, given[second])}
    for scale in SCALES:
        yield from _scaled(given, scale)


def _misshapen(cell):
    """Cells that can be built, though nobody would."""
    if isinstance(cell, OpenCell):
        for name, factor in product(vars(cell), (1e-12, 1e-4, 1e4, 1e12)):
            yield replace(cell, **{name: factor * (getattr(cell, name) or 0.01)})
    elif isinstance(cell, Cell):
        cell = replace(cell, septum_offset=0.0, septum_thickness=0.0)
        for share in (1e-6, 1e-15):
            yield from (replace(cell, septum_width=cell.width * w) for w in (share, 1 - share))
            yield from (replace(cell, height=cell.height * h, slabs=()) for h in (share, 1 / share))
            yield replace(cell, septum_offset=cell.b * (1 - share))
            yield from (replace(cell, septum_thickness=cell.height * t) for t in (share, 1 - share))
    elif isinstance(cell, TaperedCell):
        for name, factor in product(("centre_length", "taper_length"), (1e-12, 1e12)):
            yield replace(cell, **{name: factor})
        yield from (replace(cell, **{name: 1e-20}) for name in ("end_scale", "end_septum_width"))


def _others(name, value):
    yield from ABSURD + COUNTS + MISTAKES
    if name in ("cell", "section", "whole", "coax"):
        yield from CELLS
        yield from _misshapen(value)
    elif isinstance(value, np.ndarray | list | tuple) and np.asarray(value).dtype != object:
        array, kind = np.asarray(value), np.array if isinstance(value, np.ndarray) else list
        yield from map(kind, (array[:0], array[:1], array[1:], array[::-1], array[None]))
        for number in ABSURD:
            one_wrong = array.copy()
            one_wrong.flat[-1:] = number
            with np.errstate(all="ignore"):
                all_wrong = array / (abs(array).max(initial=0) or 1) * number
            yield from map(kind, (one_wrong, all_wrong))
    elif value is None or isinstance(value, float | complex):
        yield from (np.full(shape, value or 0.01) for shape in (0, 1, (2, 2)))
        yield np.array([value or 0.01, np.nan])
    elif isinstance(value, str | int) and not isinstance(value, bool):
        yield np.array([value, value])


def _scaled(given, scale):
    """Every length alike, at the same frequency and at the same electrical size."""
    lengths = {
        name: value * scale
        for name, value in given.items()
        if isinstance(value, float)
        and (name in ("x", "y", "z", "rho") or any(word in name for word in LENGTHS))
    }
    if isinstance(cell := given.get("cell"), Cell | OpenCell) and 1e-23 < scale < 1e28:
        sizes = {name: size * scale for name, size in vars(cell).items() if isinstance(size, float)}
        lengths["cell"] = replace(cell, **sizes, **{"slabs": ()} if isinstance(cell, Cell) else {})
    hertz = {
        name: float(given[name]) / scale
        for name in ("frequency", "below", "top_frequency")
        if isinstance(given.get(name), float)
    }
    if lengths:
        yield lengths
        if hertz:
            yield lengths | hertz
