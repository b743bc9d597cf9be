"""Whether a file that set controls, such as a cell file, still describes what is shown."""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Any

from tcell._base.words import listed
from tcell.notebook import _reading

if TYPE_CHECKING:
    from tcell.notebook._inputs import File, Input


def citations(
    files: "Iterable[File]", used: "Collection[Input]"
) -> tuple[list[dict[str, str]], list[dict[str, Any]]]:
    """Of the files that set any of the `used` controls: those that still hold, and the others."""
    holding, changed = [], []
    for file in files:
        values = {each: value for each, value in _values_set(file).items() if each in used}
        if not values:
            continue
        changes = [
            {"parameter": each.key, "label": each.control.label, "file": value, "used": each.held}
            for each, value in values.items()
            if each.held != value
        ]
        for path in filter(_reading.stamp, file.paths):
            if changes:
                changed.append(_reading.described(path) | {"changes": changes})
            else:
                holding.append(_reading.described(path))
    return holding, changed


def changes_in_words(file: "File") -> str:
    """A sentence on the controls that no longer have the file's values. Empty if all have."""
    labels = [each.control.label for each, value in _values_set(file).items() if each.held != value]
    return f"Changed from {file.recorded}: {listed(labels)}." if labels else ""


def _values_set(file: "File") -> "dict[Input, Any]":
    """The file's values, as it is now, for the controls that show. A hidden one is not in use."""
    if not (file.control.sets and file.held):
        return {}
    try:
        values = file.panel.named(_reading.read_unnoted(file.control.sets, file.held))
    except Exception:  # it has gone, or is spoilt, and so describes nothing
        return {}
    return {each: value for each, value in values.items() if each.shown}
