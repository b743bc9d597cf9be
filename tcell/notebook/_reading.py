"""Which files a result was made from, and reading each only once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import Any

from tcell._base.digest import sha256_of

_SMALL_BYTES = 1_000_000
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


def read(reader: Callable[..., Any], path: str | Path, /, **options: Any) -> Any:
    if (noted := _NOTED.get()) is not None:
        noted.append(Path(path))
    return read_unnoted(reader, path, **options)


def read_unnoted(reader: Callable[..., Any], path: str | Path, /, **options: Any) -> Any:
    try:
        frozen = _frozen(options)
        hash((reader, frozen))
    except TypeError:  # nothing tells whether such options are those of the last time
        return reader(path, **options)
    known = stamp(path)
    is_small = known is not None and known[1] < _SMALL_BYTES
    reading = (_small_reading_of if is_small else _reading_of)(reader, path, known, frozen)
    if not reading:
        reading.append(reader(path, **options))
    return reading[0]


@lru_cache(maxsize=32)
def _reading_of(*key: object) -> list[Any]:
    """A place for the result, empty until the file has been read."""
    return []


@lru_cache(maxsize=2048)
def _small_reading_of(*key: object) -> list[Any]:
    """The same for a small file. A trace may come in hundreds of bands, each with its hash."""
    return []


def _frozen(value: Any) -> Any:
    """Lists and dicts as something that can be a key."""
    if isinstance(value, dict):
        return dict, tuple((name, _frozen(each)) for name, each in value.items())
    if isinstance(value, list | tuple):
        return type(value), tuple(map(_frozen, value))
    return value


def described(path: Path) -> dict[str, str]:
    return {"name": path.name, "sha256": read_unnoted(sha256_of, path.expanduser())}
