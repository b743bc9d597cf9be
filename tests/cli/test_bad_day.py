"""Locked files, full disks, odd names and killed runs."""

import errno
import os
import resource
import signal
import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import psutil
import pytest

from tcell.cli._catalogue import bundled
from tcell.cli._publish import publish
from tcell.cli._staging import staging_folder
from tests.cli.test_run import snapshot, write_notebook


def stage(staging, **texts):
    (staged := staging / "job").mkdir()
    for name, text in texts.items():
        (staged / f"{name}.csv").write_text(text)
    return staged


def fail_at(monkeypatch, number, error):
    calls, rename = count(), Path.rename

    def failing(source, target):
        if next(calls) == number:
            raise error
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing)


@pytest.fixture
def out(tmp_path):
    with staging_folder(tmp_path) as staging:
        publish(stage(staging, kept="1", edited="1", dropped="1"), tmp_path / "demo")
    (tmp_path / "demo" / "edited.csv").write_text("mine")
    return tmp_path


NEWER = {"kept": "2", "edited": "2", "added": "2"}
each_move = pytest.mark.parametrize("move", range(1, 9))


@each_move
def test_a_file_that_cannot_be_moved_leaves_the_folder_wholly_old(out, monkeypatch, move):
    before = snapshot(out)
    fail_at(monkeypatch, move, PermissionError(errno.EACCES, "In use"))
    with staging_folder(out) as staging, pytest.raises(OSError, match=r"replaced \(In use\)"):
        publish(stage(staging, **NEWER), out / "demo")
    assert snapshot(out) == before
    with staging_folder(out) as staging:
        set_aside = publish(stage(staging, **NEWER), out / "demo")
    assert [path.read_text() for path in set_aside] == ["mine"]


@each_move
def test_the_next_run_undoes_what_a_killed_one_half_did(out, monkeypatch, move):
    before = snapshot(out)
    (abandoned := out / f".running-{os.getpid()}-abcd_123").mkdir()
    fail_at(monkeypatch, move, SystemExit())
    with pytest.raises(SystemExit):
        publish(stage(abandoned, **NEWER), out / "demo")
    if (added := out / "demo" / "added.csv").exists():
        added.write_text("edited since")
        before[added.with_name("added.edited-1.csv")] = b"edited since"
    with staging_folder(out):
        pass
    assert snapshot(out) == before and not abandoned.exists()


def test_only_dead_runs_folders_are_cleared(tmp_path):
    names = [".running-abcd_123", f".running-{os.getppid()}-abcd_123", ".running-notes"]
    for name in names:
        (tmp_path / name).mkdir()
    with staging_folder(tmp_path):
        pass
    assert {path.name for path in tmp_path.iterdir()} == set(names[1:])


def test_braces_a_negative_value_and_a_narrow_code_page(tcell_command, tmp_path):
    code = """
import warnings, tcell
from tcell.notebook import Book, Table
def warn():
    warnings.warn("π is near", tcell.ValidityWarning)
    return Table({"septum": [septum], "label": [label]})
Book("demo", output_dir).table("1", "Warned", warn)
"""
    (tmp_path / "{a}").mkdir()
    demo = write_notebook(tmp_path / "{a}" / "{demo}.ipynb", code)
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONIOENCODING": "cp1252"}}
    run = tcell_command("run", demo, "-p", "septum", "-2e0", "-p", "label", "--{x}", **options)
    assert run.returncode == 0 and "Caution: \\u03c0 is near" in run.stdout, run.stderr
    assert (tmp_path / "build/{demo}/table_1.csv").read_text().split()[1] == "-2,'--{x}"


def with_little_room():
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))


def test_with_no_room_the_cause_is_named_and_nothing_is_left_half_written(tcell_command, tmp_path):
    options = {"cwd": tmp_path, "preexec_fn": with_little_room}
    options["env"] = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    run = tcell_command("init", "mine", **options)
    assert run.returncode == 2 and f"{bundled()[0].path.name}: File too large" in run.stderr
    assert not snapshot(tmp_path)
    demo = write_notebook(tmp_path / "demo.ipynb", "print('x' * 5000)")
    run = tcell_command("run", demo, **options)
    assert run.returncode == 1 and "File too large" in run.stderr
    assert not snapshot(tmp_path / "build")


@pytest.mark.parametrize("stop", [signal.SIGHUP, signal.SIGKILL], ids=lambda stop: stop.name)
def test_a_stopped_run_leaves_no_process_and_no_temporary_file(stop, tmp_path):
    code = "import pathlib, time\npathlib.Path('paused').touch()\ntime.sleep(300)"
    (temporary := tmp_path / "tmp").mkdir()
    command = [sys.executable, "-m", "tcell", "run", write_notebook(tmp_path / "a.ipynb", code)]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(temporary)},
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    ) as run:
        while not (tmp_path / "paused").exists() and run.poll() is None:
            time.sleep(0.1)
        started = psutil.Process(run.pid).children(recursive=True)
        run.send_signal(stop)
    _, left = psutil.wait_procs(started, timeout=10)
    assert len(started) >= 2 and all(each.status() == psutil.STATUS_ZOMBIE for each in left)
    if stop == signal.SIGKILL:
        with staging_folder(tmp_path / "build"):
            pass
    assert not [*temporary.iterdir(), *(tmp_path / "build").iterdir()]
