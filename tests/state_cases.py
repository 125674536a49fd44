"""Seeded small networks of every kind, and the reference description length of a state."""

from dataclasses import dataclass, field

import numpy as np
import reference

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

# The three ways to make a state, each from (g, bs, keywords).
KINDS = {
    "flat": lambda g, bs, args: wsbm.WeightedState(g, None if bs is None else bs[0], **args),
    "nested": lambda g, bs, args: wsbm.NestedWeightedState(g, bs, **args),
    "wrapped": lambda g, bs, args: gt.NestedBlockState(
        g, bs, base_type=wsbm.WeightedState, state_args=args
    ),
}
VIEWS = ("plain", "filtered", "reversed", "undirected view", "removed edges")

_COUNT_TYPES = ("int16_t", "int32_t", "int64_t", "double", "long double", "bool")
_PRIORS = {"alpha": 1.5, "beta": 0.7}


def _counts(rng, size):
    return rng.binomial(6, rng.uniform(0.1, 0.9, size))


def _positive(rng, size):
    values = rng.lognormal(0, 1.5, size)
    return np.ceil(values * 2) / 2 if rng.random() < 0.5 else values


def _signed(rng, size):
    return _positive(rng, size) * rng.choice([-1, 1], size)


# By name: the model, its parameters, and a source of values for it.
MODELS = {
    "exponential": ("real-exponential", {}, _positive),
    "normal": ("real-normal", {}, _signed),
    "geometric": ("discrete-geometric", {}, _counts),
    "poisson": ("discrete-poisson", {}, _counts),
    "binomial": ("discrete-binomial", {"N": 7}, _counts),
    "conjugate-exponential": ("real-exponential", _PRIORS, _positive),
    "conjugate-normal": ("real-normal", {"m0": 0.3, "k0": 2, "v0": 1.5, "nu0": 3}, _signed),
    "conjugate-geometric": ("discrete-geometric", _PRIORS, _counts),
    "conjugate-poisson": ("discrete-poisson", _PRIORS, _counts),
    "conjugate-binomial": ("discrete-binomial", {"N": 7, **_PRIORS}, _counts),
    "lognormal": ("lognormal", {}, _positive),
    "gamma": ("gamma", {"shape": 1.8}, _positive),
    "negative-binomial": ("negative-binomial", {"shape": 2.5}, _counts),
    "categorical": ("categorical", {"concentration": 2.0}, lambda rng, n: _counts(rng, n) % 3),
    "signed-lognormal": ("signed-lognormal", {}, _signed),
    "hurdle-lognormal": ("hurdle-lognormal", {}, lambda rng, n: _signed(rng, n).clip(min=0)),
}


@dataclass
class Case:
    g: gt.Graph
    args: dict
    bs: list
    # Property maps do not keep their graph alive.
    owners: list = field(default_factory=list)

    def state(self, kind):
        return KINDS[kind](self.g, self.bs, self.args)

    def reference(self, bs, nested):
        number = {vertex: node for node, vertex in enumerate(self.g.get_vertices().tolist())}
        edges = list(self.g.edges())
        return reference.description_length(
            len(number),
            [(number[int(edge.source())], number[int(edge.target())]) for edge in edges],
            self.g.is_directed(),
            bs,
            nested=nested,
            deg_corr=self.args.get("deg_corr", True),
            edge_model=self.args.get("edge_model", "multigraph"),
            recs=[[rec[edge] for edge in edges] for rec in self.args.get("recs", ())],
            rec_types=self.args.get("rec_types", ()),
            rec_params=self.args.get("rec_params"),
        )


def minimised(kind, g, args, **options):
    """What graph-tool's minimiser makes of that kind of state."""
    minimise, state = gt.minimize_nested_blockmodel_dl, wsbm.NestedWeightedState
    if kind == "flat":
        minimise, state = gt.minimize_blockmodel_dl, wsbm.WeightedState
    elif kind == "wrapped":
        state, args = gt.NestedBlockState, {"base_type": wsbm.WeightedState, **args}
    return minimise(g, state=state, state_args=args, multilevel_mcmc_args=options)


def levels_of(state):
    return state.levels if isinstance(state, gt.NestedBlockState) else [state]


def hierarchy_of(state):
    return [np.array(level.b.fa) for level in levels_of(state)]


def same_partition(first, second):
    first, second = list(first), list(second)
    return len(set(first)) == len(set(second)) == len(set(zip(first, second, strict=True)))


def random_hierarchy(rng, nodes, sizes=(5, 3, 2)):
    """Some labels stay empty."""
    bs = []
    for size in sizes:
        bs.append(rng.integers(size, size=nodes))
        nodes = bs[-1].max() + 1
    return bs


def random_graph(rng, nodes=12, edges=40, directed=False):
    """With parallel edges, self-loops and an isolated node."""
    g = gt.Graph(nodes, directed=directed)
    ends = rng.integers(nodes - 1, size=(edges - 2, 2))
    g.add_edge_list(np.vstack([ends, ends[:1], [[1, 1]]]))
    return g


def random_case(seed, models=(), view="plain", missing=False):
    rng = np.random.default_rng(seed)
    directed = view in ("reversed", "undirected view") or seed % 2 == 1
    base = random_graph(rng, directed=directed)
    if view == "removed edges":
        for edge in list(base.edges())[::4]:
            base.remove_edge(edge)
    args = {"recs": [], "rec_types": [], "rec_params": [], "deg_corr": bool(seed // 2 % 2)}
    for name in models:
        rec_type, parameters, draw = MODELS[name]
        values = draw(rng, base.num_edges())
        kind = rng.choice(_COUNT_TYPES if values.dtype.kind == "i" else ("double", "long double"))
        if missing:
            kind, values = "double", np.where(rng.random(len(values)) < 0.25, np.nan, values)
        args["recs"].append(base.new_ep(str(kind), vals=values % 2 if kind == "bool" else values))
        args["rec_types"].append(rec_type)
        args["rec_params"].append(parameters | ({"missing": True} if missing else {}))
    g = base
    if view == "filtered":
        kept = base.new_ep("bool", vals=rng.random(base.num_edges()) < 0.85)
        g = gt.GraphView(base, vfilt=~np.isin(np.arange(12), [0, 5]), efilt=kept)
    elif view in ("reversed", "undirected view"):
        g = gt.GraphView(base, reversed=view == "reversed", directed=view == "reversed")
    return Case(g, args, random_hierarchy(rng, g.num_vertices()), [base])


def two_groups(seed=0, size=12):
    """A complete graph whose halves differ in their weights alone, and the keywords to fit it."""
    g = wsbm.planted([size, size], 1.0, "poisson", mean=(9, 2), seed=seed)
    return g, {"recs": [g.ep.weight], "rec_types": ["discrete-poisson"]}
