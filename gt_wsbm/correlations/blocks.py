"""Correlation matrices: keeping only the groups that survive their sampling noise.

Correlations from T observations are not independent of each other, as the block model takes its
weights to be, so their noise looks like groups. A partition is judged here by the likelihood of the
observations themselves, under a normal law whose correlations are constant within pairs of groups.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.special import xlogy

from gt_wsbm.correlations.common_mode import Limits, by_signals, merged
from gt_wsbm.correlations.matrices import Correlations
from gt_wsbm.engine.engine import description_length
from gt_wsbm.engine.partitions import compact, of_groups, open_depth
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.support import Floats
from gt_wsbm.parallel.scope import check_stop

_MOST_ROUNDS = 20
_GAIN = 1e-6


def surviving(
    problem: Problem,
    correlations: Correlations,
    levels: list[Labels],
    fewest: int,
    remove_common_mode: bool,
) -> list[Labels] | None:
    """With groups merged and nodes moved while the observations get likelier; None if none is."""
    free = np.full(problem.num_nodes, -1)
    labels = free if problem.clabel is None else problem.clabel
    limits = Limits(fewest, labels, free if problem.fixed is None else problem.fixed.codes)
    blocks = _Blocks(correlations, levels[0], limits)
    for _ in range(_MOST_ROUNDS):
        blocks.merge()
        if not blocks.sweep():
            break
    groups = blocks.groups
    if remove_common_mode:
        groups = by_signals(*correlations, groups, limits)
    return None if np.array_equal(groups, levels[0]) else _under_old_levels(problem, groups, levels)


def block_sums(matrices: Floats, groups: Labels) -> Floats:
    """For each layer, the sums S over the pairs of groups, diagonal included."""
    members = sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))
    return np.array([members @ (members @ matrix).T for matrix in matrices])


def block_cost(sums: Floats, sizes: Floats, observations: float) -> float:
    """Of one matrix: (T/2) [ln det A + Σ (n_r − 1) ln λ_r] + B (B + 1) / 4 · ln T.

    With n_r nodes in group r, A_rs = S_rs / √(n_r n_s) and λ_r = (n_r − A_rr) / (n_r − 1).
    """
    misfit = np.linalg.slogdet(sums)[1] + _within(sizes, np.diagonal(sums)).sum()
    return float(observations / 2 * misfit + _parameters(len(sizes), observations))


def _within(sizes: Floats, inside: Floats) -> Floats:
    """What groups with these sums inside add to ln det S."""
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = np.where(sizes > 1, (sizes - inside / sizes) / (sizes - 1), 1.0)
        return (sizes - 1) * np.log(spread) - np.log(sizes)


def _parameters(groups: int, observations: float) -> float:
    return groups * (groups + 1) / 4 * math.log(observations)


class _Blocks:
    """A partition, which costs −Σ n_r ln(n_r / N) and each layer's :func:`block_cost`."""

    def __init__(self, correlations: Correlations, groups: Labels, limits: Limits) -> None:
        self._matrices, self._count = correlations.matrices, correlations.observations
        self._limits = limits
        self._set(groups)

    def _set(self, groups: Labels) -> None:
        self.groups = np.unique(groups, return_inverse=True)[1].astype(np.int64)
        self._sizes = np.bincount(self.groups).astype(np.float64)
        self._sums = block_sums(self._matrices, self.groups)

    def _own(self, sizes: Floats, inside: Floats) -> Floats:
        """The terms of groups that have these sizes and, in each layer, these sums inside."""
        return self._count / 2 * _within(sizes, inside).sum(axis=0) - xlogy(sizes, sizes)

    def merge(self) -> None:
        """Merge the cheapest pair until none is left, and go back to the best partition seen.

        More groups than half the observations cannot be judged: A is then nearly singular.
        """
        groups, sizes, sums = self.groups, self._sizes, self._sums
        cost, best, lowest = 0.0, groups, 0.0
        while len(sizes) > self._limits.fewest:
            check_stop()
            changes = self._merge_changes(sizes, sums)
            changes[self._limits.forbidden_merges(groups)] = np.inf
            first, second = sorted(np.unravel_index(changes.argmin(), changes.shape))
            if changes[first, second] == np.inf:
                break
            cost += changes[first, second]
            new = merged(np.arange(len(sizes)), int(first), int(second))
            joined = np.equal.outer(np.arange(len(sizes) - 1), new).astype(np.float64)
            groups, sizes, sums = new[groups], joined @ sizes, joined @ sums @ joined.T
            if cost < lowest or len(sizes) + 1 > self._count / 2:
                best, lowest = groups, cost
        self._set(best)

    def _merge_changes(self, sizes: Floats, sums: Floats) -> Floats:
        """Merging r and s multiplies det S by d' S⁻¹ d, where d is 1 at r and −1 at s."""
        inverse = np.linalg.inv(sums)
        inside, own_inverse = (np.diagonal(each, axis1=1, axis2=2) for each in (sums, inverse))
        ratios = own_inverse[:, :, None] + own_inverse[:, None, :] - 2 * inverse
        same = np.eye(len(sizes), dtype=bool)
        joint = np.where(same, 0.0, inside[:, :, None] + inside[:, None, :] + 2 * sums)
        before = self._own(sizes, inside)
        changes = self._own(np.add.outer(sizes, sizes), joint) - np.add.outer(before, before)
        changes += self._count / 2 * np.log(np.where(same, 1.0, ratios)).sum(axis=0)
        saved = _parameters(len(sizes), self._count) - _parameters(len(sizes) - 1, self._count)
        return changes - len(sums) * saved

    def sweep(self) -> bool:
        """Give each node its best group, without emptying any. Returns whether one moved."""
        count, moved = len(self._sizes), False
        if count == 1:
            return False
        labels, inverse = of_groups(self._limits.labels, self.groups), np.linalg.inv(self._sums)
        for node in np.flatnonzero(self._limits.fixed < 0).tolist():
            check_stop()
            origin = self.groups[node]
            if self._sizes[origin] == 1:
                continue
            toward = np.array([np.bincount(self.groups, m[node], count) for m in self._matrices])
            changes = self._move_changes(origin, toward, inverse)
            changes[labels != self._limits.labels[node]] = np.inf
            if changes[target := int(changes.argmin())] > -_GAIN:
                continue
            step = np.zeros(count)
            step[origin], step[target] = -1, 1
            gained = toward[:, :, None] * step
            self._sums = self._sums + gained + gained.transpose(0, 2, 1) + np.outer(step, step)
            self._sizes, self.groups[node] = self._sizes + step, target
            inverse, moved = np.linalg.inv(self._sums), True
        return moved

    def _move_changes(self, origin: int, toward: Floats, inverse: Floats) -> Floats:
        """For a node whose correlations with each group add up to c, S gains d c' + c d' + d d'."""
        solved = np.einsum("lrs,ls->lr", inverse, toward)
        own_inverse, inside = (np.diagonal(x, axis1=1, axis2=2) for x in (inverse, self._sums))
        distances = own_inverse + own_inverse[:, [origin]] - 2 * inverse[:, origin]
        unexplained = 1 - (solved * toward).sum(axis=1, keepdims=True)
        ratios = (1 + solved - solved[:, [origin]]) ** 2 + distances * unexplained
        before = self._own(self._sizes, inside)
        with np.errstate(invalid="ignore"):
            joined = self._own(self._sizes + 1, inside + 2 * toward + 1) - before
            left = self._own(self._sizes - 1, inside - 2 * toward + 1) - before
        changes = self._count / 2 * np.log(ratios).sum(axis=0) + joined + left[origin]
        changes[origin] = 0.0
        return changes


def _under_old_levels(problem: Problem, groups: Labels, old: Sequence[Labels]) -> list[Labels]:
    """Each new group goes where most of its members were; levels that no longer pay are dropped."""
    levels, below, above = [groups], groups, old[0]
    for partition in old[1 : open_depth(problem, old)]:
        above = partition[above]
        votes = sparse.coo_array((np.ones(len(below)), (below, above))).toarray()
        parents = np.unique(votes.argmax(axis=1), return_inverse=True)[1].astype(np.int64)
        if 0 < parents.max() < below.max():
            levels.append(parents)
            below = parents[below]
    options = [compact(levels[:depth]) for depth in range(1, len(levels) + 1)]
    return min(options, key=lambda option: description_length(problem, option))
