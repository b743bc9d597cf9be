"""How `make test` shares its work between processes."""

import pytest

_SLOW_FILES = ("test_install", "test_browser", "test_explorers", "test_released", "test_linked")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.suffix == ".ipynb":
            # A notebook's cells share a kernel.
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
    # The long tests start first, so that the short ones fill the end evenly.
    items.sort(key=lambda item: item.path.stem not in _SLOW_FILES)
