"""Controls: linked and local, their ranges, and what they accept."""

from pathlib import Path

import numpy as np
import pytest

from tcell.notebook import Book, Choice, Slider, Table, Upload
from tcell.notebook._track import Track
from tests.notebook.demo import explore, upload


def width(values):
    return values["width"]


def echo(**values):
    return Table({"n": [1]}, repr(values))


@pytest.fixture
def book():
    book = Book("demo")
    linked = book.link(
        width=Slider("Width", 50, 0.5, 2, "cm", scale=width),
        length=Slider("Length", None, 1, 3, "cm", scale=width, auto=width),
        kind=Choice("Kind", 1, {"closed": 1, "open": 2}, when=lambda v: v["width"] > 10),
    )
    book.table("1", "One", echo, **linked)
    book.table("2", "Two", echo, w=linked["width"], count=Slider("Count", 3, 1, 9, integer=True))
    return book


def test_a_linked_value_is_the_same_everywhere_and_a_local_one_stays(book):
    one, two = book._explorers.values()
    two.move({"w": 40, "count": 5})
    assert one.current().caption == "{'width': 40.0, 'length': None, 'kind': 1}"
    one.inputs["kind"].menu.label = "open"
    assert book.values == {"width": 40, "length": None, "kind": 2}
    book.set(width=4)
    assert two.current().caption == "{'w': 4.0, 'count': 5}"
    assert one.inputs["kind"].row.layout.display == "none"


def test_explorers_that_share_a_mere_description_move_apart():
    septum = Slider("Septum", 0.8, 0.1, 0.9)
    one, other = explore(septum=septum), explore(septum=septum)
    one.move({"septum": 0.5})
    assert other.values == {"septum": 0.8}


@pytest.mark.parametrize("typed", [4, 600.125])
def test_ranges_follow_the_cell_but_not_under_the_pointer(book, typed):
    wide, long, _ = book._panel.linked.values()
    wide.box.value = str(typed)
    assert book.values["width"] == typed and long.box.placeholder == f"auto {typed:.4g}"
    assert (long.track.low, long.track.high) == (typed, 3 * typed)
    for position in (60, 100):
        wide.slider.value = position
    assert book.values["width"] == pytest.approx(2 * typed, rel=0.01)
    assert long.track.high == 3 * book.values["width"]


def test_an_empty_box_is_automatic_only_where_that_is_allowed(book):
    wide, long, _ = book._panel.linked.values()
    long.box.value = "70"
    assert book.values["length"] == 70
    long.box.value = ""
    assert book.values["length"] is None
    for text in ("", "nan", "1,5"):
        wide.box.value = text
        assert "Width must be a number" in str(book._explorers["table_2"].error)


def test_a_refused_setting_changes_nothing(book):
    before = book.values
    with pytest.raises(ValueError, match="no linked control is named 'widht'; there are: width"):
        book.set(widht=1)
    with pytest.raises(ValueError, match="Kind must be one of"):
        book.set(width=1, kind=3)
    assert book.values == before


def test_explorers_of_controls_that_were_made_anew_say_so(book):
    Book("demo").link(width=Slider("Width", 20, 1, 90))
    assert all("run this cell again" in str(each.error) for each in book._explorers.values())


def test_every_step_of_a_slider_is_a_new_value_that_leads_back_to_it():
    rng = np.random.default_rng(5)
    for low, ratio, scale in 10 ** rng.uniform([-3, 0.1, -2], [3, 4, 2], (60, 3)):
        for options in ({}, {"log": True}, {"scale": width}):
            control = Slider("x", low, low, low * ratio, **options)
            track = Track.of(control, scale if control.scale else 1)
            values = [track.value(at) for at in range(track.steps + 1)]
            assert (np.diff(values) > 0).all()
            assert [track.position(value) for value in values] == list(range(track.steps + 1))


def test_an_upload_shows_its_own_name_and_leaves_the_working_folder_alone():
    (live,) = Book("demo").link(bands=Upload("Bands", several=True)).values()
    upload(live, {"..\\low.csv": b"1,2", "high.csv": b"3,4"})
    assert live.box.value == "low.csv;high.csv"
    assert [Path(path).read_text() for path in live.value.split(";")] == ["1,2", "3,4"]
    assert not list(Path().iterdir())


def test_a_file_sets_other_controls_or_says_why_not(book):
    control = Upload("Cell", sets=lambda path: {"width": float(Path(path).read_text())})
    (live,) = book.link(cell=control).values()
    upload(live, {"good.txt": b"12"})
    upload(live, {"bad.txt": b"<b>"})
    assert (book.values["width"], live.box.value) == (12, "good.txt")
    assert "&lt;b&gt;" in live.notice.value
