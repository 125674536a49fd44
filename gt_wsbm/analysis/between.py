"""The edges and weights between each pair of groups."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from gt_wsbm._checks import checked_interval
from gt_wsbm.analysis.members import tally
from gt_wsbm.analysis.sizes import margins
from gt_wsbm.analysis.view import AnalysisView, Floats, Weight
from gt_wsbm.engine.problem import Labels
from gt_wsbm.states.view import Level


def pairs(
    state: Any,
    level: Level = 0,
    *,
    rec: int | str | None = 0,
    interval: float = 0.9,
    layer: Any = None,
) -> pd.DataFrame:
    """The edges between each pair of groups, with their total and mean weight.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    level : int or "main"
        -1 is the top level, and ``"main"`` the :func:`main_groups`.
    rec : int, str or None
        The covariate, by position or name. None counts edges only.
    interval : float
        The posterior probability of the interval.
    layer : optional
        Only the edges of this layer, given by name or else by position, or of a list of layers.
        By default, all are added up.

    Returns
    -------
    pandas.DataFrame
        One row per pair of groups with an edge: ``source``, ``target`` (not less than ``source``
        in an undirected graph), ``edges`` and ``density`` (edges per pair of nodes and
        layer). With a covariate, also ``observed`` (edges whose weight is not missing), the
        ``mean`` and sample ``std`` of the weights in their original units, and the ``lower`` and
        ``upper`` end of the interval of the mean.
        A categorical covariate has its most frequent value, ``mode``,
        and that value's ``share`` in place of ``mean`` and ``std``; the interval is the share's.
        Last come the ``total`` weight, and what the sizes of the two groups alone predict for it,
        ``expected_total``, and for the number of edges, ``expected_edges``.

    Notes
    -----
    The interval takes the partition as given, and does not depend on the weight model. It is the
    Student-t posterior of the mean, whose prior on the variance is the variance within all pairs
    and counts as one observation. For weights that are never negative it is taken on the logarithm
    of the mean, with relative variances. A share has the beta posterior of Jeffreys' prior.

    A pair's expected total is what its source sends in all, times the share of all weight that
    its target receives. If any weight is negative, each edge is instead expected to have the mean
    that its source group sends, plus the mean that its target group receives, less the overall
    mean.
    """
    interval = checked_interval(interval)
    view, level = AnalysisView(state).in_layer(layer).at(level)
    return pair_table(view, level, view.weight(rec), interval)


def pair_table(
    view: AnalysisView, level: int, weight: Weight | None, interval: float | None = None
) -> pd.DataFrame:
    """The table of :func:`pairs`. Without ``interval``, numbers get neither spread nor interval."""
    membership = view.memberships[level]
    ends, pair_of_edge = view.problem.pairs(membership)
    sources, targets = ends.T
    edges = np.bincount(pair_of_edge, view.multiplicity, len(ends)).astype(np.int64)
    room = node_pairs(np.bincount(membership), sources, targets, view.problem.directed)
    room *= view.layer_count
    columns = {"source": sources, "target": targets, "edges": edges, "density": edges / room}
    if weight is not None:
        known = ~np.isnan(weight.values)
        pair, values = pair_of_edge[known], weight.values[known]
        columns["observed"] = observed = np.bincount(pair, minlength=len(ends))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if weight.categories:
                columns |= _shares(pair, values, observed, weight.categories, interval or 0.9)
            else:
                total = np.bincount(pair, values, len(ends)).astype(float)
                columns["mean"] = mean = total / observed
                columns |= _spreads(pair, values, observed, mean, interval) if interval else {}
                expected = margins(view, level, weight).expected(sources, targets, observed)
                columns |= {"total": total, "expected_total": expected}
    columns["expected_edges"] = margins(view, level, None).expected(sources, targets, edges)
    return pd.DataFrame(columns)


def node_pairs(sizes: NDArray[Any], first: Labels, second: Labels, directed: bool) -> Floats:
    """The number of pairs of distinct nodes between two groups; at least 1, for self-loops."""
    inside = sizes[first] * (sizes[first] - 1.0) / (1 if directed else 2)
    return np.maximum(np.where(first == second, inside, sizes[first] * 1.0 * sizes[second]), 1)


def _spreads(
    pair: Labels, values: Floats, observed: Labels, mean: Floats, interval: float
) -> dict[str, Any]:
    relative = bool((values >= 0).all())
    # Squares of the deviations themselves could overflow.
    unit = np.abs(values).max(initial=0) or 1.0
    unit = np.where(relative & (mean > 0), mean, unit)
    squares = np.bincount(pair, ((values - mean[pair]) / unit[pair]) ** 2, len(observed))
    freedom = np.maximum(observed - 1, 0)
    variance = (squares + squares.sum() / freedom.sum()) / observed
    reach = special.stdtrit(observed, (1 + interval) / 2) * np.sqrt(variance / observed)
    if relative:
        # A pair of zeros has no scale of its own: allow for unseen values of the usual size.
        usual = values[values > 0].mean() if values.any() else 0.0
        unseen = usual * special.betaincinv(0.5, observed + 0.5, (1 + interval) / 2)
        lower, upper = mean * np.exp(-reach), np.where(mean == 0, unseen, mean * np.exp(reach))
    else:
        lower, upper = mean - reach * unit, mean + reach * unit
    return {"std": unit * np.sqrt(squares / freedom), "lower": lower, "upper": upper}


def _shares(
    pair: Labels, codes: Floats, observed: Labels, categories: tuple[str, ...], interval: float
) -> dict[str, Any]:
    voted, code, votes = tally(pair, codes.astype(np.int64))
    first = np.unique(voted, return_index=True)[1]
    mode, hits = np.full(len(observed), np.nan, dtype=object), np.full(len(observed), np.nan)
    mode[voted[first]], hits[voted[first]] = np.array(categories, object)[code[first]], votes[first]
    lower, upper = (
        special.betaincinv(hits + 0.5, observed - hits + 0.5, tail)
        for tail in ((1 - interval) / 2, (1 + interval) / 2)
    )
    return {
        "mode": mode,
        "share": hits / observed,
        "lower": lower,
        "upper": np.where(hits == observed, 1.0, upper),
    }
