import networkx as nx
import numpy as np
import pandas as pd
import pytest
from graph_tool_features import HAS_EXACT_DEGREE_PRIOR
from scipy.special import logsumexp, softmax

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.knowledge.new_weights import _averaged

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

REVERSED = {"model": "normal", "mean": (2, 0), "node_spread": 2, "layers": [{}, {"mean": (0, 2)}]}


def split(g, every=6):
    """The network without some of its nodes, and a table of all its edges."""
    g.vp["name"] = g.new_vp("string", vals=[f"n{v}" for v in range(g.num_vertices())])
    old = gt.Graph(gt.GraphView(g, vfilt=np.arange(g.num_vertices()) % every > 0), prune=True)
    rows = [
        {"source": g.vp.name[e.source()], "target": g.vp.name[e.target()]}
        | {name: values[e] for name, values in g.ep.items()}
        for e in g.edges()
    ]
    return old, pd.DataFrame(rows)


def chances_of_truth(chances, g):
    truth = g.vp.group.a[[int(name[1:]) for name in chances.index]]
    return chances.to_numpy()[np.arange(len(truth)), truth]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("deg_corr", sorted({False, HAS_EXACT_DEGREE_PRIOR}))
def test_one_node_has_the_posterior_of_stock_graph_tool(directed, deg_corr):
    g = wsbm.planted([8, 12, 10], (0.5, 0.25), directed=directed, seed=1)
    state = wsbm.WeightedState(g, b="group", deg_corr=deg_corr)
    edges = [(30, 0), (9, 30), (30, 10), (30, 25)]
    grown, lengths = gt.Graph(g), []
    grown.add_edge_list(edges)
    for group in range(3):
        b = grown.new_vp("int", vals=[*g.vp.group.a, group])
        lengths.append(gt.BlockState(grown, b=b, deg_corr=deg_corr).entropy())
    chances = wsbm.assign(state, edges)
    assert chances.index.tolist() == [30]
    assert chances.loc[30].to_numpy() == pytest.approx(softmax(-np.array(lengths)))


@pytest.mark.parametrize(
    ("planted", "fitted"),
    [
        ({"model": "lognormal", "mu": (1.5, 0)}, {"rec_types": ["lognormal"]}),
        ({"model": "poisson", "mean": (5, 1)}, {"rec_types": ["categorical"]}),
        ({"model": "poisson", "mean": (5, 1)}, {"rec_types": [wsbm.Hurdle("gamma")]}),
        (
            {"model": "normal", "mean": (2, 0), "densities": 1},
            {"rec_types": ["normal"], "edge_model": "complete"},
        ),
        (
            {"model": "poisson", "mean": (40, 15), "node_spread": 1, "directed": True},
            {"rec_types": ["poisson"], "strength_corr": True, "edge_model": "simple"},
        ),
        (
            {"model": "lognormal", "mu": (2, 0), "coefficients": {"x": 5}},
            {"rec_types": ["lognormal"], "regressors": ["x"]},
        ),
        *(
            (REVERSED, {"rec_types": ["normal"], "strength_corr": True, "ec": "layer"} | options)
            for options in ({}, {"layer_model": "shared-degrees"}, {"layer_model": "shared-edges"})
        ),
    ],
)
def test_weights_alone_place_new_nodes(planted, fitted):
    g = wsbm.planted([24] * 3, **{"densities": 0.4, "seed": 1} | planted)
    old, edges = split(g)
    state = wsbm.NestedWeightedState(old, [old.vp.group.a], recs=["weight"], **fitted)
    chances = wsbm.assign(state, edges)
    assert chances.shape == (12, 3)
    assert chances.sum(axis=1).to_numpy() == pytest.approx(1)
    assert chances_of_truth(chances, g).mean() > 0.9


def test_a_strong_node_is_not_taken_for_a_member_of_its_neighbours_group():
    g = wsbm.planted([40] * 2, 0.5, "lognormal", mu=(1, 0), sigma=0.3, node_spread=2, seed=1)
    state = wsbm.fit(g, ["weight"], ["lognormal"], strength_corr=True, seed=1)
    effects = wsbm.effects(state).effect
    edges = [("new", v, np.exp(effects[v] + 2)) for v in range(8)]
    alone = wsbm.assign(state, pd.DataFrame(edges).assign(weight=np.nan))
    assert wsbm.assign(state, edges).to_numpy() == pytest.approx(alone.to_numpy(), abs=0.2)


def test_an_effect_is_averaged_out_as_by_a_fine_grid():
    counts, spreads = np.array([0.0, 3, 500, 20000]), np.array([0.5, 1, 2, 2])

    def score(x):
        return counts * x - 4 * np.exp(x)

    grid = np.linspace(-12, 12, 48001)[:, None]
    prior = -((grid / spreads) ** 2) / 2
    exact = logsumexp(score(grid) + prior, axis=0) - logsumexp(prior, axis=0)
    assert _averaged(score, spreads) == pytest.approx(exact, abs=0.15)


def test_stated_probabilities_come_true():
    g = wsbm.planted([400] * 3, (0.008, 0.002), seed=1)
    old, edges = split(g, every=3)
    chances = wsbm.assign(wsbm.WeightedState(old, b="group"), edges)
    stated = chances.max(axis=1).to_numpy()
    assert 0.6 < stated.mean() < 0.9
    assert np.mean(chances_of_truth(chances, g) == stated) == pytest.approx(stated.mean(), abs=0.06)


def test_levels_sides_and_the_users_own_nodes():
    graph = nx.Graph(
        (("user", u), ("film", f)) for u in range(20) for f in range(20) if u % 2 == f % 2
    )
    g = wsbm.as_graph(graph)
    sides = {node: node[0] for node in graph}
    state = wsbm.fit(g, [], pclabel=sides, seed=1)
    groups = wsbm.groups(state).set_index("key")
    graph.add_edges_from((("user", 99), ("film", f)) for f in range(0, 20, 2))
    for level in (0, 1):
        chances = wsbm.assign(state, graph, level=level)
        assert chances.index.tolist() == [("user", 99)]
        assert chances.iloc[0][groups[f"level_{level}"].iloc[0]] > 0.99
    with pytest.raises(ValueError, match="every side"):
        wsbm.assign(state, [("x", ("user", 0)), ("x", ("film", 0))])


@pytest.fixture(scope="module")
def state():
    old, _ = split(wsbm.planted([12] * 2, (0.8, 0.1), "lognormal", mu=0, seed=1))
    model = {"recs": ["weight"], "rec_types": ["lognormal"], "edge_model": "simple"}
    return wsbm.WeightedState(old, b="group", **model)


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([], "list of .source, target, weight."),
        ([("x", "n1")], "list of .source, target, weight."),
        ([("x", "y", 1.0)], "the fit has none of"),
        ([("n2", "n1", 1.0)], "the fit has all of"),
        ([("x", None, 1.0)], "lacks an end"),
        ([("x", "n1", -1.0)], "rules out"),
        ([("x", "n1", "heavy")], "finite number"),
        ([("x", "n1", 1.0), ("n1", "x", 2.0)], "no parallel edges"),
        (pd.DataFrame({"a": ["x"], "b": ["n1"]}), "lacks 'weight'"),
    ],
)
def test_mistakes_are_named(state, edges, message):
    with pytest.raises(ValueError, match=message):
        wsbm.assign(state, edges)


def test_nodes_that_touch_no_fitted_one_are_mentioned(state):
    with pytest.warns(UserWarning, match="no path joins 2 new nodes, such as 'y'"):
        wsbm.assign(state, [("x", "n1", 1.0), ("y", "N1", 1.0)])
