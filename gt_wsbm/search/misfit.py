"""Noticing groups that only patch the shape of a named weight model."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator

import numpy as np
from scipy.special import entr

from gt_wsbm.engine.partitions import fewest_groups, project, ungrouped
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.automatic import rivals_of
from gt_wsbm.models.cautions import caution_about
from gt_wsbm.models.refitting import refitted
from gt_wsbm.models.support import Unsupported
from gt_wsbm.search.found import Found, shortest
from gt_wsbm.search.settings import Settings
from gt_wsbm.search.turns import probe

# A smaller difference, in nats, would hardly pay for one more group.
_TELLING = 10.0
# Of more than a few groups, a rival must do with this share: good models differ by less.
_FEW, _FEWER = 8, 0.6
# A larger network gets no second search, and is first looked at through so many of its edges.
_SMALL = 20_000


def misfit_warnings(asked: Problem, found: Found, settings: Settings) -> Iterator[str]:
    """Say if another model describes a named covariate better, and with clearly fewer groups."""
    problem, groups = found.problem, found.num_groups
    if groups <= max(fewest_groups(problem), settings.B_min):
        return
    for k, (given, covariate) in enumerate(zip(asked.covariates, problem.covariates, strict=True)):
        has_shape = covariate.model.takes_offset or covariate.model.takes_trials
        if given.automatic or not has_shape or covariate.effects or settings.out_of_time():
            continue
        if caution_about(covariate):
            continue  # The user has been warned already.
        if problem.num_edges > _SMALL and not _is_beaten_on_a_sample(found, k, settings):
            continue
        if (better := _with_fewer_groups(found, k, settings)) is not None:
            count = better.num_groups
            yield (
                f"covariate {covariate.name!r} does not have the shape of the model "
                f"{covariate.model.name!r}, so some of the {groups} groups may only patch that: "
                f"{better.problem.covariates[k].model.name!r} describes it better, by "
                f"{found.length - better.length:,.0f} nats, with "
                f"{'one group' if count == 1 else f'{count} groups'}. Use that model, or 'auto'"
            )


def _with_fewer_groups(found: Found, k: int, settings: Settings) -> Found | None:
    """A better fit under a rival of covariate k, which itself prefers fewer groups."""
    rivals, enough = _rivals(found.problem, k), found.length - _TELLING
    if not rivals:
        return None
    levels = found.partitions
    coarser = [[groups, *levels[above:]] for above, groups in enumerate(project(levels), 1)][1:]
    same, *others = (
        shortest([_fitted(rival, k, each, settings) for rival in rivals])
        for each in (levels, *coarser, ungrouped(found.problem))
    )
    fewer = shortest(others)
    if min(same.length, fewer.length) > enough:
        return None
    if found.problem.num_edges <= _SMALL:
        quiet = settings.but(progress=False, checkpoints=None)
        fewer = shortest([fewer, probe(fewer.problem, quiet, 0, None)])
    is_better = fewer.length < min(enough, same.length)
    before, after = found.num_groups, fewer.num_groups
    is_fewer = after < before <= _FEW or after <= _FEWER * before
    return fewer if is_better and is_fewer else None


def _is_beaten_on_a_sample(found: Found, k: int, settings: Settings) -> bool:
    """Whether a rival may be better, on the same groups or on none."""
    problem, (groups, *above) = found.problem, found.partitions
    share = _SMALL / 2 / problem.num_edges
    keep = np.random.default_rng(0).random(problem.num_edges) < share
    covariate = problem.covariates[k].select(keep).in_layers(None)
    # With a node for each group, the time does not depend on the size of the network.
    nodes = np.arange(found.num_groups)
    ends = groups[problem.sources[keep]], groups[problem.targets[keep]]
    sample = Problem(problem.directed, nodes, *ends, problem.edge_index[keep], (covariate,))
    sample = dataclasses.replace(sample, weights_only=True)
    contestants = [sample, *_rivals(sample, 0)]
    grouped, pooled = (
        np.array([_fitted(each, 0, levels, settings).length for each in contestants])
        for levels in ([nodes, *above], ungrouped(sample))
    )
    if grouped.min() < grouped[0] - _TELLING:
        return True
    if pooled.min() > pooled[0] - _TELLING:
        return False
    return bool(pooled.min() < grouped[0] + share * _naming_cost(groups) - _edge_gain(*ends))


def _naming_cost(groups: Labels) -> float:
    return float(entr(np.bincount(groups) / len(groups)).sum() * len(groups))


def _edge_gain(sources: Labels, targets: Labels) -> float:
    """About what the groups of their ends save in describing some edges, beyond chance."""
    pairs = np.unique(sources * (targets.max() + 1) + targets, return_inverse=True)[1]
    gain = _naming_cost(sources) + _naming_cost(targets) - _naming_cost(pairs)
    return max(gain - float(pairs.max()), 0.0)


def _rivals(problem: Problem, k: int) -> list[Problem]:
    covariates, rivals = list(problem.covariates), []
    named = covariates[k]
    for model in rivals_of(named.values[named.present]):
        if model.name == named.model.name:
            continue
        try:
            covariates[k] = named.with_model(model.with_options(missing=True))
        except Unsupported:
            continue
        rivals.append(dataclasses.replace(problem, covariates=tuple(covariates)))
    return rivals


def _fitted(problem: Problem, k: int, levels: list[Labels], settings: Settings) -> Found:
    covariates = list(problem.covariates)
    covariates[k] = refitted(covariates[k], problem.pair_of_edge(levels[0]))
    problem = dataclasses.replace(problem, covariates=tuple(covariates))
    return Found(problem, levels, settings.nested)
