"""Whether a file that set controls, such as a cell file, still describes what is shown."""

from collections.abc import Collection, Iterable
from typing import Any

from tcell.notebook import _reading
from tcell.notebook._inputs import File, Input


def citations(
    files: Iterable[File], used: Collection[Input]
) -> tuple[list[dict[str, str]], list[dict[str, Any]]]:
    """Of the files that set any of the `used` controls: those that still hold, and the others."""
    holding, changed = [], []
    for file in files:
        values = {each: value for each, value in file.values_set().items() if each in used}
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
