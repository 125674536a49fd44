"""Scripts written for graph-tool's layered states, and a layered state's own keywords."""

import copy
import math
import pickle

import numpy as np
import pytest
from graph_tool_features import HAS_EXACT_DEGREE_PRIOR
from layer_cases import LAYER_MODELS, random_case, stacked
from state_cases import KINDS, hierarchy_of, same_partition

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt, stock_state

DAYS = ["Wed", "Mon", "Tue"]


def days(names=DAYS):
    layers = [wsbm.planted([15, 15], (0.7, 0.15), "poisson", mean=(6, 2), seed=s) for s in range(3)]
    return stacked(layers, names)


@pytest.mark.parametrize(("layers", "model"), [(True, "independent"), (False, "shared-degrees")])
def test_graph_tools_words_select_a_model(layers, model):
    g = days(None)
    states = [
        wsbm.WeightedState(g, g.ep.layer, layers=layers, overlap=False),
        wsbm.WeightedState(g, ec=g.ep.layer, independent=layers),
        wsbm.NestedWeightedState(g, state_args={"ec": g.ep.layer, "layers": layers}),
        wsbm.NestedWeightedState(g, base_type=gt.LayeredBlockState, ec="layer", layers=layers),
        wsbm.WeightedState(g, ec="layer", layer_model="shared-edges").copy(layers=layers),
    ]
    assert {state.layer_model for state in states} == {model}
    assert wsbm.WeightedState(g, ec="layer").layer_model == "independent"


@pytest.mark.parametrize("layers", [True, False])
def test_the_length_is_graph_tools_but_for_saying_who_is_in_which_layer(layers):
    g = days(None)
    args = {"ec": g.ep.layer, "layers": layers, "deg_corr": HAS_EXACT_DEGREE_PRIOR}
    theirs = stock_state(g, [g.vp.group], False, args)
    ours = wsbm.from_graph_tool(theirs)
    membership = layers * g.num_vertices() * math.log(2**3 - 1)
    assert ours.entropy() + membership == pytest.approx(theirs.entropy(), rel=1e-9)
    assert ours.to_graph_tool().entropy() == pytest.approx(theirs.entropy(), rel=1e-9)


def test_a_nested_layered_state_is_carried_across():
    g = days(None)
    args = {"ec": g.ep.layer, "layers": True, "recs": [g.ep.weight]}
    args["rec_types"] = ["discrete-poisson"]
    bs = [g.vp.group.a, np.zeros(2, int)]
    theirs = stock_state(g, bs, True, args)
    ours = wsbm.from_graph_tool(theirs)
    assert ours.entropy() == pytest.approx(wsbm.NestedWeightedState(g, bs, **args).entropy())
    assert ours.to_graph_tool().entropy() == pytest.approx(theirs.entropy())


@pytest.mark.parametrize("layers", [True, False])
def test_graph_tools_minimisers_find_the_groups(layers):
    g = days()
    args = {"ec": g.ep.layer, "layers": layers, "recs": [g.ep.weight], "rec_types": ["poisson"]}
    for state in (
        gt.minimize_blockmodel_dl(g, state=wsbm.WeightedState, state_args=args),
        gt.minimize_nested_blockmodel_dl(g, state=wsbm.NestedWeightedState, state_args=args),
        gt.minimize_nested_blockmodel_dl(g, state_args=args | {"base_type": wsbm.WeightedState}),
    ):
        assert same_partition(hierarchy_of(state)[0], g.vp.group.a)


@pytest.mark.parametrize("kind", ["flat", "nested"])
@pytest.mark.parametrize("layer_model", LAYER_MODELS)
def test_copies_keep_the_order_and_the_bins(layer_model, kind):
    g = days()
    assert wsbm.WeightedState(g, ec="layer").layer_names == DAYS
    order, bins = ["Mon", "Tue", "Wed"], [["Mon", "Wed"], ["Tue"]]
    args = {"ec": "layer", "layer_model": layer_model, "layer_names": order, "layer_bins": bins}
    state = KINDS[kind](g, [g.vp.group.a], args | {"recs": ["weight"], "rec_types": ["normal"]})
    for other in (state.copy(g=g.copy()), copy.deepcopy(state), pickle.loads(pickle.dumps(state))):
        assert (other.layer_names, other.layer_bins) == (order, bins)
        assert other.entropy() == pytest.approx(state.entropy(), rel=1e-12)
    assert state.copy(ec=None).layer_model is None


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"layer_model": "shared-edges"}, "no parallel edges within a layer.* in the layer"),
        ({"layers": True}, "say the same thing"),
        ({"layer_model": None, "layers": "layer"}, "each edge's layer goes in ec"),
        ({"layer_bins": [[0, 1]]}, "each layer once, but has 2 0 times"),
        ({"layer_bins": [0, 1, 2]}, "each of layer_bins must be a list"),
        ({"layer_names": [0, 1, 5]}, "no layer 5; the layers are 0, 1, 2"),
        ({"ec": None, "layer_bins": [[0]]}, "need layers"),
    ],
)
def test_bad_keywords_are_named(keywords, message):
    case = random_case(0, "independent")
    with pytest.raises((TypeError, ValueError), match=message):
        wsbm.WeightedState(case.g, **case.args | keywords)


def test_the_number_of_layers_has_a_limit():
    g = gt.Graph([(0, 1)] * 1001)
    with pytest.raises(ValueError, match="1,001 layers, over the limit of 1,000"):
        wsbm.WeightedState(g, ec=g.edge_index.copy("int64_t"))


@pytest.mark.parametrize("layers", [True, False])
def test_a_script_for_layered_block_state_runs_with_its_class_changed(layers, tmp_path):
    g = days(None)
    inner = {"base_type": wsbm.WeightedState, "state_args": {"ec": g.ep.layer, "layers": layers}}
    for keywords in ({}, {"state": wsbm.NestedWeightedState}):
        state = gt.minimize_nested_blockmodel_dl(g, state_args=inner, **keywords)
        gt.mcmc_equilibrate(state, force_niter=2)
        for other in (
            state.copy(),
            state.copy(bs=state.get_bs()),
            pickle.loads(pickle.dumps(state)),
        ):
            assert other.entropy() == pytest.approx(state.entropy())
        base = state.levels[0]
        assert (base.C, base.layers, list(base.ec)) == (3, layers, list(g.ep.layer))
        state.draw(edge_color=g.ep.layer, edge_gradient=[], output=str(tmp_path / "layers.png"))
        assert (tmp_path / "layers.png").stat().st_size > 1000


def test_dates_are_in_the_order_of_time():
    dates = ["2024-03-01", "2023-12-24", "2024-01-15"]
    assert wsbm.WeightedState(days(dates), ec="layer").layer_names == sorted(dates)


def test_periods_of_numbered_layers_need_their_order():
    state = wsbm.fit(days(["week1", "week10", "week2"]), ec="layer", seed=1)
    with pytest.warns(UserWarning, match="'week10' comes before 'week2'"):
        wsbm.merge_layers(state, ordered=True)
    weeks = ["week1", "week2", "week10"]
    assert wsbm.merge_layers(state.copy(layer_names=weeks), ordered=True).layer_bins == [weeks]
