"""Panels, seams, bends, a door and the connector's holes, read back and put together."""

import math

import ezdxf
import numpy as np
import pytest

from tcell import ValidityWarning
from tcell.files import CellSpec
from tcell.sketches import patterns
from tcell.sketches.patterns import Options
from tests.sketches.workshop import (
    assert_same_points,
    flange_rims,
    folded,
    from_dxf,
    from_svg,
    lying,
    pieces_in,
    standing,
)

# 400 × 240 mm, with the septum 30 mm high. Its ends, 60 × 36 mm, are at z = ±380 mm.
SIZES = {"width": 0.4, "height": 0.24, "septum_width": 0.28, "septum_offset": 0.03}
SIZES |= {"septum_thickness": 0.002, "centre_length": 0.44, "taper_length": 0.16, "end_scale": 0.15}
CELL = CellSpec(**SIZES, chamber="lower", corner_place=0.2, corner_width=0.21)
CLOSE = 0.04  # mm: the labels round an angle to 0.005°
CONNECTOR = {"hole_spacing": 0.018, "hole_diameter": 0.0032, "pin_hole": 0.016}
CONNECTOR |= {"pin_diameter": 0.003, "pin_length": 0.009}


@pytest.fixture(params=[("write_dxf", from_dxf), ("write_svg", from_svg)], ids=["dxf", "svg"])
def cut(request, tmp_path):
    write, read = request.param

    def cutting(spec=CELL, **options):
        getattr(patterns, write)(tmp_path / "patterns", spec, Options(**options))
        return pieces_in(*read(tmp_path / "patterns"))

    return cutting


def own_files(folder, spec=CELL, **options):
    for name, write in patterns.piece_writers(spec, Options(**options)).items():
        write(folder / name)
    return {path.stem: ezdxf.readfile(path) for path in folder.glob("cut_*.dxf")}


@pytest.mark.parametrize(
    "options", [{}, {"construction": "panels"}, {"seam": 0.012, "bend_radius": 0.002}]
)
def test_each_piece_has_a_file_of_closed_paths_and_nothing_else(tmp_path, options):
    options |= CONNECTOR | {"door_width": 0.2, "door_height": 0.1}
    files, sheets = own_files(tmp_path, **options), patterns.sheets(CELL, Options(**options))
    assert len(files) == len(sheets) and {"cut_end_plate_x2", "cut_door_x1"} < files.keys()
    sizes = []
    for document in files.values():
        outline, *inner = document.modelspace()
        assert document.units == ezdxf.units.MM and not document.audit().has_errors
        assert all(each.dxftype() == "CIRCLE" or each.closed for each in (outline, *inner))
        corners = np.array(outline.get_points("xy"))
        assert_simple(corners)
        sizes.append(tuple(np.ptp(corners, axis=0)))
    assert np.array(sorted(sizes)) == pytest.approx(
        1000 * np.array(sorted(tuple(sheet.size) for sheet in sheets)), abs=1e-3
    )


def assert_simple(corners):
    """No edge has zero length, and none crosses another."""
    start = corners @ (1, 1j)
    step = np.roll(start, -1) - start
    assert abs(step).min() > 1e-3

    def side(points):
        return ((points - start[:, None]) / step[:, None]).imag.round(7)

    straddles = side(start) * side(start + step) < 0
    assert not (straddles & straddles.T).any()


def test_no_outline_with_flanges_crosses_itself():
    rng = np.random.default_rng(21)
    for number in range(60):
        height, taper, end = rng.uniform((0.2, 0.1, 0.2), (0.6, 0.8, 0.5))
        closed = {"height": height}
        sizes = closed if number % 3 else {"kind": "stripline", "lower_height": height / 2}
        sizes |= {"taper_length": taper if number % 7 else 0, "end_scale": end}
        spec = CellSpec(width=0.4, septum_width=0.25, septum_thickness=0.001, **sizes)
        options = Options(seam=0.012, bend_radius=0.0015 if number % 2 else None)
        for sheet in patterns.sheets(spec, options):
            assert_simple(1000 * sheet.outline)


def test_flat_panels_close_into_the_same_cell(cut):
    pieces = cut(construction="panels")
    assert not any(piece.folds for group in pieces.values() for piece in group)
    assert {name: len(group) for name, group in pieces.items()} == {
        "septum": 3,
        "top": 3,
        "bottom": 3,
        "side": 6,
        "end": 2,
    }

    def edges(name):
        """Of the taper's panel: its width at the shoulder and at the tip, and its length."""
        x, y = pieces[name][-1].outline.T
        return np.ptp(y[x == x.min()]), np.ptp(y[x == x.max()]), np.ptp(x)

    (wide, narrow, top), (high, low, side) = edges("top"), edges("side")
    assert edges("bottom") == pytest.approx(edges("top"))
    assert np.ptp(pieces["top"][0].outline, axis=0) == pytest.approx([440, wide], abs=1e-3)
    assert np.ptp(pieces["side"][0].outline, axis=0) == pytest.approx([440, high], abs=1e-3)
    assert np.ptp(pieces["end"][0].outline, axis=0) == pytest.approx([narrow, low], abs=1e-3)
    # Leaning in until its tip is on the end plate, each panel runs the same way along the axis.
    runs = np.sqrt([top**2 - (high - low) ** 2 / 4, side**2 - (wide - narrow) ** 2 / 4])
    assert (wide, high, *runs) == pytest.approx((400, 240, 160, 160), abs=1e-3)
    septum, _, length = edges("septum")
    assert (septum, length) == pytest.approx((280, math.hypot(160, 25.5) * (1 - 3.175 / 160)), 1e-5)


@pytest.mark.parametrize("radius", [None, 0.0, 0.002])
@pytest.mark.parametrize("taper", [0.16, 0.0])
def test_flanges_meet_face_to_face_and_lie_against_the_end_plates(cut, radius, taper):
    spec = CellSpec(**SIZES | {"taper_length": taper})
    pieces = cut(spec, seam=0.01, bend_radius=radius, wall_thickness=0.0015)
    bend = {} if radius is None else {"radius": 1000 * radius, "thickness": 1.5}
    top, bottom, side = (flange_rims(pieces[name][0], **bend) for name in ("top", "bottom", "side"))
    end = 220 + 1000 * taper

    def placed(part):
        level = np.vstack([lying(top[part], 120, -1), lying(bottom[part], -120, 1)])
        return level, np.vstack([standing(side[part], x) for x in (-200, 200)])

    for part in ("centre", "taper") if taper else ("centre",):
        assert_same_points(*placed(part), CLOSE)
        assert abs(placed(part)[0][:, 2]).max() < end
    assert abs(placed("centre")[0][:, :2]) == pytest.approx(
        np.tile([200 + 50**0.5, 120 + 50**0.5], (8, 1)), abs=CLOSE
    )
    level, upright = placed("end")
    assert abs(np.vstack([level, upright])[:, 2]) == pytest.approx(end, abs=CLOSE)
    plate = pieces["end"][0].outline.max(axis=0)
    assert (upright[:, 0].max(), level[:, 1].max()) == pytest.approx(plate, abs=CLOSE)
    assert plate == pytest.approx([40, 28] if taper else [210, 130], abs=1e-3)


def test_an_open_cell_has_flanges_only_at_its_ends(cut):
    spec = CellSpec(kind="open", width=0.35, upper_height=0.1, lower_height=0.15, end_scale=0.2)
    pieces = cut(spec, seam=0.012)
    top, bottom = (flange_rims(pieces[name][0]) for name in ("top", "bottom"))
    assert top.keys() == bottom.keys() == {"end"}
    rims = np.vstack([lying(top["end"], 100, -1), lying(bottom["end"], -150, 1)])
    assert abs(rims[:, 2]) == pytest.approx(350, abs=CLOSE)
    assert np.ptp(rims[:, :2], axis=0) == pytest.approx([70, 74], abs=CLOSE)
    assert np.ptp(pieces["end"][0].outline, axis=0) == pytest.approx([70, 74], abs=1e-3)


def test_rounded_bends_bring_the_tips_to_where_sharp_ones_would(cut):
    pieces = cut(bend_radius=0.006)
    bend = {"radius": 6, "thickness": 2}

    def tips(points):
        return abs(points[abs(points[:, 2]) > 370])

    top = lying(folded(pieces["top"][0], **bend), 120, -1)
    side = standing(folded(pieces["side"][0], **bend), 200)
    for wall in (top, side):
        assert tips(wall) == pytest.approx(np.tile([30, 18, 380], (4, 1)), abs=CLOSE)
    septum = tips(lying(folded(pieces["septum"][0], **bend, depth=1), 30, 1))
    height = 4.5 + 25.5 * 3.175 / 160
    assert septum[:, 1:] == pytest.approx(np.tile([height, 376.825], (4, 1)), abs=CLOSE)
    # Bent without its allowance, the side would miss.
    assert abs(tips(standing(folded(pieces["side"][0]), 200))[0, 2] - 380) > 5 * CLOSE


@pytest.mark.parametrize(("chamber", "middle"), [("lower", -45.5), ("upper", 75.5)])
@pytest.mark.parametrize("construction", ["folded", "panels"])
def test_the_door_opens_onto_the_working_chamber(cut, chamber, middle, construction):
    spec = CellSpec(**SIZES, chamber=chamber)
    pieces = cut(spec, construction=construction, door_width=0.3, door_height=0.06)
    (wall, door), plain = pieces["door"], pieces["side"][0]
    assert_same_points(wall.outline, plain.outline, 1e-3)
    (opening,) = wall.openings
    placed = standing(folded(wall, np.pad(opening, ((0, 0), (0, 1)))), 200)
    corners = [(200, middle + y, z) for y in (-30, 30) for z in (-150, 150)]
    assert_same_points(placed, np.array(corners), 1e-3)
    assert np.ptp(door.outline, axis=0) == pytest.approx([320, 80], abs=1e-3)
    assert not plain.openings and f"{middle + 90:.1f} over the floor" in wall.words


def test_the_pin_passes_its_hole_and_ends_in_the_septums_slot(cut):
    pieces = cut(**CONNECTOR)
    centre, *screws = pieces["end"][0].holes
    assert centre == pytest.approx(np.array([(-8, 4.5), (8, 4.5)]), abs=1e-3)
    square = np.array([(x, 4.5 + y) for x in (-9, 9) for y in (-9, 9)])
    assert_same_points(np.mean(screws, axis=1), square, 1e-3)
    assert np.ptp(screws, axis=1)[:, 0] == pytest.approx([3.2] * 4, abs=1e-3)
    septum = lying(folded(pieces["septum"][0]), 30, 1)
    slot = abs(septum[abs(septum[:, 0]) < 2])
    assert slot[:, 0] == pytest.approx([1.5] * 8, abs=1e-3)
    assert sorted(slot[:, 2]) == pytest.approx([371] * 4 + [376.825] * 4, abs=CLOSE)


def test_the_drawing_states_the_dimensions_that_it_has(cut):
    (septum,) = cut()["septum"]
    x, y = septum.outline.T
    tip, corner = np.ptp(y[x == x.max()]), x[abs(abs(y) - 105) < 1e-3].max()
    spans = [math.dist(line[0], line[-1]) for line in septum.dimensions]
    assert spans == pytest.approx([np.ptp(x), 280, 440, tip], abs=1e-3)
    assert f"each tip is {tip:.2f} wide, and stops 3.17" in septum.words.replace("3.18", "3.17")
    assert f"210.00 wide at {x.max() - corner:.2f} from each tip" in septum.words


def test_the_cells_name_is_on_the_drawing_as_text(tmp_path):
    spec = CellSpec(**SIZES, name="R&D <b> 5%%d ^J \\P")
    patterns.write_svg(tmp_path / "svg", spec)
    patterns.write_dxf(tmp_path / "dxf", spec)
    texts = [words for *_, words in sorted(from_svg(tmp_path / "svg")[1], reverse=True)]
    assert texts[0] == spec.name and "400 × 240 inside, centre 440, tapers 160" in texts[1]
    assert "440.0" in texts
    assert max(from_dxf(tmp_path / "dxf")[1])[2] == "R&D <b> 5%%%%%%d ^ J \\U+005CP"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"construction": "glued"}, "construction must be one of"),
        ({"construction": "panels", "seam": 0.01}, "seam is for folded sheets"),
        ({"seam": -0.01}, "seam must be zero or more"),
        ({"seam": 0.3}, "leave no flange on the taper edge"),
        ({"seam": 0.01, "bend_radius": 0.004}, "seam must be over 0.0109 m, which the bend at"),
        ({"door_width": 0.2}, "give both door_width and door_height"),
        ({"door_width": 0.2, "door_height": 0.13}, "door_height must be at most 0.129 m"),
        ({"door_width": 0.43, "door_height": 0.1}, "door_width must be at most 0.42 m"),
        (CONNECTOR | {"hole_spacing": 0.024}, "hole_spacing must be between 0.01358 and 0.0238"),
        (CONNECTOR | {"hole_spacing": 0.013}, "to keep the holes apart and on the plate"),
        ({"pin_hole": 0.03}, "pin_hole must be under 0.027 m"),
        (CONNECTOR | {"pin_length": 0.003}, "to reach into the septum's tip"),
        (CONNECTOR | {"pin_diameter": 0.05}, "pin_diameter must be under"),
    ],
)
def test_what_cannot_be_made_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        patterns.sheets(CELL, Options(**options))


def test_an_open_cell_gets_no_door():
    strip = CellSpec(kind="stripline", width=0.14, lower_height=0.02)
    with pytest.warns(ValidityWarning, match="the door is left out"):
        assert len(patterns.sheets(strip, Options(door_width=0.1, door_height=0.01))) == 3
