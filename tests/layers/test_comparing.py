"""Planted and null cases: the groups, the evidence, the bins and the table of differences."""

import itertools
import pickle

import numpy as np
import pytest
from layer_cases import LAYER_MODELS, random_case, stacked
from state_cases import hierarchy_of, same_partition

import gt_wsbm as wsbm
from gt_wsbm.engine.engine import description_length
from gt_wsbm.layers import pooling
from gt_wsbm.layers.prices import Prices
from gt_wsbm.states.access import problem_of

HIGH, LOW = {"mean": (6, 2)}, {"mean": (2, 6)}


def fit(g, model="poisson", **keywords):
    recs = ["weight"] if "weight" in g.ep else []
    return wsbm.fit(g, recs, model if recs else None, ec="layer", seed=1, threads=1, **keywords)


def finds_groups(state):
    return same_partition(hierarchy_of(state)[0], state.g.vp.group.a)


@pytest.mark.parametrize("layer_model", [*LAYER_MODELS, "auto"])
def test_weights_that_are_reversed_in_a_second_layer(layer_model):
    g = wsbm.planted([30, 30], 0.3, "poisson", layers=[HIGH, LOW], shuffle=True, seed=1)
    assert finds_groups(fit(g, layer_model=layer_model))


@pytest.mark.parametrize("layer_model", LAYER_MODELS)
def test_densities_that_are_reversed_in_a_second_layer(layer_model):
    layers = [{"densities": (0.4, 0.1)}, {"densities": (0.1, 0.4)}]
    g = wsbm.planted([30, 30], 0.25, layers=layers, shuffle=True, seed=1)
    assert finds_groups(fit(g, layer_model=layer_model))


def test_copies_of_a_network_do_not_shatter():
    state = fit(stacked([wsbm.planted([20] * 4, (0.5, 0.1), "poisson", **HIGH, seed=1)] * 3))
    assert state.layer_model == "shared-edges"
    assert finds_groups(state)


def test_groups_too_faint_for_one_layer_show_in_eight():
    args = {"sizes": [40, 40], "densities": 0.2, "model": "normal", "mean": (0.6, 0), "seed": 1}
    alone = wsbm.fit(wsbm.planted(**args), ["weight"], ["normal"], seed=1)
    assert hierarchy_of(alone)[0].max() == 0
    assert finds_groups(fit(wsbm.planted(**args, layers=8), "normal"))


@pytest.mark.parametrize("layer_model", [*LAYER_MODELS, "auto"])
def test_layers_without_structure_give_one_group_and_one_bin(layer_model):
    g = wsbm.planted([60], 0.15, "lognormal", mu=0, layers=4, seed=2)
    state = fit(g, "lognormal", layer_model=layer_model)
    assert hierarchy_of(state)[0].max() == 0
    assert wsbm.layer_evidence(state) < 0
    assert wsbm.merge_layers(state).layer_bins == [[0, 1, 2, 3]]


@pytest.mark.parametrize("edge_model", ["multigraph", "simple"])
@pytest.mark.parametrize("layer_model", LAYER_MODELS)
def test_the_evidence_has_the_sign_of_the_truth(layer_model, edge_model):
    def evidence(*layers):
        g = wsbm.planted([20, 20], (0.7, 0.3), "poisson", **HIGH, layers=layers, seed=3)
        return wsbm.layer_evidence(fit(g, layer_model=layer_model, edge_model=edge_model))

    assert evidence({}, {}, {}) < 0
    assert evidence({}, {}, {"mean": (3, 5)}) > 0
    assert evidence({}, {}, {"densities": (0.2, 0.8)}) > 0


@pytest.mark.parametrize("layer_model", LAYER_MODELS)
def test_a_layer_does_not_differ_by_having_more_edges(layer_model):
    layers = [{"densities": (0.1, 0.02)}, {"densities": (0.3, 0.06)}]
    g = wsbm.planted([40, 40], 0.1, layers=layers, seed=1)
    assert wsbm.layer_evidence(fit(g, layer_model=layer_model)) < 0


SMALL = {
    "normal": {"mean": 0, "sigma": 1000},
    "exponential": {"mean": 5},
    "geometric": {"mean": 2},
    "negative-binomial": {"mean": 4, "shape": 2},
}


@pytest.mark.parametrize("model", SMALL)
def test_many_small_layers_do_not_differ(model):
    g = wsbm.planted([20], 0.02, model, layers=40, seed=1, **SMALL[model])
    assert np.bincount(g.ep.layer.a).tolist().count(1) > 1
    state = fit(g, model, weights_only=True, B_max=1)
    merged = wsbm.merge_layers(state, ordered=True)
    assert wsbm.layer_evidence(state) < 0
    assert len(merged.layer_bins) == 1
    assert wsbm.log_odds(merged, state) > 0


@pytest.mark.parametrize(
    ("recs", "layer_model"), [(["weight"], "shared-edges"), ([], "independent")]
)
def test_pooled_copies_do_not_shatter(recs, layer_model):
    g = stacked([wsbm.planted([15] * 3, (0.5, 0.04), "normal", mean=(3, 0), seed=1)] * 5)
    model = {"recs": recs, "rec_types": ["normal"] * len(recs), "layer_model": layer_model}
    merged = wsbm.merge_layers(wsbm.NestedWeightedState(g, [g.vp.group.a], ec="layer", **model))
    assert merged.layer_bins == [[0, 1, 2, 3, 4]]
    assert finds_groups(merged)


def test_pooled_layers_find_groups_that_separate_ones_cannot_pay_for():
    g = wsbm.planted([20] * 3, (0.05, 0.01), layers=30, seed=1)
    merged = wsbm.merge_layers(wsbm.NestedWeightedState(g, ec="layer"), ordered=True)
    assert finds_groups(merged)


def test_one_odd_layer_among_many_is_evidence():
    g = wsbm.planted([15] * 3, 0.4, "poisson", layers=[HIGH] * 19 + [{"mean": (4, 3)}], seed=1)
    state = fit(g)
    assert wsbm.log_odds(state, state.copy(layer_bins=[state.layer_names])) < 0
    assert wsbm.layer_evidence(state) > 0


def test_two_change_points_among_thirty_steps():
    layers = [HIGH] * 9 + [{"mean": (4, 3)}] * 13 + [HIGH] * 8
    state = fit(wsbm.planted([20, 20], 0.2, "poisson", layers=layers, seed=1))
    periods = wsbm.merge_layers(state, ordered=True)
    assert periods.layer_bins == [list(range(9)), list(range(9, 22)), list(range(22, 30))]
    assert wsbm.log_odds(periods, state) > 0
    assert wsbm.layer_evidence(periods) > max(wsbm.layer_evidence(state), 0)
    assert pickle.loads(pickle.dumps(periods)).entropy() == pytest.approx(periods.entropy())
    kinds = wsbm.merge_layers(state)
    assert kinds.layer_bins == [[*range(9), *range(22, 30)], list(range(9, 22))]
    assert wsbm.merge_layers(kinds, ordered=True).layer_bins == periods.layer_bins


@pytest.mark.parametrize("strength_corr", [True, "shared"])
def test_bins_under_strength_correction(strength_corr):
    layers = [{"mu": (1, 0)}, {"mu": (0, 1)}] * 2
    g = wsbm.planted([20, 20], 0.5, "lognormal", layers=layers, node_spread=0.7, seed=1)
    merged = wsbm.merge_layers(fit(g, "lognormal", strength_corr=strength_corr))
    assert merged.layer_bins == [[0, 2], [1, 3]]
    assert merged.copy(g=g.copy()).entropy() == pytest.approx(merged.entropy())


@pytest.mark.parametrize("options", [{}, {"edge_model": "simple"}, {"weights_only": True}])
@pytest.mark.parametrize("layer_model", LAYER_MODELS)
def test_the_prices_of_bins_add_up_to_the_length(layer_model, options):
    case = random_case(1, layer_model, ["lognormal", "negative-binomial"], layers=4, **options)
    case.args["rec_types"][1], case.args["rec_params"][1] = "negative-binomial", {}
    problem = problem_of(case.state("nested"))
    prices, gaps = Prices(problem, case.bs, True), []
    for bins in np.array([[0, 1, 2, 3], [0, 1, 0, 2], [0, 1, 1, 0], [0, 0, 0, 0]]):
        binned = pooling.rebinned(problem, bins)
        length = description_length(binned, case.bs) + sum(
            c.closing_cost for c in binned.covariates
        )
        gaps.append(length - sum(prices(frozenset(np.flatnonzero(bins == k))) for k in set(bins)))
    assert gaps == pytest.approx([gaps[0]] * 4, rel=1e-9)


def test_the_table_leads_with_what_was_changed():
    changed = {"mean": [[6, 2], [2, 3]], "densities": [[0.2, 0.3], [0.3, 0.6]]}
    g = wsbm.planted([30, 30], (0.6, 0.3), "poisson", **HIGH, layers=[{}, {}, changed], seed=1)
    state = wsbm.WeightedState(g, g.vp.group, recs=["weight"], rec_types=["poisson"], ec="layer")
    table = wsbm.layer_differences(state, [0, 1], 2, interval=0.99).query("clear")
    found = {(row.source, row.target, row.quantity): row for row in table.itertuples()}
    truth = {(0, 0, "density"): -0.4, (1, 1, "weight"): -3}
    assert found.keys() == truth.keys()
    assert all(found[key].lower < truth[key] < found[key].upper for key in truth)


def test_the_intervals_cover_as_often_as_they_claim():
    g = wsbm.planted([12] * 8, 0.4, "gamma", mean=(5, 1), shape=2, layers=6, seed=1)
    g.ep["kind"] = g.new_ep(
        "string", vals=np.random.default_rng(1).choice(["a", "b"], g.num_edges())
    )
    args = {"recs": ["weight", "kind"], "rec_types": ["gamma", "categorical"], "ec": "layer"}
    state = wsbm.WeightedState(g, g.vp.group, **args)
    tables = [wsbm.layer_differences(state, *two) for two in itertools.combinations(range(6), 2)]
    for quantity in ("density", "weight", "kind = a"):
        covered = [t[t["quantity"] == quantity].eval("lower < 0 < upper").mean() for t in tables]
        assert np.mean(covered) == pytest.approx(0.9, abs=0.05)
    assert np.mean([table["clear"].any() for table in tables]) < 0.35


def test_mistakes_are_named():
    g = wsbm.planted([10], 0.5, layers=3, seed=1)
    state, stack = wsbm.WeightedState(g, ec="layer"), wsbm.WeightedState(g)
    for call, message in [
        (lambda: wsbm.layer_evidence(stack), "no layers; fit the network with ec="),
        (lambda: wsbm.merge_layers(state.copy(ec=g.new_ep("int"))), "only the layer 0"),
        (lambda: wsbm.layer_differences(state, 0, 7), "second: there is no layer 7"),
        (lambda: wsbm.layer_differences(state, [0, 1], 1), "both have the layer 1"),
        (lambda: wsbm.log_odds(state, stack), "layer_evidence"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
