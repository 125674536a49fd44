"""The groups, and the largest flows between them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch, Wedge
from matplotlib.path import Path

from gt_wsbm._checks import whole_number
from gt_wsbm.analysis.between import pair_table
from gt_wsbm.analysis.labels import captions, typical_member
from gt_wsbm.analysis.numerals import amount, percent
from gt_wsbm.analysis.ordering import order_hierarchy
from gt_wsbm.analysis.view import AnalysisView, Floats, Weight
from gt_wsbm.engine.problem import Labels
from gt_wsbm.plot import style
from gt_wsbm.plot.fonts import set_fonts
from gt_wsbm.plot.weight_scales import NEGATIVE_COLOR, POSITIVE_COLOR
from gt_wsbm.states.view import Level

_MOST_GROUPS, _MOST_UPRIGHT = 48, 14
# The groups stand on a circle of radius 1, or in two columns this far from the middle.
_COLUMN = 0.75
_WIDEST, _THINNEST = 0.085, 0.002


def flows(
    state: Any,
    *,
    rec: int | str | None = 0,
    level: Level = 0,
    label: Any = None,
    most: int = 40,
    layer: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the groups, and the largest flows of weight between and inside them.

    A larger disc has more nodes. The width of a line is its total weight, and so is the width of
    the ring around a disc, for the flow inside that group.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    rec : int, str or None
        The covariate, by position or name. None, categories or an unweighted fit count edges.
    level : int or "main"
        -1 is the top level, and ``"main"`` the :func:`~gt_wsbm.main_groups`.
    label : VertexPropertyMap, str or sequence, optional
        An annotation of the nodes, which labels the groups beside their most typical member.
    most : int
        How many flows between groups to draw. The figure says what share of all they carry.
    layer : optional
        A layer, a list of layers, or ``"all"`` to pool them. By default each has a panel.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    gt_wsbm.pairs, gt_wsbm.group_summary : The numbers.
    """
    view, level = AnalysisView(state).at(level)
    most = whole_number("most", most, least=1)
    weight = view.weight(rec)
    weight = None if weight is None or weight.categories else weight
    parts, note = view.panels(layer, style.MOST_PANELS)
    tables = [_ranked(part, level, weight and weight.on(part.entries)) for part in parts]
    discs = _place_discs(view, level, label, _groups_to_show(view, level, tables, most))
    chosen = [_flows_to_draw(table, discs.shown, most) for table in tables]
    largest = max(drawn["total"].abs().to_numpy().max(initial=0) for drawn in chosen) or 1.0
    # Many lines of the greatest width would blot each other out.
    crowd = max(_between(drawn)["total"].abs().sum() for drawn in chosen) / largest
    per_total = _WIDEST * np.clip(10 / (crowd or 1), 0.3, 1) / largest
    signed, what = bool(weight and weight.signed), f"total {weight.name}" if weight else "edges"

    ax = style.axes(ax, style.panel_page(len(parts), (7.0, 7.0)))
    panels = style.panels(ax, len(parts), note)
    for part, table, drawn, panel in zip(parts, tables, chosen, panels, strict=True):
        reach = discs.reach
        panel.set(xlim=(-reach, reach), ylim=(reach, -reach), aspect="equal")
        panel.set_axis_off()
        unit = style.side_in_points(panel) / (2 * reach)
        size = float(np.clip(0.045 * unit * reach, 3.5, 8.5))
        widths = np.maximum(per_total * drawn["total"].abs(), _THINNEST)
        rims = _draw_flows(
            panel, drawn.assign(width=widths), discs, unit, view.problem.directed, signed
        )
        _draw_discs(panel, discs, rims, unit, size)
        if discs.two_sided and view.sides is not None:
            for x, title in zip((-_COLUMN, _COLUMN), view.sides.titles, strict=True):
                panel.text(x, -0.9 * reach, style.literal(title, 30), ha="center", size=1.3 * size)
        if part.title is not None:
            panel.text(-reach, -reach, style.literal(part.title), va="top", size=1.5 * size)
        _draw_key(panel, what, largest, per_total * unit, size, signed)
        _write_note(panel, drawn, table, discs, size)
    set_fonts(ax)
    return ax


@dataclass(frozen=True)
class _Discs:
    """Each array has an entry for every group, though only the ``shown`` are drawn."""

    shown: Labels
    places: np.ndarray
    outwards: Floats
    radii: Floats
    colors: Floats
    texts: dict[int, str]
    two_sided: bool
    reach: float
    """From the centre to the edge of the axes."""


def _ranked(view: AnalysisView, level: int, weight: Weight | None) -> pd.DataFrame:
    table = pair_table(view, level, weight)
    table = table.assign(total=table["edges"]) if weight is None else table[table["total"] != 0]
    return table.sort_values("total", key=lambda total: -total.abs(), kind="stable")


def _between(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["source"] != table["target"]]


def _flows_to_draw(table: pd.DataFrame, shown: Labels, most: int) -> pd.DataFrame:
    """The largest between those groups, down to the first that leaves them, and all inside."""
    is_shown, between = table[["source", "target"]].isin(shown).all(axis=1), _between(table)
    lines = between[is_shown[between.index].cummin()].head(most)
    return pd.concat([lines, table[is_shown & (table["source"] == table["target"])]])


def _groups_to_show(
    view: AnalysisView, level: int, tables: list[pd.DataFrame], most: int
) -> Labels:
    """All, or else those of the largest flows."""
    if view.group_counts[level] <= _MOST_GROUPS:
        return np.arange(view.group_counts[level])
    top = pd.concat(_between(table).head(most) for table in tables)
    top = top.sort_values("total", key=lambda total: -total.abs(), kind="stable")
    return pd.unique(np.append(top[["source", "target"]].to_numpy(), 0))[:_MOST_GROUPS]


def _place_discs(view: AnalysisView, level: int, label: Any, wanted: Labels) -> _Discs:
    order, sizes = order_hierarchy(view).groups[level], np.bincount(view.memberships[level])
    shown = order[np.isin(order, wanted)]
    labels = None if label is None else captions(view, label, level, examples=False)
    texts = {}
    for group in shown:
        lines = [] if labels is None else [labels[group]]
        lines += [typical_member(view, level, group)] * view.has_worded_names
        texts[group] = "\n".join(style.literal(style.cut(line, 20)) for line in lines)
    reach = 1.4 + 0.55 * min(max(map(len, "\n".join(texts.values()).split("\n"))) / 22, 1)

    sides = None if view.sides is None else view.sides.of_groups(view.memberships[level])
    places, outwards = np.zeros(len(order), complex), np.zeros(len(order))
    if sides is None:
        outwards[shown] = 2 * np.pi * (np.arange(len(shown)) + 0.5) / len(shown) - np.pi / 2
        places = np.exp(1j * outwards)
    else:
        outwards = np.pi * (sides == 0)
        for side, x in enumerate((-_COLUMN, _COLUMN)):
            column = shown[sides[shown] == side]
            down = (np.arange(len(column)) + 0.5) / max(len(column), 1) - 0.53
            places[column] = x + 1.65j * reach * down
    distances = np.abs(places[shown, None] - places[shown])
    room = min(0.42 * distances[distances > 0].min(initial=np.inf), 0.16)
    radii = room * np.maximum(np.sqrt(sizes / sizes[shown].max()), min(0.055 / room, 0.8))
    colors = style.group_colors(order)
    return _Discs(shown, places, outwards, radii, colors, texts, sides is not None, reach)


def _draw_flows(
    ax: Axes, drawn: pd.DataFrame, discs: _Discs, unit: float, directed: bool, signed: bool
) -> Floats:
    """Returns the discs' radii with their rings."""
    rims, inside = discs.radii.copy(), drawn[drawn["source"] == drawn["target"]]
    rims[inside["source"]] += inside["width"]
    rows = drawn[["source", "target", "total", "width"]][::-1]
    for source, target, total, width in rows.itertuples(False):
        color: Any = discs.colors[source] if directed else style.FAINT_INK
        if signed:
            color = NEGATIVE_COLOR if total < 0 else POSITIVE_COLOR
        start, end = discs.places[[source, target]]
        if source == target:
            ring = Wedge((start.real, start.imag), rims[source], 0, 360, width=width)
            ax.add_artist(ring).set(facecolor=color, alpha=0.55, linewidth=0)
            continue
        # Bent towards the centre, and to one side so that the way back lies elsewhere.
        bend = (start + end) / (2 if discs.two_sided else 4) + 0.08j * (end - start) * directed
        start += rims[source] * np.exp(1j * np.angle(bend - start)) * directed
        end += rims[target] * np.exp(1j * np.angle(bend - end)) * directed
        points = [(point.real, point.imag) for point in (start, bend, end)]
        look: dict[str, Any] = {"arrowstyle": "-", "linewidth": width * unit, "capstyle": "butt"}
        if directed:
            head = f"head_width={width + 0.035},head_length={0.5 * width + 0.05}"
            look = {"arrowstyle": f"simple,tail_width={width},{head}", "linewidth": 0}
        path = Path(points, [Path.MOVETO, Path.CURVE3, Path.CURVE3])
        ax.add_artist(
            FancyArrowPatch(path=path, color=color, alpha=0.8, mutation_scale=unit, **look)
        )
    return rims


def _draw_discs(ax: Axes, discs: _Discs, rims: Floats, unit: float, size: float) -> None:
    crowd = len(discs.shown)
    for group in discs.shown:
        place, radius, color = discs.places[group], discs.radii[group], discs.colors[group]
        centre = (place.real, place.imag)
        ax.add_artist(Circle(centre, radius, facecolor=color, edgecolor="white", lw=0.8, zorder=3))
        height = min(10, 2.6 * radius * unit / max(len(str(group)), 2))
        look: dict[str, Any] = {"ha": "center", "va": "center_baseline", "zorder": 4}
        ax.text(*centre, str(group), color=style.ink_on(color), size=height, **look)

        angle = discs.outwards[group]
        start, flipped = place + (rims[group] + 0.03) * np.exp(1j * angle), np.cos(angle) < 0
        look = {"ha": "right" if flipped else "left", "va": "center", "rotation_mode": "anchor"}
        if crowd > _MOST_UPRIGHT:
            look["rotation"] = -np.degrees(angle) + 180 * flipped
        elif abs(np.sin(angle)) > 0.85:
            look["va"] = "top" if np.sin(angle) > 0 else "bottom"
        height = size * (1 if crowd <= 30 else 0.75)
        ax.text(start.real, start.imag, discs.texts[group], size=height, color=style.INK, **look)


def _draw_key(
    ax: Axes, title: str, largest: float, width: float, size: float, signed: bool
) -> None:
    """``width`` is that of a total of 1, in points."""
    top = float(f"{largest:.1g}")
    keys = [(top, style.FAINT_INK), (top / 5, style.FAINT_INK)]
    if signed:
        keys = [(top, POSITIVE_COLOR), (-top / 2, NEGATIVE_COLOR)]
    lines = [
        Line2D([], [], lw=width * abs(value), color=color, solid_capstyle="butt")
        for value, color in keys
    ]
    ax.legend(
        lines,
        [amount(value) for value, _ in keys],
        title=style.literal(title, 32),
        loc="lower left",
        alignment="left",
        frameon=False,
        fontsize=size,
        title_fontsize=size,
        borderaxespad=0,
        labelspacing=0.8,
    )


def _write_note(
    ax: Axes, drawn: pd.DataFrame, table: pd.DataFrame, discs: _Discs, size: float
) -> None:
    shown, groups = len(discs.shown), len(discs.places)
    lines = ["A ring is the flow inside a group"] * (len(_between(drawn)) < len(drawn))
    drawn, table = _between(drawn), _between(table)
    lines += [f"{shown} of {groups:,} groups"] * (shown < groups)
    if len(drawn) < len(table):
        share = drawn["total"].abs().sum() / table["total"].abs().sum()
        lines += [
            f"The {len(drawn)} largest of {len(table):,} flows",
            f"between groups, {percent(share)} of their total",
        ]
    corner = discs.reach, discs.reach
    ax.text(*corner, "\n".join(lines), ha="right", va="bottom", size=size, color=style.INK)
