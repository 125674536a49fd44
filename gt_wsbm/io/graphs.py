"""From the graphs of graph-tool, networkx and igraph to a network."""

from __future__ import annotations

from typing import Any

import numpy as np

from gt_wsbm._graph_tool import gt, indexed_edges
from gt_wsbm.io.network import Network, objects
from gt_wsbm.io.properties import to_columns
from gt_wsbm.io.records import Records, adopt_attributes


def from_graph_tool(g: gt.Graph) -> Network:
    vertices = g.get_vertices().astype(np.int64)
    edges = indexed_edges(g)
    edges = edges[np.argsort(edges[:, 2])]
    sources, targets = np.searchsorted(vertices, edges[:, :2].T)
    network = Network(objects(map(str, vertices.tolist())), sources, targets, g.is_directed())
    network.edge_columns = to_columns(g, g.ep, edges[:, 2])
    adopt_attributes(network, to_columns(g, g.vp, vertices))
    return network


def from_networkx(graph: Any) -> Network:
    records = Records(graph.nodes(data=True), graph.edges(data=True))
    return records.to_network(graph.is_directed(), keys_are_names=True)


def from_igraph(graph: Any) -> Network:
    nodes = ((vertex.index, vertex.attributes()) for vertex in graph.vs)
    edges = ((*edge.tuple, edge.attributes()) for edge in graph.es)
    return Records(nodes, edges).to_network(graph.is_directed())
