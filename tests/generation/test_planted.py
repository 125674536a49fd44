"""wsbm.planted."""

import numpy as np
import pytest
import scipy.sparse
import scipy.stats

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt


def adjacency(g):
    """Entry [u, v] counts the edges from u to v."""
    return gt.adjacency(g).toarray().T


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("sizes", [[1], [2], [1, 1], [4, 5], [3, 1, 6, 2]])
def test_density_one_is_the_complete_graph(sizes, directed):
    for densities in (1, np.ones((len(sizes), len(sizes)))):
        g = wsbm.planted(sizes, densities, directed=directed, shuffle=True)
        assert g.is_directed() == directed
        assert np.array_equal(adjacency(g), 1 - np.eye(sum(sizes)))
        assert np.bincount(g.vp.group.a).tolist() == sizes


@pytest.mark.parametrize(
    ("directed", "densities", "matrix"),
    [
        (False, (0.7, 0.1), [[0.7, 0.1, 0.1], [0.1, 0.7, 0.1], [0.1, 0.1, 0.7]]),
        (True, (0.2, 0.5), [[0.2, 0.5, 0.5], [0.5, 0.2, 0.5], [0.5, 0.5, 0.2]]),
        (False, None, [[0.9, 0.3, 0], [0.3, 0.05, 1], [0, 1, 0.5]]),
        (True, None, [[0.9, 0.3, 0], [0.6, 0.05, 1], [0.1, 0, 0.5]]),
    ],
)
def test_each_pair_of_nodes_has_its_probability(directed, densities, matrix):
    runs, sizes = 300, [4, 3, 2]
    densities = densities or scipy.sparse.csr_array(matrix)
    draws = [
        adjacency(wsbm.planted(sizes, densities, directed=directed, seed=s)) for s in range(runs)
    ]
    groups = np.repeat(range(3), sizes)
    chance = np.array(matrix)[np.ix_(groups, groups)] * (1 - np.eye(9))
    low, high = scipy.stats.binom.interval(1 - 1e-5, runs, chance)
    assert np.all((low <= sum(draws)) & (sum(draws) <= high))
    # Independent edges: their number varies as the sum of their variances.
    once = np.ones((9, 9)) if directed else np.tri(9)
    variance = np.var([(draw * once).sum() for draw in draws])
    assert variance == pytest.approx((chance * (1 - chance) * once).sum(), rel=0.3)


@pytest.mark.parametrize(
    ("model", "parameters", "within", "between"),
    [
        ("real-exponential", {"mean": (3, 1)}, ("expon", 0, 3), ("expon", 0, 1)),
        ("normal", {"mean": (1, -2), "sigma": (2, 1)}, ("norm", 1, 2), ("norm", -2, 1)),
        ("lognormal", {"mu": (0, np.log(3))}, ("lognorm", 1), ("lognorm", 1, 0, 3)),
        ("pareto", {"alpha": (2, 4), "minimum": 3}, ("pareto", 2, 0, 3), ("pareto", 4, 0, 3)),
        ("gamma", {"mean": (6, 3), "shape": 3}, ("gamma", 3, 0, 2), ("gamma", 3)),
        ("geometric", {"mean": (3, 1)}, ("geom", 0.25, -1), ("geom", 0.5, -1)),
        ("discrete-poisson", {"mean": [[5, 2], [2, 5]]}, ("poisson", 5), ("poisson", 2)),
        ("binomial", {"N": 8, "p": (0.7, 0.2)}, ("binom", 8, 0.7), ("binom", 8, 0.2)),
        (
            "negative-binomial",
            {"mean": (6, 2), "shape": 2},
            ("nbinom", 2, 0.25),
            ("nbinom", 2, 0.5),
        ),
        (lambda rng, top: rng.uniform(0, top), {"top": (1, 4)}, ("uniform",), ("uniform", 0, 4)),
    ],
)
def test_weights_follow_their_model(model, parameters, within, between):
    g = wsbm.planted([60, 60], 0.8, model, shuffle=True, seed=1, **parameters)
    edges = g.get_edges([g.ep.weight])
    first, second = np.array(g.vp.group.a)[edges[:, :2].astype(int)].T
    for chosen, (name, *arguments) in [(first == second, within), (first != second, between)]:
        values = np.sort(edges[chosen, 2])
        observed = np.searchsorted(values, values, side="right") / len(values)
        assert np.abs(observed - getattr(scipy.stats, name).cdf(values, *arguments)).max() < 0.04


def test_many_groups():
    g = wsbm.planted([5] * 20_000, (0.5, 1e-5), seed=1)
    first, second = np.array(g.vp.group.a)[g.get_edges()].T
    assert (first == second).sum() == pytest.approx(100_000, rel=0.02)
    assert (first != second).sum() == pytest.approx(50_000, rel=0.02)


def test_seeds():
    def edges(seed):
        g = wsbm.planted([9, 9], 0.3, "normal", mean=0, seed=seed)
        return g.get_edges([g.ep.weight]).tolist()

    assert edges(0) == edges(0) != edges(1)
    gt.seed_rng(4)
    first = edges(None)
    gt.seed_rng(4)
    assert first == edges(None) != edges(None)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((10, 0.5), {}, "sizes must list"),
        (([], 0.5), {}, "at least 1"),
        (([3, 0.5], 0.5), {}, "whole number"),
        (([10**12], 0), {}, "limit"),
        (([10**6], 1), {}, "over the limit"),
        (([3, 3], 1.5), {}, "from 0 to 1"),
        (([3, 3], np.nan), {}, "no NaN"),
        (([3, 3, 3], [0.1, 0.2, 0.3]), {}, "3 by 3 matrix"),
        (([3, 3], [[1, 0], [1, 1]]), {}, "directed=True"),
        (([3, 3], 1, "cauchy"), {"mean": 1}, "cannot draw from 'cauchy'"),
        (([3, 3], 1, "gamma"), {"mean": 1}, "give shape"),
        (([3, 3], 1, "poisson"), {"means": 1}, "did you mean 'mean'"),
        (([3, 3], 1, "poisson"), {"mean": -1}, "range of mean"),
        (([3, 3], 1, "binomial"), {"N": 2.5, "p": 0.5}, "whole number"),
        (([3, 3], 1, "lognormal"), {"mu": 1e9}, "not finite"),
        (([3, 3], 1), {"mean": 1}, "needs a model"),
    ],
)
def test_bad_arguments(arguments, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        wsbm.planted(*arguments, **options)
