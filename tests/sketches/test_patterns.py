"""Cutting patterns, read back from their files and folded as a builder would fold them."""

import numpy as np
import pytest

from tcell import ValidityWarning
from tcell.files import CellSpec
from tcell.sketches import patterns
from tests.sketches.workshop import (
    assert_same_points,
    folded,
    from_dxf,
    from_svg,
    lying,
    pieces_in,
    standing,
)

BOX = {"width": 0.5, "height": 0.3, "septum_width": 0.36}


def seeded_cells():
    rng = np.random.default_rng(15)
    for _ in range(6):
        width = 10 ** rng.uniform(-1, 0.78)
        share = dict(
            zip(
                ("height", "septum_width", "septum_offset", "centre_length", "taper_length"),
                rng.uniform((0.5, 0.5, -0.08, 0.5, 0.2), (1.2, 0.9, 0.08, 3, 2)),
                strict=True,
            )
        )
        yield {"width": width, "septum_thickness": 1e-3} | {n: width * s for n, s in share.items()}


CELLS = [
    BOX | {"septum_offset": 0.05, "connector": "7-16", "end_septum_width": 0.03},
    BOX | {"septum_offset": -0.04, "corner_place": 0.3, "corner_width": 0.22},
    BOX | {"corner_place": 0.1, "corner_width": 0.29, "end_septum_width": 0.029},
    BOX | {"taper_length": 0},
    BOX | {"board_thickness": 0.0016},
    {"width": 0.04, "height": 0.024, "septum_width": 0.03},
    *seeded_cells(),
    {"kind": "open", "width": 1.1, "upper_height": 1, "lower_height": 0.19, "septum_width": 1.2},
    {"kind": "stripline", "width": 0.14, "lower_height": 0.02, "septum_width": 0.1}
    | {"septum_thickness": 0.0016},
]


@pytest.mark.parametrize(("write", "read"), [("write_dxf", from_dxf), ("write_svg", from_svg)])
@pytest.mark.parametrize("sizes", CELLS)
def test_folded_sheets_meet_at_their_edges(tmp_path, sizes, write, read):
    spec = CellSpec(**sizes)
    getattr(patterns, write)(tmp_path / "patterns", spec)
    cut = pieces_in(*read(tmp_path / "patterns"))
    mm = {name: 1000 * value for name, value in sizes.items() if not isinstance(value, str)}
    width, sheet = mm["width"], mm.get("septum_thickness", 0)
    taper = mm.get("taper_length", width / 2)
    end = mm.get("centre_length", width) / 2 + taper
    # The labels round an angle to 0.005°, which moves a taper's tip by 1e-4 of its length.
    tolerance = 1e-4 * np.hypot(taper, max(mm.values())) + 1e-3
    if "height" in mm:
        floor, roof = -mm["height"] / 2, mm["height"] / 2
    else:
        floor, roof = -mm["lower_height"] - sheet / 2, mm.get("upper_height", 0) + sheet / 2

    shell = lying(folded(*cut["bottom"]), floor, 1)
    if spec.kind != "stripline":
        shell = np.vstack([shell, lying(folded(*cut["top"]), roof, -1)])
    assert (shell[:, 2].max(), np.ptp(shell[:, 0])) == pytest.approx((end, width), abs=tolerance)
    if spec.kind == "closed":
        sides = [
            standing(folded(piece), way * width / 2)
            for piece, way in zip(cut["side"], (1, -1), strict=True)
        ]
        assert_same_points(shell, np.vstack(sides), 2 * tolerance)

    septum = lying(folded(*cut["septum"]), mm.get("septum_offset", 0), 1)
    assert np.ptp(septum[:, 0]) == pytest.approx(mm["septum_width"], abs=1e-3)
    for plate, way in zip(cut["end"], (1, -1), strict=True):
        mouth = shell[abs(shell[:, 2] - way * end) < tolerance, :2]
        lift = (0, mouth[:, 1].min() - plate.outline[:, 1].min())
        rim = plate.outline + lift
        assert_same_points(mouth, rim[:2] if spec.kind == "stripline" else rim, 2 * tolerance)

        flange = plate.marks[0] + lift
        assert np.ptp(flange, axis=0) == pytest.approx([1000 * spec.flange] * 2, abs=1e-3)
        assert (flange.min(axis=0) > rim.min(axis=0) - 1e-3).all()
        assert (flange.max(axis=0) < rim.max(axis=0) + 1e-3).all()

        # The septum stops just short of the plate, and points at the connector's pin.
        edge = septum[septum[:, 0] > 0]
        root, tip = edge[np.argsort(way * edge[:, 2])[-2:]]
        assert 0.5 < end - way * tip[2] < 4.01 + tolerance
        aim = tip + (tip - root) * (way * end - tip[2]) / (tip[2] - root[2])
        assert aim[1] == pytest.approx(flange[:4, 1].mean(), abs=3 * tolerance)
        wanted = mm.get("end_septum_width", mm["septum_width"] * np.ptp(rim[:, 0]) / width)
        assert 2 * aim[0] == pytest.approx(wanted, abs=3 * tolerance)

    if "corner_place" in sizes:
        corner = edge[np.argsort(edge[:, 2])[-2]]
        wanted = mm["corner_width"] / 2, end - taper * (1 - sizes["corner_place"])
        assert corner[[0, 2]] == pytest.approx(wanted, abs=tolerance)

    if "board_thickness" in mm:
        (board,) = cut["board"]
        assert np.ptp(board.outline[:, 1]) == pytest.approx(width, abs=1e-3)
        assert_same_points(board.marks[0], cut["septum"][0].outline, 1e-3)


def test_a_three_four_five_taper():
    spec = CellSpec(width=1, height=0.75, septum_width=0.7, taper_length=0.4, end_scale=0.2)
    _, top, _, side, plate = patterns.sheets(spec)
    assert (top.slant, np.tan(top.angle)) == pytest.approx((0.5, 0.75))
    assert top.size == pytest.approx([2, 1])
    assert top.area == pytest.approx(1 + 2 * 0.5 * (1 + 0.2) / 2)
    assert (side.count, side.fold_words) == (2, "up 45.00°")
    assert plate.size == pytest.approx([0.2, 0.15])


@pytest.mark.parametrize(
    ("connector", "side"), [("SMA", 12.7), ("BNC", 17.5), ("N", 25.4), ("7-16", 32), ("auto", 25.4)]
)
def test_the_small_end_is_as_high_as_the_flange(connector, side):
    plate = patterns.sheets(CellSpec(**BOX, connector=connector))[-1]
    assert 1000 * plate.size == pytest.approx([side * 5 / 3, side])


def test_parts_that_will_not_fit_get_a_caution():
    with pytest.warns(ValidityWarning, match="N connector's flange, 25.4 mm square, overhangs"):
        patterns.sheets(CellSpec(**BOX, end_scale=0.05))
    with pytest.warns(ValidityWarning, match="board must be made in three parts"):
        patterns.sheets(CellSpec(**BOX, board_thickness=0.0016, septum_offset=0.03))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"end_scale": 0.1, "end_septum_width": 0.05}, "end_septum_width must be under 0.05 m"),
        ({"end_scale": 0.02, "septum_thickness": 0.009}, "end_scale must be above 0.03"),
    ],
)
def test_a_septum_that_would_touch_the_small_end_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        patterns.sheets(CellSpec(**BOX | change))


@pytest.mark.parametrize("write", [patterns.write_dxf, patterns.write_svg])
def test_no_file_is_replaced(tmp_path, write):
    (tmp_path / "mine").write_text("mine")
    with pytest.raises(ValueError, match="exists, and is not replaced"):
        write(tmp_path / "mine", CellSpec(**BOX))
    assert (tmp_path / "mine").read_text() == "mine"
