"""The linked controls, and which of them each result depends on."""

from collections.abc import Callable, Iterable
from functools import partial
from math import sqrt
from typing import Any

from tcell import Box, TaperedCell, taper
from tcell._lessons import solving
from tcell._lessons.measure_with_a_cell import immunity
from tcell._lessons.measure_with_a_cell.cell import as_a_usual_kind, cell_in_use, is_bought
from tcell._lessons.measure_with_a_cell.emission import readings_of
from tcell._lessons.measure_with_a_cell.job import Job
from tcell._lessons.measure_with_a_cell.loading import SPECTRA
from tcell._lessons.measure_with_a_cell.parameters import Values
from tcell._lessons.measure_with_a_cell.prediction import solved_to
from tcell._lessons.measure_with_a_cell.uploads import Linked, Uploads
from tcell.cell import KINDS
from tcell.notebook import Book, Choice, Slider, cell_controls, never_waiting

_FURTHER_KINDS = {"bought: from a data sheet": "bought", "GTEM": "gtem"}
_LIMITS = ["CISPR 32 A", "CISPR 32 B", "FCC A", "FCC B", "none"]


class Controls:
    """Links one control for each parameter, starting from its value in `start`.

    `of_result` has the controls of each method of `Lesson`, by the method's name.
    """

    def __init__(self, book: Book, start: Values, job_of: Callable[[Values], Job]) -> None:
        self._book, self._start, self._job_of = book, start, job_of
        cell = cell_controls.link(book, start, _FURTHER_KINDS, seen_as=as_a_usual_kind)
        cell_file = cell_controls.link_upload(book, start)
        # The cell for a test of a device, and the cell for a sweep.
        data_sheet = self._data_sheet()
        section = cell_controls.section_of(cell) | data_sheet | self._position()
        whole = cell | data_sheet
        files = Uploads(book, start, job_of)
        self._menus = files.menus
        solved = self._solved_range() | solving.link_solve(book, start["solve"], _shape_to_solve)
        placed = solved | section | whole
        top = self._top()

        loss = self._slider("cable_loss_db", "Cable loss", -30, 30, "dB") | files.loss
        limit = self._limit() | files.limit
        calibrated = files.calibration | placed
        predicted = files.sweep | solved | whole
        dips = self._search() | predicted

        antenna, allowances, along = self._antenna(), self._allowances(), self._along()
        site = self._choice("site", "Site", ["ground plane", "free space"])
        axis = self._choice("frequency_axis", "Frequency axis", ["log", "linear"])
        ambient = self._slider("ambient_tolerance_db", "Ambient varies by", 0, 10, "dB")
        levels = self._immunity()
        # These follow the traces, which every later link would look up again.
        span, spot = self._range(), self._spot()
        estimate = files.traces | loss | antenna | span | ambient | top | calibrated
        judged = limit | site | allowances | estimate
        # A trace of the reader's own keeps the example's sweep out of an immunity test.
        any_trace = {name: files.traces[name] for name in SPECTRA}
        test = levels | files.amplifier | files.sweep | top | calibrated | any_trace

        self.of_result: dict[str, Linked] = {
            "bench": section,
            "cell": cell_file | placed | top,
            "field_factors": calibrated | top | axis,
            "match": predicted,
            "impedance": files.sweep | along | whole,
            "resonances": dips,
            "resonance_table": dips,
            "difference": files.reference | files.sweep,
            "spectrum": estimate | axis,
            "unit_step_table": spot | loss | antenna | files.traces | calibrated,
            "margins": judged | axis,
            "line_table": judged,
            "uncertainty_table": judged,
            "analyser_table": limit | site | antenna | span | loss | top | calibrated,
            "immunity": test | axis,
            "immunity_table": test,
            "summary_table": judged | dips | test,
        }

    def with_menus(self, names: Iterable[str]) -> list[str]:
        """A menu that serves several of the uploads stands with the first of them."""
        expanded = (each for name in names for each in (name, *self._menus.get(name, ())))
        return list(dict.fromkeys(expanded))

    def _slider(self, name: str, label: str, *limits: Any, **more: Any) -> Linked:
        more |= {key: never_waiting(more[key]) for key in ("auto", "scale") if key in more}
        return self._book.link(**{name: Slider(label, self._start[name], *limits, **more)})

    def _choice(self, name: str, label: str, options: list[str], **more: Any) -> Linked:
        return self._book.link(**{name: Choice(label, self._start[name], options, **more)})

    def _data_sheet(self) -> Linked:
        """Either number stays in view while it is set, so that it can be emptied."""

        def slider(name: str, label: str, *limits: Any, other: str) -> Linked:
            return self._slider(
                name,
                label,
                *limits,
                log=True,
                auto=lambda values: 100 * sqrt(values["impedance_ohm"]) / values[other],
                when=lambda values: (
                    values["kind"] in ("bought", "gtem") or values[name] is not None
                ),
            )

        height = slider("septum_height_cm", "Septum height", 1, 300, "cm", other="field_factor")
        factor = slider("field_factor", "Field factor", 2, 700, "√Ω/m", other="septum_height_cm")
        return height | factor

    def _position(self) -> Linked:
        def shown(values: Values) -> bool:
            return not is_bought(values)

        name = "device_position_percent"
        return self._slider(name, "From septum to wall", 10, 90, "%", when=shown)

    def _top(self) -> Linked:
        def top_mhz(values: Values) -> float | None:
            top = cell_in_use(values).top
            return None if top is None else top / 1e6

        return self._slider(
            "rated_top_mhz", "Overmoded above", 5e3, 6e4, "MHz", scale=_per_size, auto=top_mhz
        )

    def _solved_range(self) -> Linked:
        def solved_mhz(values: Values) -> float | None:
            job = self._job_of(values)
            if values["kind"] != "closed":
                return job.cell.response.solved.top / 1e6 if job.cell.response else None
            return solved_to(job, cell_controls.spec(values)._empty, job.files.sweep()) / 1e6

        def shown(values: Values) -> bool:
            return values["kind"] in KINDS

        slider = partial(self._slider, scale=_per_size, auto=solved_mhz, when=shown)
        return slider("solve_to_mhz", "Predict up to", 1e4, 4e4, "MHz")

    def _along(self) -> Linked:
        def overall_cm(values: Values) -> float | None:
            lengths = cell_in_use(values).lengths_cm()
            return lengths[0] if lengths else None

        slider = partial(self._slider, scale=_size)
        return {
            **slider("overall_length_cm", "Overall length", 1, 5, "cm", auto=overall_cm),
            **slider("cell_start_cm", "Cell begins at", 0, 2, "cm"),
        }

    def _search(self) -> Linked:
        return {
            **self._slider("least_depth_db", "Least depth", 0.01, 30, "dB", log=True),
            **self._slider("tolerance_percent", "Tolerance of a name", 0.2, 10, "%", log=True),
        }

    def _limit(self) -> Linked:
        return self._choice("limit", "Limit", _LIMITS, when=lambda values: not values["limit_file"])

    def _allowances(self) -> Linked:
        return {
            **self._slider("device_size_cm", "Device's size", 0, 0.2, "cm", scale=_size),
            **self._slider("analyser_uncertainty_db", "Analyser errs by", 0, 6, "dB"),
        }

    def _antenna(self) -> Linked:
        return {
            **self._slider("distance_m", "Distance", 1, 30, "m"),
            **self._slider("device_height_m", "Height over ground", 0.1, 2, "m"),
        }

    def _first_mhz(self, values: Values) -> float:
        _, readings = readings_of(self._job_of(values))
        return readings.frequency[0] / 1e6

    def _last_mhz(self, values: Values) -> float:
        _, readings = readings_of(self._job_of(values))
        return readings.frequency[-1] / 1e6

    def _range(self) -> Linked:
        first, last = self._first_mhz, self._last_mhz
        return {
            **self._slider("start_mhz", "From", 1, 30, "MHz", log=True, scale=first, auto=first),
            **self._slider("stop_mhz", "To", 1 / 30, 1, "MHz", log=True, scale=last, auto=last),
        }

    def _spot(self) -> Linked:
        return self._slider("frequency_mhz", "Frequency", 0.05, 1, "MHz", scale=self._last_mhz)

    def _immunity(self) -> Linked:
        def top_mhz(values: Values) -> float:
            return (cell_in_use(values).top or 1e9) / 1e6

        def start_mhz(values: Values) -> float:
            return immunity.range_mhz(self._job_of(values))[0]

        def stop_mhz(values: Values) -> float:
            return immunity.range_mhz(self._job_of(values))[1]

        end = partial(self._slider, log=True, scale=top_mhz)
        return {
            **self._slider("field_v_per_m", "Wanted field", 1, 200, "V/m", log=True),
            **self._slider("modulation_percent", "Modulation", 0, 100, "%"),
            **end("immunity_start_mhz", "From", 0.001, 1, "MHz", auto=start_mhz),
            **end("immunity_stop_mhz", "To", 0.2, 4, "MHz", auto=stop_mhz),
            **self._slider("immunity_step_percent", "Step", 0.2, 10, "%", log=True),
            **self._slider("worst_vswr", "Flag a VSWR over", 1.05, 3),
            **self._slider("amplifier_gain_db", "Amplifier gain", -10, 60, "dB"),
        }


def _shape_to_solve(values: Values) -> tuple[TaperedCell, Box | None]:
    """An open cell, or any with a device. Other closed ones are solved without asking."""
    spec = cell_in_use(values).spec
    if spec is None or (spec.kind == "closed" and not spec._has_device):
        raise taper.OutOfReach("there is nothing to solve on request")
    return spec._empty, spec._stated_device


def _size(values: Values) -> float:
    return cell_in_use(values).size_cm


def _per_size(values: Values) -> float:
    return 1 / _size(values)
