"""Reshaping hierarchies, which are lists of arrays of labels."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gt_wsbm.engine.problem import Labels, Problem

# Every label up to the largest takes memory, used or not.
SPARE_LABELS = 2**20


def label_limit(problem: Problem) -> int:
    return 2 * problem.num_nodes + SPARE_LABELS


def project(partitions: Sequence[Labels]) -> list[Labels]:
    """Each level's group of each node."""
    projected = [partitions[0]]
    for partition in partitions[1:]:
        projected.append(partition[projected[-1]])
    return projected


def open_depth(problem: Problem, partitions: Sequence[Labels]) -> int:
    """How many levels keep the constraints. Those above have one group and only close them."""
    if problem.clabel is None:
        return len(partitions)
    return sum(not mixes_labels(problem, groups) for groups in project(partitions))


def compact(partitions: Sequence[Labels]) -> list[Labels]:
    """With labels from 0, in their old order, and without the one-group levels on top."""
    levels: list[Labels] = []
    occupied = np.arange(len(partitions[0]))
    for partition in partitions:
        occupied, labels = np.unique(partition[occupied], return_inverse=True)
        if levels and len(occupied) == 1:
            break
        levels.append(labels.astype(np.int64))
    return levels


def closed(partitions: Sequence[Labels]) -> list[Labels]:
    """With a last level of one group, as graph-tool's functions expect."""
    top = int(partitions[-1].max())
    return [*partitions, np.zeros(top + 1, np.int64)] if top else list(partitions)


def fitted_above(problem: Problem, lower: Sequence[Labels], old: Labels, is_open: bool) -> Labels:
    """The level ``old`` above changed ``lower`` ones. New labels join its group 0, and an open
    level splits the groups that would break a constraint."""
    below = project(lower)[-1]
    labels = np.append(old, np.zeros(max(int(lower[-1].max()) + 1 - len(old), 0), np.int64))
    if problem.clabel is None:
        return labels
    if not is_open:
        return np.zeros_like(labels)
    if mixes_labels(problem, labels[below]):
        kinds = labels[below] * (problem.clabel.max() + 1) + problem.clabel
        labels[below] = np.unique(kinds, return_inverse=True)[1]
    return labels


def random_partition(problem: Problem, count: int, seed: int) -> Labels:
    """As many groups as the nodes allow, up to ``count``, none of them empty."""
    rng = np.random.default_rng(seed)
    count = min(count, problem.num_nodes)
    labels = rng.integers(count, size=problem.num_nodes)
    labels[:count] = np.arange(count)
    return rng.permutation(labels)


def of_groups(labels: Labels, groups: Labels) -> Labels:
    """For each group, the label of one of its nodes."""
    found = np.empty(groups.max() + 1, np.int64)
    found[groups] = labels
    return found


def mixes_labels(problem: Problem, groups: Labels) -> bool:
    labels = problem.clabel
    return labels is not None and bool(np.any(of_groups(labels, groups)[groups] != labels))


def ungrouped(problem: Problem) -> list[Labels]:
    """The hierarchy with as few groups as the constraints allow."""
    groups = np.zeros(problem.num_nodes, np.int64) if problem.clabel is None else problem.clabel
    return [groups if problem.fixed is None else problem.fixed.imposed(groups)]


def fewest_groups(problem: Problem) -> int:
    """How many groups the constraints and the fixed nodes keep apart."""
    return int(ungrouped(problem)[0].max()) + 1


def is_same(first: Sequence[Labels], second: Sequence[Labels]) -> bool:
    """Whether two hierarchies differ only in their labels."""
    one, other = ([pd.factorize(groups)[0] for groups in project(each)] for each in (first, second))
    return np.array_equal(one, other)


def adjusted_rand(first: Labels, second: Labels) -> float:
    """How well two partitions agree on which pairs of nodes share a group: 0 by chance, 1 fully."""

    def pairs(labels: Labels) -> float:
        sizes = np.unique(labels, return_counts=True)[1]
        return float(sizes @ (sizes - 1.0))

    one, other, both = pairs(first), pairs(second), pairs(first * (second.max() + 1) + second)
    chance = one * other / max(len(first) * (len(first) - 1.0), 1.0)
    return 1.0 if one == other == both else (both - chance) / ((one + other) / 2 - chance)
