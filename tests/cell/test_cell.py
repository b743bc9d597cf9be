import dataclasses

import pytest

from tcell import Cell, OpenCell, Slab

SIZES = {"width": 0.5, "height": 0.3, "septum_width": 0.36}


def test_the_reports_symbols_are_half_dimensions():
    cell = Cell(**SIZES, septum_offset=0.05)
    symbols = (cell.a, cell.b, cell.w, cell.g, cell.b1, cell.b2)
    assert symbols == pytest.approx((0.25, 0.15, 0.18, 0.07, 0.10, 0.20))


def test_a_cell_is_read_only_and_built_by_keyword():
    with pytest.raises(dataclasses.FrozenInstanceError):
        Cell(**SIZES).a = 1
    with pytest.raises(TypeError):
        Cell(0.5, 0.3, 0.36)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("width", -1, "greater than zero, but it is -1 m"),
        ("height", float("nan"), "finite, but it is nan"),
        ("height", "30 cm", "a real number, but it is '30 cm'"),
        ("height", None, "a real number"),
        ("width", [0.5, 0.6], "a single number"),
        ("septum_width", 0.5, "less than the width of the box, 0.5 m, but it is 0.5 m"),
        ("septum_width", 0, "greater than zero"),
        ("septum_offset", -0.15, "between -0.15 and 0.15 m"),
        ("septum_thickness", -1e-3, "zero or more"),
        ("septum_thickness", 0.3, "less than the height"),
    ],
)
def test_an_impossible_cell_is_refused_by_name(name, value, message):
    with pytest.raises(ValueError, match=f"^{name} must be {message}"):
        Cell(**SIZES | {name: value})


SAMPLE = {"width": 0.2, "bottom": -0.15, "top": -0.1, "permittivity": 2.1}
PLATES = {"plate_width": 0.35, "septum_width": 0.3, "upper_height": 0.1, "lower_height": 0.1}


def test_slabs_are_kept_as_a_tuple_and_an_empty_cell_shows_only_its_lengths():
    loaded = Cell(**SIZES, slabs=[Slab(**SAMPLE)])
    assert {loaded: 1}[Cell(**vars(loaded))] == 1
    assert dataclasses.replace(loaded, septum_offset=0.01).slabs == (Slab(**SAMPLE),)
    empty = dataclasses.replace(loaded, slabs=[])
    assert empty == Cell(**SIZES) != loaded
    assert list(vars(empty)) == [*SIZES, "septum_offset", "septum_thickness"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([{"permittivity": 0.9}], "a slab's permittivity must be relative to vacuum, from 1 to"),
        ([{"permittivity": 4 - 1j}], "a slab's permittivity must be a real number"),
        ([{"top": -0.15}], "a slab's top must be above its bottom"),
        ([{"width": 0}], "a slab's width must be greater than zero"),
        ([{"width": 0.51}], r"slabs\[0\].width must be at most the width of the box"),
        ([{"bottom": -0.16}], r"slabs\[0\].bottom must be inside the box"),
        ([{}, {"bottom": 0.1, "top": 0.2}], r"slabs\[1\].top must be inside the box"),
        (
            [{"bottom": -0.12, "top": 0}, {}],
            r"slabs\[1\] and slabs\[0\] both fill y from -0.12 to -0.1 m",
        ),
    ],
)
def test_an_impossible_slab_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        Cell(**SIZES, slabs=[Slab(**SAMPLE | change) for change in changes])


@pytest.mark.parametrize("slabs", [Slab(**SAMPLE), [SAMPLE], None, 2.1])
def test_slabs_must_be_a_list_of_slabs(slabs):
    with pytest.raises(ValueError, match=r"slabs must be a list of tcell\.Slab"):
        Cell(**SIZES, slabs=slabs)


def test_an_open_cells_plates_grow_outward():
    cell = OpenCell(**PLATES, thickness=0.002)
    assert cell.outline == pytest.approx((0.175, -0.103, 0.103))
    assert dataclasses.replace(cell, upper_height=None, lower_height=1).size == pytest.approx(1.004)


@pytest.mark.parametrize(
    ("name", "value"), [("lower_height", None), ("upper_height", 0), ("thickness", -1)]
)
def test_an_impossible_open_cell_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        OpenCell(**PLATES | {name: value})


@pytest.mark.parametrize(("scale", "message"), [(1e308, "at most 1e\\+30 m"), (1e-308, "at least")])
def test_lengths_that_would_overflow_are_refused(scale, message):
    for kind, sizes in ((Cell, SIZES), (OpenCell, PLATES)):
        with pytest.raises(ValueError, match=f"width must be {message}"):
            kind(**{name: scale * size for name, size in sizes.items()})
