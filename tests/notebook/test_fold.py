"""Which controls stand in view, and what the line over the others says."""

import pytest

from tcell.notebook import Book, Slider, Table, Upload


def echo(**values):
    return Table({"n": [1]}, repr(values))


@pytest.fixture
def book():
    book = Book("demo")
    book.link(**{name: Slider(name.upper(), 1, 0, 9, "cm") for name in "abcdefgh"})
    book.link(late=Slider("Late", 1, 0, 9, when=lambda v: v["a"] > 5))
    return book


def explorer_of(book, *about, **own):
    book.table("1", "One", echo, *about, **book._panel.linked, **own)
    return book._explorers["table_1"]


def labels(inputs):
    return [each.control.label for each in inputs]


def test_about_gives_the_controls_in_view_and_leaves_its_name_free(book):
    explorer = explorer_of(book, ["about", "c"], about=Slider("Own", 2, 0, 9))
    assert labels(explorer.in_view) == ["Own", "C"]
    assert labels(explorer.fold.inputs) == [*"ABDEFGH", "Late"]
    with pytest.raises(ValueError, match=r"each of about must be one of .* but it is 'z'"):
        explorer_of(book, ["z"])


def test_without_about_only_a_crowd_is_folded_and_hidden_controls_do_not_count(book):
    assert len(explorer_of(book).in_view) == 9
    assert labels(explorer_of(book, own=Slider("Own", 2, 0, 9)).in_view) == ["Own", *"ABCDE"]


def test_without_about_an_upload_stays_in_view_if_there_is_room(book):
    book.link(file=Upload("File"))
    assert labels(explorer_of(book).in_view) == [*"ABCDEF", "File"]


def test_the_line_names_the_subject_or_else_the_first_values(book):
    line = explorer_of(book, ["b"]).fold.line
    label = book._panel.subject_label
    book._set_subject(lambda v: f"A cell of {1 / v['a']:g} m")
    book.set(a=8)
    assert line.titles == ("8 more controls",) and label.value == "A cell of 0.125 m"
    book.set(a=0, c=2.5)
    assert line.titles == ("7 more controls: A 0 cm, C 2.5 cm, D 1 cm",) and label.value == ""
