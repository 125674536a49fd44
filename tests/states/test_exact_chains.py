"""The chains leave the exact posterior as it is.

Each trial starts from an independent draw of the enumerated posterior, so after any number of
sweeps the outcomes are again independent draws of it, if and only if the chain keeps it. That makes
Pearson's test exact, however slowly the chain mixes. The last tests follow one long chain instead,
which also shows that it reaches every hierarchy.
"""

from functools import cache

import numpy as np
import pytest
from hierarchies import (
    all_hierarchies,
    canonical,
    exact_posterior,
    keeps_apart,
    p_value,
    tiny_case,
)

from gt_wsbm._extension import core
from gt_wsbm._graph_tool import gt
from gt_wsbm.states.access import engine_of

THRESHOLD = 1e-4
# Warm, so that many hierarchies are visited often enough to count.
BETA = 0.4

_NO_SINGLES = {"psingle": 0, "gibbs_sweeps": 2}
SAMPLERS = {
    "single": ("mcmc_sweep", {"d": 0.3}),
    "gibbs": ("gibbs_sweep", {}),
    "multiflip": ("multiflip_mcmc_sweep", {"d": 0.2, "gibbs_sweeps": 2}),
    "split and merge": ("multiflip_mcmc_sweep", {**_NO_SINGLES, "pmergesplit": 0, "psplit": 2}),
    "merge-split": ("multiflip_mcmc_sweep", {**_NO_SINGLES, "psplit": 0, "pmerge": 0}),
}
# Nodes, directed, family, levels (0 is flat) and constraint labels.
NETWORKS = {
    "flat undirected discrete": (6, False, "discrete-geometric", 0, None),
    "flat directed real": (5, True, "real-normal", 0, None),
    "flat undirected real": (5, False, "real-normal", 0, None),
    "flat directed discrete": (5, True, "discrete-geometric", 0, None),
    "flat clabel": (6, False, "real-normal", 0, (0, 1, 0, 0, 1, 1)),
    "nested undirected discrete": (4, False, "discrete-geometric", 3, None),
    "nested directed real": (4, True, "real-normal", 3, None),
    "nested undirected real": (5, False, "real-normal", 2, None),
    "nested directed discrete": (5, True, "discrete-geometric", 2, None),
    "nested clabel": (5, True, "discrete-geometric", 2, (0, 1, 0, 0, 1)),
}
SIMPLE = {
    "flat simple": (6, False, "discrete-geometric", 0, None),
    "nested simple": (4, True, "real-normal", 3, None),
}


@cache
def prepared(network, beta=BETA):
    nodes, directed, rec_type, levels, clabel = (NETWORKS | SIMPLE)[network]
    edge_model = "simple" if network in SIMPLE else "multigraph"
    case = tiny_case(
        nodes, directed, rec_type, max(levels, 1), clabel=clabel, edge_model=edge_model
    )
    hierarchies = all_hierarchies(nodes, max(levels, 1))
    hierarchies = [bs for bs in hierarchies if clabel is None or keeps_apart(bs, clabel)]
    case.bs = hierarchies[0]
    state = case.state("nested" if levels else "flat")
    return state, exact_posterior(case, hierarchies, levels > 0, beta)


def outcomes(state, posterior, step, trials):
    """Where ``step`` takes draws of the posterior, and the share of them that it moves."""
    gt.seed_rng(1)
    engine, hierarchies = engine_of(state), list(posterior)
    chosen = np.random.default_rng(1).choice(len(posterior), trials, p=list(posterior.values()))
    ends, moved = [], 0
    for index in chosen:
        engine.reset(engine.problem, [np.array(b) for b in hierarchies[index]])
        step()
        ends.append(canonical(engine.partitions()))
        moved += ends[-1] != hierarchies[index]
    return ends, moved / trials


# The mixture of all kinds of move is exact if each kind is, so it needs only a few networks.
CASES = [(sampler, network) for sampler in SAMPLERS for network in NETWORKS]
CASES = [case for index, case in enumerate(CASES) if case[0] != "multiflip" or index % 2]
CASES += [(sampler, network) for sampler in ("gibbs", "multiflip") for network in SIMPLE]


@pytest.mark.parametrize(("sampler", "network"), CASES)
def test_sweeps_keep_the_posterior(sampler, network):
    state, posterior = prepared(network)
    method, options = SAMPLERS[sampler]
    sweep = getattr(state, method)(beta=BETA, niter=4, dispatch=False, **options)
    ends, moved = outcomes(state, posterior, sweep, trials=2500)
    assert moved > 0.1
    assert p_value(ends, posterior) > THRESHOLD


# The moves of wsbm.sample, and how often a sweep tries each when it is alone.
MOVES = {"nodes": 0.3, "pieces": 0.3, "node_shortcuts": 1, "piece_shortcuts": 1, "differences": 1}
MOVES |= {"splits": 0.1, "resplits": 0.3}
UPPER_MOVES = {"groups": 2, "group_shortcuts": 10, "upper_splits": 1, "upper_resplits": 2}
MOVE_CASES = [
    *[(move, "flat undirected discrete") for move in MOVES],
    *[(move, "nested directed real") for move in MOVES | UPPER_MOVES],
    *[("all", network) for network in NETWORKS if "clabel" in network],
    *[("all", network) for network in SIMPLE],
]


def sampler_step(state, posterior, move, bounds=(1, 9)):
    """One sweep of a sampler that has finished learning."""
    engine, rng = engine_of(state), np.random.default_rng(5)
    warm = engine.default_objective._make(
        weights._make(BETA * np.array(weights)) for weights in engine.default_objective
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


@pytest.mark.parametrize("sampler", ["single", "gibbs", "split and merge"])
@pytest.mark.parametrize("network", ["flat directed real", "nested undirected discrete"])
def test_one_long_chain_finds_the_posterior(sampler, network):
    gt.seed_rng(2)
    state, posterior = prepared(network, beta=1.0)
    method, options = SAMPLERS[sampler]
    state, visits = state.copy(), []
    for _ in range(1500):
        for _ in range(3):
            getattr(state, method)(niter=3, **options)
        visits.append(canonical(engine_of(state).partitions()))
    distance = sum(abs(visits.count(bs) / len(visits) - p) for bs, p in posterior.items()) / 2
    assert max(posterior.values()) < 0.9
    assert distance < 0.06


@pytest.mark.parametrize("with_ratio", [True, False])
def test_a_chain_without_the_proposal_ratio_is_caught(with_ratio):
    state, posterior = prepared("flat undirected real")
    rng = np.random.default_rng(3)

    def metropolis():
        # Brings state.b up to date.
        state.set_state(engine_of(state).partition(0))
        for vertex in rng.integers(5, size=3).tolist():
            others = set(np.delete(state.b.a, vertex).tolist())
            targets = [*others, min(set(range(6)) - others)]
            forward = np.array([state.get_move_prob(vertex, s, c=0.2, d=0.5) for s in targets])
            chosen = rng.choice(len(targets), p=np.exp(forward))
            gain = -BETA * state.virtual_vertex_move(vertex, targets[chosen])
            if with_ratio:
                back = state.get_move_prob(vertex, targets[chosen], c=0.2, d=0.5, reverse=True)
                gain += back - forward[chosen]
            if rng.random() < np.exp(gain):
                state.move_vertex(vertex, targets[chosen])

    ends, _ = outcomes(state, posterior, metropolis, trials=1500)
    assert (p_value(ends, posterior) > THRESHOLD) == with_ratio
