"""What each candidate model of a covariate costs on one given hierarchy."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.automatic import Auto
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.model import Model
from gt_wsbm.models.support import Unsupported
from gt_wsbm.parallel.scope import check_stop

# Candidates share one pass over the network until their arrays reach this many values.
_VALUES_AT_ONCE = 5_000_000


@dataclass(frozen=True)
class Score:
    model: Model
    """With its parameters fitted to the hierarchy."""
    length: float
    """The covariate's part of the description length, with its closing cost."""


@dataclass(frozen=True, eq=False)
class Scored:
    """A hierarchy, and for each covariate the scores of its candidates, best first."""

    partitions: list[Labels]
    adjacency: float
    scores: list[list[Score]]

    @property
    def best(self) -> list[Model]:
        return [ranking[0].model for ranking in self.scores]

    @property
    def length(self) -> float:
        return self.adjacency + sum(ranking[0].length for ranking in self.scores)


def candidates_of(covariate: Covariate) -> list[Model]:
    """The models to choose among: just its own, unless ``"auto"`` was asked for."""
    if not isinstance(covariate.request, Auto):
        return [covariate.model]
    return covariate.request.candidates(covariate.values[covariate.present])


def remodelled(covariate: Covariate, model: Model) -> Covariate:
    """The covariate under ``model``, as a settled choice."""
    if model == covariate.model and model.name == covariate.model.name:
        return dataclasses.replace(covariate, request=None, unfitted=False)
    return covariate.with_model(model)


def with_models(problem: Problem, models: Sequence[Model]) -> Problem:
    covariates = map(remodelled, problem.covariates, models)
    return dataclasses.replace(problem, covariates=tuple(covariates))


def score(
    problem: Problem, partitions: list[Labels], nested: bool, candidates: Sequence[Sequence[Model]]
) -> Scored:
    """Score ``candidates[k]`` for each covariate k."""
    _, pair_of_edge = problem.pairs(partitions[0])
    entries = [(k, model) for k, models in enumerate(candidates) for model in models]
    scores: list[list[Score]] = [[] for _ in candidates]
    adjacency, step = 0.0, max(1, _VALUES_AT_ONCE // max(len(pair_of_edge), 1))
    for start in range(0, len(entries), step):
        owners, covariates = [], []
        for k, model in entries[start : start + step]:
            check_stop()
            try:
                covariates.append(remodelled(problem.covariates[k], model).refit(pair_of_edge))
                owners.append(k)
            except Unsupported:
                continue  # In its support, but too large or too coarsely rounded for this model.
        together = dataclasses.replace(problem, covariates=tuple(covariates))
        engine = Engine(together, partitions if nested else partitions[:1], nested)
        adjacency, *lengths = engine.terms(engine.default_objective).sum(axis=0).tolist()
        for k, covariate, length in zip(owners, covariates, lengths, strict=True):
            scores[k].append(Score(covariate.model, length + covariate.closing_cost))
    # Ties, to rounding, go to the earlier and simpler candidate.
    return Scored(
        partitions, adjacency, [sorted(s, key=lambda x: round(x.length, 6)) for s in scores]
    )
