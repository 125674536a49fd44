"""state.sample_graph."""

from collections import Counter, defaultdict

import numpy as np
import pytest
import scipy.stats
from state_cases import MODELS, VIEWS, random_case, same_partition

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt


def by_pair(g, groups, rec):
    pairs = defaultdict(list)
    group = dict(zip(g.get_vertices().tolist(), groups.tolist(), strict=True))
    for edge in g.edges():
        ends = group[int(edge.source())], group[int(edge.target())]
        pairs[ends if g.is_directed() else tuple(sorted(ends))].append(rec[edge])
    return pairs


def degrees(g):
    return [g.degree_property_map(kind).fa.tolist() for kind in ("out", "total")]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kind", ["flat", "nested"])
def test_a_replicate_keeps_what_the_model_fixes(model, kind):
    seed = list(MODELS).index(model)
    case = random_case(seed, [model], VIEWS[seed % 5], missing=seed % 3 == 0)
    drawn = case.state(kind).sample_graph(seed=seed)
    groups = np.array(drawn.vp.group.a)
    assert same_partition(groups, case.bs[0])
    assert (degrees(drawn) == degrees(case.g)) == case.args["deg_corr"]
    old, new = by_pair(case.g, groups, case.args["recs"][0]), by_pair(drawn, groups, drawn.ep.rec0)
    assert old != new
    assert old.keys() == new.keys()
    for pair, values in old.items():
        assert len(new[pair]) == len(values)
        assert np.isnan(new[pair]).sum() == np.isnan(values).sum()
        if model in ("geometric", "poisson", "binomial", "negative-binomial"):
            assert np.nansum(new[pair]) == np.nansum(values)
    again = wsbm.WeightedState(drawn, groups, **case.args | {"recs": ["rec0"]})
    assert np.isfinite(again.entropy())


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("deg_corr", [False, True])
def test_networks_come_with_the_probability_that_graph_tool_gives_them(directed, deg_corr):
    g = gt.Graph(
        [(0, 1), (0, 2), (1, 3), (2, 3), (1, 0)][: 5 if deg_corr else 3], directed=directed
    )
    state = wsbm.WeightedState(g, [0, 0, 1, 1], deg_corr=deg_corr)
    visits = Counter()
    for seed in range(600):
        edges = state.sample_graph(seed=seed).get_edges()
        visits[tuple(sorted(map(tuple, (edges if directed else np.sort(edges)).tolist())))] += 1
    chances = []
    for edges in visits:
        drawn = gt.Graph(4, directed=directed)
        counts = drawn.new_ep("int")
        drawn.add_edge_list([(*edge, n) for edge, n in Counter(edges).items()], eprops=[counts])
        stock = gt.BlockState(drawn, b=np.array([0, 0, 1, 1]), eweight=counts, deg_corr=deg_corr)
        chances.append(np.exp(-stock.entropy(dl=False)))
    assert sum(chances) == pytest.approx(1)
    assert scipy.stats.chisquare(list(visits.values()), 600 * np.array(chances)).pvalue > 1e-4


def test_canonical_keeps_degrees_on_average():
    case = random_case(3, ["geometric"])
    state = case.state("flat")
    drawn = [state.sample_graph(canonical=True, seed=seed) for seed in range(200)]
    assert np.var([g.num_edges() for g in drawn]) == pytest.approx(40, rel=0.3)
    mean = np.mean([degrees(g) for g in drawn], axis=0)
    assert mean == pytest.approx(np.array(degrees(case.g)), abs=0.9)


def test_simple_graphs_and_multiplicities():
    g = random_case(0).g
    state = wsbm.WeightedState(g, eweight=g.new_ep("int", val=3))
    assert state.sample_graph(seed=1).num_edges() == 120
    simple = gt.adjacency(state.sample_graph(multigraph=False, self_loops=False, seed=1))
    assert simple.max() == 1
    assert not simple.diagonal().any()


@pytest.mark.parametrize("weights_only", [False, True])
def test_a_complete_graph_can_keep_its_edges(weights_only):
    g = wsbm.planted([10, 10], 1, "normal", mean=(5, -5), seed=1)
    g.ep.sign = g.new_ep("string", vals=["+" if x > 0 else "-" for x in g.ep.weight])
    args = {"recs": ["weight", "sign"], "rec_types": ["normal", "categorical"]}
    state = wsbm.WeightedState(g, g.vp.group, **args, weights_only=weights_only)
    drawn = state.sample_graph(keep_edges=not weights_only, seed=1)
    assert np.array_equal(gt.adjacency(drawn).toarray(), 1 - np.eye(20))
    assert not np.isin(drawn.ep.weight.a, g.ep.weight.a).any()
    for edge in drawn.edges():
        inside = int(edge.source()) // 10 == int(edge.target()) // 10
        assert (drawn.ep.weight[edge] > 0) == (drawn.ep.sign[edge] == "+") == inside


def test_seeds_and_refusals():
    state = random_case(0, ["normal"]).state("nested")

    def edges(**options):
        g = state.sample_graph(**options)
        return g.get_edges([g.ep.rec0]).tolist()

    assert edges(seed=0) == edges(seed=0, max_ent=False) != edges(seed=1)
    with pytest.raises(TypeError, match="'max_ent' is not supported"):
        edges(max_ent=True)
    with pytest.raises(ValueError, match="keep_edges"):
        edges(canonical=True, keep_edges=True)


def test_no_edges():
    g = gt.Graph(3)
    state = wsbm.WeightedState(g, recs=[g.new_ep("double")], rec_types=["normal"])
    for canonical in (False, True):
        drawn = state.sample_graph(canonical, multigraph=False)
        assert (drawn.num_vertices(), drawn.num_edges()) == (3, 0)
