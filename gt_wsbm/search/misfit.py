"""Noticing groups that only patch the shape of a named weight model."""

from __future__ import annotations

import dataclasses

import numpy as np
from scipy.special import entr

from gt_wsbm.engine.engine import description_length
from gt_wsbm.engine.partitions import project, ungrouped
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.automatic import rivals_of
from gt_wsbm.models.cautions import caution_about, warn
from gt_wsbm.models.refitting import refitted
from gt_wsbm.models.support import Unsupported
from gt_wsbm.search.run import Found, SearchInterrupted, probe
from gt_wsbm.search.settings import Settings

# A smaller difference, in nats, would hardly pay for one more group.
_TELLING = 10.0
# Of more than a few groups, a rival must do with this share: good models differ by less.
_FEW, _FEWER = 8, 0.6
# A larger network gets no second search, and is first looked at through so many of its edges.
_SMALL = 20_000


def warn_of_misfit(asked: Problem, found: Found, settings: Settings) -> None:
    """Warn if another model describes a named covariate better, and with clearly fewer groups."""
    problem, groups = found.problem, _count(found.partitions)
    if groups <= max(_count(ungrouped(problem)), settings.B_min):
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
            count = _count(better.partitions)
            warn(
                f"covariate {covariate.name!r} does not have the shape of the model "
                f"{covariate.model.name!r}, so some of the {groups} groups may only patch that: "
                f"{better.problem.covariates[k].model.name!r} describes it better, by "
                f"{_length(found) - _length(better):,.0f} nats, with "
                f"{'one group' if count == 1 else f'{count} groups'}. Use that model, or 'auto'"
            )


def _with_fewer_groups(found: Found, k: int, settings: Settings) -> Found | None:
    """A better fit under a rival of covariate k, which itself prefers fewer groups."""
    rivals, enough = _rivals(found.problem, k), _length(found) - _TELLING
    if not rivals:
        return None
    levels = found.partitions
    coarser = [[groups, *levels[above:]] for above, groups in enumerate(project(levels), 1)][1:]
    same, *others = (
        min((_fitted(rival, k, each, settings) for rival in rivals), key=_length)
        for each in (levels, *coarser, ungrouped(found.problem))
    )
    fewer = min(others, key=_length)
    if min(_length(same), _length(fewer)) > enough:
        return None
    if found.problem.num_edges <= _SMALL:
        quiet = dataclasses.replace(settings, progress=False, checkpoints=None)
        try:
            fewer = min(fewer, probe(fewer.problem, quiet, 0, None), key=_length)
        except SearchInterrupted:
            raise KeyboardInterrupt from None  # What it found is no fit of the user's model.
    is_better = _length(fewer) < min(enough, _length(same))
    before, after = _count(levels), _count(fewer.partitions)
    is_fewer = after < before <= _FEW or after <= _FEWER * before
    return fewer if is_better and is_fewer else None


def _is_beaten_on_a_sample(found: Found, k: int, settings: Settings) -> bool:
    """Whether a rival may be better, on the same groups or on none."""
    problem, (groups, *above) = found.problem, found.partitions
    share = _SMALL / 2 / problem.num_edges
    keep = np.random.default_rng(0).random(problem.num_edges) < share
    covariate = problem.covariates[k].select(keep).in_layers(None)
    # With a node for each group, the time does not depend on the size of the network.
    nodes = np.arange(_count(found.partitions))
    ends = groups[problem.sources[keep]], groups[problem.targets[keep]]
    sample = Problem(problem.directed, nodes, *ends, problem.edge_index[keep], (covariate,))
    sample = dataclasses.replace(sample, weights_only=True)
    contestants = [sample, *_rivals(sample, 0)]
    grouped, pooled = (
        np.array([_length(_fitted(each, 0, levels, settings)) for each in contestants])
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
    return Found(problem, levels, description_length(problem, levels, settings.nested))


def _length(found: Found) -> float:
    return found.entropy + found.problem.closing_cost


def _count(levels: list[Labels]) -> int:
    return int(levels[0].max()) + 1
