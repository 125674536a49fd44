"""Predicting the weight of a pair of nodes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._checks import checked_interval
from gt_wsbm._graph_tool import gt
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.support import Indices
from gt_wsbm.prediction.forecast import PairForecast
from gt_wsbm.states.view import FitView


def predict_weights(
    state: Any, pairs: Any = None, *, rec: int | str = 0, interval: float = 0.9
) -> pd.DataFrame:
    """Predict the weight of an edge between each of some pairs of nodes.

    The prediction rests on the other weights between the same two groups. Where those are few or
    none, it draws on the pairs of groups that share a pair on the levels above. It takes the
    hierarchy as given, and does not say whether the edge exists.

    Parameters
    ----------
    pairs : iterable, optional
        Edges, or (source, target) pairs of vertices, vertex indices or names. By default the
        edges whose value is missing.
    rec : int or str
        The covariate's position or name.
    interval : float
        The probability inside the central interval from ``lower`` to ``upper``.

    Returns
    -------
    pandas.DataFrame
        A row for each pair: ``source`` and ``target`` as vertex indices, then ``mean``, ``median``,
        ``lower`` and ``upper`` on the covariate's own scale. For a categorical covariate, the most
        probable type, ``mode``, and its ``probability``.
    """
    interval = checked_interval(interval)
    view, covariate = valued_covariate(state, rec)
    problem = view.problem
    if pairs is not None:
        sources, targets = _node_numbers(view, pairs)
    elif covariate.present.all():
        raise ValueError(f"no value of {covariate.name!r} is missing; give the pairs to predict")
    else:
        # An edge of multiplicity w stands w times.
        missing = np.flatnonzero(~covariate.present)
        missing = np.sort(missing[np.unique(problem.edge_index[missing], return_index=True)[1]])
        sources, targets = problem.sources[missing], problem.targets[missing]
    table = PairForecast(problem, view.partitions, covariate, sources, targets).table(interval)
    table.insert(0, "source", problem.vertices[sources])
    table.insert(1, "target", problem.vertices[targets])
    return table


def valued_covariate(state: Any, rec: int | str) -> tuple[FitView, Covariate]:
    """The state's covariate of that position or name, which must have a value."""
    view = FitView(state)
    covariate = view.covariate(rec)
    if covariate is None:
        raise ValueError("the state has no such covariate; fit the network with recs=[...]")
    if not covariate.present.any():
        raise ValueError(f"covariate {covariate.name!r} has no value on any edge")
    return view, covariate


def _node_numbers(view: FitView, pairs: Any) -> tuple[Indices, Indices]:
    if isinstance(pairs, pd.DataFrame):
        named = {"source", "target"} <= set(pairs.columns)
        pairs = (pairs[["source", "target"]] if named else pairs).to_numpy()
    if isinstance(pairs, np.ndarray) and pairs.dtype.kind in "iu" and pairs.shape[1:] == (2,):
        ends = pairs.ravel()
        numbers = pd.Index(view.problem.vertices).get_indexer(ends)
    else:
        ends = np.array([end for pair in _each_pair(pairs) for end in pair], dtype=object)
        lookup: dict[Any, int] = {int(v): k for k, v in enumerate(view.problem.vertices)}
        if any(isinstance(end, str) for end in ends):
            lookup |= _by_name(view.names, set(ends))
        keys = (int(end) if isinstance(end, gt.VertexBase) else end for end in ends)
        numbers = np.array([lookup.get(key, -1) for key in keys], dtype=np.int64)
    if (unknown := np.flatnonzero(numbers < 0)).size:
        raise ValueError(
            f"pairs[{unknown[0] // 2}] has the node {ends[unknown[0] :].tolist()[0]!r}, which is "
            "not in the graph; give vertex indices, or names from g.vp.name"
        )
    return numbers[0::2], numbers[1::2]


def _each_pair(pairs: Any) -> Iterable[tuple[Any, ...]]:
    usage = "pairs must be a list of edges or of (source, target), such as [(0, 1)]"
    if not isinstance(pairs, Iterable):
        raise TypeError(f"{usage}, not {pairs!r}")
    for pair in pairs:
        ends = tuple(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else ()
        if len(ends) != 2:
            raise ValueError(f"{usage}; it holds {pair!r}")
        yield ends


def _by_name(names: list[str], wanted: set[Any]) -> dict[str, int]:
    numbers: dict[str, int] = {}
    for number, name in enumerate(names):
        if name in wanted and numbers.setdefault(name, number) != number:
            raise ValueError(f"several nodes are called {name!r}; give vertex indices instead")
    return numbers
