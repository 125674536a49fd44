"""What is asked of a coarsening only on demand."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np

from gt_wsbm.coarsening.result import Coarsening
from gt_wsbm.coarsening.unions import Unions
from gt_wsbm.coarsening.valleys import Neighbours
from gt_wsbm.engine.partitions import adjusted_rand
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.support import Floats

_RESAMPLES = 2
GAP = 0.3


class Boundary(NamedTuple):
    first: int
    second: int
    is_gap: bool
    density: float
    """Of the nodes at the boundary, relative to the two groups: 0 if empty, 1 without a valley."""


def parents_for(problem: Problem, known: Coarsening, count: int, seed: int) -> Labels:
    """Exactly ``count`` main groups."""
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
    unions = Unions(problem, known.finest, seed)
    return unions.by_size(unions.best(count, known.at(min(k for k in known.counts if k > count))))


def boundaries_of(
    problem: Problem, known: Coarsening, parents: Labels, seed: int
) -> list[Boundary]:
    """Between each of these main groups and its closest neighbours."""
    if not parents.any():
        return []
    valleys = Neighbours(Unions(problem, known.finest, seed), parents).valleys(parents)
    return [Boundary(r, s, density < GAP, density) for r, s, density in valleys]


def stability_of(problem: Problem, known: Coarsening, seed: int) -> Floats:
    """For each scale, how well it recurs when the flows are drawn again with their noise."""
    unions, agreements = Unions(problem, known.finest, seed + 1), []
    table = unions.table
    for _ in range(_RESAMPLES):
        unions.use(dataclasses.replace(table, amounts=unions.random.gamma(table.amounts + 1e-9)))
        again = unions.ladder(known.counts).values()
        pairs = zip(known.parents, again, strict=True)
        agreements.append([adjusted_rand(a[known.finest], b[known.finest]) for a, b in pairs])
    return np.asarray(np.mean(agreements, axis=0))
