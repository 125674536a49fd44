"""graph-tool's minimisers, given our states, find what ``fit`` finds."""

import numpy as np
import pytest
from graph_tool_features import HAS_MULTILEVEL
from model_networks import planted
from state_cases import hierarchy_of, minimised, same_partition

import gt_wsbm as wsbm
from gt_wsbm.models import registry


def lognormal_groups(seed=0, **design):
    g, groups = planted(lambda inside, rng: rng.lognormal(2.0 * inside, 0.6), seed=seed, **design)
    return g, groups, {"recs": ["x"], "rec_types": ["lognormal"]}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", [name for name in registry.BUILT_IN if name != "constant"])
def test_planted_groups_are_found_under_every_model(name):
    def draw(inside, rng):
        """Of the model's own example values: high ones inside the groups, low ones between."""
        values = np.sort(registry.lookup(name).example(10 * len(inside), rng))
        return values[rng.permutation(len(inside)) + len(inside) * (1 + 8 * inside)]

    args = {"recs": ["x"], "rec_types": [name]}
    # A broad model needs more edges before the groups pay.
    for nodes in (45, 90, 180):
        g, groups = planted(draw, nodes=nodes, density=0.5)
        truth, none = (wsbm.WeightedState(g, b, **args).entropy() for b in (groups, None))
        if truth < none - 20:
            break
    assert truth < none - 20
    for kind in ("flat", "nested"):
        state = minimised(kind, g, args)
        assert same_partition(hierarchy_of(state)[0], groups)


@pytest.mark.parametrize("kind", ["flat", "nested"])
@pytest.mark.parametrize("design", [{}, {"nodes": 120, "groups": 6, "density": 0.25}])
def test_the_description_is_as_short_as_that_of_fit(kind, design):
    g, _, args = lognormal_groups(**design)
    best = wsbm.fit(g, **args, nested=kind == "nested", seed=1)
    assert minimised(kind, g, args).entropy() < best.entropy() + 3


@pytest.mark.parametrize("model", ["auto", "gamma", wsbm.LogNormal(conjugate=True)])
def test_open_parameters_and_choices_are_settled_as_fit_settles_them(model):
    g, groups, args = lognormal_groups()
    args |= {"rec_types": [model], "deg_corr": True}
    state, best = minimised("nested", g, args), wsbm.fit(g, **args, seed=1)
    assert state.rec_types[0].name == best.rec_types[0].name
    assert state.entropy() == pytest.approx(best.entropy(), abs=3)
    given = wsbm.WeightedState(g, groups % 2, **args)
    parameters = given.get_rec_params()
    assert given.multilevel_mcmc_sweep()[0] < 0 and given.get_rec_params() == parameters


@pytest.mark.parametrize("kind", ["flat", "nested"])
def test_noise_gives_one_group(kind):
    g, _ = planted(lambda inside, rng: rng.lognormal(size=len(inside)))
    state = minimised(kind, g, {"recs": ["x"], "rec_types": ["lognormal"]})
    assert len(set(hierarchy_of(state)[0])) == 1


def test_the_sweep_reports_its_change_and_follows_entropy_args():
    g, groups, args = lognormal_groups()
    for switches, expected in [({}, groups), ({"recs": False}, 0 * groups)]:
        state = wsbm.NestedWeightedState(g, **args)
        before, depth = state.entropy(**switches), len(state.levels)
        change, _, _ = state.multilevel_mcmc_sweep(ls=[0], entropy_args=switches)
        assert state.copy().entropy(**switches) == pytest.approx(before + change)
        assert same_partition(state.levels[0].b.a, expected) and len(state.levels) == depth


def test_upper_groups_are_kept_by_a_sweep_of_level_0():
    g, _, args = lognormal_groups()
    halves = np.arange(48) // 24
    state = wsbm.NestedWeightedState(g, [halves, [0, 1], [0, 0]], **args)
    state.multilevel_mcmc_sweep(ls=[0])
    if HAS_MULTILEVEL:
        assert same_partition(state.project_partition(1, 0).a, halves)
    else:
        with pytest.raises(ValueError, match="needs graph-tool's multilevel loop"):
            state.multilevel_mcmc_sweep(beta=1)


def test_refining_mends_a_partition_without_searching_afresh():
    g, groups, args = lognormal_groups()
    state = wsbm.WeightedState(g, np.where(np.arange(48) < 6, 0, groups), **args)
    change, _, _ = state.multilevel_mcmc_sweep(refine=True)
    assert change < 0 and same_partition(state.b.a, groups)
