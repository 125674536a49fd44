"""The usual baseline for predicting weights: ridge node effects plus a low-rank factorisation."""

from __future__ import annotations

import numpy as np
from scipy import sparse

RANK, ROUNDS = 10, 15
# On values of variance 1. Each is chosen on a fifth of the known values.
EFFECT_RIDGES, FACTOR_RIDGES = (0.3, 1, 3, 10), (0.5, 1, 2, 4, 8, 16, 32)


def predict(problem, y, hidden, seed):
    """The ``hidden`` entries of ``y``, from the others."""
    rng, known = np.random.default_rng(seed), ~hidden
    centre, unit = y[known].mean(), y[known].std()
    y = (y - centre) / unit
    tuning = known & (rng.random(len(y)) < 0.2)

    def error(*model):
        return np.mean((fit(problem, y, known & ~tuning, *model, seed) - y)[tuning] ** 2)

    effects = min(EFFECT_RIDGES, key=lambda ridge: error(0, ridge, 1))
    factors = min(FACTOR_RIDGES, key=lambda ridge: error(RANK, effects, ridge))
    return centre + unit * fit(problem, y, known, RANK, effects, factors, seed)[hidden]


def fit(problem, y, known, rank, effect_ridge, factor_ridge, seed):
    """Every edge's value, by alternating least squares. Column 0 of a side holds its effects."""
    nodes, ends, values = problem.num_nodes, (problem.sources, problem.targets), y[known]
    rows, columns = (end[known] for end in ends)
    if not problem.directed:
        rows, columns = np.append(rows, columns), np.append(columns, rows)
        values = np.tile(values, 2)
    counts, sums = (
        sparse.csr_array((entries, (rows, columns)), (nodes, nodes))
        for entries in (np.ones(len(values)), values)
    )
    sides = list(0.1 * np.random.default_rng(seed).normal(size=(2, nodes, 1 + rank)))
    ridge = np.diag([effect_ridge] + [factor_ridge] * rank)
    for turn in range(2 * ROUNDS):
        other = sides[1 - turn % 2]
        features = np.column_stack([np.ones(nodes), other[:, 1:]])
        squares = (features[:, :, None] * features[:, None, :]).reshape(nodes, -1)
        left = (counts @ squares).reshape(nodes, 1 + rank, 1 + rank) + ridge
        right = sums @ features - counts @ (features * other[:, :1])
        sides[turn % 2] = np.linalg.solve(left, right[:, :, None])[:, :, 0]
        counts, sums = counts.T, sums.T

    def value(sources, targets):
        first, second = sides[0][sources], sides[1][targets]
        return first[:, 0] + second[:, 0] + (first[:, 1:] * second[:, 1:]).sum(axis=1)

    return value(*ends) if problem.directed else (value(*ends) + value(*ends[::-1])) / 2
