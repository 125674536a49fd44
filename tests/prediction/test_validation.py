"""``wsbm.cross_validate``."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from model_networks import path_of, planted
from scipy import stats

import gt_wsbm as wsbm


def test_the_true_model_predicts_as_well_as_the_truth():
    g, groups = planted(lambda inside, rng: rng.lognormal(3.0 * inside, 0.8), nodes=60)
    table = wsbm.cross_validate(g, "x", ["normal", "lognormal", "pareto"], seed=1)

    edges = g.get_edges([g.ep.x])
    inside = groups[edges[:, 0].astype(int)] == groups[edges[:, 1].astype(int)]
    truth, x = stats.lognorm(0.8, scale=np.exp(3.0 * inside)), edges[:, 2]
    best = table.iloc[0]
    assert best.name == "lognormal"
    assert 0 < truth.logpdf(x).mean() - best["log_density"] < 0.02
    assert best["mae"] == pytest.approx(np.abs(truth.median() - x).mean(), rel=0.03)
    assert best["rmse"] == pytest.approx(np.sqrt(np.mean((truth.mean() - x) ** 2)), rel=0.03)
    assert best["coverage"] == pytest.approx(0.9, abs=0.02)
    assert np.isfinite(table.to_numpy()).all()


def test_densities_are_scored_on_the_cells_of_counts():
    g, _ = planted(lambda inside, rng: rng.poisson(np.where(inside, 4.0, 0.2)))
    table = wsbm.cross_validate(g, "x", folds=3, seed=1, effort="quick")
    assert table.index[0] in ("poisson", "negative-binomial")
    assert table["log_density"].between(-2, -0.5).all()


def test_a_hidden_extreme_stays_in_the_support():
    g = path_of([0, 1, 2, 1, 2, 3, 1, 2, 9, np.nan])
    table = wsbm.cross_validate(g, "x", ["binomial", "poisson"], {"missing": True}, folds=9, seed=1)
    assert np.isfinite(table["log_density"]).all()


def test_categories_have_an_error_rate():
    g, _ = planted(lambda inside, rng: np.where(inside ^ (rng.random(len(inside)) < 0.1), "a", "b"))
    (row,) = wsbm.cross_validate(g, seed=1).itertuples()
    assert row.error_rate == pytest.approx(0.1, abs=0.03)
    assert row.log_density == pytest.approx(-stats.bernoulli(0.1).entropy(), abs=0.06)


def test_an_executor_gives_the_local_result():
    g, _ = planted(lambda inside, rng: rng.gamma(2, 1 + 5.0 * inside))
    local = wsbm.cross_validate(g, "x", ["gamma"], folds=2, seed=3, threads=1)
    with ThreadPoolExecutor(2) as executor:
        assert wsbm.cross_validate(g, "x", ["gamma"], folds=2, seed=3, executor=executor).equals(
            local
        )


@pytest.mark.parametrize(("folds", "message"), [(1, "at least 2"), (4, "need as many values")])
def test_bad_folds(folds, message):
    with pytest.raises(ValueError, match=message):
        wsbm.cross_validate(path_of([1.0, 2.0, 4.0]), "x", folds=folds)
