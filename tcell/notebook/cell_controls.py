"""One cell for a notebook: its parameters, its linked controls and its cell file.

The notebooks that design a cell and measure with it state it by the same parameters. Each is a
field of `files.CellSpec` with its unit added to the name.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from tcell import files
from tcell._base.checks import finite, one_of, single, warn_validity
from tcell.files import CellSpec
from tcell.notebook._book import Book
from tcell.notebook._controls import Choice, Slider, Upload

__all__ = ["given", "link", "link_upload", "section_of", "spec", "starting_values", "warn_unused"]

Values = Mapping[str, Any]

_SECTION = {
    "kind": "closed",
    "width_cm": 50.0,
    "height_cm": 30.0,
    "upper_height_cm": None,
    "lower_height_cm": None,
    "impedance_ohm": 50.0,
    "septum_width_cm": None,
    "septum_thickness_mm": 1.0,
    "septum_offset_cm": 0.0,
    "board_thickness_mm": 0.0,
    "board_permittivity": 4.4,
    "sample_height_cm": 0.0,
    "sample_width_cm": None,
    "sample_permittivity": 2.1,
    "sample_place": "septum",
    "chamber": "upper",
}
_DEFAULTS = _SECTION | {
    "centre_length_cm": None,
    "taper_length_cm": None,
    "connector": "auto",
    "end_scale": None,
    "end_septum_width_cm": None,
}
_PER_SI_UNIT = {"cm": 100, "mm": 1000, "ohm": 1}
_KINDS = {
    "closed box": "closed",
    "open, three plates": "open",
    "stripline over a plate": "stripline",
}
_UNUSED = {
    "closed": ("upper_height_cm", "lower_height_cm"),
    "open": (),
    "stripline": ("height_cm", "upper_height_cm", "septum_offset_cm"),
}
_STRIP_HEIGHT = 1 / 7  # of the plate's width: a 50 Ω strip then covers about two thirds of it


def starting_values(book: Book, variables: Values, **defaults: Any) -> dict[str, Any]:
    """The cell's parameters from a notebook's `globals()`, with its `cell_file` applied.

    `defaults` are the notebook's own, where they differ from those of "Design a cell". A parameter
    that contradicts the file is refused, and so is an impossible cell.
    """
    values = {name: variables[name] for name in _DEFAULTS}
    if path := variables["cell_file"]:
        chosen = _fields(given(variables, _DEFAULTS | defaults))
        values = _parameters(book.read(files.read_cell, path, **chosen))
    if values["kind"] in _UNUSED:  # `link` refuses a kind that the notebook does not know
        _ = spec(values).section
    return values | {"cell_file": path}


def given(variables: Values, defaults: Values) -> dict[str, Any]:
    """Those of the parameters in `defaults` that the reader has set."""
    # Only papermill's own cell can tell that a parameter was set to its default value.
    injected = [code for code in variables.get("In", ()) if code.startswith("# Parameters\n")]
    named = re.findall(r"^(\w+) = ", "".join(injected[-1:]), re.MULTILINE)
    return {n: variables[n] for n in defaults if n in named or variables[n] != defaults[n]}


def spec(values: Values) -> CellSpec:
    """The cell that these values of the controls describe. Other names are ignored."""
    return _spec(tuple(values.get(name, default) for name, default in _DEFAULTS.items()))


def section_of(controls: Values) -> dict[str, Any]:
    """The controls of the cross-section and the working chamber, without lengths and ends."""
    return {name: control for name, control in controls.items() if name in _SECTION}


def warn_unused(values: Values, start: Values) -> None:
    """Give a caution if the notebook was started with a dimension that its kind of cell lacks."""
    kind = values["kind"]
    names = _UNUSED.get(kind, ())
    if kind == "open" and None not in (start["upper_height_cm"], start["lower_height_cm"]):
        names = ("height_cm", "septum_offset_cm")
    unused = [name for name in names if start[name] != _DEFAULTS[name]]
    if unused and kind == start["kind"]:
        warn_validity(f"A cell of the kind '{kind}' makes no use of {' or '.join(unused)}")


def link_upload(book: Book, start: Values) -> dict[str, Any]:
    """The upload of a cell file, which moves the controls of `link` to the cell in it."""

    def contents(path: str) -> dict[str, Any]:
        return _parameters(files.read_cell(path))

    return book.link(cell_file=Upload("Cell file", start["cell_file"], sets=contents))


def link(book: Book, start: Values, extra_kinds: Values | None = None) -> dict[str, Any]:
    """The linked controls of the cell, by the names of its parameters.

    `extra_kinds` adds {label: kind} to the first menu. Such a kind has none of these dimensions.
    """

    def length(name: str, label: str, low: float, high: float, **more: Any) -> dict[str, Slider]:
        unit, scale = name.rpartition("_")[2], more.pop("scale", _width)
        return {name: Slider(label, start[name], low, high, unit, scale=scale, **more)}

    def number(name: str, label: str, *limits: Any, **more: Any) -> dict[str, Slider]:
        return {name: Slider(label, start[name], *limits, **more)}

    def choice(name: str, label: str, options: Any, **more: Any) -> dict[str, Choice]:
        return {name: Choice(label, start[name], options, **more)}

    def kind_is(*kinds: str) -> Any:
        return lambda v: v["kind"] in kinds

    def closed_or_set(name: str) -> Any:
        """An open cell refuses a dielectric, so the control must stay until it is taken out."""
        return lambda v: v["kind"] == "closed" or bool(v[name])

    def has(name: str) -> Any:
        return lambda v: v["kind"] == "closed" and bool(v[name])

    closed, sample = kind_is("closed"), has("sample_height_cm")
    controls: dict[str, Any] = {
        **length("width_cm", "Box or plate width", 0.6, 1.6),
        **length("height_cm", "Box height", 0.3, 1.2, when=closed),
        **length(
            "upper_height_cm",
            "Upper clear height",
            *(0.1, 0.9),
            when=kind_is("open"),
            auto=lambda v: _clear_heights(v)[0],
        ),
        **length(
            "lower_height_cm",
            "Lower clear height",
            *(0.05, 0.35),
            when=kind_is("open", "stripline"),
            auto=lambda v: _clear_heights(v)[1],
        ),
        **length("septum_width_cm", "Septum width", 0.2, 0.95, auto=_septum_width),
        **number(
            "impedance_ohm",
            "Wanted impedance",
            *(30, 100, "Ω"),
            when=lambda v: v["septum_width_cm"] is None,
        ),
        **length("septum_thickness_mm", "Septum thickness", 0, 1 / 3, scale=_height),
        **length("septum_offset_cm", "Septum offset", -1 / 4, 1 / 4, scale=_height, when=closed),
        **choice("chamber", "Working chamber", ["upper", "lower"], when=kind_is("closed", "open")),
        **length(
            "board_thickness_mm",
            "Board thickness",
            *(0, 1 / 3),
            scale=_height,
            when=closed_or_set("board_thickness_mm"),
        ),
        **number("board_permittivity", "Board permittivity", 1, 12, when=has("board_thickness_mm")),
        **length(
            "sample_height_cm",
            "Sample height",
            *(0, 1 / 5),
            scale=_height,
            when=closed_or_set("sample_height_cm"),
        ),
        **length(
            "sample_width_cm", "Sample width", 0.1, 1, when=sample, auto=lambda v: _width(v) / 3
        ),
        **number("sample_permittivity", "Sample permittivity", 1, 12, when=sample),
        **choice("sample_place", "Sample lies on", ["septum", "floor"], when=sample),
        **length("centre_length_cm", "Centre length", 0.4, 2.5, auto=_width),
        **length("taper_length_cm", "Taper length", 0.2, 1.5, auto=lambda v: _width(v) / 2),
        **choice("connector", "Connector", ["auto", "SMA", "BNC", "N", "7-16"]),
        **number("end_scale", "Small end / full size", 0.02, 0.5, auto=_small_end),
        **length(
            "end_septum_width_cm",
            "Septum at small end",
            *(0.5, 1.1),
            scale=_end_septum_width,
            auto=_end_septum_width,
        ),
    }
    kinds = choice("kind", "Kind of cell", {**_KINDS, **(extra_kinds or {})})
    return book.link(**kinds, **{name: _for_known_kinds(c) for name, c in controls.items()})


def _for_known_kinds(control: Any) -> Any:
    shown = control.when or (lambda v: True)
    return replace(control, when=lambda v: v["kind"] in _UNUSED and shown(v))


def _field_of(name: str) -> tuple[str, int | None]:
    """A parameter's field of CellSpec, and how many of its units make the SI unit."""
    stem, _, unit = name.rpartition("_")
    return (stem, _PER_SI_UNIT[unit]) if unit in _PER_SI_UNIT else (name, None)


def _fields(values: Values) -> dict[str, Any]:
    found = {}
    for name, value in values.items():
        field, factor = _field_of(name)
        if factor and value is not None:
            value = float(f"{single(name, finite(name, value)) / factor:.12g}")
        found[field] = value
    return found


def _parameters(cell: CellSpec) -> dict[str, Any]:
    values = {}
    for name in _DEFAULTS:
        field, factor = _field_of(name)
        value = getattr(cell, field)
        values[name] = float(f"{value * factor:.12g}") if factor and value is not None else value
    return values | ({} if cell.height else {"height_cm": _DEFAULTS["height_cm"]})


@lru_cache(maxsize=32)
def _spec(ordered: tuple[Any, ...]) -> CellSpec:
    values = dict(zip(_DEFAULTS, ordered, strict=True))
    kind = values["kind"]
    one_of("kind", kind, tuple(_UNUSED))
    unused = list(_UNUSED[kind])
    if kind != "closed":
        upper, lower = _clear_heights(values)
        for name, automatic in (("upper_height_cm", upper), ("lower_height_cm", lower)):
            values[name] = automatic if values[name] is None else values[name]
        unused += ["height_cm", "septum_offset_cm", "board_permittivity"]
        unused += ["sample_width_cm", "sample_permittivity", "sample_place"]
    return CellSpec(**_fields({name: values[name] for name in values if name not in unused}))


def _width(v: Values) -> float:
    return float(v["width_cm"])


def _height(v: Values) -> float:
    """The height of the cell in cm, near enough to scale a slider by."""
    return float(v["height_cm"]) if v["kind"] == "closed" else _width(v) / 2


def _clear_heights(v: Values) -> tuple[float, float]:
    """The automatic heights in cm. An open cell is the box without its side walls."""
    if v["kind"] == "stripline":
        return _STRIP_HEIGHT * _width(v), _STRIP_HEIGHT * _width(v)
    half = (v["height_cm"] - v["septum_thickness_mm"] / 10) / 2
    return half - v["septum_offset_cm"], half + v["septum_offset_cm"]


# These three fill grey boxes and scale a slider, which must also work while the cell is impossible.
def _septum_width(v: Values) -> float:
    try:
        return 100 * spec(v).section.septum_width
    except ValueError:
        return 0.7 * _width(v)


def _small_end(v: Values) -> float:
    try:
        return spec(v).small_end
    except ValueError:
        return 0.1


def _end_septum_width(v: Values) -> float:
    return _small_end(v) * _septum_width(v)
