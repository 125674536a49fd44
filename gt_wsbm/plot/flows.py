"""The groups, and the largest flows between them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.path import Path

from gt_wsbm._checks import whole_number
from gt_wsbm.analysis.between import pair_table
from gt_wsbm.analysis.members import group_labels, percent
from gt_wsbm.analysis.ordering import order_hierarchy
from gt_wsbm.analysis.summary import by_typicality
from gt_wsbm.analysis.view import AnalysisView, Floats
from gt_wsbm.engine.problem import Labels
from gt_wsbm.plot import style
from gt_wsbm.plot.fonts import set_fonts
from gt_wsbm.plot.scales import NEGATIVE_COLOR, POSITIVE_COLOR, amount

_MOST_GROUPS = 48
_REACH = 1.85
_WIDEST = 0.085


def flows(
    state: Any,
    *,
    rec: int | str | None = 0,
    level: int = 0,
    label: Any = None,
    most: int = 40,
    layer: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the groups, and the largest flows of weight between and inside them.

    A disc's area follows its group's nodes, and a line's width its total weight.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    rec : int, str or None
        The covariate, by position or name. None, categories or an unweighted fit count edges.
    level : int
        -1 is the top level.
    label : VertexPropertyMap, str or sequence, optional
        An annotation of the nodes, which labels the groups beside their most typical member.
    most : int
        How many flows to draw. The figure says what share of the whole they carry.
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
    view = AnalysisView(state)
    level, most = view.level(level), whole_number("most", most, least=1)
    weight = view.weight(rec)
    rec = None if weight is None or weight.categories else rec
    parts, note = view.panels(layer, style.MOST_PANELS)
    texts = _group_texts(view, level, label)
    tables = [_ranked(part, level, rec) for part in parts]
    order = order_hierarchy(view).groups[level]
    shown = order[np.isin(order, _groups_to_show(view, level, tables, most))]
    sides = None if view.sides is None else view.sides.of_groups(view.memberships[level])
    places, outwards = _places(shown, sides, len(order))
    sizes = np.bincount(view.memberships[level])
    room = 0.5 * min(_closest(places[shown]), 0.3)
    radii = room * (0.5 + 0.4 * np.sqrt(sizes / sizes[shown].max()))
    colors = style.group_colors(order)
    largest = max(table["total"].abs().to_numpy().max(initial=0) for table in tables) or 1.0

    ax = style.axes(ax, style.panel_page(len(parts), (7.0, 7.0)))
    for part, table, panel in zip(parts, tables, style.panels(ax, len(parts), note), strict=True):
        panel.set(xlim=(-_REACH, _REACH), ylim=(_REACH, -_REACH), aspect="equal")
        panel.set_axis_off()
        unit = style.side_in_points(panel) / (2 * _REACH)
        size = float(np.clip(0.07 * unit, 3.5, 8))
        drawn = table[table["source"].isin(shown) & table["target"].isin(shown)].head(most)
        for source, target, total in drawn[["source", "target", "total"]][::-1].itertuples(False):
            color: Any = colors[source] if view.problem.directed else style.FAINT_INK
            if rec is not None and weight is not None and weight.signed:
                color = NEGATIVE_COLOR if total < 0 else POSITIVE_COLOR
            width = max(_WIDEST * abs(total) / largest, 0.002)
            ends = [(places[group], radii[group]) for group in (source, target)]
            if source == target:
                _draw_loop(panel, *ends[0], -np.exp(1j * outwards[source]), width * unit, color)
            else:
                _draw_flow(panel, *ends, width, unit, color, view.problem.directed)
        for group in shown:
            _draw_group(panel, group, places[group], radii[group], colors[group], unit)
            start = places[group] + (room + 0.02) * np.exp(1j * outwards[group])
            _write_outwards(panel, texts[group], start, outwards[group], size, len(shown))
        if sides is not None and view.sides is not None:
            for x, title in zip((-0.8, 0.8), view.sides.titles, strict=True):
                panel.text(x, -1.68, style.literal(title, 30), ha="center", size=1.25 * size)
        if part.title is not None:
            panel.text(-_REACH, -_REACH, style.literal(part.title), va="top", size=1.5 * size)
        what = "edges" if weight is None or rec is None else f"total {weight.name}"
        _draw_key(panel, what, largest, unit, size, bool((table["total"] < 0).any()))
        _write_note(panel, drawn, table, len(shown), len(order), size)
    set_fonts(ax)
    return ax


def _ranked(view: AnalysisView, level: int, rec: int | str | None) -> pd.DataFrame:
    table = pair_table(view, level, view.weight(rec))
    table = table.assign(total=table["edges"]) if rec is None else table[table["total"] != 0]
    return table.sort_values("total", key=lambda total: -total.abs(), kind="stable")


def _groups_to_show(
    view: AnalysisView, level: int, tables: list[pd.DataFrame], most: int
) -> Labels:
    """All, or else those of the largest flows."""
    if view.group_counts[level] <= _MOST_GROUPS:
        return np.arange(view.group_counts[level])
    top = pd.concat(table.head(most) for table in tables)
    top = top.sort_values("total", key=lambda total: -total.abs(), kind="stable")
    return pd.unique(np.append(top[["source", "target"]].to_numpy(), 0))[:_MOST_GROUPS]


def _group_texts(view: AnalysisView, level: int, label: Any) -> list[list[str]]:
    sizes = np.bincount(view.memberships[level])
    texts: list[list[str]] = [[] for _ in sizes]
    if label is not None:
        table = group_labels(view, label, level)
        texts = [[style.literal(style.caption(table, group, 20))] for group in range(len(sizes))]
    if view.has_worded_names:
        typical = by_typicality(view, level)[np.cumsum(sizes) - sizes]
        for lines, node, size in zip(texts, typical, sizes, strict=True):
            lines.append(style.literal(view.names[node], 20) + f" +{size - 1:,}" * int(size > 1))
    return texts


def _places(shown: Labels, sides: Labels | None, count: int) -> tuple[np.ndarray, Floats]:
    """Where each group stands, and which way is outwards."""
    places, outwards = np.zeros(count, complex), np.zeros(count)
    if sides is None:
        outwards[shown] = 2 * np.pi * (np.arange(len(shown)) + 0.5) / len(shown) - np.pi / 2
        return np.exp(1j * outwards), outwards
    for side, x in enumerate((-0.8, 0.8)):
        column = shown[sides[shown] == side]
        places[column] = x + 3j * ((np.arange(len(column)) + 0.5) / max(len(column), 1) - 0.53)
    return places, np.pi * (sides == 0)


def _closest(places: np.ndarray) -> float:
    distances = np.abs(places[:, None] - places)
    return float(distances[distances > 0].min(initial=np.inf))


def _draw_flow(
    ax: Axes,
    source: tuple[complex, float],
    target: tuple[complex, float],
    width: float,
    unit: float,
    color: Any,
    directed: bool,
) -> None:
    """Bent towards the centre, and to one side so that the way back lies elsewhere."""
    (start, start_radius), (end, end_radius) = source, target
    bend = 0.5 * (start + end) / 2 + 0.1j * (end - start) * directed
    start, end = (
        place + radius * np.exp(1j * np.angle(bend - place))
        for place, radius in ((start, start_radius * directed), (end, end_radius * directed))
    )
    points = [(point.real, point.imag) for point in (start, bend, end)]
    path = Path(points, [Path.MOVETO, Path.CURVE3, Path.CURVE3])
    if directed:
        head = width + 0.035
        shape = f"simple,tail_width={width},head_width={head},head_length={0.5 * width + 0.05}"
        look: dict[str, Any] = {"arrowstyle": shape, "mutation_scale": unit, "linewidth": 0}
    else:
        look = {"arrowstyle": "-", "linewidth": width * unit, "capstyle": "butt"}
    ax.add_artist(FancyArrowPatch(path=path, color=color, alpha=0.8, **look))


def _draw_loop(
    ax: Axes, place: complex, radius: float, inwards: complex, width: float, color: Any
) -> None:
    centre = place + (radius + 0.015) * inwards
    look: dict[str, Any] = {"fill": False, "color": color, "linewidth": width, "alpha": 0.8}
    ax.add_artist(Circle((centre.real, centre.imag), 0.075, **look))


def _draw_group(
    ax: Axes, group: int, place: complex, radius: float, color: Any, unit: float
) -> None:
    centre = (place.real, place.imag)
    ax.add_artist(Circle(centre, radius, facecolor=color, edgecolor="white", lw=0.6, zorder=3))
    size = min(9, 2.6 * radius * unit / max(len(str(group)), 2))
    look: dict[str, Any] = {"ha": "center", "va": "center_baseline", "zorder": 4}
    ax.text(*centre, str(group), color=style.ink_on(color), size=size, **look)


def _write_outwards(
    ax: Axes, lines: list[str], point: complex, angle: float, size: float, crowd: int
) -> None:
    flipped = np.cos(angle) < 0
    ax.text(
        point.real,
        point.imag,
        "\n".join(lines),
        size=size * (1 if crowd <= 30 else 0.75),
        rotation=-np.degrees(angle) + 180 * flipped,
        rotation_mode="anchor",
        ha="right" if flipped else "left",
        va="center",
        color=style.INK,
    )


def _draw_key(ax: Axes, title: str, largest: float, unit: float, size: float, signed: bool) -> None:
    top = float(f"{largest:.1g}")
    keys = [(top, style.FAINT_INK), (top / 5, style.FAINT_INK)]
    if signed:
        keys = [(top, POSITIVE_COLOR), (-top / 2, NEGATIVE_COLOR)]
    lines = [
        Line2D([], [], lw=_WIDEST * unit * abs(value) / largest, color=color, solid_capstyle="butt")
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
    ax: Axes, drawn: pd.DataFrame, table: pd.DataFrame, shown: int, groups: int, size: float
) -> None:
    lines = [f"{shown} of {groups:,} groups"] * (shown < groups)
    if len(drawn) < len(table):
        share = drawn["total"].abs().sum() / table["total"].abs().sum()
        lines += [
            f"The {len(drawn)} largest of {len(table):,} flows,",
            f"{percent(share)} of the whole",
        ]
    ax.text(_REACH, _REACH, "\n".join(lines), ha="right", va="bottom", size=size, color=style.INK)
