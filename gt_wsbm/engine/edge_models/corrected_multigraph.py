"""The ends of a group's edges fall on its nodes as their degrees dictate."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from gt_wsbm.engine.edge_models.draws import choose, shuffled
from gt_wsbm.engine.edge_models.multigraph import Multigraph
from gt_wsbm.engine.topology import Labels, Topology


class CorrectedMultigraph(Multigraph):
    deg_corr = True
    term = "corrected-multigraph"
    wording = "with degree correction"

    def rewired(
        self, network: Topology, groups: Labels, edges: Labels, rng: Generator, canonical: bool
    ) -> tuple[Labels, Labels]:
        """Degrees, too, are kept exactly or on average."""
        copies = rng.poisson(1, len(edges)) if canonical else np.ones_like(edges)
        ends = network.ends(edges)
        kinds = groups[ends]
        if network.strata is not None and not network.shares_degrees:
            kinds = kinds * len(network.layer_names) + network.strata[edges]
        # Undirected, an end may change places with any other; directed, only with its like.
        rows = 2 if network.directed else 1
        wanted = kinds.repeat(copies, axis=1).reshape(rows, -1)
        drawn = [
            pool[choose(kind, side, rng) if canonical else shuffled(kind, rng)]
            for pool, kind, side in zip(
                ends.reshape(rows, -1), kinds.reshape(rows, -1), wanted, strict=True
            )
        ]
        return edges.repeat(copies), np.concatenate(drawn).reshape(2, -1)
