"""Which members of a group stand for it best."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from gt_wsbm.engine.problem import Labels
from gt_wsbm.states.view import FitView


def tie_profiles(view: FitView, strength: NDArray[np.float64]) -> sparse.coo_array:
    """Each node's ties to the groups of level 0: outwards and, if directed, inwards apart."""
    problem, groups, count = view.problem, view.memberships[0], view.group_counts[0]
    shape = (problem.num_nodes, 2 * count)
    outwards = (problem.sources, groups[problem.targets])
    inwards = (problem.targets, groups[problem.sources] + count * problem.directed)
    first, second = (sparse.csr_array((strength, ends), shape) for ends in (outwards, inwards))
    return (first + second).tocoo()


def by_typicality(groups: Labels, ties: sparse.coo_array, degrees: NDArray[np.float64]) -> Labels:
    """The nodes, group by group, and in each from the one whose ties are most like its group's."""
    pair = np.unique(groups[ties.row] * ties.shape[1] + ties.col, return_inverse=True)[1]
    # The cosine, but for the length of the group's own row, which its members have in common.
    overlap = np.bincount(ties.row, ties.data * np.bincount(pair, ties.data)[pair], len(groups))
    length = np.sqrt(np.bincount(ties.row, ties.data**2, len(groups)))
    likeness = (overlap / np.where(length > 0, length, 1)).astype(np.float32)
    return np.lexsort((-degrees, -likeness, groups))
