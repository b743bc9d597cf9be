"""Notebooks executing side by side, each in a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tcell._base.parameters import OUTPUT_PARAMETER, missing_in
from tcell.cli._catalogue import Notebook
from tcell.cli._staging import kill_with_descendants


class Job:
    """One notebook. Its outputs go to `folder`, and its temporary files beside that."""

    def __init__(
        self, notebook: Notebook, parameters: dict[str, Any], course: dict[str, str], staging: Path
    ) -> None:
        self.notebook, self.folder = notebook, Path(tempfile.mkdtemp(dir=staging))
        if OUTPUT_PARAMETER in notebook.defaults():
            parameters = parameters | {OUTPUT_PARAMETER: str(self.folder)}
        job = {"path": str(notebook.path), "folder": str(self.folder), "parent": os.getpid()}
        order = json.dumps(job | {"parameters": parameters, "course": course})
        own = {"PYTHONIOENCODING": "utf-8", "TMPDIR": tempfile.mkdtemp(dir=staging)}
        self.started = time.monotonic()
        # Pipes, since a log file cannot tell of a full disk. Its own session, since it is we who
        # stop it, kernel and all.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "tcell.cli._execute", order],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            # The cores are already shared out between the notebooks.
            env={"OMP_NUM_THREADS": "1"} | os.environ | own,
            start_new_session=True,
        )
        self.listener = threading.Thread(target=self._listen, daemon=True)
        self.listener.start()

    def _listen(self) -> None:
        self._printed = self.process.communicate()

    def missing(self) -> dict[str, str]:
        """The parameters that the notebook failed for want of, each with its choices."""
        last = self._printed[0].decode("utf-8", "replace").splitlines() or [""]
        return missing_in(last[-1])

    def cause_of_failure(self) -> str:
        cause, log = (text.decode("utf-8", "replace").splitlines() for text in self._printed)
        lines = (
            (cause[:-1] if self.missing() else cause[:6])
            or log[-3:]
            or [f"exit code {self.process.returncode}"]
        )
        return "\n    ".join(line[:800] for line in lines)


@contextmanager
def finishing(
    parameters: dict[Notebook, dict[str, Any]], course: dict[str, str], jobs: int, staging: Path
) -> Iterator[Iterator[Job]]:
    """The jobs in the order in which they end. Leaving the context stops the rest."""
    # The largest start first, so that no core idles through a long last notebook.
    waiting = sorted(parameters, key=lambda notebook: notebook.path.stat().st_size)
    running: list[Job] = []

    def in_order() -> Iterator[Job]:
        while waiting or running:
            while waiting and len(running) < jobs:
                notebook = waiting.pop()
                print(f"Running {notebook.name}", flush=True)
                running.append(Job(notebook, parameters[notebook], course, staging))
            time.sleep(0.05)
            for job in [job for job in running if not job.listener.is_alive()]:
                running.remove(job)
                yield job

    try:
        yield in_order()
    finally:
        for job in running:
            if job.process.returncode is None:
                kill_with_descendants(job.process.pid)
        for job in running:
            job.listener.join(10)
