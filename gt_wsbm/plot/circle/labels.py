"""What stands around the nodes: their groups' numbers, their names, and the groups' labels."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.analysis.labels import Caption
from gt_wsbm.analysis.members import MISSING
from gt_wsbm.analysis.ordering import run_bounds
from gt_wsbm.analysis.view import AnalysisView, Floats
from gt_wsbm.engine.problem import Labels
from gt_wsbm.plot.circle.layout import Ring
from gt_wsbm.plot.circle.pen import PAGE, Pen
from gt_wsbm.plot.style import dodge, ink_on, one_line, spread_out

_OUTER_RADIUS = PAGE / 2 - 10
_LARGEST_NAME, _SMALLEST_NAME, _HUB_NAME = 10.0, 4.0, 6.5
_LONGEST_TEXT, _LONGEST_IN_COLUMN = 78, 110
_AROUND_SIZES, _OUTWARDS_SIZE = (12.0, 10.0, 8.0, 7.0), 7.0
_BAND, _NUMBER_SIZE, _GAP = 10.0, 8.0, 2.5
_CROWDED_NUMBER_SIZE = 6.5
_BEYOND_NODES = _BAND + 2 * _GAP


@dataclass(frozen=True)
class Names:
    texts: dict[int, str] = field(default_factory=dict)
    """Of the nodes that are named."""
    sizes: dict[int, float] = field(default_factory=dict)
    width: float = 0.0
    note: str = ""


@dataclass(frozen=True)
class Arc:
    """A stretch of neighbouring groups with the same label."""

    text: str
    suffix: str
    start: float
    stop: float
    size: float = _OUTWARDS_SIZE
    around: bool = False
    """Whether the text runs along the arc, or else away from the centre."""


@dataclass(frozen=True)
class Rim:
    radius: float
    """Of the ring of nodes."""
    node_size: float
    names: Names
    arcs: list[Arc]
    arc_radius: float

    @property
    def name_radius(self) -> float:
        return self.radius + self.node_size / 2 + _BEYOND_NODES


def plan_rim(
    pen: Pen,
    view: AnalysisView,
    ring: Ring,
    texts: list[str] | None,
    labels: list[Caption] | None,
    level: int,
    *,
    all_names: bool,
    name_size: float | None,
) -> Rim:
    """Fit group labels, then node names, between the edge of the page and the nodes."""
    arcs: list[Arc] = []
    arc_radius = _OUTER_RADIUS
    if labels is not None:
        arcs, arc_radius = _plan_arcs(pen, ring, view.memberships[level], labels)
    outer = arc_radius - 4 * bool(arcs) - _BEYOND_NODES
    names = Names()
    if texts is not None and ring.two_sided:
        names = _column_names(pen, view, ring, texts, all_names, name_size)
    elif texts is not None:
        names = _all_names(pen, texts, ring.steps[0], outer, all_names, name_size) or names
        if not names.texts and labels is None and view.has_worded_names:
            names = _hub_names(pen, view, ring, name_size or _HUB_NAME)
    radius = max(outer - names.width, 60)
    node_size = float(np.clip(0.92 * ring.length(radius) * ring.steps.min(), 4.5, 13))
    return Rim(radius - node_size / 2, node_size, names, arcs, arc_radius)


def _fitted(pen: Pen, texts: Any, sizes: dict[int, float], room: float, note: str = "") -> Names:
    shown = {node: pen.shorten(texts[node], size, room) for node, size in sizes.items()}
    width = max((pen.width(shown[node], size) for node, size in sizes.items()), default=0)
    return Names(shown, sizes, width, note)


def _all_names(
    pen: Pen, texts: list[str], step: float, outer: float, forced: bool, size: float | None
) -> Names | None:
    if not forced and outer * step < _SMALLEST_NAME:
        return None
    room = PAGE / 4
    if size is None:
        # In units of the font size. One very long name is cut, so as not to shrink the ring.
        widths = [pen.width(one_line(text), 1) for text in texts]
        limit = 40 if forced else np.clip(1.5 * np.quantile(widths, 0.9), 8, 16)
        longest = min(max(widths), limit) or 1.0
        # The larger the font, the smaller the ring: solve size = (outer - width) * step.
        size = (outer + _BAND) * step / (1 + longest * step)
        if size < _SMALLEST_NAME and not forced:
            return None
        size = min(0.95 * size, _LARGEST_NAME, max(_LONGEST_TEXT / longest, _HUB_NAME))
        room = 1.001 * longest * size
    return _fitted(pen, texts, dict.fromkeys(range(len(texts)), size), room)


def _hub_names(pen: Pen, view: AnalysisView, ring: Ring, size: float) -> Names:
    """The name of each group's node of highest degree, as far as they do not collide."""
    groups = view.memberships[0]
    ranked = np.lexsort((-view.degrees, groups))
    hubs = ranked[np.unique(groups[ranked], return_index=True)[1]]
    if np.ptp(view.degrees) == 0:
        return Names()
    gap = 1.15 * size / (_OUTER_RADIUS - _LONGEST_TEXT)
    sizes = dict.fromkeys(hubs[spread_out(ring.angles[hubs], view.degrees[hubs], gap)], size)
    return _fitted(
        pen, view.names, sizes, _LONGEST_TEXT, "Named: each group's\nbest-connected node"
    )


def _column_names(
    pen: Pen, view: AnalysisView, ring: Ring, texts: list[str], forced: bool, given: float | None
) -> Names:
    """All the names of a side if they fit, and otherwise as many as do, from the hubs down."""
    sizes: dict[int, float] = {}
    for side in (ring.angles > np.pi / 2, ring.angles <= np.pi / 2):
        nodes = np.flatnonzero(side)
        size = min(0.95 * ring.steps[nodes[0]] * ring.length(0), _LARGEST_NAME)
        if size < _SMALLEST_NAME and not forced:
            size = given or _HUB_NAME
            gap = 1.1 * size / ring.length(0)
            nodes = nodes[spread_out(ring.angles[nodes], view.degrees[nodes], gap)]
        sizes |= dict.fromkeys(nodes, given or size)
    note = "Named: the best-connected\nnodes, as far as they fit" * (len(sizes) < len(texts))
    return _fitted(pen, texts, sizes, _LONGEST_IN_COLUMN, note)


def _plan_arcs(
    pen: Pen, ring: Ring, nodes: Labels, labels: list[Caption]
) -> tuple[list[Arc], float]:
    groups, starts, stops = ring.stretches(nodes)
    texts = np.array([labels[group].text for group in groups], object)
    sizes, inset = np.bincount(nodes)[groups], max(ring.steps.min() / 2 - 0.03, 0)
    bounds = run_bounds(2 * pd.factorize(texts)[0] + (ring.two_sided & (stops > np.pi / 2 + 1e-9)))
    stretches = []
    for first, end in pairwise(bounds):
        caption = labels[groups[first]]
        if caption.share is not None:
            shares = [labels[group].share or 0 for group in groups[first:end]]
            caption = replace(caption, share=np.average(shares, weights=sizes[first:end]))
        if caption.text != MISSING:
            span = starts[first] + inset, stops[end - 1] - inset
            stretches.append(Arc(caption.text, caption.suffix, *span))
    if not stretches:
        return [], _OUTER_RADIUS
    radius = _OUTER_RADIUS - _AROUND_SIZES[0] - 3
    arcs = _letter(pen, stretches, ring.length(radius))
    outwards = [pen.width(arc.text, arc.size) for arc in arcs if not arc.around]
    if max(outwards, default=0) > _AROUND_SIZES[0]:
        # A smaller ring turns more labels outwards, which may need more room again.
        for _ in range(2):
            radius = _OUTER_RADIUS - max(outwards) - 3
            arcs = _letter(pen, stretches, ring.length(radius))
            outwards += [pen.width(arc.text, arc.size) for arc in arcs if not arc.around]
    return arcs, radius


def _letter(pen: Pen, stretches: list[Arc], radian: float) -> list[Arc]:
    """Choose the size and direction of each label, and blank those that would collide."""
    middles = np.array([(arc.start + arc.stop) / 2 for arc in stretches])
    lengths = np.array([arc.stop - arc.start for arc in stretches]) * radian
    shown = set(spread_out(middles, lengths, 1.05 * _OUTWARDS_SIZE / radian))
    texts = [(one_line(x.text) + x.suffix) * (k in shown) for k, x in enumerate(stretches)]
    widths = np.array([pen.width(text, 1) for text in texts])
    common = next((size for size in _AROUND_SIZES if (widths * size <= lengths).all()), 8.0)
    arcs = []
    for arc, text, width, length in zip(stretches, texts, widths, lengths, strict=True):
        fitting = [size for size in (common, _OUTWARDS_SIZE, 6.0) if width * size <= length]
        if fitting:
            arcs.append(Arc(text, "", arc.start, arc.stop, fitting[0], around=True))
        else:
            room = _LONGEST_TEXT - pen.width(arc.suffix, arc.size)
            text = pen.shorten(arc.text, arc.size, room) + arc.suffix
            arcs.append(Arc(text, "", arc.start, arc.stop))
    return arcs


def _trace(pen: Pen, ring: Ring, radius: float, start: float, stop: float) -> None:
    if ring.two_sided:
        for point in ring.point(np.array([start + 1e-9, stop - 1e-9]), radius):
            pen.context.line_to(point.real, point.imag)
    else:
        pen.context.arc(0, 0, radius, start, stop)
    pen.context.stroke()


def _write_along(pen: Pen, ring: Ring, text: str, radius: float, angle: float, size: float) -> None:
    if not ring.two_sided:
        pen.write_around(text, radius, angle, size)
        return
    point = ring.point(angle, radius)
    with pen.at(point.real, point.imag, np.pi / 2 - ring.outwards(angle)):
        pen.write(text, 0, 0, size, align=0.5)


def paint_arcs(pen: Pen, ring: Ring, rim: Rim) -> None:
    """Like all that follows, paints about the origin."""
    pen.context.set_line_width(0.9)
    for arc in rim.arcs:
        pen.color(pen.ink)
        _trace(pen, ring, rim.arc_radius, arc.start, arc.stop)
        middle = (arc.start + arc.stop) / 2
        if arc.around:
            _write_along(pen, ring, arc.text, rim.arc_radius + 2 + 0.6 * arc.size, middle, arc.size)
        else:
            point = ring.point(middle, rim.arc_radius + 3)
            pen.write_outwards(arc.text, point, ring.outwards(middle), arc.size)


def paint_names(pen: Pen, ring: Ring, rim: Rim, color: object) -> None:
    for node, text in rim.names.texts.items():
        angle = ring.angles[node]
        point = ring.point(angle, rim.name_radius)
        pen.write_outwards(text, point, ring.outwards(angle), rim.names.sizes[node], color)


def paint_band(pen: Pen, ring: Ring, rim: Rim, nodes: Labels, colors: Floats) -> str:
    """A band in each group's colour, with its number. Returns a note if some have no room."""
    groups, starts, stops = ring.stretches(nodes)
    radius = rim.name_radius - _GAP - _BAND / 2
    pen.context.set_line_width(_BAND)
    for group, start, stop in zip(groups, starts, stops, strict=True):
        pen.color(colors[group])
        _trace(pen, ring, radius, start, stop)
    # Across the band, a number needs less of its length than along it.
    across = ring.two_sided or len(groups) > 60
    digits = pen.width(str(groups.max()), 1)
    size = min(_NUMBER_SIZE, (_BAND + 2) / digits) if across else _NUMBER_SIZE
    size = min(size, _CROWDED_NUMBER_SIZE) if len(groups) > 30 else size
    length = (size if across else digits * size) + 1
    gap, middles, numbered = length / ring.length(radius), (starts + stops) / 2, 0
    left = ring.two_sided & (middles > np.pi / 2)
    for side in (np.flatnonzero(left), np.flatnonzero(~left)):
        if not len(side):
            continue
        low, high = starts[side[0]], stops[side[-1]]
        if len(side) * gap > 0.8 * (high - low):
            side = side[spread_out(middles[side], (stops - starts)[side], 1.3 * gap)]
        numbered += len(side)
        for index, angle in zip(side, dodge(middles[side], gap, low, high), strict=True):
            point, turn = ring.point(angle, radius), ring.outwards(angle)
            color = colors[groups[index]]
            if angle - gap / 2 < starts[index] or angle + gap / 2 > stops[index]:
                pen.context.set_line_width(_BAND + 3)
                pen.color(color)
                _trace(pen, ring, radius, angle - 0.47 * gap, angle + 0.47 * gap)
            turn += np.pi * (np.cos(turn) < 0) if across else np.pi * (0.5 - (np.sin(turn) > 0))
            with pen.at(point.real, point.imag, turn):
                pen.write(str(groups[index]), 0, 0, size, 0.5, ink_on(color))
    return f"{numbered:,} of {len(groups):,} groups\nare numbered" * (numbered < len(groups))


def paint_side_titles(pen: Pen, ring: Ring, rim: Rim, titles: tuple[str, str]) -> None:
    for title, angle in zip(titles, (1.5 * np.pi, -np.pi / 2), strict=True):
        point = ring.point(angle, rim.radius)
        pen.write(pen.shorten(title, 12, 170), point.real, point.imag - 13, 12, align=0.5)
