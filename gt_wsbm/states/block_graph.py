"""The graph of one level's groups, as graph-tool's functions read it."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.partitions import project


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

    def sums(self, power: int) -> list[gt.EdgePropertyMap]:
        """For each pair, the number of the level's edges, then each covariate's sum of powers."""
        graph, problem = self.current().graph, self._engine.problem
        *lower, groups = project(self._engine.partitions()[: self._level + 1])
        pair_of_edge = problem.pairs(groups)[1]
        columns = [covariate.values for covariate in problem.covariates]
        if any(column.dtype == object for column in columns):
            raise ValueError("categories have no sums; wsbm.pairs gives each pair's shares")
        columns = [np.nan_to_num(column) for column in columns]
        if lower:
            below = problem.pairs(lower[-1])[1]
            columns = [np.bincount(below, column) for column in columns]
            pair_of_edge = pair_of_edge[np.unique(below, return_index=True)[1]]
        counts = np.bincount(pair_of_edge) * (power == 1 or bool(lower))
        totals = [np.bincount(pair_of_edge, column**power) for column in columns]
        # The graph lists its edges by source, which is the order of the pairs.
        return [graph.new_ep("double", vals=each) for each in (counts, *totals) if totals]


class GroupCounts:
    """A level's getters for its numbers of nodes, groups and edges."""

    _engine: Engine
    _index: int

    @cached_property
    def _blocks(self) -> BlockGraph:
        return BlockGraph(self._engine, self._index)

    def get_E(self) -> int:
        """The number of edges."""
        return self._engine.problem.num_edges

    def get_N(self) -> int:
        """The number of nodes."""
        engine = self._engine
        return engine.num_groups(self._index - 1) if self._index else engine.problem.num_nodes

    def get_B(self) -> int:
        """The number of labels, empty groups included."""
        return self._engine.capacity(self._index)

    def get_nonempty_B(self) -> int:
        """The number of groups."""
        return self._engine.num_groups(self._index)

    def get_Be(self) -> float:
        """The effective number of groups: the exponential of the entropy of their sizes."""
        sizes = np.asarray(self.wr.a)
        shares = sizes[sizes > 0] / sizes.sum()
        return float(np.exp(-(shares * np.log(shares)).sum()))

    def get_bg(self) -> gt.Graph:
        """The graph of the groups."""
        return self._blocks.current().graph

    def get_ers(self) -> gt.EdgePropertyMap:
        """The number of edges of each pair of groups, on ``get_bg()``."""
        return self._blocks.current().edges

    def get_nr(self) -> gt.VertexPropertyMap:
        """The size of each group, on ``get_bg()``."""
        return self._blocks.current().sizes

    bg, mrs, wr = property(get_bg), property(get_ers), property(get_nr)

    @property
    def mrp(self) -> gt.VertexPropertyMap:
        """The degree of each group; if directed, its out-degree."""
        return self.bg.degree_property_map("out", weight=self.mrs)

    @property
    def mrm(self) -> gt.VertexPropertyMap:
        """The degree of each group; if directed, its in-degree."""
        return self.bg.degree_property_map("in", self.mrs) if self.bg.is_directed() else self.mrp

    def get_er(self) -> Any:
        """The degree of each group; if directed, the out-degrees and the in-degrees."""
        return (self.mrp, self.mrm) if self.bg.is_directed() else self.mrp

    @property
    def brec(self) -> list[gt.EdgePropertyMap]:
        """The sums of ``rec`` over each pair, on ``get_bg()``: untransformed, without NaN."""
        return self._blocks.sums(1)

    @property
    def bdrec(self) -> list[gt.EdgePropertyMap]:
        """Likewise the sums of squares. As in graph-tool, on level 0 the first is all 0."""
        return self._blocks.sums(2)

    def get_matrix(self) -> Any:
        """The sparse matrix of edge counts between groups, in graph-tool's convention."""
        return gt.adjacency(self.bg, weight=self.mrs)
