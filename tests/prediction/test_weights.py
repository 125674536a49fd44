"""``predict_weights`` and ``weight_distribution`` on states."""

import numpy as np
import pandas as pd
import pytest
from model_cases import MODELS
from model_networks import graph_of, planted
from scipy import stats

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.prediction.forecast import Predictor
from gt_wsbm.prediction.queries import Queries
from gt_wsbm.states import access

# The distribution of a weight, from the level of its pair of groups.
TRUTHS = {
    "exponential": lambda level: stats.expon(scale=level),
    "gamma": lambda level: stats.gamma(4, scale=level),
    "normal": lambda level: stats.norm(level, 1 + level / 4),
    "lognormal": lambda level: stats.lognorm(0.7, scale=level),
    "pareto": lambda level: stats.pareto(36 / level),
    "neglog-exponential": lambda level: stats.beta(level, 1),
    "poisson": lambda level: stats.poisson(level),
    "geometric": lambda level: stats.geom(1 / (400 * level)),
    "binomial": lambda level: stats.binom(10, level / 12),
    "negative-binomial": lambda level: stats.nbinom(3, 1 / level),
}


def planted_state(name):
    truth = TRUTHS[name]
    g, groups = planted(
        lambda inside, rng: truth(np.where(inside, 6.0, 2.0)).rvs(random_state=rng),
        nodes=120,
        groups=2,
    )
    return wsbm.NestedWeightedState(g, [groups], recs=["x"], rec_types=[name])


@pytest.mark.parametrize("name", TRUTHS)
def test_a_large_pair_predicts_the_distribution_that_made_it(name):
    table = planted_state(name).predict_weights([(0, 2), (0, 1)], interval=0.8)
    assert table[["source", "target"]].to_numpy().tolist() == [[0, 2], [0, 1]]
    for level, (_, row) in zip((6.0, 2.0), table.iterrows(), strict=True):
        truth = TRUTHS[name](level)
        step = hasattr(truth.dist, "pmf")
        assert row["mean"] == pytest.approx(truth.mean(), abs=0.12 * truth.std())
        for column, q in (("lower", 0.1), ("median", 0.5), ("upper", 0.9)):
            assert truth.cdf(row[column] - step) - 0.04 < q < truth.cdf(row[column]) + 0.04


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
@pytest.mark.filterwarnings("ignore:covariate 'x' is constant")
def test_every_model_predicts_every_pair_from_a_few_edges(model):
    rng = np.random.default_rng(0)
    g = graph_of(
        rng.integers(12, size=(25, 2)), model.example(25, rng), nodes=12, value_type="object"
    )
    bs = [np.arange(12) % 6, np.arange(6) % 2]
    state = wsbm.NestedWeightedState(g, bs, recs=["x"], rec_types=[model])
    pairs = np.indices((6, 6)).reshape(2, -1).T
    table = state.predict_weights(pairs)

    if "mode" in table:
        assert table["probability"].between(1 / 3, 1).all()
        return
    assert np.isfinite(table.to_numpy()).all()
    problem = access.problem_of(state)
    predictor, queries = Predictor(problem, bs, problem.covariates[0]), Queries(*pairs.T)
    law = predictor.at(predictor.pairs(queries), predictor.conditions(queries)).law
    for column, q in (("lower", 0.05), ("median", 0.5), ("upper", 0.95)):
        x = table[column].to_numpy()
        nudge = 1e-7 * (1 + np.abs(x))
        assert (law.cdf(x - nudge) <= q + 1e-6).all()
        assert (law.cdf(x + nudge) >= q - 1e-6).all()


def test_a_pair_without_values_draws_on_the_level_above():
    # Eight groups in two halves: weights are about 100 within a half, and 1 between halves.
    rng, groups = np.random.default_rng(0), np.arange(64) % 8
    edges = np.column_stack(np.triu_indices(64, k=1))
    first, second = np.sort(groups[edges], axis=1).T
    values = rng.lognormal(np.where(first // 4 == second // 4, np.log(100), 0), 0.5)
    values[(first == 0) & (second == 7)] = np.nan
    kept = (first != 0) | (second != 1)
    state = wsbm.NestedWeightedState(
        graph_of(edges[kept], values[kept]),
        [groups, np.arange(8) // 4],
        recs=["x"],
        rec_types=[wsbm.LogNormal(missing=True)],
    )

    assert state.predict_weights([(0, 1)])["median"].item() == pytest.approx(100, rel=0.2)
    missing = state.predict_weights()
    assert len(missing) == 64
    assert missing["median"].to_numpy() == pytest.approx(1, rel=0.2)


def test_predictions_follow_the_state_as_it_changes():
    state = planted_state("normal")
    before = state.predict_weights([(0, 2)])
    state.levels[0].move_vertex(0, 1)
    after = state.predict_weights([(0, 2)])
    assert after["mean"].item() < before["mean"].item() - 3
    assert after.equals(state.copy().predict_weights([(0, 2)]))


def test_pairs_are_edges_vertices_indices_or_names_also_in_a_view():
    g, groups = planted(lambda inside, rng: rng.normal(5.0 * inside), density=1)
    g.vp["name"] = g.new_vp("string", vals=[f"n{k}" for k in range(48)])
    view = gt.GraphView(g, vfilt=np.arange(48) > 0)
    state = wsbm.WeightedState(view, b=groups[1:], recs=["x"], rec_types=["normal"])

    expected = state.predict_weights([(1, 4), (2, 3)])
    assert expected["mean"].to_numpy() == pytest.approx([5, 0], abs=0.3)
    for pairs in (
        [g.edge(1, 4), g.edge(2, 3)],
        [(view.vertex(1), view.vertex(4)), ("n2", "n3")],
        np.array([[1, 4], [2, 3]]),
        expected,
    ):
        pd.testing.assert_frame_equal(state.predict_weights(pairs), expected)
    assert expected[["source_name", "target_name"]].to_numpy().tolist()[1] == ["n2", "n3"]
    assert state.predict_weights([]).empty
    with pytest.raises(ValueError, match=r"pairs\[1\] has the node 0"):
        state.predict_weights([(1, 2), (0, 2)])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "no value of 'x' is missing"),
        ({"pairs": (0, 1)}, r"such as \[\(0, 1\)\]"),
        ({"pairs": [(0, "nobody")]}, "'nobody'"),
        ({"pairs": [(0, 1)], "interval": 90}, "between 0 and 1"),
        ({"pairs": [(0, 1)], "layer": 1}, "layer is given, but the fit has none"),
        ({"pairs": [(0, 1)], "regressors": {"z": 1}}, "no regressor 'z'"),
        ({"offset": 1}, "give those too"),
        ({"pairs": [(0, 1)], "rec": "y"}, "no covariate 'y'"),
    ],
)
def test_mistakes(arguments, message):
    with pytest.raises(ValueError, match=message):
        planted_state("normal").predict_weights(**arguments)


@pytest.mark.parametrize("name", TRUTHS)
def test_the_fitted_distribution_is_the_planted_mixture(name):
    state = planted_state(name)
    fitted, together = (wsbm.weight_distribution(state, one_group=flag) for flag in (False, True))
    x = np.quantile(fitted.values, np.linspace(0.05, 0.95, 19), method="lower")
    planted_cdf = (59 * TRUTHS[name](6.0).cdf(x) + 60 * TRUTHS[name](2.0).cdf(x)) / 119
    assert fitted.cdf(x) == pytest.approx(planted_cdf, abs=0.025)
    assert fitted.distance < min(0.02, together.distance)
