"""Text and colour on a cairo context."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import cairo
import numpy as np
from matplotlib.colors import to_rgba

from gt_wsbm.plot import fonts
from gt_wsbm.plot.style import INK, one_line

PAGE = 600
"""The side of the square on which sizes are given, whatever the size of the output."""
DEFAULT_FAMILY = "sans-serif"
# Text is laid out once at this size, and scaled.
_EM = 64
# Letters before this one stand side by side, each on its own.
_FIRST_COMBINING = "\u0300"


def _unhinted() -> cairo.FontOptions:
    """Hinting would make the width of a text depend on the resolution."""
    options = cairo.FontOptions()
    options.set_hint_metrics(cairo.HINT_METRICS_OFF)
    options.set_hint_style(cairo.HINT_STYLE_NONE)
    options.set_antialias(cairo.ANTIALIAS_GRAY)
    return options


class _PangoType:
    """Shapes any script, and takes each letter from a font that has it."""

    def __init__(self, family: str) -> None:
        self._pango, self._cairo = fonts.pango()
        context = self._cairo.FontMap.get_default().create_context()
        self._cairo.context_set_font_options(context, _unhinted())
        context.set_round_glyph_positions(False)
        font = self._pango.FontDescription()
        font.set_family(family)
        font.set_absolute_size(_EM * self._pango.SCALE)
        self._layout = self._pango.Layout.new(context)
        self._layout.set_font_description(font)
        self._boxed: set[str] = set()

    def width(self, text: str) -> float:
        self._layout.set_text(text, -1)
        return float(self._layout.get_size()[0] / self._pango.SCALE)

    def show(self, context: cairo.Context, text: str, as_path: bool = False) -> None:
        self._layout.set_text(text, -1)
        if self._layout.get_unknown_glyphs_count():
            self._boxed.add(text)
        paint = self._cairo.layout_line_path if as_path else self._cairo.show_layout_line
        paint(context, self._layout.get_line_readonly(0))

    def warn(self) -> None:
        fonts.warn_of_boxes(self._boxed)


class _CairoType:
    """One font, letter after letter: enough for plain text, and what is left without Pango."""

    def __init__(self, family: str) -> None:
        size = cairo.Matrix(xx=_EM, yy=_EM)
        self._font = cairo.ScaledFont(cairo.ToyFontFace(family), size, cairo.Matrix(), _unhinted())
        self._garbled: set[str] = set()

    def suffices(self, text: str) -> bool:
        glyphs: Any = self._font.text_to_glyphs(0, 0, text, False)
        return fonts.is_plain(text) and all(glyph.index for glyph in glyphs)

    def width(self, text: str) -> float:
        return self._font.text_extents(text).x_advance

    def show(self, context: cairo.Context, text: str, as_path: bool = False) -> None:
        glyphs: Any = self._font.text_to_glyphs(0, 0, text, False)
        if fonts.needs_shaping(text) or not all(glyph.index for glyph in glyphs):
            self._garbled.add(text)
        context.set_scaled_font(self._font)
        (context.text_path if as_path else context.show_text)(text)

    def warn(self) -> None:
        if self._garbled:
            warnings.warn(
                f"names such as {min(self._garbled)!r} cannot be written properly without Pango: "
                "conda install -c conda-forge pango pygobject",
                stacklevel=2,
            )


class Pen:
    def __init__(self, family: str, context: cairo.Context | None = None, ink: str = INK) -> None:
        """Without a context, the pen can only measure."""
        self.context = context or cairo.Context(cairo.ImageSurface(cairo.FORMAT_A8, 1, 1))
        self.ink = ink
        self._family, self._plain = family, _CairoType(family)
        self._shaping: _PangoType | None = None

    def _type(self, text: str) -> _PangoType | _CairoType:
        """Loading Pango takes as long as a small drawing, so plain text does without it."""
        if (self._family == DEFAULT_FAMILY and self._plain.suffices(text)) or not fonts.pango():
            return self._plain
        self._shaping = self._shaping or _PangoType(self._family)
        return self._shaping

    def warn(self) -> None:
        """Of the texts so far that did not come out right."""
        (self._shaping or self._plain).warn()

    @contextmanager
    def at(self, x: float, y: float, angle: float = 0.0, scale: float = 1.0) -> Iterator[None]:
        self.context.save()
        self.context.translate(x, y)
        self.context.rotate(angle)
        self.context.scale(scale, scale)
        yield
        self.context.restore()

    def color(self, color: object) -> None:
        self.context.set_source_rgba(*to_rgba(color))  # type: ignore[arg-type]

    def width(self, text: str, size: float) -> float:
        return self._type(text).width(text) * size / _EM

    def shorten(self, text: str, size: float, room: float) -> str:
        """The text on one line, with an ellipsis if it is wider than ``room``."""
        limit = 60
        while limit > 2 and self.width(one_line(text, limit), size) > room:
            limit = min(limit, len(text)) - 1
        return one_line(text, limit)

    def write(
        self, text: str, x: float, y: float, size: float, align: float = 0.0, color: object = None
    ) -> None:
        """Write, centred on ``y``; ``align`` is 0 from the left, 0.5 centred, 1 to the right."""
        if not text or size <= 0:
            return
        self.color(self.ink if color is None else color)
        with self.at(x - align * self.width(text, size), y + 0.36 * size, scale=size / _EM):
            self.context.move_to(0, 0)
            self._type(text).show(self.context, text)
        self.context.new_path()

    def write_outwards(
        self, text: str, point: complex, angle: float, size: float, color: object = None
    ) -> None:
        """Write from a point in a direction, but never upside down."""
        flipped = np.cos(angle) < 0
        with self.at(point.real, point.imag, angle + np.pi * flipped):
            self.write(text, 0, 0, size, float(flipped), color)

    def write_around(self, text: str, radius: float, angle: float, size: float) -> None:
        """Write along a circle about the origin, centred on ``angle`` and never upside down."""
        turn = -1 if np.sin(angle) > 0.05 else 1
        if max(text, default="") >= _FIRST_COMBINING:
            self._bend(text, radius, angle, size, turn)
            return
        widths = np.array([self.width(letter, size) for letter in text])
        offsets = np.cumsum(widths) - widths / 2 - widths.sum() / 2
        for letter, offset in zip(text, offsets, strict=True):
            with self.at(0, 0, angle + turn * (offset / radius + np.pi / 2)):
                self.write(letter, 0, -turn * radius, size, align=0.5)

    def _bend(self, text: str, radius: float, angle: float, size: float, turn: int) -> None:
        """Letters that may join are shaped as one line, whose outline is bent."""
        flat = cairo.Context(cairo.ImageSurface(cairo.FORMAT_A8, 1, 1))
        flat.move_to(0, 0)
        self._type(text).show(flat, text, as_path=True)
        half, scale = self.width(text, size) / 2, size / _EM
        for kind, point in flat.copy_path_flat():
            if kind == cairo.PATH_CLOSE_PATH:
                self.context.close_path()
                continue
            along, down = point[0] * scale - half, point[1] * scale + 0.36 * size
            bent = (radius - turn * down) * np.exp(1j * (angle + turn * along / radius))
            step = self.context.move_to if kind == cairo.PATH_MOVE_TO else self.context.line_to
            step(bent.real, bent.imag)
        self.color(self.ink)
        self.context.fill()

    def box(self, x: float, y: float, width: float, height: float, color: object) -> None:
        self.color(color)
        self.context.rectangle(x, y, width, height)
        self.context.fill()
