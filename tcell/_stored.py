"""Keeping an explorer's picture visible in a stored notebook.

This module is also a Jupyter Server extension, which the wheel enables.
"""

from typing import Any

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# In an output's metadata: it has a static copy, so its widget view need not be stored.
STATIC_COPY = "tcell"
# Uploads travel over the kernel's websocket, which by default drops anything over 10 MB.
_UPLOAD_LIMIT = 256 * 2**20


def drop_widget_views(notebook: Any) -> None:
    """Without its kernel, a stored widget view hides the picture behind "model not found"."""
    for cell in notebook.get("cells", ()):
        for output in cell.get("outputs", ()):
            if STATIC_COPY in output.get("metadata", ()):
                output["data"].pop(WIDGET_VIEW, None)


def _before_saving(model: dict[str, Any], **_: Any) -> None:
    if model.get("type") == "notebook" and model.get("content"):
        drop_widget_views(model["content"])


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    server.contents_manager.register_pre_save_hook(_before_saving)
    server.web_app.settings.setdefault("websocket_max_message_size", _UPLOAD_LIMIT)
