"""Every control of every explorer, at both ends and in seeded random combinations."""

import re
import traceback

import numpy as np
import pytest

from tcell.cli._catalogue import bundled
from tcell.notebook._fold import MOST_IN_VIEW
from tcell.notebook._inputs import File, Menu, Number
from tests.notebook_runner import explorers_of

NOT_A_NUMBER = re.compile(r"\b(nan|inf)\b", re.IGNORECASE)


def ends(live):
    if isinstance(live, Number):
        return [live.track.value(0), live.track.value(live.track.steps)]
    if isinstance(live, Menu):
        return [value for _, value in live.menu.options]
    return ["no such file.csv"] if isinstance(live, File) and not live.control.sets else []


def anywhere(live, rng):
    if isinstance(live, Menu):
        return ends(live)[rng.integers(len(ends(live)))]
    if isinstance(live, Number):
        return live.track.value(int(rng.integers(live.track.steps + 1)))
    return live.control.value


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


def faults(explorer, driven):
    """`driven` has, for each control tried so far, whether it has changed a result."""
    first = explorer.current()
    yield from present_faults(explorer)
    if not first.caption:
        yield "no caption with key numbers"
    if not explorer.inputs:
        return
    for name, live in explorer.inputs.items():
        # A linked control goes to its ends once; the random combinations try it everywhere.
        if driven.get(live) or live.row.layout.display == "none":
            continue
        for end in ends(live):
            if end == live.control.value:
                continue
            explorer.move({name: end})
            yield from (f"{name}={end}: {fault}" for fault in present_faults(explorer))
            driven[live] = driven.get(live) or explorer.result != first
            explorer._panel.move({live: live.control.value})
    rng = np.random.default_rng(8)
    for _ in range(3):
        for live in explorer.inputs.values():  # in turn, so that each range follows the cell
            explorer._panel.move({live: anywhere(live, rng)})
        yield from (f"{explorer.values}: {fault}" for fault in present_faults(explorer))
        explorer._panel.move({live: live.control.value for live in explorer.inputs.values()})
    explorer.reset()
    if explorer.result != first:
        yield "reset does not restore the first picture"


@pytest.mark.parametrize("notebook", bundled(), ids=lambda notebook: notebook.name)
def test_no_explorer_has_a_crowd_of_controls_in_view(notebook):
    counts = {s: sum(c.shown for c in e.in_view) for s, e in explorers_of(notebook).items()}
    assert counts and not {stem: n for stem, n in counts.items() if n > MOST_IN_VIEW}


@pytest.mark.parametrize("notebook", bundled(), ids=lambda notebook: notebook.name)
def test_every_control_works(notebook):
    explorers, driven = explorers_of(notebook), {}
    found = [f"{stem}: {fault}" for stem, e in explorers.items() for fault in faults(e, driven)]
    found += [f"{live.control.label} changes nothing" for live, did in driven.items() if not did]
    assert explorers
    assert not found, "\n".join(found)
