"""The main groups, the other numbers of groups, and what lies between two groups."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.states.main import coarsening_of, main_boundaries, scale_stability
from gt_wsbm.states.view import FitView


def main_groups(state: Any, groups: int | None = None) -> pd.Series:
    """The main group of each node: the division to report.

    Main groups are unions of the groups of level 0, and need not be a level of the hierarchy.
    Tables and figures show them with ``level="main"``.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    groups : int, optional
        Exactly this many. By default it is the fit's ``main_groups``, or else the data choose.

    Returns
    -------
    pandas.Series
        Integers, numbered from 0 for the largest group. It is indexed by the nodes' names, in the
        order of the vertices.

    Examples
    --------
    >>> import gt_wsbm as wsbm
    >>> g = wsbm.planted([40, 30], (0.5, 0.02), seed=1)
    >>> wsbm.main_groups(wsbm.fit(g, [], seed=1)).value_counts().tolist()
    [40, 30]
    """
    view = FitView(state).main(groups)
    return pd.Series(view.memberships[-1], pd.Index(view.names, name="node"), name="main")


def scales(state: Any) -> pd.DataFrame:
    """How good the main groups would be in each number.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState

    Returns
    -------
    pandas.DataFrame
        Indexed by the number of ``groups``, up to that of level 0. Large numbers are thinned out.

        ``explained``
            The share that these groups keep of what the finest groups say about the network.
        ``stability``
            How well they recur when the ties between the finest groups are drawn again with their
            noise, as an adjusted Rand index.
        ``choice``
            ``"chosen"`` for the number that the data choose, ``"alternative"`` for one that is
            nearly as good, and otherwise empty. The fit's ``main_groups`` does not change it.
    """
    known = coarsening_of(state)
    marks = dict.fromkeys(known.alternatives, "alternative") | {known.count: "chosen"}
    columns = {
        "explained": known.explained,
        "stability": scale_stability(state),
        "choice": [marks.get(count, "") for count in known.counts],
    }
    return pd.DataFrame(columns, pd.Index(known.counts, name="groups"))


def boundaries(state: Any, groups: int | None = None) -> pd.DataFrame:
    """Whether neighbouring main groups are parted by a gap, or may be slices of a continuum.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    groups : int, optional
        As in :func:`main_groups`.

    Returns
    -------
    pandas.DataFrame
        A row for each pair of neighbours, and none if there is one main group: the groups
        ``first`` and ``second``; the ``kind``, ``"gap"`` or ``"gradient"``; and the ``density`` at
        the boundary relative to the groups, which is 0 if it is empty and 1 without a valley.
    """
    rows = [
        (each.first, each.second, "gap" if each.is_gap else "gradient", each.density)
        for each in main_boundaries(state, groups)
    ]
    types = {"first": np.int64, "second": np.int64, "kind": str, "density": float}
    return pd.DataFrame(rows, columns=list(types)).astype(types)
