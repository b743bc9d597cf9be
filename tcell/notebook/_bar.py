"""The bar at the top of a started notebook: whose values it shows, and the way back to its own."""

from collections.abc import Mapping
from typing import Any

from tcell._base.words import listed
from tcell.notebook._explorer import Explorer
from tcell.notebook._frame import paragraph, show
from tcell.notebook._mailbox import BarWidget, Mailbox, reference
from tcell.notebook._panel import Panel
from tcell.notebook._session import KEPT_UNDER, running_notebook

_NAMED = 4  # changed controls
_WITHOUT_KERNEL = (
    "The pictures below were stored when their cells ran, and do not show what was changed "
    "afterwards. Start the notebook to continue from your values."
)


class Bar:
    def __init__(self, panel: Panel, explorers: Mapping[str, Explorer]) -> None:
        self._panel, self._explorers = panel, explorers
        self.content = self._content()
        self.mailbox = Mailbox(self._act, lambda _: self.mailbox.post(self.content), self.content)
        panel.after_change.append(self._follow)

    def display(self) -> None:
        notebook = running_notebook()
        notes = {KEPT_UNDER: notebook.name} if notebook and self._panel.kept.folder else {}
        widget = BarWidget(plan={"mailbox": reference(self.mailbox)})
        show(widget, paragraph(_WITHOUT_KERNEL), **notes)

    def _act(self, request: dict[str, Any]) -> None:
        if request["want"] == "undo":
            self._panel.undo_reset()
            return
        self._panel.reset()
        for explorer in list(self._explorers.values()):
            explorer.zoom_out()

    def _follow(self) -> None:
        if (content := self._content()) != self.content:
            self.content = content
            self.mailbox.post(content)

    def _content(self) -> dict[str, Any]:
        panel, kept = self._panel, self._panel.kept
        if changed := panel.changed:
            named = [each.stated for each in changed if each.shown][:_NAMED]
            if others := len(changed) - len(named):
                named.append(f"{others} more" if named else "only controls that are now hidden")
            heading, words = "Continuing from your values.", f"You have set {listed(named)}."
        else:
            heading = "Started, with the notebook's defaults."
            fate = "is kept for next time" if kept.folder else "lasts until the kernel stops"
            words = f"What you change {fate}."
        cautions = [kept.remark, *(each.changes_in_words() for each in panel.setting_files)]
        return {
            "heading": heading,
            "words": words,
            "cautions": [text for text in cautions if text],
            "can_reset": bool(changed),
            "can_undo": kept.can_undo,
        }
