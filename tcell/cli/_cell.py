"""`tcell cell`: the main numbers of one cell, as text or JSON."""

import argparse
import json
import re
import textwrap
import warnings
from typing import Any

_METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254}
_MODES_LISTED = 6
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

    def add_length(group: Any, flag: str, meaning: str, **more: Any) -> None:
        group.add_argument(flag, type=_length, metavar="LENGTH", help=meaning, **more)

    add_length(parser, "--width", "of the box", required=True)
    add_length(parser, "--height", "of the box", required=True)
    septum = parser.add_mutually_exclusive_group()
    add_length(septum, "--septum-width", "found from --impedance if it is not given")
    septum.add_argument(
        "--impedance", type=float, default=50.0, metavar="OHMS", help="wanted (default: 50)"
    )
    add_length(parser, "--septum-offset", "upward from the middle (default: 0mm)", default=0.0)
    add_length(parser, "--septum-thickness", "of its sheet or board (default: 0mm)", default=0.0)
    add_length(parser, "--centre-length", "of the straight part; adds the resonances")
    add_length(parser, "--taper-length", "of one taper, along the axis; 0mm for flat ends")
    parser.add_argument(
        "--field",
        type=float,
        default=10.0,
        metavar="V_PER_M",
        help="RMS field to find the power for (default: 10)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, in SI units")
    parser.set_defaults(handler=_handle)


def _length(text: str) -> float:
    match = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([a-z]+)\s*", text)
    if not match or match[2] not in _METRES:
        raise argparse.ArgumentTypeError(
            f"must be a number with its unit (mm, cm, m or in), such as 500mm, but it is {text!r}"
        )
    return float(match[1]) * _METRES[match[2]]


def _handle(arguments: argparse.Namespace) -> int:
    if (arguments.centre_length is None) != (arguments.taper_length is None):
        raise ValueError("give both --centre-length and --taper-length (0mm for flat ends)")
    if not 0 < arguments.field <= _BREAKDOWN:
        raise ValueError(
            f"--field must be above 0 and at most {_BREAKDOWN:g} V/m, where air breaks down, "
            f"but it is {arguments.field:g}"
        )
    from tcell import ValidityWarning

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ValidityWarning)
        sheet = _sheet(arguments)
    sheet["warnings"] = list(dict.fromkeys(str(warning.message) for warning in caught))
    print(json.dumps(sheet, indent=2, allow_nan=False) if arguments.json else _text(sheet))
    return 0


def _sheet(arguments: argparse.Namespace) -> dict[str, Any]:
    """The numbers, in SI units under the names that --json promises."""
    from tcell import Cell, design, emission, line, modes

    names = ("width", "height", "septum_offset", "septum_thickness")
    box = {name: getattr(arguments, name) for name in names}
    if arguments.septum_width is None:
        cell = design.matched_cell(impedance=arguments.impedance, **box)
    else:
        cell = Cell(septum_width=arguments.septum_width, **box)
    ohms = line.impedance(cell)
    regions = {decibels: design.uniform_region(cell, decibels) for decibels in (1, 2, 3)}
    lowest = modes.cutoffs(cell, count=_MODES_LISTED)
    sheet = vars(cell) | {
        "gap": cell.g,
        "impedance": ohms,
        "capacitance": line.capacitance(cell),
        "vswr": max(ohms / 50, 50 / ohms),
        "field_factor": float(emission.field_factor(cell)),
        "field": arguments.field,
        "power": float(emission.input_power(cell, arguments.field)),
        "uniform_regions": [
            {"decibels": decibels} | vars(region) for decibels, region in regions.items()
        ],
        "modes": [
            {"name": mode.name, "cutoff": mode.frequency, "excitable": mode.excitable}
            for mode in lowest
        ],
    }
    if arguments.centre_length is None:
        return sheet | {
            "resonances": [],
            "usable_band": f"Only the TEM mode travels below {lowest[0].frequency / 1e6:.4g} MHz. "
            "Give --centre-length and --taper-length for the resonances.",
        }

    lengths = {name: getattr(arguments, name) for name in ("centre_length", "taper_length")}
    band = design.usable_band(cell, **lengths)
    # Either the orders of the lowest mode or the first order of each mode would fill the list.
    cutoffs = [lowest[0].frequency, lowest[-1].frequency]
    enough = modes.resonant_frequency(cutoffs, sum(lengths.values()), [_MODES_LISTED, 1]).min()
    found = modes.resonances(cell, below=1.001 * enough, **lengths)[:_MODES_LISTED]
    keys = ("name", "frequency", "low", "high")
    return sheet | {
        "resonances": [{key: getattr(resonance, key) for key in keys} for resonance in found],
        "usable_band": str(band),
    }


def _text(sheet: dict[str, Any]) -> str:
    """Plain ASCII, which every terminal and pipe can take."""

    def mm(*keys: str, source: dict[str, float] = sheet, digits: int = 6) -> str:
        return " x ".join(f"{float(f'{1e3 * source[key]:.{digits}g}'):g}" for key in keys) + " mm"

    def mhz(hertz: float) -> str:
        return f"{hertz / 1e6:7.1f} MHz"

    rows = {
        "Box": [f"{mm('width', 'height')} inside"],
        "Septum": [
            f"{mm('septum_width')} wide, {mm('septum_thickness')} thick, "
            f"offset {mm('septum_offset')}, gaps {mm('gap')}"
        ],
        "Impedance": [
            f"{sheet['impedance']:.3f} ohm, {sheet['capacitance'] * 1e12:.2f} pF/m, "
            f"VSWR {sheet['vswr']:.3f} against 50 ohm"
        ],
        "Field": [
            f"{sheet['field_factor']:.4g} V/m RMS for 1 W, midway between septum and top wall",
            f"{sheet['field']:g} V/m needs {sheet['power']:.4g} W",
        ],
        "Uniform": [
            f"to {region['decibels']} dB in {mm('width', 'height', source=region, digits=3)}"
            for region in sheet["uniform_regions"]
        ],
        "Cutoffs": [
            f"{mode['name']:6}{mhz(mode['cutoff'])}"
            + "  a centred vertical source excites it" * mode["excitable"]
            for mode in sheet["modes"]
        ],
        "Resonances": [
            f"{one['name']:6}{mhz(one['frequency'])}  between {one['low'] / 1e6:.1f} and "
            f"{one['high'] / 1e6:.1f} MHz"
            for one in sheet["resonances"]
        ],
        "Band": textwrap.wrap(sheet["usable_band"], 68),
        "Warning": [part for note in sheet["warnings"] for part in textwrap.wrap(note, 68)],
    }
    return "\n".join(
        f"{'' if index else label:12}{part}"
        for label, parts in rows.items()
        for index, part in enumerate(parts)
    )
