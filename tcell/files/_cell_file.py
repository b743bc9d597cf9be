"""The cell file: one cell of any kind, as TOML that a person can edit.

Its keys and units are those of the cell's description, `tcell.cell.FIELDS`.
"""

import difflib
import json
import math
import re
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from tcell._base.checks import warn_validity
from tcell._base.new_file import write_new
from tcell._base.words import listed
from tcell.cell import (
    FIELDS,
    KINDS,
    PLAIN,
    Field,
    missing_fields,
    refuse_rivals,
    why_no_such_chamber,
)
from tcell.design import CellSpec, automatic_values
from tcell.files import _units
from tcell.files._text import FilePath, opened

_FORMATS = sorted({field.since for field in FIELDS.values()})
_NESTED = "a list or a table"
_MOST_LETTERS = 1_000_000
# The TOML parser's time and memory grow with the square of a key's depth.
_MOST_SETTINGS, _MOST_DOTS = 500, 100
_STRAIGHT_QUOTES = str.maketrans("“”„‘’", '"""\'\'')
_HEADER = """\
# A TEM cell, for tcell. Dimensions are full, inside ones.
# Each needs its unit, inside the quotes: mm, cm, m or in."""


def read_cell(path: FilePath, **given: Any) -> CellSpec:
    """The cell in a TOML file.

    `given` are fields of `CellSpec`, in SI units. They supply what the file leaves out; one that
    contradicts the file is refused.
    """
    if unknown := [name for name in given if name not in FIELDS]:
        raise TypeError(f"read_cell() got an unexpected keyword argument {unknown[0]!r}")
    with opened(path) as lines:
        entries = _flattened(_parsed(lines))
        _check_format(entries.pop("format", None))
        kind = _kind(entries)
        fields = _fields_by_key(kind)
        _refuse_unknown(entries, fields)
        stated = {fields[key].name: _value(key, fields[key], entries[key]) for key in entries}
        _refuse_incomplete(kind, stated)
        refuse_rivals(stated, lambda field: field.key_for(kind))
        _refuse_conflicts(kind, stated, given)
        if why := why_no_such_chamber(kind, given):
            raise ValueError(why)
        if why := why_no_such_chamber(kind, stated):  # such files exist, and must go on opening
            warn_validity(f"In the cell file, {why}, which is used")
        spec = CellSpec(**given | stated)
        _ = spec.section  # no septum may give the impedance; say so while the file's name is known
        return spec


def write_cell(path: FilePath, spec: CellSpec) -> None:
    """Write a new cell file. A septum's width that was solved for is stored as a dimension.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     write_cell(Path(folder, "cell.toml"), CellSpec(width=0.4, height=0.24))
    ...     print(f"{read_cell(Path(folder, 'cell.toml')).septum_width:.4f} m")
    0.2989 m
    """
    values, automatic = vars(spec).copy(), automatic_values(spec)
    # The file records the cell as it is built. Only the small end is left to follow from the rest.
    values |= {
        "septum_width": spec.septum_width or float(f"{automatic['septum_width']:.7g}"),
        "impedance": None,
        "sample_width": automatic["sample_width"],
        "connector": spec.socket,
        "chamber": spec.working_chamber,
        **spec.lengths,
    }
    # A board or a sample of no size is left out, with all that describes it.
    absent = {field.part for field in FIELDS.values() if field.part and not values[field.part]}
    # So is a later format's key at its default, so that earlier versions can read a plain cell.
    absent |= {n for n, field in FIELDS.items() if field.since > 1 and values[n] == field.default}
    stated = {
        key: field
        for key, field in _fields_by_key(spec.kind).items()
        if values[field.name] is not None and not {field.name, field.part} & absent
    }
    tables = {"": [f"format = {max(field.since for field in stated.values())}"]}
    for key, field in stated.items():
        table, _, word = key.rpartition(".")
        written = field.typed(values[field.name])
        if not (field.is_number and field.unit is PLAIN):
            written = json.dumps(written, ensure_ascii=False)  # TOML has the same escapes
        tables.setdefault(table, [f"\n[{table}]"]).append(f"{word} = {written}")
    lines = [line for table in tables.values() for line in table]
    write_new(path, "\n".join([_HEADER, *lines]) + "\n")


def _fields_by_key(kind: str) -> dict[str, Field]:
    return {field.key_for(kind): field for field in FIELDS.values() if kind in field.kinds}


def _parsed(lines: list[str]) -> dict[str, Any]:
    _refuse_excess(lines)
    text = "\n".join(lines)
    with suppress(tomllib.TOMLDecodeError, RecursionError):
        return tomllib.loads(text)  # curly quotes within a name are the user's own
    try:
        return tomllib.loads(text.translate(_STRAIGHT_QUOTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        shown = f": {lines[int(place[1]) - 1].strip()!r:.80}" if place else ""
        raise ValueError(
            f'this is not TOML. {error}{shown}. A line should read like width = "500 mm"'
        ) from None


def _refuse_excess(lines: list[str]) -> None:
    settings = {
        number: line
        for number, line in enumerate(lines, start=1)
        if line.strip() and not line.lstrip().startswith("#")
    }
    if len(settings) > _MOST_SETTINGS or sum(map(len, lines)) > _MOST_LETTERS:
        raise ValueError(
            f"this is too large for a cell file, which has at most {_MOST_SETTINGS} lines of "
            f"settings and {_MOST_LETTERS / 1e6:g} MB"
        )
    for number, line in settings.items():
        if line.count(".") > _MOST_DOTS:
            raise ValueError(
                f"line {number} is nested too deeply; a cell file has only [tables] of plain keys"
            )


def _flattened(document: dict[str, Any]) -> dict[str, Any]:
    """The entries by "table.key", in lower case: an editor may have given a word its capital."""
    entries: dict[str, Any] = {}
    for name, entry in document.items():
        is_table = isinstance(entry, dict)
        pairs = [(f"{name}.{k}", v) for k, v in entry.items()] if is_table else [(name, entry)]
        for key, value in pairs:
            if key.lower() in entries:
                raise ValueError(f"{key.lower():.80} is given twice")
            # No key takes a list or a table, and one may be too deep to print.
            is_nested = isinstance(value, list | dict)
            entries[key.lower()] = _NESTED if is_nested else value
    return entries


def _check_format(version: Any) -> None:
    if version is None:
        raise ValueError("a cell file needs the line format = 1 above its first [table]")
    if str(version).strip() not in (known := [str(number) for number in _FORMATS]):
        raise ValueError(
            f"format is {version!r:.40}, but this version of tcell reads only format = "
            + listed(known, "or")
        )


def _kind(entries: dict[str, Any]) -> str:
    if "kind" not in entries:
        _refuse_unknown(entries, _every_key())
        raise ValueError(f"kind is missing; it is one of {_quoted(KINDS)}")
    return str(_value("kind", FIELDS["kind"], entries["kind"]))


def _every_key() -> dict[str, Field]:
    return {key: field for kind in KINDS for key, field in _fields_by_key(kind).items()}


def _refuse_unknown(entries: dict[str, Any], fields: dict[str, Field]) -> None:
    for key in entries:
        if key in fields:
            continue
        if key in _every_key():
            raise ValueError(
                f"{key} is not for a cell of the kind {entries['kind']!r}, whose keys are "
                + ", ".join(fields)
            )
        near = difflib.get_close_matches(key[:80], fields, n=1)
        advice = f"did you mean {near[0]}?" if near else f"the keys are {', '.join(fields)}"
        raise ValueError(f"there is no key {key!r:.80}; {advice}")


def _quoted(words: Iterable[str]) -> str:
    return ", ".join(f'"{word}"' for word in words)


def _value(key: str, field: Field, entry: Any) -> Any:
    """One entry as text, as a word, or as a number in SI units."""
    if field.is_text:
        if entry is _NESTED:
            raise ValueError(f"{key} must be text in quotes, but it is {entry}")
        return field.checked(entry)
    text = " ".join(str(entry).split())
    if not field.words:
        try:
            return field.parsed(text, _usual_spelling)
        except ValueError as error:
            raise ValueError(f"{key} {error}") from None
    try:
        return field.checked(text)
    except ValueError:
        allowed = _quoted(field.words)
        raise ValueError(f"{key} must be one of {allowed}, but it is {entry!r:.60}") from None


def _usual_spelling(unit: str) -> str:
    return "ohm" if unit.casefold() in ("ohm", "ohms", "ω") else _units.named(unit) or unit


def _refuse_incomplete(kind: str, stated: dict[str, Any]) -> None:
    """A board or a sample that is mentioned at all needs its size and its material."""
    mentioned = {FIELDS[name].part or name for name in stated}
    missing = missing_fields(kind, stated)
    for field in FIELDS.values():
        if field.assumed and field.part in mentioned:
            missing += [each for each in (FIELDS[field.part], field) if each.name not in stated]
    if missing:
        raise ValueError(f"{listed(field.key_for(kind) for field in missing)} must be given")


def _refuse_conflicts(kind: str, stated: dict[str, Any], given: dict[str, Any]) -> None:
    for name, value in given.items():
        field = FIELDS[name]
        own = field if name in stated else FIELDS.get(field.rival)
        if value is None or own is None or own.name not in stated:
            continue
        value = field.checked(value)
        if own is not field or not _same(value, stated[name]):
            raise ValueError(
                f"the file sets {own.key_for(kind)} to {own.typed(stated[own.name])}, which "
                f"conflicts with the {name.replace('_', ' ')} of {field.typed(value)} that was "
                "given beside it. Give only one of them"
            )


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, str):
        return bool(first == second)
    return math.isclose(first, second, rel_tol=1e-9)
