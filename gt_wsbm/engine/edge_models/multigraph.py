"""The ends of a group's edges fall on its nodes at random."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from gt_wsbm.engine.edge_models.draws import choose
from gt_wsbm.engine.edge_models.model import EdgeModel
from gt_wsbm.engine.topology import Labels, Topology
from gt_wsbm.models.support import Floats


class Multigraph(EdgeModel):
    name = term = "multigraph"
    wording = "without degree correction"
    allows_parallel = is_in_graph_tool = True

    def size_cost(self, edges: np.ndarray, places: Labels | int) -> Floats:
        return -gammaln(edges + 1.0)

    def rewired(
        self, network: Topology, groups: Labels, edges: Labels, rng: Generator, canonical: bool
    ) -> tuple[Labels, Labels]:
        templates = edges.repeat(rng.poisson(1, len(edges))) if canonical else edges
        return templates, choose(groups, groups[network.ends(templates)], rng)
