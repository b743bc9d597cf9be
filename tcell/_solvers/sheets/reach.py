"""The shapes and frequencies that the solver takes on.

See "The solver's reach" in docs/sheet-method.md.
"""

from functools import lru_cache
from math import hypot

from tcell._base.constants import C0
from tcell._solvers.sheets.delay import sample_wavenumbers
from tcell._solvers.sheets.fill import grids
from tcell._solvers.sheets.model import hertz_per_wavenumber
from tcell._solvers.sheets.shape import Shape, shape_of
from tcell._solvers.tapered import reach as closed
from tcell._solvers.tapered.reach import require_in_reach
from tcell.cell import Cell, TaperedCell, device_clearances, emptied, feed_of, sections_of

FIRST_LEVEL = 2
_MOST_WAVENUMBER = 50.0  # 16 wavelengths from end to end
# What keeps the memory under 1 GB: patches' functions, and bytes in all parts of the delay.
_MOST_FUNCTIONS, _MOST_BYTES = 3600, 3e8
_MOST_CORNERS = 4
_SMALLEST, _FINEST = 0.01, 2e-4  # of the cell's largest dimension: a main one, and a detail
_NARROWEST_GAP = 0.02  # around a device, over its largest dimension
_SMALLEST_DEVICE = 1e-3


def is_affordable(shape: Shape, top: float, level: int, share: float = 1.0) -> bool:
    """Whether it needs no more than this share of what is allowed."""
    sizes = grids(shape, top, level)
    functions = sum(2 * p * q + p + q for p, q in sizes.orders)
    points = sum(m * n for m, n in sizes.coarse)
    delay = 32 * sample_wavenumbers(top).size * points**2
    return functions <= share * _MOST_FUNCTIONS and delay <= share**2 * _MOST_BYTES


@lru_cache(maxsize=64)
def highest_frequency(whole: TaperedCell) -> float:
    """In Hz: where the first level and the next still fit in memory."""
    ceiling = _check_closed(whole) if isinstance(whole.section, Cell) else _check_open(whole)
    if (box := whole.device) is not None:
        _check_device(whole)
        # The equation cannot tell the inside of the box from the outside, so it rings there too.
        _, middle, longest = sorted((box.width, box.height, box.length))
        ceiling = min(ceiling, 0.9 * C0 / 2 * hypot(1 / middle, 1 / longest))
    return min(ceiling, affordable_frequency(whole))


def affordable_frequency(whole: TaperedCell, share: float = 1.0, least: float = 1.0) -> float:
    """In Hz, for a `share` of the limits; but not far under the wavenumber `least`."""
    shape, k = shape_of(whole), _MOST_WAVENUMBER
    while k > least and not is_affordable(shape, k, FIRST_LEVEL + 1, share):
        k *= 0.95
    return k * hertz_per_wavenumber(shape)


def _check_closed(whole: TaperedCell) -> float:
    """Returns the frequency up to which the leads carry the TEM mode alone, with a margin."""
    end, most = whole.end_section, closed.highest_frequency(emptied(whole))
    _check_corners(whole)
    return float(min(most, 0.3 * C0 / max(end.width, end.height)))


def _check_corners(whole: TaperedCell) -> None:
    count, allowed = len(whole.septum_corners), f"at most {_MOST_CORNERS} to solve this cell"
    require_in_reach("the number of septum_corners", count, count <= _MOST_CORNERS, allowed)


def _check_open(whole: TaperedCell) -> float:
    _check_corners(whole)
    cell = whole.section
    main = {name: getattr(cell, name) for name in ("septum_width", "upper_height", "lower_height")}
    main |= {"centre_length": whole.centre_length, "taper_length": whole.taper_length}
    if whole.plate != "endless":
        main |= {"plate_width": cell.plate_width, "plate_length": whole.plate_length}
    main = {name: value for name, value in main.items() if value is not None}
    largest = max(main, key=main.__getitem__)

    def at_least(name: str, value: float, share: float) -> None:
        least = share * main[largest]
        allowed = f"at least {share:g} of {largest}, {least:.4g} m, to solve it"
        name = f"in the whole cell, {name}"
        require_in_reach(name, value, value > least * (1 - 1e-9), allowed, "m")

    for name, value in main.items():
        at_least(name, value, _SMALLEST)
    for name, value in zip(("feed_gap", "feed_width"), feed_of(whole), strict=True):
        at_least(name, value, _FINEST)
    for section in sections_of(whole):
        clear = min(section.lower_height, section.upper_height or section.lower_height)
        at_least("the septum's width down the taper", section.septum_width, _FINEST)
        at_least("the clear height down the taper", clear, _FINEST)
        room = min(2 * clear, section.septum_width)
        allowed = (
            f"at most the septum's width and twice the clear height, {room:.4g} m at one place"
        )
        name = "in the whole cell, the thickness"
        require_in_reach(name, cell.thickness, cell.thickness <= room, allowed, "m")
    return float("inf")


def _check_device(whole: TaperedCell) -> None:
    assert whole.device is not None
    sizes = {name: getattr(whole.device, name) for name in ("width", "height", "length")}
    least, most = _SMALLEST_DEVICE * whole.length, 2 * whole.length
    for name, value in sizes.items():
        allowed = f"from {least:.4g} to {most:.4g} m to solve it"
        require_in_reach(
            f"in the whole cell, the device's {name}", value, least <= value <= most, allowed, "m"
        )
    least = _NARROWEST_GAP * max(sizes.values())
    for metal, clear in device_clearances(whole).items():
        allowed = f"at least {least:.4g} m, {_NARROWEST_GAP:g} of its largest size, to solve it"
        name = f"in the whole cell, the device's distance from {metal}"
        require_in_reach(name, clear, clear >= least, allowed, "m")
