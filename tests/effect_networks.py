"""Networks whose weights depend on the nodes' sizes, on groups and on a distance."""

import numpy as np
from model_networks import graph_of

DRAWS = {
    "lognormal": lambda mean, rng: mean * rng.lognormal(0, 0.5, len(mean)),
    "gamma": lambda mean, rng: rng.gamma(3, mean / 3),
    "poisson": lambda mean, rng: rng.poisson(mean),
    "negative-binomial": lambda mean, rng: rng.poisson(rng.gamma(2, mean / 2)),
}


def sized(family, *, spread=1.0, groups=4, nodes=48, density=1.0, directed=False, slope=0, seed=0):
    """The graph, with the weight "x" and a "distance"; each node's group; and its effects."""
    rng = np.random.default_rng(seed)
    edges = np.argwhere(~np.eye(nodes, dtype=bool) if directed else np.tri(nodes, k=-1))
    sources, targets = edges[rng.random(len(edges)) < density].T
    truth, effects = np.arange(nodes) % groups, rng.normal(0, spread, (1 + directed, nodes))
    distance = rng.lognormal(0, 0.7, len(sources))
    level = 3 + effects[0, sources] + effects[-1, targets] + slope * np.log(distance)
    values = DRAWS[family](np.exp(level + 2.0 * (truth[sources] == truth[targets])), rng)
    g = graph_of(np.column_stack([sources, targets]), values, nodes=nodes, directed=directed)
    g.ep["distance"] = g.new_ep("double")
    g.ep.distance.a = distance
    return g, truth, effects


def with_column(g, name, values, value_type="double"):
    g.ep[name] = g.new_ep(value_type)
    for edge in g.edges():
        g.ep[name][edge] = values[g.edge_index[edge]]
    return g
