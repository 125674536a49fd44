"""What is asked of a coarsening only on demand."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from gt_wsbm.coarsening.result import Coarsening
from gt_wsbm.coarsening.uniformity import is_graded
from gt_wsbm.coarsening.unions import Unions
from gt_wsbm.coarsening.valleys import Neighbours, Valley, regions
from gt_wsbm.engine.partitions import adjusted_rand
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.support import Floats

_RESAMPLES = 2
# A node with more edges than this has them to far nodes too, so that they show no gap.
_MOST_DEGREE = 40
_FEW_EDGES, _MOST_PATHS = 10, 2e7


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
    neighbours, size = _neighbours(unions, known, parents), int(parents.max()) + 1

    @cache
    def is_lattice() -> bool:
        return _is_sparse(unions.problem) and is_graded(unions.problem, unions.finest)

    def is_gap(valley: Valley) -> bool:
        return valley.is_gap or (_are_blocks(unions, parents, valley) and not is_lattice())

    gradients: list[Valley] = []
    valleys = neighbours.valleys(parents)
    # Gradients join groups into regions. The gaps are between those: two slices of one region may
    # touch only at a corner, and a slice's closest neighbours are all in its own region.
    while more := [v for v in valleys if not is_gap(v)]:
        gradients += more
        valleys = neighbours.valleys(parents, apart=regions(gradients, size))
    return [
        Boundary(v.first, v.second, v in valleys, v.density) for v in sorted(gradients + valleys)
    ]


def is_continuum(boundaries: list[Boundary]) -> bool:
    """Whether there are several groups, and no gap between any of them."""
    return bool(boundaries) and not any(each.is_gap for each in boundaries)


def _is_sparse(problem: Problem) -> bool:
    return problem.describes_edges and 2 * len(problem.sources) <= _MOST_DEGREE * problem.num_nodes


def _neighbours(unions: Unions, known: Coarsening, parents: Labels) -> Neighbours:
    problem, groups = unions.problem, parents[known.finest]
    if _is_sparse(problem):
        if 2 * np.sum(groups[problem.sources] == groups[problem.targets]) > len(problem.sources):
            return Neighbours.by_links(unions)
        degrees = np.bincount(np.append(problem.sources, problem.targets), minlength=len(groups))
        # A profile of so few edges would be the same for many nodes.
        if degrees.mean() <= _FEW_EDGES and degrees @ degrees <= _MOST_PATHS:
            return Neighbours.by_shared_links(unions)
    return Neighbours.by_profiles(unions, dict(zip(known.counts, known.parents, strict=True)))


def _are_blocks(unions: Unions, parents: Labels, valley: Valley) -> bool:
    """Noise fills the valley between faint groups. They are distinct all the same if nothing varies
    within them, and if telling them apart repays their naming."""
    if np.isin(parents, valley[:2]).sum() > 2 or not unions.are_uniform:
        return False
    merged = np.where(parents == valley.second, valley.first, parents)
    gain = unions.gain(parents) - unions.gain(merged)
    return gain > unions.naming(parents) - unions.naming(merged)


def stability_of(unions: Unions, known: Coarsening) -> Floats:
    """For each scale, how well it recurs when the flows are drawn again with their noise."""
    table, agreements = unions.table, []
    for _ in range(_RESAMPLES):
        unions.use(dataclasses.replace(table, amounts=unions.random.gamma(table.amounts + 1e-9)))
        again = unions.ladder(known.counts).values()
        pairs = zip(known.parents, again, strict=True)
        agreements.append([adjusted_rand(a[known.finest], b[known.finest]) for a, b in pairs])
    return np.asarray(np.mean(agreements, axis=0))
