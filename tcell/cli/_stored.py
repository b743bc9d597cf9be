"""Keeping an explorer's picture visible in a stored notebook."""

from typing import Any


def drop_widget_views(notebook: Any) -> None:
    """Without its kernel, a stored widget view hides the picture behind "model not found"."""
    for cell in notebook["cells"]:
        for output in cell.get("outputs", ()):
            data = output.get("data", {})
            if "image/png" in data or "text/html" in data:
                data.pop("application/vnd.jupyter.widget-view+json", None)


def before_saving(model: dict[str, Any], **_: Any) -> None:
    """The pre-save hook that `tcell lab` gives JupyterLab."""
    if model["type"] == "notebook":
        drop_widget_views(model["content"])
