"""A regressor that the chosen model cannot tell gets no number, and its fit opens again."""

import copy
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import gt_wsbm as wsbm
from gt_wsbm.cli import main
from gt_wsbm.states.access import arguments_of

pytestmark = pytest.mark.filterwarnings("ignore:a coefficient is unknown")


def trade():
    """Each column but ``distance`` is redundant among the positive flows, and only there."""
    rng, (sources, targets) = np.random.default_rng(0), np.triu_indices(40, 1)
    size, distance, noise = rng.normal(size=40), *rng.normal(size=(2, len(sources)))
    level = 1.5 * (sources % 2 == targets % 2) - distance + size[sources] + size[targets]
    is_zero, year = rng.random(len(sources)) < 0.25, rng.integers(2, size=len(sources))
    by = rng.choice(["road", "sea"], len(sources))
    columns = {
        "flow": np.ceil(rng.lognormal(8 + level, 0.5)) * ~is_zero,
        "distance": distance,
        "embargo": 1.0 * (is_zero & (noise > 1)),
        "miles": np.where(is_zero, noise, 2 * distance + 3),
        "mass": np.where(is_zero, noise, size[sources] + size[targets]),
        "by": np.where(is_zero & (noise > 0), "air", by),
        "tariff": np.where(is_zero, noise, year),
        "year": year,
    }
    return pd.DataFrame({"source": sources, "target": targets, **columns})


CASES = {
    "embargo": (["embargo"], "'embargo' is constant"),
    "miles": (["distance", "miles"], "'miles' is collinear with 'distance'"),
    "mass": (["mass"], "'mass' depends only on the nodes"),
    "by": (["by[road]", "by[sea]"], r"'by\[sea\]' is collinear with 'by\[road\]'"),
    "tariff": (["tariff"], "'tariff' is constant within each layer"),
}


def options_of(column):
    layers = {"ec": "year", "strength_corr": False} if column == "tariff" else {}
    return {"regressors": ["distance", column], "strength_corr": True} | layers


@pytest.fixture(scope="module", params=CASES)
def case(request):
    """``"auto"`` starts from a model of counts, which sees the zeros, and ends without them."""
    column, g = request.param, wsbm.as_graph(trade(), False, weight="flow", zeros="keep")
    return column, wsbm.fit(g, ["flow"], **options_of(column), effort="quick", seed=1)


def test_the_coefficient_is_nan_with_a_warning_and_the_others_are_right(case):
    column, state = case
    unknown, reason = CASES[column]
    with pytest.warns(UserWarning, match=f"unknown.*{reason}"):
        table = wsbm.coefficients(state)
    assert table.loc[unknown].isna().all(axis=None)
    for row in table.drop(unknown).itertuples():
        assert abs(row.estimate + 1) < 3 * row.standard_error < 0.2


def test_the_fit_loads_copies_pickles_and_resumes(case, tmp_path):
    _, state = case
    state.save(tmp_path / "fit.wsbm")
    twins = [wsbm.load(tmp_path / "fit.wsbm"), pickle.loads(pickle.dumps(state))]
    for twin in (*twins, copy.deepcopy(state), state.copy(g=state.g.copy())):
        assert twin.entropy() == pytest.approx(state.entropy(), abs=1e-8)
    arguments = {k: v for k, v in arguments_of(state).items() if not k.startswith("layer_")}
    resumed = wsbm.fit(state.g, **arguments, bs=state.get_bs(), effort="quick", seed=1)
    assert resumed.entropy() < state.entropy() + 5


def test_naming_the_model_afresh_is_refused(case):
    column, state = case
    with pytest.raises(ValueError, match=CASES[column][1]):
        wsbm.fit(state.g, ["flow"], ["hurdle-lognormal"], **options_of(column))
    with pytest.raises(ValueError, match=CASES[column][1]):
        state.copy(rec_types=["hurdle-gamma"])


@pytest.mark.parametrize("column", ["embargo", "by", "miles"])
def test_a_model_of_counts_gives_no_number_for_an_infinite_coefficient(column):
    """``miles`` lies on both sides of ``distance`` among the zeros, which bounds it."""
    g = wsbm.as_graph(trade(), False, weight="flow", zeros="keep")
    state = wsbm.WeightedState(
        g, recs=["flow"], rec_types=["negative-binomial"], **options_of(column)
    )
    table = wsbm.coefficients(state)
    assert list(table.index[table.estimate.isna()]) == CASES[column][0] * (column != "miles")


def test_the_command_writes_no_number_for_it_and_resumes(tmp_path):
    trade()[["source", "target", "flow", "embargo"]].to_csv(tmp_path / "trade.csv", index=False)
    flags = ["--weight", "flow", "--regressor", "embargo", "--zeros", "keep", "--seed", "1"]
    out = ["--out", str(tmp_path / "out"), "--effort", "quick"]
    assert main(["fit", str(tmp_path / "trade.csv"), *flags, *out]) == 0
    assert main(["fit", "--resume", *out]) == 0
    (weight,) = json.loads((tmp_path / "out" / "summary.json").read_text())["weights"]
    assert weight["coefficients"] == {"embargo": {"estimate": None, "standard_error": None}}


def test_a_fold_that_hides_all_of_a_regressor_is_predicted_without_it():
    table = trade().query("flow > 0")
    table = table.assign(rare=1.0 * (np.arange(len(table)) == 0))
    scores = [
        wsbm.cross_validate(
            table, "flow", ["lognormal"], regressors=names, strength_corr=True, seed=1
        ).iloc[0]
        for names in (["distance"], ["distance", "rare"])
    ]
    assert scores[1].log_density == pytest.approx(scores[0].log_density, abs=0.03)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("cost", cost) for cost in (np.nan, np.inf, -1.0)),
        *(("count", count) for count in (np.nan, -1)),
        *((name, -0.5) for name in ("variances", "spreads")),
        ("values", np.nan),
    ],
)
def test_impossible_estimates_are_damage(name, value, tmp_path, monkeypatch):
    g = wsbm.as_graph(trade().query("flow > 0"), False, weight="flow")
    state = wsbm.WeightedState(g, recs=["flow"], rec_types=["lognormal"], strength_corr=True)
    effects = state._engine.problem.covariates[0].effects
    estimates = effects.estimates()
    estimates[name] = np.full_like(estimates[name], value) if np.ndim(estimates[name]) else value
    monkeypatch.setattr(type(effects), "estimates", lambda _: estimates)
    state.save(tmp_path / "fit.wsbm")
    monkeypatch.undo()
    with pytest.raises(ValueError, match=f"damaged: .*{name}"):
        wsbm.load(tmp_path / "fit.wsbm")
