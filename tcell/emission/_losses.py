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


def total_loss(loss: Loss, frequency: Floats) -> tuple[Floats, list[str]]:
    """The sum in dB of the parts of a chain, and a caution for each table that falls short."""
    total, cautions = np.zeros(frequency.shape), []
    for part in loss if isinstance(loss, Sequence) and not isinstance(loss, str) else [loss]:
        if not isinstance(part, LossTable):
            total += single("loss", finite("loss", part, "dB"))
            continue
        known = non_negative("the loss's frequency", part.frequency, "Hz")
        require("the loss's frequency", known[1:], np.diff(known) >= 0, "rising", "Hz")
        total += np.interp(frequency, known, finite("loss", part.decibels, "dB"))
        if np.any((frequency < 0.999 * known[0]) | (frequency > 1.001 * known[-1])):
            cautions.append(
                f"A table of loss or gain covers only {megahertz_range(known[0], known[-1])}. "
                "Beyond that its end values are used."
            )
    require("loss", total, np.abs(total) <= 300, "between -300 and 300", "dB")
    return total, cautions
