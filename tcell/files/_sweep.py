"""A network analyser's sweep, from a Touchstone file or a table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tcell._base.checks import Complexes, Floats
from tcell._base.words import listed
from tcell.files import _units
from tcell.files._account import how_read, record
from tcell.files._choices import SettingError, check_choice, typed
from tcell.files._file_tables import FileTables
from tcell.files._frequency import FREQUENCY, read_rising, rising
from tcell.files._network import NOT_MEASURED, placeholders, s_parameters
from tcell.files._parameters import PARAMETERS, Parameters
from tcell.files._phasors import Phasor
from tcell.files._ports import Ports, given_ports
from tcell.files._table import given_unit
from tcell.files._text import SIZE_LIMIT, FilePath, opened, says_simulated
from tcell.files._touchstone import Touchstone, is_touchstone

# One decibel, which is more than a poor calibration adds to a full reflection.
_MOST_PASSIVE = 10 ** (1 / 20)


@dataclass(frozen=True, eq=False)
class Sweep:
    """S-parameters at each rising `frequency` in Hz.

    `reflection` and `transmission` are S11 and S21, or those of the ports asked for, or S22 and S12
    if the file has only those. Each is None if it is absent or all zeros, and real if the file has
    no phase. `reference_impedance` is in ohms, and 50 for a table. `simulated` is true when a title
    or comment says so. `notes` are sentences on what was left out or converted, and `how_read` is
    as for a `Trace`.
    """

    frequency: Floats
    reflection: Complexes | Floats | None
    transmission: Complexes | Floats | None
    reference_impedance: float
    simulated: bool
    notes: tuple[str, ...] = ()
    how_read: str = ""


def read_sweep(
    path: FilePath,
    *,
    frequency_unit: str | None = None,
    magnitude_unit: str | None = None,
    phase_unit: str | None = None,
    parameter: str | None = None,
    ports: Sequence[int] | str | None = None,
    column: int | None = None,
    decimal: str | None = None,
    size_limit: float = SIZE_LIMIT,
    layout: str | None = None,
) -> Sweep:
    """Read a Touchstone file, or an analyser's or a simulator's table.

    A table's header names each column's S-parameter and part, as in ``S11 (dB)``, ``S21(REAL)`` or
    ``ang:Trc1_S21``.

    Parameters
    ----------
    frequency_unit, magnitude_unit, phase_unit
        For a file that states none: "Hz" to "GHz"; "dB" or "linear"; "deg" or "rad".
    parameter
        "S11" or "S21", for a table that does not say which it holds.
    ports
        The input and the output, as (1, 3) or "1,3". A Touchstone file of over two ports needs it.
    column
        A column of the trace to read, if a table holds several. `list_columns` gives the numbers.
    decimal
        As in `read_scan`, which also says what is refused.
    size_limit
        In bytes. A million rows of one S-parameter fit in the usual 50 MB; those of all four need
        about 150 MB.
    layout
        As in `read_trace`.

    Returns
    -------
    Sweep
        `frequency` in Hz, `reflection`, `transmission`, `reference_impedance`, `simulated` and
        `notes`.

    Examples
    --------
    >>> from tcell import files
    >>> sweep = files.read_sweep(files.data_path("measure_with_a_cell_sweep.s2p"))
    >>> sweep.reference_impedance, sweep.simulated
    (50.0, True)
    >>> worst = abs(sweep.reflection).argmax()
    >>> print(f"Most comes back at {sweep.frequency[worst] / 1e6:.0f} MHz.")
    Most comes back at 546 MHz.
    """
    check_choice("parameter", parameter, PARAMETERS)
    frequency_unit = given_unit("frequency_unit", frequency_unit, _units.FREQUENCY)
    pair = given_ports(ports)
    with opened(path, size_limit, layout) as lines:
        if is_touchstone(Path(path).suffix, lines):
            return touchstone_sweep(Path(path).suffix, lines, frequency_unit, pair, column)
        tables = FileTables(lines, FREQUENCY, decimal, layout)
        parameters = Parameters(tables)
        phasors = parameters.select(parameter, pair, column, has_phase=phase_unit is not None)
        sweep = _table_sweep(tables, phasors, frequency_unit, magnitude_unit, phase_unit)
        return replace(sweep, notes=(*sweep.notes, *parameters.notes()))


def _table_sweep(
    tables: FileTables,
    phasors: tuple[Phasor | None, Phasor | None],
    frequency_unit: str | None,
    magnitude_unit: str | None,
    phase_unit: str | None,
) -> Sweep:
    read = [column for phasor in phasors if phasor for column in phasor.columns]
    traces = [phasor.first for phasor in phasors if phasor]
    rows, numbers = read_rising(tables, read, frequency_unit, traces if all(phasors) else ())
    for name, phasor in zip(("reflection", "transmission"), phasors, strict=True):
        if phasor:
            record(f"the {name} is {listed(phasor.columns)}")
    record("a table's reference impedance is taken as 50 Ω")
    found = [p.values(numbers, magnitude_unit, phase_unit) if p else None for p in phasors]
    notes = tables.notes(read) + rows.notes("the first")
    if len(read) == 4 and rows.frequency.size > 1:
        for i, _ in placeholders(np.array([found]).T):
            if not numbers[traces[i]].any():
                found[i] = None
                notes.append(NOT_MEASURED.format(traces[i].meaning))
    reflection, transmission = (rows.first(s) if s is not None and s.any() else None for s in found)
    return _finished(
        Sweep(rows.frequency, reflection, transmission, 50.0, tables.simulated, tuple(notes))
    )


def touchstone_sweep(
    suffix: str,
    lines: list[str],
    frequency_unit: str | None,
    ports: Ports | None,
    column: int | None,
) -> Sweep:
    if column is not None:
        cause = f"a Touchstone file is read by {typed('ports')}; leave {typed('column')} unset"
        raise SettingError(cause, "column")
    simulated = says_simulated(line for line in lines if "!" in line or "#" in line)
    file = Touchstone(suffix, lines, frequency_unit)
    rows = rising(file.frequency, file.require)
    *found, reference = s_parameters(file, ports)
    reflection, transmission = (None if s is None else rows.first(s) for s in found)
    notes = (*file.notes, *rows.notes("the first"))
    record(f"it is read as Touchstone, with a reference impedance of {reference:.4g} Ω")
    return _finished(Sweep(rows.frequency, reflection, transmission, reference, simulated, notes))


def _finished(sweep: Sweep) -> Sweep:
    if sweep.reflection is None and sweep.transmission is None:
        raise ValueError("the reflection and the transmission are both absent or zero")
    notes = sweep.notes
    if sweep.reflection is not None and (most := np.abs(sweep.reflection).max()) > _MOST_PASSIVE:
        notes += (
            f"The reflection reaches {20 * np.log10(most):+.1f} dB, which no passive cell gives. "
            "If these are values of return loss, change their sign.",
        )
    return replace(sweep, notes=notes, how_read=how_read())
