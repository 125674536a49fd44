"""What each group is: its size, label, typical members, and what it sends and receives."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.analysis.labels import fixed_names, group_labels, usual_label
from gt_wsbm.analysis.view import AnalysisView, Floats, Weight
from gt_wsbm.states.view import FitView, Level

_TYPICAL = 5


def group_summary(
    state: Any, level: Level = 0, *, label: Any = None, rec: int | str | None = 0, layer: Any = None
) -> pd.DataFrame:
    """One row for each group: what it holds, and what it sends and receives.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    level : int or "main"
        -1 is the top level, and ``"main"`` the :func:`main_groups`.
    label : VertexPropertyMap, str or sequence, optional
        An annotation of the nodes. The default is the graph's first text property whose values
        many nodes share, such as a region; the table's ``attrs["label"]`` names it.
    rec : int, str or None
        The covariate, by position or name. None counts edges only.
    layer : optional
        Count only the edges of this layer, given by name or else by position, or of a list of
        layers.

    Returns
    -------
    pandas.DataFrame
        Indexed by group, with these columns:

        ``size``
            The number of nodes.
        ``label``, ``share``, ``make_up``
            If there is a label: the value that over half of the nodes have, or else
            ``"(mixed)"``; the share of the most frequent value; and the three most frequent.
        ``fixed``
            On level 0 of a fit with ``fixed``: the name that the group was given, if any.
        ``members``
            The names of up to five typical members: those whose ties to all the groups are most
            like the ties of their own group as a whole.
        ``edges_sent``, ``edges_received``, ``edges_inside``
            The first two include the third. In an undirected graph both count the edges with an
            end in the group.
        ``weight_sent``, ``weight_received``, ``weight_inside``
            The total weight of those edges, unless the covariate is categorical.
    """
    view, level = AnalysisView(state).at(level)
    part, groups = view.in_layer(layer), view.memberships[level]
    table = pd.DataFrame({"size": np.bincount(groups)})
    label = usual_label(view) if label is None else label
    if label is not None:
        table = table.join(group_labels(view, label, level).drop(columns="text"))
        table.attrs["label"] = view.annotation(label).name
    if (given := fixed_names(view, level)) is not None:
        table["fixed"] = given
    table["members"] = [
        [view.names[node] for node in members[:_TYPICAL]] for members in view.members(level)
    ]
    for role, counts in traffic(part, level, None).items():
        table[f"edges_{role}"] = counts.astype(np.int64)
    weight = part.weight(rec)
    if weight is not None and not weight.categories:
        for role, totals in traffic(part, level, weight).items():
            table[f"weight_{role}"] = totals
    return table.rename_axis("group")


def traffic(view: FitView, level: int, weight: Weight | None) -> dict[str, Floats]:
    """The weight, or else the number of edges, that each group sends, receives and keeps."""
    problem, count = view.problem, view.group_counts[level]
    first, second = (view.memberships[level][ends] for ends in (problem.sources, problem.targets))
    values = view.multiplicity if weight is None else np.nan_to_num(weight.values)
    inside = np.bincount(first, values * (first == second), count)
    sent, received = np.bincount(first, values, count), np.bincount(second, values, count)
    if not problem.directed:
        sent = received = sent + np.bincount(second, values * (first != second), count)
    return {"sent": sent, "received": received, "inside": inside}
