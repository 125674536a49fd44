"""Offsets, trials and layers: description lengths, distributions and refusals."""

import pickle

import numpy as np
import pytest
import reference
from golden_cases import extensions_with
from model_cases import MODELS, covariate_of
from model_networks import graph_of

import gt_wsbm as wsbm
from gt_wsbm.models.conditions import Conditions, Edges
from gt_wsbm.models.pairs import Pairs, PairTree

GOLDEN = extensions_with("offset", "trials")
BS = [np.arange(14) % 5, np.array([0, 1, 0, 1, 1])]
EDGES = np.random.default_rng(0).integers(14, size=(70, 2))
CONDITIONAL = {name: m for name, m in MODELS.items() if m.takes_offset or m.takes_trials}
REFERENCED = [
    *("normal", "real-normal", "lognormal", "exponential", "pareto", "gamma", "logit-normal"),
    *("poisson", "geometric", "negative-binomial", "binomial"),
    *("hurdle-lognormal", "signed-geometric", "signed-lognormal"),
    *(name for name in MODELS if name.startswith("conjugate-")),
]


def state_of(values, model, params=None, **columns):
    g = graph_of(EDGES, values, nodes=14)
    for name, column in columns.items():
        g.ep[name] = g.new_ep("double")
        g.ep[name].a = column
    params = {name: name for name in columns} | (params or {})
    return wsbm.NestedWeightedState(g, BS, recs=["x"], rec_types=[model], rec_params=[params])


def conditions_for(model, values, rng):
    if model.takes_trials:
        return {"trials": np.ceil(2 * np.abs(values)) + rng.integers(4, size=len(values))}
    return {"offset": rng.normal(0.3, 0.7, len(values))}


@pytest.mark.parametrize("case", GOLDEN.values(), ids=GOLDEN)
def test_golden_values(case):
    g = graph_of(case["edges"], case["recs"][0], nodes=case["nodes"], directed=case["directed"])
    key = "offset" if "offset" in case else "trials"
    g.ep[key] = g.new_ep("double")
    g.ep[key].a = case[key]
    model = {"recs": ["x"], "rec_types": case["rec_types"], "deg_corr": case["deg_corr"]}
    if case["nested"]:
        state = wsbm.NestedWeightedState(g, case["bs"], rec_params=[{key: key}], **model)
    else:
        state = wsbm.WeightedState(g, case["bs"][0], rec_params=[{key: key}], **model)
    assert state.entropy() == pytest.approx(case["entropy"], rel=1e-9)


@pytest.mark.parametrize("rounded", [False, True], ids=["exact", "rounded"])
@pytest.mark.parametrize("name", REFERENCED)
def test_lengths_agree_with_the_reference(name, rounded):
    model, rng = MODELS[name], np.random.default_rng(1)
    values = model.example(len(EDGES), rng)
    if rounded:
        values = np.sign(values) * np.ceil(np.abs(values) * 10) / 10
    given = conditions_for(model, values, rng)
    values[rng.random(len(values)) < 0.2] = np.nan

    state = state_of(values, model, {"missing": True}, **given)

    params = state.get_rec_params()[0] | given
    params.pop("resolution", None)
    expected = reference.weight_length(EDGES, False, BS, values, model.name, params)
    assert state.entropy_terms()["x"].sum() == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("model", CONDITIONAL.values(), ids=CONDITIONAL)
def test_neutral_conditions_change_nothing(model):
    values = model.example(len(EDGES), np.random.default_rng(2))
    plain = state_of(values, model)
    params = plain.get_rec_params()[0]
    if model.takes_trials:
        state = state_of(values, model, params | {"N": None}, trials=params["N"])
    else:
        state = state_of(values, model, params, offset=0.0)
    assert state.entropy() == pytest.approx(plain.entropy(), rel=1e-10)


def conditioned_example(model, size=240):
    rng = np.random.default_rng(3)
    values, pair_of_edge = model.example(size, rng), np.arange(size) % 3
    given = Conditions(**conditions_for(model, values, rng), layer=pair_of_edge // 2)
    return covariate_of(model, values).under(given).refit(pair_of_edge), pair_of_edge


@pytest.mark.parametrize("name", REFERENCED)
def test_draws_follow_each_edges_own_law(name):
    covariate, pair_of_edge = conditioned_example(MODELS[name], size=30)
    rng = np.random.default_rng(4)
    drawn = np.array([covariate.sample(pair_of_edge, pair_of_edge, rng) for _ in range(300)])
    law = covariate.given_pairs(Pairs.of(pair_of_edge), Edges(pair_of_edge, 3, covariate.given))

    points = np.quantile(drawn, [0.25, 0.5, 0.75], axis=0, method="lower")
    points += 1e-9 * np.abs(points)
    gaps = (drawn[:, None] <= points).mean(axis=0) - law.cdf(points)
    assert np.abs(gaps).max() < 0.13
    assert abs(gaps.mean()) < 0.03


@pytest.mark.parametrize("name", ["lognormal", "gamma", "poisson", "negative-binomial", "binomial"])
def test_forecasts_follow_the_offset_or_trials(name):
    rng, size = np.random.default_rng(5), 3000
    offset, trials = rng.normal(2, 1, size), rng.integers(1, 40, size).astype(float)
    exposure = np.exp(offset)
    values = {
        "lognormal": rng.lognormal(offset, 0.3),
        "gamma": rng.gamma(4, exposure / 4),
        "poisson": rng.poisson(exposure),
        "negative-binomial": rng.negative_binomial(exposure, 0.5),
        "binomial": rng.binomial(trials.astype(int), 0.3),
    }[name]
    key, column = ("trials", trials) if name == "binomial" else ("offset", offset)
    pair_of_edge, hidden = np.zeros(size, int), np.arange(size) % 2 == 0
    covariate = covariate_of(MODELS[name], values).under(Conditions(**{key: column}))
    covariate = covariate.hide(hidden).refit(pair_of_edge)

    tree = PairTree(Pairs.of(pair_of_edge), (np.zeros(1, int),))
    asked = Edges(pair_of_edge[hidden], tree.pairs.size, Conditions(**{key: column[hidden]}))
    law, mean = covariate.predictive(tree)(asked)

    truth = values[hidden]
    ranks = law.cdf(truth) - law.discrete * rng.random(len(truth)) * np.exp(law.log_density(truth))
    assert np.quantile(ranks, [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.04)
    assert mean.sum() == pytest.approx(truth.sum(), rel=0.06)


@pytest.mark.parametrize("name", ["lognormal", "hurdle-poisson", "negative-binomial", "binomial"])
def test_conditions_survive_pickling_hiding_and_a_change_of_model(name):
    covariate, _ = conditioned_example(MODELS[name])
    covariate = covariate.hide(np.arange(240) % 7 == 0)
    for copy in (pickle.loads(pickle.dumps(covariate)), covariate.with_model(covariate.model)):
        assert copy.constant == pytest.approx(covariate.constant)
        for ours, theirs in zip(covariate.channels, copy.channels, strict=True):
            np.testing.assert_allclose(ours.statistics, theirs.statistics, atol=1e-12)


@pytest.mark.parametrize("name", ["lognormal", "exponential", "hurdle-lognormal", "geometric"])
def test_each_layer_is_centred_and_closed_as_a_covariate_of_its_own(name):
    whole, _ = conditioned_example(MODELS[name])
    layers = [whole.layer == each for each in (0, 1)]
    parts = [whole.select(keep).in_layers(None) for keep in layers]
    assert sum(part.constant for part in parts) == pytest.approx(whole.constant)
    # A second layer also pays a few nats for having totals of its own.
    assert 1 < whole.closing_cost - sum(part.closing_cost for part in parts) < 7
    for keep, part in zip(layers, parts, strict=True):
        expected = whole.channels[-1].statistics[keep]
        np.testing.assert_allclose(part.channels[-1].statistics, expected, atol=1e-12)
        assert name != "lognormal" or abs(expected.sum()) < 1e-9


COUNTS = np.arange(70.0) % 5


@pytest.mark.parametrize(
    ("model", "params", "columns", "message"),
    [
        ("binomial", {}, {"trials": 3}, "14 values are above the edge's trials; the first is 4"),
        ("auto", {}, {"trials": 3}, "above the edge's trials"),
        ("binomial", {}, {"trials": 4.5}, "trials 'trials': 70 of its values are no counts"),
        ("binomial", {"N": 5}, {"trials": 5}, "both N and trials"),
        ("binomial", {}, {"offset": 1}, "takes no offset; give trials"),
        ("categorical", {}, {"offset": 1}, "'categorical' takes no offset"),
        ("poisson", {}, {"trials": 9}, "'poisson' takes no trials"),
        ("auto", {}, {"trials": 9, "offset": 0}, "both an offset and trials"),
        ("poisson", {}, {"offset": -np.inf}, "offset 'offset': 70 of its values are NaN or inf"),
        ("poisson", {}, {"offset": 5000}, "the logarithm of an exposure"),
        ("normal", {}, {"offset": COUNTS + 1}, "the offset is the weight itself"),
        ("poisson", {"offset": "absent"}, {}, "offset 'absent'.* no edge property"),
    ],
)
def test_bad_conditions_are_refused(model, params, columns, message):
    with pytest.raises(ValueError, match=message):
        state_of(COUNTS, model, params, **columns)
