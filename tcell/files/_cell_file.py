"""The cell file: one cell of any kind, as TOML that a person can edit."""

import difflib
import math
import re
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from typing import Any

from tcell._base.new_file import write_new
from tcell.design import FOREIGN, KINDS, UNITS, WORDS, CellSpec
from tcell.files import _units
from tcell.files._text import FilePath, opened

_FORMAT = 1
_SIZE_LIMIT = 1e6
_KEYS = {
    "kind": "kind",
    "chamber": "chamber",
    "box.width": "width",
    "box.height": "height",
    "plates.width": "width",
    "plates.upper_height": "upper_height",
    "plates.lower_height": "lower_height",
    "septum.width": "septum_width",
    "septum.impedance": "impedance",
    "septum.thickness": "septum_thickness",
    "septum.offset": "septum_offset",
    "board.thickness": "board_thickness",
    "board.permittivity": "board_permittivity",
    "sample.width": "sample_width",
    "sample.height": "sample_height",
    "sample.permittivity": "sample_permittivity",
    "sample.place": "sample_place",
    "length.centre": "centre_length",
    "length.taper": "taper_length",
    "ends.connector": "connector",
    "ends.scale": "end_scale",
    "ends.septum_width": "end_septum_width",
}
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\D*)")
_STRAIGHT_QUOTES = str.maketrans("“”„‘’", '"""\'\'')
_HEADER = """\
# A TEM cell, for tcell. Dimensions are full, inside ones.
# Each needs its unit, inside the quotes: mm, cm, m or in."""


def read_cell(path: FilePath, **given: Any) -> CellSpec:
    """The cell in a TOML file.

    `given` are fields of `CellSpec`, in SI units. They supply what the file leaves out; one that
    contradicts the file is refused.
    """
    with opened(path, _SIZE_LIMIT) as lines:
        entries = dict(_flattened(_parsed(lines)))
        _check_format(entries.pop("format", None))
        keys = _keys_of(_kind(entries))
        stated = {keys[key]: _value(key, keys[key], entries[key]) for key in _known(entries, keys)}
        _refuse_incomplete(entries, keys)
        _refuse_conflicts(stated, given, keys)
        spec = CellSpec(**given | stated)
        _ = spec.section  # refuses an impossible cell while the file's name is at hand
        return spec


def write_cell(path: FilePath, spec: CellSpec) -> None:
    """Write a new cell file. A septum's width that was solved for is stored as a dimension."""
    built = replace(
        spec,
        septum_width=spec.septum_width or float(f"{spec.section.septum_width:.7g}"),
        sample_width=spec.sample_width or (spec.width / 3 if spec.sample_height else None),
        connector=spec.socket,
        chamber=spec.working_chamber,
        centre_length=spec.lengths["centre_length"],
        taper_length=spec.lengths["taper_length"],
    )
    absent = {"board": not spec.board_thickness, "sample": not spec.sample_height}
    lines, present = [_HEADER, f"format = {_FORMAT}"], ""
    for key, name in _keys_of(spec.kind).items():
        table, _, word = key.rpartition(".")
        value = getattr(built, name)
        if value is None or name == "impedance" or absent.get(table):
            continue
        if table != present:
            lines.append(f"\n[{(present := table)}]")
        lines.append(f"{word} = {_written(name, value)}")
    write_new(path, "\n".join(lines) + "\n")


def _written(name: str, value: Any) -> str:
    if name in WORDS:
        return f'"{value}"'
    if name == "impedance":
        return f'"{value:.10g} ohm"'
    return f"{value:.10g}" if name in UNITS else f'"{1000 * value:.10g} mm"'


def _keys_of(kind: str) -> dict[str, str]:
    other_table = "plates." if kind == "closed" else "box."
    return {
        key: name
        for key, name in _KEYS.items()
        if name not in FOREIGN[kind] and not key.startswith(other_table)
    }


def _parsed(lines: list[str]) -> dict[str, Any]:
    try:
        return tomllib.loads("\n".join(lines).translate(_STRAIGHT_QUOTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        shown = f": {lines[int(place[1]) - 1].strip()!r:.80}" if place else ""
        raise ValueError(
            f'this is not TOML. {error}{shown}. A line should read like width = "500 mm"'
        ) from None


def _flattened(document: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, entry in document.items():
        if isinstance(entry, dict):
            yield from ((f"{name}.{key}", value) for key, value in entry.items())
        else:
            yield name, entry


def _check_format(version: Any) -> None:
    if version is None:
        raise ValueError(f"a cell file needs the line format = {_FORMAT} above its first [table]")
    if str(version).strip() != str(_FORMAT):
        raise ValueError(
            f"format is {version!r:.40}, but this version of tcell reads only format = {_FORMAT}"
        )


def _kind(entries: dict[str, Any]) -> str:
    if "kind" not in entries:
        _known(entries, _KEYS)
        raise ValueError(f"kind is missing; it is one of {_listed(KINDS)}")
    return str(_value("kind", "kind", entries["kind"]))


def _known(entries: dict[str, Any], keys: dict[str, str]) -> Iterable[str]:
    for key in entries:
        if key in keys:
            continue
        if key in _KEYS:
            raise ValueError(
                f"{key} is not for a cell of the kind {entries['kind']!r}, whose keys are "
                + ", ".join(keys)
            )
        near = difflib.get_close_matches(key[:80].lower(), keys, n=1)
        advice = f"did you mean {near[0]}?" if near else f"the keys are {', '.join(keys)}"
        raise ValueError(f"there is no key {key!r:.80}; {advice}")
    return entries


def _listed(words: Iterable[str]) -> str:
    return ", ".join(f'"{word}"' for word in words)


def _value(key: str, name: str, entry: Any) -> Any:
    """One entry as a word, or as a number in SI units."""
    text, shown = " ".join(str(entry).split()), f"{entry!r:.60}"
    if name in WORDS:
        for word in WORDS[name]:
            if word.lower() == text.lower():
                return word
        raise ValueError(f"{key} must be one of {_listed(WORDS[name])}, but it is {shown}")
    match = _QUANTITY.fullmatch(text[:200])
    if re.search(r"\d,\d", text) and isinstance(entry, str):
        raise ValueError(f"{key} is {shown}; write a decimal point, and no comma")
    if UNITS.get(name) == "":
        if not match or match[2]:
            raise ValueError(f"{key} must be a plain number, but it is {shown}")
        return float(match[1])
    example, allowed = ("ohm", "ohm") if name == "impedance" else ("mm", "mm, cm, m or in")
    if not match:
        raise ValueError(f"{key} must be a number with its unit ({allowed}), but it is {shown}")
    number, unit = float(match[1]), match[2]
    if not unit:
        raise ValueError(f'{key} has no unit ({allowed}); write it like "{match[1]} {example}"')
    if name == "impedance":
        factor = 1.0 if unit.casefold() in ("ohm", "ohms", "ω") else None
    else:
        factor = _units.LENGTH.get(_units.named(unit) or "")
    if factor is None:
        raise ValueError(f"{key} has the unit {unit!r:.40}, which is not one of: {allowed}")
    return float(f"{number * factor:.12g}")  # equal lengths in different units stay equal


def _refuse_incomplete(entries: dict[str, Any], keys: dict[str, str]) -> None:
    needed = [key for key in keys if key.startswith(("box.", "plates."))]
    for table, own in (("board", "thickness"), ("sample", "height")):
        if any(key.startswith(f"{table}.") for key in entries):
            needed += [f"{table}.{own}", f"{table}.permittivity"]
    if missing := [key for key in needed if key not in entries]:
        raise ValueError(f"{' and '.join(missing)} must be given")
    if "septum.width" in entries and "septum.impedance" in entries:
        raise ValueError("give septum.width or septum.impedance, not both")


def _refuse_conflicts(stated: dict[str, Any], given: dict[str, Any], keys: dict[str, str]) -> None:
    key_of = {name: key for key, name in keys.items()}
    rivals = {"septum_width": "impedance", "impedance": "septum_width"}
    for name, value in given.items():
        if name not in {field.name for field in fields(CellSpec)}:
            raise TypeError(f"read_cell() got an unexpected keyword argument {name!r}")
        own = name if name in stated else rivals.get(name, "")
        if value is None or own not in stated or (own == name and _same(value, stated[own])):
            continue
        first, second = (_written(*pair).strip('"') for pair in ((own, stated[own]), (name, value)))
        raise ValueError(
            f"the file sets {key_of[own]} to {first}, which conflicts with the "
            f"{name.replace('_', ' ')} of {second} that was given beside it. Give only one of them"
        )


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, str) or isinstance(second, str):
        return bool(first == second)
    return math.isclose(first, second, rel_tol=1e-9)
