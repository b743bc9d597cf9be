"""The package and the command keep what each release offered, and grow only on purpose."""

import re
from itertools import takewhile
from pathlib import Path

import pytest

from tests.released import interface
from tests.released.records import INTERFACES

LIST = Path(__file__).parents[2] / "docs" / "public-names.md"
each_release = pytest.mark.parametrize("release", INTERFACES)


def positional(signature):
    """The arguments that can be given by position. One that has no keyword is called "_"."""
    words = list(takewhile(lambda word: not word.startswith("*"), re.findall(r"[^, ]+", signature)))
    nameless = words.index("/") if "/" in words else 0
    return ["_"] * nameless + [word.rstrip("=") for word in words[nameless:] if word != "/"]


def keywords(signature):
    """For each argument that can be given by name, whether it is optional."""
    return {
        name: bool(sign)
        for name, sign in re.findall(r"(?<![*\w])(\w+)(=?)", signature.split("/")[-1])
    }


def required_by_position(signature):
    return len(re.findall(r"\w,", signature.split("/")[0])) if "/" in signature else 0


def breaks(then, now):
    """Why a call that suited the signature `then` could fail with the signature `now`."""
    if then is None:
        return []
    if now is None:
        return ["it cannot be called"]
    found, before, after = [], positional(then), positional(now)
    moved = any(old not in ("_", new) for old, new in zip(before, after, strict=False))
    if moved or len(after) < len(before) or required_by_position(now) > len(before):
        found.append("its positional arguments have changed")
    if "**" not in now:
        found += [f"{name} is gone" for name in keywords(then) if name not in keywords(now)]
        if "**" in then:
            found.append("it takes no further keywords")
    given_by_position = after[: before.count("_")]
    for name, optional in keywords(now).items():
        if not optional and keywords(then).get(name, True) and name not in given_by_position:
            found.append(f"{name} is now required")
    return found


@pytest.mark.parametrize(
    ("then", "now", "broken"),
    [
        ("a, b=", "a, b=, c=, *, d=", False),
        ("a, *, b", "a, b=", False),
        ("a, /, **more", "z, extra=, /, *, b=, **more", False),
        ("a, b=", "b, a=", True),
        ("a, b=", "a, *, b=", True),
        ("a, b=", "a, b", True),
        ("a, *, b=", "a, *, c=", True),
        ("a", "a, *, b", True),
        ("a", "a, /", True),
        ("a, /", "a, b, /", True),
        ("a, **more", "a", True),
    ],
)
def test_a_changed_signature_is_judged_by_the_calls_that_it_refuses(then, now, broken):
    assert bool(breaks(then, now)) == broken


@each_release
def test_every_released_name_takes_its_released_arguments(release):
    today, faults = interface.signatures(every_result=True), []
    for name, then in INTERFACES[release]["names"].items():
        if name not in today:
            faults.append(f"{name} is gone")
        else:
            now = today[name]
            faults += [f"{name}({then}) is ({now}): {why}" for why in breaks(then, now)]
    assert not faults, "\n".join(faults)


@each_release
def test_every_released_flag_is_kept(release):
    assert "tcell run --out" in INTERFACES[release]["flags"]
    assert not set(INTERFACES[release]["flags"]) - set(interface.flags())


@each_release
def test_tcell_cell_prints_every_released_key(release):
    lost = {
        options: set(keys) - set(interface.cell_keys(options))
        for options, keys in INTERFACES[release]["cell_keys"].items()
    }
    assert lost and not any(lost.values()), lost


def lines_for_today():
    """(module, line) for each public name. A class is listed in full where it first appears."""
    homes = {}
    for full_name, thing in interface.public_objects().items():
        module, name = full_name.rsplit(".", 1)
        line = f"- `{name}`"
        if interface.is_ours(thing):
            if homes.setdefault(thing, full_name) != full_name:
                line += f" is `{homes[thing]}`"
            elif members := interface.members(thing):
                line += ": " + ", ".join(f"`{member}`" for member in members)
        yield module, line


def test_the_list_of_public_names_is_todays():
    sections = re.findall(r"^## `(\S+)`\n([^#]*)", LIST.read_text(encoding="utf-8"), re.MULTILINE)
    listed = {(module, line) for module, text in sections for line in text.splitlines() if line}
    today = set(lines_for_today())
    edits = [f"under `{module}`, remove: {line}" for module, line in sorted(listed - today)]
    edits += [f"under `{module}`, add:    {line}" for module, line in sorted(today - listed)]
    advice = f"A public name is kept for ever. If this is meant, edit docs/{LIST.name}:"
    assert not edits, "\n".join([advice, *edits])
