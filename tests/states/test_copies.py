"""Copies and pickles, and states whose graph has changed."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from state_cases import KINDS, VIEWS, hierarchy_of, levels_of, random_case, random_hierarchy

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.states.access import problem_of

COPIERS = {
    "copy": lambda state: state.copy(),
    "copy.copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": lambda state: pickle.loads(pickle.dumps(state)),
    "on a copy of the graph": lambda state: state.copy(g=state.g.copy()),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize("view", VIEWS)
def test_a_copy_is_equal_and_independent(kind, copier, view):
    if (kind, copier, view) == ("wrapped", "pickle", "filtered"):
        pytest.skip("gt.NestedBlockState scrambles the partition of a filtered graph in a pickle")
    gt.seed_rng(1)
    seed = VIEWS.index(view)
    case = random_case(seed, ["categorical", "signed-lognormal", "binomial"], view, missing=True)
    case.args["eweight"] = case.g.new_ep("int", vals=np.arange(case.g.num_edges()) % 3)
    case.args["pclabel"], case.bs = case.bs[0] % 2, [case.bs[0], [0, 1, 0, 1, 2], [0, 0, 0]]
    state = case.state(kind)
    state.multiflip_mcmc_sweep(beta=0.2, niter=5)
    entropy, bs = state.entropy(), hierarchy_of(state)

    twin = COPIERS[copier](state)
    assert type(twin) is type(state)
    assert twin.entropy() == pytest.approx(entropy, rel=1e-12)
    assert np.array_equal(hierarchy_of(twin)[0], bs[0])
    assert COPIERS[copier](twin).entropy() == pytest.approx(entropy, rel=1e-12)
    assert twin.mcmc_sweep(beta=0, niter=5)[2] > 0
    assert state.entropy() == entropy
    assert all(map(np.array_equal, hierarchy_of(state), bs))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("copier", COPIERS)
def test_names_and_fitted_parameters_survive(kind, copier):
    case = random_case(2, ["gamma", "poisson"])
    g = case.g
    g.ep.size, g.ep.visits = case.args["recs"]
    g.ep.type = g.new_ep("string", vals=["road", "rail", "air", "road"] * 10)
    g.ep.both = gt.group_vector_property([g.ep.size.copy("double"), g.ep.visits.copy("double")])
    case.args = {
        "recs": [g.ep.size, g.ep.visits, g.ep.type, g.ep.both],
        "rec_types": ["gamma", "poisson", "auto", "normal"],
        "rec_params": [{}, "conjugate", {}, {}],
    }
    state = case.state(kind)
    state.mcmc_sweep(beta=0)
    twin = COPIERS[copier](state)
    assert twin.entropy() == pytest.approx(state.entropy(), rel=1e-12)
    assert levels_of(twin)[0].get_rec_params() == levels_of(state)[0].get_rec_params()
    names = [covariate.name for covariate in problem_of(twin).covariates]
    assert names == ["size", "visits", "type", "both[0]", "both[1]"]


@pytest.mark.parametrize("kind", ["flat", "nested"])
def test_copy_takes_the_constructors_arguments(kind):
    case = random_case(0, ["conjugate-exponential"])
    state, nested = case.state(kind), kind == "nested"
    bs = random_hierarchy(np.random.default_rng(9), 12, sizes=(4, 2))
    twin = state.copy(bs=bs) if nested else state.copy(b=bs[0])
    assert twin.entropy() == pytest.approx(case.reference(bs, nested))
    case.args |= {"deg_corr": True, "rec_types": ["lognormal"], "rec_params": None}
    twin = state.copy(deg_corr=True, rec_types=["lognormal"])
    assert twin.entropy() == pytest.approx(case.reference(case.bs, nested))
    with pytest.raises(ValueError, match="must be a copy"):
        state.copy(g=random_case(2).g)


@pytest.mark.parametrize("kind", ["flat", "nested"])
def test_set_rec_params(kind):
    case = random_case(0, ["conjugate-poisson"])
    state = case.state(kind)
    case.args["rec_params"] = [{"alpha": 4.0, "beta": 0.7}]
    state.set_rec_params([{"alpha": 4.0}])
    assert state.entropy() == pytest.approx(case.reference(case.bs, kind == "nested"))


def test_pickles_of_version_1_still_open():
    with (Path(__file__).parent / "states-0.1.pickle").open("rb") as file:
        (flat, flat_entropy), (nested, nested_entropy) = pickle.load(file)
    assert isinstance(flat, wsbm.WeightedState)
    assert flat.entropy() == pytest.approx(flat_entropy, rel=1e-9)
    assert nested.entropy() == pytest.approx(nested_entropy, rel=1e-9)
    assert list(nested.entropy_terms()) == ["adjacency", "size", "visits", "type"]
    assert nested.fit_info == {"seed": 1}


CHANGES = {
    "remove an edge": lambda g: g.remove_edge(next(iter(g.edges()))),
    "clear the edges": lambda g: g.clear_edges(),
    "add a vertex": lambda g: g.add_vertex(),
    "remove a vertex": lambda g: g.remove_vertex(3),
    "clear": lambda g: g.clear(),
    "filter": lambda g: g.set_vertex_filter(g.new_vp("bool", vals=np.arange(12) > 3)),
    "drop the direction": lambda g: g.set_directed(False),
}


@pytest.mark.parametrize("kind", ["flat", "nested"])
@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_graph_is_refused_where_it_matters(kind, change, tmp_path):
    state = random_case(1, ["normal"]).state(kind)
    entropy = state.entropy()
    CHANGES[change](state.g)
    assert state.entropy() == entropy
    for use in (pickle.dumps, copy.deepcopy, lambda s: s.draw(output=tmp_path / "fit.png")):
        with pytest.raises(ValueError, match="was changed after this state was made"):
            use(state)
    if change in ("remove a vertex", "clear"):
        for use in (state.mcmc_sweep, state.copy, lambda: wsbm.sample(state)):
            with pytest.raises(ValueError, match="was changed after this state was made"):
                use()
    else:
        assert entropy + state.mcmc_sweep()[0] == pytest.approx(state.entropy())


def test_new_edges_and_new_weights_do_not_reach_a_state():
    case = random_case(1, ["normal"])
    state = case.state("nested")
    case.g.add_edge(0, 11)
    case.args["recs"][0].a[:] = 7
    case.g.add_edge(2, 11)
    assert COPIERS["pickle"](state).entropy() == pytest.approx(state.entropy())
    assert state.entropy() == random_case(1, ["normal"]).state("nested").entropy()


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_confidence_is_kept_while_it_holds(nested):
    g = wsbm.planted([8, 8], 0.8, "lognormal", mu=(2, 0), sigma=0.5, seed=1)
    state = wsbm.fit(g, ["weight"], ["lognormal"], nested=nested, seed=1)
    state.confidence = wsbm.sample(state, samples=4, seed=1, threads=1).assess(state)
    for copier in COPIERS.values():
        assert copier(state).confidence.table().equals(state.confidence.table())
    assert state.copy(rec_types=["gamma"]).confidence is None
    state.move_vertex(0, int(wsbm.groups(state)["level_0"].iloc[-1]))
    for copier in COPIERS.values():
        assert copier(state).confidence is None
