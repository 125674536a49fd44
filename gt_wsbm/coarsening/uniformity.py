"""Whether the nodes of each finest group are alike, as in a block model, or differ further."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from gt_wsbm.coarsening.flows import Flows
from gt_wsbm.engine.problem import Labels, Problem

# Ranks and the correction for strength are not exact, so a block model may exceed 1 by this much.
_TOLERANCE, _STANDARD_ERRORS = 0.04, 2.5
_LEAST_CORRELATION = 0.05


def is_uniform(flows: Flows, groups: Labels) -> bool:
    if not len(flows.amounts):
        return True
    ratio, error = _unevenness(flows, groups)
    return ratio < 1 + _TOLERANCE + _STANDARD_ERRORS * error


def is_graded(problem: Problem, groups: Labels) -> bool:
    """Whether the nodes of a group that share a neighbour lean towards the same groups.

    They do in a lattice. In a block model they are no more alike than any two of the group.
    """
    nodes, count = len(groups), int(groups.max()) + 1
    ways = problem.sources * nodes + problem.targets, problem.targets * nodes + problem.sources
    near, far = np.divmod(np.unique(ways), nodes)
    leaning = sparse.csr_array((1 / np.bincount(near)[near], (near, groups[far])), (nodes, count))
    siblings = np.unique(far * count + groups[near], return_inverse=True)[1]
    block = np.unique(groups[far] * count + groups[near], return_inverse=True)[1]
    others = np.bincount(siblings)[siblings] - 1.0
    if not others.any():
        return False

    def squared_sums(labels: Labels, weights: np.ndarray) -> np.ndarray:
        sums = sparse.csr_array((weights, (labels, near)), (labels.max() + 1, nodes)) @ leaning
        return np.ravel((sums * sums).sum(axis=1))

    squares = np.ravel((leaning * leaning).sum(axis=1))[near]
    of_means = np.sum(squared_sums(block, others) / np.maximum(np.bincount(block, others), 1))
    covariance = squared_sums(siblings, np.ones(len(near))).sum() - squares.sum() - of_means
    least = _LEAST_CORRELATION + _STANDARD_ERRORS / np.sqrt(others.sum() / 2)
    return bool(covariance > least * (others @ squares - of_means) + 1e-9)


def _unevenness(flows: Flows, groups: Labels) -> tuple[float, float]:
    """How much a group's nodes differ in their flows to each other group, and its standard error.

    This is an analysis of variance within each pair of groups, pooled over the pairs. It is about
    1 if nodes differ only by chance and in their total flow.
    """
    problem, sizes = flows.problem, np.bincount(groups).astype(np.float64)
    nodes, count, kinds = problem.num_nodes, len(sizes), int(flows.kinds.max(initial=0)) + 1
    # A column is a node at the far end, with the direction and the kind of the flow.
    far = [
        flows.kinds * nodes + problem.targets,
        (flows.kinds + kinds * problem.directed) * nodes + problem.sources,
    ]
    columns, column_of = np.unique(far, return_inverse=True)
    ends = np.append(problem.sources, problem.targets), column_of.ravel()
    ties = sparse.csr_array((np.tile(flows.amounts, 2), ends), (nodes, len(columns)))
    targets, target_of = np.unique(
        columns // nodes * count + groups[columns % nodes], return_inverse=True
    )
    left, right = _members(groups).T, _members(target_of)

    own = ties @ right
    totals = np.maximum(own.sum(axis=1), 1e-300)
    blocks = (left @ own).tocoo()
    rows, at, sums = blocks.row, (blocks.row, blocks.col), blocks.data

    def per_block(matrix: sparse.sparray) -> np.ndarray:
        return np.ravel((left @ matrix)[at])

    share = sums / np.bincount(groups, totals)[rows]
    between = per_block(own * own) - 2 * share * per_block(own * totals[:, None])
    between += share**2 * np.bincount(groups, totals**2)[rows]
    width = sizes[targets[blocks.col] % count] - (targets[blocks.col] % count == rows)
    places = np.maximum(sizes[rows] * width, 1)
    scatter = (per_block((ties * ties) @ right) - sums**2 / places) / np.maximum(places - 1, 1)
    # A node's flow is compared with a share of its total, so the noise of its other flows enters.
    variance = np.maximum(scatter * width, 0)
    elsewhere = np.bincount(rows, variance)[rows] - variance
    by_chance = ((1 - share) ** 2 * variance + share**2 * elsewhere) * (sizes[rows] - 1)
    freedom = np.minimum(per_block((ties > 0).astype(float) @ right), sizes[rows]) - 1
    freedom *= (1 - share) * (by_chance > 1e-9 * sums)
    if freedom.sum() < 1:
        return 1.0, np.inf
    ratios = between / np.maximum(by_chance, 1e-300)
    return float(np.average(ratios * (freedom > 0), weights=freedom)), float(
        np.sqrt(2 / freedom.sum())
    )


def _members(labels: Labels) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(labels)), (np.arange(len(labels)), labels)))
