"""What the importable `tcell` offers to other programs: its names, flags and JSON keys.

Run as a script, it prints them. It uses only what every release has, so that the same code
describes a release and today's package.
"""

import importlib
import inspect
import io
import json
import pkgutil
import re
import typing
from contextlib import redirect_stderr, redirect_stdout
from functools import cache

import tcell
from tcell.cli import main

BOX = "--width 500mm --height 300mm"
LENGTHS = "--centre-length 500mm --taper-length 250mm"
OPEN = "--kind open --width 300mm --upper-height 100mm --lower-height 100mm"
# The keys of `tcell cell --json` depend on the kind of cell.
CELLS = (
    BOX,
    f"{BOX} {LENGTHS}",
    f"{BOX} --centre-length 500mm --taper-length 0mm",
    f"{BOX} {LENGTHS} --board-thickness 1.6mm",
    OPEN,
    f"{OPEN} {LENGTHS}",
    "--kind stripline --width 300mm --lower-height 50mm",
)


def public_modules(package=tcell):
    yield package
    for found in pkgutil.iter_modules(getattr(package, "__path__", [])):
        if not found.name.startswith("_"):
            yield from public_modules(importlib.import_module(f"{package.__name__}.{found.name}"))


def public_objects():
    """Everything in a public module's `__all__`, by its full name."""
    return {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in public_modules()
        for name in module.__all__
    }


def is_ours(thing):
    return inspect.isclass(thing) and thing.__module__.split(".")[0] == "tcell"


def members(cls):
    """A class's public fields, properties and methods, with those that it inherits from ours."""
    names = {
        name
        for base in filter(is_ours, cls.__mro__)
        for name in (*vars(base), *inspect.get_annotations(base))
        if not name.startswith("_") or name == "__call__"
    }
    return {name: getattr(cls, name, None) for name in sorted(names)}


def arguments(thing):
    """A signature without its annotations and default values, such as "cell, *, chamber="."""
    has_signature = inspect.isroutine(inspect.unwrap(thing)) or is_ours(thing)
    if not has_signature or (inspect.isclass(thing) and issubclass(thing, Warning)):
        return None
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else 0)
        for each in inspect.signature(thing).parameters.values()
    ]
    return str(inspect.Signature(bare))[1:-1].replace("=0", "=")


def classes_returned(function):
    """Ours among the types in a function's return annotation, such as `dict[str, Match]`."""
    if not inspect.isfunction(function):
        return []
    if function.__name__ == "link":  # its results are only handed back to `figure` and `table`
        return []
    waiting, found = [inspect.get_annotations(function).get("return")], []
    for hint in waiting:
        if isinstance(hint, str):
            hint = function.__globals__.get(hint)
        waiting += typing.get_args(hint)
        if is_ours(hint):
            found.append(hint)
    return found


def signatures(every_result=False):
    """The arguments of each public name and member; None for what is not called.

    A result whose class has no public name has its members listed under "function()". With
    `every_result` all results have, since a class may have gained a public name since a release.
    """
    named = public_objects()
    classes = [each for each in named.values() if is_ours(each)]
    for name, thing in list(named.items()):
        if is_ours(thing):
            named |= {f"{name}.{member}": each for member, each in members(thing).items()}
    for name, thing in list(named.items()):
        for cls in classes_returned(thing):
            if every_result or cls not in classes:
                named |= {f"{name}().{member}": each for member, each in members(cls).items()}
    return {name: arguments(thing) for name, thing in named.items()}


def printed_by(*words):
    """What the command prints, or None if it refuses."""
    with redirect_stdout(io.StringIO()) as text, redirect_stderr(io.StringIO()):
        try:
            failed = main(list(words))
        except SystemExit as stop:
            failed = stop.code
    return None if failed else text.getvalue()


def flags():
    """Such as "tcell run --out"."""
    commands = re.findall(r"^ {4}(\w+)", printed_by("--help"), re.MULTILINE)
    return [
        " ".join(["tcell", *command, flag])
        for command in ([], *([name] for name in commands))
        for line in re.findall(r"^  (-.*?)(?:  |$)", printed_by(*command, "--help"), re.MULTILINE)
        for flag in re.findall(r"(?:^|, )(-[-\w]+)", line)
    ]


def keys_of(value):
    """The keys at every depth, such as "modes.cutoff"."""
    if isinstance(value, list):
        return sorted({key for each in value for key in keys_of(each)})
    if isinstance(value, dict):
        inner = [f"{name}.{key}" for name, each in value.items() for key in keys_of(each)]
        return sorted([*value, *inner])
    return []


@cache
def cell_keys(options):
    printed = printed_by("cell", *options.split(), "--json")
    return keys_of(json.loads(printed)) if printed else []


if __name__ == "__main__":
    cells = {options: cell_keys(options) for options in CELLS if cell_keys(options)}
    print(json.dumps({"names": signatures(), "flags": flags(), "cell_keys": cells}))
