"""Cutting patterns: every sheet of a cell laid flat, and drawn at full size as DXF or SVG.

A pattern is the inside face of its sheet, with sharp folds and no seams.
"""

import io
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from os import PathLike

import numpy as np
from matplotlib.axes import Axes

from tcell._base.checks import Floats, warn_validity
from tcell._base.new_file import write_new
from tcell._base.style import BLUE, GREY, INK, ORANGE, VERMILION
from tcell.design import CellSpec
from tcell.sketches import _pen as pen
from tcell.sketches._surfaces import Surface, end_plate, surfaces

__all__ = ["Sheet", "draw", "sheets", "write_dxf", "write_svg"]

_MM = 1000
_ROUND = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])
# Each layer's colour in DXF's own table, and in SVG.
_LAYERS = {"CUT": (7, "#000000"), "FOLD": (1, VERMILION), "MARK": (5, BLUE), "TEXT": (8, GREY)}
_NOTE = "mm, full size. Inside faces; no bend allowance or seams. Cut only the layer CUT."


@dataclass(frozen=True)
class Sheet:
    """One flat pattern, in metres from its centre, with x along the cell.

    Attributes
    ----------
    name, count
        What it is, and how many to cut.
    outline
        Its corners in order, one (x, y) in each row.
    folds
        Each fold line's two ends. The parts beyond them are the tapers.
    angle
        Of both folds, in radians from flat; positive turns the tapers up, towards the viewer.
        Walls are seen from inside the cell, and the septum from above.
    slant
        The length of one taper, along the middle of the sheet.
    marks
        Lines to scribe and not cut: the connector's flange and centre, or the foil on a board.
    """

    name: str
    count: int
    outline: Floats
    folds: tuple[Floats, ...] = ()
    angle: float = 0.0
    slant: float = 0.0
    marks: tuple[Floats, ...] = ()

    @property
    def size(self) -> Floats:
        """The length and the width of the least rectangle that holds it."""
        return np.ptp(self.outline, axis=0)

    @property
    def area(self) -> float:
        """In square metres."""
        x, y = self.outline.T
        return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)

    @property
    def fold_words(self) -> str:
        """Such as "up 28.77°", or nothing for a flat sheet."""
        way = "up" if self.angle > 0 else "down"
        return f"{way} {abs(math.degrees(self.angle)):.2f}°" if self.folds else ""


def sheets(spec: CellSpec) -> list[Sheet]:
    """Every sheet of the cell. A `ValidityWarning` tells of a part that will not fit as drawn.

    Examples
    --------
    >>> from tcell import files
    >>> from tcell.sketches import patterns
    >>> [sheet.name for sheet in patterns.sheets(files.CellSpec(width=0.4, height=0.24))]
    ['septum', 'top wall', 'bottom wall', 'side wall', 'end plate']
    """
    found = surfaces(spec)
    noun = "wall" if spec.kind == "closed" else "plate"
    flat = [_flattened("septum", 1, found["septum"], 1)]
    if "board" in found:
        flat.append(replace(_flattened("board", 1, found["board"], 1), marks=(_closed(flat[0]),)))
        if flat[0].folds:
            warn_validity("An offset septum is folded, so its board must be made in three parts")
    for name, count, inward in (("top", 1, -1), ("bottom", 1, 1), ("side", 2, -1)):
        if name in found:
            flat.append(_flattened(f"{name} {noun}", count, found[name], inward))
    return [*flat, _end_sheet(spec)]


def _flattened(name: str, count: int, surface: Surface, facing: int) -> Sheet:
    """`facing` is the sign of the direction, in the surface's level, from which it is seen."""
    run, rise = surface.z[3] - surface.z[2], facing * (surface.level[3] - surface.level[2])
    half, slant = surface.z[2], math.hypot(run, rise)
    edge = np.column_stack([[-half - slant, -half, half, half + slant], -surface.half_width])
    edge = edge if slant else edge[1:3]
    outline = np.vstack([edge, edge[::-1] * (1, -1)])
    if abs(rise) <= 1e-9 * run:
        return Sheet(name, count, outline, slant=slant)
    across = surface.half_width[1]
    folds = tuple(np.array([(x, -across), (x, across)]) for x in (-half, half))
    return Sheet(name, count, outline, folds, math.atan2(rise, run), slant)


def _end_sheet(spec: CellSpec) -> Sheet:
    half_width, bottom, top, pin = end_plate(spec)
    reach, centre = spec.flange / 2, np.array([0, pin - (top + bottom) / 2])
    if reach > (1 + 1e-9) * min(half_width, top - pin, pin - bottom):
        warn_validity(
            f"The {spec.socket} connector's flange, {_MM * spec.flange:g} mm square, overhangs the "
            f"small end of {_MM * 2 * half_width:.3g} × {_MM * (top - bottom):.3g} mm. Cut the end "
            "plates larger, or choose a smaller connector"
        )
    cross = [centre + reach / 3 * np.array([way, np.negative(way)]) for way in ((1, 0), (0, 1))]
    outline = _ROUND[:4] * (half_width, (top - bottom) / 2)
    return Sheet("end plate", 2, outline, marks=(centre + reach * _ROUND, *cross))


def _closed(sheet: Sheet) -> Floats:
    return np.vstack([sheet.outline, sheet.outline[:1]])


def _stacked(pieces: list[Sheet], gap: float) -> Iterator[tuple[Sheet, Floats]]:
    """Each piece with the place of its centre, in one column that runs downward from y = 0."""
    y = 0.0
    for piece in pieces:
        height = np.ptp(np.vstack([piece.outline, *piece.marks])[:, 1])
        yield piece, np.array([0, y - height / 2])
        y -= height + gap


def draw(ax: Axes, spec: CellSpec) -> None:
    """One of each sheet, to scale, in millimetres."""
    every = sheets(spec)
    length, width = np.max([sheet.size for sheet in every], axis=0)
    gap = 0.3 * width + 0.04 * length
    shift = (length + gap) * np.array([1, 0])
    rows = math.ceil(len(every) / 2)
    placed = [*_stacked(every[:rows], gap)]
    placed += [(sheet, at + shift) for sheet, at in _stacked(every[rows:], gap)]
    for sheet, at in placed:
        color = ORANGE if sheet.name == "septum" else pen.METAL
        edge = _MM * (_closed(sheet) + at).T
        ax.fill(*edge, color=color, alpha=0.45, lw=0)
        ax.plot(*edge, color=INK, lw=1.3, label=sheet.name)
        for fold in sheet.folds:
            ax.plot(*_MM * (fold + at).T, "--", color=VERMILION, lw=1.2, label="fold")
        for mark in sheet.marks:
            ax.plot(*_MM * (mark + at).T, color=BLUE, lw=0.8, label="mark")
        size = " × ".join(f"{_MM * side:.1f}" for side in sheet.size)
        words = f"{sheet.name}, cut {sheet.count}: {size} mm"
        pen.label(ax, _MM * (at - (0, sheet.size[1] / 2)), words, (0, -3), size=10)
        if sheet.folds:
            pen.label(ax, _MM * at, f"fold\n{sheet.fold_words}", size=10)
    lowest = min(at[1] - sheet.size[1] / 2 for sheet, at in placed)
    right = _MM * (1.5 * length + 2 * gap)
    pen.blank(ax, (-_MM * (length / 2 + gap), right), (_MM * (lowest - gap), _MM * gap / 8))


@dataclass(frozen=True)
class _Drawing:
    """What both file formats hold, in millimetres with y upward."""

    lines: list[tuple[str, Floats]]  # layer and points; those on the layer CUT are closed
    texts: list[tuple[Floats, str]]  # the middle of the baseline, and the words
    lettering: float


def _drawing(spec: CellSpec) -> _Drawing:
    pieces = [sheet for sheet in sheets(spec) for _ in range(sheet.count)]
    longest = max(piece.size[0] for piece in pieces)
    letter = longest / 70
    lines, texts = [], [(np.array([0, 2 * letter]), _NOTE)]
    for piece, at in _stacked(pieces, 4 * letter):
        lines += [("CUT", piece.outline + at), *(("FOLD", fold + at) for fold in piece.folds)]
        lines += [("MARK", mark + at) for mark in piece.marks]
        words = piece.name + (f": fold both ends {piece.fold_words}" if piece.folds else "")
        words += f" for {spec.socket}" if piece.name == "end plate" else ""
        lowest = np.vstack([piece.outline, *piece.marks])[:, 1].min()
        texts.append((at + np.array([0, lowest - 1.6 * letter]), words))
    bar, under = 10 ** math.floor(math.log10(longest / 2)), texts[-1][0][1] - 2 * letter
    lines.append(("TEXT", np.array([(-bar / 2, under), (bar / 2, under)])))
    texts.append((np.array([0, under - 1.6 * letter]), f"this line is {_MM * bar:g} mm long"))
    corner = np.array([-longest / 2, under - 2 * letter]) - letter
    return _Drawing(
        [(layer, _MM * (points - corner)) for layer, points in lines],
        [(_MM * (at - corner), words) for at, words in texts],
        _MM * letter,
    )


def write_dxf(path: str | PathLike[str], spec: CellSpec) -> None:
    """Write a new DXF file with every piece, in mm, on the layers CUT, FOLD, MARK and TEXT."""
    # Importing ezdxf takes a while, and only an export needs it.
    from ezdxf import units
    from ezdxf.enums import TextEntityAlignment
    from ezdxf.filemanagement import new

    drawing = _drawing(spec)
    document = new("R2010", units=units.MM)
    for name, (color, _) in _LAYERS.items():
        document.layers.add(name, color=color)
    space = document.modelspace()
    for layer, points in drawing.lines:
        corners = points.round(4).tolist()
        space.add_lwpolyline(corners, close=layer == "CUT", dxfattribs={"layer": layer})
    for at, words in drawing.texts:
        text = space.add_text(words, height=0.7 * drawing.lettering, dxfattribs={"layer": "TEXT"})
        text.set_placement(at.round(4).tolist(), align=TextEntityAlignment.CENTER)
    top = drawing.texts[0][0]
    document.set_modelspace_vport(1.1 * top[1], center=(top[0], top[1] / 2))
    stream = io.StringIO()
    document.write(stream)
    write_new(path, stream.getvalue())


def write_svg(path: str | PathLike[str], spec: CellSpec) -> None:
    """Write a new SVG file that prints at full size, with a group for each layer of `write_dxf`."""
    drawing = _drawing(spec)
    middle, top = drawing.texts[0][0]
    width, height = f"{2 * middle:.4f}", top + 2 * drawing.lettering
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height:.4f}mm" '
        f'viewBox="0 0 {width} {height:.4f}">',
        "<title>Cutting patterns of a TEM cell</title>",
    ]
    stroke = drawing.lettering / 25
    for name, (_, color) in _LAYERS.items():
        dashes = f' stroke-dasharray="{10 * stroke:.3g}"' if name == "FOLD" else ""
        parts.append(
            f'<g id="{name}" fill="none" stroke="{color}" stroke-width="{stroke:.3g}"{dashes}>'
        )
        for layer, points in drawing.lines:
            if layer == name:
                corners = " ".join(f"{x:.4f},{height - y:.4f}" for x, y in points)
                parts.append(f'<{"polygon" if name == "CUT" else "polyline"} points="{corners}"/>')
        if name == "TEXT":
            parts += [
                f'<text x="{x:.4f}" y="{height - y:.4f}" font-size="{drawing.lettering:.3g}" '
                f'font-family="sans-serif" text-anchor="middle" stroke="none" fill="{color}">'
                f"{words}</text>"
                for (x, y), words in drawing.texts
            ]
        parts.append("</g>")
    write_new(path, "\n".join([*parts, "</svg>\n"]))
