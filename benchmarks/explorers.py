"""Each explorer's slider step, beside the same picture as a new figure with constrained layout.

Every timed step goes to a position that was not visited before, so no cache flatters either side.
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
from statistics import median

from benchmarks._measure import Row
from tcell._style import house_style
from tcell.cli._catalogue import select
from tcell.notebook import Slider
from tests.notebook_runner import explorers_of

_STEPS = 5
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


def _position(explorer, step):
    """All sliders a little way from their starting values, towards their middles."""
    values = {}
    for name, control in explorer.controls.items():
        if isinstance(control, Slider):
            towards = 1 if control.value < (control.low + control.high) / 2 else -1
            span = control.value if control.log else control.high - control.low
            shift = step % 2 if control.integer else 0.002 * step * span
            values[name] = control.value + towards * shift
    return values


def _timings(explorer):
    """Median seconds for a step and for the usual way, and the numerics' share of the steps."""
    steps, usual, numerics = [], [], 0.0
    for step in range(1, _STEPS + 1):
        with _time_in_numerics() as sampled:
            steps.append(_seconds(partial(explorer.move, _position(explorer, 2 * step - 1))))
        if explorer.error:
            raise explorer.error
        numerics += sampled[0]
        if explorer.result.png:
            values = explorer.values | _position(explorer, 2 * step)
            usual.append(_seconds(partial(_usual_way, explorer.view, values)))
    return median(steps), median(usual) if usual else None, numerics / sum(steps)


def run() -> Iterator[Row]:
    for notebook in select(os.environ.get("TCELL_NOTEBOOKS", "").split()):
        for stem, explorer in explorers_of(notebook).items():
            if not explorer.controls:
                continue
            step, usual, share = _timings(explorer)
            task, measured = f"{notebook.name} {stem}", f"{step * 1e3:.0f} ms"
            if usual is None:
                # A table has no drawing, so its step is nearly all numerics.
                yield Row(task, measured, "under 200 ms", step < 0.2)
            else:
                measured += f", {step / usual:.2f} of the usual way, numerics {share:.0%}"
                yield Row(task, measured, "0.6, 33%", step / usual <= 0.6 and share < 1 / 3)
