"""The widget that shows a result. The browser asks for one when it is on screen and out of date.

Output widgets and `interact` leave no stored picture and hide errors from papermill, so a frame
is displayed together with a static copy.
"""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

import ipywidgets as widgets
import traitlets
from IPython.display import display

from tcell._stored import STATIC_COPY, WIDGET_VIEW, live_note, view_of
from tcell.notebook import _session
from tcell.notebook._inputs import Input
from tcell.notebook._links import download_links
from tcell.notebook._mailbox import FrameWidget, Mailbox, reference
from tcell.notebook._result import BUSY, explained, plain_html

# The traits that a reader changes. The others that a frame watches belong to the kernel.
_READERS_TRAITS = ("value", "index")


class Source(Protocol):
    # The files of the last `save`: those that are linked in view, and those folded behind them.
    saved_files: tuple[list[Path], list[Path]]
    # Whether the last `content` still waits for a slow result.
    is_draft: bool

    @property
    def can_reset(self) -> bool: ...

    def adjust(self, request: dict[str, Any]) -> None:
        """Zoom or reset, if the request says so."""

    def content(self, request: dict[str, Any]) -> dict[str, Any]:
        """What to show now: any of png, scale, zoomed, html, caption and cautions."""

    def reworded(self, message: str) -> str:
        """The message in the words of the controls."""

    def readout(self, point: list[float]) -> str: ...

    def save(self) -> str: ...


class Frame:
    """`plan` has the heading, the names of the buttons, and a picture's size."""

    def __init__(self, source: Source, inputs: Iterable[Input], **plan: Any) -> None:
        self._source = source
        self._watched = [pair for each in inputs for pair in each.watched]
        self.content: dict[str, Any] = {}
        self._edition = 0
        with BUSY:
            self.mailbox = Mailbox(self._act, self._answer, self._drawn({}))
        plan["watched"] = [[reference(widget), trait] for widget, trait in self._watched]
        self.widget = FrameWidget(plan=plan | {"mailbox": reference(self.mailbox)})

    def refresh(self) -> None:
        with BUSY:
            self.mailbox.post(self._drawn({}))

    def _act(self, request: dict[str, Any]) -> Any:
        """Nothing is raised: the browser would ask for ever."""
        if request["want"] == "save":
            return self._save(request)
        with suppress(Exception):  # the frame shows what is wrong with the values
            if request["want"] == "readout":
                return self._source.readout(request["point"])
            if request.get("disputed"):
                self._settle(**request["disputed"])
            self._source.adjust(request)
        return ""

    def _answer(self, request: dict[str, Any]) -> None:
        if request["want"] == "content":
            self.mailbox.post(self._drawn(request))

    def _save(self, request: dict[str, Any]) -> dict[str, Any]:
        try:
            words = self._source.save()
        except Exception as error:
            return {"words": f"Could not save: {self._source.reworded(explained(error))}"}
        root = request.get("root")
        links, folded = (download_links(paths, root) for paths in self._source.saved_files)
        return {"words": words, "links": links, "folded": folded}

    def _settle(self, kernel: list[Any], browser: list[Any]) -> None:
        """Agree with the browser about the controls, after a message between us was lost.

        ipywidgets never repeats a lost change, and holds back that control's later ones.
        """
        if kernel != self._seen():
            return
        pairs = zip(self._watched, kernel, browser, strict=True)
        differing = [(*pair, theirs) for pair, ours, theirs in pairs if ours != theirs]
        for widget, trait, theirs in differing:
            if trait in _READERS_TRAITS:
                with suppress(traitlets.TraitError):
                    setattr(widget, trait, theirs)
        for widget, _, _ in differing:
            widget.send_state()

    def _seen(self) -> list[Any]:
        return [getattr(widget, trait) for widget, trait in self._watched]

    def _drawn(self, request: dict[str, Any]) -> dict[str, Any]:
        """The content, with the watched traits as they were for it."""
        source, seen = self._source, self._seen()
        try:
            content = source.content(request)
            content["cautions"] = [source.reworded(text) for text in content["cautions"]]
        except Exception as error:
            content = {"error": f"Nothing to show: {source.reworded(explained(error))}"}
        if content != self.content:
            self.content, self._edition = content, self._edition + 1
        state = {"seen": seen, "edition": self._edition, "can_reset": source.can_reset}
        return state | {"content": content, "draft": source.is_draft}


def show(
    widget: widgets.Widget, static: dict[str, Any], metadata: Any = None, **notes: Any
) -> None:
    """Display a widget with the static copy that readers without a kernel get."""
    if _session.is_live():
        notes |= live_note(widget.model_id)
    bundle = {WIDGET_VIEW: view_of(widget.model_id)} | static
    display(bundle, metadata={STATIC_COPY: notes} | (metadata or {}), raw=True)


def paragraph(words: str, attributes: str = "") -> dict[str, str]:
    return {"text/plain": words, "text/html": f"<p{attributes}>{plain_html(words)}</p>"}
