import random

import numpy as np
import pytest
from scipy import sparse

from gt_wsbm.adapters import grouping
from gt_wsbm.coarsening.quick import QuickGroups


def read(matrix):
    network = grouping.from_affinity(matrix, "it")
    columns = network.sources, network.targets, network.edge_columns["weight"]
    return network.directed, sorted(zip(*(column.tolist() for column in columns), strict=True))


@pytest.mark.parametrize("kind", [sparse.csr_matrix, sparse.csc_array, sparse.coo_array])
def test_a_symmetric_matrix_gives_each_edge_once_without_zeros_or_the_diagonal(kind):
    cells = [5.0, 2, 2, 0, 0, -3, -3], ([0, 0, 1, 0, 2, 1, 2], [0, 1, 0, 2, 0, 2, 1])
    matrix = kind(cells, shape=(4, 4))
    assert read(matrix) == read(matrix.toarray()) == (False, [(0, 1, 2), (1, 2, -3)])
    assert matrix.nnz == 7


def test_an_asymmetric_matrix_is_directed():
    assert read(np.array([[0, 1, 0], [2, 0, 0], [0, 0, 0]])) == (True, [(0, 1, 1), (1, 0, 2)])


def test_a_dense_matrix_with_few_zeros_is_complete():
    matrix = np.add.outer(np.arange(8.0), np.arange(8.0)) - 2
    np.fill_diagonal(matrix, np.inf)
    assert read(matrix) == (False, [(i, j, i + j - 2) for i in range(8) for j in range(i + 1, 8)])
    assert len(read(sparse.csr_array(matrix))[1]) == 27


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.ones((2, 3)), "square"),
        (np.ones((0, 0)), "empty"),
        (np.full((2, 2), np.inf), "infinite"),
    ],
)
def test_bad_matrices_are_refused(matrix, message):
    with pytest.raises(ValueError, match=message):
        read(matrix)


@pytest.mark.parametrize("kind", [int, np.random.default_rng, np.random.RandomState, random.Random])
def test_each_source_of_randomness_gives_its_own_seed(kind):
    first, again, other = (grouping.seed_from("seed", kind(number)) for number in (1, 1, 2))
    assert first == again != other


def test_a_continuum_is_announced_at_the_users_line(affinity, truth, monkeypatch):
    monkeypatch.setattr(grouping, "quick_groups", lambda *_, **__: QuickGroups(truth, [], True))
    with pytest.warns(UserWarning, match="continuum") as caught:
        assert grouping.find_groups(grouping.from_affinity(affinity, "it"), None, 0).is_continuum
    assert caught[0].filename == __file__
