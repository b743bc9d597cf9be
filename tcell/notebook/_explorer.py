"""Controls that redraw one figure or table.

Output widgets and `interact` leave no stored picture and hide errors from papermill, so the
controls write into an Image or HTML widget, which is displayed together with a static copy.
"""

import base64
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets as widgets
from IPython.display import display

from tcell._style import ORANGE, VERMILION
from tcell.notebook._controls import Control
from tcell.notebook._picture import Picture, compressed
from tcell.notebook._result import Result, plain_html, sentence
from tcell.notebook._table import Sheet

_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_PIXELS_PER_INCH = 96
_NOTICE = '<div style="border-left:4px solid {};padding:4px 10px;margin:4px 0">{}</div>'


def starting_values(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: given.value if isinstance(given, Control) else given
        for name, given in arguments.items()
    }


class Explorer:
    """Displays itself with `result`, the view at its starting values. Errors then show in place."""

    def __init__(
        self,
        stem: str,
        view: Picture | Sheet,
        arguments: Mapping[str, Any],
        result: Result,
        save_folder: Path,
    ) -> None:
        self.stem, self.view, self._save_folder = stem, view, save_folder
        self.controls = {name: c for name, c in arguments.items() if isinstance(c, Control)}
        self._start = starting_values(arguments)
        self.result: Result | None = result
        self.error: Exception | None = None
        self._moving = False

        built = {name: control._build() for name, control in self.controls.items()}
        self.inputs = {name: holder for name, (_, holder) in built.items()}
        for holder in self.inputs.values():
            holder.observe(self._changed, "value")
        self.reset_button = widgets.Button(description="Reset", tooltip="Back to the parameters")
        self.save_button = widgets.Button(description="Save", tooltip="Write this to new files")
        self.reset_button.on_click(lambda _: self.move(starting_values(self.controls)))
        self.save_button.on_click(lambda _: self._save())
        self.status, self.caption = widgets.HTML(), widgets.HTML(layout={"max_width": "860px"})
        if isinstance(view, Picture):
            self._width = round(view.size[0] * _PIXELS_PER_INCH)
            self.shown = widgets.Image(layout={"width": f"{self._width}px", "max_width": "100%"})
        else:
            self.shown = widgets.HTML(layout={"overflow": "auto"})
        self.notice = widgets.HTML()
        buttons = [self.reset_button] if self.controls else []
        self._box = widgets.VBox(
            [
                widgets.Box([row for row, _ in built.values()], layout={"flex_flow": "row wrap"}),
                widgets.HBox([*buttons, self.save_button, self.status]),
                self.notice,
                self.shown,
            ],
            layout={"margin": "14px 0 0 0"},
        )
        self._present()
        self._display(result)

    @property
    def values(self) -> dict[str, Any]:
        return self._start | {name: holder.value for name, holder in self.inputs.items()}

    def _display(self, result: Result) -> None:
        """Show the widgets, each with the static copy that readers without a kernel get."""
        static: dict[str, Any] = {"text/plain": self.view.heading}
        metadata = {}
        if result.png:
            static["image/png"] = base64.b64encode(compressed(result.png)).decode()
            metadata["image/png"] = {"width": self._width}
        else:
            static["text/html"] = result.html
        display(_view_of(self._box) | static, metadata=metadata, raw=True)
        words = " ".join([result.caption, *(f"Caution: {text}" for text in result.cautions)])
        static = {"text/plain": words.strip(), "text/html": f"<p>{plain_html(words.strip())}</p>"}
        display(_view_of(self.caption) | static, raw=True)

    def move(self, values: Mapping[str, Any]) -> None:
        """Set several controls and redraw once."""
        self._moving = True
        try:
            for name, value in values.items():
                self.inputs[name].value = value
        finally:
            self._moving = False
        self._changed()

    def _changed(self, _: object = None) -> None:
        if self._moving:
            return
        try:
            self.result, self.error = self.view.render(self.values), None
        except Exception as error:  # raised from a widget's callback, it would vanish into a log
            self.result, self.error = None, error
        self._present()

    def _present(self) -> None:
        result = self.result
        self.status.value = ""
        self.save_button.disabled = result is None
        self.shown.layout.display = "none" if result is None else None
        if result is None:
            kind = "" if isinstance(self.error, ValueError) else f"{type(self.error).__name__}: "
            words = plain_html(sentence(f"Nothing to show: {kind}{self.error}"))
            self.notice.value, self.caption.value = _NOTICE.format(VERMILION, words), ""
            return
        self.shown.value = result.png or result.html
        self.caption.value = f'<div style="line-height:1.5">{plain_html(result.caption)}</div>'
        self.notice.value = "".join(
            _NOTICE.format(ORANGE, plain_html(f"Caution: {text}")) for text in result.cautions
        )

    def _save(self) -> None:
        folder, suffixes = self._save_folder, self.view.suffixes
        stems = (self.stem if n == 1 else f"{self.stem}-{n}" for n in count(1))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stem = next(s for s in stems if not any((folder / (s + x)).exists() for x in suffixes))
            self.view.write(folder, stem)
        except OSError as error:
            self.status.value = plain_html(f"Could not save: {error}")
        else:
            self.status.value = plain_html(f"Saved {folder / stem}{', '.join(suffixes)}")


def _view_of(widget: widgets.Widget) -> dict[str, Any]:
    return {_WIDGET_VIEW: {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}}
