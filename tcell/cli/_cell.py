"""`tcell cell`: the main numbers of one cell, as text or JSON.

Its flags are the fields of the cell's description, `tcell.cell.FIELDS`.
"""

import argparse
import json
import re
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from tcell._base.checks import ValidityWarning
from tcell.cell import FIELDS, Field, missing_fields, refuse_rivals, why_no_such_chamber

if TYPE_CHECKING:
    from tcell.files import CellSpec

_BREAKDOWN = 3e6


def add_command(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "cell",
        help="print a cell's impedance, field and modes",
        description="Print the main numbers of a TEM cell. Dimensions are full, inside ones, and "
        "each needs its unit: mm, cm, m or in.",
        epilog="example: tcell cell --width 500mm --height 300mm --septum-thickness 1mm",
    )
    # Older versions of argparse take "-20mm" for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    parser.add_argument("--file", help="a cell file (TOML); flags may add to it, not contradict it")
    across = parser.add_argument_group("the cross-section")
    along = parser.add_argument_group(
        "along the cell", "Give both lengths to add the resonances and the match."
    )
    for field in FIELDS.values():
        (along if field.along else across).add_argument(field.flag, **_flag_settings(field))
    parser.add_argument(
        "--field",
        type=float,
        default=10.0,
        metavar="V_PER_M",
        help="RMS field to find the power for (default: 10)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, in SI units")
    parser.set_defaults(handler=partial(_handle, parser))


def _flag_settings(field: Field) -> dict[str, Any]:
    meaning = field.meaning.replace("%", "%%")
    if field.is_text:
        return {"metavar": "TEXT", "help": meaning}
    if isinstance(field.default, str | float):
        meaning += f" (default: {field.typed(field.default)})"
    if field.words:
        return {"metavar": "{" + ",".join(field.words) + "}", "help": meaning}
    metavar = "LENGTH" if field.unit.si == "m" else "NUMBER"
    return {"metavar": metavar, "help": meaning, "type": partial(_quantity, field)}


def _quantity(field: Field, text: str) -> float:
    if len(field.unit.sizes) == 1:  # there is only one unit that it can be in
        with suppress(ValueError):
            return float(text) * field.unit.sizes[field.unit.in_file]
    try:
        return field.parsed(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be {field.wanted}, but it is {text!r}") from None


def _handle(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> int:
    if not 0 < arguments.field <= _BREAKDOWN:
        raise ValueError(
            f"--field must be above 0 and at most {_BREAKDOWN:g} V/m, where air breaks down, "
            f"but it is {arguments.field:g}"
        )
    from tcell.cli._cell_sheet import numbers, text

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ValidityWarning)
        sheet = numbers(_spec(parser, arguments), arguments.field)
    sheet["warnings"] = list(dict.fromkeys(str(warning.message) for warning in caught))
    print(json.dumps(sheet, indent=2, allow_nan=False) if arguments.json else text(sheet))
    return 0


def _spec(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> "CellSpec":
    from tcell.files import CellSpec, read_cell

    given = {name: value for name in FIELDS if (value := getattr(arguments, name)) is not None}
    refuse_rivals(given, lambda field: field.flag)
    if arguments.file is not None:
        spec = read_cell(arguments.file, **given)
    else:
        kind = FIELDS["kind"].checked(given.get("kind", FIELDS["kind"].default))
        if missing := [field.flag for field in missing_fields(kind, given)]:
            parser.error(f"the following arguments are required: {', '.join(missing)} (or --file)")
        if why := why_no_such_chamber(kind, given):
            raise ValueError(why)
        spec = CellSpec(**given)
    if (spec.centre_length is None) != (spec.taper_length is None):
        if arguments.file is None:
            raise ValueError("give both --centre-length and --taper-length (0mm for flat ends)")
        centre, taper = spec.lengths.values()
        spec = replace(spec, centre_length=centre, taper_length=taper)
    for field in FIELDS.values():
        if field.name in given and field.part and not getattr(spec, field.part):
            raise ValueError(f"{field.flag} needs a {FIELDS[field.part].flag}")
    return spec
