"""Which nodes each group holds."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.engine.problem import Labels
from gt_wsbm.states.view import FitView, Level

MISSING = "(missing)"


def groups(state: Any) -> pd.DataFrame:
    """The group of each node at every level, and its main group.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState

    Returns
    -------
    pandas.DataFrame
        One row per node, indexed by vertex, with the columns ``node`` (the vertex property
        ``name``, else ``label``, else the vertex index), ``level_0``, ``level_1``, ... The groups
        of a level are numbered from 0, as in every other table and figure. Nodes that were no
        texts in networkx or a DataFrame, such as integers or tuples, are also in ``key``, as they
        were. A state that holds its confidence adds ``confidence``, ``confidence_1``, ... and
        ``confidence_main``. The last column, ``main``, holds the :func:`main_groups`.

    Notes
    -----
    The index is the vertex, not the name, so a column that is assigned to a table indexed by names
    becomes NaN. For an AnnData, write ``adata.obs["main"] = wsbm.main_groups(state).to_numpy()``.
    """
    view = AnalysisView(state)
    levels = {f"level_{level}": labels for level, labels in enumerate(view.memberships)}
    index = pd.Index(view.problem.vertices, name="vertex")
    columns = {"node": view.names, **levels, **view.further_columns()}
    for level, shares in enumerate(() if view.confidence is None else view.confidence.probability):
        columns[f"confidence_{level}" if level else "confidence"] = shares
    main = view.main()
    if main.confidence is not None:
        columns["confidence_main"] = main.confidence.probability[-1]
    return pd.DataFrame(columns | {"main": main.memberships[-1]}, index=index)


def composition(state: Any, label: Any, level: Level = 0) -> pd.DataFrame:
    """The make-up of each group by an annotation of the nodes.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    label : VertexPropertyMap, str or sequence
        A vertex property, its name, or one value per node.
    level : int or "main"
        -1 is the top level, and ``"main"`` the :func:`main_groups`.

    Returns
    -------
    pandas.DataFrame
        Counts of nodes: one row per group and one column per value, the most frequent first, or
        in the order of an ordered ``pandas.Categorical``. Nodes whose value is blank or NaN are
        counted under ``"(missing)"``. The purity of the level is
        ``table.max(axis=1).sum() / table.sum().sum()``.
    """
    view, level = FitView(state).at(level)
    membership = view.memberships[level]
    annotation = view.annotation(label)
    codes, values = pd.factorize(annotation.where(annotation.notna(), MISSING))
    counts = np.zeros((membership.max(initial=0) + 1, len(values)), dtype=np.int64)
    np.add.at(counts, (membership, codes), 1)
    table = pd.DataFrame(counts, columns=pd.Index(list(values), name=annotation.name))
    rank = {value: place for place, value in enumerate(label_order(label))}
    places = np.array([rank.get(value, len(rank)) for value in values])
    return table.iloc[:, np.lexsort((-counts.sum(axis=0), places))].rename_axis("group")


def label_order(label: Any) -> list[Any]:
    """The values of an annotation in their own order; none if they have no order."""
    dtype = getattr(label, "dtype", None)
    ordered = isinstance(dtype, pd.CategoricalDtype) and dtype.ordered
    return list(dtype.categories) if dtype is not None and ordered else []


def tally(bins: Labels, codes: Labels) -> tuple[Labels, Labels, Labels]:
    """The bins, the codes that occur in each and how often: commonest first, then lowest code."""
    width = int(codes.max(initial=0)) + 1
    keys, votes = np.unique(bins * width + codes, return_counts=True)
    ranked = np.lexsort((-votes, keys // width))
    return keys[ranked] // width, keys[ranked] % width, votes[ranked]
