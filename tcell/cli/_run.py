"""`tcell run`: execute notebooks side by side and export their figures and tables."""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tcell.cli import _catalogue
from tcell.cli._catalogue import Notebook
from tcell.cli._gallery import exported_items, gallery_page
from tcell.cli._publish import publish, refuse_foreign

_STOPS = (signal.SIGINT, signal.SIGTERM)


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
    parser.add_argument("--out", type=Path, default=Path("build"), help="default: build")
    parser.add_argument("--jobs", type=int, help="notebooks at a time; default: one for each core")
    parser.set_defaults(handler=_run)


class _Job:
    """One notebook, executing in a process of its own into a staging folder."""

    def __init__(self, notebook: Notebook, parameters: dict[str, Any], staging: Path) -> None:
        self.notebook, self.folder = notebook, Path(tempfile.mkdtemp(dir=staging))
        self._cause, self._log = self.folder.with_suffix(".out"), self.folder.with_suffix(".log")
        if _catalogue.OUTPUT_PARAMETER in notebook.defaults():
            parameters = parameters | {_catalogue.OUTPUT_PARAMETER: str(self.folder)}
        command = [sys.executable, "-P", "-m", "tcell.cli._execute", str(notebook.path)]
        # The cores are already shared out between the notebooks.
        environment = {"OMP_NUM_THREADS": "1"} | os.environ | {"PYTHONIOENCODING": "utf-8"}
        self.started = time.monotonic()
        with self._cause.open("wb") as cause, self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [*command, str(self.folder), json.dumps(parameters)],
                stdin=subprocess.DEVNULL,
                stdout=cause,
                stderr=log,
                env=environment,
            )

    def cause_of_failure(self) -> str:
        cause, log = (
            p.read_text("utf-8", "replace").splitlines() for p in (self._cause, self._log)
        )
        lines = cause[:6] or log[-3:] or [f"exit code {self.process.returncode}"]
        return "\n    ".join(line[:400] for line in lines)


def _run(arguments: argparse.Namespace) -> int:
    notebooks = _catalogue.select(arguments.notebooks)
    parameters = _catalogue.overrides(notebooks, arguments.parameter)
    jobs = _cores() if arguments.jobs is None else arguments.jobs
    if jobs < 1:
        raise ValueError(f"--jobs must be 1 or more, but it is {jobs}")
    out: Path = arguments.out
    if out.exists() and not out.is_dir():
        raise ValueError(f"--out must be a folder, but {out} is a file")
    refuse_foreign(out, ["index.html"])
    out.mkdir(parents=True, exist_ok=True)

    failed = []
    with (
        _handling_stops(signal.default_int_handler),
        tempfile.TemporaryDirectory(prefix=".running-", dir=out, ignore_cleanup_errors=True) as tmp,
        _finishing(parameters, jobs, Path(tmp).resolve()) as finished,
    ):
        for done, job in enumerate(finished, start=1):
            name, seconds = job.notebook.name, time.monotonic() - job.started
            progress = f"[{done}/{len(notebooks)}] {name}"
            try:
                notes = _deliver(job, out)
            except (ValueError, OSError) as error:
                failed.append(name)
                print(f"{progress} FAILED\n    {error}", file=sys.stderr, flush=True)
            else:
                print(f"{progress} in {seconds:.0f} s: " + "\n    ".join(notes), flush=True)
    if len(failed) < len(notebooks):
        print(f"Gallery: {out / 'index.html'}")
    if failed:
        print(f"Failed, with earlier outputs kept: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


@contextmanager
def _handling_stops(handler: Any) -> Iterator[None]:
    earlier = [signal.signal(stop, handler) for stop in _STOPS]
    try:
        yield
    finally:
        for stop, restored in zip(_STOPS, earlier, strict=True):
            signal.signal(stop, restored)


@contextmanager
def _finishing(
    parameters: dict[Notebook, dict[str, Any]], jobs: int, staging: Path
) -> Iterator[Iterator[_Job]]:
    """The jobs in the order in which they end. Leaving the context stops the rest."""
    # The largest start first, so that no core idles through a long last notebook.
    waiting = sorted(parameters, key=lambda notebook: notebook.path.stat().st_size)
    running: list[_Job] = []

    def in_order() -> Iterator[_Job]:
        while waiting or running:
            while waiting and len(running) < jobs:
                notebook = waiting.pop()
                print(f"Running {notebook.name}", flush=True)
                running.append(_Job(notebook, parameters[notebook], staging))
            time.sleep(0.05)
            for job in [job for job in running if job.process.poll() is not None]:
                running.remove(job)
                yield job

    try:
        yield in_order()
    finally:
        for job in running:
            job.process.terminate()
        for job in running:
            try:
                job.process.wait(10)
            except subprocess.TimeoutExpired:
                job.process.kill()


def _deliver(job: _Job, out: Path) -> list[str]:
    """Publish a job's outputs and the gallery; return what the user should hear of them."""
    if job.process.returncode:
        raise ValueError(job.cause_of_failure())
    folder, stops = out / job.notebook.name, []
    # An interruption waits until the folder is whole again.
    with _handling_stops(lambda number, _: stops.append(number)):
        set_aside = publish(job.folder, folder)
        (job.folder / "index.html").write_text(gallery_page(out), encoding="utf-8")
        set_aside += publish(job.folder, out)
    if stops:
        raise KeyboardInterrupt
    items = exported_items(folder)
    figures = sum(stem.startswith("figure") for stem in items)
    cautions = dict.fromkeys(text for item in items.values() for text in item["cautions"])
    return [
        f"figures {figures}, tables {len(items) - figures}",
        *(f"Caution: {text}" for text in cautions),
        *(f"Your edited copy is kept as {path}" for path in set_aside),
    ]
