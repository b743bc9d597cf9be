"""Which of an explorer's controls stand in view, and the line behind which the others fold."""

from collections.abc import Mapping, Sequence

import ipywidgets as widgets

from tcell._base.checks import one_of
from tcell.notebook._inputs import File, Input
from tcell.notebook._panel import Panel

MOST_IN_VIEW = 8
_FIRST_FEW = 6  # leaves room for those that `when` shows later
_NAMED_ON_THE_LINE = 3


def in_view(
    inputs: Mapping[str, Input], own: Mapping[str, Input], about: Sequence[str] | None
) -> list[Input]:
    """The controls that `about` names, or else the explorer's `own` and the first few others."""
    if about is not None:
        return list(dict.fromkeys(inputs[name] for name in about if name in inputs))
    every = list(dict.fromkeys(inputs.values()))
    if _count(every) <= MOST_IN_VIEW:
        return every
    chosen = list(own.values())
    for each in every:
        if each not in chosen and _count(chosen) < _FIRST_FEW:
            chosen.append(each)
    # The text beside an explorer may ask for a file, so uploads stay in view if there is room.
    files = [each for each in every if isinstance(each, File) and each not in chosen]
    return chosen + files if _count(chosen + files) <= MOST_IN_VIEW else chosen


def check_about(about: Sequence[str] | None, arguments: Mapping[str, object]) -> None:
    if isinstance(about, str):
        raise ValueError(f"about must be a list of names, but it is {about!r}")
    for name in about or ():
        one_of("each of about", name, tuple(arguments))


def _count(inputs: Sequence[Input]) -> int:
    return sum(each.shown for each in inputs)


class Fold:
    """One line that opens onto the controls that a picture follows but is not about."""

    def __init__(self, inputs: Sequence[Input], panel: Panel) -> None:
        self.inputs, self._panel = inputs, panel
        rows = widgets.Box([each.row for each in inputs], _dom_classes=["tcell-folded"])
        self.line = widgets.Accordion([rows])
        self.widget = widgets.Box([self.line, panel.subject_label], _dom_classes=["tcell-fold"])
        self._retitle()
        panel.after_change.append(self._retitle)

    def _retitle(self) -> None:
        shown = [each for each in self.inputs if each.shown]
        title = "1 more control" if len(shown) == 1 else f"{len(shown)} more controls"
        if not self._panel.subject:
            title += ": " + ", ".join(each.stated for each in shown[:_NAMED_ON_THE_LINE])
        self.line.titles = (title,)
        self.widget.layout.display = None if shown else "none"
