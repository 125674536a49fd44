"""What a search finds, and the one length by which any two such results compare."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from gt_wsbm.engine.engine import description_length
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.refitting import refitted


@dataclass(frozen=True, eq=False)
class Found:
    problem: Problem
    """With the choices made, and the parameters that were fitted along the way."""
    partitions: list[Labels]
    nested: bool

    @cached_property
    def entropy(self) -> float:
        """The description length, which compares only within one model."""
        return description_length(self.problem, self.partitions, self.nested)

    @cached_property
    def length(self) -> float:
        """With the closing costs, which make it compare between models."""
        return self.entropy + self.problem.annotations_fitted(self.partitions[0]).closing_cost

    @property
    def num_groups(self) -> int:
        return int(self.partitions[0].max()) + 1

    def refitted(self) -> Found:
        """With the open parameters and the effects fitted to this hierarchy."""
        problem = self.problem
        if not any(c.has_fitted_parameters or c.effects for c in problem.covariates):
            return self
        pair_of_edge = problem.pair_of_edge(self.partitions[0])
        covariates = tuple(refitted(covariate, pair_of_edge) for covariate in problem.covariates)
        return self.under(dataclasses.replace(problem, covariates=covariates))

    def under(self, problem: Problem) -> Found:
        return Found(problem, self.partitions, self.nested)

    def regrouped(self, partitions: Sequence[Labels]) -> Found:
        return Found(self.problem, list(partitions), self.nested)


def shortest(results: Sequence[Found]) -> Found:
    """The first of the best. A single one is not measured, which takes a pass over the network."""
    return results[0] if len(results) == 1 else min(results, key=lambda found: found.length)
