"""Where uploaded files lie while the kernel runs: one folder, under a random name, to an upload."""

import atexit
import secrets
import shutil
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path, PureWindowsPath

FOLDER_NAME = "[0-9a-f]{16}"


@cache
def root() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="tcell-uploads-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def store(files: Sequence[tuple[str, bytes]]) -> list[Path]:
    """Write files, given by name and contents, into a new folder."""
    folder = root() / secrets.token_hex(8)
    folder.mkdir(parents=True)
    paths = [folder / PureWindowsPath(name).name for name, _ in files]
    for path, (_, contents) in zip(paths, files, strict=True):
        path.write_bytes(contents)
    return paths


def is_upload(path: Path) -> bool:
    return path.parent.parent == root()
