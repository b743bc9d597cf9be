"""The loss of a cable, or the gain of a preamplifier, against frequency."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tcell._base.checks import Complexes, Floats
from tcell.files import _units
from tcell.files._choices import SettingError, ask, check_choice, typed
from tcell.files._file_tables import FileTables, choose
from tcell.files._frequency import FREQUENCY, read_rising
from tcell.files._parameters import Parameters
from tcell.files._ports import given_ports
from tcell.files._sweep import touchstone_sweep
from tcell.files._table import Column, given_unit
from tcell.files._text import FilePath, opened
from tcell.files._touchstone import is_touchstone

_KINDS = {"loss": "values that are positive for a cable", "gain": "values that are negative for it"}
_WORDS = {"loss": r"(?<!return)(?<!return )loss|\batt(en\w*|n)?\b|\bil\b", "gain": "gain"}


@dataclass(frozen=True, eq=False)
class Loss:
    """The loss in `decibels` at each rising `frequency` in Hz: negative for a preamplifier.

    `simulated` and `notes` are as for a `Sweep`.
    """

    frequency: Floats
    decibels: Floats
    simulated: bool
    notes: tuple[str, ...] = ()


def read_loss(
    path: FilePath,
    *,
    kind: str | None = None,
    frequency_unit: str | None = None,
    magnitude_unit: str | None = None,
    ports: Sequence[int] | str | None = None,
    column: int | None = None,
    decimal: str | None = None,
) -> Loss:
    """Read a table of loss or gain in dB, or the S21 of any file that `read_sweep` reads.

    Parameters
    ----------
    kind
        "loss" or "gain", for a table whose header says neither.
    frequency_unit, magnitude_unit, ports, column, decimal
        As in `read_sweep`. Only an S21 can need `magnitude_unit`.

    Returns
    -------
    Loss
        `frequency` in Hz, the loss in `decibels`, which is negative for a preamplifier, `simulated`
        and `notes`.

    Examples
    --------
    Any two-port's sweep gives its insertion loss.

    >>> from tcell import files
    >>> loss = files.read_loss(files.data_path("measure_with_a_cell_sweep.s2p"))
    >>> print(f"Most is lost at {loss.frequency[loss.decibels.argmax()] / 1e6:.0f} MHz.")
    Most is lost at 546 MHz.
    """
    check_choice("kind", kind, _KINDS)
    frequency_unit = given_unit("frequency_unit", frequency_unit, _units.FREQUENCY)
    pair = given_ports(ports)
    with opened(path) as lines:
        if is_touchstone(Path(path).suffix, lines):
            sweep = touchstone_sweep(Path(path).suffix, lines, frequency_unit, pair, column)
            return Loss(sweep.frequency, _loss(sweep.transmission), sweep.simulated, sweep.notes)
        tables = FileTables(lines, FREQUENCY, decimal)
        parameters = Parameters(tables)
        named = {column.number for group in parameters.groups.values() for column in group}
        worded = [column for column in tables.columns if _kind(column)]
        if column in list(named) or (column is None and named and not worded):
            # The phase is not needed, so nothing is asked about it.
            _, phasor = parameters.select(None, pair, column, has_phase=True)
            if phasor is None:
                raise ValueError("the file holds no transmission, such as S21")
            read, phasor = (
                phasor.columns,
                replace(phasor, second=None) if phasor.is_polar else phasor,
            )
            rows, numbers = read_rising(tables, phasor.columns, frequency_unit)
            decibels = _loss(rows.first(phasor.values(numbers, magnitude_unit, None)))
            notes = parameters.notes()
        else:
            read = [choose(tables.columns, worded, column, "loss or gain")]
            sign = _sign(read[0], kind, magnitude_unit)
            rows, numbers = read_rising(tables, read, frequency_unit)
            read[0].require_decibels(numbers[read[0]])
            decibels = sign * rows.first(numbers[read[0]])
            notes = []
            if sign > 0 and np.median(decibels) < 0:
                notes.append("The loss is mostly negative, which is read as a gain.")
        notes += tables.notes(read) + rows.notes("the first")
        return Loss(rows.frequency, decibels, tables.simulated, tuple(notes))


def _kind(column: Column) -> str | None:
    kinds = [kind for kind, words in _WORDS.items() if re.search(words, column.name)]
    return kinds[0] if len(kinds) == 1 else None


def _sign(column: Column, given: str | None, unit: str | None) -> int:
    column.unit_among(("dB",), "magnitude_unit", unit or "dB")
    if re.search("return ?loss", column.name):
        raise ValueError(f"{column} is a reflection, not the loss on the way through")
    stated = _kind(column)
    if stated and given and stated != given:
        cause = f"{column} is a {stated}, but {typed('kind')} says {given}"
        raise SettingError(cause, "kind", {stated: _KINDS[stated]})
    if not (stated or given):
        raise ask(f"{column} does not say whether it is a loss or a gain", "kind", _KINDS)
    return 1 if (stated or given) == "loss" else -1


def _loss(transmission: Complexes | Floats | None) -> Floats:
    if transmission is None or not transmission.any():
        raise ValueError("the file holds no transmission, such as S21")
    if not transmission.all():
        raise ValueError("the transmission is zero at some frequency, which is an endless loss")
    return -20 * np.log10(np.abs(transmission))
