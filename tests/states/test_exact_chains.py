"""The chains leave the exact posterior as it is.

Each trial starts from an independent draw of the enumerated posterior, so after any number of
sweeps the outcomes are again independent draws of it, if and only if the chain keeps it. That makes
Pearson's test exact, however slowly the chain mixes. The last tests follow one long chain instead,
which also shows that it reaches every hierarchy.
"""

import numpy as np
import pytest
from exact_chains import BETA, NETWORKS, SIMPLE, THRESHOLD, outcomes, prepared
from hierarchies import canonical, p_value

from gt_wsbm._graph_tool import gt
from gt_wsbm.states.access import engine_of

_NO_SINGLES = {"psingle": 0, "gibbs_sweeps": 2}
SAMPLERS = {
    "single": ("mcmc_sweep", {"d": 0.3}),
    "gibbs": ("gibbs_sweep", {}),
    "multiflip": ("multiflip_mcmc_sweep", {"d": 0.2, "gibbs_sweeps": 2}),
    "split and merge": ("multiflip_mcmc_sweep", {**_NO_SINGLES, "pmergesplit": 0, "psplit": 2}),
    "merge-split": ("multiflip_mcmc_sweep", {**_NO_SINGLES, "psplit": 0, "pmerge": 0}),
}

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
