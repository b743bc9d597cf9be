"""Which files a result was made from, and reading each only once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import Any

from tcell._base.digest import sha256_of

_NOTED: ContextVar[list[Path] | None] = ContextVar("files read", default=None)


def stamp(path: str | Path) -> tuple[int, int] | None:
    """What changes when the file does. None if there is no such file."""
    try:
        file = Path(path).expanduser()
        return (file.stat().st_mtime_ns, file.stat().st_size) if file.is_file() else None
    except (OSError, ValueError, RuntimeError):
        return None


@contextmanager
def noted_files() -> Iterator[list[Path]]:
    paths: list[Path] = []
    token = _NOTED.set(paths)
    try:
        yield paths
    finally:
        _NOTED.reset(token)


def read(reader: Callable[..., Any], path: str | Path, **options: Any) -> Any:
    if (noted := _NOTED.get()) is not None:
        noted.append(Path(path))
    return _read_once(reader, path, stamp(path), **options)


@lru_cache(maxsize=32)
def _read_once(reader: Callable[..., Any], path: str | Path, _: object, /, **options: Any) -> Any:
    return reader(path, **options)


def described(path: Path) -> dict[str, str]:
    return {"name": path.name, "sha256": _read_once(sha256_of, path.expanduser(), stamp(path))}
