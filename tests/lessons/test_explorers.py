"""Every control of every explorer, at both ends and in seeded random combinations."""

import re
import traceback

import numpy as np
import pytest

from tcell.cli._catalogue import bundled
from tcell.notebook import Choice, Slider
from tests.notebook_runner import explorers_of

NOT_A_NUMBER = re.compile(r"\b(nan|inf)\b", re.IGNORECASE)


def ends(control):
    if isinstance(control, Slider):
        return [control.low, control.high]
    return list(control.options) if isinstance(control, Choice) else ["no such file.csv"]


def anywhere(control, rng):
    if isinstance(control, Choice):
        return control.options[rng.integers(len(control.options))]
    if not isinstance(control, Slider):
        return control.value
    spaced = np.geomspace if control.log else np.linspace
    value = float(rng.choice(spaced(control.low, control.high, 97)))
    return round(value) if control.integer else value


def picture_faults(figure):
    page = figure.bbox.padded(1)
    texts = [*figure.texts, *(text for ax in figure.axes for text in (*ax.texts, ax.title))]
    for text in texts:
        if not (text.get_text() and text.get_visible()):
            continue
        if NOT_A_NUMBER.search(text.get_text()):
            yield f"the label {text.get_text()!r}"
        box = text.get_window_extent()
        if not (text.get_clip_on() or (page.contains(*box.min) and page.contains(*box.max))):
            yield f"the label {text.get_text()!r} leaves the page"
    for number, ax in enumerate(figure.axes, start=1):
        curves = [line for line in ax.lines if np.isfinite(line.get_xydata()).all(axis=1).any()]
        if not (curves or ax.collections or ax.images or ax.patches or ax.texts):
            yield f"panel {number} is blank"


def present_faults(explorer):
    if explorer.error is not None:
        origin = traceback.extract_tb(explorer.error.__traceback__)[-1]
        meant = origin.filename.startswith("<cell") or origin.line.startswith("raise")
        if (
            not isinstance(explorer.error, ValueError)
            or not meant
            or "site-packages" in origin.filename
        ):
            yield f"{explorer.error!r} from {origin.filename}:{origin.lineno}"
        return
    result = explorer.result
    if NOT_A_NUMBER.search(result.caption + result.html):
        yield f"not a number in {result.caption!r} or its table"
    if result.png:
        yield from picture_faults(explorer.view.figure)


def faults(explorer):
    first, start = explorer.result, {name: c.value for name, c in explorer.controls.items()}
    yield from present_faults(explorer)
    if not first.caption:
        yield "no caption with key numbers"
    if not start:
        return
    for name, control in explorer.controls.items():
        for end in ends(control):
            if end == control.value:
                continue
            explorer.move(start | {name: end})
            yield from (f"{name}={end}: {fault}" for fault in present_faults(explorer))
            result = explorer.result
            if result and (result.png, result.html) == (first.png, first.html):
                yield f"{name}={end} changes nothing"
    rng = np.random.default_rng(8)
    for _ in range(3):
        values = {name: anywhere(control, rng) for name, control in explorer.controls.items()}
        explorer.move(values)
        yield from (f"{values}: {fault}" for fault in present_faults(explorer))
    explorer.reset_button.click()
    if explorer.result != first:
        yield "reset does not restore the first picture"


@pytest.mark.parametrize("notebook", bundled(), ids=lambda notebook: notebook.name)
def test_every_control_works(notebook):
    explorers = explorers_of(notebook)
    found = [
        f"{stem}: {fault}" for stem, explorer in explorers.items() for fault in faults(explorer)
    ]
    assert explorers
    assert not found, "\n".join(found)
