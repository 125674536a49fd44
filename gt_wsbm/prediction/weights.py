"""Predicting the weight of a pair of nodes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._checks import checked_interval
from gt_wsbm.engine.memo import remembered
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.prediction.forecast import PairForecast, Predictor
from gt_wsbm.prediction.queries import Queries, read_queries
from gt_wsbm.states.access import engine_of
from gt_wsbm.states.view import FitView


def predict_weights(
    state: Any,
    pairs: Any = None,
    *,
    rec: int | str = 0,
    interval: float = 0.9,
    layer: Any = None,
    regressors: Any = None,
    offset: Any = None,
    trials: Any = None,
) -> pd.DataFrame:
    """Predict the weight of an edge between each of some pairs of nodes.

    The prediction rests on the other weights between the same two groups. Where those are few or
    none, it draws on the pairs of groups that share a pair on the levels above. It takes the
    hierarchy as given, and does not say whether the edge exists.

    Parameters
    ----------
    pairs : iterable or pandas.DataFrame, optional
        Edges, or (source, target) pairs of vertices, vertex indices or names, or a table of names.
        By default the edges whose value is missing.
    rec : int or str
        The covariate's position or name.
    interval : float
        The probability inside the central interval from ``lower`` to ``upper``.
    layer, offset, trials : optional
        If the fit has them: one value, or one for each pair. By default the table's column of that
        name, or else what the pair's edge has.
    regressors : dict or pandas.DataFrame, optional
        Likewise, by the name of each regressor's column, and before any logarithm.

    Returns
    -------
    pandas.DataFrame
        A row for each pair: ``source`` and ``target`` as vertex indices, then ``mean``, ``median``,
        ``lower`` and ``upper`` on the covariate's own scale, and for an ordinal one each level's
        probability. For a categorical covariate, the most probable type, ``mode``, and its
        ``probability``. The ``layer`` and the nodes' names follow, where there are any.
    """
    given = {"layer": layer, "regressors": regressors, "offset": offset, "trials": trials}
    return weights_table(state, pairs, rec, interval, given)


def weights_table(
    state: Any,
    pairs: Any,
    rec: int | str,
    interval: float,
    given: Mapping[str, Any],
    sampled: Sequence[tuple[Problem | None, list[Labels]]] = (),
) -> pd.DataFrame:
    """The table of :func:`predict_weights`, from the state's hierarchy or from ``sampled`` ones."""
    interval = checked_interval(interval)
    view, covariate = valued_covariate(state, rec)
    if pairs is not None:
        queries = read_queries(view, pairs, covariate, given)
    elif stated := [name for name, value in given.items() if value is not None]:
        raise ValueError(f"{stated[0]} describes the pairs to predict; give those too")
    elif covariate.present.all():
        raise ValueError(f"no value of {covariate.name!r} is missing; give the pairs to predict")
    else:
        # An edge of multiplicity w stands w times.
        missing = np.flatnonzero(~covariate.present)
        firsts = np.unique(view.problem.edge_index[missing], return_index=True)[1]
        queries = Queries.of_edges(view.problem, covariate, np.sort(missing[firsts]))
    position = view.problem.covariates.index(covariate)
    fits = [(own or view.problem, levels) for own, levels in sampled or [(None, view.partitions)]]
    predictors = remembered(
        engine_of(state),
        (Predictor, covariate, len(sampled)),
        lambda: [Predictor(own, levels, own.covariates[position]) for own, levels in fits],
    )
    return queries.described(view, PairForecast(predictors, queries).table(interval))


def valued_covariate(state: Any, rec: int | str) -> tuple[FitView, Covariate]:
    """The state's covariate of that position or name, which must have a value."""
    view = FitView(state)
    covariate = view.covariate(rec)
    if covariate is None:
        raise ValueError("the state has no such covariate; fit the network with recs=[...]")
    if not covariate.present.any():
        raise ValueError(f"covariate {covariate.name!r} has no value on any edge")
    return view, covariate
