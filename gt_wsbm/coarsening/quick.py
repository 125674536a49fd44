"""The main groups of a network without its finest groups, which take most of a fit's time."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np

from gt_wsbm._checks import whole_number
from gt_wsbm.coarsening.choice import coarsen
from gt_wsbm.coarsening.flows import normal_scores
from gt_wsbm.coarsening.queries import boundaries_of, parents_for
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.catalogue.normal import Normal
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.support import Floats
from gt_wsbm.search.optimiser import optimise
from gt_wsbm.search.settings import EFFORTS, Settings

# Up to so many edges the finest groups cost little. A larger network is cut into so many pieces.
_SMALL, _PIECES = 20_000, 64
_BLUR = 0.5


class QuickGroups(NamedTuple):
    labels: Labels
    """Of each node, numbered from the largest group."""
    alternatives: list[int]
    """Other numbers of groups that are nearly as good."""
    is_continuum: bool
    """Whether there are several groups, and no gap between any of them."""


def quick_groups(
    num_nodes: int,
    sources: Labels,
    targets: Labels,
    weights: Floats | None,
    *,
    directed: bool,
    seed: int,
    groups: int | None = None,
    threads: int | None = None,
) -> QuickGroups:
    """The weights are finite numbers of any kind. An undirected edge is given once."""
    sources, targets = (np.ascontiguousarray(each, np.int64) for each in (sources, targets))
    problem = Problem(directed, np.arange(num_nodes), sources, targets, np.arange(len(sources)))
    if groups is not None and (groups := whole_number("groups", groups, least=1)) > num_nodes:
        raise ValueError(f"{groups:,} groups need as many nodes, but there are {num_nodes:,}")
    if weights is not None and len(weights) and np.ptp(weights) > 0:
        problem = _weighted(problem, np.asarray(weights, np.float64))
    is_small = len(sources) <= _SMALL
    most = num_nodes if is_small else max(_PIECES, 3 * (groups or 0))
    while True:
        settings = Settings(nested=is_small, B_min=groups or 1, B_max=most, threads=threads)
        found = optimise(problem, settings.checked(problem), EFFORTS["quick"], seed)
        known = coarsen(problem, found.partitions[0], seed)
        if groups or found.num_groups < most or most >= num_nodes or not _wants_more(known):
            break
        most *= 4
    parents = parents_for(problem, known, groups or known.count, seed)
    gaps = [each.is_gap for each in boundaries_of(problem, known, parents, seed)]
    alternatives = [] if groups else known.alternatives
    return QuickGroups(parents[known.finest], alternatives, bool(gaps) and not any(gaps))


def _weighted(problem: Problem, weights: Floats) -> Problem:
    """With the weights' normal scores, which one model fits whatever their shape, less strength."""
    if problem.is_complete():
        problem = dataclasses.replace(problem, edge_model="complete", deg_corr=False)
    given = Covariate.build("weight", weights, Normal(resolution=0))
    scores = normal_scores(problem, given, weights)
    # Ties would let a pair of groups have no spread at all.
    model = Normal(resolution=_BLUR)
    return dataclasses.replace(problem, covariates=(Covariate.build("weight", scores, model),))


def _wants_more(known: Coarsening) -> bool:
    """Whether the main groups take up so many of the pieces that there may be more of them."""
    return known.count > known.counts[-1] / 2
