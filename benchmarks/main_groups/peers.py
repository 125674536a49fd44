"""igraph's Leiden and Infomap. Both take only the positive weights."""

from __future__ import annotations

import random

import igraph
import numpy as np

from gt_wsbm._graph_tool import gt

RESOLUTIONS = (1e-3, 1e3)
BISECTIONS = 25
TINY_SHARE = 0.01


def as_igraph(g: gt.Graph) -> igraph.Graph:
    edges = g.get_edges([g.ep.weight] if "weight" in g.ep else [])
    weights = edges[:, 2] if "weight" in g.ep else np.ones(len(edges))
    return igraph.Graph(
        g.num_vertices(),
        edges[weights > 0, :2].astype(int).tolist(),
        directed=g.is_directed(),
        edge_attrs={"weight": weights[weights > 0].tolist()},
    )


def leiden(g: igraph.Graph, seed: int, resolution: float = 1, iterations: int = -1) -> np.ndarray:
    """Maximises modularity, with the two directions summed; by default until nothing changes."""
    if g.is_directed():
        g = g.as_undirected(combine_edges="sum")
    random.seed(seed)  # igraph draws from Python's generator
    found = g.community_leiden("modularity", "weight", resolution, n_iterations=iterations)
    return np.array(found.membership)


def tuned_leiden(g: igraph.Graph, seed: int, groups: int) -> np.ndarray:
    """With the resolution that comes nearest to so many groups.

    Tiny components are not counted, since no resolution joins them to the rest.
    """
    components = np.array(g.connected_components("weak").membership)
    counted = np.bincount(components)[components] > max(1, TINY_SHARE * g.vcount())
    low, high = RESOLUTIONS
    tried = []
    for _ in range(BISECTIONS):
        resolution = np.sqrt(low * high)
        found = leiden(g, seed, resolution)
        excess = len(np.unique(found[counted])) - groups
        if excess == 0:
            return found
        tried.append((abs(excess), found))
        low, high = (low, resolution) if excess > 0 else (resolution, high)
    return min(tried, key=lambda attempt: attempt[0])[1]


def infomap(g: igraph.Graph, seed: int) -> np.ndarray:
    random.seed(seed)
    return np.array(g.community_infomap(edge_weights="weight").membership)
