"""All graphs without parallel edges are equally likely."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from gt_wsbm.engine.edge_models.draws import places_taken
from gt_wsbm.engine.edge_models.model import EdgeModel
from gt_wsbm.engine.topology import Labels, Topology
from gt_wsbm.models.special import log_choose
from gt_wsbm.models.support import Floats


class Simple(EdgeModel):
    name = term = "simple"
    wording = "of a simple graph"

    def size_cost(self, edges: np.ndarray, places: Labels | int) -> Floats:
        """It is exact for one group, and otherwise errs toward pooling layers of equal size."""
        return log_choose(places, np.minimum(edges, places))

    def rewired(
        self, network: Topology, groups: Labels, edges: Labels, rng: Generator, canonical: bool
    ) -> tuple[Labels, Labels]:
        """Distinct pairs of nodes in each layer, with self-loops only if the network has any."""
        pairs, pair_of_edge = network.pairs(groups)
        sizes, loops, (left, right) = np.bincount(groups), int(network.has_loops), pairs.T
        inside = sizes * (sizes - 1) // (1 if network.directed else 2) + loops * sizes
        places = np.where(left == right, inside[left], sizes[left] * sizes[right])
        templates, place = places_taken(network, groups, places[pair_of_edge], rng, canonical)

        left, right = pairs[pair_of_edge[templates]].T
        column, row = np.divmod(place, sizes[left])
        # Inside a group the nodes are on a ring, and places go by the distance of their ends.
        column = np.where(left == right, (row + column + 1 - loops) % sizes[left], column)
        nodes, starts = np.argsort(groups, kind="stable"), np.cumsum(sizes) - sizes
        return templates, nodes[np.array([starts[left] + row, starts[right] + column])]
