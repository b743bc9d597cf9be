"""A slow result never holds up a picture, and a draft never passes for the result."""

import os
import time

import pytest

from tcell._base.checks import warn_validity
from tcell.notebook import Book, Shortcut, Slider, Table, _drafts, when_ready

DRAGGING, AT_REST = {"at_rest": False}, {"at_rest": True}


def slow_square(number):
    if number == 9:
        time.sleep(600)
    if number < 0:
        raise ValueError("no negative number is squared")
    warn_validity("It is only a square")
    return number**2, os.getpid()


def squares(number):
    square, process = when_ready(slow_square, number) or ("?", None)
    return Table({"Square": [square]}, f"{square} by {'us' if process == os.getpid() else 'it'}")


@pytest.fixture
def book():
    book = Book("demo")
    linked = book.link(number=Slider("Number", 2, -9, 9))
    ten = Shortcut("To ten", "Back", {"number": 10}, lambda v: v["number"] != 10)
    book.table("first", "First", squares, ten=ten, **linked)
    book.table("second", "Second", squares, **linked)
    yield book
    _drafts.BACKGROUND._stop()
    _drafts.BACKGROUND.outcomes.clear()


def final(explorer):
    """Ask as a browser does, until the answer is no draft."""
    while (posted := explorer.frame._drawn(AT_REST))["draft"]:
        assert posted["content"]["caption"] == _drafts.DRAFT_CAPTION
        time.sleep(0.02)
    return posted["content"]


def test_a_drag_begins_nothing_and_one_result_serves_every_explorer(book):
    first, second = book._explorers.values()
    for number in (3, 4, 5):
        book.set(number=number)
        assert first.frame._drawn(DRAGGING)["draft"] and first.readout([0.5, 0.5]) == ""
    assert _drafts.BACKGROUND.running is None
    content = final(first)
    assert (content["caption"], content["cautions"]) == ("25.0 by it", ["It is only a square."])
    assert second.content(DRAGGING)["cautions"] == content["cautions"] and not second.is_draft


def test_a_search_for_earlier_values_is_abandoned_and_a_refusal_is_shown(book):
    first = book._explorers["table_first"]
    book.set(number=9)
    assert first.frame._drawn(AT_REST)["draft"] and _drafts.BACKGROUND.running
    book.set(number=-1)
    assert "no negative number" in final(first)["error"]


def test_a_draft_is_never_saved(book, tmp_path):
    first = book._explorers["table_first"]
    book.set(number=6)
    assert first.frame._drawn(DRAGGING)["draft"]
    assert first.write(tmp_path).caption == "36.0 by us"


def test_if_the_second_process_dies_the_result_still_comes(book):
    first = book._explorers["table_first"]
    book.set(number=7)
    first.content(AT_REST)
    _drafts.BACKGROUND._worker._process.kill()
    assert final(first)["caption"].startswith("49.0")


def test_a_shortcut_is_undone_until_a_control_moves(book):
    button = book._explorers["table_first"].buttons[0].widget
    button.click()
    assert (book.values, button.description) == ({"number": 10}, "Back")
    button.click()
    assert (book.values, button.description) == ({"number": 2}, "To ten")
    button.click()
    book.set(number=3)
    assert (button.description, button.layout.display) == ("To ten", None)
