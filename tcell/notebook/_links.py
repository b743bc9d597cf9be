"""Links by which Jupyter's server hands out the files that a button wrote."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from tcell.notebook._session import running_notebook


def download_links(paths: Sequence[Path], root: str | None) -> list[dict[str, str | None]]:
    """Each file's name, and its address below the server's base URL if the server can reach it.

    `root` is the folder that the server shows, as the page has it.
    """
    folder = _served_folder(root) if root else None
    return [
        {
            "name": path.name,
            "address": None if folder is None else _address(folder / path),
        }
        for path in paths
    ]


def _address(path: Path) -> str:
    return f"files/{quote(os.fsencode(path.as_posix()))}?download=1"


def _served_folder(root: str) -> Path | None:
    """The working folder, from the server's root."""
    served, notebook = Path(root).expanduser(), running_notebook()
    # The notebook's path keeps the symbolic links through which the server reached it.
    with suppress(OSError, ValueError):
        if notebook and notebook.parent.samefile("."):
            return notebook.parent.relative_to(served)
    with suppress(OSError, ValueError):
        return Path.cwd().resolve().relative_to(served.resolve())
    return None
