"""Make one call, and say what is wrong with its outcome."""

import dataclasses
import inspect
import re
import time
import traceback
import warnings
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

import tcell
from tcell.taper import OutOfReach

CELLS = (tcell.Cell, tcell.OpenCell, tcell.TaperedCell)
# CPU seconds. It catches a runaway, and is many times what the slowest call needs.
PATIENCE = 15
PACKAGE = Path(tcell.__file__).parent


class Outcome(NamedTuple):
    result: object = None
    refusal: str = ""
    fault: str = ""


def numbers(value):
    """Every number that a result offers, in its items, fields and properties, as arrays."""
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from numbers(item)
    elif isinstance(value, int | float | complex | np.number | np.ndarray):
        yield np.asarray(value)
    elif type(value).__module__.startswith("tcell."):
        str(value)
        names = (
            [f.name for f in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
        )
        members = vars(type(value)).items()
        names += [name for name, m in members if isinstance(m, property | cached_property)]
        for name in names:
            if not name.startswith("_") and not isinstance(part := getattr(value, name), CELLS):
                yield from numbers(part)


def outcome(function, arguments, infinite=False):
    """`infinite` allows a result of infinity, where that is the documented answer."""
    started = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", tcell.ValidityWarning)
        try:
            result = function(**arguments)
            found = list(numbers(result))
        except Exception as error:
            ending = _judge_error(error, arguments)
        else:
            sound = all((n == n if infinite else np.isfinite(n)).all() for n in found)
            ending = Outcome(result, fault="" if sound else "a result that is not finite")
    if (spent := time.process_time() - started) > PATIENCE:
        return ending._replace(fault=f"a wait of {spent:.0f} s")
    return ending


def _judge_error(error, arguments):
    frames = traceback.extract_tb(error.__traceback__)
    ours = [frame for frame in frames if PACKAGE in Path(frame.filename).parents]
    deliberate = frames[-1] in ours and frames[-1].line.startswith("raise ")
    if type(error) not in (ValueError, OutOfReach) or not deliberate:
        where = f"{Path(ours[-1].filename).name}:{ours[-1].lineno}" if ours else "the test"
        return Outcome(fault=f"{error!r:.150} in {where}")
    # In "a must be less than b", the blame is on a.
    blamed = set(re.findall(r"\w+", str(error).split(" must ")[0].lower()))
    if blamed.isdisjoint(_names(arguments)):
        return Outcome(fault=f"a refusal that names no argument: {error!s:.150}")
    return Outcome(refusal=str(error))


def _names(arguments):
    """The arguments, and those from which a cell among them, or the method's owner, was built."""
    for name, value in arguments.items():
        yield name
        if name == "self" or isinstance(value, CELLS):
            yield from inspect.signature(type(value)).parameters
