"""Scoring edges that might be missing."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.engine.edge_gains import lone_gains
from gt_wsbm.engine.engine import Engine
from gt_wsbm.prediction.queries import read_queries
from gt_wsbm.states.access import engine_of, objective_of
from gt_wsbm.states.view import FitView


def predict_edges(state: Any, pairs: Any, *, layer: Any = None) -> pd.DataFrame:
    """Score a further edge between each of some pairs of nodes.

    Parameters
    ----------
    pairs, layer
        As for ``predict_weights``.

    Returns
    -------
    pandas.DataFrame
        A row for each pair: ``source``, ``target``, and ``log_score``, which is what
        ``get_edges_prob`` gives for that edge alone. Only differences between scores mean
        anything: they are the log odds of one edge being the missing one, against another.
    """
    return edges_table(state, [engine_of(state)], pairs, layer)


def edges_table(state: Any, engines: Iterable[Engine], pairs: Any, layer: Any) -> pd.DataFrame:
    """The table of :func:`predict_edges`, with the probabilities of some hierarchies averaged."""
    view, objective = FitView(state), objective_of(state)
    if not view.problem.describes_edges:
        raise ValueError(
            "the fit takes the edges as given, so it cannot score others; fit it with "
            "edge_model='multigraph' or 'simple', and without weights_only"
        )
    queries = read_queries(view, pairs, None, {"layer": layer})
    total, count = np.full(len(queries.sources), -np.inf), 0
    for engine in engines:
        scores = lone_gains(engine, objective, queries.sources, queries.targets, queries.layers)
        total, count = np.logaddexp(total, scores), count + 1
    return queries.described(view, pd.DataFrame({"log_score": total - np.log(count)}))
