import dataclasses

import pytest

from tcell import Cell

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
