"""Every pair has an edge, so only the weights are described."""

from __future__ import annotations

from gt_wsbm.engine.edge_models.simple import Simple
from gt_wsbm.engine.topology import Topology


class Complete(Simple):
    name = "complete"
    term = "multigraph"  # It counts for nothing, and this one takes the least time.
    wording = "of the weights alone"
    describes_edges = False

    def accepts(self, network: Topology) -> bool:
        return network.is_complete()

    def refusal(self, network: Topology) -> str:
        if network.parallel_edges():
            return super().refusal(network)
        return "edge_model='complete' needs an edge for every pair; use 'simple'"
