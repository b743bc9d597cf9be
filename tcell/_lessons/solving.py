"""Solving a whole cell on request, as notebooks 06 and 07 both do.

The linked value `solve` is true only for a cell for which the reader has asked. The solution is
looked up by the cell's own shape, so no other cell can be shown with it.
"""

from collections.abc import Callable, Hashable
from typing import Any

from tcell import TaperedCell, design, files, taper
from tcell._base.checks import positive, single
from tcell.notebook import Book, cell_controls, when_ready
from tcell.notebook.cell_controls import Values

BUTTON = "Solve this cell"


def link_solve(book: Book, start: bool, shape: Callable[[Values], Hashable]) -> dict[str, Any]:
    """`shape` gives what is to be solved, and raises if there is nothing."""
    return cell_controls.link_request(book, "solve", start, BUTTON, lambda v: (shape(v), top_of(v)))


def top_of(v: Values) -> float | None:
    """In Hz, how far to solve; None is as far as the band needs."""
    mhz = v["solve_to_mhz"]
    return None if mhz is None else 1e6 * single("solve_to_mhz", positive("solve_to_mhz", mhz))


def why_unsolved(spec: files.CellSpec) -> str | None:
    """`spec.why_unsolved`, with what the reader can do about it."""
    if spec.kind == "closed":
        return spec.why_unsolved
    return spec._why_out_of_reach or f"{spec.why_unsolved}: press “{BUTTON}”, or set solve to true"


def response(v: Values, spec: files.CellSpec, whole: TaperedCell) -> design.Response | None:
    """None in a draft. `whole` is `spec` with its device or without."""
    below = top_of(v)
    solved = when_ready(
        design.solve_whole, whole, below and min(below, taper.highest_frequency(whole))
    )
    return (
        design.response_of(solved, spec.working_chamber, spec.port_capacitance) if solved else None
    )


def open_response(v: Values) -> design.Response | None:
    """That of the empty cell, if it is an open one and the reader has asked."""
    if v["kind"] not in ("open", "stripline"):
        return None
    top_of(v)  # an impossible top is refused, and not taken for a cell that nobody asked about
    if not v["solve"]:
        return None
    spec = cell_controls.spec(v)
    design.warn_if_plate_is_not_endless(spec)
    return response(v, spec, spec._empty)
