"""The septum and the feed that match an open cell best."""

from dataclasses import replace
from math import floor, log10

from tcell import line, taper
from tcell._base import mismatch
from tcell._base.worker import stage
from tcell.cell import as_cut, feed_of
from tcell.design._forecast import MOST_STEP_VSWR, vswr_curve
from tcell.design._response import Response
from tcell.design._searches import MATCHED_SHARE
from tcell.design._spec import SEPTUM_FIELDS, CellSpec, Septum

# What a search sets, and so what adopting its result replaces.
FOUND_FIELDS = (*SEPTUM_FIELDS, "feed_width")
_NOTABLE_GAIN = 0.01  # in VSWR; the solver cannot vouch for less
_POINTS = 200


def open_search(spec: CellSpec, response: Response) -> tuple[CellSpec, float]:
    """The arguments of `open_septa`, without what has no bearing on its result."""
    return replace(spec._emptied, name=""), MATCHED_SHARE * response.field_top.frequency


def open_septa(spec: CellSpec, below: float) -> dict[str, Septum]:
    """The septum as "given", the "best" straight one and, near 50 Ω, the one with a "corner".

    Each of the last two has the feed's width that suits it. They are matched up to `below` Hz.
    """
    cells = {"given": spec}
    with stage("the best straight septum and its feed"):
        cells["best"] = _searched(spec, below, corner=False)
    if mismatch.step_vswr(line.impedance(spec.section)) <= MOST_STEP_VSWR:
        with stage("the best corner and its feed"):
            cells["corner"] = _searched(spec, below, corner=True)
    with stage("the match of each septum"):
        return {name: _matched(each, below) for name, each in cells.items()}


def best_found(septa: dict[str, Septum]) -> Septum:
    """Of those that `open_septa` searched for."""
    return min(
        (each for name, each in septa.items() if name != "given"), key=lambda each: each.vswr
    )


def better_septum(septa: dict[str, Septum]) -> Septum | None:
    """The one to adopt; None if the given one is as good."""
    best = best_found(septa)
    return best if best.vswr < septa["given"].vswr - _NOTABLE_GAIN else None


def _searched(spec: CellSpec, below: float, corner: bool) -> CellSpec:
    start = replace(spec, corner_place=None, corner_width=None)._empty
    best = taper.best_septum(start, below, corner=corner, port_capacitance=spec.port_capacitance)
    place, width = best.cell.septum_corners[0] if corner else (None, None)
    sizes = {
        "septum_width": best.cell.section.septum_width,
        "end_septum_width": best.cell.end_section.septum_width,
        "corner_place": place,
        "corner_width": width,
    }
    sizes = {name: size and as_cut(size) for name, size in sizes.items()}
    found = replace(spec._with_septum(None), feed_width=None, **sizes)
    feed = min(feed_of(best.cell)[1], feed_of(found._empty)[1])
    return replace(found, feed_width=_rounded_down(feed))


def _rounded_down(size: float) -> float:
    """To four figures. A feed as wide as the tip must still fit it."""
    step = 10.0 ** (floor(log10(size)) - 3)
    return float(f"{floor(size / step) * step:.4g}")


def _matched(spec: CellSpec, below: float) -> Septum:
    curve = vswr_curve(spec, below, _POINTS)
    return Septum(spec, float(curve[1].max()), below, curve)
