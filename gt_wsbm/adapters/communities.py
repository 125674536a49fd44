"""``wsbm.communities``, for networkx."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable
from typing import Any

import numpy as np
from scipy import sparse

from gt_wsbm._optional import require
from gt_wsbm.adapters.grouping import checked_count, find_groups, seed_from
from gt_wsbm.io.network import Network, objects


def communities(
    G: Any, weight: Hashable | None = "weight", groups: int | None = None, seed: Any = None
) -> list[set[Any]]:
    """The main groups of a networkx graph, in the form of ``networkx.community``'s results.

    Parameters
    ----------
    G : networkx.Graph, DiGraph, MultiGraph or MultiDiGraph
        The weights of parallel edges are added, and self-loops are left out.
    weight : str or None
        The edge attribute that holds the weights, which may be any finite numbers. An edge without
        it has the weight 1, as every edge has under None.
    groups : int, optional
        The number of groups. By default the data choose it.
    seed : int or random generator, optional
        The same seed gives the same groups.

    Returns
    -------
    list of sets
        A partition of the nodes, with the largest set first. The nodes without edges make one set,
        or join the largest if ``groups`` is given.

    Warns
    -----
    UserWarning
        If no gap is found between the groups, so that they may be slices of a continuum.

    Examples
    --------
    >>> import networkx as nx
    >>> G = nx.union(nx.complete_graph(12), nx.complete_graph("abcdefgh"))
    >>> [len(group) for group in communities(G, seed=1)]
    [12, 8]
    """
    if not isinstance(G, require("networkx", "wsbm.communities").Graph):
        raise TypeError(
            f"G must be a networkx graph, not {type(G).__name__}; for other networks, use "
            "wsbm.main_groups(wsbm.fit(...))"
        )
    network = _network_of(G, weight)
    count = checked_count("groups", groups, network)
    labels = find_groups(network, count, seed_from("seed", seed)).labels
    sets: list[set[Any]] = [set() for _ in range(labels.max(initial=-1) + 1)]
    for node, label in zip(G, labels.tolist(), strict=True):
        sets[label].add(node)
    return sets


def _network_of(G: Any, weight: Hashable | None) -> Network:
    number = {node: index for index, node in enumerate(G)}
    edges = [edge for edge in G.edges(data=True) if number[edge[0]] != number[edge[1]]]
    if edges and weight not in (None, "weight") and not any(weight in data for *_, data in edges):
        raise ValueError(f"no edge has the attribute {weight!r}; name another, or pass weight=None")
    weights = np.array([_weight_of(edge, weight) for edge in edges], float)
    ends = np.array([(number[u], number[v]) for u, v, _ in edges], np.int64).reshape(-1, 2)
    if not G.is_directed():
        ends.sort(axis=1)
    cells = sparse.coo_array((weights, tuple(ends.T)), shape=(max(len(G), 1),) * 2)
    cells.sum_duplicates()
    sources, targets = cells.row.astype(np.int64), cells.col.astype(np.int64)
    return Network(objects(G), sources, targets, G.is_directed(), {"weight": cells.data})


def _weight_of(edge: tuple[Any, Any, dict], weight: Hashable | None) -> float:
    value = 1 if weight is None else edge[2].get(weight, 1)
    is_number = isinstance(value, numbers.Real | np.bool_)
    if not (is_number and math.isfinite(value)):
        raise (ValueError if is_number else TypeError)(
            f"the edge {edge[:2]!r} has {value!r} as its {weight!r}, which must be a finite "
            "number; correct it, or pass weight=None"
        )
    return float(value)
