"""Print each dependency, pinned to the oldest release that pyproject.toml allows."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
print(*(wanted.replace(">=", "==") for wanted in project["project"]["dependencies"]))
