"""The notebook's parameters: the values that they start from, and the values that they may take."""

from collections.abc import Callable, Mapping
from typing import Any

from tcell._base.checks import finite, require, single
from tcell._base.parameters import defaults_of
from tcell._base.resources import NOTEBOOKS
from tcell._base.words import listed
from tcell.notebook import Book, cell_controls

Values = Mapping[str, Any]

# The cell in which the examples were simulated.
EXAMPLE_CELL = {
    "kind": "closed",
    "width_cm": 50.0,
    "height_cm": 30.0,
    "septum_width_cm": 36.05,
    "septum_thickness_mm": 0.0,
    "centre_length_cm": 50.0,
    "taper_length_cm": 25.0,
}

# The physics checks its arguments too, but under its own names and in SI units.
_POSITIVE = "greater than zero", lambda value: value > 0
_PERCENTAGE = "between 0 and 100", lambda value: 0 <= value <= 100
_DECIBELS = "between -300 and 300", lambda value: abs(value) <= 300
_ALLOWED: dict[str, tuple[str, Callable[[float], bool]]] = {
    "septum_height_cm": _POSITIVE,
    "field_factor": _POSITIVE,
    "impedance_ohm": _POSITIVE,
    "rated_top_mhz": _POSITIVE,
    "device_position_percent": _PERCENTAGE,
    "overall_length_cm": _POSITIVE,
    "solve_to_mhz": _POSITIVE,
    "least_depth_db": _POSITIVE,
    "tolerance_percent": ("greater than zero and at most 20", lambda value: 0 < value <= 20),
    "ambient_tolerance_db": ("between 0 and 300", lambda value: 0 <= value <= 300),
    "analyser_uncertainty_db": ("between 0 and 300", lambda value: 0 <= value <= 300),
    "device_size_cm": ("zero or more", lambda value: value >= 0),
    "cable_loss_db": _DECIBELS,
    "limit_distance_m": _POSITIVE,
    "distance_m": _POSITIVE,
    "device_height_m": _POSITIVE,
    "start_mhz": ("zero or more", lambda value: value >= 0),
    "stop_mhz": _POSITIVE,
    "field_v_per_m": _POSITIVE,
    "modulation_percent": _PERCENTAGE,
    "immunity_start_mhz": _POSITIVE,
    "immunity_stop_mhz": _POSITIVE,
    "immunity_step_percent": _POSITIVE,
    "amplifier_gain_db": _DECIBELS,
    "worst_vswr": ("more than 1", lambda value: value > 1),
}


def number(values: Values, name: str) -> float:
    """The value of a parameter. One that is not allowed is refused under the parameter's name."""
    value = single(name, finite(name, values[name]))
    allowed, holds = _ALLOWED[name]
    require(name, value, holds(value), allowed)
    return value


def optional(values: Values, name: str) -> float | None:
    """As `number`, for a parameter that is None when it is automatic."""
    return None if values[name] is None else number(values, name)


def hertz(values: Values, name: str) -> float | None:
    """As `optional`, for a parameter in MHz."""
    return None if values[name] is None else 1e6 * number(values, name)


def has_data_sheet(values: Values) -> bool:
    return (values.get("septum_height_cm"), values.get("field_factor")) != (None, None)


def starting_parameters(book: Book, variables: Values) -> dict[str, Any]:
    """The notebook's variables, with its cell file applied and its kind of cell settled."""
    variables = {**_present_defaults(), **variables}
    kind = variables["kind"]
    # A GTEM's section is stated, checked and read from a file as a closed cell's is.
    stated = variables | {"kind": "closed"} if kind == "gtem" else variables
    start = variables | cell_controls.starting_values(book, stated, **EXAMPLE_CELL)
    if has_data_sheet(start) and kind != "bought":
        others = stated if kind != "gtem" else {n: v for n, v in stated.items() if n != "kind"}
        if dimensions := cell_controls.given(others, EXAMPLE_CELL | {"cell_file": ""}):
            raise ValueError(
                "septum_height_cm and field_factor stand in for the dimensions, so neither can be "
                f"given with {listed(dimensions, 'or')}"
            )
        start["kind"] = "bought"
    if kind == "gtem":
        start["kind"] = kind
    return start


def _present_defaults() -> dict[str, Any]:
    """Those of the notebook that ships with tcell, for a copy that is older than a parameter."""
    try:
        return defaults_of(NOTEBOOKS / "07_measure_with_a_cell.ipynb")
    except (OSError, ValueError):  # a reader has renamed or edited it, which a whole copy survives
        return {}
