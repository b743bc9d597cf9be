"""Which columns of a table hold which S-parameter."""

import re
from dataclasses import replace

import numpy as np

from tcell.files import _units
from tcell.files._account import ask_later, put_off
from tcell.files._choices import SettingError, typed
from tcell.files._file_tables import FileTables, menu, numbered
from tcell.files._phasors import Phasor, likeliest, named_phasors, part_of, unnamed_parts
from tcell.files._ports import Ports, ask_for_ports
from tcell.files._table import Column

PARAMETERS = {"S11": "a reflection", "S21": "a transmission"}
# Analysers' own names for a format, which fix the unit: "ang:Trc1_S21", "S11(MAG)", "S11DB".
_FORMATS = {
    r"^db\W|log ?mag|s\d\d_?db$|in db\b": "dB",
    r"^ang:|^c?ang_deg|s\d\d_?a$": "deg",
    r"^c?ang_rad": "rad",
    r"^mag[:(]|\(mag\)|lin ?mag|s\d\d_?m$": "linear",
}
_SHORT_PARTS = {"r": "real", "i": "imaginary"}
# Simulators name their ports: "S(2,1)", "S(out:1,in:1)", "St(a_T1,b_T1)", "S[2,1]".
_BY_NAME = re.compile(r"\bSt?[(\[] *([^(),\[\]]+?) *, *([^(),\[\]]+?) *[)\]]", re.IGNORECASE)
_BY_NUMBER = re.compile(r"s ?([1-9]) ?([1-9])(?!\d)")
# A loss is in dB too, but analysers disagree on its sign.
_DERIVED = re.compile("loss|swr|delay", re.IGNORECASE)
_NO_PHASE = re.compile(r"\b(smooth|mem|limit|raw|fit|max|min|av|mean|std|err|unc|marker)")


class Parameters:
    """A file's columns by S-parameter. `groups` has the key (2, 1) for S21."""

    def __init__(self, tables: FileTables) -> None:
        self._tables = tables
        self.names = _port_names(tables.columns)
        self.groups: dict[Ports, list[Column]] = {}
        self._unnamed: list[Column] = []
        previous = None
        for column in tables.columns:
            if _DERIVED.search(f"{column.label} {column.unit}"):
                continue
            column, key = _with_format(column), self._key(column)
            if key is None and part_of(column) in ("phase", "imaginary part"):
                key = previous
            if key is None:
                self._unnamed.append(column)
            else:
                self.groups.setdefault(key, []).append(column)
            previous = key or previous
        # A phase whose magnitude was a loss is of no use, but must not spoil the other parameters.
        whole = {k: g for k, g in self.groups.items() if any(part_of(c) != "phase" for c in g)}
        self.groups = whole or self.groups

    def notes(self) -> list[str]:
        if all(name.isdigit() for name in self.names.values()):
            return []
        names = ", ".join(f"{port} is {name[:40]!r}" for port, name in self.names.items())
        return [f"Of the ports, {names}."]

    def _key(self, column: Column) -> Ports | None:
        if named := _BY_NAME.search(column.label):
            numbers = {name: number for number, name in self.names.items()}
            return numbers[named[1]], numbers[named[2]]
        stated = (column.table.settings.parameter or "").lower()
        match = _BY_NUMBER.search(column.name) or _BY_NUMBER.search(stated)
        return (int(match[1]), int(match[2])) if match else None

    def select(
        self, parameter: str | None, ports: Ports | None, number: int | None, has_phase: bool
    ) -> tuple[Phasor | None, Phasor | None]:
        """The reflection and the transmission that the arguments ask for."""
        chosen = None if number is None else numbered(self._tables.columns, number)
        groups = self._with_unnamed(parameter, ports, chosen)
        home = next((key for key, group in groups.items() if chosen in group), None)
        source, load = self._direction(groups, ports, home)
        keys = (source, source), (load, source)
        if chosen and home not in keys:
            raise SettingError(f"{chosen} is not of those {typed('ports')}", "ports")
        if parameter and keys[parameter == "S21"] not in groups:
            held = " and ".join(f"S{i}{j}" for i, j in groups)
            cause = f"the file holds {held}, but {typed('parameter')} says {parameter}"
            raise SettingError(cause, "parameter")

        found = {key: _phasors(groups[key], chosen, has_phase) for key in keys if key in groups}
        if chosen and home:
            found = _of_the_same_trace(found, home, chosen)
        for (i, j), phasors in found.items():
            if len(likely := likeliest(phasors)) > 1:
                firsts = [phasor.first for phasor in likely]
                offered = firsts if len(set(firsts)) > 1 else [p.columns[-1] for p in likely]
                ask_later(f"{len(likely)} traces could be S{i}{j}", "column", menu(offered))
        reflection, transmission = (likeliest(found[k])[0] if k in found else None for k in keys)
        return reflection, transmission

    def _with_unnamed(
        self, parameter: str | None, ports: Ports | None, chosen: Column | None
    ) -> dict[Ports, list[Column]]:
        """The groups, with the columns that name no parameter as the one that the user gave."""
        usable = self._unnamed + [column for group in self.groups.values() for column in group]
        if not usable or (chosen and chosen not in usable):
            raise ValueError(
                f"{chosen or self._tables.columns[0]} is a loss, VSWR or delay, or its phase, "
                "which analysers define in different ways; export S11 or S21 itself"
            )
        is_needed = not self.groups or chosen in self._unnamed
        if is_needed and not parameter:
            cause = "the file does not say which S-parameter it holds"
            parameter = ask_later(cause, "parameter", PARAMETERS)
        source, load = ports or (1, 2)
        key = (load if parameter == "S21" else source, source)
        first_named = min((group[0].number for group in self.groups.values()), default=0)
        leading = [column for column in self._unnamed if column.number < first_named]
        if is_needed:
            return self.groups | {key: self._unnamed}
        if parameter and leading and key not in self.groups:
            return self.groups | {key: leading}
        return self.groups

    def _direction(
        self, groups: dict[Ports, list[Column]], ports: Ports | None, home: Ports | None
    ) -> Ports:
        pairs = [(j, i) for i, j in sorted(groups, key=lambda key: key[::-1]) if i != j]
        driven = {source for source, _ in pairs}
        pairs += [(i, 1 + (i == 1)) for i, j in sorted(groups) if i == j and i not in driven]
        if ports:
            if ports in pairs or (ports[0] not in driven and (ports[0], ports[0]) in groups):
                return ports
            raise ask_for_ports("the file holds nothing for those ports", pairs, self.names)
        if home and home[0] != home[1]:
            return home[1], home[0]
        pairs = [pair for pair in pairs if not home or pair[0] == home[1]]
        for usual in ((1, 2), (2, 1)):
            if usual in pairs and any(_is_filled(groups.get((i, usual[0]))) for i in usual):
                return usual
        if len(pairs) > 1 and max(map(max, pairs)) > 2:
            raise ask_for_ports("the file holds several paths", pairs, self.names)
        return pairs[0]


def _is_filled(group: list[Column] | None) -> bool:
    """One-way analysers write zeros for what they do not measure."""
    return any(column.unit == "dB" or column.sample().any() for column in group or [])


def _port_names(columns: list[Column]) -> dict[int, str]:
    """Ports by the numbers in their names, or else as they appear, the driven ones first."""
    pairs = [match for column in columns if (match := _BY_NAME.search(column.label))]
    names = list(dict.fromkeys([pair[2] for pair in pairs] + [pair[1] for pair in pairs]))
    digits = [re.search(r"[1-9]\d{0,2}", name) for name in names]
    numbers = [int(found[0]) for found in digits if found]
    stems = {re.sub(r"\d+", "", name) for name in names}
    if len(stems) > 1 or len(set(numbers)) < len(names):
        numbers = list(range(1, len(names) + 1))
    return dict(zip(numbers, names, strict=True))


def _with_format(column: Column) -> Column:
    """The column with the unit and the part that a maker's shorthand implies."""
    label = _BY_NAME.sub("S11", column.label)
    name, unit = _units.split_label(label)
    implied = (unit for form, unit in _FORMATS.items() if re.search(form, label, re.IGNORECASE))
    if short := re.fullmatch(r"s\d\d ?([ri])", name):
        name = _SHORT_PARTS[short[1]]
    # A port may be called "in", which is not inches.
    if column.unit != _units.split_label(column.label)[1]:
        unit = column.unit
    return replace(column, name=name, unit=unit or next(implied, None))


def _phasors(group: list[Column], chosen: Column | None, has_phase: bool) -> list[Phasor]:
    """The traces in one parameter's columns. `has_phase` is whether a unit of phase was given."""
    unknown = [column for column in group if not part_of(column) and not column.unit]
    if found := named_phasors(group):
        if chosen in unknown:
            return [Phasor(column, None) for column in unknown]
        # A column that could be the missing phase must not be passed over.
        unknown = [column for column in unknown if not _NO_PHASE.search(column.name)]
        if len(found) == 1 and not found[0].second and unknown and (has_phase or not chosen):
            return [_with_unknown_phase(found[0].first, unknown[0], has_phase)]
        return found
    if len(group) == 1 and not part_of(group[0]):
        return [Phasor(group[0], None)]
    if len(unknown) < len(group):
        phases = [column for column in group if part_of(column) == "phase"]
        if len(unknown) == len(phases) == 1:
            return [Phasor(unknown[0], phases[0])]
        raise unnamed_parts(group)
    following = {column.number - 1: column for column in group}
    first, second = group[0], following.get(group[0].number)
    if len(group) == 2 and second and first.label == second.label and not chosen:
        # An ENA writes two "Formatted Data", and fills the second with zeros if it has no use.
        if not has_phase and not second.sample().any():
            return [Phasor(first, None)]
        return [_with_unknown_phase(first, second, has_phase)]
    return [Phasor(c, following.get(c.number) if has_phase else None) for c in group]


def _with_unknown_phase(magnitude: Column, other: Column, has_phase: bool) -> Phasor:
    if has_phase or any(unit in _units.ANGLE for unit in other.stated_units):
        return Phasor(magnitude, other)
    question = SettingError(
        f"{other} does not say what it holds. If it is the phase, set {typed('phase_unit')} to deg "
        f"or rad; to leave it out, set {typed('column')} to {magnitude.number}; a real and an "
        "imaginary part need a header that names them",
        "phase_unit",
        {unit: unit for unit in _units.ANGLE},
    )
    put_off(question)
    return Phasor(magnitude, other)


def _of_the_same_trace(
    found: dict[Ports, list[Phasor]], home: Ports, chosen: Column
) -> dict[Ports, list[Phasor]]:
    """The trace of the chosen column, and the other parameter if it clearly goes with that."""
    traces = found[home]
    holding = [p for p in traces if p.first == chosen] or [p for p in traces if p.second == chosen]
    if not holding:
        raise unnamed_parts([chosen])
    kept = {home: holding[:1]}
    for key, phasors in found.items():
        same_rank = [phasors[traces.index(holding[0])]] if len(phasors) == len(traces) else []
        others = same_rank or likeliest(phasors)
        here, there = (column.table.axis.sample() for column in (chosen, others[0].first))
        if key != home and len(others) == 1 and np.array_equal(here, there):
            kept[key] = others
    return kept
