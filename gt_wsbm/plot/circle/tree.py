"""The hierarchy as a graph, and the curves that bundle the edges along it.

``gt.draw_hierarchy`` would do both, but needs a state of graph-tool's, whose tables take hundreds
of megabytes on a large network. It is called only for graph-tool's own layouts.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gt_wsbm._graph_tool import gt, hierarchy_layout
from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.engine.problem import Labels
from gt_wsbm.plot.circle.layout import Points
from gt_wsbm.plot.circle.subgraph import Subgraph

_LOOP = np.array([0, 0.9 - 0.7j, 0.9 + 0.7j, 0])


def depth(view: AnalysisView) -> int:
    """The number of vertices on the way from a node to the root, both included."""
    return 2 + sum(count > 1 for count in view.group_counts)


def _partitions(view: AnalysisView, part: Subgraph) -> list[Labels]:
    """Of the drawn nodes and of each level, up to one group."""
    above = view.partitions[1:] if view.group_counts[0] > 1 else []
    levels = [view.partitions[0][part.nodes], *above]
    return [*levels, np.zeros(levels[-1].max() + 1, np.int64)] if levels[-1].any() else levels


def hierarchy_tree(view: AnalysisView, part: Subgraph, places: Points) -> tuple[Any, Any]:
    """The drawn nodes, each level's groups and the root, with edges downwards; and their places."""
    levels = _partitions(view, part)
    ends = np.cumsum([len(level) for level in levels])
    parents = np.concatenate([level + end for level, end in zip(levels, ends, strict=True)])
    tree = gt.Graph()
    tree.add_edge_list(np.column_stack([parents, np.arange(len(parents))]))
    drawn = np.concatenate([places[part.nodes], places[view.problem.num_nodes :]])
    positions = tree.new_vp("vector<double>")
    positions.set_2d_array(np.array([drawn.real, drawn.imag]))
    return tree, positions


def branches(tree: Any, hidden: int) -> Any:
    """Without the nodes, and without that many levels from the top."""
    distance = gt.shortest_distance(tree, tree.vertex(tree.num_vertices() - 1)).a
    shown = tree.new_vp("bool")
    shown.a = (distance >= hidden) & (distance < distance.max())
    return gt.GraphView(tree, vfilt=shown)


def bundled(g: Any, tree: Any, places: Any, beta: Any, depth: int) -> Any:
    """Control points for each edge, on a way that climbs at most ``depth`` vertices."""
    curves = gt.get_hierarchy_control_points(g, tree, places, beta, max_depth=depth)
    for edge in g.edges():
        if edge.source() == edge.target():
            # A self-loop points to the centre, away from the names.
            inwards = np.angle(-complex(*places[int(edge.source())]))
            curves[edge] = (np.exp(1j * inwards) * _LOOP).view(float)
        elif len(points := curves[edge].a) > 20:
            # graph-tool's splines start and end with a segment of no length, which swells the
            # file and now and then sends an arrowhead to the wrong end.
            curves[edge] = points[6:-6].copy()
    return curves


def graph_tool_layout(view: AnalysisView, part: Subgraph, placing: dict[str, Any]) -> Points:
    """The places of the tree's vertices, in one of graph-tool's layouts or as given."""
    g, levels = part.g, _partitions(view, part)
    positions = placing.get("layout")
    if not isinstance(positions, gt.PropertyMap):
        # graph-tool fails on a graph without edges, so one stands in for the length of the call.
        stand_in = None if g.num_edges() else g.add_edge(0, 0)
        tree, positions = hierarchy_layout(g, [*levels, np.zeros(1, np.int64)], **placing)
        if stand_in is not None:
            g.remove_edge(stand_in)
    else:
        tree = gt.Graph()
        tree.add_vertex(sum(map(len, levels)) + 1)
    x, y = tree.own_property(positions).get_2d_array([0, 1])
    return x + 1j * y
