"""One figure or table with its controls. It is drawn only when somebody asks for it."""

import base64
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from tcell._stored import STATIC_COPY
from tcell.notebook._attached import marked, write_attached
from tcell.notebook._controls import Control
from tcell.notebook._fold import Fold, check_about, in_view
from tcell.notebook._frame import Frame, paragraph, show
from tcell.notebook._inputs import File, Input, Panel
from tcell.notebook._picture import DPI, Picture, compressed
from tcell.notebook._reading import described, noted_files, stamp
from tcell.notebook._record import write_record
from tcell.notebook._result import BUSY, Result
from tcell.notebook._table import TableView

_PIXELS_PER_INCH = 96


class Explorer:
    """`origin` gives what an export records of the whole notebook."""

    def __init__(
        self,
        stem: str,
        view: Picture | TableView,
        arguments: Mapping[str, Any],
        about: Sequence[str] | None,
        panel: Panel,
        origin: Callable[[], dict[str, Any]],
        save_folder: Path,
    ) -> None:
        check_about(about, arguments)
        self.stem, self.view, self._arguments = stem, view, arguments
        self._panel, self._origin, self._save_folder = panel, origin, save_folder
        self.local = {n: panel.build(c) for n, c in arguments.items() if isinstance(c, Control)}
        panel.follow(list(self.local.values()))
        self.inputs = {n: c for n, c in {**arguments, **self.local}.items() if isinstance(c, Input)}
        self.in_view = in_view(self.inputs, self.local, about)
        self.frame: Frame | None = None
        self._drawn_for: object = None
        self._outcome: Result | Exception

    @property
    def values(self) -> dict[str, Any]:
        return {**self._arguments, **{name: each.value for name, each in self.inputs.items()}}

    def current(self) -> Result:
        """The result at the present values, or their error. It is drawn if it must be."""
        with BUSY:
            held = [(each.held, each.retired) for each in self.inputs.values()]
            state = held, [stamp(path) for path in self._given_files()], self.view.zoom
            if state != self._drawn_for:
                self._drawn_for = None
                try:
                    self._outcome = self._render()
                except Exception as error:
                    self._outcome = error
                self._drawn_for = state
            if isinstance(self._outcome, Exception):
                raise self._outcome
            return self._outcome

    def _given_files(self) -> list[Path]:
        return [path for c in self.inputs.values() if isinstance(c, File) for path in c.paths]

    def _render(self) -> Result:
        with noted_files() as read:
            result = self.view.render(self.values)
        paths = dict.fromkeys(path for path in (*self._given_files(), *read) if stamp(path))
        return replace(result, files=tuple(map(described, paths)))

    @property
    def result(self) -> Result | None:
        return None if self.error else self.current()

    @property
    def error(self) -> Exception | None:
        try:
            self.current()
        except Exception as error:
            return error
        return None

    def move(self, values: Mapping[str, Any]) -> None:
        """Set several controls and redraw once."""
        self._panel.move({self.inputs[name]: value for name, value in values.items()})
        if self.frame:
            self.frame.receive({"want": "content"})
        else:
            with suppress(Exception):  # `error` gives it
                self.current()

    def reset(self) -> None:
        self.view.zoom = {}
        self.move({name: each.control.value for name, each in self.inputs.items()})

    def display(self) -> None:
        """An error at the present values is raised. Later ones show in the frame."""
        result, view = self.current(), self.view
        static: dict[str, Any] = {"text/plain": view.heading}
        plan: dict[str, Any] = {"heading": view.heading, "button": "Save"}
        metadata: dict[str, Any] = {STATIC_COPY: {"item": self.stem}}
        if isinstance(view, Picture):
            size = [round(inches * _PIXELS_PER_INCH) for inches in view.size]
            plan |= {"size": size, "pixels": view.size[0] * DPI}
            static["image/png"] = base64.b64encode(compressed(result.png)).decode()
            metadata["image/png"] = {"width": size[0], "alt": view.heading}
        else:
            static["text/html"] = result.html
        inputs = dict.fromkeys(self.inputs.values())
        self.frame = Frame(self, inputs, **plan)
        children = [self.frame]
        if self.in_view:
            reset = widgets.Button(description="Reset", tooltip="Back to the parameters")
            reset.on_click(lambda _: self.reset())
            rows = widgets.VBox([each.row for each in self.in_view])
            children.insert(0, widgets.VBox([rows, reset], _dom_classes=["tcell-controls"]))
        if folded := [each for each in inputs if each not in self.in_view]:
            self.fold = Fold(folded, self._panel)
            children.insert(0, self.fold.widget)
        show(widgets.Box(children, _dom_classes=["tcell-explorer"]), static, metadata)
        words = " ".join([result.caption, *(f"Caution: {text}" for text in result.cautions)])
        # The live caption is in the frame.
        show(widgets.Box(), paragraph(words.strip()))

    def content(self, request: dict[str, Any]) -> dict[str, Any]:
        view = self.view
        if isinstance(view, Picture) and request.get("zoom") is not None:
            view.zoom_to(request["zoom"])
        result = self.current()
        words = {"caption": result.caption, "cautions": list(result.cautions)}
        if not isinstance(view, Picture):
            return words | {"html": result.html}
        scale = 2 if request.get("scale") == 2 else 1
        png = view.doubled() if scale == 2 else result.png
        return words | {"png": png, "scale": scale, "zoomed": bool(view.zoom)}

    def readout(self, point: list[float]) -> str:
        self.current()
        return self.view.readout(point) if isinstance(self.view, Picture) else ""

    @contextmanager
    def zoomed_out(self) -> Iterator[None]:
        zoom, self.view.zoom = self.view.zoom, {}
        try:
            yield
        finally:
            self.view.zoom = zoom

    def file_names(self, mark: str = "") -> list[str]:
        own = [f"{self.stem}.{suffix}" for suffix in self.view.formats]
        return [marked(name, mark) for name in (*own, *self.view.attached, f"{self.stem}.json")]

    def write(self, folder: Path, mark: str = "", written: Container[str] = ()) -> Result:
        """Export the present result. `mark` goes at the end of each file's stem.

        An attached file that another item has `written` already is left as it is.
        """
        with BUSY:
            result = self.current()
            *paths, record = (folder / name for name in self.file_names(mark))
            self.view.write(paths[: len(self.view.formats)], result)
            attached = {n: writer for n, writer in self.view.attached.items() if n not in written}
            write_attached(attached, folder, mark)
            names = {name: each.recorded for name, each in self.inputs.items()}
            about: dict[str, Any] = {"heading": self.view.heading, "inputs": self.values | names}
            about |= {"zoom": self.view.zoom} if self.view.zoom else {}
            write_record(record, self._origin() | about, result)
            return result

    def save(self) -> str:
        self.current()
        folder = self._save_folder
        folder.mkdir(parents=True, exist_ok=True)
        marks = ("" if n == 1 else f"-{n}" for n in count(1))
        mark = next(m for m in marks if not any((folder / n).exists() for n in self.file_names(m)))
        try:
            self.write(folder, mark)
        except Exception:
            for name in self.file_names(mark):
                (folder / name).unlink(missing_ok=True)
            raise
        return f"Saved in {folder}: {', '.join(self.file_names(mark))}"
