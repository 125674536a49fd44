"""Passing messages over the tree of pairs, against one large normal distribution."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from gt_wsbm.models import shrinkage
from gt_wsbm.models.pairs import Pairs, PairTree

PARENTS = (np.array([0, 0, 0, 1, 1, 2, 3, 3]), np.array([0, 0, 1, 1]), np.array([0, 0]))
TREE = PairTree(Pairs(np.arange(8), 8), PARENTS)
ESTIMATES = np.array([0.3, -1.2, 0.0, 2.0, 1.1, 0.0, -0.4, 0.9])
PRECISIONS = np.array([4.0, 0.5, 0.0, 9.0, 1.0, 0.0, 2.0, 30.0])
OWN, KNOWN = shrinkage._Message(PRECISIONS, PRECISIONS * ESTIMATES), PRECISIONS > 0


def covariance(steps):
    """Two pairs share the top, and the step of each level on which they are one pair."""
    total, ancestors = np.ones((8, 8)), np.arange(8)
    for parents, step in zip(PARENTS, steps, strict=True):
        total += step * (ancestors[:, None] == ancestors)
        ancestors = parents[ancestors]
    return total


def noisy(matrix, pairs):
    return matrix[np.ix_(pairs, pairs)] + np.diag(1 / PRECISIONS[pairs])


def test_each_prior_is_conditional_on_the_other_pairs():
    steps = np.array([0.4, 1.5, 0.2])
    belief = shrinkage._downward(TREE, shrinkage._upward(TREE, OWN, steps)[0], steps)
    matrix = covariance(steps)
    for pair in range(8):
        others = np.flatnonzero(KNOWN & (np.arange(8) != pair))
        gain = np.linalg.solve(noisy(matrix, others), matrix[pair, others])
        assert belief.mean[pair] == pytest.approx(gain @ ESTIMATES[others])
        assert belief.variance[pair] == pytest.approx(
            matrix[pair, pair] - gain @ matrix[pair, others]
        )


def test_the_likelihood_of_the_steps_is_right_up_to_a_constant():
    known, offsets = np.flatnonzero(KNOWN), []
    for steps in np.array([[0.4, 1.5, 0.2], [2.0, 0.1, 0.7]]):
        exact = multivariate_normal(cov=noisy(covariance(steps), known)).logpdf(ESTIMATES[known])
        offsets.append(shrinkage._upward(TREE, OWN, steps)[1] - exact)
    assert offsets[0] == pytest.approx(offsets[1])
