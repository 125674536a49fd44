"""The edges and weights between each pair of groups."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from gt_wsbm._checks import checked_interval
from gt_wsbm.analysis.members import most_frequent
from gt_wsbm.engine.problem import Labels
from gt_wsbm.states.view import FitView, is_categorical

Floats = NDArray[np.float64]


def pairs(
    state: Any, level: int = 0, *, rec: int | str | None = 0, interval: float = 0.9
) -> pd.DataFrame:
    """The edges between each pair of groups, and their mean weight with a credible interval.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    level : int
        -1 is the top level.
    rec : int, str or None
        The covariate, by position or name. None counts edges only.
    interval : float
        The posterior probability of the interval.

    Returns
    -------
    pandas.DataFrame
        One row per pair of groups with an edge: ``source``, ``target`` (not less than ``source``
        in an undirected graph), ``edges`` and ``density`` (edges per pair of nodes). With a
        covariate, also ``observed`` (edges whose weight is not missing), the ``mean`` and sample
        ``std`` of the weights in their original units, and the ``lower`` and ``upper`` end of
        the interval of the mean. A categorical covariate has its most frequent value, ``mode``,
        and that value's ``share`` in place of ``mean`` and ``std``; the interval is the share's.

    Notes
    -----
    The interval takes the partition as given, and does not depend on the weight model. It is the
    Student-t posterior of the mean, whose prior on the variance is the variance within all pairs
    and counts as one observation. For weights that are never negative it is taken on the logarithm
    of the mean, with relative variances. A share has the beta posterior of Jeffreys' prior.
    """
    interval = checked_interval(interval)
    view = FitView(state)
    membership = view.memberships[view.level(level)]
    covariate = view.covariate(rec)
    ends, pair_of_edge = view.problem.pairs(membership)
    edges = np.bincount(pair_of_edge, view.multiplicity, len(ends)).astype(np.int64)
    room = node_pairs(np.bincount(membership), ends[:, 0], ends[:, 1], view.problem.directed)
    table = pd.DataFrame(
        {"source": ends[:, 0], "target": ends[:, 1], "edges": edges, "density": edges / room}
    )
    if covariate is None:
        return table
    known = pd.notna(covariate.values)
    pair, values = pair_of_edge[known], covariate.values[known]
    observed = np.bincount(pair, minlength=len(ends))
    summarise = _shares if is_categorical(covariate) else _means
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return table.assign(observed=observed, **summarise(pair, values, observed, interval))


def node_pairs(sizes: NDArray[Any], first: Labels, second: Labels, directed: bool) -> Floats:
    """The number of pairs of distinct nodes between two groups; at least 1, for self-loops."""
    inside = sizes[first] * (sizes[first] - 1.0) / (1 if directed else 2)
    return np.maximum(np.where(first == second, inside, sizes[first] * 1.0 * sizes[second]), 1)


def _means(pair: Labels, values: Floats, observed: Labels, interval: float) -> dict[str, Any]:
    mean = np.bincount(pair, values, len(observed)) / observed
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
    return {"mean": mean, "std": unit * np.sqrt(squares / freedom), "lower": lower, "upper": upper}


def _shares(
    pair: Labels, values: NDArray[Any], observed: Labels, interval: float
) -> dict[str, Any]:
    commonest = most_frequent(pair, values, len(observed))
    hits = np.where(observed > 0, commonest["count"], np.nan)
    lower, upper = (
        special.betaincinv(hits + 0.5, observed - hits + 0.5, tail)
        for tail in ((1 - interval) / 2, (1 + interval) / 2)
    )
    return {
        "mode": commonest["value"].where(observed > 0),
        "share": hits / observed,
        "lower": lower,
        "upper": np.where(hits == observed, 1.0, upper),
    }
