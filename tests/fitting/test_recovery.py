"""fit against planted truths."""

import numpy as np
import pytest

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

# Each family's draw, given 1 for an edge inside a group and 0 for one between groups.
DRAWS = {
    "real-exponential": lambda rng, inside: rng.exponential(1 + 2.5 * inside),
    "real-normal": lambda rng, inside: rng.normal(2 * inside, 1),
    "discrete-geometric": lambda rng, inside: rng.geometric(1 / (2 + 3.5 * inside)) - 1,
    "discrete-poisson": lambda rng, inside: rng.poisson(3 + 4 * inside),
    "discrete-binomial": lambda rng, inside: rng.binomial(10, 0.3 + 0.3 * inside),
}


def ends(g):
    """In the order of a property map's array."""
    edges = g.get_edges([g.edge_index])
    return edges[np.argsort(edges[:, 2]), :2].T


def complete(groups, model, seed, nodes=128):
    rng = np.random.default_rng(seed)
    truth = rng.permutation(nodes) % groups
    g = gt.complete_graph(nodes)
    sources, targets = ends(g)
    weights = DRAWS[model](rng, (truth[sources] == truth[targets]).astype(int))
    g.ep.weight = g.new_ep("double", vals=weights)
    return g, truth


def overlap(state, truth):
    return gt.partition_overlap(state.levels[0].b.a, truth)


@pytest.mark.parametrize("groups", [2, 4])
@pytest.mark.parametrize("model", DRAWS)
def test_groups_that_only_the_weights_show_are_found_for_every_seed(model, groups):
    for seed in range(20):
        g, truth = complete(groups, model, seed)
        state = wsbm.fit(g, ["weight"], [model], seed=seed)
        assert overlap(state, truth) == 1, seed


@pytest.mark.parametrize("model", DRAWS)
def test_shuffled_weights_give_one_group(model):
    for seed in range(5):
        g, _ = complete(4, model, seed)
        g.ep.weight.a = np.random.default_rng(seed).permutation(g.ep.weight.a)
        assert wsbm.fit(g, ["weight"], [model], seed=seed).levels[0].get_nonempty_B() == 1


@pytest.mark.parametrize("model", ["real-exponential", "real-normal"])
def test_the_unit_of_real_weights_does_not_matter(model):
    g = gt.collection.data["lesmis"]

    def groups(factor):
        weights = g.new_ep("double", vals=g.ep.value.a * factor)
        fits = [wsbm.fit(g, [weights], [model], seed=seed) for seed in range(5)]
        return np.median([state.levels[0].get_nonempty_B() for state in fits])

    assert groups(1) > 1
    assert groups(0.001) == pytest.approx(groups(1), abs=1)
    assert groups(1000) == pytest.approx(groups(1), abs=1)


def test_groups_on_a_large_offset_are_found():
    g, truth = complete(2, "real-normal", seed=0)
    g.ep.weight.a += 1e9
    assert overlap(wsbm.fit(g, ["weight"], ["normal"], seed=0), truth) == 1


@pytest.mark.parametrize("directed", [False, True])
def test_groups_that_avoid_themselves_are_found(directed):
    densities = 0.002 + 0.25 * np.roll(np.eye(8), 4, axis=1)
    g = wsbm.planted([50] * 8, densities, directed=directed, shuffle=True, seed=1)
    assert overlap(wsbm.fit(g, seed=1), g.vp.group.a) > 0.99


def test_many_small_groups_are_found_with_levels_above_them():
    g = wsbm.planted([12] * 80, (0.9, 0.0005), "exponential", mean=(3, 1), shuffle=True, seed=1)
    state = wsbm.fit(g, ["weight"], ["exponential"], seed=1)
    assert overlap(state, g.vp.group.a) > 0.99
    assert len(state.levels) > 2


@pytest.mark.parametrize("from_truth", [False, True])
def test_hundreds_of_groups_are_neither_halved_nor_merged(from_truth):
    g = wsbm.planted([50] * 200, (0.245, 0.0008), "exponential", mean=(3, 1), shuffle=True, seed=1)
    start = [g.vp.group.a] if from_truth else None
    state = wsbm.fit(g, ["weight"], ["exponential"], bs=start, seed=1)
    assert overlap(state, g.vp.group.a) > 0.97


def test_a_random_graph_with_random_weights_is_one_group():
    for seed in range(5):
        g = wsbm.planted([500], 0.02, "exponential", mean=1, seed=seed)
        assert wsbm.fit(g, ["weight"], ["exponential"], seed=seed).levels[0].get_nonempty_B() == 1


def test_weights_only_ignores_the_groups_of_the_edges():
    g = wsbm.planted([40, 40], (0.9, 0.15), seed=1)
    truth = np.arange(80) % 2
    sources, targets = ends(g)
    means = 1 + 9 * (truth[sources] == truth[targets])
    g.ep.weight = g.new_ep("double", vals=np.random.default_rng(1).exponential(means))
    args = {"recs": ["weight"], "rec_types": ["exponential"], "seed": 1}
    assert overlap(wsbm.fit(g, **args, weights_only=True), truth) == 1
    assert wsbm.fit(g, **args).levels[0].get_nonempty_B() == 4
