"""Move finished outputs into place without harming a file that tcell did not write.

Each folder holds a record of the files written there, with their SHA-256.
"""

import hashlib
import json
from collections.abc import Iterable
from itertools import count
from pathlib import Path

_RECORD = ".tcell-files.json"


def _digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _recorded(folder: Path) -> dict[str, str]:
    try:
        files = json.loads((folder / _RECORD).read_text(encoding="utf-8"))["files"]
        return {name: digest for name, digest in files.items() if Path(name).name == name}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def refuse_foreign(folder: Path, names: Iterable[str]) -> None:
    """Stop if writing these names would replace somebody else's file."""
    ours = _recorded(folder)
    for name in names:
        if name not in ours and (folder / name).exists():
            raise ValueError(
                f"{folder / name} was not written by tcell, so it is left alone; "
                "move it or choose another --out"
            )


def publish(staged: Path, folder: Path) -> list[Path]:
    """Replace our earlier files in `folder` with those in `staged`, on the same file system.

    Returns the new names of earlier files that were set aside because someone had edited them.
    """
    new = {path.name: _digest(path) for path in sorted(staged.iterdir()) if path.is_file()}
    refuse_foreign(folder, new)
    folder.mkdir(exist_ok=True)
    old = {name: digest for name, digest in _recorded(folder).items() if (folder / name).is_file()}
    edited = {name for name, digest in old.items() if _digest(folder / name) != digest}
    set_aside = [_set_aside(folder / name) for name in sorted(edited & new.keys())]
    # The record goes first, so that after a crash no file of ours passes for a stranger's.
    (staged / _RECORD).write_text(json.dumps({"version": 1, "files": new}, indent=1))
    for name in (_RECORD, *new):
        (staged / name).replace(folder / name)
    for name in old.keys() - new.keys() - edited:
        (folder / name).unlink()
    return set_aside


def _set_aside(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.edited-{n}{path.suffix}") for n in count(1))
    return path.rename(next(name for name in names if not name.exists()))
