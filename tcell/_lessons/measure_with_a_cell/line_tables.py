"""The lines of an assessment as tables: their margins, and the uncertainty of each margin."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from tcell import emission
from tcell._lessons.measure_with_a_cell.emission import assessed, is_at_port, unit_of
from tcell._lessons.measure_with_a_cell.job import Job
from tcell.notebook import Table

_BOUNDS = ["At worst (dB)", "At best (dB)"]
_OTHER_LINES_SHOWN = 3  # of each group but the device's own
_LINES_OVER_SHOWN = 12
_BUDGETS_SHOWN = 4


def margins(job: Job, count: int) -> Table:
    traces, found = assessed(job)
    at_port, unit = is_at_port(found), unit_of(found)
    quantity = "Voltage" if at_port else "Field"
    levels = [f"{name} ({unit})" for name in (quantity, "Limit", "Device alone")]
    columns = ["MHz", *levels[:2], "Margin (dB)", "Source", levels[2], "Remark", *_BOUNDS]
    numbers = pd.DataFrame(map(_line_row, found.lines), columns=columns)
    numbers[levels] = 20 * np.log10(1e6 * numbers[levels].astype(float))  # a blank stays blank
    signed = ["Margin (dB)", *_BOUNDS]
    in_reading_order = [*columns[:3], *signed, *columns[4:7]]
    shown = numbers.iloc[_rows_to_show(found.lines, count)][in_reading_order]

    sentences = [f"Estimates at {job.values['distance_m']:g} m, for a device {job.cell.where}."]
    if at_port:
        sentences = ["The highest trace, as a voltage at the cell's port."]
    if len(shown) < len(numbers):
        sentences.append(f"The export has all {len(numbers)} lines.")
    if found.limit:
        sentences.append(found.limit.note)
    return Table(
        numbers,
        " ".join(sentences),
        formats=dict.fromkeys(levels, ".1f") | {"MHz": ".2f"} | dict.fromkeys(signed, "+.1f"),
        shown=shown,
        simulated=traces.simulated,
    )


def _line_row(line: emission.Line) -> tuple[Any, ...]:
    """The fields are still in V/m."""
    alone = line.device_field if line.origin == "device and ambient" else None
    levels = line.frequency / 1e6, line.field, line.limit, line.margin
    return *levels, line.origin, alone, _remark(line), line.least_margin, line.greatest_margin


def _remark(line: emission.Line) -> str | None:
    if line.overmoded and line.least_margin is None:
        return "overmoded"
    if line.margin is None:
        return "no limit here"
    may_be_over = (line.least_margin or 0) < 0
    if line.origin == "ambient":
        return "may hide a line over the limit" if may_be_over else "may hide a line"
    if line.masked:
        return "a line, or a station that grew"
    if (line.greatest_margin or 0) < 0:
        return "over the limit"
    return "may be over the limit" if may_be_over else None


def _rows_to_show(lines: tuple[emission.Line, ...], count: int) -> list[int]:
    """Each group of lines has its own count, so that stations cannot crowd out the device."""
    rows: list[int] = []
    seen: Counter[str] = Counter()
    for row, line in enumerate(lines):
        group = _group(line)
        room = count if group == "own" else _OTHER_LINES_SHOWN
        may_be_over = (line.least_margin or 0) < 0
        if seen[group] < (max(room, _LINES_OVER_SHOWN) if may_be_over else room):
            rows.append(row)
            seen[group] += 1
    return rows


def _group(line: emission.Line) -> str:
    if line.overmoded:
        return "overmoded"
    if line.origin == "ambient":
        return "ambient"
    return "masked" if line.masked else "own"


def uncertainty(job: Job) -> Table:
    """The export has a row for each cause of each line. The nearest lines are shown as columns."""
    traces, found = assessed(job)
    judged = [line for line in found.lines if line.uncertainty]
    judged.sort(key=lambda line: (line.masked, line.least_margin))
    numbers = pd.DataFrame(
        [
            (line.frequency / 1e6, cause, higher, None if line.greatest_margin is None else lower)
            for line in judged
            for cause, (lower, higher) in line.uncertainty.items()
        ],
        columns=["MHz", "Cause", "Margin may fall by (dB)", "Margin may rise by (dB)"],
    )
    if not judged:
        return Table(numbers, "No line is judged against a limit.", simulated=traces.simulated)
    causes = ["Estimated margin", *judged[0].uncertainty, "Margin at worst / at best"]
    budgets = {f"{line.frequency / 1e6:.2f} MHz": _budget(line) for line in judged[:_BUDGETS_SHOWN]}
    return Table(
        numbers,
        "Each cause can move the margin down and up by these decibels. They are bounds, so they "
        f"are added as they stand. {found.assumptions[-1]}",
        shown=pd.DataFrame({"In dB": causes} | budgets),
        simulated=traces.simulated,
    )


def _budget(line: emission.Line) -> list[str]:
    parts = [f"-{higher:.2f} / +{lower:.2f}" for lower, higher in line.uncertainty.values()]
    best = "unbounded" if line.greatest_margin is None else f"{line.greatest_margin:+.2f}"
    cells = [f"{line.margin:+.2f}", *parts, f"{line.least_margin:+.2f} / {best}"]
    return [cell.replace("-", "−") for cell in cells]
