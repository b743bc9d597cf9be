"""The loss of what lies between a cell's port and an instrument."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

import numpy as np

from tcell._base.checks import Floats, finite, non_negative, require, single
from tcell._base.words import megahertz_range


@runtime_checkable
class LossTable(Protocol):
    """What `files.read_loss` gives: a loss in dB, negative for an amplifier, at each frequency."""

    @property
    def frequency(self) -> Floats: ...
    @property
    def decibels(self) -> Floats: ...


Loss = float | LossTable | Sequence[float | LossTable]


def span(frequency: Floats) -> tuple[float, float]:
    """What a table with these frequencies covers, allowing for their rounding."""
    return 0.999 * frequency[0], 1.001 * frequency[-1]


def _parts(loss: Loss) -> Sequence[float | LossTable]:
    return loss if isinstance(loss, Sequence) and not isinstance(loss, str) else [loss]


def tables(loss: Loss) -> list[LossTable]:
    return [part for part in _parts(loss) if isinstance(part, LossTable)]


def total_loss(loss: Loss, frequency: Floats) -> tuple[Floats, list[str]]:
    """The sum in dB of the parts of a chain, and a caution for each table that falls short.

    The caution calls a table by its `name`, if it has one.
    """
    total, cautions = np.zeros(frequency.shape), []
    for part in _parts(loss):
        if not isinstance(part, LossTable):
            total += single("loss", finite("loss", part, "dB"))
            continue
        known = non_negative("the loss's frequency", part.frequency, "Hz")
        require("the loss's frequency", known[1:], np.diff(known) >= 0, "rising", "Hz")
        total += np.interp(frequency, known, finite("loss", part.decibels, "dB"))
        low, high = span(known)
        if np.any((frequency < low) | (frequency > high)):
            name = getattr(part, "name", "A table of loss or gain")
            cautions.append(
                f"{name} covers only {megahertz_range(known[0], known[-1])}. "
                "Beyond that its end values are used."
            )
    require("loss", total, np.abs(total) <= 300, "between -300 and 300", "dB")
    return total, cautions
