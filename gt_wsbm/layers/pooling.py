"""Fits of one layered network whose layers are pooled in different ways."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from gt_wsbm.engine.engine import description_length
from gt_wsbm.engine.layers import check_layers, pooled
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.layers.binning import price_of_bins
from gt_wsbm.layers.persistence import ties_persist
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Effects
from gt_wsbm.search.run import Found, refitted_to, search
from gt_wsbm.search.settings import Settings, make_settings
from gt_wsbm.states import access


def layered_problem(state: Any) -> Problem:
    problem = access.problem_of(state)
    if problem.ec is None:
        raise ValueError("the state has no layers; fit the network with ec=, each edge's layer")
    if len(problem.layer_names) < 2:
        raise ValueError(f"the state has only the layer {problem.layer_names[0]!r} to compare")
    return problem


def settings_of(state: Any, effort: str, threads: int | None) -> Settings:
    """For rivals of the state, which keep to the bounds that its own search had."""
    info, nested = getattr(state, "fit_info", {}), access.is_nested(state)
    bounds = info.get("B_min", 1), info.get("B_max")
    return make_settings(access.problem_of(state), nested, effort, *bounds, threads, None, False)


def as_found(state: Any) -> Found:
    problem, levels = access.problem_of(state), access.partitions(state)
    return Found(problem, levels, description_length(problem, levels, access.is_nested(state)))


def bin_labels(problem: Problem) -> Labels:
    return problem.stratum_of(np.arange(len(problem.layer_names)))


def rebinned(problem: Problem, bins: Labels) -> Problem:
    """With layer l in the bin ``bins[l]``. Effects that belong to a layer are yet to be fitted."""
    problem = pooled(problem, bins)
    check_layers(problem)

    def moved(covariate: Covariate) -> Covariate:
        given, effects = (
            dataclasses.replace(covariate.given, layer=problem.strata),
            covariate.effects,
        )
        if effects is not None:
            effects = Effects.of(dataclasses.replace(effects.design, layer=problem.strata))
        return covariate.under(given, effects)

    return dataclasses.replace(problem, covariates=tuple(map(moved, problem.covariates)))


def best_fit(problem: Problem, settings: Settings, seed: int, start: Sequence[Labels]) -> Found:
    """The best of ``start`` itself, its refinement, and a fresh search.

    It has no more groups than ``start`` where those would only follow persistent ties.
    """
    kept, count = refitted_to(problem, list(start), settings.nested), int(start[0].max()) + 1

    def best(settings: Settings) -> Found:
        refined = search(kept.problem, settings, seed, start)
        return min(kept, refined, search(problem, settings, seed + 1), key=total_length)

    found = best(settings)
    groups = found.partitions[0]
    if groups.max() >= count and ties_persist(found.problem, groups, seed):
        return best(dataclasses.replace(settings, B_min=min(settings.B_min, count), B_max=count))
    return found


def total_length(found: Found) -> float:
    """The description length, the closing costs, and the price of the bins."""
    return found.entropy + found.problem.closing_cost + price_of_bins(bin_labels(found.problem))
