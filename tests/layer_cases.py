"""Small layered networks of every kind, and planted ones."""

from dataclasses import dataclass

import layer_reference
import numpy as np
from state_cases import MODELS, Case, random_hierarchy

from gt_wsbm._graph_tool import gt

LAYER_MODELS = ("independent", "shared-degrees", "shared-edges")


@dataclass
class LayeredCase(Case):
    def reference(self, bs, nested):
        edges, args = list(self.g.edges()), dict(self.args)
        layers, recs = args.pop("ec"), args.pop("recs", ())
        return layer_reference.description_length(
            self.g.num_vertices(),
            [(int(edge.source()), int(edge.target())) for edge in edges],
            self.g.is_directed(),
            bs,
            [layers[edge] for edge in edges],
            nested=nested,
            recs=[[rec[edge] for edge in edges] for rec in recs],
            **args,
        )


def random_case(seed, layer_model, models=(), nodes=10, layers=3, missing=False, **options):
    """With self-loops, absent nodes and, where the models allow them, parallel edges."""
    rng, directed = np.random.default_rng(seed), seed % 2 == 1
    is_simple = options.get("edge_model") == "simple"
    rows = np.column_stack(
        [
            rng.integers(nodes - (nodes > 6), size=(2 * nodes * layers, 2)),
            np.arange(2 * nodes * layers) % layers,
        ]
    )
    if not directed:
        rows[:, :2].sort()
    if is_simple or layer_model == "shared-edges":
        rows = rng.permutation(np.unique(rows, axis=0))
    g = gt.Graph(nodes, directed=directed)
    g.add_edge_list(rows, eprops=[("layer", "int64_t")])
    args = {"ec": g.ep.layer, "layer_model": layer_model, "recs": [], "rec_types": []}
    args |= {"rec_params": [], "deg_corr": not is_simple and seed % 4 < 3, **options}
    for name in models:
        rec_type, parameters, draw = MODELS[name]
        values = draw(rng, len(rows)).astype(float)
        values[missing & (rng.random(len(rows)) < 0.25)] = np.nan
        args["recs"].append(g.new_ep("double", vals=values))
        args["rec_types"].append(rec_type)
        args["rec_params"].append(parameters | ({"missing": True} if missing else {}))
    return LayeredCase(g, args, random_hierarchy(rng, nodes))


def stacked(graphs, names=None):
    """Graphs of ``wsbm.planted`` on the same nodes, as the layers ``ep.layer`` of one."""
    g = gt.Graph(graphs[0].num_vertices(), directed=graphs[0].is_directed())
    rows = [each.get_edges([each.ep.weight]) for each in graphs]
    layers = np.repeat(np.arange(len(rows)), [len(each) for each in rows])
    rows = np.column_stack([np.vstack(rows), layers])
    g.add_edge_list(rows, eprops=[("weight", "double"), ("layer", "int64_t")])
    if names is not None:
        g.ep["layer"] = g.new_ep("string", vals=[names[layer] for layer in g.ep.layer])
    g.vp["group"] = g.new_vp("int64_t", vals=graphs[0].vp.group.a)
    return g
