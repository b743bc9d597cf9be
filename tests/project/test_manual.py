"""The manual's examples run, its pointers lead somewhere, and it names every parameter."""

import re
import shlex
from pathlib import Path

import pytest

from tcell.cli._catalogue import bundled

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob("*.md"), ROOT / "data" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(language):
    pattern = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    return [block for page in PAGES for block in pattern.findall(text_of(page))]


def commands():
    lines = [shlex.split(line, comments=True) for b in blocks("sh") for line in b.splitlines()]
    # A bare `tcell run` or `tcell lab` is tried on the installed wheel.
    return [words[1:] for words in lines if words[:1] == ["tcell"] and len(words) > 2]


@pytest.mark.parametrize("code", blocks("python"), ids=range(len(blocks("python"))))
def test_a_python_example_prints_what_it_says(code, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    printed = capsys.readouterr().out.splitlines()
    assert set(re.findall(r"^print.*  # (.*)", code, re.MULTILINE)) <= set(printed)


@pytest.mark.parametrize("arguments", commands(), ids=" ".join)
def test_a_command_example_succeeds(arguments, tcell_command, tmp_path):
    run = tcell_command(*arguments, cwd=tmp_path)
    assert run.returncode == 0 and run.stdout, run.stderr


@each_page
def test_links_and_named_tests_exist(page):
    for link in re.findall(r"\]\(([^)#]+)", text_of(page)):
        assert (page.parent / link).exists(), link
    for file, name in re.findall(r"\b(\w+/test_\w+\.py)(?:::(\w+))?", text_of(page)):
        assert f"def {name}" in text_of(f"tests/{file}"), name


def test_the_manual_names_every_parameter():
    parameters = {name for notebook in bundled() for name in notebook.defaults()}
    assert not parameters - set(re.findall(r"`(\w+)`", text_of("docs/commands.md")))
