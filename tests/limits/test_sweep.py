"""Every public function of the physics, over its documented range and beyond it."""

import inspect

import numpy as np
import pytest

from tcell import Cell
from tests.limits import entries, judge, situations, spoilt

SEEDS = range(6)

every_entry = pytest.mark.parametrize(
    ("function", "situation"),
    entries.ENTRIES,
    ids=[entries.label(function) for function, _ in entries.ENTRIES],
)


def outcome(function, arguments):
    return judge.outcome(function, arguments, infinite=function in entries.MAY_BE_INFINITE)


def public_callables():
    for part in entries.PARTS:
        for thing in (getattr(part, name) for name in part.__all__):
            yield thing
            if inspect.isclass(thing):
                for name, method in inspect.getmembers(thing, inspect.isfunction):
                    if name == "__call__" or not name.startswith("_"):
                        yield method


def test_every_public_name_has_an_entry():
    entered = {function for function, _ in entries.ENTRIES}
    assert set(public_callables()) ^ (entered | entries.RECORDS) == set()
    assert all(map(inspect.isclass, entries.RECORDS))


@every_entry
def test_within_its_range_a_call_gives_a_finite_result(function, situation):
    for seed in (None, *(SEEDS[:2] if function in entries.DEAR else SEEDS)):
        arguments = entries.arguments_of(function, situation, seed)
        _, refusal, fault = outcome(function, arguments)
        assert not (refusal or fault), (refusal or fault, seed, arguments)


@every_entry
def test_beyond_its_range_a_call_gives_a_finite_result_or_blames_an_argument(function, situation):
    usual = entries.arguments_of(function, situation)
    faults = [
        (fault, change)
        for change in spoilt.changes(usual)
        if (fault := outcome(function, usual | change).fault)
    ]
    assert faults == []


TAKE_A_CELL = [
    (function, situation)
    for function, situation in entries.ENTRIES
    if {"cell", "section"} & set(inspect.signature(function).parameters)
    and function not in entries.BLIND_TO_SLABS
]


@pytest.mark.parametrize(
    ("function", "situation"), TAKE_A_CELL, ids=[entries.label(f) for f, _ in TAKE_A_CELL]
)
def test_a_slab_changes_the_result_or_is_refused(function, situation):
    usual = entries.arguments_of(function, situation)
    name = "cell" if "cell" in usual else "section"
    cell = usual[name] if isinstance(usual[name], Cell) else spoilt.AIR
    empty, loaded = (
        outcome(function, usual | {name: c}) for c in (cell, situations.with_slab(cell))
    )
    assert not loaded.fault
    before, after = (list(judge.numbers(each.result)) for each in (empty, loaded))
    same = len(before) == len(after) and all(map(np.array_equal, before, after))
    assert "slab" in loaded.refusal or "OpenCell" in loaded.refusal or not (loaded.refusal or same)


@pytest.mark.parametrize(
    "function",
    [
        lambda width: np.array([width, np.nan]),
        lambda width: {"nested": [(np.inf,)]},
        lambda width: min(np.float64(width) / 0, 1),
        lambda width: None.width,
        lambda width: np.ones(2) + np.ones(3),
        lambda width: Cell(width=1, height=-width, septum_width=0.5),
        lambda width: Cell(width=width, height=1, septum_width=2),
    ],
    ids=[
        "NaN",
        "infinity",
        "warning",
        "other error",
        "numpy's",
        "wrong name",
        "name only mentioned",
    ],
)
def test_the_judge_sees_each_kind_of_fault(function):
    assert judge.outcome(function, {"width": 1.0}).fault
