"""Each move of wsbm.sample keeps the exact posterior; the method is that of test_exact_chains."""

import dataclasses
from collections import Counter

import layer_cases
import numpy as np
import pytest
from exact_chains import BETA, NETWORKS, SIMPLE, THRESHOLD, outcomes, prepared
from hierarchies import all_hierarchies, canonical, exact_posterior, p_value, tiny_case
from scipy.special import softmax

from gt_wsbm._extension import core
from gt_wsbm.engine.chain import Plan, Start, run_chain
from gt_wsbm.engine.engine import description_length
from gt_wsbm.states.access import engine_of, objective_of, problem_of

# The moves of wsbm.sample, and how often a sweep tries each when it is alone.
MOVES = {"nodes": 0.3, "pieces": 0.3, "node_shortcuts": 1, "piece_shortcuts": 1, "differences": 1}
MOVES |= {"splits": 0.1, "resplits": 0.3, "guided_splits": 0.1, "guided_resplits": 0.3}
UPPER_MOVES = {"groups": 2, "group_shortcuts": 10, "upper_splits": 1, "upper_resplits": 2}
MOVE_CASES = [
    *[(move, "flat undirected discrete") for move in MOVES],
    *[(move, "nested directed real") for move in MOVES | UPPER_MOVES],
    *[("all", network) for network in NETWORKS if "clabel" in network],
    *[("all", network) for network in SIMPLE],
]


def sampler_step(state, posterior, move, bounds=(1, 9), beta=BETA):
    """One sweep of a sampler that has finished learning."""
    engine, rng = engine_of(state), np.random.default_rng(5)
    warm = engine.default_objective._make(
        weights._make(beta * np.array(weights)) for weights in engine.default_objective
    )
    hierarchies = [[np.array(b) for b in bs] for bs in posterior]
    guides = [hierarchies[k][0] for k in rng.integers(len(hierarchies), size=20)]
    sampler = core.Sampler(guides, *bounds, 1)

    def step(sweeps=1, learning=False):
        with engine.use(warm) as hierarchy:
            sampler.run(hierarchy, sweeps, learning, lambda: None)

    engine.reset(engine.problem, hierarchies[0])
    step(100, learning=True)
    for name, rate in (MOVES | UPPER_MOVES).items() if move != "all" else ():
        sampler.set_rate(name, rate * (name == move))
    return step


@pytest.mark.parametrize(("move", "network"), MOVE_CASES)
def test_the_samplers_moves_keep_the_posterior(move, network):
    state, posterior = prepared(network)
    ends, moved = outcomes(state, posterior, sampler_step(state, posterior, move), trials=2500)
    assert moved > 0.02
    assert p_value(ends, posterior) > THRESHOLD


@pytest.mark.parametrize("bounds", [(2, 3), (3, 3)])
def test_the_sampler_keeps_the_posterior_within_bounds(bounds):
    state, posterior = prepared("nested undirected real")
    kept = {bs: p for bs, p in posterior.items() if bounds[0] <= max(bs[0]) + 1 <= bounds[1]}
    kept = {bs: p / sum(kept.values()) for bs, p in kept.items()}
    ends, moved = outcomes(state, kept, sampler_step(state, kept, "all", bounds), trials=2500)
    assert moved > 0.5
    assert p_value(ends, kept) > THRESHOLD


@pytest.mark.parametrize(
    ("layer_model", "levels", "options"),
    [
        ("independent", 2, {}),
        ("independent", 0, {"edge_model": "simple"}),
        ("shared-degrees", 2, {}),
        ("shared-edges", 2, {"layer_bins": [[0, 2], [1]]}),
    ],
)
def test_the_sampler_keeps_the_posterior_of_layers(layer_model, levels, options):
    nodes, beta = 4 if levels else 5, 0.15
    case = layer_cases.random_case(levels + 1, layer_model, ["geometric"], nodes, **options)
    hierarchies = all_hierarchies(nodes, max(levels, 1))
    posterior, case.bs = exact_posterior(case, hierarchies, levels > 0, beta), hierarchies[0]
    state = case.state("nested" if levels else "flat")
    ends, moved = outcomes(state, posterior, sampler_step(state, posterior, "all", beta=beta), 2000)
    assert moved > 0.3
    assert p_value(ends, posterior) > THRESHOLD


@pytest.mark.parametrize("move", [*MOVES, "all"])
def test_the_sampler_keeps_the_posterior_with_fixed_nodes_and_annotations(move):
    """The lengths themselves are checked in tests/knowledge."""
    case = tiny_case(6, False, "discrete-geometric", 1 + (move == "all"))
    allowed = [bs for bs in all_hierarchies(6, len(case.bs)) if bs[0][0] == bs[0][4] != bs[0][2]]
    case.bs = allowed[0]
    annotated = case.state("nested").copy(annotations=["u", "u", "v", None, "v", "v"])
    fixed = ["x", None, "y", None, "x", None]
    state = annotated.copy(annotations=problem_of(annotated).annotations.at(0.5), fixed=fixed)
    lengths = [description_length(problem_of(state), [*map(np.array, bs)]) for bs in allowed]
    posterior = dict(zip(allowed, softmax(-BETA * np.array(lengths)), strict=True))
    ends, moved = outcomes(state, posterior, sampler_step(state, posterior, move), trials=2000)
    assert moved > 0.02
    assert p_value(ends, posterior) > THRESHOLD


def test_a_chain_visits_rival_effects_as_often_as_they_deserve():
    case = tiny_case(4, True, "real-normal", 1)
    state, hierarchies = case.state("flat"), all_hierarchies(4, 1)
    shifted = case.g.new_ep("double", vals=[1.2, 0, 1, -1, 0, 0.5, 1])
    rival = problem_of(state.copy(offset=shifted))
    plan = Plan(problem_of(state), False, objective_of(state), 1, 1, 4, 1200, 5, 2)
    plan = dataclasses.replace(plan, guides=[np.zeros(4)], rivals=[rival])
    exact = softmax(
        [
            [-description_length(each, [np.array(b)], False) for (b,) in hierarchies]
            for each in plan.variants
        ]
    )
    draws = run_chain(plan, Start(1, [np.zeros(4)]))
    visits = Counter(
        (draw.variant, hierarchies.index(canonical(draw.partitions))) for draw in draws
    )
    assert 0.02 < exact[0].sum() < 0.98
    assert sum(abs(visits[key] / 1200 - p) for key, p in np.ndenumerate(exact)) / 2 < 0.1
