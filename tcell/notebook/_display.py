"""How an explorer stands in a notebook: its controls, its frame, and the copy that is stored."""

import base64
from typing import Any

import ipywidgets as widgets

from tcell.notebook import _session
from tcell.notebook._explorer import Explorer
from tcell.notebook._fold import Fold
from tcell.notebook._frame import Frame, paragraph, show
from tcell.notebook._panel import Panel
from tcell.notebook._picture import DPI, Picture, compressed
from tcell.notebook._result import explained

_PIXELS_PER_INCH = 96
# A stored copy is not drawn again when a control moves, so it says what it shows.
_AT_DEFAULTS = "[Stored at the notebook's defaults. Start it to see any values of yours.]"
_AT_READERS = "[Stored at your values when the cell last ran. Start to see later changes.]"


def display(explorer: Explorer, panel: Panel) -> None:
    """An error is raised at the notebook's own values, and only shown at the reader's."""
    view, live = explorer.view, _session.is_live()
    is_readers = any(each.changed for each in explorer.inputs.values())
    static: dict[str, Any] = {"text/plain": view.heading}
    metadata: dict[str, Any] = {}
    if live and is_readers and (error := explorer.error):
        words = [f"Nothing to show: {explorer.reworded(explained(error))}"]
    else:
        result = explorer.current()
        words = [result.caption, *(f"Caution: {text}" for text in result.cautions)]
        if isinstance(view, Picture):
            static["image/png"] = base64.b64encode(compressed(result.png)).decode()
            metadata["image/png"] = {"width": _pixels(view)[0], "alt": view.heading}
        else:
            static["text/html"] = result.html
    if live and explorer.inputs:
        words.insert(0, _AT_READERS if is_readers else _AT_DEFAULTS)
    frame = explorer.frame = _frame(explorer)
    box = widgets.Box([*_controls(explorer, panel), frame.widget], _dom_classes=["tcell-explorer"])
    show(box, static, metadata, item=explorer.stem)
    # The live caption is in the frame.
    show(widgets.Box(), paragraph(" ".join(words).strip()))


def _frame(explorer: Explorer) -> Frame:
    view, inputs = explorer.view, dict.fromkeys(explorer.inputs.values())
    plan: dict[str, Any] = {"reset": "Reset this table"}
    if isinstance(view, Picture):
        plan = {"reset": "Reset this figure", "size": _pixels(view), "pixels": view.size[0] * DPI}
    button = f"Save {explorer.archive}" if explorer.result and explorer.archive else "Save"
    return Frame(explorer, inputs, heading=view.heading, button=button, **plan)


def _controls(explorer: Explorer, panel: Panel) -> list[widgets.Widget]:
    parts, inputs = [], dict.fromkeys(explorer.inputs.values())
    if folded := [each for each in inputs if each not in explorer.in_view]:
        explorer.fold = Fold(folded, panel)
        parts.append(explorer.fold.widget)
    if rows := [each.row for each in explorer.in_view] + [each.widget for each in explorer.buttons]:
        parts.append(widgets.VBox(rows, _dom_classes=["tcell-controls"]))
    return parts


def _pixels(picture: Picture) -> list[int]:
    return [round(inches * _PIXELS_PER_INCH) for inches in picture.size]
