"""The widget that shows a result. The browser asks for one when it is on screen and out of date.

Output widgets and `interact` leave no stored picture and hide errors from papermill, so a frame
is displayed together with a static copy.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Protocol

import anywidget
import ipywidgets as widgets
import traitlets
from IPython.display import display

from tcell._stored import STATIC_COPY, WIDGET_VIEW
from tcell.notebook._inputs import Input
from tcell.notebook._result import BUSY, explained, plain_html


class Source(Protocol):
    def content(self, request: dict[str, Any]) -> dict[str, Any]:
        """What to show now: any of png, scale, zoomed, html, caption and cautions."""

    def readout(self, point: list[float]) -> str: ...

    def save(self) -> str: ...


class Frame(anywidget.AnyWidget):
    _esm = Path(__file__).with_name("frame.js").read_text(encoding="utf-8")
    _css = Path(__file__).with_name("frame.css").read_text(encoding="utf-8")

    # The heading, the button's name, a picture's size, and the traits to watch.
    plan = traitlets.Dict().tag(sync=True)
    content = traitlets.Dict().tag(sync=True)
    # The watched traits as they were for this content. The count makes every answer a change.
    answer: Any = traitlets.Dict({"count": 0}).tag(sync=True)

    def __init__(self, source: Source, inputs: Iterable[Input], **plan: Any) -> None:
        self._source = source
        self._watched = [pair for each in inputs for pair in each.watched]
        watched = [[widget.model_id, trait] for widget, trait in self._watched]
        super().__init__(plan=plan | {"watched": watched})
        self.on_msg(lambda _, message, __: self.receive(message))
        self.receive({"want": "content"})

    def receive(self, message: dict[str, Any]) -> None:
        """Every request is answered, with an error too, or the browser would wait for ever."""
        with BUSY:
            if message["want"] == "content":
                self._update(message)
                return
            try:
                is_save = message["want"] == "save"
                words = self._source.save() if is_save else self._source.readout(message["point"])
            except Exception as error:
                words = f"Could not save: {explained(error)}" if is_save else ""
            self.send({"answers": message["want"], "words": words})

    def _update(self, request: dict[str, Any]) -> None:
        seen = [getattr(widget, trait) for widget, trait in self._watched]
        try:
            content = self._source.content(request)
        except Exception as error:
            content = {"error": f"Nothing to show: {explained(error)}"}
        with self.hold_sync():
            self.content = content
            self.answer = {"count": self.answer["count"] + 1, "seen": seen}


def show(widget: widgets.Widget, static: dict[str, Any], metadata: Any = None) -> None:
    """Display a widget with the static copy that readers without a kernel get."""
    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    display({WIDGET_VIEW: view} | static, metadata={STATIC_COPY: {}} | (metadata or {}), raw=True)


def paragraph(words: str, attributes: str = "") -> dict[str, str]:
    return {"text/plain": words, "text/html": f"<p{attributes}>{plain_html(words)}</p>"}
