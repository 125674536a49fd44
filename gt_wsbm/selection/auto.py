"""``"auto"``: choosing each covariate's model for little more than the price of one fit.

A quick search under provisional models gives a hierarchy on which all candidates are scored. The
winners get the full search. A rival that is still close gets a quick search of its own, since
any hierarchy favours the model that found it.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

from gt_wsbm.fitting.search import Found, Settings, search
from gt_wsbm.fitting.tasks import TasksInterrupted
from gt_wsbm.models.model import Model
from gt_wsbm.selection.scoring import Scored, candidates_of, score, with_models
from gt_wsbm.states.problem import Labels, Problem

Choices = list[dict[str, Any]]

# A candidate is close if a hierarchy of its own might make up the gap: this many nats, plus so
# many per edge.
_CLOSE, _CLOSE_PER_EDGE = 10.0, 0.05


def search_automatic(
    problem: Problem,
    settings: Settings,
    seed: int,
    *,
    start: Sequence[Labels] | None = None,
    executor: Any = None,
) -> tuple[Found, Choices]:
    """Search for a hierarchy, and for the model of each automatic covariate."""
    candidates = [candidates_of(covariate) for covariate in problem.covariates]
    if all(len(models) == 1 for models in candidates):
        found = search(problem, settings, seed, start)
        return _conclude(
            found.problem, [score(problem, found.partitions, settings.nested, candidates)]
        )

    quick = dataclasses.replace(settings, effort="quick")
    trials: list[Scored] = []
    latest: Found | None = None

    def attempt(models: Sequence[Model], how: Settings, origin: Sequence[Labels] | None) -> None:
        nonlocal latest, candidates
        latest = search(with_models(problem, models), how, seed, origin)
        trials.append(score(problem, latest.partitions, settings.nested, candidates))
        candidates = _contenders(trials[-1], problem)

    try:
        provisional = [covariate.model for covariate in problem.covariates]
        attempt(provisional, quick, start)
        searched = _names(provisional) == _names(trials[0].best) and settings == quick
        if not searched and not settings.out_of_time():
            attempt(trials[0].best, settings, start)
        leader = min(trials, key=lambda trial: trial.length)
        rivals = _rivals(leader, problem, _names(trials[0].best))
        if rivals is not None and not settings.out_of_time():
            attempt(rivals, quick, leader.partitions)
        return _conclude(problem, trials)
    except KeyboardInterrupt as interrupt:
        raise TasksInterrupted([latest, interrupt]) from None


def choose_on_partition(
    problem: Problem, partitions: Sequence[Labels], nested: bool
) -> tuple[Problem, Choices]:
    """Give each automatic covariate the model that is best on this very hierarchy."""
    candidates = [candidates_of(covariate) for covariate in problem.covariates]
    found, choices = _conclude(problem, [score(problem, list(partitions), nested, candidates)])
    covariates = (
        chosen if given.automatic else given
        for given, chosen in zip(problem.covariates, found.problem.covariates, strict=True)
    )
    return dataclasses.replace(problem, covariates=tuple(covariates)), choices


def _names(models: Sequence[Model]) -> list[str]:
    return [model.name for model in models]


def _contenders(trial: Scored, problem: Problem) -> list[list[Model]]:
    reach = _CLOSE + _CLOSE_PER_EDGE * problem.num_edges
    return [
        [each.model for each in ranking if each.length - ranking[0].length <= reach]
        for ranking in trial.scores
    ]


def _rivals(leader: Scored, problem: Problem, searched: list[str]) -> list[Model] | None:
    """For each covariate, the best close model that the full search did not use, if any."""
    models = [
        next((model for model in close if model.name != name), close[0])
        for close, name in zip(_contenders(leader, problem), searched, strict=True)
    ]
    return None if _names(models) == searched else models


def _conclude(problem: Problem, trials: list[Scored]) -> tuple[Found, Choices]:
    best = min(trials, key=lambda trial: trial.length)
    choices = []
    for k, covariate in enumerate(problem.covariates):
        if not covariate.automatic:
            continue
        # Each candidate at its best hierarchy, with the other covariates at their best models.
        lengths: dict[str, float] = {}
        for trial in trials:
            for each in trial.scores[k]:
                length = trial.length - trial.scores[k][0].length + each.length
                lengths[each.model.name] = min(length, lengths.get(each.model.name, length))
        name = best.best[k].name
        others = [length for other, length in lengths.items() if other != name]
        choices.append(
            {
                "covariate": covariate.name,
                "model": name,
                "margin": max(min(others) - best.length, 0.0) if others else None,
                "candidates": dict(sorted(lengths.items(), key=lambda item: item[1])),
            }
        )
    chosen = with_models(problem, best.best)
    closing = sum(covariate.closing_cost for covariate in chosen.covariates)
    return Found(chosen, best.partitions, best.length - closing), choices
