"""The simple graph's description of the edges, and ``"auto"``'s choice among the edge models."""

import numpy as np
import pytest
from golden_cases import extensions_with
from model_networks import graph_of, same_groups

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.edge_models import EDGE_MODELS
from gt_wsbm.engine.edge_models.simple import Simple
from gt_wsbm.engine.structures import structures_of
from gt_wsbm.reporting.summary import describe_model
from gt_wsbm.states.inputs import make_problem

GOLDEN = {name: case for name, case in extensions_with("edge_model").items() if "ec" not in case}


def dense(inside, between, nodes=160, seed=0):
    rng = np.random.default_rng(seed)
    truth, edges = np.arange(nodes) % 4, np.argwhere(np.tri(nodes, k=-1))
    same = truth[edges[:, 0]] == truth[edges[:, 1]]
    edges = edges[rng.random(len(edges)) < np.where(same, inside, between)]
    return graph_of(edges, rng.lognormal(size=len(edges)), nodes=nodes), truth


@pytest.mark.parametrize("case", GOLDEN.values(), ids=GOLDEN)
def test_golden_values(case):
    g = graph_of(
        case["edges"], np.zeros(len(case["edges"])), nodes=case["nodes"], directed=case["directed"]
    )
    recs = [g.new_ep("double") for _ in case["recs"]]
    for rec, values in zip(recs, case["recs"], strict=True):
        rec.a = values
    options = {"recs": recs, "rec_types": case["rec_types"], "edge_model": case["edge_model"]}
    if case["nested"]:
        state = wsbm.NestedWeightedState(g, case["bs"], **options)
    else:
        state = wsbm.WeightedState(g, case["bs"][0], **options)
    assert state.entropy() == pytest.approx(case["entropy"], abs=1e-9)


def test_a_simple_graph_costs_what_graph_tool_says():
    g, truth = dense(0.5, 0.2, nodes=30)
    stock = gt.BlockState(g, b=g.new_vp("int", vals=truth), deg_corr=False)
    ours = wsbm.WeightedState(g, truth, edge_model="simple")
    assert ours.entropy() == pytest.approx(stock.entropy(dense=True, multigraph=False))


def test_auto_sees_dense_groups_that_the_multigraph_misses():
    g, truth = dense(0.9, 0.6)
    state, named = wsbm.fit(g, ["x"], seed=1), wsbm.fit(g, ["x"], ["lognormal"], seed=1)
    assert (state.edge_model, named.edge_model) == ("simple", "multigraph")
    assert same_groups(state.get_bs()[0], truth)
    assert wsbm.log_odds(state, named) > 1000


@pytest.mark.parametrize("density", [0.05, 0.5, 0.95])
def test_a_random_simple_graph_is_one_group(density):
    state = wsbm.fit(dense(density, density)[0], edge_model="simple", seed=1)
    assert state.levels[0].get_nonempty_B() == 1


def test_auto_ignores_the_edges_of_a_complete_graph_unless_told_how_to_describe_them():
    g, _ = dense(1, 1, nodes=24)
    assert wsbm.fit(g, ["x"], seed=1).edge_model == "complete"
    assert wsbm.fit(g, ["x"], deg_corr=True, seed=1).edge_model == "multigraph"


def test_auto_keeps_degree_correction_for_hubs():
    rng = np.random.default_rng(0)
    size = rng.pareto(1.5, 300) + 1
    edges = rng.choice(300, (1500, 2), p=size / size.sum())
    state = wsbm.fit(graph_of(edges, rng.lognormal(size=1500), nodes=300), ["x"], seed=1)
    assert state.levels[0].deg_corr
    assert state.levels[0].get_nonempty_B() == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"edge_model": "simple"}, "1 edges repeat a pair"),
        ({"edge_model": "simple", "deg_corr": True}, "no degree correction"),
        ({"edge_model": "dense"}, "edge_model must be"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        wsbm.fit(graph_of([(0, 1), (1, 0), (1, 2)], [1, 2, 3]), **options)


@pytest.fixture
def further_model():
    class Further(Simple):
        deg_corr, term, wording = True, "corrected-multigraph", "of a further kind"

    EDGE_MODELS.append(Further())
    yield
    EDGE_MODELS.pop()


def test_a_further_edge_model_needs_only_its_registration(further_model):
    g, truth = dense(0.5, 0.2, nodes=30)
    state = wsbm.WeightedState(g, truth, edge_model="simple", deg_corr=True)
    assert state.entropy() == wsbm.WeightedState(g, truth, deg_corr=True).entropy()
    assert describe_model(state).endswith("of a further kind")
    assert state.get_edges_prob([g.get_edges()[0]]) == -np.inf
    replicate = np.sort(state.sample_graph(seed=1).get_edges(), axis=1)
    assert len(np.unique(replicate, axis=0)) == g.num_edges()
    assert not wsbm.WeightedState(g, truth, edge_model="simple").deg_corr

    problem = make_problem(g, edge_model="auto", deg_corr=True)
    labels = [each.label(problem) for each in structures_of(problem)]
    assert labels == ["degree-corrected multigraph", "degree-corrected simple"]
