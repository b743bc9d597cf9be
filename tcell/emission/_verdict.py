"""An assessment in words: its verdict, its headline and what its traces leave in doubt."""

import numpy as np

from tcell._base.checks import Floats
from tcell._base.decibels import decibels
from tcell._base.words import megahertz, megahertz_range
from tcell.emission._limits import LimitLine
from tcell.emission._lines import FLOOR, Line
from tcell.emission._readings import LEAST_RISE, Readings, gaps


def judge(
    lines: tuple[Line, ...],
    limit: LimitLine | None,
    judged: Floats,
    distance: float,
    partial: bool,
    doubt: float,
) -> tuple[str, str]:
    """The verdict and the headline.

    `partial` says that an orientation is missing somewhere, and `doubt` is the dB by which the
    cell's mismatch can make a reading too low.
    """
    if limit is None:
        return "undecided", f"No limit is chosen. {_strongest(lines, distance)}"
    if not judged.size:
        why = f"UNDECIDED: no reading lies both in the cell's band and in that of {limit.name}."
        return "undecided", f"{why} {_strongest(lines, distance)}"

    margins = {
        line: line.margin for line in lines if line.margin is not None and not line.overmoded
    }
    own = [line for line in margins if line.origin != FLOOR and not line.masked]
    over = [line for line in own if (line.device_field or 0) > (line.limit or 0)]
    proven = set(over)
    masked = [line for line in margins if margins[line] < 0 and line not in proven]
    span = megahertz_range(judged[0], judged[-1])
    scope = f"{limit.name} at {distance:g} m, from {span}"
    if over:
        verdict = "over"
        which = f"Of {len(over)} lines over it, the worst" if len(over) > 1 else "The line over it"
        words = f"By estimate, OVER {scope}. {which} is {_at(over[0])}, {_by(margins[over[0]])}."
    else:
        close = 0 <= min(margins.values(), default=np.inf) < doubt
        verdict = "undecided" if masked or partial or close else "under"
        words = f"{'By estimate, under' if verdict == 'under' else 'UNDECIDED against'} {scope}."
        if own:
            words += f" The nearest line is {_at(own[0])}, {_by(margins[own[0]])}."
        else:
            words += " No line is clearly the device's."
        if partial:
            words += " Without all three orientations these are lower bounds."
        if close:
            words += f" The cell's mismatch can hide {doubt:.1f} dB."
        if judged[0] > 1.02 * limit.frequency[0] or judged[-1] < 0.98 * limit.frequency[-1]:
            words += " The rest of the limit's range is not judged."
    return verdict, words + _masking(masked)


def _strongest(lines: tuple[Line, ...], distance: float) -> str:
    own = [line for line in lines if not (line.overmoded or line.masked or line.origin == FLOOR)]
    if not own:
        return "The device shows no line within the cell's band."
    return f"At {distance:g} m the strongest line is {_at(max(own, key=lambda line: line.field))}."


def _masking(masked: list[Line]) -> str:
    if not masked:
        return ""
    causes = {"the noise floor" if line.origin == FLOOR else "the ambient" for line in masked}
    places = ", ".join(f"{line.frequency / 1e6:.5g}" for line in masked[:3])
    more = f" and {len(masked) - 3} more" if len(masked) > 3 else ""
    return (
        f" At {places} MHz{more}, {' or '.join(sorted(causes))} puts the reading over the limit "
        "and could hide a line."
    )


def _by(margin: float) -> str:
    return f"{abs(margin):.1f} dB {'over' if margin < 0 else 'under'}"


def _at(line: Line) -> str:
    return f"{decibels(line.field, 'dBµV/m'):.1f} dBµV/m at {megahertz(line.frequency, 5)}"


def gap_cautions(frequency: Floats) -> list[str]:
    after = gaps(frequency)
    if not after.size:
        return []
    low, high = frequency[after[0] - 1 : after[0] + 1] / 1e6
    more = f", nor in {after.size - 1} more gaps" if after.size > 1 else ""
    return [f"Nothing was measured between {low:.5g} and {high:.5g} MHz{more}."]


def trace_cautions(readings: Readings, part: slice, limit: LimitLine | None) -> list[str]:
    frequency, present = readings.frequency[part], readings.voltages[..., part] > 0
    checked = readings.ambient[..., part].any(axis=(0, 1))
    cautions = []
    if present.shape[1] == 1:
        cautions.append("With one orientation, the fields are lower bounds.")
    if not present.all():
        cautions.append(
            f"Not every trace covers {_extent(frequency[~present.all(axis=(0, 1))])}. Where an "
            "orientation is missing, the fields are lower bounds."
        )
    if not checked.any():
        cautions.append("There is no trace of the empty cell, so any line may be ambient.")
    elif not checked.all():
        cautions.append(f"The empty cell's trace lacks {_extent(frequency[~checked])}.")
    own, empty = readings.thresholds[..., part], readings.ambient_thresholds[..., part]
    both = (own > 0) & (empty > 0)
    if both.any() and abs(step := 20 * np.log10(np.median(own[both] / empty[both]))) > LEAST_RISE:
        cautions.append(
            f"The floor lies {abs(step):.0f} dB {'above' if step > 0 else 'below'} the empty "
            "cell's. Check that the analyser had the same settings."
        )
    if limit is not None and limit.detector and readings.detectors != {limit.detector}:
        named = sorted(name for name in readings.detectors if name)
        used = f"were read with the {' and '.join(named)} detector" if named else "name no detector"
        meaning = (
            "A peak reading can only be higher."
            if readings.detectors == {"peak"}
            else "A peak reading can only be higher, and an average or a sample may be lower."
        )
        cautions.append(f"The limit is for {limit.detector} readings; the traces {used}. {meaning}")
    return cautions


def _extent(frequency: Floats) -> str:
    low, high = frequency[[0, -1]]
    return megahertz(low, 5) if low == high else f"all of {megahertz_range(low, high, 5)}"
