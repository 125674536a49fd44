"""How the edges are described, and the ways that ``"auto"`` chooses among."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

from gt_wsbm.engine.edge_models import edge_variants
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
        name = "degree-corrected multigraph" if self.deg_corr else self.edge_model
        return name if problem.ec is None else f"{name}, {self.layer_model}"


def structures_of(problem: Problem) -> list[Structure]:
    variants = edge_variants(problem)
    if "layer_model" not in problem.undecided:
        return [Structure.of(variant) for variant in variants]
    return [
        Structure.of(variant)._replace(layer_model=layer_model)
        for variant in variants
        for layer_model in layer_models(variant)
    ]
