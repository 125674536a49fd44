"""Random combinations of options, through fit, copy, pickle, save and load."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import gt_wsbm as wsbm

NODES, GROUPS = 24, 2
MODELS = {
    "count": ["auto", "poisson", "negative-binomial", "hurdle-lognormal", wsbm.Poisson(alpha=2.0)],
    "amount": ["auto", "lognormal", "gamma", "warped-normal", wsbm.Normal(resolution=0.01)],
}
SETTINGS = ("seed", "effort", "restarts", "B_min", "B_max")


def network(rng, layers):
    directed = bool(rng.integers(2))
    pairs = np.argwhere(~np.eye(NODES, dtype=bool) if directed else np.tri(NODES, k=-1))
    table = pd.DataFrame(np.tile(pairs, (layers, 1)), columns=["source", "target"])
    table["day"] = np.repeat(np.arange(layers), len(pairs))
    table = table[rng.random(len(table)) < rng.choice([0.5, 1])]
    size, same = len(table), table.source % GROUPS == table.target % GROUPS
    table = table.assign(distance=rng.uniform(1, 9, size), shift=rng.normal(0, 0.3, size))
    level = 1.5 * same + rng.normal(0, 0.5, NODES)[table[["source", "target"]]].sum(axis=1)
    # The embargo is constant on the edges that a hurdle leaves to its inner model.
    table["embargo"] = 1 * (rng.random(size) < 0.1)
    table["count"] = rng.poisson(4 * np.exp(level)) * (1 - table.embargo)
    table["amount"] = rng.lognormal(level - np.log(table.distance)).round(2) + 0.01
    g = wsbm.as_graph(table, directed, weight=["count", "amount"], zeros="keep")
    kinds = np.array([int(name) % GROUPS for name in g.vp.name])
    g.vp["kind"] = g.new_vp("int", vals=kinds)
    g.vp["some"] = g.new_vp("string", vals=np.where(rng.random(NODES) < 0.3, kinds.astype(str), ""))
    return g


def combination(seed):
    """A graph and keywords of ``fit``, in which each option has its chance."""
    rng = np.random.default_rng(seed)

    def one_of(*options):
        return options[rng.integers(len(options))]

    layers, recs = one_of(1, 1, 3), one_of(["count"], ["amount"], ["count", "amount"])
    options = {"recs": recs, "rec_types": [one_of(*MODELS[name]) for name in recs], "seed": seed}
    options |= {"effort": "quick", "nested": one_of(True, False), "restarts": one_of(1, 1, 2)}
    options |= one_of({}, {}, {"B_max": 3}, {"B_min": 3})
    options |= one_of({}, {}, {"deg_corr": False}, {"edge_model": "simple"}, {"weights_only": True})
    options |= one_of({}, {"strength_corr": one_of(True, False, "auto", "shared")})
    options |= one_of({}, {"regressors": ["log(distance)"]}, {"offset": "shift"})
    options |= one_of({}, {}, {"pclabel": "kind"}, {"fixed": "some"}, {"annotations": "some"})
    if options["rec_types"] == ["auto"]:
        options |= one_of({}, {"regressors": ["embargo"]})
    if layers > 1:
        sharing = one_of(None, "independent", "shared-degrees", "shared-edges")
        options |= {"ec": "day", "layer_model": sharing}
    return network(rng, layers), options


def essence(state):
    return {
        "entropy": pytest.approx(state.entropy(), rel=1e-9),
        "groups": wsbm.groups(state).filter(like="level").to_numpy().tolist(),
        "models": [state.rec_types, state.strength_corr, state.edge_model, state.layer_model],
        "settings": [state.fit_info[name] for name in SETTINGS],
    }


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(40))
def test_a_fit_survives_every_way_of_keeping_it_and_its_record_repeats_it(seed, tmp_path):
    g, options = combination(seed)
    state = wsbm.fit(g, **options)
    assert np.isfinite(state.entropy())
    assert (
        options.get("B_min", 1)
        <= wsbm.groups(state).level_0.nunique()
        <= options.get("B_max", NODES)
    )

    state.save(tmp_path / "fit.wsbm")
    loaded = wsbm.load(tmp_path / "fit.wsbm")
    for kept in (state.copy(), state.copy(g=g.copy()), pickle.loads(pickle.dumps(state)), loaded):
        assert essence(kept) == essence(state)
        assert kept.fit_info == state.fit_info
    assert essence(loaded.copy(entropy_args={})) == essence(state)

    info = json.loads(json.dumps(loaded.fit_info))
    again = wsbm.fit(g, **info["request"], **{name: info[name] for name in SETTINGS})
    assert essence(again) == essence(state)
