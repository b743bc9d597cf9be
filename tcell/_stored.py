"""Keeping an explorer's picture visible in a stored notebook, and its controls while they live.

This module is also a Jupyter Server extension, which the wheel enables.
"""

import inspect
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import wraps
from typing import Any

import psutil

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# In an output's metadata: it has a static copy, so its widget view need not be stored.
STATIC_COPY = "tcell"
# Uploads travel over the kernel's websocket, which by default drops anything over 10 MB.
_UPLOAD_LIMIT = 256 * 2**20


def view_of(model_id: str) -> dict[str, Any]:
    return {"version_major": 2, "version_minor": 0, "model_id": model_id}


def live_note(model_id: str) -> dict[str, Any]:
    """For an output's metadata: which widget it showed, and in which process that lives."""
    return {"live": {"version": 1, "model": model_id, "process": os.getpid(), "time": time.time()}}


def _our_outputs(notebook: Any) -> Iterator[Any]:
    for cell in notebook.get("cells", ()):
        for output in cell.get("outputs", ()):
            if STATIC_COPY in output.get("metadata", ()):
                yield output


def drop_widget_views(notebook: Any) -> None:
    """Without its kernel, a stored widget view hides the picture behind "model not found"."""
    for output in _our_outputs(notebook):
        output["data"].pop(WIDGET_VIEW, None)


def restore_widget_views(notebook: Any, started: Mapping[int, float]) -> None:
    """Put back the views of the widgets that live in these processes, given with their starts."""
    for output in _our_outputs(notebook):
        with suppress(LookupError, TypeError):
            note = output["metadata"][STATIC_COPY]["live"]
            # A later process can have the same number.
            if note["version"] == 1 and started[note["process"]] <= note["time"]:
                output["data"][WIDGET_VIEW] = view_of(note["model"])


async def _kernel_processes(server: Any, path: str) -> dict[int, float]:
    """When each process of the notebook's kernel started. Empty if it has none on this machine."""
    try:
        session = await server.session_manager.get_session(path=path.strip("/"))
        kernel = server.kernel_manager.get_kernel(session["kernel"]["id"])
        first = psutil.Process(kernel.provisioner.process.pid)
        # A launcher may stand between the server and Python.
        return {each.pid: each.create_time() for each in (first, *first.children(recursive=True))}
    except Exception:  # whatever the reason, the notebook must open, with its stored pictures
        return {}


def _restore_views_on_opening(server: Any) -> None:
    """The server has a hook for saving, but none for opening."""
    plain_get = server.contents_manager.get
    if not inspect.iscoroutinefunction(plain_get):
        return

    @wraps(plain_get)
    async def get(*arguments: Any, **options: Any) -> Any:
        model = await plain_get(*arguments, **options)
        if model.get("type") == "notebook" and model.get("content"):
            restore_widget_views(model["content"], await _kernel_processes(server, model["path"]))
        return model

    server.contents_manager.get = get


def _before_saving(model: dict[str, Any], **_: Any) -> None:
    if model.get("type") == "notebook" and model.get("content"):
        drop_widget_views(model["content"])


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    server.contents_manager.register_pre_save_hook(_before_saving)
    _restore_views_on_opening(server)
    server.web_app.settings.setdefault("websocket_max_message_size", _UPLOAD_LIMIT)
