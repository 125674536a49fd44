"""Correlation matrices: keeping only the groups that survive their sampling noise.

Correlations from T observations are not independent of each other, as the block model takes its
weights to be, so their noise looks like groups. A partition is judged here by the likelihood of the
observations themselves, under a normal law whose correlations are constant within pairs of groups.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence

import numpy as np
from scipy import linalg, sparse
from scipy.special import xlogy

from gt_wsbm._checks import flag, number
from gt_wsbm.engine.engine import description_length
from gt_wsbm.engine.partitions import compact, open_depth
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.cautions import warn
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.support import Floats
from gt_wsbm.parallel.scope import check_stop
from gt_wsbm.search.common_mode import Limits, by_signals, merged
from gt_wsbm.search.run import Found, refitted_to
from gt_wsbm.search.settings import Settings

FEWEST_OBSERVATIONS = 4
# The identity gets this share, so that a singular matrix makes no partition infinitely good.
_RIDGE = 0.01
_MOST_ROUNDS = 20
_GAIN = 1e-6

# A matrix is taken for correlations if so many of its nodes have no eigenvalue below -_SLACK,
# which rounding to two decimals stays within.
_SAMPLE, _SLACK = 300, 0.15


@dataclasses.dataclass(frozen=True, eq=False)
class Correlations:
    """A positive definite matrix for each layer, and how many observations each rests on."""

    matrices: Floats
    observations: float
    remove_common_mode: bool

    def info(self) -> dict[str, float | bool]:
        """For ``fit_info``."""
        return {"observations": self.observations, "remove_common_mode": self.remove_common_mode}


def read_correlations(
    problem: Problem, observations: object, remove_common_mode: object = False
) -> Correlations | None:
    """What :func:`surviving` needs; an error, before any search, if there is no such matrix."""
    remove_common_mode = flag("remove_common_mode", remove_common_mode)
    if observations is None:
        if remove_common_mode:
            raise ValueError("remove_common_mode needs observations=, the length of the series")
        return None
    count = number("observations", observations, FEWEST_OBSERVATIONS, 1e15)
    if objection := _objection(problem):
        raise ValueError(f"observations is for a correlation matrix, but {objection}")
    matrices = _matrices(problem, problem.covariates[0], np.arange(problem.num_nodes))
    for matrix in matrices:
        _refuse_thresholded(matrix, count)
        _make_definite(matrix)
    return Correlations(matrices, count, remove_common_mode)


def surviving(found: Found, correlations: Correlations, settings: Settings) -> Found:
    """``found``, with its groups merged and its nodes moved while the observations get likelier."""
    problem = found.problem
    free, fixed = np.full(problem.num_nodes, -1), getattr(problem, "fixed", None)
    labels = free if problem.clabel is None else problem.clabel
    limits = Limits(settings.B_min, labels, free if fixed is None else fixed)
    blocks = _Blocks(correlations, found.partitions[0], limits)
    for _ in range(_MOST_ROUNDS):
        blocks.merge()
        if not blocks.sweep():
            break
    groups = blocks.groups
    if correlations.remove_common_mode:
        groups = by_signals(correlations.matrices, correlations.observations, groups, limits)
    if np.array_equal(groups, found.partitions[0]):
        return found
    levels = _under_old_levels(problem, groups, found.partitions)
    return refitted_to(problem, levels, settings.nested)


def warn_of_sampling_noise(problem: Problem, groups: Labels) -> None:
    """For a fit that was given no ``observations``."""
    if groups.max() == 0 or not looks_like_correlations(problem):
        return
    warn(
        f"covariate {problem.covariates[0].name!r} looks like a correlation matrix, whose finest "
        "groups may be sampling noise; give observations= (--observations), the length of the "
        "series, to keep only the groups that survive it"
    )


# The matrices


def _objection(problem: Problem) -> str | None:
    if len(problem.covariates) != 1:
        return f"the fit has {len(problem.covariates)} weights on each edge; give recs the one"
    if problem.directed:
        return "the network is directed; make the matrix symmetric, or read it as undirected"
    values = problem.covariates[0].values
    if values.dtype == object or np.nanmax(np.abs(values), initial=0) > 1 + 1e-6:
        return "the weights do not lie between -1 and 1; pass the correlations themselves"
    nodes, layers = problem.num_nodes, len(problem.layer_names) or 1
    if np.count_nonzero(problem.sources != problem.targets) < layers * nodes * (nodes - 1) / 4:
        return "most pairs of nodes have no weight; pass the whole matrix, without a threshold"
    if problem.covariates[0].present.mean() < 1:
        return "some of the weights are missing; leave out the nodes whose series are incomplete"
    return None


def _matrices(problem: Problem, covariate: Covariate, nodes: Labels) -> Floats:
    """Among ``nodes``. A pair without an edge has the correlation 0, as readers drop zeros."""
    place = np.full(problem.num_nodes, -1)
    place[nodes] = np.arange(len(nodes))
    rows, columns = place[problem.sources], place[problem.targets]
    kept = (rows >= 0) & (columns >= 0)
    layers = 0 if problem.ec is None else problem.ec[kept]
    matrices = np.zeros((len(problem.layer_names) or 1, len(nodes), len(nodes)))
    matrices[layers, rows[kept], columns[kept]] = covariate.values[kept]
    matrices[layers, columns[kept], rows[kept]] = covariate.values[kept]
    matrices[:, np.arange(len(nodes)), np.arange(len(nodes))] = 1.0
    return matrices


def looks_like_correlations(problem: Problem) -> bool:
    if _objection(problem):
        return False
    covariate = problem.covariates[0]
    if np.all(covariate.values == np.round(covariate.values)):
        return False
    if "corr" in covariate.name.lower():
        return True
    nodes = np.linspace(0, problem.num_nodes - 1, min(problem.num_nodes, _SAMPLE)).astype(np.int64)
    return bool(np.linalg.eigvalsh(_matrices(problem, covariate, nodes)[0])[0] > -_SLACK)


def _refuse_thresholded(matrix: Floats, observations: float) -> None:
    """Zeros with no value near them stand for small correlations, which the likelihood needs."""
    if np.mean(matrix == 0) <= 0.05:
        return
    _, gap, *others = np.unique(np.abs(matrix))
    # Rounding leaves a gap too, but no wider than that between the other values.
    step = np.diff([gap, *others]).min(initial=1.0)
    if gap > max(1.5 * step, 1 / math.sqrt(observations)):
        raise ValueError(
            f"observations is for a whole correlation matrix, but this one has been cut to 0 "
            f"below {gap:.2g}; pass it without the threshold"
        )


def _make_definite(matrix: Floats) -> None:
    """Rounding, or leaving out missing values pair by pair, can make an eigenvalue negative."""
    lowest = min(linalg.eigvalsh(matrix, subset_by_index=[0, 0])[0], 0.0)
    matrix *= (1 - _RIDGE) / (1 - lowest)
    np.fill_diagonal(matrix, 1.0)


# The cost of a partition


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
        labels, inverse = self._limits.of_groups(self.groups), np.linalg.inv(self._sums)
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


# The levels above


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
