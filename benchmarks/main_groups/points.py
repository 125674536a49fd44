"""Made-up points, and the networks that users make of points."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from benchmarks.main_groups.cases import graph
from gt_wsbm._graph_tool import gt


def separate_clouds(
    points: int, shares: np.ndarray, dimensions: int, distance: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Standard normal clouds, whose nearest two centres are ``distance`` apart; and the labels."""
    # The most even of many layouts, or else most clouds would be much further apart than that.
    layouts = rng.uniform(size=(100, len(shares), dimensions))
    centres = max(layouts, key=lambda layout: pdist(layout).min())
    centres = centres * distance / pdist(centres).min()
    labels = rng.choice(len(shares), points, p=shares / shares.sum())
    return centres[labels] + rng.normal(size=(points, dimensions)), labels


def connectivities(points: np.ndarray, neighbours: int = 15) -> sparse.csr_array:
    """Like UMAP's: 1 for the nearest neighbour, falling with distance, and joined as chances."""
    distances, nearest = (found[:, 1:] for found in KDTree(points).query(points, neighbours + 1))
    beyond = distances - distances[:, :1]
    weights = np.exp(-beyond / (0.7 * beyond.mean(axis=1, keepdims=True)))
    rows = np.repeat(np.arange(len(points)), neighbours)
    one_way = sparse.csr_array((weights.ravel(), (rows, nearest.ravel())), (len(points),) * 2)
    return one_way + one_way.T - one_way * one_way.T


def neighbour_graph(points: np.ndarray, neighbours: int = 15) -> gt.Graph:
    upper = sparse.triu(connectivities(points, neighbours), 1, format="coo")
    return graph(len(points), upper.row, upper.col, upper.data)


def distance_matrix(points: np.ndarray) -> gt.Graph:
    return graph(len(points), *np.triu_indices(len(points), 1), pdist(points))
