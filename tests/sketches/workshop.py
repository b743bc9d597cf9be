"""A builder who reads the patterns back from their files, and folds them as their labels say."""

import re
from dataclasses import dataclass, field
from xml.etree import ElementTree

import ezdxf
import numpy as np


@dataclass
class Piece:
    outline: np.ndarray
    words: str
    folds: list = field(default_factory=list)
    marks: list = field(default_factory=list)
    openings: list = field(default_factory=list)
    holes: list = field(default_factory=list)
    dimensions: list = field(default_factory=list)


def from_dxf(path):
    """Lines by layer, texts by height, and circles as a layer of their own."""
    document = ezdxf.readfile(path)
    assert document.units == ezdxf.units.MM
    assert not document.audit().has_errors
    space = document.modelspace()
    drawn = space.query("LWPOLYLINE")
    assert all(each.closed == (each.dxf.layer == "CUT") for each in drawn)
    lines = [(each.dxf.layer, np.array(each.get_points("xy"))) for each in drawn]
    lines += [circle(*each.dxf.center.vec2, each.dxf.radius) for each in space.query("CIRCLE")]
    texts = space.query("TEXT")
    return lines, [(each.get_placement()[1].y, each.dxf.layer, each.dxf.text) for each in texts]


def circle(x, y, radius):
    return "HOLE", np.array([(x - radius, y), (x + radius, y)])


def from_svg(path):
    root = ElementTree.parse(path).getroot()
    _, _, width, height = root.get("viewBox").split()
    assert (root.get("width"), root.get("height")) == (f"{width}mm", f"{height}mm")
    lines, texts = [], []
    for group in root.findall("{*}g"):
        for each in group:
            if each.get("points"):
                points = np.array([pair.split(",") for pair in each.get("points").split()], float)
                assert ((points > 0) & (points < (float(width), float(height)))).all()
                assert each.tag.endswith("polygon") == (group.get("id") == "CUT")
                lines.append((group.get("id"), points * (1, -1)))
            elif each.get("r"):
                x, y, radius = (float(each.get(name)) for name in ("cx", "cy", "r"))
                lines.append(circle(x, -y, radius))
            else:
                texts.append((-float(each.get("y")), group.get("id"), each.text))
    return lines, texts


def pieces_in(lines, texts):
    """Each outline about its own centre, with what is drawn on it and the words under it."""
    cuts = [points for layer, points in lines if layer == "CUT"]
    outlines = [cut for cut in cuts if not any(is_within(cut, other) for other in cuts)]
    outlines.sort(key=lambda outline: -outline[0, 1])
    spans = [(outline[:, 1].max(), outline[:, 1].min()) for outline in outlines]
    assert (np.diff(np.ravel(spans)) < 0).all(), "two pieces overlap"
    found, next_tops = {}, [*(top for top, _ in spans[1:]), -np.inf]
    for outline, (top, bottom), next_top in zip(outlines, spans, next_tops, strict=True):
        centre = (outline.min(axis=0) + outline.max(axis=0)) / 2
        under = [t for t in sorted(texts, reverse=True) if next_top < t[0] < bottom]
        piece = Piece(outline - centre, "\n".join(t[2] for t in under if t[1] == "TEXT"))
        kept = {"FOLD": piece.folds, "MARK": piece.marks, "HOLE": piece.holes}
        kept |= {"CUT": piece.openings, "DIMENSION": piece.dimensions}
        for layer, points in lines:
            ends = points[[0, -1], 1] if layer == "DIMENSION" else points[:, 1]
            if layer in kept and points is not outline and bottom < ends.mean() < top + 1e-3:
                kept[layer].append(points - centre)
        found.setdefault(piece.words.split()[0].strip(":,"), []).append(piece)
    return found


def is_within(inner, outer):
    return (inner.min(axis=0) > outer.min(axis=0)).all() and (inner.max(0) < outer.max(0)).all()


def turn(words, after):
    """The angle that follows these words, in radians; None if they are not there."""
    asked = re.search(rf"{after} (up|down) ([\d.]+)°", words)
    return asked and np.radians(float(asked[2])) * (1 if asked[1] == "up" else -1)


def bent(beyond, angle, radius=0.0, thickness=0.0, depth=0.0):
    """Where points that lay `beyond` a fold line go: (away from the line, towards the viewer).

    The bend is made in small steps, in which a layer 0.44 of the way through the sheet keeps its
    length. The drawn face lies `depth` from the inside of the bend.
    """
    neutral = radius + 0.44 * thickness
    zone = neutral * abs(angle)
    headings = angle * (np.arange(1000) + 0.5) / 1000
    after_bend = -zone / 2 + np.exp(1j * headings).mean() * zone * (radius + depth) / (neutral or 1)
    place = after_bend + (beyond - zone / 2) * np.exp(1j * angle)
    return place.real, place.imag


def folded(piece, points=None, **bend):
    """Corners as (along, across, towards the viewer), after the two folds of the tapers."""
    points = np.pad(piece.outline, ((0, 0), (0, 1))) if points is None else points
    angle = turn(piece.words, "both ends")
    if angle is None:
        return points
    (left, _), (right, _) = piece.folds[:2]
    assert left[0] == -right[0] or abs(left[0] + right[0]) < 1e-3
    along, across, height = points.T
    away, up = bent(abs(along) - right[0], angle, **bend)
    away, up = away - height * np.sin(angle), up + height * np.cos(angle)
    in_taper = np.column_stack([np.sign(along) * (right[0] + away), across, up])
    return np.where(abs(along[:, None]) > right[0], in_taper, points)


def flange_rims(piece, radius=0.0, thickness=0.0):
    """The two outer corners of each flange after all the folds, by the part of the edge."""
    rims = {}
    for start, end in piece.folds[2 if turn(piece.words, "both ends") else 0 :]:
        along = (end - start) / np.linalg.norm(end - start)
        outward = np.array([along[1], -along[0]])
        outward *= np.sign(outward @ start)
        part = "centre" if abs(along[1]) < 1e-6 else "end" if abs(along[0]) < 1e-6 else "taper"
        for root in (start, end):
            abreast = piece.outline[abs((piece.outline - root) @ along) < 2e-3]
            reach = ((abreast - root) @ outward).max()
            away, up = bent(reach, turn(piece.words, part), radius, thickness, depth=thickness)
            rims.setdefault(part, []).append([*(root + away * outward), up])
    bend = {"radius": radius, "thickness": thickness}
    return {part: folded(piece, np.array(rim), **bend) for part, rim in rims.items()}


def lying(points, level, facing):
    """(x, y, z) of a piece whose centre lies level, with its drawn face up (1) or down (-1)."""
    along, across, inward = points.T
    return np.column_stack([across, level + facing * inward, along])


def standing(points, x):
    """The same for a side wall at `x`, with its drawn face inward."""
    return lying(points, x, -np.sign(x))[:, [1, 0, 2]]


def assert_same_points(first, second, tolerance):
    distance = np.linalg.norm(first[:, None] - second, axis=-1)
    assert max(distance.min(axis=0).max(), distance.min(axis=1).max()) < tolerance
