"""The reader's files, read with the reader's settings; or the examples, where there are none."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tcell import files
from tcell._base.checks import warn_validity
from tcell._base.parameters import missing_line
from tcell._base.words import listed
from tcell._lessons.measure_with_a_cell.parameters import Values
from tcell.notebook import Book

FIRST_PORT = ("trace_file", "trace_file_2", "trace_file_3")
OTHER_PORT = ("other_port_file", "other_port_file_2", "other_port_file_3")
SPECTRA = (*FIRST_PORT, *OTHER_PORT, "ambient_file")
FILES = (
    "sweep_file",
    "reference_file",
    *SPECTRA,
    "loss_file",
    "amplifier_file",
    "limit_file",
    "calibration_file",
)
# For each kind of file, its reader and the settings that have a parameter such as "trace_" + name.
_KINDS: dict[str, tuple[Callable[..., Any], tuple[str, ...]]] = {
    "sweep": (
        files.read_sweep,
        ("frequency_unit", "magnitude_unit", "phase_unit", "parameter", "ports"),
    ),
    "trace": (files.read_trace, ("frequency_unit", "level_unit")),
    "loss": (files.read_loss, ("kind", "frequency_unit", "magnitude_unit")),
    "amplifier": (files.read_loss, ("kind", "frequency_unit", "magnitude_unit")),
    "limit": (files.read_limit, ("frequency_unit", "level_unit", "site")),
    "calibration": (files.read_calibration, ("frequency_unit", "level_unit")),
}
_WITH_UNITS = {
    "limit": {"distance": "limit_distance_m"},
    "calibration": {"field": "calibration_field_v_per_m"},
}

Bands = tuple[files.Trace, ...]


@dataclass(frozen=True)
class Traces:
    """One trace for each orientation at either port, and the empty cell's. Each is its bands."""

    first_port: tuple[Bands, ...]
    other_port: tuple[Bands, ...]
    empty_cell: Bands

    @property
    def of_device(self) -> Bands:
        """Every band that was taken with the device on."""
        return tuple(band for trace in (*self.first_port, *self.other_port) for band in trace)

    @property
    def simulated(self) -> bool:
        return any(band.simulated for band in (*self.of_device, *self.empty_cell))


def column_parameter(file_parameter: str) -> str:
    """Such as "trace_column_2" for "trace_file_2"."""
    return file_parameter.replace("_file", "_column")


def any_given(values: Values, file_parameters: Iterable[str]) -> bool:
    return any(values[name] for name in file_parameters)


class Loader:
    """Reads through the book, which keeps each file's contents and records its hash."""

    def __init__(self, book: Book, values: Values, size_limit_mb: float) -> None:
        self._book, self._values, self._size_limit_mb = book, values, size_limit_mb

    @property
    def has_sweep(self) -> bool:
        """Whether the reader has given one. If not, `sweep` gives the example."""
        return bool(self._values["sweep_file"])

    @property
    def has_traces(self) -> bool:
        """Whether the reader has given any. If not, `traces` gives the example."""
        return any_given(self._values, SPECTRA)

    def columns(self, file_parameter: str) -> dict[int, str]:
        """The columns that there are to choose from, in the first of a parameter's files."""
        paths = self._paths(file_parameter)
        layout = self._layout(file_parameter)
        return self._book.read(files.list_columns, paths[0], layout=layout) if paths else {}

    def sweep(self, which: str = "sweep") -> files.Sweep:
        """The "sweep", or the "reference", which is read with the sweep's units."""
        if not self.has_sweep:
            example = files.data_path(f"measure_with_a_cell_{which}.s2p")
            return self._book.read(files.read_sweep, example)
        (sweep,) = self._read(f"{which}_file")
        return sweep

    def traces(self) -> Traces:
        if not self.has_traces:
            example = files.data_path("measure_with_a_cell_emission.csv")
            x, y, z, empty = (
                self._book.read(files.read_trace, example, column=n) for n in (2, 3, 4, 5)
            )
            return Traces(((x,), (y,), (z,)), (), (empty,))
        first, other = self._orientations(FIRST_PORT), self._orientations(OTHER_PORT)
        if len(first) not in (1, 3):
            count = "two traces" if first else "no traces of the device"
            raise ValueError(
                f"there are {count}; give trace_file alone, or one trace for each of three "
                f"orientations in {listed(FIRST_PORT)}"
            )
        if len(other) not in (0, len(first)):
            raise ValueError(
                f"the first port has {len(first)} traces and the other has {len(other)}; give "
                f"{listed(OTHER_PORT)} for the same orientations"
            )
        return Traces(first, other, self._bands("ambient_file"))

    def losses(self, which: str) -> tuple[files.Loss, ...]:
        """The tables of the "loss" on the way to the analyser, or those of the "amplifier"."""
        return self._read(f"{which}_file")

    def limit(self) -> str | files.Limit | None:
        """The reader's own table, or else the name of a standard's limit, or None."""
        values = self._values
        if not values["limit_file"]:
            return None if values["limit"] == "none" else values["limit"]
        (table,) = self._read("limit_file")
        return table

    def calibration(self) -> files.Calibration | None:
        """The reader's measured field factor, if there is one."""
        return next(iter(self._read("calibration_file")), None)

    def names(self, file_parameter: str) -> list[str]:
        """The names of a parameter's files, in the order in which they are read."""
        return [Path(path).name for path in self._paths(file_parameter)]

    def how_read(self) -> dict[str, str]:
        """By its name, sentences on how each of the reader's files among the values was read."""
        accounts: dict[str, list[str]] = {}
        for name in filter(self._values.get, FILES):
            for file, data in zip(self.names(name), self._read(name), strict=True):
                accounts.setdefault(file, []).extend(re.split(r"(?<=\.) (?=[A-Z])", data.how_read))
        # One file may hold several traces, whose accounts differ only in part.
        return {name: " ".join(dict.fromkeys(said)) for name, said in accounts.items()}

    def _paths(self, file_parameter: str) -> list[str]:
        value = self._values[file_parameter]
        if _kind(file_parameter) in ("trace", "loss", "amplifier"):
            return files.split_paths(value)
        return [value] if value or file_parameter == "reference_file" else []

    def _orientations(self, port: Iterable[str]) -> tuple[Bands, ...]:
        return tuple(self._bands(name) for name in port if self._paths(name))

    def _bands(self, file_parameter: str) -> Bands:
        bands, detector = self._read(file_parameter), self._values["detector"]
        for band in bands:
            if detector and band.detector not in (None, detector):
                raise ValueError(
                    f"detector is {detector}, but {file_parameter} says {band.detector}"
                )
        return bands

    def _read(self, file_parameter: str) -> tuple[Any, ...]:
        """What each of a parameter's files holds. Their notes become cautions."""
        try:
            found = tuple(
                self._read_one(file_parameter, path) for path in self._paths(file_parameter)
            )
        except files.SettingError as error:
            everything = {**self._book.values, **self._values}
            raise Loader(self._book, everything, self._size_limit_mb)._with_others(error) from None
        for file, data in zip(self.names(file_parameter), found, strict=True):
            for note in data.notes:
                warn_validity(f"{file}: {note}")
        return found

    def _with_others(self, error: files.SettingError) -> files.SettingError:
        """One error for every setting that any file lacks, under the parameters' names."""
        messages = [str(error)]
        missing: dict[str, Mapping[Any, str]] = {}
        for name, question in self._questions():
            messages.append(str(question))
            parameters = self._settings(name)
            # A layout is more than one word, so its message alone says what to type.
            for setting in question.missing:
                if setting in parameters and setting != "layout":
                    missing[parameters[setting]] = question.missing[setting]
        lines = [*dict.fromkeys(messages), *([missing_line(missing)] if missing else [])]
        return files.SettingError("\n".join(lines), error.setting, error.choices, missing)

    def _questions(self) -> Iterator[tuple[str, files.SettingError]]:
        for name in filter(self._values.get, FILES):
            for path in self._paths(name):
                try:
                    self._read_one(name, path)
                except files.SettingError as error:
                    yield name, error
                except ValueError:
                    continue  # it is reported by the result that needs the file

    def _settings(self, file_parameter: str) -> dict[str, str]:
        """The parameter that gives each of the reader's arguments."""
        kind, column = _kind(file_parameter), column_parameter(file_parameter)
        if kind == "trace" and self._values["trace_column"] and not self._values[column]:
            column = "trace_column"
        settings = {name: f"{kind}_{name}" for name in _KINDS[kind][1]} | _WITH_UNITS.get(kind, {})
        return settings | {"column": column, "decimal": "decimal", "layout": "layout"}

    def _read_one(self, file_parameter: str, path: str) -> Any:
        kind, settings = _kind(file_parameter), self._settings(file_parameter)
        options = {argument: self._values[name] or None for argument, name in settings.items()}
        options |= {
            argument: self._values[name] for argument, name in _WITH_UNITS.get(kind, {}).items()
        }
        options["layout"] = self._layout(file_parameter)
        if kind == "sweep":
            options["size_limit"] = self._size_limit_mb * 1e6
        if kind != "trace":
            settings["layout"] = f"layout (after the word {kind})"
        with files.settings_named(**settings, size_limit="sweep_size_limit_mb"):
            return self._book.read(_KINDS[kind][0], path, **options)

    def _layout(self, file_parameter: str) -> str | None:
        """Its part of "trace rows 6-90; limit sheet 2". An unnamed part is for the traces."""
        layouts = {}
        for part in filter(str.strip, self._values["layout"].split(";")):
            owner, rest = re.split(r"[\s:]+|$", part.strip(), maxsplit=1)
            is_named = owner in (*_KINDS, *FILES)
            layouts[owner if is_named else "trace"] = rest if is_named else part
        return layouts.get(file_parameter) or layouts.get(_kind(file_parameter))


def _kind(file_parameter: str) -> str:
    if file_parameter in SPECTRA:
        return "trace"
    return "sweep" if file_parameter == "reference_file" else file_parameter.removesuffix("_file")
