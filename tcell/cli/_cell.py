"""`tcell cell`: the main numbers of one cell, as text or JSON."""

import argparse
import json
import re
import warnings
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tcell.files import CellSpec

_METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254}
_BREAKDOWN = 3e6
_HEIGHTS = {
    "closed": ["height"],
    "open": ["upper_height", "lower_height"],
    "stripline": ["lower_height"],
}
# The flags that are not dimensions of the cell, and argparse's own entries.
_NOT_OF_THE_CELL = ("file", "field", "json", "command", "handler")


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

    def length(group: Any, flag: str, meaning: str) -> None:
        group.add_argument(flag, type=_length, metavar="LENGTH", help=meaning)

    def number(group: Any, flag: str, meaning: str, metavar: str = "NUMBER") -> None:
        group.add_argument(flag, type=float, metavar=metavar, help=meaning)

    group = parser.add_argument_group("the cross-section")
    group.add_argument("--file", help="a cell file (TOML); flags may add to it, not contradict it")
    group.add_argument(
        "--kind",
        choices=list(_HEIGHTS),
        help="a box (the default), three plates, or a strip over one plate",
    )
    length(group, "--width", "of the box or the plates")
    length(group, "--height", "of the box")
    length(group, "--upper-height", "clear, over the septum of an open cell")
    length(group, "--lower-height", "clear, under the septum of an open cell or a stripline")
    septum = group.add_mutually_exclusive_group()
    length(septum, "--septum-width", "found from --impedance if it is not given")
    number(septum, "--impedance", "wanted (default: 50)", "OHMS")
    length(group, "--septum-offset", "upward from the middle of a box (default: 0mm)")
    length(group, "--septum-thickness", "of its metal (default: 0mm)")
    group.add_argument("--chamber", choices=["upper", "lower"], help="to work in (default: upper)")

    group = parser.add_argument_group("dielectrics, in a box")
    length(group, "--board-thickness", "of a board under the septum, from wall to wall")
    number(group, "--board-permittivity", "relative (default: 4.4)")
    length(group, "--sample-height", "of a block along the cell")
    length(group, "--sample-width", "of that block (default: a third of the width)")
    number(group, "--sample-permittivity", "relative (default: 2.1)")
    group.add_argument("--sample-place", choices=["septum", "floor"], help="what it lies on")

    group = parser.add_argument_group("along the cell")
    length(group, "--centre-length", "of the straight part; adds the resonances and the match")
    length(group, "--taper-length", "of one taper, along the axis; 0mm for flat ends")
    group.add_argument("--connector", help="SMA, BNC, N or 7-16; it sizes the small end")
    number(group, "--end-scale", "the small end over the cross-section, in place of that")
    length(group, "--end-septum-width", "at the small end (default: in proportion)")

    parser.add_argument(
        "--field",
        type=float,
        default=10.0,
        metavar="V_PER_M",
        help="RMS field to find the power for (default: 10)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, in SI units")
    parser.set_defaults(handler=partial(_handle, parser))


def _length(text: str) -> float:
    match = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([a-z]+)\s*", text)
    if not match or match[2] not in _METRES:
        raise argparse.ArgumentTypeError(
            f"must be a number with its unit (mm, cm, m or in), such as 500mm, but it is {text!r}"
        )
    return float(f"{float(match[1]) * _METRES[match[2]]:.15g}")


def _handle(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> int:
    if not 0 < arguments.field <= _BREAKDOWN:
        raise ValueError(
            f"--field must be above 0 and at most {_BREAKDOWN:g} V/m, where air breaks down, "
            f"but it is {arguments.field:g}"
        )
    from tcell import ValidityWarning
    from tcell.cli._cell_sheet import numbers, text

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ValidityWarning)
        sheet = numbers(_spec(parser, arguments), arguments.field)
    sheet["warnings"] = list(dict.fromkeys(str(warning.message) for warning in caught))
    print(json.dumps(sheet, indent=2, allow_nan=False) if arguments.json else text(sheet))
    return 0


def _spec(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> "CellSpec":
    from tcell.files import CellSpec, read_cell

    flags = vars(arguments).items()
    given = {n: value for n, value in flags if value is not None and n not in _NOT_OF_THE_CELL}
    if arguments.file is not None:
        spec = read_cell(arguments.file, **given)
    else:
        needed = ["width", *_HEIGHTS[given.get("kind", "closed")]]
        if missing := [f"--{name.replace('_', '-')}" for name in needed if name not in given]:
            parser.error(f"the following arguments are required: {', '.join(missing)} (or --file)")
        spec = CellSpec(**given)
    if (spec.centre_length is None) != (spec.taper_length is None):
        if arguments.file is None:
            raise ValueError("give both --centre-length and --taper-length (0mm for flat ends)")
        centre, taper = spec.lengths.values()
        spec = replace(spec, centre_length=centre, taper_length=taper)
    for part, size in (("board", "thickness"), ("sample", "height")):
        described = [name for name in given if name.startswith(part) and name != f"{part}_{size}"]
        if described and not getattr(spec, f"{part}_{size}"):
            raise ValueError(f"--{described[0].replace('_', '-')} needs a --{part}-{size}")
    return spec
