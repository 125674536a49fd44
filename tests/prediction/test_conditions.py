"""Prediction and sampling with effects, offsets, trials and layers."""

import pickle

import numpy as np
import pandas as pd
import pytest
from model_networks import graph_of
from scipy import stats
from state_cases import same_partition

import gt_wsbm as wsbm
from gt_wsbm.prediction.affinities import fit_affinities
from gt_wsbm.states.access import problem_of

NODES = 50
GROUPS = np.arange(NODES) % 2
pytestmark = pytest.mark.filterwarnings("ignore:the chains disagree")


def network(draw, layers=1):
    """All pairs but (0, 1) and (0, 2), with the columns that ``draw(ends, inside, rng)`` gives."""
    ends = np.tile(np.column_stack(np.triu_indices(NODES, 1))[2:], (layers, 1))
    columns = draw(ends, np.equal(*GROUPS[ends].T), np.random.default_rng(1))
    g = graph_of(ends, columns.pop("x"))
    for name, values in columns.items():
        g.ep[name] = g.new_ep("double")
        g.ep[name].a = values
    return g


def state_of(g, model, **options):
    return wsbm.NestedWeightedState(g, [GROUPS], recs=["x"], rec_types=[model], **options)


STRENGTHS = np.random.default_rng(0).normal(size=NODES)


def gravity(ends, inside, rng):
    distance = rng.lognormal(size=len(ends))
    level = STRENGTHS[ends].sum(axis=1) + inside - np.log(distance)
    return {"x": rng.lognormal(level, 0.3), "distance": distance}


CORRECTED = {"strength_corr": True, "regressors": ["log(distance)"]}


def test_an_absent_edge_has_its_nodes_effects_and_the_given_regressors():
    g = network(gravity)
    state = state_of(g, "lognormal", **CORRECTED)
    table = state.predict_weights([(0, 1), (0, 2)], regressors={"distance": [1, 10]})
    truth = STRENGTHS[0] + STRENGTHS[1:3] + [0, 1 - np.log(10)]
    assert np.log(table["median"]).tolist() == pytest.approx(truth, abs=0.15)
    assert np.log(table["upper"] / table["lower"]).tolist() == pytest.approx([1, 1], abs=0.12)
    frame = pd.DataFrame({"source": [0, 0], "target": [1, 2], "distance": [1, 10]})
    assert state.predict_weights(frame).equals(table)

    own = state.predict_weights([(3, 4)], regressors={"distance": g.ep.distance[g.edge(3, 4)]})
    assert state.predict_weights([(3, 4)]).equals(own)
    assert state.predict_weights([g.edge(3, 4)]).equals(own)
    with pytest.raises(ValueError, match=r"pairs\[1\] is no edge.*'distance'.*regressors="):
        state.predict_weights([(3, 4), (0, 1)])
    with pytest.raises(ValueError, match="one for each of the 1 pairs"):
        state.predict_weights([(0, 1)], regressors={"distance": [1, 2]})
    with pytest.raises(ValueError, match="not positive"):
        state.predict_weights([(0, 1)], regressors={"distance": 0})


def test_an_offset_scales_a_count():
    def draw(ends, inside, rng):
        exposure = rng.normal(size=len(ends))
        return {"x": rng.poisson(np.exp(exposure) * (1 + 4 * inside)), "exposure": exposure}

    state = state_of(network(draw), "poisson", offset="exposure")
    table = state.predict_weights([(0, 1), (0, 2)], offset=[0, np.log(20)])
    assert table["mean"].tolist() == pytest.approx([1, 100], rel=0.08)
    with pytest.raises(ValueError, match="offset must be finite"):
        state.predict_weights([(0, 1)], offset=np.nan)


def test_trials_bound_a_count():
    def draw(ends, inside, rng):
        games = rng.integers(1, 20, len(ends))
        return {"x": rng.binomial(games, 0.2 + 0.6 * inside), "games": games}

    g = network(draw)
    table = state_of(g, "binomial", trials="games").predict_weights([(0, 1), (0, 2)], trials=100)
    assert table["mean"].tolist() == pytest.approx([20, 80], abs=1.5)
    assert table["upper"].tolist() == pytest.approx(stats.binom.ppf(0.95, 100, [0.2, 0.8]), abs=2)
    scores = wsbm.cross_validate(g, "x", "binomial", trials="games", folds=2, seed=1)
    truth = stats.binom.logpmf(
        g.ep.x.a, g.ep.games.a, 0.2 + 0.6 * np.equal(*GROUPS[g.get_edges()].T)
    )
    assert scores["log_density"].item() == pytest.approx(truth.mean(), abs=0.02)


def test_cross_validation_fits_the_effects_without_the_hidden_values():
    """With three edges a node, effects that had seen the hidden values would beat the noise."""
    rng = np.random.default_rng(1)
    ends = rng.integers(400, size=(600, 2))
    g = graph_of(ends, rng.normal(0, 3, 400)[ends].sum(axis=1) + rng.normal(size=600), nodes=400)
    plain, corrected = (
        wsbm.cross_validate(g, "x", "normal", strength_corr=flag, B_max=1, seed=1).iloc[0]
        for flag in (False, True)
    )
    assert 2 < corrected["rmse"] < 0.8 * plain["rmse"]
    assert corrected["coverage"] > 0.8


def test_chains_under_effects_keep_the_states_model_where_they_agree():
    state = wsbm.fit(network(gravity), ["x"], ["lognormal"], weights_only=True, seed=1, **CORRECTED)
    posterior = wsbm.sample(state, samples=5, chains=3, sweeps=2, burn_in=2, seed=1)
    assert same_partition(wsbm.groups(posterior.consensus)["level_0"], GROUPS)
    lengths = [state.copy(bs=bs).entropy() for bs in posterior.get_bs()]
    assert posterior.entropy.ravel() == pytest.approx(lengths)
    query = {"pairs": [(0, 1)], "regressors": {"distance": 2}}
    expected = state.predict_weights(**query)["median"].item()
    averaged = pickle.loads(pickle.dumps(posterior)).predict_weights(**query)["median"].item()
    assert averaged == pytest.approx(expected, rel=0.02)


def test_chains_escape_effects_that_suit_only_the_state():
    """Effects fitted to size classes leave those classes standing."""
    classes = np.digitize(STRENGTHS, [-0.8, 0, 0.8])
    g = network(gravity)
    state = wsbm.WeightedState(g, classes, recs=["x"], rec_types=["lognormal"], **CORRECTED)
    posterior = wsbm.sample(state, samples=5, chains=3, sweeps=1, burn_in=0, seed=1)
    assert posterior.entropy[1:].max() < state.entropy() - 100
    assert posterior.confidence_in(state).mean() < 0.7


@pytest.mark.parametrize("model", ["lognormal", "poisson"])
def test_a_nodes_affinity_for_a_group_is_predicted(model):
    affinities = np.random.default_rng(2).normal(0, 0.25, (NODES, 2))

    def level(ends):
        own = affinities[ends, GROUPS[ends[:, ::-1]]] + STRENGTHS[ends] / 3
        return 2 + own.sum(axis=1) + np.equal(*GROUPS[ends].T)

    def draw(ends, inside, rng):
        mean = np.exp(level(ends))
        x = rng.poisson(mean) if model == "poisson" else mean * rng.lognormal(0, 0.3, len(ends))
        return {"x": np.where(rng.random(len(ends)) < 0.3, np.nan, x), "truth": x}

    g = network(draw)
    state = state_of(g, model, rec_params=[{"missing": True}], strength_corr=True)
    table = state.predict_weights()
    ends = table[["source", "target"]].to_numpy()
    truth = np.array([g.ep.truth[g.edge(*pair)] for pair in ends])
    # The effects alone would leave an error of 0.25.
    assert np.std(np.log(table["mean"]) - level(ends)) < 0.16
    assert 0.85 < np.mean((table["lower"] <= truth) & (truth <= table["upper"])) < 0.96


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("model", ["normal", "exponential", "poisson", "geometric"])
def test_nodes_that_are_alike_get_no_affinities(model, directed):
    g = wsbm.planted([25] * 4, 0.4, model, mean=(4, 1), directed=directed, seed=1)
    options = {"recs": ["weight"], "rec_types": [model], "strength_corr": True}
    problem = problem_of(wsbm.WeightedState(g, g.vp.group, **options))
    assert fit_affinities(problem, np.arange(100) // 25, problem.covariates[0]) is None


def reversed_layers(ends, inside, rng):
    year = np.repeat([1990, 2000], len(ends) // 2)
    return {"x": rng.normal(5 * (inside ^ (year == 2000)) + (year - 1990), 1), "year": year}


@pytest.mark.parametrize("layer_model", ["independent", "shared-edges"])
def test_each_layer_has_its_own_predictions(layer_model):
    g, options = network(reversed_layers, 2), {"ec": "year", "layer_model": layer_model}
    state = state_of(g, "normal", **options)
    table = state.predict_weights([(0, 1), (0, 2)] * 2, layer=[1990, 1990, 2000, 2000])
    assert table["mean"].tolist() == pytest.approx([0, 5, 15, 10], abs=0.2)
    assert state.predict_weights(table).equals(table)
    assert state.predict_weights(list(g.edges())[-1:])["layer"].tolist() == [2000]
    with pytest.raises(ValueError, match="has layers; say which"):
        state.predict_weights([(0, 1)])
    with pytest.raises(ValueError, match="no layer 1995"):
        state.predict_weights([(0, 1)], layer=1995)

    posterior = wsbm.sample(state, samples=4, chains=2, sweeps=1, burn_in=1, seed=1)
    assert posterior.entropy.min() == pytest.approx(state.entropy())
    averaged = posterior.predict_weights(table)
    assert averaged["mean"].tolist() == pytest.approx(table["mean"].tolist(), abs=0.01)
    scores = wsbm.cross_validate(g, "x", "normal", folds=2, effort="quick", seed=1, **options)
    assert scores["rmse"].item() == pytest.approx(1, abs=0.05)


def test_a_pair_that_is_empty_in_one_layer_draws_on_that_layer():
    def draw(ends, inside, rng):
        year = np.repeat([0, 1], len(ends) // 2)
        x = rng.poisson(np.where(year, 50.0, 2.0))
        return {"x": np.where((year == 1) & ~inside, np.nan, x), "year": year}

    state = state_of(network(draw, 2), wsbm.Poisson(missing=True), ec="year")
    table = state.predict_weights()
    assert set(table["layer"]) == {1}
    assert table["median"].to_numpy() == pytest.approx(50, rel=0.3)
