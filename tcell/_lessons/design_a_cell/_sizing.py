"""The largest device that a cell holds, and the smallest box that holds a device."""

from dataclasses import dataclass

from tcell import design, files, modes
from tcell._base.words import megahertz
from tcell.cell import Cell
from tcell.notebook import cell_controls
from tcell.notebook.cell_controls import Values

_A_THIRD = 1 / 3
_DEVICE = ("device_width_cm", "device_height_cm", "top_frequency_mhz")


@dataclass(frozen=True)
class Sizing:
    """A cell, the device in it, and its region that is uniform to ±1 dB."""

    spec: files.CellSpec
    device_width: float
    device_height: float
    uniform: design.Region
    caption: str


def starting_box(parameters: Values) -> tuple[float, float]:
    """The box's width and height in cm: as given, or sized for the parameters' device."""
    device = [parameters[name] for name in _DEVICE]
    if device == [None, None, None]:
        return parameters["width_cm"], parameters["height_cm"]
    if None in device:
        raise ValueError(
            "give all of device_width_cm, device_height_cm and top_frequency_mhz, or none"
        )
    if parameters["cell_file"] or parameters["kind"] != "closed":
        rival = "cell_file" if parameters["cell_file"] else f"the kind {parameters['kind']!r}"
        raise ValueError(f"device_width_cm sizes a new closed box, which conflicts with {rival}")
    box = _box_for(parameters, device, _A_THIRD)
    return round(100 * box.width, 6), round(100 * box.height, 6)


def usual_device(v: Values) -> tuple[float, float, float]:
    """What empty boxes stand for: the largest device in cm, and MHz well within its reach."""
    across, upward = (100 * size for size in _largest_device(cell_controls.spec(v), _A_THIRD))
    return across, upward, min(3300 / across, 1000 / upward)


def sizing(v: Values, asked: tuple[float | None, ...], fill_percent: float) -> Sizing:
    """`asked` is a device's width and height in cm and its top frequency in MHz, or None for each.

    If none is given, the device is fitted to the cell. Otherwise a box is proposed for the device.
    """
    fill = fill_percent / 100
    if all(each is None for each in asked):
        spec = cell_controls.spec(v)
        across, upward = _largest_device(spec, fill)
        caption = (
            f"Your cell holds a device of up to {100 * across:.3g} × {100 * upward:.3g} cm in its "
            f"{spec.working_chamber} chamber."
        )
    else:
        device = [usual_device(v)[n] if own is None else own for n, own in enumerate(asked)]
        box = _box_for(v, device, fill)
        spec, across, upward = files.CellSpec(**vars(box)), device[0] / 100, device[1] / 100
        caption = (
            f"For a device of {device[0]:.3g} × {device[1]:.3g} cm up to {device[2]:.4g} MHz, take "
            f"a box {100 * box.width:.4g} cm wide and {100 * box.height:.4g} cm high, with a "
            f"septum {100 * box.septum_width:.4g} cm wide."
        )
    cell = spec.section
    if isinstance(cell, Cell):
        first = modes.cutoffs(cell, count=1)[0]
        caption += f" Its first cutoff, {first.name}, is at {megahertz(first.frequency)}."
    uniform = design.uniform_region(cell, 1, chamber=spec.working_chamber)
    return Sizing(spec, across, upward, uniform, caption)


def _largest_device(spec: files.CellSpec, fill: float) -> tuple[float, float]:
    across = spec.width if spec.kind == "closed" else min(spec.width, spec.section.septum_width)
    return fill * across, fill * design.working_chamber(spec.section, spec.working_chamber).height


def _box_for(v: Values, device: list[float], fill: float) -> Cell:
    across_cm, upward_cm, top_mhz = device
    return design.cell_for_device(
        device_width=across_cm / 100,
        device_height=upward_cm / 100,
        top_frequency=top_mhz * 1e6,
        impedance=v["impedance_ohm"],
        septum_thickness=v["septum_thickness_mm"] / 1000,
        fill=fill,
    )
