"""The local assortativity of the groups, and the modularity of the levels."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from gt_wsbm.analysis.categories import in_own_order
from gt_wsbm.analysis.labels import MIXED, Caption, captions, group_labels
from gt_wsbm.analysis.members import MISSING, label_order
from gt_wsbm.analysis.mixing import local_assortativity
from gt_wsbm.analysis.ordering import order_hierarchy
from gt_wsbm.analysis.view import AnalysisView, Floats
from gt_wsbm.plot import style
from gt_wsbm.plot.fonts import set_fonts
from gt_wsbm.states.view import Level, as_text

_COLOR, _MEAN_COLOR = style.CATEGORY_COLORS[0], style.INK


def assortativity(
    state: Any,
    *,
    level: Level = 0,
    label: Any = None,
    by_label: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Plot each group's local assortativity, with its histogram and the modularity per level.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    level : int or "main"
        The level whose groups are shown, in the order of the hierarchy.
    label : VertexPropertyMap, str or sequence, optional
        An annotation of the nodes. A group is labelled with the value of most of its nodes.
    by_label : bool
        Show instead how the assortativity spreads among the groups that share a label.
    ax : matplotlib.axes.Axes, optional
        Its room is shared with the two side panels.

    Returns
    -------
    matplotlib.axes.Axes
        The main panel.

    See Also
    --------
    gt_wsbm.assortativity, gt_wsbm.modularity : The numbers.
    """
    view, level = AnalysisView(state).at(level)
    if by_label and label is None:
        raise ValueError("by_label=True needs an annotation of the nodes: give label= too")
    labels = None if label is None else captions(view, label, level)
    q, order = local_assortativity(view, level), order_hierarchy(view).groups[level]
    height = 3.0 if labels is None else 3.9
    ax = style.tidy(style.axes(ax, (5.6 if by_label else 7.6, height)))
    ax.axhline(0, color=style.DATA_COLOR, linewidth=0.8, zorder=0)
    _draw_mean(ax, q, label=f"$Q$ = {q.mean():.2f}".replace("-", "−"))
    ax.set_ylabel("local assortativity $q_r$")
    if by_label:
        kinds = group_labels(view, label, level)["label"].to_numpy(object)
        _draw_spread(ax, q, kinds, label_order(label), order)
    else:
        count = 1 + (len(view.partitions) > 1)
        histogram, *levels = style.side_panels(ax, [0.1, 0.15][:count], [0.015, 0.12][:count])
        histogram.sharey(ax)
        _draw_histogram(histogram, q)
        if levels:
            _draw_levels(levels[0], view)
        _draw_groups(ax, q, order, labels)
        ax.set_xlabel(view.group_title(level))
    style.legend_above(ax)
    set_fonts(ax)
    return ax


def _draw_mean(ax: Axes, q: Floats, label: str | None = None) -> None:
    ax.axhline(q.mean(), color=_MEAN_COLOR, linewidth=0.9, linestyle="--", label=label)


def _marker_area(count: int) -> float:
    return float(np.clip(900 / count, 5, 28))


def _draw_groups(ax: Axes, q: Floats, order: NDArray[Any], labels: list[Caption] | None) -> None:
    places, colors = np.arange(len(q)), style.group_colors(order)[order]
    ax.vlines(places, 0, q[order], color=style.DATA_COLOR, linewidth=min(1, 60 / len(q)), zorder=1)
    ax.scatter(places, q[order], s=_marker_area(len(q)), color=colors, linewidth=0, zorder=3)
    texts = [str(group) for group in order]
    if labels is not None:
        texts = [f"{style.cut(labels[group], 18)} · {group}" for group in order]
    style.set_category_ticks(ax, texts, limit=40)


def _draw_histogram(ax: Axes, q: Floats) -> None:
    bins = int(np.clip(2 * np.sqrt(len(q)), 3, 30))
    reach = np.ptp(q) if np.ptp(q) > 1e-9 else 0.02
    span = (q.min() - reach / (2 * bins), q.max() + reach / (2 * bins))
    ax.hist(q, bins, range=span, orientation="horizontal", color=style.DATA_COLOR, rwidth=0.92)
    _draw_mean(ax, q)
    style.tidy(ax).tick_params(labelleft=False, left=False)
    ax.xaxis.set_major_locator(MaxNLocator(2, integer=True))
    ax.set_xlabel("groups")


def _draw_levels(ax: Axes, view: AnalysisView) -> None:
    values = [local_assortativity(view, level).mean() for level in range(len(view.partitions))]
    ax.plot(values, "o-", color=_MEAN_COLOR, markersize=4, linewidth=1)
    ax.update_datalim([(0, 0)])
    ax.margins(0.1)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    if view.shows_main:
        ax.set_xticks([0, 1], ["0", "main"])
    style.tidy(ax).set(xlabel="level $l$", ylabel="modularity $Q_l$")


def _draw_spread(
    ax: Axes, q: Floats, labels: NDArray[Any], kinds: list[Any], order: NDArray[Any]
) -> None:
    """One column of points per label, in their order or by falling mean, which a bar marks."""
    by_label = pd.Series(q).groupby(labels)
    means = by_label.mean().sort_values(ascending=False)
    kinds = kinds or in_own_order(sorted(set(labels) - {MIXED, MISSING})) or []
    rank = {as_text(kind): place for place, kind in enumerate(kinds)}
    means = means.iloc[np.argsort([rank.get(x, len(rank)) for x in means.index], kind="stable")]
    place = means.index.get_indexer(labels)
    turn, count = by_label.cumcount().to_numpy(), by_label.transform("size").to_numpy()
    aside = ((turn + 0.5) / count - 0.5) * np.minimum(0.5, 0.08 * count)
    columns = np.arange(len(means))
    ax.bar(columns, (by_label.max() - by_label.min())[means.index], 0.7,
           bottom=by_label.min()[means.index], color=_COLOR, alpha=0.12, linewidth=0)  # fmt: skip
    ax.hlines(means, columns - 0.35, columns + 0.35, color=style.CATEGORY_COLORS[1], label="mean")
    colors = style.group_colors(order)
    ax.scatter(place + aside, q, s=_marker_area(len(q)), color=colors, linewidth=0, zorder=3)
    for group in range(len(q) * (len(q) <= 60)):
        point = (place[group] + aside[group], q[group])
        ax.annotate(str(group), point, (3.5, 0), textcoords="offset points", size=5.5, va="center")
    ax.use_sticky_edges = False
    style.set_category_ticks(ax, means.index.to_numpy())
