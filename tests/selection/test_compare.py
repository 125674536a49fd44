"""``wsbm.compare``."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from model_networks import path_of, planted, same_groups

import gt_wsbm as wsbm

G, GROUPS = planted(lambda inside, rng: rng.lognormal(3.0 * inside, 0.8))


def test_the_table_ranks_every_model_that_the_values_allow():
    table = wsbm.compare(G, G.ep.x, seed=1)

    assert list(table.columns) == ["description_length", "log_odds", "groups", "state"]
    families = {"normal", "exponential", "lognormal", "gamma", "pareto"}
    assert set(table.index) == families | {"warped-normal"}
    assert table.index[0] == "lognormal"
    assert table["description_length"].is_monotonic_increasing
    best = table["state"].iloc[0]
    assert same_groups(best.get_bs()[0], GROUPS)
    for name, row in table.iterrows():
        assert row["log_odds"] == pytest.approx(wsbm.log_odds(row["state"], best))
        assert row["groups"] == row["state"].levels[0].get_nonempty_B()
        assert row["state"].entropy() == pytest.approx(wsbm.fit(G, ["x"], [name], seed=1).entropy())


def test_threads_and_executors_do_not_change_the_table():
    with ThreadPoolExecutor(2) as executor:
        tables = [
            wsbm.compare(G, models=["gamma", "normal"], seed=2, **options).drop(columns="state")
            for options in ({"threads": 1}, {"threads": 2}, {"executor": executor})
        ]
    assert tables[0].equals(tables[1])
    assert tables[0].equals(tables[2])


def test_with_and_without_degree_correction():
    table = wsbm.compare(G, "x", ["lognormal"], deg_corr="both", nested=False, seed=1)
    assert dict(table["deg_corr"]) == {"lognormal": True, "lognormal (no degree correction)": False}
    # The degrees of a random graph need no correction.
    assert [state.deg_corr for state in table["state"]] == [False, True]


def test_own_models_join_the_default_ones_under_unique_labels():
    models = ["auto", wsbm.Gamma(shape=2), wsbm.Transformed("normal", np.cbrt)]
    table = wsbm.compare(G, "x", models, seed=1, effort="quick")
    assert {"gamma", "gamma (2)", "cbrt-normal", "pareto"} <= set(table.index)


def test_counts_and_densities_compete_on_one_footing():
    # A density is scored on whole cells, so it cannot beat the distribution that made the counts.
    g, _ = planted(lambda inside, rng: rng.poisson(np.where(inside, 3.0, 0.2)))
    table = wsbm.compare(g, "x", seed=1)
    assert table.index[0] == "poisson"
    assert table.loc[["normal", "exponential", "hurdle-lognormal"], "log_odds"].max() < -10


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"models": []}, ValueError, "models is empty"),
        ({"models": ["normal", "poisson"]}, ValueError, "'poisson': .* fractional"),
        ({"rec": ["x", "x"]}, ValueError, "one covariate at a time"),
        ({"deg_corr": "maybe"}, ValueError, "'both'"),
        ({"model": "normal"}, TypeError, "model"),
    ],
)
def test_mistakes(arguments, error, message):
    with pytest.raises(error, match=message):
        wsbm.compare(G, **arguments)


def test_rec_may_be_left_out_only_if_there_is_one():
    g = path_of([1.0, 2.0])
    g.ep["y"] = g.ep.x.copy()
    with pytest.raises(ValueError, match=r"give rec.*'x', 'y'"):
        wsbm.compare(g)
