"""The part of a network that is drawn, as a plain graph of its own.

graph-tool's drawing code mishandles filtered views and visits every edge in Python, so it gets a
compact copy, to which the user's property maps are carried over.
"""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from gt_wsbm._graph_tool import gt
from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.engine.problem import Labels
from gt_wsbm.plot.style import MOST_EDGES

_MOST_NODES = 10_000


@dataclass(frozen=True)
class Subgraph:
    g: Any
    nodes: Labels
    """The node of the fit behind each vertex."""
    edges: Labels
    """The entry of the problem's edge arrays behind each edge, by edge index."""

    def vertex_map(self, values: Any) -> Any:
        return _property(self.g.new_vp, values)

    def edge_map(self, values: Any) -> Any:
        return _property(self.g.new_ep, values)


def _property(new: Any, values: Any) -> Any:
    values = np.asarray(values, dtype=float)
    prop = new("double" if values.ndim == 1 else "vector<double>")
    if values.ndim == 1:
        prop.a[:] = values
    elif len(values):
        prop.set_2d_array(values.T)
    return prop


def sample(population: int, count: int) -> Labels:
    """A sorted random sample that is the same in every run."""
    if count >= population:
        return np.arange(population)
    return np.sort(np.random.default_rng(0).choice(population, count, replace=False))


def choose_edges(parts: list[AnalysisView], subsample: Any) -> tuple[list[Labels], list[str]]:
    """For each panel, the entries of the whole to draw, and a note if they are not all."""
    view = parts[0].whole
    indices, every = view.problem.edge_index, np.arange(len(view.problem.sources))
    pools = [every[part.entries] for part in parts]
    pools = [pool[np.unique(indices[pool], return_index=True)[1]] for pool in pools]
    if isinstance(subsample, str) and subsample == "auto":
        subsample = MOST_EDGES // min(len(parts), 3)
    if subsample is None:
        chosen, manner = pools, ""
    elif (
        isinstance(subsample, Integral) and not isinstance(subsample, bool) and int(subsample) >= 0
    ):
        # The same share of each, so that a fuller layer looks fuller.
        share = int(subsample) / max(*map(len, pools), 1)
        chosen = [pool[sample(len(pool), round(share * len(pool)))] for pool in pools]
        manner = "at random"
    elif np.iterable(subsample) and not isinstance(subsample, str):
        wanted = [view.g.edge_index[edge] for edge in subsample]
        chosen, manner = [pool[np.isin(indices[pool], wanted)] for pool in pools], "as selected"
    else:
        raise ValueError(
            f'subsample_edges must be a count, a list of edges, "auto" or None, not {subsample!r}'
        )
    notes = [
        f"{len(edges):,} of {len(pool):,} edges\nshown, {manner}" * (len(edges) < len(pool))
        for edges, pool in zip(chosen, pools, strict=True)
    ]
    return chosen, notes


def choose_nodes(view: AnalysisView, edges: Labels) -> Labels:
    """On a huge ring: the ends of the drawn edges, and enough other nodes to leave no holes."""
    problem = view.problem
    representatives = np.unique(view.memberships[0], return_index=True)[1]
    filling = sample(problem.num_nodes, _MOST_NODES)
    ends = (problem.sources[edges], problem.targets[edges])
    return np.unique(np.concatenate([*ends, representatives, filling]))


def extract(
    view: AnalysisView, nodes: Labels, edges: Labels, arguments: list[dict[str, Any]]
) -> Subgraph:
    """Copy those nodes and edges, and replace the property maps in ``arguments`` by copies."""
    g, problem = view.g, view.problem
    node_of, entry_of = g.new_vp("int64_t"), g.new_ep("int64_t")
    keep_node, keep_edge = g.new_vp("bool"), g.new_ep("bool")
    node_of.a[problem.vertices[nodes]], keep_node.a[problem.vertices[nodes]] = nodes, True
    entry_of.a[problem.edge_index[edges]], keep_edge.a[problem.edge_index[edges]] = edges, True
    part = gt.GraphView(g, vfilt=keep_node, efilt=keep_edge, skip_properties=True)
    part.vp["node"], part.ep["entry"] = part.own_property(node_of), part.own_property(entry_of)

    carried = [
        (values, key)
        for values in arguments
        for key, value in values.items()
        if isinstance(value, gt.PropertyMap) and key != "layout"
    ]
    for number, (values, key) in enumerate(carried):
        prop = values[key]
        prop = prop if prop.is_writable() else prop.copy("int64_t")
        part.properties[prop.key_type(), str(number)] = part.own_property(prop)
    copy = gt.Graph(part, prune=True)
    if len(nodes) == 1:
        # graph-tool finds no tree above one vertex, so the node stands there twice.
        copy.add_vertex()
    for number, (values, key) in enumerate(carried):
        values[key] = copy.properties[values[key].key_type(), str(number)]

    return Subgraph(copy, copy.vp["node"].a.copy(), copy.ep["entry"].a.copy())
