"""Regressors and corrections that cannot be fitted are refused by name, before any search."""

import numpy as np
import pytest
from effect_networks import sized, with_column

import gt_wsbm as wsbm
from gt_wsbm.search import optimiser


@pytest.fixture
def g(monkeypatch):
    monkeypatch.setattr(optimiser, "_run_core", None)
    g, _, effects = sized("lognormal", nodes=20)
    x, distance, edges = np.array(g.ep.x.a), np.array(g.ep.distance.a), g.get_edges([g.edge_index])
    sources, targets = edges[np.argsort(edges[:, 2]), :2].T
    columns = {
        "constant": np.full(len(x), 7.0),
        "miles": distance / 1.609 + 3,
        "mass": effects[0, sources] + effects[0, targets],
        "gaps": np.where(distance > 2, np.nan, distance),
        "endless": np.where(distance > 2, np.inf, distance),
        "signed": distance - 1,
        "twice": 2 * x,
        "won": distance > 1,
    }
    for name, values in columns.items():
        with_column(g, name, values)
    return with_column(g, "id", [f"e{k}" for k in range(len(x))], "string")


@pytest.mark.parametrize(
    ("regressors", "message"),
    [
        (["constant"], "'constant' is constant"),
        (["distance", "miles"], "'miles' is collinear with 'distance'"),
        (["mass"], "'mass' depends only on the nodes"),
        (["gaps"], "'gaps'.*NaN or infinite"),
        (["endless"], "'endless'.*NaN or infinite"),
        (["log(signed)"], r"'log\(signed\)'.*not positive"),
        (["x"], "'x' is the weight"),
        (["log(twice)"], "is the weight"),
        (["distance", "distance"], "given twice"),
        (["id"], "'id' holds 190 distinct texts"),
        (["distanc"], "distanc"),
    ],
)
def test_a_bad_regressor(g, regressors, message):
    with pytest.raises((ValueError, KeyError), match=message):
        wsbm.fit(g, ["x"], ["lognormal"], strength_corr=True, regressors=regressors)


@pytest.mark.parametrize(
    ("recs", "models", "options", "message"),
    [
        (["won"], ["binomial"], {"strength_corr": True}, "takes no strength correction"),
        (["won"], ["binomial"], {"regressors": ["distance"]}, "takes no regressors"),
        ([], [], {"strength_corr": True}, "give recs"),
        (["x"], ["gamma"], {"strength_corr": "yes"}, "strength_corr must be"),
        (["x"], ["gamma"], {"strength_corr": [True, False]}, "2 entries for 1"),
    ],
)
def test_a_correction_that_cannot_be_made(g, recs, models, options, message):
    with pytest.raises(ValueError, match=message):
        wsbm.fit(g, recs, models, **options)


@pytest.mark.parametrize(
    ("table", "remedy"), [(wsbm.effects, "strength_corr=True"), (wsbm.coefficients, "regressors=")]
)
def test_a_plain_state_has_no_estimates(g, table, remedy):
    with pytest.raises(ValueError, match=remedy):
        table(wsbm.WeightedState(g, recs=["x"], rec_types=["lognormal"]))
