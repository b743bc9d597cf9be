"""Further files that go with a figure or a table, such as a drawing to cut from."""

from collections.abc import Callable, Mapping
from pathlib import Path

from tcell.notebook._result import collected_cautions

Writers = Mapping[str, Callable[[Path], object]]


def marked(name: str, mark: str) -> str:
    """The file's name, with `mark` at the end of its stem."""
    return f"{Path(name).stem}{mark}{Path(name).suffix}"


def write_attached(writers: Writers, folder: Path, mark: str) -> None:
    for name, writer in writers.items():
        path = folder / marked(name, mark)
        # A writer may refuse to replace a file, but an export under papermill does replace.
        path.unlink(missing_ok=True)
        with collected_cautions():
            writer(path)
