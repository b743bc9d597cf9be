import pytest


@pytest.fixture(autouse=True)
def bundles(monkeypatch, tmp_path):
    """What the explorers displayed. Each test works in an empty folder."""
    shown = []
    monkeypatch.setattr("tcell.notebook._frame.display", lambda data, **_: shown.append(data))
    monkeypatch.chdir(tmp_path)
    return shown
