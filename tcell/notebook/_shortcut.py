"""A button beside an explorer that sets linked controls, and can put them back."""

from collections.abc import Callable
from dataclasses import dataclass

import ipywidgets as widgets

from tcell.notebook._controls import Values
from tcell.notebook._inputs import tried
from tcell.notebook._panel import Panel
from tcell.notebook._result import BUSY


@dataclass(frozen=True)
class Shortcut:
    """Given to `Book.figure` or `Book.table` like a control, but not passed on to the function.

    The button is shown `when` the linked values call for it, and sets them to `values`. Until a
    control is moved again, it then reads `undo_label`.
    """

    label: str
    undo_label: str
    values: Values
    when: Callable[[Values], object]


class ShortcutButton:
    def __init__(self, shortcut: Shortcut, panel: Panel) -> None:
        self._shortcut, self._panel = shortcut, panel
        self._before: Values = {}
        self._after: Values = {}
        self.widget = widgets.Button(_dom_classes=["tcell-shortcut"])
        self.widget.on_click(lambda _: self._press())
        self._show()
        panel.after_change.append(self._show)

    @property
    def _can_undo(self) -> bool:
        return self._panel.present() == self._after

    def _press(self) -> None:
        with BUSY:
            present, wanted = self._panel.present(), self._shortcut.values
            if self._can_undo:
                wanted, self._after = self._before, {}
            else:
                self._before = {name: present[name] for name in wanted}
                self._after = present | dict(wanted)
            self._panel.hold(self._panel.named(wanted))

    def _show(self) -> None:
        shortcut = self._shortcut
        is_shown = self._can_undo or tried(shortcut.when, self._panel.present(), False)
        self.widget.description = shortcut.undo_label if self._can_undo else shortcut.label
        self.widget.layout.display = None if is_shown else "none"
