"""Which nodes each group holds."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.engine.problem import Labels
from gt_wsbm.states.view import FitView, as_text


def groups(state: Any) -> pd.DataFrame:
    """The group of each node at every level.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState

    Returns
    -------
    pandas.DataFrame
        One row per node, indexed by vertex, with the columns ``node`` (the vertex property
        ``name``, else ``label``, else the vertex index), ``level_0``, ``level_1``, ... The groups
        of a level are numbered from 0, as in every other table and figure.
    """
    view = FitView(state)
    levels = {f"level_{level}": labels for level, labels in enumerate(view.memberships)}
    index = pd.Index(view.problem.vertices, name="vertex")
    return pd.DataFrame({"node": view.names, **levels}, index=index)


def composition(state: Any, label: Any, level: int = 0) -> pd.DataFrame:
    """The make-up of each group by an annotation of the nodes.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    label : VertexPropertyMap, str or sequence
        A vertex property, its name, or one value per node.
    level : int
        The level whose groups are counted; -1 is the top.

    Returns
    -------
    pandas.DataFrame
        Counts of nodes: one row per group and one column per value, the most frequent first.
        Nodes whose value is blank or NaN are counted under ``"(missing)"``. The purity of the
        level is ``table.max(axis=1).sum() / table.sum().sum()``.
    """
    view = FitView(state)
    membership = view.memberships[view.level(level)]
    annotation = view.annotation(label)
    codes, values = pd.factorize(annotation.where(annotation.notna(), "(missing)"))
    counts = np.zeros((membership.max(initial=0) + 1, len(values)), dtype=np.int64)
    np.add.at(counts, (membership, codes), 1)
    table = pd.DataFrame(counts, columns=pd.Index(list(values), name=annotation.name))
    return table.iloc[:, np.argsort(-counts.sum(axis=0), kind="stable")].rename_axis("group")


def most_frequent(groups: Labels, values: Any, count: int) -> pd.DataFrame:
    """For each of ``count`` groups, its commonest ``value`` as text and how often it occurs.

    Missing values do not vote, and a group with no other gets an empty text.
    """
    codes, distinct = pd.factorize(np.asarray(values, dtype=object))
    known = codes >= 0
    width = max(len(distinct), 1)
    cells, votes = np.unique(groups[known] * width + codes[known], return_counts=True)
    group, code = np.divmod(cells, width)
    ranked = np.lexsort((-votes, group))
    winners = ranked[np.unique(group[ranked], return_index=True)[1]]
    text = np.full(count, "", dtype=object)
    text[group[winners]] = np.array([as_text(value) for value in distinct], object)[code[winners]]
    times = np.zeros(count, dtype=np.int64)
    times[group[winners]] = votes[winners]
    return pd.DataFrame({"value": text, "count": times})


def group_labels(view: FitView, label: Any, level: int) -> list[str]:
    """The most frequent value of an annotation in each group of a level."""
    labels = most_frequent(
        view.memberships[level], view.annotation(label), view.group_counts[level]
    )
    return list(labels["value"])
