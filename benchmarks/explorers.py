"""Each explorer's slider step, beside the same picture as a new figure with constrained layout.

A step moves one slider to a position that was not visited before, so no cache flatters either
side. An explorer's figures are CPU times, averaged over its sliders.
Set TCELL_NOTEBOOKS to a list of names to time only those.
"""

import io
import os
import signal
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from benchmarks._measure import Row
from tcell._style import house_style
from tcell.cli._catalogue import select
from tcell.notebook import Slider
from tests.notebook_runner import explorers_of

_DRAWING = ("tcell.notebook", "tcell.sketches", "tcell._style")


@contextmanager
def _time_in_numerics():
    """Sample the stack, and add up the time spent inside the package's physics and readers."""
    seconds, last = [0.0], time.thread_time()

    def sample(_, frame):
        nonlocal last
        now = time.thread_time()
        while frame is not None:
            module = frame.f_globals.get("__name__", "")
            if module.startswith("tcell.") and not module.startswith(_DRAWING):
                seconds[0] += now - last
                break
            frame = frame.f_back
        last = now

    signal.signal(signal.SIGALRM, sample)
    signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)
    try:
        yield seconds
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def _seconds(job):
    start = time.thread_time()
    job()
    return time.thread_time() - start


def _usual_way(view, values):
    with house_style(), warnings.catch_warnings(action="ignore"):
        figure, axes = view.new_figure(layout="constrained")
        view.draw_on(axes, values)
        figure.savefig(io.BytesIO(), format="png")


def _nudged(control, count):
    """The value `count` small steps from the start, towards the middle of the slider."""
    towards = 1 if control.value < (control.low + control.high) / 2 else -1
    span = control.value if control.log else control.high - control.low
    if control.integer:
        return control.low + (control.value - control.low + count) % (span + 1)
    return control.value + towards * count * 0.002 * span


def _step(explorer, name, count):
    """Seconds for one step of one control, for its numerics, and for the usual way."""
    control = explorer.controls[name]
    if isinstance(control, Slider):
        ours, theirs = _nudged(control, 2 * count - 1), _nudged(control, 2 * count)
    else:
        ours = theirs = control.options[count % len(control.options)]
    with _time_in_numerics() as numerics:
        step = _seconds(partial(explorer.move, {name: ours}))
    if explorer.error:
        raise explorer.error
    usual = partial(_usual_way, explorer.view, explorer.values | {name: theirs})
    return step, numerics[0], _seconds(usual) if explorer.result.png else 0.0


def _timings(explorer):
    """A row of median seconds for each slider, or for each menu if there is no slider."""
    names = [name for name, control in explorer.controls.items() if isinstance(control, Slider)]
    rows = []
    for name in names or explorer.controls:
        rows.append(np.median([_step(explorer, name, count) for count in (1, 2, 3)], axis=0))
        explorer.reset_button.click()
    return np.array(rows)


def run() -> Iterator[Row]:
    for notebook in select(os.environ.get("TCELL_NOTEBOOKS", "").split()):
        for stem, explorer in explorers_of(notebook).items():
            if not explorer.controls:
                continue
            timings = _timings(explorer)
            step, numerics, usual = timings.mean(axis=0)
            task, share = f"{notebook.name} {stem}", numerics / step
            measured = f"{step * 1e3:.0f} ms (slowest slider {timings[:, 0].max() * 1e3:.0f} ms)"
            if not usual:
                # A table has no drawing, so its step is nearly all numerics.
                yield Row(task, measured, "under 200 ms", step < 0.2)
            else:
                measured += f", {step / usual:.2f} of the usual way, numerics {share:.0%}"
                yield Row(task, measured, "0.6, 33%", step / usual <= 0.6 and share < 1 / 3)
