"""`tcell run`: execute notebooks side by side and export their figures and tables."""

import argparse
import os
import signal
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tcell._base.resources import REPORT
from tcell._base.shell import command_line
from tcell._base.words import listed
from tcell.cli import _catalogue
from tcell.cli._gallery import INDEX, exported_items, lesson_pages, stage_gallery, title_of
from tcell.cli._jobs import Job, finishing
from tcell.cli._publish import publish, refuse_foreign
from tcell.cli._staging import staging_folder

_STOPS = [stop for stop in signal.Signals if stop.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_USUAL_OUT = Path("build")
_SHIELD = "\0"  # no argument can hold it


def add_command(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("run", help="regenerate every figure and table")
    parser.add_argument(
        "notebooks", nargs="*", metavar="NOTEBOOK", help="a name such as tn_1054, or a .ipynb file"
    )
    parser.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="override a parameter in each notebook that has it",
    )
    parser.add_argument("--out", type=Path, default=_USUAL_OUT, help="default: build")
    parser.add_argument("--jobs", type=int, help="notebooks at a time; default: one for each core")
    parser.set_defaults(handler=_run)


def with_values_shielded(argv: Sequence[str]) -> list[str]:
    """argparse would take a VALUE such as -2e0 for an option."""
    words = list(argv)
    for at in range(len(words) - 2 if words[:1] == ["run"] else 0):
        if words[at] in ("-p", "--parameter"):
            words[at + 2] = _SHIELD + words[at + 2]
    return words


def _run(arguments: argparse.Namespace) -> int:
    notebooks = _catalogue.select(arguments.notebooks)
    pairs = [(name, text.removeprefix(_SHIELD)) for name, text in arguments.parameter]
    parameters = _catalogue.overrides(notebooks, pairs)
    jobs = _cores() if arguments.jobs is None else arguments.jobs
    if jobs < 1:
        raise ValueError(f"--jobs must be 1 or more, but it is {jobs}")
    out: Path = arguments.out
    if out.exists() and not out.is_dir():
        raise ValueError(f"--out must be a folder, but {out} is a file")
    out.mkdir(parents=True, exist_ok=True)

    failed, gallery_made = [], False
    with _handling_stops(signal.default_int_handler), staging_folder(out) as staging:
        refuse_foreign(out, [INDEX])
        beside = [page.with_suffix(".ipynb") for page in lesson_pages(out)]
        course = {path.stem: title_of(path) for path in (*beside, *(n.path for n in notebooks))}
        with finishing(parameters, course, jobs, staging) as finished:
            for done, job in enumerate(finished, start=1):
                name, seconds = job.notebook.name, time.monotonic() - job.started
                progress = f"[{done}/{len(notebooks)}] {name}"
                with _stops_deferred():
                    try:
                        notes = _deliver(job, out)
                    except (ValueError, OSError) as error:
                        failed.append(name)
                        print(f"{progress} FAILED\n    {error}", file=sys.stderr, flush=True)
                        if job.missing():
                            print(_next_command(arguments, job, pairs), file=sys.stderr, flush=True)
                        continue
                    gallery_made = _renew_gallery(out, staging)
                print(f"{progress} in {seconds:.0f} s: " + "\n    ".join(notes), flush=True)
    if gallery_made:
        print(f"Gallery: {out / INDEX}")
    if failed:
        print(f"Failed, with earlier outputs kept: {', '.join(failed)}", file=sys.stderr)
    return 0 if gallery_made and not failed else 1


def _next_command(arguments: argparse.Namespace, job: Job, pairs: list[tuple[str, str]]) -> str:
    """The command again for one notebook, with the choices for each setting that it lacked."""
    notebook = job.notebook
    name = notebook.name if notebook in _catalogue.bundled() else str(notebook.path)
    words, known = ["tcell", "run", name], notebook.defaults()
    settings = dict(pairs) | job.missing()
    for parameter, text in settings.items():
        if parameter in known:
            words += ["-p", parameter, text]
    if arguments.out != _USUAL_OUT:
        words += ["--out", str(arguments.out)]
    line, shell = command_line(words)
    advice = f"Keep one value for {listed(job.missing())}, and run{f' in {shell}' if shell else ''}"
    return f"    {advice}:\n    {line}"


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


@contextmanager
def _handling_stops(handler: Any) -> Iterator[None]:
    # Under nohup a hang-up is ignored, and must stay so.
    stops = [s for s in _STOPS if s.name != "SIGHUP" or signal.getsignal(s) != signal.SIG_IGN]
    earlier = {stop: signal.signal(stop, handler) for stop in stops}
    try:
        yield
    finally:
        for stop, restored in earlier.items():
            signal.signal(stop, restored)


@contextmanager
def _stops_deferred() -> Iterator[None]:
    """An interruption waits until the folders are whole again."""
    stops = []
    with _handling_stops(lambda number, _: stops.append(number)):
        yield
    if stops:
        raise KeyboardInterrupt


def _renew_gallery(out: Path, staging: Path) -> bool:
    try:
        staged = Path(tempfile.mkdtemp(dir=staging))
        stage_gallery(out, staged)
        for path in publish(staged, out):
            print(f"Your edited copy is kept as {path}")
    except (ValueError, OSError) as error:
        print(f"The gallery is out of date: {error}", file=sys.stderr, flush=True)
        return False
    return True


def _deliver(job: Job, out: Path) -> list[str]:
    """Publish a job's outputs; return what the user should hear of them."""
    if job.process.returncode:
        raise ValueError(job.cause_of_failure())
    folder = out / job.notebook.name
    set_aside = publish(job.folder, folder)
    items = exported_items(folder)
    figures = sum(stem.startswith("figure") for stem in items)
    cautions = dict.fromkeys(text for item in items.values() for text in item["cautions"])
    return [
        f"figures {figures}, tables {len(items) - figures}",
        *([f"To hand on: {folder / REPORT}"] if (folder / REPORT).exists() else []),
        *(f"Caution: {text}" for text in cautions),
        *(f"Your edited copy is kept as {path}" for path in set_aside),
    ]
