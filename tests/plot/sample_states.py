"""States with a given hierarchy, of every shape that a figure or table must cope with."""

import numpy as np

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

AWKWARD_NAMES = [
    '<b>&"',
    "$x_1$",
    "$\\oops{$",
    "</script><img src=x onerror=alert(1)>",
    "<!--",
    "Zoë",
]
SIZE = 24
GROUPS = np.arange(SIZE) % 4
HIERARCHY = [GROUPS, np.array([0, 1, 0, 1])]


def network(directed=False, seed=0):
    """Four interleaved groups whose weights are ten times larger inside than between."""
    rng = np.random.default_rng(seed)
    sources, targets = np.nonzero(np.triu(rng.random((SIZE, SIZE)) < 0.6, 1))
    if directed:
        turned = rng.random(len(sources)) < 0.5
        sources, targets = np.where(turned, targets, sources), np.where(turned, sources, targets)
    g = gt.Graph(SIZE, directed=directed)
    g.add_edge_list(np.column_stack([sources, targets]))
    flow = rng.exponential(np.where(GROUPS[sources] == GROUPS[targets], 10, 1))
    columns = {
        "flow": flow,
        "count": rng.poisson(flow),
        "signed": rng.normal(flow - 2),
        "gappy": np.where(rng.random(len(flow)) < 0.3, np.nan, flow),
        "zeros": np.where(rng.random(len(flow)) < 0.3, 0, flow**3),
        "offset": 1e9 + flow,
    }
    for name, values in columns.items():
        g.ep[name] = g.new_ep("double")
        g.ep[name].a = values
    g.ep["kind"] = g.new_ep("string")
    for edge in g.edges():
        g.ep.kind[edge] = AWKWARD_NAMES[2] if g.ep.flow[edge] > 2 else "_weak"
    names = AWKWARD_NAMES + [f"node {number}" for number in range(len(AWKWARD_NAMES), SIZE)]
    g.vp["name"] = g.new_vp("string", vals=names)
    g.vp["side"] = g.new_vp("string", vals=[AWKWARD_NAMES[2 * (b % 2)] for b in GROUPS])
    return g


def nested(recs=("flow",), models=("exponential",), g=None, bs=HIERARCHY, **arguments):
    g = network() if g is None else g
    return wsbm.NestedWeightedState(g, bs=bs, recs=list(recs), rec_types=list(models), **arguments)


def _flat(g, groups):
    b = g.new_vp("int")
    b.a = groups
    return wsbm.WeightedState(g, b=b, recs=["flow"], rec_types=["exponential"])


def _filtered():
    g = network()
    view = gt.GraphView(g, vfilt=np.arange(SIZE) % 5 != 1, efilt=g.ep.flow.a > 0.2)
    return nested(g=view, bs=[GROUPS[view.get_vertices()], HIERARCHY[1]])


def _multigraph():
    g = network(directed=True)
    for source, target in [(0, 0), (0, 0), (3, 3), (1, 2), (1, 2)]:
        g.ep.flow[g.add_edge(source, target)] = 1.5 + source
    return nested(g=g)


def _multiplicities(recs, models):
    g = network()
    return nested(recs, models, g, eweight=g.new_ep("int", vals=1 + np.arange(g.num_edges()) % 3))


def _without_edges(size):
    g = gt.Graph(size, directed=False)
    g.vp["side"], g.ep["flow"] = g.new_vp("string", val="a"), g.new_ep("double")
    return nested(g=g, bs=[np.zeros(size, dtype=int)])


def _bipartite():
    g = network()
    g.set_edge_filter(g.new_ep("bool", vals=(GROUPS[g.get_edges()] % 2).sum(axis=1) == 1))
    g = gt.Graph(g, prune=True)
    g.vp["side"] = g.new_vp("string", vals=[["plant", "bee"][group % 2] for group in GROUPS])
    g.gp["sides"] = g.new_gp("string", val="side")
    edges = g.get_edges([g.ep.flow])
    edges[:, :2] = np.where(edges[:, :1] % 2, edges[:, 1::-1], edges[:, :2])
    g.clear_edges()
    g.add_edge_list(edges, eprops=[g.ep.flow])
    return nested(g=g)


def _layered():
    g = network(directed=True)
    times = np.where(np.arange(g.num_edges()) % 3, "night", "day")
    g.ep["time"] = g.new_ep("string", vals=times.tolist())
    g.ep.flow.a[times == "night"] *= 5
    return nested(["flow", "count"], ["lognormal", "poisson"], g, ec="time")


def _rated():
    g = network()
    g.ep["stars"] = g.new_ep("int", vals=np.minimum(g.ep["count"].a, 12) - 2)
    return nested(["stars"], ["categorical"], g)


SHAPES = {
    "nested": nested,
    "flat": lambda: _flat(network(), GROUPS),
    "one group": lambda: _flat(network(), 0),
    "singletons": lambda: _flat(network(), np.arange(SIZE)),
    "unweighted": lambda: nested((), ()),
    "two covariates": lambda: nested(["count", "flow"], ["poisson", "lognormal"]),
    "signed": lambda: nested(["signed"], ["normal"]),
    "missing": lambda: nested(["gappy"], [wsbm.Exponential(missing=True)]),
    "zeros": lambda: nested(["zeros"], ["hurdle-lognormal"]),
    "offset": lambda: nested(["offset"], ["normal"]),
    "categorical": lambda: nested(["kind"], ["categorical"]),
    "filtered": _filtered,
    "multigraph": _multigraph,
    "multiplicities": lambda: _multiplicities((), ()),
    "weighted multiplicities": lambda: _multiplicities(["count"], ["geometric"]),
    "directed": lambda: nested(g=network(directed=True)),
    "bipartite": _bipartite,
    "layered": _layered,
    "rated": _rated,
    "corrected": lambda: nested(models=["lognormal"], strength_corr=True, regressors=["count"]),
    "no edges": lambda: _without_edges(5),
    "one node": lambda: _without_edges(1),
}
