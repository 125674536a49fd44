"""From the lengths that ``"auto"`` saw to the record of what it chose, and by how much."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from gt_wsbm.engine.problem import Problem
from gt_wsbm.engine.structures import Structure
from gt_wsbm.models.effects import Strength
from gt_wsbm.search.record import Decision, Record
from gt_wsbm.search.scoring import Candidate, Trial


class Score(NamedTuple):
    """The whole length under one candidate, on some hierarchy, with all else at its best."""

    covariate: int | None
    """Its position; None for a model of the edges."""
    model: str
    strength: Strength
    length: float


def scores_of(problem: Problem, trial: Trial) -> Iterator[Score]:
    for structure, length in trial.structures.items():
        yield Score(None, structure.label(problem), False, length + trial.weights_length)
    for k, ranking in enumerate(trial.rankings):
        rest = trial.length - ranking[0].length
        yield from (
            Score(k, each.model.name, each.strength, rest + each.length) for each in ranking
        )


def decided(record: Record, asked: Problem, chosen: Problem, scores: list[Score]) -> Record:
    choices, structure = [], None
    for k, (given, covariate) in enumerate(zip(asked.covariates, chosen.covariates, strict=True)):
        if not given.has_choices:
            continue
        own, winner = [each for each in scores if each.covariate == k], Candidate.of(covariate)
        models = _ranked(((each.model, each.length) for each in own), winner.model.name)
        correction: tuple[Any, ...] = ()
        if given.is_strength_undecided:
            sides = ((bool(each.strength), each.length) for each in own)
            correction = winner.strength, _ranked(sides, bool(winner.strength))[0]
        choices.append(Decision(covariate.name, winner.model.name, *models, *correction))
    if asked.undecided:
        label = Structure.of(chosen).label(asked)
        lengths = ((each.model, each.length) for each in scores if each.covariate is None)
        structure = Decision(None, label, *_ranked(lengths, label))
    return record.but(choices=tuple(choices), structure=structure)


def _ranked(
    scores: Iterable[tuple[Any, float]], winner: Any
) -> tuple[float | None, dict[Any, float]]:
    """The winner's margin, and each candidate's shortest length."""
    lengths: dict[Any, float] = {}
    for name, length in sorted(scores, key=lambda score: score[1]):
        lengths.setdefault(name, length)
    others = [length for name, length in lengths.items() if name != winner]
    return max(min(others) - lengths[winner], 0.0) if others else None, lengths
