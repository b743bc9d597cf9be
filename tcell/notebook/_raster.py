"""Quick rasters for slider steps.

Most lettering is the same from one step to the next, and most of a figure is flat colour. So each
piece of text is rasterised once, and the PNG is packed without searching for a filter.
"""

import math
import struct
import zlib
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure

_MOST_SPRITES = 400


class _SpriteRenderer(RendererAgg):
    def __init__(self, width: int, height: int, dpi: float) -> None:
        super().__init__(width, height, dpi)
        self._sprites: dict[Any, tuple[Any, int, int]] = {}

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, *rest: Any, **more: Any
    ) -> None:
        ismath = rest[0] if rest else more.get("ismath", False)
        key = (s, hash(prop), angle, ismath, tuple(gc.get_rgb()))
        if key not in self._sprites:
            if len(self._sprites) == _MOST_SPRITES:
                self._sprites.clear()
            self._sprites[key] = self._sprite(gc, s, prop, angle, ismath)
        pixels, left, bottom = self._sprites[key]
        # The sprite already holds the text's transparency.
        opaque = self.new_gc()
        opaque.copy_properties(gc)
        opaque.set_alpha(1)
        self.draw_image(opaque, round(x) + left, round(self.height - y) + bottom, pixels)

    def _sprite(
        self, gc: Any, s: str, prop: Any, angle: float, ismath: Any
    ) -> tuple[Any, int, int]:
        """The text's pixels, bottom row first, and their corner's offset from its origin."""
        width, height, descent = self.get_text_width_height_descent(s, prop, ismath)
        # The metrics leave out leading spaces and the bearings of the outer letters.
        em = self.points_to_pixels(prop.get_size_in_points())
        width += em * (len(s) - len(s.lstrip()))
        across, up = np.meshgrid([-em, width + em], [-descent - 3, height - descent + 3])
        corners = (across + 1j * up) * np.exp(1j * math.radians(angle))
        left, bottom = math.floor(corners.real.min()), math.floor(corners.imag.min())
        right, top = math.ceil(corners.real.max()), math.ceil(corners.imag.max())
        scratch = RendererAgg(right - left, top - bottom, self.dpi)
        pen = scratch.new_gc()
        pen.set_foreground(gc.get_rgb())
        scratch.draw_text(pen, -left, top, s, prop, angle, ismath)
        return np.array(scratch.buffer_rgba())[::-1].copy(), left, bottom


class QuickCanvas(FigureCanvasAgg):
    """An Agg canvas that remembers its lettering at each resolution."""

    def __init__(self, figure: Figure) -> None:
        super().__init__(figure)
        self._kept: dict[tuple[int, int, float], _SpriteRenderer] = {}

    def get_renderer(self) -> RendererAgg:
        shape = (*self.get_width_height(physical=True), self.figure.dpi)
        if shape not in self._kept:
            self._kept[shape] = _SpriteRenderer(*shape)
        return self._kept[shape]

    def png(self) -> bytes:
        """What was last drawn. Pillow takes twice as long, and cannot be told not to filter."""
        pixels = np.asarray(self.buffer_rgba())
        height, width, _ = pixels.shape
        rows = np.zeros((height, 1 + 4 * width), np.uint8)  # each begins with filter type 0
        rows[:, 1:] = pixels.reshape(height, -1)
        header = struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0)  # 8-bit RGBA
        chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, 1), b"IEND")
        return b"\x89PNG\r\n\x1a\n" + b"".join(
            struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
            for chunk in chunks
        )
