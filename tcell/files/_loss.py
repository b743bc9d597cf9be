"""The loss of a cable, or the gain of a preamplifier, against frequency."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tcell._base.checks import Complexes, Floats
from tcell._base.words import listed
from tcell.files import _units
from tcell.files._account import ask_later, how_read, infer, record, source
from tcell.files._choices import SettingError, check_choice, typed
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
# The decibels in a factor of ten.
_RATIOS = {"voltage ratio": 20, "power ratio": 10}
_SCALES = ("dB", *_RATIOS)
_PER_LENGTH = re.compile(r"(\bper[ _]|/) ?\d* ?(k?m|met(re|er)s?|ft|f(oo|ee)t)\b", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Loss:
    """The loss in `decibels` at each rising `frequency` in Hz: negative for a preamplifier.

    `simulated`, `notes` and `how_read` are as for a `Sweep`.
    """

    frequency: Floats
    decibels: Floats
    simulated: bool
    notes: tuple[str, ...] = ()
    how_read: str = ""


def read_loss(
    path: FilePath,
    *,
    kind: str | None = None,
    frequency_unit: str | None = None,
    magnitude_unit: str | None = None,
    ports: Sequence[int] | str | None = None,
    column: int | None = None,
    decimal: str | None = None,
    layout: str | None = None,
) -> Loss:
    """Read a table of loss or gain in dB, or the S21 of any file that `read_sweep` reads.

    Parameters
    ----------
    kind
        "loss" or "gain", for a table whose header says neither.
    magnitude_unit
        For a file that states none: "dB", "voltage ratio" or "power ratio"; for an S21, "dB" or
        "linear".
    frequency_unit, ports, column, decimal, layout
        As in `read_sweep`.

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
    with opened(path, layout=layout) as lines:
        if is_touchstone(Path(path).suffix, lines):
            sweep = touchstone_sweep(Path(path).suffix, lines, frequency_unit, pair, column)
            decibels = _loss(sweep.transmission)
            return Loss(sweep.frequency, decibels, sweep.simulated, sweep.notes, how_read())
        tables = FileTables(lines, FREQUENCY, decimal, layout)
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
            record(f"the loss is that of the transmission in {listed(read)}")
            unit = "linear" if magnitude_unit == "voltage ratio" else magnitude_unit
            decibels = _loss(rows.first(phasor.values(numbers, unit, None)))
            notes = parameters.notes()
        else:
            read = [choose(tables.columns, worded, column, "loss or gain")]
            sign = _sign(read[0], kind)
            rows, numbers = read_rising(tables, read, frequency_unit)
            decibels = sign * rows.first(_decibels(read[0], numbers[read[0]], magnitude_unit))
            notes = []
            if sign > 0 and np.median(decibels) < 0:
                notes.append("The loss is mostly negative, which is read as a gain.")
        notes += tables.notes(read) + rows.notes("the first")
        return Loss(rows.frequency, decibels, tables.simulated, tuple(notes), how_read())


def _kind(column: Column) -> str | None:
    kinds = [kind for kind, words in _WORDS.items() if re.search(words, column.name)]
    return kinds[0] if len(kinds) == 1 else None


def _decibels(column: Column, values: Floats, given: str | None) -> Floats:
    stated = column.stated_units
    if given is not None and given not in _SCALES:
        given = given_unit("magnitude_unit", given, ("dB", "linear"))
    if stated and stated != ["linear"]:
        if given in _RATIOS:
            cause = f"{column} is in {stated[0]}, but {typed('magnitude_unit')} says {given}"
            raise SettingError(cause, "magnitude_unit", {"dB": "dB"})
        scale = column.unit_among(("dB",), "magnitude_unit", given)
    elif given in _RATIOS or (given == "dB" and not stated):
        scale = given
        record(f"the unit of {column} is {scale}, {source('magnitude_unit', given)}")
    elif stated or given:
        cause = f"{column} is linear, but not plainly of voltage or of power"
        scale = ask_later(cause, "magnitude_unit", {ratio: ratio for ratio in _RATIOS})
    elif _kind(column) == "gain" and np.all(values > 0):
        cause = f"{column} states no unit"
        scale = ask_later(cause, "magnitude_unit", {scale: scale for scale in _SCALES})
    else:
        scale = "dB"
        infer(f"{column} states no unit, and is taken to be in dB", "magnitude_unit")
    if scale == "dB":
        column.require_decibels(values)
        return values
    column.require(values > 0, "but a ratio must be above zero")
    return _RATIOS[scale] * np.log10(values)


def _sign(column: Column, given: str | None) -> int:
    if column.stated_units not in ([], ["linear"]):
        # A unit that cannot be used is named before anything that is only missing.
        column.unit_among(("dB",), "magnitude_unit", "dB")
    if _PER_LENGTH.search(column.label):
        raise ValueError(f"{column} is for a unit of length; multiply it by your cable's length")
    if re.search("return ?loss", column.name):
        raise ValueError(f"{column} is a reflection, not the loss on the way through")
    stated = _kind(column)
    if stated and given and stated != given:
        cause = f"{column} is a {stated}, but {typed('kind')} says {given}"
        raise SettingError(cause, "kind", {stated: _KINDS[stated]})
    if not (stated or given):
        given = ask_later(f"{column} does not say whether it is a loss or a gain", "kind", _KINDS)
    record(f"it lists {stated or given}, {source('kind', None if stated else given)}")
    return 1 if (stated or given) == "loss" else -1


def _loss(transmission: Complexes | Floats | None) -> Floats:
    if transmission is None or not transmission.any():
        raise ValueError("the file holds no transmission, such as S21")
    if not transmission.all():
        raise ValueError("the transmission is zero at some frequency, which is an endless loss")
    return -20 * np.log10(np.abs(transmission))
