import numpy as np
import pytest
from scipy import sparse


@pytest.fixture(scope="session")
def truth():
    """Three groups, numbered from the largest, in no order."""
    return np.random.default_rng(0).permutation(np.repeat([0, 1, 2], [50, 40, 30]))


@pytest.fixture
def affinity(truth):
    """Sparse and symmetric, with nearly all its edges within the groups."""
    rng, same = np.random.default_rng(1), np.equal.outer(truth, truth)
    linked = np.triu(rng.random(same.shape) < np.where(same, 0.4, 0.002), 1)
    weights = linked * rng.uniform(0.5, 1, same.shape)
    return sparse.csr_matrix(weights + weights.T)
