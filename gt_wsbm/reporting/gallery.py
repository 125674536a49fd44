"""The report's figures that no menu changes."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.figure import Figure

from gt_wsbm import plot
from gt_wsbm.analysis.mixing import local_assortativity
from gt_wsbm.analysis.ordering import order_hierarchy
from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.findings.inquiry import Inquiry
from gt_wsbm.plot import style
from gt_wsbm.plot.binning import choose_bins
from gt_wsbm.plot.distributions import category_shares, zeros_note
from gt_wsbm.prediction.distribution import WeightDistribution, weight_distribution
from gt_wsbm.reporting.charts import Chart, axis
from gt_wsbm.reporting.markup import Markup, join, tag
from gt_wsbm.reporting.payload import MOST_COVARIATES
from gt_wsbm.states.view import as_text

_FIT_COLOR = style.CATEGORY_COLORS[1]
_MOST_TICKS = 36
_ON_DISTRIBUTIONS = (
    "The fit mixes one distribution per pair of groups. Where it follows the data more closely "
    "than one group does, the groups explain the weights."
)
_ON_MIXING = (
    "A group above zero has more edges inside than its degrees would give by chance. The mean "
    "over the groups is the modularity."
)
_ON_CHAINS = (
    "The chains agree if their traces overlap and R̂ is close to 1. ESS is the effective number "
    "of independent samples."
)

# A picture, and what its caption must add.
Drawn = tuple[Markup, str]


def gallery(state: Any, view: Inquiry, posterior: Any) -> Markup:
    problem = view.problem
    if not problem.num_edges:
        return tag("p", "The network has no edges to plot.")
    figures = []
    for rec, covariate in enumerate(problem.covariates[:MOST_COVARIATES]):
        if covariate.present.any():
            draw = partial(_distribution, state, view, rec)
            figures.append(captioned(draw, f"Distribution of {covariate.name}", _ON_DISTRIBUTIONS))
    if view.group_counts[0] > 1 and not view.is_nearly_complete and view.sides is None:
        shown = view.at(view.leading_level if len(view.main_sizes) > 1 else 0)
        figures.append(captioned(partial(_assortativity, *shown), "Assortativity", _ON_MIXING))
    if posterior is not None:
        figures.append(captioned(partial(_chains, posterior), "Posterior sample", _ON_CHAINS))
    if len(problem.covariates) > MOST_COVARIATES:
        note = f"The first {MOST_COVARIATES} of {len(problem.covariates)} covariates are drawn."
        figures.append(tag("p", note, class_="note"))
    return join(figures)


def captioned(draw: Callable[[str], Drawn], title: str, caption: str) -> Markup:
    """If it cannot be drawn, the page and a warning say why, and the rest goes on."""
    try:
        picture, more = draw(title)
    except Exception as error:
        message = f"The figure {title!r} could not be drawn: {error}"
        warnings.warn(message, stacklevel=2)
        return tag("p", message, class_="warning")
    return tag(
        "figure", picture, tag("figcaption", tag("strong", f"{title}."), f" {caption}{more}")
    )


def _distribution(state: Any, view: AnalysisView, rec: int, title: str) -> Drawn:
    fitted, pooled = (weight_distribution(state, rec, one_group=one) for one in (False, True))
    if fitted.categories is None:
        return _numbers(fitted, pooled, title)
    shares = category_shares(fitted, view.weight(rec))
    places, kinds = np.arange(len(shares)), shares.index.to_numpy(object)
    fit, alone = fitted.pmf(kinds), pooled.pmf(kinds)
    y = axis("probability", colors.Normalize(0, 1.05 * np.max([shares, fit, alone])))
    chart = _by_category(fitted.covariate, [as_text(kind) for kind in kinds], y)
    chart.bars(places, shares, 0.75, style.DATA_COLOR, "data")
    chart.dots(places - 0.15, fit, _FIT_COLOR, f"fit ({fitted.model})")
    chart.dots(places + 0.15, alone, style.FAINT_INK, "one group")
    return chart.svg(title), ""


def _by_category(title: str, names: list[str], y: Any) -> Chart:
    ticks = [(place, style.one_line(name, 18)) for place, name in enumerate(names)]
    x = axis(title, colors.Normalize(-0.7, len(names) - 0.3))
    return Chart(x, y, ticks[:: -(-len(ticks) // _MOST_TICKS)])


def _numbers(fitted: WeightDistribution, pooled: WeightDistribution, title: str) -> Drawn:
    bins = choose_bins(fitted.values, None)
    observed, (low, high) = bins.observed(fitted.values), bins.edges[[0, -1]]
    fit, alone = (bins.density(each.cdf(bins.edges)) for each in (fitted, pooled))
    height = "probability" if fitted.discrete else "probability density"
    if bins.scale == "linear":
        top = 1.05 * min(np.max([observed, fit, alone]), 1.6 * observed.max())
        x, y = colors.Normalize(low, high), colors.Normalize(0, top)
        chart = Chart(axis(fitted.covariate, x), axis(height, y))
        chart.bars(bins.centres, observed, 0.9 * np.diff(bins.edges)[0], style.DATA_COLOR, "data")
    else:
        x, seen = colors.LogNorm(low, high), observed > 0
        if bins.scale == "symlog":
            x = colors.SymLogNorm(**bins.scale_options, vmin=low, vmax=high)
        y = colors.LogNorm(observed[seen].min() / 5, observed.max() * 3)
        chart = Chart(axis(fitted.covariate, x), axis(height, y))
        chart.dots(bins.centres[seen], observed[seen], "#8d96a1", "data")
    chart.line(bins.centres, fit, _FIT_COLOR, f"fit ({fitted.model})")
    chart.line(bins.centres, alone, style.INK, "one group", dashed=True)
    return chart.svg(title), f" The {zeros_note(fitted, bins)}." if bins.zeros_apart else ""


def _assortativity(view: AnalysisView, level: int, title: str) -> Drawn:
    order = order_hierarchy(view).groups[level]
    q, palette = local_assortativity(view, level)[order], style.group_colors(order)[order]
    low, high = min(q.min(), 0), max(q.max(), 0)
    margin = 0.05 * (high - low) or 0.1
    y = axis("local assortativity", colors.Normalize(low - margin * (low < 0), high + margin))
    chart = _by_category(view.group_title(level), list(map(str, order)), y)
    for color in np.unique(palette, axis=0):
        places = np.flatnonzero((palette == color).all(axis=1))
        chart.bars(places, q[places], 0.7, colors.to_hex(color))
    name = f"modularity {q.mean():.2f}".replace("-", "−")
    chart.line([-1, len(q)], [q.mean()] * 2, style.INK, name, dashed=True)
    return chart.svg(title), ""


def _chains(posterior: Any, title: str) -> Drawn:
    figure, png = Figure(figsize=(6.4, 3.4), layout="constrained"), io.BytesIO()
    plot.posterior(posterior, ax=figure.add_subplot())
    figure.savefig(png, format="png", dpi=170)
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    return tag("img", src=source, alt=title), ""
