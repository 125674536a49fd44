"""``"auto"`` finds the model that made the weights, and has an answer for any column."""

import numpy as np
import pytest
from model_networks import path_of, planted, same_groups

import gt_wsbm as wsbm
from gt_wsbm.models.stored import model_from_json, model_to_json

TRUTHS = {
    "exponential gamma": lambda level, rng: rng.exponential(level),
    "lognormal": lambda level, rng: rng.lognormal(np.log(level), 0.8),
    "normal": lambda level, rng: rng.normal(level, 2.0),
    "pareto": lambda level, rng: 1 + rng.pareto(10 / level),
    "gamma": lambda level, rng: rng.gamma(3.0, level),
    "poisson negative-binomial": lambda level, rng: rng.poisson(level),
    "geometric negative-binomial": lambda level, rng: rng.geometric(1 / (1 + level)),
    "binomial": lambda level, rng: rng.binomial(10, level / 12),
    "negative-binomial": lambda level, rng: rng.negative_binomial(3, 3 / (3 + level)),
    "hurdle-lognormal": lambda level, rng: (
        rng.lognormal(level / 3) * (rng.random(len(level)) < 0.7)
    ),
    "signed-lognormal": lambda level, rng: (
        rng.lognormal(level / 3) * rng.choice([-1, 1], len(level))
    ),
    "categorical": lambda level, rng: np.where(rng.random(len(level)) < level / 11, "in", "out"),
}


def network(draw):
    return planted(lambda inside, rng: draw(np.where(inside, 10.0, 1.0), rng), nodes=60)


@pytest.mark.parametrize("truth", TRUTHS)
def test_the_true_model_or_one_that_contains_it_is_chosen(truth, capsys):
    g, groups = network(TRUTHS[truth])
    state = wsbm.fit(g, ["x"], seed=1)

    (choice,) = state.fit_info["choices"]
    assert choice["model"] in truth.split()
    assert choice["model"] == state.rec_types[0].name == next(iter(choice["candidates"]))
    assert choice["model"] in capsys.readouterr().err
    assert same_groups(state.get_bs()[0], groups)


def test_the_margin_is_the_odds_against_the_next_best():
    g, _ = network(TRUTHS["lognormal"])
    state = wsbm.fit(g, ["x"], seed=1)
    (choice,) = state.fit_info["choices"]
    rival = wsbm.NestedWeightedState(
        g,
        state.get_bs(),
        recs=["x"],
        rec_types=[list(choice["candidates"])[1]],
        edge_model=state.edge_model,
    )
    assert choice["margin"] == pytest.approx(wsbm.log_odds(state, rival), abs=10)


@pytest.mark.parametrize("seed", range(2))
def test_each_of_four_covariates_gets_its_own_model_unless_one_is_named(seed):
    g, groups = planted(lambda inside, rng: inside, nodes=60, seed=seed)
    level, rng = np.where(g.ep.x.a, 10.0, 1.0), np.random.default_rng(seed + 1)
    recs = ["lognormal", "normal", "binomial", "gamma"]
    for name in recs:
        g.ep[name] = g.new_ep("double")
        g.ep[name].a = TRUTHS[name](level, rng)
    state = wsbm.fit(g, recs, ["auto", "auto", "auto", "exponential"], seed=seed)

    models = [*recs[:3], "exponential"]
    assert [model.name for model in state.rec_types] == models
    assert [choice["covariate"] for choice in state.fit_info["choices"]] == recs[:3]
    assert same_groups(state.get_bs()[0], groups)
    assert state.entropy() < wsbm.fit(g, recs, models, seed=seed).entropy() + 1


def test_a_binomial_is_found_though_no_value_comes_near_its_limit():
    g, _ = network(lambda level, rng: rng.binomial(50, 0.15 + level / 25))
    state = wsbm.fit(g, ["x"], seed=1)
    assert g.ep.x.a.max() < 40
    assert state.rec_types[0].name == "binomial"
    assert state.get_rec_params()[0]["N"] == pytest.approx(50, abs=8)
    assert model_from_json(model_to_json(state.rec_types[0])) == state.rec_types[0]


def test_a_state_chooses_on_its_own_partition():
    g, groups = network(TRUTHS["gamma"])
    assert wsbm.WeightedState(g, b=groups, recs=["x"]).rec_types[0].name == "gamma"


@pytest.mark.filterwarnings("ignore:covariate")
@pytest.mark.parametrize(
    "values",
    [
        [0, 0, 0, 0],
        [7.5],
        [0, 1, 1, 0, 1],
        [-1, 1, 1, -1],
        [0, 2.5, 2.5, 0],
        [0, 1, 0.5, 0.5],
        [-1, 1, 0, 0.25],
        [-3, -1, -2, -2],
        [1e-200, 3e-200, 2e-199],
        [1e200, -3e200, 2e199],
        [2.0**60, 2.0**61, 3],
        [1e9, 1e9 + 1e-3, 1e9 + 2e-3],
        [1e-12, 1e-12, 1e12, 5],
        [np.nan, np.nan],
        [np.nan, 2, 3],
        ["a", "a"],
        ["a", "", "b"],
    ],
    ids=str,
)
@pytest.mark.parametrize("conjugate", [False, True])
def test_any_column_gets_a_model_with_a_finite_length(values, conjugate):
    g = path_of(values, value_type="string" if isinstance(values[0], str) else "double")
    state = wsbm.fit(g, ["x"], rec_params=[{"missing": True, "conjugate": conjugate}], seed=1)
    lengths = list(state.fit_info["choices"][0]["candidates"].values())
    assert np.isfinite([state.entropy(), *lengths]).all()


def test_a_constant_covariate_is_dropped():
    g, _ = network(TRUTHS["normal"])
    g.ep["same"] = g.new_ep("int", val=3)
    with pytest.warns(UserWarning, match="'same' is constant"):
        state = wsbm.fit(g, ["x", "same"], seed=1)
    assert state.entropy() == pytest.approx(wsbm.fit(g, ["x"], seed=1).entropy())
