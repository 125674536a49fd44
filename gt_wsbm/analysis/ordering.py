"""One order of the nodes for all figures: groups stay together, and similar ones are neighbours."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.engine.problem import Labels

# Optimal leaf ordering is cubic, so larger sets of sibling groups are sorted by size.
_MOST_SIBLINGS = 300


@dataclass(frozen=True)
class Ordering:
    nodes: Labels
    """The nodes, first to last."""
    groups: list[Labels]
    """For each level, its groups from first to last."""


def run_bounds(labels: Labels) -> Labels:
    """Where each run of equal labels starts, and then where the last one ends."""
    return np.concatenate([[0], np.flatnonzero(np.diff(labels)) + 1, [len(labels)]])


def order_hierarchy(view: AnalysisView) -> Ordering:
    strength = view.edge_strength
    groups: list[Labels] = []
    above, parents = np.zeros(1, dtype=np.int64), np.zeros(view.group_counts[-1], dtype=np.int64)
    for level in reversed(range(len(view.partitions))):
        sizes = np.bincount(view.memberships[level], minlength=len(parents))
        profiles = _profiles(view, level, strength, sizes)
        families = np.split(np.argsort(parents, kind="stable"), np.cumsum(np.bincount(parents)))
        above = np.concatenate([_seriate(families[parent], profiles, sizes) for parent in above])
        groups.insert(0, above)
        parents = view.partitions[level]
    nodes = np.lexsort((-view.node_totals(strength), -view.degrees, np.argsort(above)[parents]))
    return Ordering(nodes, groups)


def _profiles(
    view: AnalysisView, level: int, strength: NDArray[np.float64], sizes: Labels
) -> sparse.csr_array:
    """Each group's ties to all groups, as rows of unit length."""
    first = view.memberships[level][view.problem.sources]
    second = view.memberships[level][view.problem.targets]
    ties = sparse.csr_array((strength, (first, second)), shape=(len(sizes), len(sizes)))
    ties = (ties + ties.T).sqrt()
    lengths = np.sqrt((ties * ties).sum(axis=1))
    return sparse.csr_array(ties.multiply(1 / np.where(lengths > 0, lengths, 1)[:, None]))


def _seriate(siblings: Labels, profiles: sparse.csr_array, sizes: Labels) -> Labels:
    if not 2 < len(siblings) <= _MOST_SIBLINGS:
        return siblings[np.argsort(-sizes[siblings], kind="stable")]
    rows = profiles[siblings]
    distances = squareform(np.maximum(1 - (rows @ rows.T).toarray(), 0), checks=False)
    tree = hierarchy.linkage(distances, "average", optimal_ordering=True)
    return siblings[hierarchy.leaves_list(tree)]
