"""``"auto"``: choosing each covariate's model for little more than the price of one fit.

A quick search under provisional models gives a hierarchy on which all candidates are scored. The
winners get the full search. A rival that is still close gets a quick search of its own, since
any hierarchy favours the model that found it.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.engine.partitions import compact, project
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.catalogue.binomial import Binomial
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.model import Model
from gt_wsbm.parallel.scope import TasksInterrupted
from gt_wsbm.search.run import Found, search
from gt_wsbm.search.scoring import Scored, candidates_of, score, with_models
from gt_wsbm.search.settings import Settings

Choices = list[dict[str, Any]]

# A candidate is close if a hierarchy of its own might make up the gap: this many nats, plus so
# many per edge.
_CLOSE, _CLOSE_PER_EDGE = 10.0, 0.05


def search_automatic(
    problem: Problem, settings: Settings, seed: int, start: Sequence[Labels] | None
) -> tuple[Found, Choices]:
    """Search for a hierarchy, and for the model of each automatic covariate."""
    candidates = [_candidates(covariate) for covariate in problem.covariates]
    if all(len(models) == 1 for models in candidates):
        found = search(problem, settings, seed, start)
        return _conclude(
            found.problem, [score(problem, found.partitions, settings.nested, candidates)]
        )

    quick = dataclasses.replace(settings, effort="quick")
    latest: Found | None = None
    try:
        latest = search(_held(problem, [c.model for c in problem.covariates]), quick, seed, start)
        trials = [score(problem, latest.partitions, settings.nested, candidates)]
        winners = trials[0].best
        if not settings.out_of_time():
            latest = search(with_models(problem, winners), settings, seed, start)
            trials += _rescored(problem, latest, trials[0], settings.nested)
        # If both searches ended at one hierarchy, it is too plain for a rival to find another.
        leader = min(trials, key=lambda trial: trial.length)
        rivals = _rivals(leader, problem, winners) if len(trials) > 1 else None
        if rivals is not None and not settings.out_of_time():
            latest = search(_held(problem, rivals), quick, seed, leader.partitions)
            trials += _rescored(problem, latest, leader, settings.nested)
        return _conclude(problem, trials)
    except KeyboardInterrupt as interrupt:
        raise TasksInterrupted([latest, interrupt]) from None


def settle_models(problem: Problem, partitions: Sequence[Labels], nested: bool) -> Problem:
    """Choose the ``"auto"`` models and fit the open parameters, on this very hierarchy."""
    covariates = problem.covariates
    if any(covariate.automatic for covariate in covariates):
        scored = score(problem, compact(partitions), nested, list(map(_candidates, covariates)))
        chosen = zip(covariates, with_models(problem, scored.best).covariates, strict=True)
        covariates = tuple(best if given.automatic else given for given, best in chosen)
    elif not any(covariate.unfitted for covariate in covariates):
        return problem
    _, pair_of_edge = problem.pairs(partitions[0])
    covariates = tuple(c.refit(pair_of_edge) if c.unfitted else c for c in covariates)
    return dataclasses.replace(problem, covariates=covariates)


def _candidates(covariate: Covariate) -> list[Model]:
    """Nobody told ``"auto"`` a binomial's number of trials, so it is fitted too."""
    return [
        dataclasses.replace(model, N=int(np.nanmax(covariate.values)), fitted=("N",))
        if covariate.automatic and isinstance(model, Binomial) and not model.conjugate
        else model
        for model in candidates_of(covariate)
    ]


def _held(problem: Problem, models: Sequence[Model]) -> Problem:
    """The problem under these models, for a search that does not stop to fit parameters."""
    covariates = (covariate.held() for covariate in with_models(problem, models).covariates)
    return dataclasses.replace(problem, covariates=tuple(covariates))


def _close(trial: Scored, problem: Problem, slack: float = 0.0) -> list[list[Model]]:
    reach = _CLOSE + _CLOSE_PER_EDGE * problem.num_edges + slack
    return [
        [each.model for each in ranking if each.length - ranking[0].length <= reach]
        for ranking in trial.scores
    ]


def _rescored(problem: Problem, found: Found, earlier: Scored, nested: bool) -> list[Scored]:
    """The scores on a new hierarchy, of the candidates that may lead on it; none if not new."""
    old, new = (
        [pd.factorize(groups)[0] for groups in project(each.partitions)]
        for each in (earlier, found)
    )
    if np.array_equal(old, new):
        return []
    # The more the new hierarchy gains, the less the earlier ranking says about it.
    gain = max(earlier.length - found.entropy, 0.0)
    return [score(problem, found.partitions, nested, _close(earlier, problem, gain))]


def _rivals(leader: Scored, problem: Problem, searched: list[Model]) -> list[Model] | None:
    """For each covariate, the best close model that the full search did not use, if any has one."""
    others = [
        [model for model in close if model.name != used.name]
        for close, used in zip(_close(leader, problem), searched, strict=True)
    ]
    if not any(others):
        return None
    return [(models or [best])[0] for models, best in zip(others, leader.best, strict=True)]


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
