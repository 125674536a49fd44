"""Noticing groups that only patch the shape of a named weight model."""

from __future__ import annotations

import dataclasses

from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.partitions import ungrouped
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.automatic import rivals_of
from gt_wsbm.models.cautions import caution_about, warn
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects_fit import refitted
from gt_wsbm.models.support import Unsupported
from gt_wsbm.search.run import Found

# A smaller difference, in nats, would hardly pay for one more group.
_TELLING = 10.0


def warn_of_misfit(asked: Problem, found: Found, nested: bool) -> None:
    """Warn if the groups shorten a named covariate's description, but less than another model
    does without any groups."""
    problem, null = found.problem, ungrouped(found.problem)
    if found.partitions[0].max() <= null[0].max():
        return
    for given, covariate in zip(asked.covariates, problem.covariates, strict=True):
        if given.automatic or covariate.values.dtype == object or covariate.effects is not None:
            continue
        (grouped,) = _lengths(problem, [covariate], found.partitions, nested)
        cells = problem.cells(null[0])
        (pooled,) = _lengths(problem, [covariate.refit(cells)], null, nested)
        if pooled - grouped < _TELLING or caution_about(covariate):
            continue
        rivals = [refitted(each, cells) for each in _rivals(covariate)]
        lengths = _lengths(problem, rivals, null, nested)
        if rivals and (gain := grouped - min(lengths)) > _TELLING:
            warn(
                f"covariate {covariate.name!r} does not have the shape of the model "
                f"{covariate.model.name!r}, so some groups may only patch that: "
                f"{rivals[lengths.index(min(lengths))].model.name!r} describes it better, by "
                f"{gain:,.0f} nats, without any groups. Use that model, or 'auto'"
            )


def _rivals(covariate: Covariate) -> list[Covariate]:
    rivals = []
    for model in rivals_of(covariate.values[covariate.present]):
        try:
            if model.name != covariate.model.name:
                rivals.append(covariate.with_model(model.with_options(missing=True)))
        except Unsupported:
            continue
    return rivals


def _lengths(
    problem: Problem, covariates: list[Covariate], partitions: list[Labels], nested: bool
) -> list[float]:
    together = dataclasses.replace(problem, covariates=tuple(covariates))
    engine = Engine(together, partitions if nested else partitions[:1], nested)
    lengths = engine.terms(engine.default_objective).sum(axis=0)[1:].tolist()
    return [length + each.closing_cost for length, each in zip(lengths, covariates, strict=True)]
