"""An upload for each of the reader's files, and the menus for what a file does not say."""

from collections.abc import Callable, Iterable
from itertools import permutations
from typing import Any

from tcell._lessons.measure_with_a_cell.job import Job
from tcell._lessons.measure_with_a_cell.loading import (
    FILES,
    OTHER_PORT,
    SPECTRA,
    any_given,
    column_parameter,
)
from tcell._lessons.measure_with_a_cell.parameters import Values
from tcell.notebook import Book, Choice, Slider, Upload

Linked = dict[str, Any]

_HERTZ = ["Hz", "kHz", "MHz", "GHz"]
_LEVELS = ["dBm", "dBµV", "dBmV", "dBV", "dBW", "V", "mV", "µV", "W", "mW"]
_FIELDS = ["dBµV/m", "dBmV/m", "dBV/m", "µV/m", "mV/m", "V/m", "dBµV", "dBmV", "dBV"]
_SCALES = ["dB", "voltage ratio", "power ratio"]
_DETECTORS = ["peak", "quasi-peak", "average", "RMS", "sample"]
_PORT_PAIRS = [f"{into},{out}" for into, out in permutations("1234", 2)]
_CALIBRATIONS = ["W", "mW", "dBm", "dBW", "√Ω/m"]
_TABLES = tuple(name for name in FILES if name != "reference_file")


class Uploads:
    """Links the controls of each kind of file. A menu shows only once a file of its has come."""

    def __init__(self, book: Book, start: Values, job_of: Callable[[Values], Job]) -> None:
        self._book, self._start, self._job_of = book, start, job_of
        # For each upload, the names of the controls that say how its file is read.
        self.menus: dict[str, list[str]] = {}

        self.sweep = self._link_sweep()
        self.reference = self._upload("reference_file", "Reference sweep", several=False)
        self.traces = self._link_traces()
        self.loss = self._link_loss("loss", "Loss or gain file")
        self.amplifier = self._link_loss("amplifier", "Amplifier file")
        self.limit = self._link_limit()
        self.calibration = self._link_calibration()
        shared = self._menu("decimal", "Decimal mark", [".", ","], _TABLES) | self._link_layout()
        groups = (self.sweep, self.traces, self.loss, self.amplifier, self.limit, self.calibration)
        for group in groups:
            group.update(shared)

    def _link_sweep(self) -> Linked:
        sweep = ["sweep_file"]
        return {
            **self._upload("sweep_file", "Sweep", several=False),
            **self._menu("sweep_frequency_unit", "… frequency unit", _HERTZ, sweep),
            **self._menu("sweep_magnitude_unit", "… magnitude unit", ["dB", "linear"], sweep),
            **self._menu("sweep_phase_unit", "… phase unit", ["deg", "rad"], sweep),
            **self._menu("sweep_parameter", "… parameter", ["S11", "S21"], sweep),
            **self._menu("sweep_ports", "… ports", _PORT_PAIRS, sweep),
        }

    def _link_traces(self) -> Linked:
        return {
            **self._upload("trace_file", "Trace, x upright"),
            **self._menu("trace_frequency_unit", "… frequency unit", _HERTZ, SPECTRA),
            **self._menu("trace_level_unit", "… level unit", _LEVELS, SPECTRA),
            **self._menu("detector", "… detector", _DETECTORS, SPECTRA),
            **self._upload("trace_file_2", "Trace, y upright"),
            **self._upload("trace_file_3", "Trace, z upright"),
            **self._upload("ambient_file", "Empty cell"),
            **self._upload("other_port_file", "Other port, x", when=_after(SPECTRA)),
            **self._upload("other_port_file_2", "Other port, y", when=_after(OTHER_PORT)),
            **self._upload("other_port_file_3", "Other port, z", when=_after(OTHER_PORT)),
        }

    def _link_loss(self, which: str, label: str) -> Linked:
        name = f"{which}_file"
        return {
            **self._upload(name, label),
            **self._menu(f"{which}_kind", "… it lists", ["loss", "gain"], [name]),
            **self._menu(f"{which}_frequency_unit", "… frequency unit", _HERTZ, [name]),
            **self._menu(f"{which}_magnitude_unit", "… its unit", _SCALES, [name]),
        }

    def _link_limit(self) -> Linked:
        def distance_in_use(values: Values) -> float:
            stated = getattr(self._job_of(values).files.limit(), "distance", None)
            return stated or values["distance_m"]

        limit, start = ["limit_file"], self._start["limit_distance_m"]
        distance = Slider(
            "… its distance", start, 1, 30, "m", auto=distance_in_use, when=_after(limit)
        )
        return {
            **self._upload("limit_file", "Your own limit", several=False),
            **self._menu("limit_frequency_unit", "… frequency unit", _HERTZ, limit),
            **self._menu("limit_level_unit", "… level unit", _FIELDS, limit),
            **self._serving(limit, "limit_distance_m", distance),
            **self._menu("limit_site", "… its site", ["ground plane", "free space"], limit),
        }

    def _link_calibration(self) -> Linked:
        file, name = ["calibration_file"], "calibration_field_v_per_m"
        # The box may be empty, and then shows no number: the file may need none, or have its own.
        optional: dict[str, Any] = {"auto": lambda _: None, "when": _after(file)}
        field = Slider("… for a field of", self._start[name], 1, 200, "V/m", log=True, **optional)
        return {
            **self._upload("calibration_file", "Calibration", several=False),
            **self._menu("calibration_frequency_unit", "… frequency unit", _HERTZ, file),
            **self._menu("calibration_level_unit", "… level unit", _CALIBRATIONS, file),
            **self._serving(file, name, field),
        }

    def _link_layout(self) -> Linked:
        """It is typed in the parameters cell. Its menu switches it off and on."""
        stated = self._start["layout"]
        offered = {"from the file": ""} | ({"as the parameter states": stated} if stated else {})
        menu = Choice(
            "Layout",
            stated,
            lambda _: offered,
            when=lambda values: bool(stated or values["layout"]),
        )
        return self._serving(_TABLES, "layout", menu)

    def _upload(self, name: str, label: str, several: bool = True, **more: Any) -> Linked:
        """A file's upload, and a menu of its columns that shows if there is a choice."""
        column = column_parameter(name)

        def offered(values: Values) -> dict[str, int]:
            columns = self._job_of(values).files.columns(name)
            return {"automatic": 0} | {f"{n}: {meaning}": n for n, meaning in columns.items()}

        def shown(values: Values) -> bool:
            return bool(values[column]) or len(self._job_of(values).files.columns(name)) > 1

        upload = Upload(label, self._start[name], several=several, **more)
        menu = Choice("… its column", self._start[column], offered, when=shown)
        return self._book.link(**{name: upload}) | self._serving([name], column, menu)

    def _menu(self, name: str, label: str, options: list[str], uploads: Iterable[str]) -> Linked:
        offered = {"from the file": ""} | {option: option for option in options}
        # Given as a function, the options let a parameter spell a unit in another way.
        menu = Choice(label, self._start[name], lambda _: offered, when=_after(uploads))
        return self._serving(uploads, name, menu)

    def _serving(self, uploads: Iterable[str], name: str, control: Choice | Slider) -> Linked:
        for upload in uploads:
            self.menus.setdefault(upload, []).append(name)
        return self._book.link(**{name: control})


def _after(uploads: Iterable[str]) -> Callable[[Values], bool]:
    """Shows a control once any of these files has been given."""
    return lambda values: any_given(values, uploads)
