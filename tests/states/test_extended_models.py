"""graph-tool's sweeps and minimisers on the models that graph-tool does not have."""

import numpy as np
import pytest
from graph_tool_features import WARM_SWEEPS
from state_cases import KINDS, hierarchy_of, minimised, same_partition

import gt_wsbm as wsbm

GROUPS = [16, 16, 16]
NORMAL = {"mean": (1.5, 0), "sigma": 0.5}

# By name: the arguments of wsbm.planted, and the keywords of the state.
CASES = {
    "corrected amounts": (
        {"model": "lognormal", "mu": (1.5, 0), "sigma": 0.5, "node_spread": 1},
        {"strength_corr": True},
    ),
    "corrected counts": (
        {"model": "poisson", "mean": (12, 3), "node_spread": 0.7},
        {"strength_corr": True},
    ),
    "regressors": ({"model": "normal", **NORMAL, "coefficients": {"d": 3}}, {"regressors": ["d"]}),
    "simple graph": ({"densities": (0.95, 0.35)}, {"edge_model": "simple"}),
    # Pooled, the layers' weights show no groups.
    "opposed layers": (
        {"model": "normal", **NORMAL, "layers": [{}, {"mean": (0, 1.5)}]},
        {"ec": "layer", "layer_model": "shared-edges"},
    ),
    "corrected layers": (
        {"model": "normal", **NORMAL, "layers": 2, "node_spread": 1},
        {"ec": "layer", "layer_model": "independent", "strength_corr": True},
    ),
}


def planted(name):
    design, args = CASES[name]
    g = wsbm.planted(GROUPS, **{"densities": 0.6} | design, seed=1)
    return g, args | ({"recs": ["weight"], "rec_types": [design["model"]]} if g.ep else {})


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", CASES)
def test_the_minimisers_find_the_planted_groups(name, kind):
    g, args = planted(name)
    state = minimised(kind, g, args)
    assert same_partition(hierarchy_of(state)[0], g.vp.group.a)
    best = wsbm.fit(g, **args, nested=kind != "flat", seed=1)
    assert state.entropy() == pytest.approx(best.entropy(), abs=3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", CASES)
def test_each_sweep_returns_the_change_that_a_fresh_state_shows(name, kind):
    g, args = planted(name)
    start = KINDS[kind](g, [np.arange(48) % 5, np.arange(5) % 2, np.zeros(2, int)], args)
    greedy = [("multiflip_mcmc", np.inf), ("multilevel_mcmc", np.inf)]
    for method, beta in [*((method, 1) for method in WARM_SWEEPS), *greedy]:
        state = start.copy()
        change, _, moves = getattr(state, f"{method}_sweep")(beta=beta)
        assert moves > 0
        assert start.entropy() + change == pytest.approx(state.copy().entropy(), rel=1e-10)
