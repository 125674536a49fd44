"""The text around the ring, and the radius that it leaves to the network."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gt_wsbm.plot.circle.layout import Ring
from gt_wsbm.plot.circle.pen import PAGE, Pen
from gt_wsbm.plot.style import one_line, runs, spread_out
from gt_wsbm.states.view import FitView

_OUTER_RADIUS = PAGE / 2 - 10
_LARGEST_NAME, _SMALLEST_NAME, _HUB_NAME = 10.0, 4.0, 6.5
_LONGEST_TEXT = 78
_AROUND_SIZES, _OUTWARDS_SIZE = (12.0, 10.0, 8.0, 7.0), 7.0
NAME_GAP = 2.5


@dataclass(frozen=True)
class Names:
    texts: list[str]
    """One per node, empty where there is no room; an empty list for no names."""
    size: float = _HUB_NAME
    width: float = 0.0
    note: str = ""


@dataclass(frozen=True)
class Arc:
    """A stretch of neighbouring groups with the same label."""

    text: str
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


def plan_rim(
    pen: Pen,
    view: FitView,
    ring: Ring,
    texts: list[str] | None,
    labels: list[str] | None,
    level: int,
    *,
    all_names: bool,
    name_size: float | None,
) -> Rim:
    """Fit group labels, then node names, between the edge of the page and the nodes."""
    arcs: list[Arc] = []
    arc_radius = _OUTER_RADIUS
    if labels is not None:
        arcs, arc_radius = _plan_arcs(pen, ring, ring.spans[level], labels)
    outer = arc_radius - 4 * bool(arcs)
    names = Names([])
    if texts is not None:
        names = _all_names(pen, texts, ring.step, outer, all_names, name_size) or names
        if not names.texts and labels is None and view.name_property:
            names = _hub_names(pen, view, ring, name_size or _HUB_NAME)
    radius = max(outer - names.width, 60)
    node_size = float(np.clip(0.92 * radius * ring.step, 4.5, 13))
    return Rim(radius - node_size / 2, node_size, names, arcs, arc_radius)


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
        inner = outer - 8
        size = inner * step / (1 + longest * step)
        if size < _SMALLEST_NAME and not forced:
            return None
        size = min(0.95 * size, _LARGEST_NAME, max(_LONGEST_TEXT / longest, _HUB_NAME))
        room = 1.001 * longest * size
    texts = [pen.shorten(text, size, room) for text in texts]
    return Names(texts, size, max(pen.width(text, size) for text in texts) + NAME_GAP)


def _hub_names(pen: Pen, view: FitView, ring: Ring, size: float) -> Names:
    """The name of each group's node of highest degree, as far as they do not collide."""
    groups = view.memberships[0]
    ranked = np.lexsort((-view.degrees, groups))
    hubs = ranked[np.unique(groups[ranked], return_index=True)[1]]
    if np.ptp(view.degrees) == 0:
        return Names([])
    gap = 1.15 * size / (_OUTER_RADIUS - _LONGEST_TEXT)
    texts = [""] * len(groups)
    for hub in hubs[spread_out(ring.angles[hubs], view.degrees[hubs], gap)]:
        texts[hub] = pen.shorten(view.names[hub], size, _LONGEST_TEXT)
    width = max(pen.width(text, size) for text in set(texts)) + NAME_GAP
    return Names(texts, size, width, "Named: each group's\nbest-connected node")


def _plan_arcs(
    pen: Pen, ring: Ring, spans: np.ndarray, labels: list[str]
) -> tuple[list[Arc], float]:
    order = np.argsort(spans.mean(axis=1))
    reach = min(ring.step / 2, 0.03)
    stretches = [
        Arc(labels[order[first]], spans[order[first], 0] - reach, spans[order[last], 1] + reach)
        for first, last in runs([labels[group] for group in order])
    ]
    if not stretches:
        return [], _OUTER_RADIUS
    radius = _OUTER_RADIUS - _AROUND_SIZES[0] - 3
    arcs = _letter(pen, stretches, radius)
    outwards = [pen.width(arc.text, arc.size) for arc in arcs if not arc.around]
    if max(outwards, default=0) > _AROUND_SIZES[0]:
        # A smaller ring turns more labels outwards, which may need more room again.
        for _ in range(2):
            radius = _OUTER_RADIUS - max(outwards) - 3
            arcs = _letter(pen, stretches, radius)
            outwards += [pen.width(arc.text, arc.size) for arc in arcs if not arc.around]
    return arcs, radius


def _letter(pen: Pen, stretches: list[Arc], radius: float) -> list[Arc]:
    """Choose the size and direction of each label, and blank those that would collide."""
    middles = np.array([(arc.start + arc.stop) / 2 for arc in stretches])
    lengths = np.array([arc.stop - arc.start for arc in stretches]) * radius
    shown = set(spread_out(middles, lengths, 1.05 * _OUTWARDS_SIZE / radius))
    texts = [one_line(arc.text) if index in shown else "" for index, arc in enumerate(stretches)]
    widths = np.array([pen.width(text, 1) for text in texts])
    common = next((size for size in _AROUND_SIZES if (widths * size <= lengths).all()), 8.0)
    arcs = []
    for arc, text, width, length in zip(stretches, texts, widths, lengths, strict=True):
        fitting = [size for size in (common, _OUTWARDS_SIZE) if width * size <= length]
        if fitting:
            arcs.append(Arc(text, arc.start, arc.stop, fitting[0], around=True))
        else:
            arcs.append(Arc(pen.shorten(text, arc.size, _LONGEST_TEXT), arc.start, arc.stop))
    return arcs


def paint_arcs(pen: Pen, rim: Rim) -> None:
    """Paint about the origin."""
    pen.context.set_line_width(0.9)
    for arc in rim.arcs:
        pen.color(pen.ink)
        pen.context.arc(0, 0, rim.arc_radius, arc.start, arc.stop)
        pen.context.stroke()
        middle = (arc.start + arc.stop) / 2
        if arc.around:
            pen.write_around(arc.text, rim.arc_radius + 2 + 0.6 * arc.size, middle, arc.size)
        else:
            pen.write_outwards(arc.text, rim.arc_radius + 3, middle, arc.size)
