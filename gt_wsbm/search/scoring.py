"""What each candidate for the edges, and for each covariate, costs on one given hierarchy."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gt_wsbm.engine.engine import Engine, description_length
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.engine.structures import Structure
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Effects, Strength
from gt_wsbm.models.model import Model
from gt_wsbm.models.refitting import refitted
from gt_wsbm.models.support import Unsupported
from gt_wsbm.parallel.scope import check_stop

# Candidates share one pass over the network until their arrays reach this many values.
_VALUES_AT_ONCE = 5_000_000


@dataclass(frozen=True, eq=False)
class Candidate:
    """How a covariate is described."""

    model: Model
    effects: Effects | None = None
    length: float = 0.0
    """Once it is fitted to a hierarchy: its part of the description, with its closing cost."""

    @classmethod
    def of(cls, covariate: Covariate) -> Candidate:
        return cls(covariate.model, covariate.effects)

    @property
    def strength(self) -> Strength:
        return self.effects is not None and self.effects.design.strength

    @property
    def key(self) -> tuple[str, Strength]:
        return self.model.name, self.strength


class Combination(NamedTuple):
    """A whole model: one of the edges, and one of each covariate."""

    structure: Structure
    weights: list[Candidate]

    @classmethod
    def of(cls, problem: Problem) -> Combination:
        return cls(Structure.of(problem), list(map(Candidate.of, problem.covariates)))

    @property
    def keys(self) -> list[tuple[str, Strength]]:
        return [each.key for each in self.weights]

    def applied(self, problem: Problem) -> Problem:
        covariates = tuple(map(_described, problem.covariates, self.weights))
        return self.structure.applied(dataclasses.replace(problem, covariates=covariates))


@dataclass(frozen=True, eq=False)
class Trial:
    """A hierarchy, with the lengths of the structures and of each covariate's candidates."""

    partitions: list[Labels]
    structures: dict[Structure, float]
    rankings: list[list[Candidate]]
    """Best first, as the structures are."""

    @property
    def best(self) -> Combination:
        return Combination(next(iter(self.structures)), [ranking[0] for ranking in self.rankings])

    @property
    def weights_length(self) -> float:
        return sum(ranking[0].length for ranking in self.rankings)

    @property
    def length(self) -> float:
        return next(iter(self.structures.values())) + self.weights_length


def remodelled(covariate: Covariate, model: Model) -> Covariate:
    """The covariate under ``model``, as a settled choice, with any effects yet to be fitted."""
    is_optional = covariate.is_strength_undecided and not covariate.regressors
    effects = covariate.effects if model.takes_offset or not is_optional else None
    return _described(covariate, Candidate(model, effects and effects.unfitted()))


def _described(covariate: Covariate, candidate: Candidate) -> Covariate:
    model, effects = candidate.model, candidate.effects
    if model == covariate.model and model.name == covariate.model.name:
        covariate = dataclasses.replace(covariate, request=None, unfitted=False)
    else:
        covariate = dataclasses.replace(covariate, effects=None).with_model(model)
    return covariate if effects is covariate.effects else covariate.with_effects(effects)


def score(
    problem: Problem,
    partitions: list[Labels],
    nested: bool,
    structures: Sequence[Structure],
    candidates: Sequence[Sequence[Candidate]],
    steps: int = 10,
) -> Trial:
    """Score each of ``structures``, and ``candidates[k]`` for each covariate k.

    Effects get at most ``steps`` to settle; those that take longer are of a model that fits badly.
    """
    pair_of_edge, levels = (
        problem.pair_of_edge(partitions[0]),
        partitions if nested else partitions[:1],
    )
    problem = structures[0].applied(problem.annotations_fitted(partitions[0]))
    closing = dataclasses.replace(problem, covariates=()).closing_cost
    entries = [(k, candidate) for k, each in enumerate(candidates) for candidate in each]
    rankings: list[list[Candidate]] = [[] for _ in candidates]
    adjacency, step = {}, max(1, _VALUES_AT_ONCE // max(len(pair_of_edge), 1))
    for start in range(0, len(entries), step):
        fitted = []
        for k, candidate in entries[start : start + step]:
            check_stop()
            try:
                fitted.append(
                    (k, refitted(_described(problem.covariates[k], candidate), pair_of_edge, steps))
                )
            except Unsupported:
                continue  # In its support, but too large or too coarsely rounded for this model.
        together = dataclasses.replace(problem, covariates=tuple(c for _, c in fitted))
        engine = Engine(together, levels, nested)
        terms = engine.terms(engine.default_objective).sum(axis=0).tolist()
        adjacency[structures[0]] = terms[0] + closing
        for (k, c), length in zip(fitted, terms[1:], strict=True):
            rankings[k].append(Candidate(c.model, c.effects, length + c.closing_cost))
    for structure in structures[len(adjacency) :]:
        bare = structure.applied(dataclasses.replace(problem, covariates=()))
        adjacency[structure] = description_length(bare, levels, nested) + closing
    # Ties, to rounding, go to the earlier and simpler candidate.
    return Trial(
        partitions,
        dict(sorted(adjacency.items(), key=lambda item: round(item[1], 6))),
        [sorted(ranking, key=lambda each: round(each.length, 6)) for ranking in rankings],
    )
