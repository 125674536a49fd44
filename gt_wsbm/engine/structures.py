"""How the edges are described, and the ways that ``"auto"`` chooses among."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

from gt_wsbm.engine.edge_models import EDGE_MODELS, find_edge_model
from gt_wsbm.engine.edge_models.model import EdgeModel
from gt_wsbm.engine.layers import layer_models
from gt_wsbm.engine.problem import Problem


class Structure(NamedTuple):
    """How the edges are described."""

    edge_model: str
    deg_corr: bool
    layer_model: str

    @classmethod
    def of(cls, problem: Problem) -> Structure:
        return cls(problem.edge_model, problem.deg_corr, problem.layer_model)

    def applied(self, problem: Problem) -> Problem:
        """The problem under this structure, as a settled choice."""
        return dataclasses.replace(problem, undecided=frozenset(), **self._asdict())

    def label(self, problem: Problem) -> str:
        name = f"degree-corrected {self.edge_model}" if self.deg_corr else self.edge_model
        return name if problem.ec is None else f"{name}, {self.layer_model}"


def structures_of(problem: Problem) -> list[Structure]:
    variants = [problem]
    if "edge_model" in problem.undecided:
        rivals = _rivals(None if "deg_corr" in problem.undecided else problem.deg_corr)
        variants = [_under(m, problem) for m in rivals if m.describes_edges and m.accepts(problem)]
    if "layer_model" not in problem.undecided:
        return [Structure.of(variant) for variant in variants]
    return [
        Structure.of(variant)._replace(layer_model=layer_model)
        for variant in variants
        for layer_model in layer_models(variant)
    ]


def with_edge_model(problem: Problem, edge_model: str, deg_corr: bool | None) -> Problem:
    """The problem under the model that was asked for; for ``"auto"``, under a provisional one."""
    if edge_model != "auto":
        model = find_edge_model(edge_model, deg_corr)
        if not model.accepts(problem):
            raise ValueError(model.refusal(problem))
        return _under(model, problem)
    rivals = _rivals(deg_corr)
    if len(rivals) == 1 or problem.weights_only:
        return _under(rivals[0], problem)
    for model in rivals:
        if problem.covariates and not model.describes_edges and model.accepts(problem):
            return _under(model, problem)
    undecided = {"edge_model", "deg_corr"} if deg_corr is None else {"edge_model"}
    return dataclasses.replace(_under(rivals[0], problem), undecided=problem.undecided | undecided)


def _rivals(deg_corr: bool | None) -> list[EdgeModel]:
    return [model for model in EDGE_MODELS if deg_corr in (None, model.deg_corr)]


def _under(model: EdgeModel, problem: Problem) -> Problem:
    return dataclasses.replace(problem, edge_model=model.name, deg_corr=model.deg_corr)
