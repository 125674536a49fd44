"""``observations=``: the groups of a correlation matrix that survive its sampling noise."""

import math

import numpy as np
import pytest
from state_cases import hierarchy_of, same_partition

import gt_wsbm as wsbm
from gt_wsbm.correlations.blocks import _Blocks
from gt_wsbm.correlations.common_mode import Limits
from gt_wsbm.correlations.matrices import Correlations

pytestmark = pytest.mark.filterwarnings("error")
MODEL = {"rec_types": ["arctanh-normal"], "threads": 1}


def matrix(sizes, observations, seed, common=0.0):
    """Of series that share a signal with their module, and with unequal loadings a common one."""
    rng, modules = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    signals = 0.7 * (len(sizes) > 1) * rng.normal(size=(observations, len(sizes)))
    shared = rng.normal(size=(observations, 1)) * common * rng.uniform(0.3, 1.7, len(modules))
    return np.corrcoef((signals[:, modules] + shared + rng.normal(size=shared.shape)).T), modules


def groups(state):
    return hierarchy_of(state)[0]


@pytest.mark.parametrize("seed", range(3))
def test_three_modules_are_three_groups(seed):
    values, modules = matrix([30] * 3, 200, seed)
    state = wsbm.fit(values, observations=200, seed=seed, threads=1)
    assert same_partition(groups(state), modules)
    assert state.fit_info["observations"] == 200
    assert state.entropy() == pytest.approx(state.copy(g=state.g.copy()).entropy())


@pytest.mark.parametrize(("sizes", "observations"), [([120], 30), ([40] * 3, 80)])
def test_the_noise_makes_groups_and_the_fit_says_so(sizes, observations):
    values, modules = matrix(sizes, observations, 0)
    with pytest.warns(UserWarning, match="finest groups may be sampling noise"):
        state = wsbm.fit(values, **MODEL, seed=0)
    assert groups(state).max() >= len(sizes)
    assert "observations=" in state.fit_info["warnings"][0]
    for nested in (True, False):
        state = wsbm.fit(values, **MODEL, observations=observations, nested=nested, seed=0)
        assert same_partition(groups(state), modules)


def test_independent_weights_between_minus_one_and_one_get_no_notice():
    g = wsbm.planted([30, 30], 1.0, "normal", mean=(0.3, 0), sigma=0.15, seed=1)
    assert groups(wsbm.fit(g, ["weight"], **MODEL, seed=1)).max() == 1


@pytest.mark.parametrize(("sizes", "common"), [([30] * 3, 0.7), ([90], 0.7), ([30] * 3, 0.0)])
def test_a_common_mode_makes_no_groups_once_it_is_removed(sizes, common):
    values, modules = matrix(sizes, 500, 1, common)
    plain, removed = (
        groups(wsbm.fit(values, **MODEL, observations=500, remove_common_mode=remove, seed=1))
        for remove in (False, True)
    )
    assert same_partition(removed, modules)
    assert (plain.max() >= len(sizes)) == (common > 0)


@pytest.mark.parametrize("remove", [False, True])
def test_constraints_hold(remove):
    values, modules = matrix([20] * 3, 200, 2)
    args = MODEL | {"observations": 200, "remove_common_mode": remove, "seed": 1}
    halves = np.arange(60) % 2
    assert same_partition(groups(wsbm.fit(values, clabel=halves, **args)), 2 * modules + halves)
    assert groups(wsbm.fit(values, B_min=5, **args)).max() == 4


def plain_cost(matrices, observations, b):
    """From the block matrix itself: its normal likelihood, and the price of its parameters."""
    labels, sizes = np.unique(b, return_counts=True)
    cost, apart = -(sizes * np.log(sizes / len(b))).sum(), ~np.eye(len(b), dtype=bool)
    for values in matrices:
        model = np.eye(len(b))
        for r in labels:
            for s in labels:
                if (block := np.outer(b == r, b == s) & apart).any():
                    model[block] = values[block].mean()
        fit = np.linalg.slogdet(model)[1] + np.trace(np.linalg.solve(model, values))
        cost += observations / 2 * fit + math.comb(len(labels) + 1, 2) / 2 * math.log(observations)
    return cost


def test_merges_and_moves_cost_what_the_likelihood_says():
    matrices = np.array([matrix([4, 5], 50, seed, 0.5)[0] for seed in range(2)])
    b, free = np.array([0, 1, 1, 2, 2, 2, 3, 3, 0]), np.full(9, -1)
    b[0] = 1
    given = Correlations(matrices, 50)
    blocks, before = (
        _Blocks(given, b, Limits(1, free, free)),
        plain_cost(matrices, 50, b),
    )
    merges = blocks._merge_changes(blocks._sizes, blocks._sums)
    for r, s in [(0, 1), (2, 3)]:
        assert merges[r, s] == pytest.approx(
            plain_cost(matrices, 50, np.where(b == s, r, b)) - before
        )
    toward = np.array([np.bincount(b, values[6]) for values in matrices])
    moves = blocks._move_changes(3, toward, np.linalg.inv(blocks._sums))
    after = [plain_cost(matrices, 50, np.where(np.arange(9) == 6, s, b)) for s in range(4)]
    assert moves == pytest.approx(np.array(after) - before)


@pytest.mark.parametrize(
    ("change", "keywords", "message"),
    [
        (lambda c: c, {"observations": 2}, "observations must be from 4"),
        (lambda c: c, {"observations": None, "remove_common_mode": True}, "needs observations"),
        (lambda c: 5 * c, {}, "do not lie between -1 and 1"),
        (lambda c: np.where(np.tri(len(c)), c, c / 2), {}, "directed"),
        (lambda c: np.where(np.abs(c) < 0.1, 0, c), {}, "without (the|a) threshold"),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_what_is_no_correlation_matrix_is_refused(change, keywords, message):
    with pytest.raises(ValueError, match=message):
        wsbm.fit(change(matrix([20, 20], 200, 0)[0]), **{"observations": 200} | keywords)


def test_rounding_to_one_decimal_is_no_threshold():
    state = wsbm.fit(matrix([15, 15], 200, 0)[0].round(1), observations=200, seed=1)
    assert state.levels[0].get_nonempty_B() == 2
