"""The graph of one level's groups, as graph-tool's functions read it."""

from __future__ import annotations

import numpy as np

from gt_wsbm._graph_tool import gt
from gt_wsbm.states.engine import Engine
from gt_wsbm.states.partitions import project


class BlockGraph:
    """A vertex per label and an edge per occupied pair, refreshed when next asked for."""

    def __init__(self, engine: Engine, level: int) -> None:
        self._engine, self._level, self._version = engine, level, -1
        self.graph = gt.Graph(directed=engine.problem.directed)
        self.edges = self.graph.new_ep("int64_t")
        self.sizes = self.graph.new_vp("int64_t")

    def resized(self) -> gt.Graph:
        """The graph with the right vertices, but perhaps old edges."""
        missing = self._engine.capacity(self._level) - self.graph.num_vertices()
        if missing < 0:
            self.graph.clear()
        if missing:
            self.graph.add_vertex(self._engine.capacity(self._level) - self.graph.num_vertices())
        return self.graph

    def current(self) -> BlockGraph:
        engine, problem = self._engine, self._engine.problem
        if self._version == engine.version:
            return self
        graph = self.resized()
        partitions = engine.partitions()[: self._level + 1]
        projected = project(partitions)
        nodes = np.unique(projected[-2]) if self._level else slice(None)
        self.sizes.a = np.bincount(partitions[-1][nodes], minlength=graph.num_vertices())
        pairs, pair_of_edge = problem.pairs(projected[-1])
        counts = np.bincount(pair_of_edge, problem.multiplicity).astype(np.int64)
        graph.clear_edges()
        graph.add_edge_list(np.column_stack([pairs, counts]), eprops=[self.edges])
        self._version = engine.version
        return self
