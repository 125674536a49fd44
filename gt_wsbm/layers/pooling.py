"""Fits of one layered network whose layers are pooled in different ways."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from gt_wsbm.engine.layers import check_layers, pooled
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.layers.binning import price_of_bins
from gt_wsbm.layers.persistence import ties_persist
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.search.found import Found
from gt_wsbm.search.pipeline import best_rival
from gt_wsbm.search.settings import Settings
from gt_wsbm.states import access


def layered_problem(state: Any) -> Problem:
    problem = access.problem_of(state)
    if problem.ec is None:
        raise ValueError("the state has no layers; fit the network with ec=, each edge's layer")
    if len(problem.layer_names) < 2:
        raise ValueError(f"the state has only the layer {problem.layer_names[0]!r} to compare")
    return problem


def bin_labels(problem: Problem) -> Labels:
    return problem.stratum_of(np.arange(len(problem.layer_names)))


def rebinned(problem: Problem, bins: Labels) -> Problem:
    """With layer l in the bin ``bins[l]``. Effects that belong to a layer are yet to be fitted."""
    problem = pooled(problem, bins)
    check_layers(problem)

    def moved(covariate: Covariate) -> Covariate:
        given = dataclasses.replace(covariate.given, layer=problem.strata)
        effects = covariate.effects and covariate.effects.unfitted(layer=problem.strata)
        return covariate.under(given, effects)

    return dataclasses.replace(problem, covariates=tuple(map(moved, problem.covariates)))


def best_fit(own: Found, bins: Labels, settings: Settings) -> Found:
    """With these bins. It has no more groups than ``own`` where those would only follow ties that
    persist from layer to layer."""
    rival, count = own.under(rebinned(own.problem, bins)), own.num_groups
    found = best_rival(rival, settings)
    if found.num_groups > count and ties_persist(
        found.problem, found.partitions[0], settings.seed or 0
    ):
        return best_rival(rival, settings.but(B_min=min(settings.B_min, count), B_max=count))
    return found


def total_length(found: Found) -> float:
    """The description length, the closing costs, and the price of the bins."""
    return found.length + price_of_bins(bin_labels(found.problem))
