"""The colour bar and notes, in the corners that the circle leaves free."""

from __future__ import annotations

import cairo
import numpy as np

from gt_wsbm.plot.circle.pen import PAGE, Pen
from gt_wsbm.plot.style import MISSING_COLOR, TREE_COLOR
from gt_wsbm.plot.weight_scales import WeightScale

_MARGIN = 14
_BAR_WIDTH, _BAR_HEIGHT, _BAR_TOP = 124, 7, PAGE - 27
_TITLE_SIZE, _TEXT_SIZE, _LINE = 9.0, 7.5, 9.5
_ROWS = 5


def paint_legend(pen: Pen, scale: WeightScale) -> None:
    if scale.has_keys:
        _paint_categories(pen, scale)
        return
    title_height = _BAR_TOP - 8
    lines = [scale.title]
    if pen.width(scale.title, _TITLE_SIZE) > _BAR_WIDTH:
        lines = scale.title.rsplit(" ", 4 if scale.title.endswith("size predicts") else 0)
        lines = [lines[0], " ".join(lines[1:])][: len(lines)]
    for line in reversed(lines):
        pen.write(pen.shorten(line, _TITLE_SIZE, _BAR_WIDTH), _MARGIN, title_height, _TITLE_SIZE)
        title_height -= 11
    stops = np.linspace(0, 1, 65)
    gradient = cairo.LinearGradient(_MARGIN, 0, _MARGIN + _BAR_WIDTH, 0)
    for stop, color in zip(stops, scale.colors(stops), strict=True):
        gradient.add_color_stop_rgb(stop, *color[:3])
    pen.context.set_source(gradient)
    pen.context.rectangle(_MARGIN, _BAR_TOP, _BAR_WIDTH, _BAR_HEIGHT)
    pen.context.fill()
    written_to = -np.inf
    for value, text in scale.ticks():
        x = _MARGIN + _BAR_WIDTH * float(scale.place(value))
        half = pen.width(text, _TEXT_SIZE) / 2
        middle = max(x, half + 2)
        if middle - half > written_to + 3:
            pen.box(x - 0.25, _BAR_TOP + _BAR_HEIGHT, 0.5, 2.5, pen.ink)
            pen.write(text, middle, _BAR_TOP + _BAR_HEIGHT + 8, _TEXT_SIZE, align=0.5)
            written_to = middle + half
    if scale.has_missing:
        _paint_key(pen, "missing", MISSING_COLOR, _MARGIN, title_height - 2)


def _paint_categories(pen: Pen, scale: WeightScale) -> None:
    colors = scale.colors(scale.place(np.arange(len(scale.categories))))
    keys: list[tuple[str, object]] = list(zip(scale.categories, colors, strict=True))
    if scale.has_missing:
        keys.append(("missing", MISSING_COLOR))
    # The free corner widens towards the bottom, so a second column stands at the foot.
    columns = [keys] if len(keys) <= _ROWS + 2 else [keys[:-4], keys[-4:]]
    bottom = PAGE - _MARGIN
    title = pen.shorten(scale.title, _TITLE_SIZE, 70)
    pen.write(title, _MARGIN, bottom - _LINE * len(columns[0]) - 2, _TITLE_SIZE)
    for number, column in enumerate(columns):
        for row, (text, color) in enumerate(reversed(column)):
            text = pen.shorten(text, _TEXT_SIZE, 52 if len(columns) > 1 else 75)
            _paint_key(pen, text, color, _MARGIN + 68 * number, bottom - _LINE * row)


def _paint_key(pen: Pen, text: str, color: object, x: float, y: float) -> None:
    pen.box(x, y - 2, 10, 4, color)
    pen.write(text, x + 13, y, _TEXT_SIZE)


def paint_tree_key(pen: Pen) -> None:
    right = PAGE - _MARGIN - pen.width("hierarchy", _TEXT_SIZE)
    pen.write("hierarchy", right, _MARGIN + 3, _TEXT_SIZE)
    pen.box(right - 27, _MARGIN + 0.5, 5, 5, TREE_COLOR)
    for dash in range(3):
        pen.box(right - 20 + 5.5 * dash, _MARGIN + 2.5, 3.2, 1, TREE_COLOR)


def paint_title(pen: Pen, title: str, centred: bool) -> None:
    x, align = (PAGE / 2, 0.5) if centred else (_MARGIN, 0)
    pen.write(pen.shorten(title, 16, 130), x, _MARGIN + 6, 16, align)


def paint_notes(pen: Pen, notes: list[str]) -> None:
    lines = [line for note in notes for line in note.splitlines()]
    for row, line in enumerate(reversed(lines)):
        pen.write(line, PAGE - _MARGIN, PAGE - _MARGIN - _LINE * row, _TEXT_SIZE, align=1)
