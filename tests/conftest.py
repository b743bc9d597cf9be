"""Shared fixtures."""

import subprocess
import sys

import pytest


@pytest.fixture(scope="session")
def tcell_command():
    """Run the command line in a process of its own, as a user would."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "tcell", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=900, **options)

    return run
