"""The search under one model: the hierarchy and the fitted parameters take turns."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from gt_wsbm.engine.partitions import ungrouped
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.parallel.scope import rescuing
from gt_wsbm.search.found import Found
from gt_wsbm.search.optimiser import optimise
from gt_wsbm.search.settings import EFFORTS, Settings
from gt_wsbm.search.stand_ins import first_estimates

# The turns end with one that gains less than this many nats, plus so many for each edge.
_SETTLED, _SETTLED_PER_EDGE = 1.0, 1e-3
_MOST_TURNS = 4
# Above so many edges, groups on which two searches agree are not searched a third time.
_LARGE, _AGREEING = 500_000, 0.99


def search(
    problem: Problem, settings: Settings, seed: int, start: Sequence[Labels] | None = None
) -> Found:
    """Find a hierarchy, or refine ``start``, and fit the open parameters and effects to it."""
    effort, is_fresh = EFFORTS[settings.effort], start is None
    has_effects = any(covariate.effects for covariate in problem.covariates)
    if not (has_effects or any(c.has_fitted_parameters for c in problem.covariates)):
        return optimise(problem, settings, effort, seed, start)
    runs: list[Found] = []
    before = math.inf
    with rescuing(runs):
        if _lacks_estimates(problem):
            null, *quick = _opening(problem, settings, seed, start)
            if len(quick) == 1 and settings.B_min <= null.num_groups:
                runs.append(null.refitted())
            runs.append(found := quick[-1].refitted())
            if problem.num_edges > _LARGE and settings.effort != "thorough" and _agree(quick):
                return found
            problem, start, before = found.problem, found.partitions, found.entropy
        for turn in range(_MOST_TURNS):
            share = 1.0 if turn == 0 or has_effects else 0.5
            found = optimise(problem, settings, share * effort, seed + turn, start)
            with rescuing([found]):
                runs.append(found := found.refitted())
            settled = _SETTLED + _SETTLED_PER_EDGE * problem.num_edges
            if before - found.entropy < settled or settings.out_of_time():
                break
            if has_effects and turn == 0 and is_fresh:
                # The first groups were found under rough effects, and may have kept their errors.
                again = optimise(found.problem, settings, effort, seed + _MOST_TURNS).refitted()
                runs.append(again)
                found = min(found, again, key=lambda run: run.entropy)
            problem, start, before = found.problem, found.partitions, found.entropy
    return min(reversed(runs), key=lambda run: run.entropy)


def probe(problem: Problem, settings: Settings, seed: int, start: Sequence[Labels] | None) -> Found:
    """A quick search that leaves the parameters as they are, and effects that have estimates."""
    if _lacks_estimates(problem):
        found = _opening(problem, settings, seed, start)[-1]
        if not _is_shattered(found):
            return found
        problem = found.regrouped(ungrouped(problem)).refitted().problem
    return optimise(problem, settings, EFFORTS["quick"], seed, start)


def _lacks_estimates(problem: Problem) -> bool:
    return any(covariate.lacks_estimates for covariate in problem.covariates)


def _opening(
    problem: Problem, settings: Settings, seed: int, start: Sequence[Labels] | None
) -> list[Found]:
    """One group and then the hierarchies of quick searches, each with rough effects.

    The searches go on for as long as each halves the noise of the effects.
    """
    found, noise = Found(problem, ungrouped(problem), settings.nested), math.inf
    steps: list[Found] = []
    with rescuing(steps):
        for turn in range(_MOST_TURNS):
            pair_of_edge = problem.pair_of_edge(found.partitions[0])
            estimates = (first_estimates(each, pair_of_edge) for each in problem.covariates)
            rough, stand_ins = zip(*estimates, strict=True)
            problem = dataclasses.replace(problem, covariates=rough)
            steps.append(found.under(problem))
            before, noise = noise, math.prod(c.effects.noise for c in rough if c.effects)
            if turn and (noise >= before / 2 or _is_shattered(found) or settings.out_of_time()):
                return steps
            found = optimise(problem, settings, EFFORTS["quick"], seed + turn, start, stand_ins)
            start = found.partitions
    return [*steps, found]


def _agree(searches: list[Found]) -> bool:
    """Whether the last two have the same groups, but for a few nodes on their borders."""
    if len(searches) < 2:
        return False
    (before, after), count = (each.partitions[0] for each in searches[-2:]), searches[-2].num_groups
    shared = np.sort(np.unique(after * count + before, return_counts=True)[1])
    return bool(after.max() + 1 == count and shared[-count:].sum() >= _AGREEING * len(after))


def _is_shattered(found: Found) -> bool:
    """As by a stand-in for counts that vary far more than it allows."""
    return found.num_groups - 1 > found.problem.num_nodes / 3
