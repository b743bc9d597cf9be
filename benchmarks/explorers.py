"""Each explorer's slider step, beside the same picture as a new figure with constrained layout.

A step moves one slider to a position that was not visited before, so no cache flatters either
side. An explorer's figures are CPU times, averaged over its sliders.
Set TCELL_NOTEBOOKS to a list of names to time only those.
"""

import io
import os
import time
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from benchmarks._measure import Row
from tcell._base.style import house_style
from tcell.cli._catalogue import select
from tcell.notebook._inputs import Menu, Number
from tests.notebook_runner import explorers_of

_VISITS = count(1)


def _seconds(job):
    start = time.thread_time()
    job()
    return time.thread_time() - start


def _usual_way(view, values):
    with house_style(), warnings.catch_warnings(action="ignore"):
        figure, axes = view.new_figure(layout="constrained")
        view.draw_on(axes, values)
        figure.savefig(io.BytesIO(), format="png")


def _nudged(live):
    """A new value close to the start, towards the middle of the slider."""
    track, visit = live.track, next(_VISITS)
    start = live.control.value
    if start is None:
        start = track.value(live.slider.value)
    towards = 1 if track.position(start) < track.steps / 2 else -1
    if track.integer:
        places = 1 + visit % max(1, min(6, track.steps // 2))
        return track.value(track.position(start) + towards * places)
    span = start if track.log else track.high - track.low
    return start + towards * span * (0.002 + 0.01 * (visit * 0.618034 % 1))


def _step(explorer, name, turn):
    """Seconds for one step of one control, and for the usual way."""
    live = explorer.inputs[name]
    if isinstance(live, Number):
        ours, theirs = _nudged(live), _nudged(live)
    else:
        ours = theirs = live.menu.options[turn % len(live.menu.options)][1]
    step = _seconds(partial(explorer.move, {name: ours}))
    usual = partial(_usual_way, explorer.view, explorer.values | {name: theirs})
    return step, _seconds(usual) if explorer.current().png else 0.0


def _timings(explorer):
    """A row of median seconds for each slider, or for each menu if there is no slider."""
    shown = {n: live for n, live in explorer.inputs.items() if live.row.layout.display != "none"}
    sliders, menus = ([n for n in shown if isinstance(shown[n], kind)] for kind in (Number, Menu))
    rows = []
    for name in sliders or menus:
        explorer.reset()
        rows.append(np.median([_step(explorer, name, turn) for turn in (1, 2, 3)], axis=0))
    explorer.reset()
    return np.array(rows)


def run() -> Iterator[Row]:
    for notebook in select(os.environ.get("TCELL_NOTEBOOKS", "").split()):
        for stem, explorer in explorers_of(notebook).items():
            if not len(timings := _timings(explorer)):
                continue
            step, usual = timings.mean(axis=0)
            measured = f"{step * 1e3:.0f} ms (slowest slider {timings[:, 0].max() * 1e3:.0f} ms)"
            measured += f", {step / usual:.2f} of the usual way" if usual else ""
            met = step < 0.3 and (not usual or step / usual <= 0.6)
            yield Row(f"{notebook.name} {stem}", measured, "300 ms" + ", 0.6" * bool(usual), met)
