"""Writing a file without replacing one."""

from os import PathLike
from pathlib import Path


def write_new(path: str | PathLike[str], text: str) -> None:
    try:
        with Path(path).expanduser().open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise ValueError(f"{path} exists, and is not replaced; choose another name") from None
