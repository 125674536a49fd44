"""Tiny networks with their exact posteriors, and where a chain takes draws of those."""

from functools import cache

import numpy as np
from hierarchies import all_hierarchies, canonical, exact_posterior, keeps_apart, tiny_case

from gt_wsbm._graph_tool import gt
from gt_wsbm.states.access import engine_of

THRESHOLD = 1e-4
# Warm, so that many hierarchies are visited often enough to count.
BETA = 0.4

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
