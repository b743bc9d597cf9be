"""The three lists of dependencies agree."""

import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_the_conda_environment_matches_pyproject():
    *packages, pip, local = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    *through_pip, project = local["pip"]
    wanted = ["python" + PROJECT["requires-python"], *PROJECT["dependencies"]]
    assert sorted(packages + through_pip) == sorted(wanted)
    assert (pip, project) == ("pip", ".")


def test_the_lock_pins_every_dependency_by_name_and_version_only():
    pins = [Requirement(line) for line in (ROOT / "requirements.lock").read_text().splitlines()]
    assert all(pin.url is None and str(pin.specifier).startswith("==") for pin in pins)
    for wanted in map(
        Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"]
    ):
        versions = [str(pin.specifier)[2:] for pin in pins if pin.name == wanted.name]
        assert versions and all(version in wanted.specifier for version in versions), wanted
