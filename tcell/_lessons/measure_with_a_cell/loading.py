"""The reader's files, read with the reader's settings; or the examples, where there are none."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from tcell import files
from tcell._base.checks import warn_validity
from tcell._base.words import listed
from tcell._lessons.measure_with_a_cell.parameters import Values, optional
from tcell.notebook import Book

FIRST_PORT = ("trace_file", "trace_file_2", "trace_file_3")
OTHER_PORT = ("other_port_file", "other_port_file_2", "other_port_file_3")
SPECTRA = (*FIRST_PORT, *OTHER_PORT, "ambient_file")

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
        return self._book.read(files.list_columns, paths[0]) if paths else {}

    def sweep(self, which: str = "sweep") -> files.Sweep:
        """The "sweep", or the "reference", which is read with the sweep's units."""
        if not self.has_sweep:
            example = files.data_path(f"measure_with_a_cell_{which}.s2p")
            return self._book.read(files.read_sweep, example)
        return self._read(
            files.read_sweep,
            self._values[f"{which}_file"],
            {
                "frequency_unit": "sweep_frequency_unit",
                "magnitude_unit": "sweep_magnitude_unit",
                "phase_unit": "sweep_phase_unit",
                "parameter": "sweep_parameter",
                "ports": "sweep_ports",
                "column": f"{which}_column",
            },
            size_limit=self._size_limit_mb * 1e6,
        )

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
        settings = {name: f"{which}_{name}" for name in ("kind", "frequency_unit", "column")}
        paths = self._paths(f"{which}_file")
        return tuple(self._read(files.read_loss, path, settings) for path in paths)

    def limit(self) -> str | files.Limit | None:
        """The reader's own table, or else the name of a standard's limit, or None."""
        values = self._values
        if not values["limit_file"]:
            return None if values["limit"] == "none" else values["limit"]
        settings = {name: f"limit_{name}" for name in ("frequency_unit", "level_unit", "column")}
        table = self._read(files.read_limit, values["limit_file"], settings)
        return _at_distance(table, optional(values, "limit_distance_m"))

    def _paths(self, file_parameter: str) -> list[str]:
        return files.split_paths(self._values[file_parameter])

    def _orientations(self, port: Iterable[str]) -> tuple[Bands, ...]:
        return tuple(self._bands(name) for name in port if self._paths(name))

    def _bands(self, file_parameter: str) -> Bands:
        column = column_parameter(file_parameter)
        if self._values["trace_column"] and not self._values[column]:
            column = "trace_column"
        settings = {
            "frequency_unit": "trace_frequency_unit",
            "level_unit": "trace_level_unit",
            "column": column,
        }
        paths = self._paths(file_parameter)
        bands = tuple(self._read(files.read_trace, path, settings) for path in paths)
        detector = self._values["detector"]
        for band in bands:
            if detector and band.detector not in (None, detector):
                raise ValueError(
                    f"detector is {detector}, but {file_parameter} says {band.detector}"
                )
        return bands

    def _read(
        self, reader: Callable[..., Any], path: str, settings: dict[str, str], **fixed: Any
    ) -> Any:
        """`settings` maps the reader's arguments to parameters, which its messages then name."""
        settings = settings | {"decimal": "decimal"}
        options = {argument: self._values[name] or None for argument, name in settings.items()}
        with files.settings_named(**settings, size_limit="sweep_size_limit_mb"):
            data = self._book.read(reader, path, **options, **fixed)
        for note in data.notes:
            warn_validity(f"{Path(path).name}: {note}")
        return data


@lru_cache(maxsize=4)  # the same object each time, so that an assessment against it is kept too
def _at_distance(table: files.Limit, distance: float | None) -> files.Limit:
    if distance is None:
        return table
    if table.distance not in (None, distance):
        raise ValueError(
            f"limit_distance_m is {distance:g}, but the file says {table.distance:g} m"
        )
    return replace(table, distance=distance)
