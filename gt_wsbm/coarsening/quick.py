"""The main groups of a network without its finest groups, which take most of a fit's time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gt_wsbm.coarsening.choice import coarsen
from gt_wsbm.coarsening.queries import boundaries_of, parents_for
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.support import Floats
from gt_wsbm.search.optimiser import optimise
from gt_wsbm.search.settings import Settings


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
    settings = Settings(
        nested=False, B_min=groups or 1, B_max=max(groups or 1, 60), threads=threads
    )
    found = optimise(problem, settings.checked(problem), 0.25, seed)
    known = coarsen(found, seed)
    parents = parents_for(problem, known, groups or known.count, seed)
    gaps = [each.is_gap for each in boundaries_of(problem, known, parents, seed)]
    return QuickGroups(parents[known.finest], known.alternatives, bool(gaps) and not any(gaps))
