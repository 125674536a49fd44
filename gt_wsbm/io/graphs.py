"""From the graphs of graph-tool, networkx and igraph to a network."""

from __future__ import annotations

from typing import Any

import numpy as np

from gt_wsbm._graph_tool import gt
from gt_wsbm.io.network import Network, objects
from gt_wsbm.io.properties import to_columns
from gt_wsbm.io.records import Records, adopt_attributes


def from_graph_tool(g: gt.Graph) -> Network:
    vertices = g.get_vertices().astype(np.int64)
    edges = g.get_edges([g.edge_index]).astype(np.int64)
    edges = edges[np.argsort(edges[:, 2])]
    sources, targets = np.searchsorted(vertices, edges[:, :2].T)
    network = Network(objects(map(str, vertices.tolist())), sources, targets, g.is_directed())
    network.edge_columns = to_columns(g, g.ep, edges[:, 2])
    adopt_attributes(network, to_columns(g, g.vp, vertices))
    return network


def from_networkx(graph: Any, directed: bool | None = None, *, from_file: bool = False) -> Network:
    """A file's graph has ids rather than names, and only ``directed`` says what it declared."""
    records = Records()
    for node, attributes in graph.nodes(data=True):
        records.add_node(node, attributes)
    for source, target, attributes in graph.edges(data=True):
        records.add_edge(source, target, attributes)
    directed = directed if from_file else graph.is_directed()
    return records.to_network(directed, keys_are_names=not from_file)


def from_igraph(graph: Any) -> Network:
    records = Records()
    for vertex in graph.vs:
        records.add_node(vertex.index, vertex.attributes())
    for edge in graph.es:
        records.add_edge(edge.source, edge.target, edge.attributes())
    return records.to_network(graph.is_directed())
