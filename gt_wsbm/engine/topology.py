"""The edges of a network as plain arrays, without their weights."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.engine.pair_codes import Labels, pair_codes


@dataclass(frozen=True, eq=False)
class Topology:
    """The part of a ``Problem`` that edge models read.

    Nodes are numbered from 0 in the order of ``g.vertices()``. A *tie* is a pair of nodes that has
    an edge. A *stratum* is what has parameters of its own: a layer, or a bin of pooled layers.
    """

    directed: bool
    vertices: Labels
    """graph-tool's index of each node, which differs from its number in a filtered view."""
    sources: Labels
    targets: Labels
    edge_index: Labels
    """graph-tool's index of each edge: ``prop.a[edge_index]`` lines up with ``sources``."""
    _: KW_ONLY
    multiplicity: Labels | None = None
    """Only without covariates: how many parallel edges each entry stands for."""
    layer_names: tuple[Any, ...] = ()
    """What the user calls each layer of ``ec``."""
    layer_bins: tuple[int, ...] | None = None
    """If some layers are pooled, and so share their parameters: the bin of each layer."""
    # Options, which Specification declares.
    ec: np.ndarray | None
    layer_model: str
    pclabel: np.ndarray | None

    @property
    def num_nodes(self) -> int:
        return len(self.vertices)

    @property
    def num_edges(self) -> int:
        return len(self.sources) if self.multiplicity is None else int(self.multiplicity.sum())

    @cached_property
    def has_loops(self) -> bool:
        return bool(np.any(self.sources == self.targets))

    @property
    def num_places(self) -> int:
        """For an edge of one layer. A node has one for a self-loop if any node has a self-loop."""
        nodes = self.num_nodes
        return nodes * (nodes - 1) // (1 if self.directed else 2) + nodes * self.has_loops

    @property
    def shares_degrees(self) -> bool:
        """Whether a node has one degree for all layers."""
        return self.ec is not None and self.layer_model == "shared-degrees"

    @property
    def shares_ties(self) -> bool:
        """Whether the edge model describes the union of the layers, and each takes some of that."""
        return self.ec is not None and self.layer_model == "shared-edges"

    @cached_property
    def strata(self) -> Labels | None:
        """Of each edge."""
        return None if self.ec is None else self.stratum_of(self.ec)

    def stratum_of(self, layers: Any) -> Any:
        return layers if self.layer_bins is None else np.array(self.layer_bins, np.int64)[layers]

    def ties(self, layers: Labels | None = None) -> Labels:
        """Each edge's tie, numbered from 0 as they first occur; apart for each of ``layers``."""
        codes = pair_codes(self.sources, self.targets, self.num_nodes, self.directed, layers)
        return pd.factorize(codes)[0]

    def parallel_edges(self) -> int:
        """How many edges repeat an earlier one of their layer."""
        return self.num_edges - int(self.ties(self.ec).max(initial=-1)) - 1

    def is_complete(self) -> bool:
        """Whether every layer has each pair once: all pairs, or all that join the two sides."""
        places, sides, layers = self.num_places, self.pclabel, len(self.layer_names) or 1
        if sides is not None and sides.max() == 1:
            first, second = sides[self.sources], sides[self.targets]
            if np.all(first != second):
                both_ways = self.directed and len(np.unique(first)) > 1
                places = int(np.bincount(sides).prod()) * (1 + both_ways)
        return 0 < self.num_edges == layers * places and not self.parallel_edges()

    def ends(self, edges: Labels) -> Labels:
        """Their sources in row 0, and their targets in row 1."""
        return np.array([self.sources[edges], self.targets[edges]])

    def pairs(self, groups: Labels) -> tuple[Labels, Labels]:
        """The occupied pairs of a partition of the nodes, shape (pairs, 2), and each edge's."""
        size = int(groups.max(initial=0)) + 1
        codes = pair_codes(groups[self.sources], groups[self.targets], size, self.directed)
        codes, pair_of_edge = _ranked(codes, size * size)
        return np.column_stack(np.divmod(codes, size)), pair_of_edge

    def pair_of_edge(self, groups: Labels) -> Labels:
        """Each edge's pair of groups, numbered from 0. Each stratum has pairs of its own."""
        pairs, pair_of_edge = self.pairs(groups)
        if self.strata is None:
            return pair_of_edge
        layers = len(self.layer_names)
        return _ranked(pair_of_edge * layers + self.strata, len(pairs) * layers)[1]


def _ranked(codes: Labels, limit: int) -> tuple[Labels, Labels]:
    """``np.unique`` with its inverse, but without sorting where the codes are dense."""
    if limit > 4 * len(codes):
        return np.unique(codes, return_inverse=True)
    used = np.bincount(codes) > 0
    return np.flatnonzero(used), (np.cumsum(used) - 1)[codes]
