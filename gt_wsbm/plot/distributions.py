"""The distribution of the weights, observed and fitted."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from gt_wsbm.analysis.view import AnalysisView, Weight
from gt_wsbm.plot import style
from gt_wsbm.plot.binning import Bins, choose_bins
from gt_wsbm.plot.fonts import set_fonts
from gt_wsbm.prediction.distribution import WeightDistribution, weight_distribution
from gt_wsbm.states.view import as_text

# A fitted distribution, its text in the legend, and the look of its line.
Curve = tuple[WeightDistribution, str, dict[str, Any]]

_DASHES = ("-", "-.", (0, (5, 1)), (0, (1, 1)))


def weight_fit(
    state: Any,
    *,
    rec: int | str = 0,
    one_group: bool = False,
    others: Mapping[str, Any] | Sequence[Any] = (),
    log: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the distribution of the weights, and the mixture over pairs of groups that was fitted.

    Each fit is averaged over the same bins as the data, point masses included.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    rec : int or str
        The covariate, by position or name.
    one_group : bool
        Add the same model's fit with all nodes in one group.
    others : sequence or dict of states
        Add their fits of the same ``rec``. A dict's keys go in the legend.
    log : bool, optional
        Whether the axes are logarithmic. By default they are for broad weights.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    gt_wsbm.weight_distribution : The numbers, with a distance to the data.
    """
    fitted = weight_distribution(state, rec)
    curves: list[Curve] = [(fitted, f"fit ({fitted.model})", _look(0))]
    if not isinstance(others, Mapping | Sequence):
        others = [others]
    named = others.items() if isinstance(others, Mapping) else ((None, each) for each in others)
    for name, other in named:
        rival = weight_distribution(other, rec)
        if (rival.categories is None) != (fitted.categories is None):
            raise ValueError("a categorical fit and a numerical one cannot share a plot")
        text = f"fit ({rival.model})" if name is None else name
        curves.append((rival, text, _look(len(curves))))
    if one_group:
        look = {"color": style.FAINT_INK, "linestyle": "--", "linewidth": 1.2}
        curves.append((weight_distribution(state, rec, one_group=True), "one group", look))

    ax = style.tidy(style.axes(ax, (4.8, 3.4)))
    if fitted.categories is None:
        _draw_numbers(ax, fitted, curves, choose_bins(fitted.values, log))
    else:
        _draw_categories(ax, category_shares(fitted, AnalysisView(state).weight(rec)), curves)
    ax.set_xlabel(style.literal(fitted.covariate))
    handles, texts = ax.get_legend_handles_labels()
    data_first = np.argsort([text != "data" for text in texts], kind="stable")
    ax.legend(handles=[handles[i] for i in data_first], frameon=False, fontsize="small", loc="best")
    set_fonts(ax)
    return ax


def _look(number: int) -> dict[str, Any]:
    colors = (style.CATEGORY_COLORS[1], style.CATEGORY_COLORS[0], *style.CATEGORY_COLORS[2:])
    dashes = _DASHES[number % len(_DASHES)]
    return {"color": colors[number % len(colors)], "linestyle": dashes, "linewidth": 1.6}


def _draw_numbers(ax: Axes, fitted: WeightDistribution, curves: list[Curve], bins: Bins) -> None:
    observed = bins.observed(fitted.values)
    single_values = np.allclose(np.diff(bins.edges), 1)
    logarithmic = bins.scale != "linear"
    if logarithmic:
        seen = observed > 0
        look: dict[str, Any] = {"color": style.INK, "markerfacecolor": "none", "zorder": 3}
        ax.plot(bins.centres[seen], observed[seen], "o", ms=4, mew=0.8, label="data", **look)
    else:
        widths = np.diff(bins.edges) * (0.8 if single_values else 0.94)
        ax.bar(bins.centres, observed, widths, color=style.DATA_COLOR, linewidth=0, label="data")
    for distribution, text, look in curves:
        density = bins.density(distribution.cdf(bins.edges))
        if logarithmic:
            density = np.maximum(density, observed[seen].min() / 1e6)
        marker = "o" if not logarithmic and len(density) <= (25 if single_values else 3) else ""
        ax.plot(bins.centres, density, marker=marker, ms=3.5, label=style.literal(text), **look)
    if logarithmic:
        ax.set_xscale(bins.scale, **bins.scale_options)
        ax.set(yscale="log", ylim=(observed[seen].min() / 5, observed.max() * 5))
        if bins.scale == "symlog":
            ax.set_xlim(bins.edges[0], bins.edges[-1])
            ax.xaxis.get_major_locator().set_params(numticks=8)  # type: ignore[call-arg]
    else:
        ax.set_ylim(0, 1.18 * min(ax.dataLim.ymax, 1.6 * observed.max()))
        if fitted.discrete:
            ax.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    ax.set_ylabel("probability" if fitted.discrete else "probability density")
    if bins.zeros_apart:
        ax.set_title(zeros_note(fitted, bins), fontsize="small", loc="right", color=style.FAINT_INK)


def zeros_note(fitted: WeightDistribution, bins: Bins) -> str:
    share, expected = (fitted.values == 0).mean(), float(fitted.cdf(bins.edges[:1])[0])
    return f"zeros, not shown: {share:.1%} of the data, {expected:.1%} of the fit"


def category_shares(fitted: WeightDistribution, weight: Weight | None) -> pd.Series:
    """Of the data, in the weight's order. If it has no categories, they are numbers."""
    shares = pd.Series(fitted.values, dtype=object).value_counts(normalize=True)
    rank = {text: place for place, text in enumerate(weight.categories if weight else ())}
    return shares.iloc[np.argsort([rank.get(as_text(kind), kind) for kind in shares.index])]


def _draw_categories(ax: Axes, shares: pd.Series, curves: list[Curve]) -> None:
    places = np.arange(len(shares))
    ax.bar(places, shares, 0.75, color=style.DATA_COLOR, linewidth=0, label="data")
    for number, (distribution, text, look) in enumerate(curves):
        aside = 0.6 * ((number + 0.5) / len(curves) - 0.5)
        chances = distribution.pmf(shares.index.to_numpy(object))
        marker = "osD^v"[number % 5]
        ax.plot(places + aside, chances, marker, color=look["color"], label=style.literal(text))
    style.set_category_ticks(ax, [as_text(category) for category in shares.index])
    ax.set_ylim(0, 1.18 * ax.dataLim.ymax)
    ax.set_ylabel("probability")
