"""Text and colour on a cairo context."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import cairo
import numpy as np
from matplotlib.colors import to_rgba

from gt_wsbm.plot.style import INK, one_line

PAGE = 600
"""The side of the square on which sizes are given, whatever the size of the output."""


class Pen:
    def __init__(self, family: str, context: cairo.Context | None = None, ink: str = INK) -> None:
        """Without a context, the pen can only measure."""
        self.context = context or cairo.Context(cairo.ImageSurface(cairo.FORMAT_A8, 1, 1))
        self.ink = ink
        self.context.select_font_face(family)
        # Hinting would make the width of a text depend on the resolution.
        options = cairo.FontOptions()
        options.set_hint_metrics(cairo.HINT_METRICS_OFF)
        options.set_hint_style(cairo.HINT_STYLE_NONE)
        options.set_antialias(cairo.ANTIALIAS_GRAY)
        self.context.set_font_options(options)

    @contextmanager
    def at(self, x: float, y: float, angle: float = 0.0) -> Iterator[None]:
        self.context.save()
        self.context.translate(x, y)
        self.context.rotate(angle)
        yield
        self.context.restore()

    def color(self, color: object) -> None:
        self.context.set_source_rgba(*to_rgba(color))  # type: ignore[arg-type]

    def width(self, text: str, size: float) -> float:
        self.context.set_font_size(size)
        return self.context.text_extents(text).x_advance

    def shorten(self, text: str, size: float, room: float) -> str:
        """The text on one line, with an ellipsis if it is wider than ``room``."""
        limit = 60
        while limit > 2 and self.width(one_line(text, limit), size) > room:
            limit = min(limit, len(text)) - 1
        return one_line(text, limit)

    def write(self, text: str, x: float, y: float, size: float, align: float = 0.0) -> None:
        """Write, centred on ``y``; ``align`` is 0 from the left, 0.5 centred, 1 to the right."""
        self.color(self.ink)
        self.context.move_to(x - align * self.width(text, size), y + 0.36 * size)
        self.context.show_text(text)
        self.context.new_path()

    def write_outwards(self, text: str, radius: float, angle: float, size: float) -> None:
        flipped = np.cos(angle) < 0
        with self.at(0, 0, angle + np.pi * flipped):
            self.write(text, -radius if flipped else radius, 0, size, align=float(flipped))

    def write_around(self, text: str, radius: float, angle: float, size: float) -> None:
        """Write along a circle about the origin, centred on ``angle`` and never upside down."""
        turn = -1 if np.sin(angle) > 0.05 else 1
        widths = np.array([self.width(letter, size) for letter in text])
        offsets = np.cumsum(widths) - widths / 2 - widths.sum() / 2
        for letter, offset in zip(text, offsets, strict=True):
            with self.at(0, 0, angle + turn * (offset / radius + np.pi / 2)):
                self.write(letter, 0, -turn * radius, size, align=0.5)

    def box(self, x: float, y: float, width: float, height: float, color: object) -> None:
        self.color(color)
        self.context.rectangle(x, y, width, height)
        self.context.fill()
