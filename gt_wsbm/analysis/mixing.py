"""How much more the groups connect inwards than their degrees would suggest."""

from __future__ import annotations

from typing import Any

import pandas as pd

from gt_wsbm.analysis.summary import traffic
from gt_wsbm.analysis.view import Floats
from gt_wsbm.states.view import FitView, Level


def modularity(state: Any, level: Level | None = None) -> pd.Series:
    """The modularity Q of each level of the hierarchy.

    Q counts edges and ignores their weights. It describes the fitted groups, and is no measure of
    the quality of the fit: well-supported groups may well have a low or negative Q.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    level : int or "main", optional
        Only this level, or only the :func:`main_groups`.

    Returns
    -------
    pandas.Series
        Q, indexed by level. It is the mean of :func:`assortativity` over the level's groups.
    """
    view, levels = FitView(state).levels(level)
    values = {view.level_name(each): local_assortativity(view, each).mean() for each in levels}
    return pd.Series(values, name="modularity").rename_axis("level")


def assortativity(state: Any, level: Level = 0) -> pd.Series:
    r"""The local assortativity of each group of a level.

    With B groups and E edges, of which :math:`m_r` lie inside group r,

    .. math:: q_r = B \left( \frac{m_r}{E} - \frac{e_r^+ e_r^-}{E^2} \right),

    where :math:`e_r^+` and :math:`e_r^-` are the group's total out- and in-degree. In an
    undirected graph each is half its total degree. A group with many of the edges can lie outside
    [-1, 1]. Without edges every value is 0.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    level : int or "main"
        -1 is the top level, and ``"main"`` the :func:`main_groups`.

    Returns
    -------
    pandas.Series
        :math:`q_r`, indexed by group.
    """
    values = local_assortativity(*FitView(state).at(level))
    return pd.Series(values, name="assortativity").rename_axis("group")


def local_assortativity(view: FitView, level: int) -> Floats:
    edges = max(view.problem.num_edges, 1)
    sent, received, inside = (counts / edges for counts in traffic(view, level, None).values())
    expected = sent * received if view.problem.directed else ((sent + inside) / 2) ** 2
    return len(inside) * (inside - expected)
