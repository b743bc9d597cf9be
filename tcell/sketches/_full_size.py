"""The patterns at full size: a dimensioned drawing of them all, and a bare file for each."""

import io
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from tcell._base.checks import Floats
from tcell._base.new_file import write_new
from tcell._base.style import BLUE, GREEN, GREY, VERMILION
from tcell.design import CellSpec
from tcell.sketches._flat import MM, Sheet, sheets
from tcell.sketches._options import Options

# Each layer's colour in DXF's own table, and in SVG.
_LAYERS = {
    "CUT": (7, "#000000"),
    "FOLD": (1, VERMILION),
    "MARK": (5, BLUE),
    "DIMENSION": (3, GREEN),
    "TEXT": (8, GREY),
}
_LINE = 1.6  # of text, in letters
_LETTER_WIDTH = 0.62  # of its height: generous, so that no line of text leaves the page


@dataclass
class _Drawing:
    """What both file formats hold, in millimetres with y upward."""

    lettering: float = 0.0
    lines: list[tuple[str, Floats]] = field(default_factory=list)  # those on CUT are closed
    holes: list[Floats] = field(default_factory=list)  # x, y and diameter
    texts: list[tuple[str, Floats, str]] = field(default_factory=list)  # the baseline's middle

    def cut(self, piece: Sheet, at: Floats) -> None:
        self.lines += [("CUT", MM * outline + at) for outline in (piece.outline, *piece.openings)]
        self.holes += [MM * np.array(hole) + np.append(at, 0) for hole in piece.holes]

    def write(self, y: float, words: str) -> float:
        """One line of text under the height `y`. Returns the height under that."""
        y -= _LINE * self.lettering
        self.texts.append(("TEXT", np.array([0, y]), words))
        return y

    def dimension(self, start: Floats, end: Floats, aside: Floats) -> None:
        """The distance between two points, on a line that is moved `aside` from them."""
        self.lines.append(("DIMENSION", np.array([start, start + aside, end + aside, end])))
        words = f"{math.dist(start, end):.1f}"
        clear = self.lettering * np.array([_LETTER_WIDTH * (len(words) + 1) / 2, 0.3])
        self.texts.append(("DIMENSION", (start + end) / 2 + aside + np.sign(aside) * clear, words))

    def page(self) -> tuple[Floats, Floats]:
        """The lower left corner and the size of a page that holds it all."""
        points = [points for _, points in self.lines]
        for _, at, words in self.texts:
            half = _LETTER_WIDTH * len(words) / 2
            points.append(at + self.lettering * np.array([(-half, 0), (half, 1)]))
        every = np.vstack(points)
        return every.min(axis=0) - self.lettering, np.ptp(every, axis=0) + 2 * self.lettering


def _drawing(spec: CellSpec, options: Options | None) -> _Drawing:
    """Every piece, duplicates too, in one column that runs downward from y = 0."""
    pieces = [sheet for sheet in sheets(spec, options) for _ in range(sheet.count)]
    longest = MM * max(piece.size[0] for piece in pieces)
    drawing, y = _Drawing(lettering=longest / 70), 0.0
    for words in _heading(spec, options or Options()):
        y = drawing.write(y, words)
    for piece in pieces:
        low, high = MM * np.percentile(np.vstack([piece.outline, *piece.marks])[:, 1], [0, 100])
        at = np.array([0, y - 6 * drawing.lettering - high])
        drawing.cut(piece, at)
        folds = (*piece.folds, *(line for line, _ in piece.flanges))
        drawing.lines += [("FOLD", MM * fold + at) for fold in folds]
        drawing.lines += [("MARK", MM * mark + at) for mark in piece.marks]
        _add_dimensions(drawing, piece, at)
        y = at[1] + low
        for words in (_label(piece, spec), *piece.notes):
            y = drawing.write(y, words)
    bar, y = 10 ** math.floor(math.log10(longest / 2)), y - 2 * drawing.lettering
    drawing.lines.append(("TEXT", np.array([(-bar / 2, y), (bar / 2, y)])))
    drawing.write(y, f"this line is {bar:g} mm long")
    return drawing


def _label(piece: Sheet, spec: CellSpec) -> str:
    if piece.folds:
        return f"{piece.name}: fold both ends {piece.fold_words}"
    return f"{piece.name} for {spec.socket}" if piece.name == "end plate" else piece.name


def _heading(spec: CellSpec, options: Options) -> Iterator[str]:
    if spec.name:
        yield " ".join("".join(c if c.isprintable() else " " for c in spec.name).split())
    size = " × ".join(f"{MM * side:.6g}" for side in (spec.width, spec.height) if side)
    centre, taper = (f"{MM * length:.6g}" for length in spec.lengths.values())
    yield f"TEM cell, {spec.kind}: {size} inside, centre {centre}, tapers {taper}"
    bends = "no bend allowance"
    if options.bend_radius is not None:
        bends = f"with allowance for an inside radius of {MM * options.bend_radius:g}"
    yield f"mm, full size. Inside faces; {bends}. Cut only the layer CUT."


def _add_dimensions(drawing: _Drawing, piece: Sheet, at: Floats) -> None:
    """Its length and width, the distance between its folds, and the width of its tip."""
    (left, bottom), (right, top) = MM * np.percentile(piece.outline, [0, 100], axis=0) + at
    up, across = drawing.lettering * np.eye(2)[::-1]
    drawing.dimension(np.array([left, top]), np.array([right, top]), 3 * up)
    drawing.dimension(np.array([left, bottom]), np.array([left, top]), -across)
    if piece.folds:
        first, second = (np.array([MM * fold[0, 0], top]) for fold in piece.folds)
        drawing.dimension(first, second, up)
    if piece.slant:
        lower, upper = (np.array([right, at[1] + side * MM * piece.tip / 2]) for side in (-1, 1))
        drawing.dimension(lower, upper, across)


def write_dxf(path: str | PathLike[str], spec: CellSpec, options: Options | None = None) -> None:
    """Write a new DXF file: the dimensioned drawing of every piece, in mm.

    Its layers are CUT, FOLD, MARK, DIMENSION and TEXT.
    """
    write_new(path, _dxf(_drawing(spec, options)))


def piece_writers(
    spec: CellSpec, options: Options | None = None
) -> dict[str, Callable[[Path], None]]:
    """By its file's name, the writer of each piece's own DXF, which has closed cut paths only."""

    def write(piece: Sheet, path: Path) -> None:
        drawing = _Drawing()
        drawing.cut(piece, np.zeros(2))
        write_new(path, _dxf(drawing))

    def file_name(piece: Sheet) -> str:
        return f"cut_{re.sub('[^a-z]+', '_', piece.name)}_x{piece.count}.dxf"

    return {file_name(piece): partial(write, piece) for piece in sheets(spec, options)}


def _dxf(drawing: _Drawing) -> str:
    # Importing ezdxf takes a while, and only an export needs it.
    from ezdxf import units
    from ezdxf.enums import TextEntityAlignment
    from ezdxf.filemanagement import new

    corner, size = drawing.page()
    document = new("R2010", units=units.MM)
    for name, (color, _) in _LAYERS.items():
        if name == "CUT" or drawing.texts:
            document.layers.add(name, color=color)
    space = document.modelspace()
    for layer, points in drawing.lines:
        corners = (points - corner).round(4).tolist()
        space.add_lwpolyline(corners, close=layer == "CUT", dxfattribs={"layer": layer})
    for hole in drawing.holes:
        space.add_circle((hole[:2] - corner).round(4).tolist(), hole[2] / 2, {"layer": "CUT"})
    for layer, at, words in drawing.texts:
        height = 0.7 * drawing.lettering
        text = space.add_text(_plain_dxf(words), height=height, dxfattribs={"layer": layer})
        text.set_placement((at - corner).round(4).tolist(), align=TextEntityAlignment.CENTER)
    document.set_modelspace_vport(1.1 * size.max(), center=tuple(size / 2))
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue()


def _plain_dxf(words: str) -> str:
    """In DXF these characters begin codes, such as %%d for a degree sign."""
    words = re.sub("%{2,}", lambda run: "%%%" * len(run[0]), words)
    return words.replace("\\", "\\U+005C").replace("^", "^ ")


def write_svg(path: str | PathLike[str], spec: CellSpec, options: Options | None = None) -> None:
    """Write a new SVG file that prints at full size, with a group for each layer of `write_dxf`."""
    drawing = _drawing(spec, options)
    corner, size = drawing.page()
    width, height = (f"{side:.4f}" for side in size)

    def placed(point: Floats) -> tuple[str, str]:
        x, y = point - corner
        return f"{x:.4f}", f"{size[1] - y:.4f}"

    groups: dict[str, list[str]] = {name: [] for name in _LAYERS}
    for layer, points in drawing.lines:
        corners = " ".join(",".join(placed(point)) for point in points)
        groups[layer].append(f'<{"polygon" if layer == "CUT" else "polyline"} points="{corners}"/>')
    for hole in drawing.holes:
        x, y = placed(hole[:2])
        groups["CUT"].append(f'<circle cx="{x}" cy="{y}" r="{hole[2] / 2:.4f}"/>')
    for layer, at, words in drawing.texts:
        x, y = placed(at)
        groups[layer].append(
            f'<text x="{x}" y="{y}" font-size="{drawing.lettering:.3g}" font-family="sans-serif" '
            f'text-anchor="middle" stroke="none" fill="{_LAYERS[layer][1]}">{escape(words)}</text>'
        )

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" '
        f'viewBox="0 0 {width} {height}">',
        "<title>Cutting patterns of a TEM cell</title>",
    ]
    stroke = drawing.lettering / 25
    for name, (_, color) in _LAYERS.items():
        dashes = f' stroke-dasharray="{10 * stroke:.3g}"' if name == "FOLD" else ""
        style = f'fill="none" stroke="{color}" stroke-width="{stroke:.3g}"{dashes}'
        parts += [f'<g id="{name}" {style}>', *groups[name], "</g>"]
    write_new(path, "\n".join([*parts, "</svg>\n"]))
