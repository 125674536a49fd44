"""What is asked of a coarsening only on demand."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gt_wsbm.coarsening.result import Coarsening
from gt_wsbm.coarsening.unions import Unions
from gt_wsbm.coarsening.valleys import Neighbours, regions
from gt_wsbm.engine.partitions import adjusted_rand
from gt_wsbm.engine.problem import Labels
from gt_wsbm.models.support import Floats

_RESAMPLES = 2
# A node with more edges than this has them to far nodes too, so that they show no gap.
_MOST_DEGREE = 40


class Boundary(NamedTuple):
    first: int
    second: int
    is_gap: bool
    density: float
    """Of the nodes at the boundary, relative to the two groups: 0 if empty, 1 without a valley."""


def parents_for(unions: Callable[[], Unions], known: Coarsening, count: int) -> Labels:
    """Exactly ``count`` main groups. ``unions`` is called only if they must be searched for."""
    fewest, most = known.counts[0], known.counts[-1]
    if count > most:
        raise ValueError(
            f"the fit has only {most:,} groups to make {count:,} main groups of; ask for fewer, or "
            f"fit the network with B_min={count}"
        )
    if count < fewest:
        raise ValueError(
            f"the sides, constraints or fixed nodes keep {fewest} groups apart; ask for at least "
            f"{fewest} main groups"
        )
    if count in known.counts:
        return known.at(count)
    search = unions()
    return search.by_size(search.best(count, known.at(min(k for k in known.counts if k > count))))


def boundaries_of(unions: Unions, known: Coarsening, parents: Labels) -> list[Boundary]:
    """Between each of these main groups and its closest neighbours."""
    if not parents.any():
        return []
    problem, ladder = unions.problem, dict(zip(known.counts, known.parents, strict=True))
    groups = parents[known.finest]
    is_sparse = 2 * len(problem.sources) <= _MOST_DEGREE * problem.num_nodes
    is_assortative = (
        np.sum(groups[problem.sources] == groups[problem.targets]) > len(problem.sources) / 2
    )
    if problem.describes_edges and is_sparse and is_assortative:
        valleys = Neighbours.by_links(unions).valleys(parents)
    else:
        valleys = Neighbours.by_profiles(unions, ladder).valleys(parents)
    # Noise fills the valley between faint groups. They are no slices if nothing varies in them.
    is_whole = (np.bincount(parents) == 1) & unions.are_uniform
    gradients = [
        v for v in valleys if not v.is_gap and not (is_whole[v.first] and is_whole[v.second])
    ]
    # Two slices of one region may touch only at a corner, which is no gap between them.
    region = regions(gradients, len(is_whole))
    return [
        Boundary(each.first, each.second, each not in gradients, each.density)
        for each in valleys
        if each in gradients or region[each.first] != region[each.second]
    ]


def stability_of(unions: Unions, known: Coarsening) -> Floats:
    """For each scale, how well it recurs when the flows are drawn again with their noise."""
    table, agreements = unions.table, []
    for _ in range(_RESAMPLES):
        unions.use(dataclasses.replace(table, amounts=unions.random.gamma(table.amounts + 1e-9)))
        again = unions.ladder(known.counts).values()
        pairs = zip(known.parents, again, strict=True)
        agreements.append([adjusted_rand(a[known.finest], b[known.finest]) for a, b in pairs])
    return np.asarray(np.mean(agreements, axis=0))
