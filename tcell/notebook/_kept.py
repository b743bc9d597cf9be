"""The reader's values and uploads, kept from one kernel to the next.

docs/notebooks.md describes the folder and its file.
"""

import json
import re
import shutil
import stat
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from tcell.notebook import _uploads
from tcell.notebook._inputs import File, Input
from tcell.notebook._record import plain

_VERSION = 1
_VALUES, _UPLOADS = "values.json", "uploads"
_NOT_KEPT = "Your values are not being kept: "

# By a control's key: its "start", and any "value", or "upload" and "files", of the reader's.
Entries = dict[str, dict[str, Any]]


class Kept:
    """Without a `folder`, it holds only what undoes a reset. No fault of the folder is raised.

    A folder that does not exist yet starts as a copy of `inherited`, if that is given.
    """

    def __init__(self, folder: Path | None = None, inherited: Path | None = None) -> None:
        self.folder, self.remark = folder, ""
        self._writing = folder is not None
        self._entries: Entries = {}
        self._before_reset: Entries = {}
        if folder is None:
            return
        try:
            if inherited and inherited.is_dir() and not folder.exists():
                shutil.copytree(inherited, folder)
            self._read(folder)
        except OSError as error:
            self._writing = False
            self.remark = f"Your values can be neither read nor kept: {error}."

    @property
    def can_undo(self) -> bool:
        return bool(self._before_reset)

    def starts_otherwise(self, control: Input) -> bool:
        """Whether the control's parameter has been edited since it was last seen."""
        entry = self._entries.get(control.key)
        return entry is not None and entry["start"] != plain(control.start)

    def value_of(self, control: Input) -> Any:
        """The reader's value, or the control's start if there is none or the start has changed."""
        edited = self.starts_otherwise(control)
        entry = self._entries.get(control.key, {})
        if _has_value(entry) and not edited:
            try:
                return control.restored(
                    self._upload(entry) if "upload" in entry else entry["value"]
                )
            except (OSError, ValueError):
                self.remark = f"What you had for “{control.control.label}” could not be restored."
                return control.start
        self._entries[control.key] = {"start": plain(control.start)}
        if edited:
            self._write()
        return control.start

    def note(self, moved: Sequence[Input]) -> None:
        moved = [each for each in moved if each.is_valid and not each.retired]
        for each in moved:
            entry = self._entries[each.key] = {"start": plain(each.start)}
            if isinstance(each, File) and each.is_upload:
                entry |= {"upload": each.paths[0].parent.name}
                entry |= {"files": [path.name for path in each.paths]}
            elif each.changed:
                entry["value"] = plain(each.held)
        if moved:
            self._before_reset = {}
            self._write()

    def clear(self) -> None:
        """Forget every value, also those of cells that have not run yet."""
        if any(map(_has_value, self._entries.values())):
            self._before_reset = self._entries
            self._entries = {key: {"start": each["start"]} for key, each in self._entries.items()}
            self._write()

    def undo_clear(self) -> None:
        self._entries, self._before_reset = self._entries | self._before_reset, {}
        self._write()

    def _upload(self, entry: dict[str, Any]) -> str:
        folder = _uploads.root() / entry["upload"]
        if self.folder and not folder.exists():
            shutil.copytree(self.folder / _UPLOADS / entry["upload"], folder)
        paths = [folder / Path(name).name for name in entry["files"]]
        if not all(path.is_file() for path in paths):
            raise FileNotFoundError(folder)
        return ";".join(map(str, paths))

    def _read(self, folder: Path) -> None:
        path = folder / _VALUES
        if not path.exists():
            return
        try:
            state = json.loads(path.read_text(encoding="utf-8"))
            if state["version"] > _VERSION:
                self._writing = False
                self.remark = f"{path} is from a newer tcell, so it is neither read nor changed."
                return
            entries = _checked(state["controls"]), _checked(state["before_reset"])
            self._entries, self._before_reset = entries
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            names = (folder.with_name(f"{folder.name}.damaged-{n}") for n in count(1))
            aside = folder.rename(next(name for name in names if not name.exists()))
            self.remark = f"Your kept values could not be read. They have been moved to {aside}."

    def _write(self) -> None:
        if not (self.folder and self._writing):
            return
        path, copies = self.folder / _VALUES, self.folder / _UPLOADS
        entries = [*self._entries.values(), *self._before_reset.values()]
        uploads = {entry["upload"] for entry in entries if "upload" in entry}
        state = {"version": _VERSION, "controls": self._entries, "before_reset": self._before_reset}
        try:
            if path.exists() and not path.stat().st_mode & stat.S_IWUSR:
                raise PermissionError(f"{path} is read-only")
            copies.mkdir(parents=True, exist_ok=True)
            for name in uploads:
                _copy_whole(_uploads.root() / name, copies / name)
            draft = path.with_suffix(".draft")
            draft.write_text(json.dumps(state), encoding="utf-8")
            draft.replace(path)
        except OSError as error:
            self.remark = f"{_NOT_KEPT}{error}."
            return
        if self.remark.startswith(_NOT_KEPT):
            self.remark = ""
        with suppress(OSError):
            for copy in copies.iterdir():
                if re.fullmatch(_uploads.FOLDER_NAME, copy.stem) and copy.name not in uploads:
                    shutil.rmtree(copy)


def _has_value(entry: dict[str, Any]) -> bool:
    return "value" in entry or "upload" in entry


def _checked(entries: Any) -> Entries:
    for entry in entries.values():
        if not isinstance(entry, dict) or "start" not in entry:
            raise ValueError("an entry has no start")
        if "upload" in entry and not (
            re.fullmatch(_uploads.FOLDER_NAME, entry["upload"])
            and all(isinstance(name, str) for name in entry["files"])
        ):
            raise ValueError("an upload is misnamed")
    return dict(entries)


def _copy_whole(source: Path, target: Path) -> None:
    """Half a copy must not pass for the upload."""
    if source.exists() and not target.exists():
        draft = target.with_suffix(".draft")
        shutil.copytree(source, draft, dirs_exist_ok=True)
        draft.rename(target)
