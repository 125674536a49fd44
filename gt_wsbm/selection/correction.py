"""What strength correction would gain for a fit that has none."""

from __future__ import annotations

import dataclasses
from typing import Any

from gt_wsbm.engine.memo import remembered
from gt_wsbm.engine.partitions import ungrouped
from gt_wsbm.engine.problem import Problem
from gt_wsbm.models.cautions import check_regressors
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Effects
from gt_wsbm.search.pipeline import fit_problem
from gt_wsbm.search.scoring import Candidate, Combination, score
from gt_wsbm.states import access


def correction_gain(state: Any, *, threads: int | None = None) -> float:
    """By how many nats, at least, strength correction would shorten the description; or 0.

    Where the nodes' strengths differ at all, this takes a quick fit.
    """
    return remembered(access.engine_of(state), correction_gain, lambda: _gain(state, threads))


def _gain(state: Any, threads: int | None) -> float:
    problem, nested = access.problem_of(state), access.is_nested(state)
    own = Combination.of(problem)
    rivals = [
        [candidate, *_with_strength(problem, covariate, candidate)]
        for covariate, candidate in zip(problem.covariates, own.weights, strict=True)
    ]
    if all(len(each) == 1 for each in rivals):
        return 0.0
    best = score(problem, ungrouped(problem), nested, [own.structure], rivals).best
    if best.keys == own.keys:
        return 0.0
    settings = access.rival_settings(state, seed=0, effort="quick", threads=threads)
    known = problem.annotations
    reopened = dataclasses.replace(problem, annotations=known and known.at(None))
    rival = fit_problem(best.applied(reopened), settings).found
    return max(access.found_of(state).length - rival.length, 0.0)


def _with_strength(problem: Problem, covariate: Covariate, own: Candidate) -> list[Candidate]:
    if own.strength or not own.model.takes_offset:
        return []
    design = problem.design() if own.effects is None else own.effects.design
    design = dataclasses.replace(design, strength=True)
    try:
        check_regressors(covariate, design)
    except ValueError:
        return []  # A regressor already stands for the nodes' sizes.
    return [Candidate(own.model, Effects.of(design))]
