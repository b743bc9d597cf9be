"""The JSON file beside each export, which says what it was made from."""

import json
import math
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from tcell.notebook._result import Result

_FORMAT_VERSION = 1


def write_record(path: Path, about: Mapping[str, Any], result: Result) -> None:
    record = {
        "version": _FORMAT_VERSION,
        "tcell_version": tcell_version(),
        **about,
        "files": result.files,
        **({"changed_files": result.changed_files} if result.changed_files else {}),
        "caption": result.caption,
        "cautions": result.cautions,
        "simulated": result.simulated,
    }
    text = json.dumps(plain(record), indent=1, ensure_ascii=False)
    path.write_text(text + "\n", encoding="utf-8", errors="backslashreplace")


@cache
def tcell_version() -> str:
    return version("tcell-notebooks")


def plain(value: Any) -> Any:
    """A fixed argument can be anything. What JSON cannot hold is given in words."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, str | int | None) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return getattr(value, "__name__", None) or str(value)
