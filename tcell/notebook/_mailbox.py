"""How the kernel and our own widgets in the browser talk. mailbox.js is the other half.

anywidget 0.11 gives a widget's script two seconds to load. On a busy machine it may take longer,
and anywidget then throws away every message to that widget. So the scripted widget holds only a
plan that never changes, and all messages go through a plain widget beside it.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from tcell.notebook._result import BUSY

_REMEMBERED = 64  # requests


class Mailbox(widgets.Widget):
    """The browser repeats a request until it is answered, so each is carried out only once.

    `act` carries out a request and returns the reply. `refresh` runs after it, and again after each
    repetition, to post the whole of what is shown.
    """

    # It is state, not a message, so that a page which is loaded again has it at once.
    posted: Any = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        act: Callable[[dict[str, Any]], Any],
        refresh: Callable[[dict[str, Any]], None],
        posted: dict[str, Any],
    ) -> None:
        self._act, self._refresh = act, refresh
        self._replies: dict[str, Any] = {}
        super().__init__(posted=posted | {"count": 0})
        self.on_msg(lambda _, request, __: self.receive(request))

    def post(self, posted: dict[str, Any]) -> None:
        """The count makes it a change, which is sent even if the last was the same and was lost."""
        self.posted = posted | {"count": self.posted["count"] + 1}

    def receive(self, request: dict[str, Any]) -> None:
        with BUSY:
            name = request["id"]
            if name not in self._replies:
                self._replies[name] = self._act(request)
                if len(self._replies) > _REMEMBERED:
                    del self._replies[next(iter(self._replies))]
            self._refresh(request)
            self.send({"id": name, "reply": self._replies[name]})


def _source(*names: str) -> str:
    return "\n".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in names)


class _Scripted(anywidget.AnyWidget):
    plan = traitlets.Dict().tag(sync=True)


class FrameWidget(_Scripted):
    _esm, _css = _source("mailbox.js", "frame.js"), _source("frame.css")


class BarWidget(_Scripted):
    _esm, _css = _source("mailbox.js", "bar.js"), _source("bar.css")


def reference(widget: widgets.Widget) -> str:
    """What anywidget's `host.getModel` takes."""
    return f"anywidget:{widget.model_id}"
