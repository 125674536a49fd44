"""Simple charts as SVG. matplotlib would take longer over them than the rest of the report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from gt_wsbm.analysis.view import Floats
from gt_wsbm.plot.style import INK, one_line
from gt_wsbm.plot.weight_scales import WeightScale, numeric_scale
from gt_wsbm.reporting.markup import Markup, tag

_WIDTH, _HEIGHT = 460, 230
_LEFT, _TOP, _RIGHT, _FOOT = 62, 26, 12, 42
_TEXT, _LETTER = 12, 6.6

Ticks = Sequence[tuple[float, str]]


def axis(title: str, norm: Any) -> WeightScale:
    """A colour bar's scale serves as an axis: it places values from 0 to 1, and has round ticks."""
    return numeric_scale(title, np.array([norm.vmin, norm.vmax]), norm=norm)


class Chart:
    def __init__(self, x: WeightScale, y: WeightScale, x_ticks: Ticks | None = None) -> None:
        self._x, self._y = x, y
        self._x_ticks = x.ticks() if x_ticks is None else x_ticks
        self._marks: list[Markup] = []
        self._keys: list[tuple[str, dict[str, Any]]] = []

    def _across(self, x: Any) -> Floats:
        return np.round(_LEFT + _WIDTH * self._x.place(x), 1)

    def _down(self, y: Any) -> Floats:
        return np.round(_TOP + _HEIGHT * (1 - self._y.place(y)), 1)

    def _add(self, path: str, name: str | None, look: dict[str, Any]) -> None:
        self._marks.append(tag("path", d=path, fill="none", **look))
        self._keys += [(name, look)] if name else []

    def bars(self, x: Any, y: Any, width: float, color: str, name: str | None = None) -> None:
        """From zero, on a linear axis."""
        thickness = float(_WIDTH * width / (self._x.norm.vmax - self._x.norm.vmin))  # type: ignore[operator]
        ends = zip(self._across(x), self._down(y), strict=True)
        path = "".join(f"M{a},{self._down(0)}V{b}" for a, b in ends)
        self._add(path, name, {"stroke": color, "stroke_width": round(min(thickness, 60), 2)})

    def dots(self, x: Any, y: Any, color: str, name: str | None = None) -> None:
        path = "".join(f"M{a},{b}h0" for a, b in zip(self._across(x), self._down(y), strict=True))
        self._add(path, name, {"stroke": color, "stroke_width": 6, "stroke_linecap": "round"})

    def line(self, x: Any, y: Any, color: str, name: str, dashed: bool = False) -> None:
        """It breaks off where it runs below the axes."""
        is_low = np.asarray(y) < self._y.norm.vmin
        is_lifted = np.append(True, is_low[:-1] & is_low[1:])
        points = zip(np.where(is_lifted, "M", "L"), self._across(x), self._down(y), strict=True)
        look = {"stroke": color, "stroke_width": 1.8, "stroke_dasharray": "5 3" if dashed else "0"}
        self._add("".join(f"{step}{a},{b}" for step, a, b in points), name, look)

    def svg(self, title: str) -> Markup:
        bottom, parts = _TOP + _HEIGHT, []
        frame = f"M{_LEFT},{_TOP}V{bottom}h{_WIDTH}"
        for value, text in self._y.ticks():
            frame += f"M{_LEFT},{self._down(value)}h-4"
            parts.append(_text(text, _LEFT - 7, float(self._down(value)), "end"))
        longest = _LETTER * max((len(text) for _, text in self._x_ticks), default=0)
        is_turned = longest * len(self._x_ticks) > _WIDTH
        for value, text in self._x_ticks:
            x = float(self._across(value))
            frame += f"M{x},{bottom}v4"
            below = (x, bottom + 7, "end", True) if is_turned else (x, bottom + 14, "middle", False)
            parts.append(_text(text, *below))
        height = round(bottom + _FOOT + (longest - 8) * is_turned)
        parts.append(_text(one_line(self._x.title), _LEFT + _WIDTH / 2, height - 8, "middle"))
        parts.append(_text(self._y.title, 8, _TOP + _HEIGHT / 2, "middle", True))
        x = _LEFT
        for name, look in self._keys:
            stroke = f"M{x + 9},9h0" if "stroke_linecap" in look else f"M{x},9h18"
            thin = {"stroke_width": min(look["stroke_width"], 10)}
            parts += [tag("path", d=stroke, **look | thin), _text(name, x + 23, 9, "start")]
            x += 40 + _LETTER * len(name)
        frame_path = tag("path", d=frame, fill="none", stroke=INK, stroke_width=0.8)
        box = f"0 0 {_LEFT + _WIDTH + _RIGHT} {height}"
        look = {"viewBox": box, "role": "img", "aria_label": title, "font_size": _TEXT, "fill": INK}
        return tag("svg", *self._marks, frame_path, *parts, **look)


def _text(text: str, x: float, y: float, anchor: str, turned: bool = False) -> Markup:
    place = f"translate({x:.1f},{y:.1f})" + " rotate(-90)" * turned
    return tag("text", text, transform=place, dy="0.35em", text_anchor=anchor)
