"""What the rest of the package asks of an edge model."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
from numpy.random import Generator

from gt_wsbm.engine.topology import Labels, Topology
from gt_wsbm.models.support import Floats


class EdgeModel(ABC):
    """How level 0 describes the edges, given how many each pair of groups has."""

    name: str
    deg_corr = False
    """Users choose it by these two, as ``edge_model`` and ``deg_corr``."""
    term: str
    """What the core pays, by its name in ``cext/edge_terms/registry.cc``."""
    wording: str
    """What follows "stochastic block model" in a summary."""
    describes_edges = True
    """Or else takes them as given. ``"auto"`` then prefers it for any network that it accepts."""
    allows_parallel = False
    is_in_graph_tool = False

    def accepts(self, network: Topology) -> bool:
        return self.allows_parallel or not network.parallel_edges()

    def refusal(self, network: Topology) -> str:
        """Why it does not accept a network, and what to do."""
        return (
            f"edge_model={self.name!r} allows no parallel edges, but {network.parallel_edges():,} "
            "edges repeat a pair; merge them, or use edge_model='multigraph'"
        )

    @abstractmethod
    def size_cost(self, edges: np.ndarray, places: Labels | int) -> Floats:
        """The part of a layer's cost that its number of edges sets.

        The core takes a bin of pooled layers for one layer with all their places. Their numbers of
        edges are given, so the bin gets this part back, and each of its layers pays it.
        """

    @abstractmethod
    def rewired(
        self, network: Topology, groups: Labels, edges: Labels, rng: Generator, canonical: bool
    ) -> tuple[Labels, Labels]:
        """The templates and the ends of a replicate's edges, as in ``NewEdges``.

        ``edges`` lists each entry of the network as often as its multiplicity. Each pair of groups
        keeps its number of edges exactly or, if ``canonical``, on average.
        """
