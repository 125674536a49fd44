"""The edge models. Each is one file here and one line of ``EDGE_MODELS``."""

from __future__ import annotations

from gt_wsbm.engine.edge_models.complete import Complete
from gt_wsbm.engine.edge_models.corrected_multigraph import CorrectedMultigraph
from gt_wsbm.engine.edge_models.model import EdgeModel
from gt_wsbm.engine.edge_models.multigraph import Multigraph
from gt_wsbm.engine.edge_models.simple import Simple

# In the order that "auto" tries them. The first of a name is what it means without deg_corr.
EDGE_MODELS: list[EdgeModel] = [
    CorrectedMultigraph(),
    Multigraph(),
    Simple(),
    Complete(),
]


def find_edge_model(name: str, deg_corr: bool | None) -> EdgeModel:
    for model in EDGE_MODELS:
        if model.name == name and deg_corr in (None, model.deg_corr):
            return model
    raise ValueError(
        f"edge_model={name!r} has no degree correction; leave out deg_corr, or use "
        "edge_model='multigraph'"
    )
