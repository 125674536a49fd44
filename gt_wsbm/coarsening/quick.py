"""The main groups of a network without its finest groups, which take most of a fit's time."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gt_wsbm._checks import whole_number
from gt_wsbm.coarsening.choice import coarsen
from gt_wsbm.coarsening.flows import normal_scores
from gt_wsbm.coarsening.queries import boundaries_of, is_continuum, parents_for
from gt_wsbm.coarsening.unions import Unions
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.engine.structures import with_edge_model
from gt_wsbm.models.catalogue.normal import Normal
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.support import Floats
from gt_wsbm.search.auto import search_automatic
from gt_wsbm.search.optimiser import optimise
from gt_wsbm.search.settings import Settings

# Up to so many edges the finest groups cost little. A larger network is cut into so many pieces.
_SMALL, _PIECES = 20_000, 64
_DENSE, _EFFORT = 0.1, 0.1
# In standard deviations. Without it, tied weights would make groups that only collect them.
_BLUR = 0.5
_CLEARLY_MORE, _LEAST_COMPONENT = 1.5, 10


class QuickGroups(NamedTuple):
    labels: Labels
    """Of each node, numbered from the largest group."""
    alternatives: list[int]
    """Other numbers of groups that are nearly as good."""
    is_continuum: bool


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
    most = num_nodes if len(sources) <= _SMALL else max(_PIECES, 3 * (groups or 0))
    while True:
        settings = Settings(effort="quick", B_min=groups or 1, B_max=most, threads=threads)
        unions = Unions(
            problem, _parted(problem, _pieces(problem, settings.checked(problem), seed)), seed
        )
        known = coarsen(unions)
        # If the main groups take up most of the pieces, there may be more of them.
        if groups or len(unions.sizes) < most or most >= num_nodes or known.count <= most / 2:
            break
        most *= 4
    parents = parents_for(lambda: unions, known, groups or known.count)
    if len(sources) <= _SMALL and parents.any():
        # A small network pays for so few pieces that they may be classes of size.
        nodes = Unions(problem, np.arange(num_nodes), seed)
        free = nodes.best(int(parents.max()) + 1, parents[known.finest])
        if nodes.gain(free) > _CLEARLY_MORE * nodes.gain(parents[known.finest]):
            unions = Unions(problem, nodes.by_size(free), seed)
            known, parents = coarsen(unions), unions.identity
    boundaries = boundaries_of(unions, known, parents)
    alternatives = [] if groups else known.alternatives
    return QuickGroups(parents[known.finest], alternatives, is_continuum(boundaries))


def _weighted(problem: Problem, weights: Floats) -> Problem:
    """With the weights' normal scores, which one model fits whatever their shape."""
    if problem.is_complete():
        problem = dataclasses.replace(problem, edge_model="complete", deg_corr=False)
    scores = normal_scores(
        problem, Covariate.build("weight", weights, Normal(resolution=0)), weights
    )
    model = Normal(resolution=_BLUR if problem.describes_edges else _BLUR / 5)
    return dataclasses.replace(problem, covariates=(Covariate.build("weight", scores, model),))


def _pieces(problem: Problem, settings: Settings, seed: int) -> Labels:
    """Stand-ins for the finest groups. Only a small or dense network repays a choice of model."""
    is_small = problem.num_edges <= _SMALL
    settings = settings.but(nested=is_small)
    if problem.describes_edges and (is_small or problem.num_edges > _DENSE * problem.num_places):
        undecided = with_edge_model(problem, "auto", None)
        return search_automatic(undecided, settings, seed).found.partitions[0]
    return optimise(problem, settings, _EFFORT, seed).partitions[0]


def _parted(problem: Problem, pieces: Labels) -> Labels:
    """A short search may leave a piece in two components, which no union could part again."""
    ends, shape = (problem.sources, problem.targets), (problem.num_nodes,) * 2
    links = sparse.coo_array((np.ones(len(problem.sources)), ends), shape)
    component = connected_components(links, directed=False)[1]
    is_large = np.bincount(component)[component] >= _LEAST_COMPONENT
    return np.unique(
        (component + 1).astype(np.int64) * is_large * len(pieces) + pieces, return_inverse=True
    )[1]
