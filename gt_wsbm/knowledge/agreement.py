"""How far two divisions of the same nodes agree."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.problem import Labels
from gt_wsbm.io.wording import listed
from gt_wsbm.states.flat import WeightedState
from gt_wsbm.states.node_labels import blank
from gt_wsbm.states.view import FitView, Level


def agreement(a: Any, b: Any, level: Level | None = None) -> pd.DataFrame:
    """The overlap and the reduced mutual information of two fits, or of a fit and an annotation.

    Nodes are matched by name, and only those that have a group or label in both count.

    Parameters
    ----------
    a, b : state, dict, Series, VertexPropertyMap, str or sequence
        At least one is a state. An annotation is given as for :func:`composition`.
    level : int or "main", optional
        Compare only this level of each fit, or only their :func:`main_groups`.

    Returns
    -------
    pandas.DataFrame
        A row for each level: the numbers of ``nodes``, ``groups_a`` and ``groups_b``; the
        ``overlap``, which is the share of the nodes that agree under the best one-to-one matching
        of the groups; and the ``reduced_mutual_information`` in nats a node, which is about 0 or
        below for unrelated groups, however many. Above its top level, a fit has one group.

    Examples
    --------
    >>> import gt_wsbm as wsbm
    >>> g = wsbm.planted([30, 30], (0.5, 0.02), seed=1)
    >>> float(wsbm.agreement(wsbm.fit(g, [], seed=1), "group").overlap[0])
    1.0
    """
    if _is_state(b) and not _is_state(a):
        second, first = _levels(b, a, level)
    else:
        first, second = _levels(a, b, level)
    rows = [_compared(x, y) for x, y in zip(first, second, strict=True)]
    return pd.DataFrame(rows, None if level is None else [level]).rename_axis("level")


def _is_state(given: Any) -> bool:
    return isinstance(given, WeightedState | gt.NestedBlockState | gt.BlockState)


def _levels(state: Any, other: Any, level: Level | None) -> tuple[list[Labels], list[Labels]]:
    """Equally many levels of each, on the nodes that they share."""
    view = FitView(state)
    own = _memberships(view, level)
    if not _is_state(other):
        values = view.annotation(other).to_numpy()
        if not (nodes := np.flatnonzero(~blank(values))).size:
            raise ValueError("the annotation has no value for any node")
        labels = pd.factorize(values[nodes])[0]
        return [groups[nodes] for groups in own], [labels] * len(own)
    other_view = FitView(other)
    shared = _shared_nodes(view, other_view)
    hierarchies = own, _memberships(other_view, level)
    depth = max(map(len, hierarchies))
    first, second = (
        [groups[nodes] for groups in levels] + [np.zeros_like(nodes)] * (depth - len(levels))
        for levels, nodes in zip(hierarchies, shared, strict=True)
    )
    return first, second


def _memberships(view: FitView, level: Level | None) -> list[Labels]:
    view, numbers = view.levels(level)
    return [view.memberships[number] for number in numbers]


def _shared_nodes(a: FitView, b: FitView) -> tuple[Labels, Labels]:
    if a.names == b.names:
        return np.arange(len(a.names)), np.arange(len(a.names))
    for view in (a, b):
        if (repeated := pd.Index(view.names).duplicated()).any():
            raise ValueError(
                f"several nodes are called {view.names[repeated.argmax()]!r}, so the fits cannot "
                "be matched; give each node a name of its own in g.vp.name"
            )
    found = pd.Index(b.names).get_indexer(a.names)
    if np.all(found < 0):
        raise ValueError(
            f"the fits share no node: those of one are called {listed(a.names[:3])}, and those of "
            f"the other {listed(b.names[:3])}; give them the same names in g.vp.name"
        )
    return np.flatnonzero(found >= 0), found[found >= 0]


def _compared(first: Labels, second: Labels) -> dict[str, Any]:
    x, y = (np.unique(labels, return_inverse=True)[1] for labels in (first, second))
    counts = int(x.max()) + 1, int(y.max()) + 1
    return {
        "nodes": len(x),
        "groups_a": counts[0],
        "groups_b": counts[1],
        "overlap": float(gt.partition_overlap(x, y)),
        "reduced_mutual_information": (
            float(gt.reduced_mutual_information(x, y)) if min(counts) > 1 else 0.0
        ),
    }
