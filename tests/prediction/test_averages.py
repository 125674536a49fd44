"""Predictions that are averaged over hierarchies."""

import pickle

import numpy as np
import pytest
from model_cases import MODELS
from model_networks import graph_of
from scipy import optimize, stats

import gt_wsbm as wsbm
from gt_wsbm.models.laws.derived import WithZeros
from gt_wsbm.models.laws.standard import Standard
from gt_wsbm.prediction.forecast import PairForecast, Predictor
from gt_wsbm.prediction.quantiles import mixture_quantiles
from gt_wsbm.prediction.queries import Queries
from gt_wsbm.states import access

LEVELS = np.array([0.5, 0.05, 0.95])
pytestmark = pytest.mark.filterwarnings("ignore:the chains disagree")


def test_quantiles_of_far_apart_laws_and_of_a_point_mass():
    scales = np.exp(np.random.default_rng(0).normal(0, 4, (5, 20)))
    laws = [WithZeros(np.full(20, 0.1), Standard("lognorm", (1.0, 0.0, s))) for s in scales]
    median, lower, upper = mixture_quantiles(laws, LEVELS)

    def excess(log_x, own, q):
        return 0.1 + 0.9 * stats.norm.cdf(log_x - np.log(own)).mean() - q

    assert lower.tolist() == [0] * 20
    for found, q in ((median, 0.5), (upper, 0.95)):
        roots = [optimize.brentq(excess, -30, 30, (own, q)) for own in scales.T]
        assert np.log(found) == pytest.approx(roots, abs=1e-3)


def test_quantiles_of_counts():
    means = np.exp(np.random.default_rng(0).normal(2, 1.5, (3, 50)))
    cdf = stats.poisson.cdf(np.arange(2000)[:, None, None], means).mean(axis=1)
    found = mixture_quantiles([Standard("poisson", (mean,)) for mean in means], LEVELS)
    assert found.tolist() == [(cdf < q).sum(axis=0).tolist() for q in LEVELS]


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
@pytest.mark.filterwarnings("ignore:covariate 'x' is constant")
def test_every_model_averages(model):
    rng = np.random.default_rng(0)
    values = model.example(40, rng)
    g = graph_of(rng.integers(12, size=(40, 2)), values, nodes=12, value_type="object")
    problem = access.problem_of(wsbm.WeightedState(g, recs=["x"], rec_types=[model]))
    parts = [Predictor(problem, [np.arange(12) % k], problem.covariates[0]) for k in (1, 4, 5)]
    queries = Queries(np.arange(8), np.arange(8) // 2)
    forecasts = [each.at(each.pairs(queries), each.conditions(queries)) for each in parts]
    table = PairForecast(parts, queries).table(0.9)

    if "mode" in table:
        chances = np.mean([each.law.probabilities() for each in forecasts], axis=0)
        assert table["probability"].tolist() == pytest.approx(chances.max(axis=1))
        return
    assert table["mean"].tolist() == pytest.approx(np.mean([f.mean for f in forecasts], axis=0))
    for column, q in zip(("median", "lower", "upper"), LEVELS, strict=True):
        x = table[column].to_numpy()
        nudge = 1e-7 * (1 + np.abs(x))
        assert (np.mean([f.law.cdf(x - nudge) for f in forecasts], axis=0) <= q + 1e-4).all()
        assert (np.mean([f.law.cdf(x + nudge) for f in forecasts], axis=0) >= q - 1e-6).all()


def test_a_node_of_unknown_group_gets_both_groups_predictions():
    g = wsbm.planted([15, 15], 1.0, "normal", mean=(10, 0), sigma=1, seed=1)
    g.add_vertex()
    state = wsbm.fit(g, ["weight"], ["normal"], nested=False, weights_only=True, B_max=2, seed=1)
    alone = state.predict_weights([(30, 0)]).iloc[0]
    assert alone["upper"] - alone["lower"] < 4
    posterior = wsbm.sample(state, samples=40, chains=2, sweeps=2, seed=1)
    table = posterior.predict_weights([(30, 0), (1, 0)], samples=80)
    assert table["mean"].tolist() == pytest.approx([5, 10], abs=1.5)
    assert table.loc[0, ["lower", "upper"]].tolist() == pytest.approx([-1.3, 11.3], abs=0.5)
    copy = pickle.loads(pickle.dumps(posterior))
    assert copy.predict_weights([(30, 0), (1, 0)], samples=80).equals(table)


def test_averaging_helps_where_the_groups_are_in_doubt():
    g = wsbm.planted([25] * 3, 0.25, "normal", mean=(2, 0), sigma=1, seed=2)
    one, many = (
        wsbm.cross_validate(g, "weight", "normal", folds=3, samples=samples, effort="quick", seed=1)
        for samples in (1, 24)
    )
    assert many["log_density"].item() > one["log_density"].item()
    assert many["rmse"].item() < one["rmse"].item()
    assert many["coverage"].item() == pytest.approx(0.9, abs=0.04)
