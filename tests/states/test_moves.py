"""A move's predicted change is the change of the reference, and sums never drift."""

import numpy as np
import pytest
from graph_tool_features import needs_multilevel
from state_cases import (
    KINDS,
    MODELS,
    VIEWS,
    Case,
    hierarchy_of,
    levels_of,
    random_case,
    random_graph,
    random_hierarchy,
)

from gt_wsbm._graph_tool import gt

SWEEPS = [
    ("mcmc_sweep", {"beta": 0.3, "d": 0.2}),
    ("mcmc_sweep", {"beta": np.inf}),
    ("gibbs_sweep", {"beta": 0.3}),
    ("multiflip_mcmc_sweep", {"beta": 0.3, "psingle": 1}),
    ("multiflip_mcmc_sweep", {"beta": np.inf, "psingle": 1}),
    pytest.param("multilevel_mcmc_sweep", {"beta": 1}, marks=needs_multilevel),
    ("multilevel_mcmc_sweep", {}),
]


def check_moves(case, kind, seed, moves=9):
    """Returns how many of the moves changed the description length."""
    rng = np.random.default_rng(seed)
    state, nested = case.state(kind), kind != "flat"
    before, changed = case.reference(hierarchy_of(state), nested), 0
    assert state.entropy() == pytest.approx(before, rel=1e-9)
    for step in range(moves):
        index = step % len(levels_of(state))
        level = levels_of(state)[index]
        vertex = rng.choice(level.g.get_vertices()[level.vweight.fa > 0])
        others = np.delete(np.arange(level.get_B() + 1), level.b[vertex])
        target = rng.choice(others)
        predicted = level.virtual_vertex_move(vertex, target)
        assert state.entropy() == pytest.approx(before, rel=1e-9)
        level.move_vertex(vertex, target)
        after = case.reference(hierarchy_of(state), nested)
        assert level.b[vertex] == target
        assert predicted == pytest.approx(after - before, abs=1e-8)
        before, changed = after, changed + (abs(after - before) > 1e-6)
    assert state.entropy() == pytest.approx(before, rel=1e-9)
    return changed


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kind", ["flat", "nested"])
def test_each_family_predicts_its_moves(model, kind):
    first = 10 * list(MODELS).index(model)
    for seed, view in enumerate(VIEWS, start=first):
        case = random_case(seed, [model], view, missing=seed % 3 == 0)
        assert check_moves(case, kind, seed) >= 3


@pytest.mark.parametrize("seed", range(20))
def test_any_number_of_covariates(seed):
    models = np.random.default_rng(seed).choice(list(MODELS), seed % 4)
    case = random_case(seed, models, VIEWS[seed % 5], missing=seed % 3 == 0)
    assert check_moves(case, list(KINDS)[seed % 3], seed) >= 3


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("method", "options"), SWEEPS)
def test_sweeps_return_their_change(kind, method, options):
    gt.seed_rng(1)
    moves = 0
    for seed, view in enumerate(VIEWS):
        case = random_case(seed, ["normal", "geometric"], view, missing=seed == 3)
        state, nested = case.state(kind), kind != "flat"
        before = state.entropy()
        change, attempts, moved = getattr(state, method)(niter=3, **options)
        assert before + change == pytest.approx(case.reference(hierarchy_of(state), nested))
        assert attempts >= moved
        moves += moved
    assert moves > 0


EXTREMES = {
    "twelve orders, exponential": ("real-exponential", lambda r, n: 10 ** r.uniform(-6, 6, n)),
    "twelve orders, normal": ("real-normal", lambda r, n: 10 ** r.uniform(-6, 6, n)),
    "offset, normal": ("real-normal", lambda r, n: 1e9 + 3 * r.permutation(n) + r.random(n)),
    "offset, exponential": ("real-exponential", lambda r, n: 1e9 + 3.1 * r.permutation(n)),
    "near 2^53": (
        "discrete-geometric",
        lambda r, n: np.where(np.arange(n) < 4, 2**51 - 999, 0) + r.integers(9, size=n),
    ),
}


@pytest.mark.parametrize("name", EXTREMES)
def test_nothing_drifts_in_a_million_moves(name):
    gt.seed_rng(1)
    rng = np.random.default_rng(1)
    rec_type, draw = EXTREMES[name]
    g = random_graph(rng, nodes=16, edges=24, directed="offset" in name)
    args = {"recs": [g.new_ep("double", vals=draw(rng, 24))], "rec_types": [rec_type]}
    case = Case(g, args, random_hierarchy(rng, 16, sizes=(5, 2)))
    state = case.state("nested")
    running, moves = state.entropy(), 0
    while moves < 10**6:
        change, _, moved = state.mcmc_sweep(beta=0, c=np.inf, d=0.1, niter=10_000)
        running, moves = running + change, moves + moved
    exact = case.reference(hierarchy_of(state), nested=True)
    assert state.entropy() == pytest.approx(state.copy().entropy(), rel=1e-13)
    assert state.entropy() == pytest.approx(exact, rel=1e-9)
    assert running == pytest.approx(exact, rel=1e-8)
