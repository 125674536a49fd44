"""Whether pooled layers repeat one another by more than their groups explain.

The layers of a bin are taken for independent draws. If a tie, or its weight, persists from one to
the next, ever finer groups will pay by describing single ties, down to a group for each node.
"""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from gt_wsbm.engine.pair_codes import pair_codes
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.generation.rewiring import draw_edges
from gt_wsbm.models.support import Floats
from gt_wsbm.states.inputs import MOST_EXPANDED_EDGES

# With fewer ties for each pair of groups, the groups could hide any persistence.
_FEWEST_TIES = 4
_STANDARD_ERRORS = 3.5


def ties_persist(problem: Problem, groups: Labels, seed: int) -> bool:
    """Compares the agreement between a bin's layers with that in a replicate."""
    if problem.layer_bins is None:
        return False
    rng, ties = np.random.default_rng(seed), problem.ties(problem.strata)
    pairs = problem.pair_of_edge(groups)
    if ties.max() + 1 < _FEWEST_TIES * (pairs.max() + 1):
        return True
    for covariate in problem.covariates:
        drawn = covariate.sample(pairs, pairs, rng)
        if _exceeds(*(_agreement(ties, _ranks(x, pairs)) for x in (covariate.values, drawn))):
            return True
    if not problem.describes_edges or problem.num_edges > MOST_EXPANDED_EDGES:
        return False
    _, ends, layers = draw_edges(problem, groups, rng, canonical=False, keep=False)
    strata = problem.stratum_of(layers)
    new = pd.factorize(pair_codes(ends[0], ends[1], problem.num_nodes, problem.directed, strata))[0]
    old = ties if problem.multiplicity is None else ties.repeat(problem.multiplicity)
    return _exceeds(*(_agreement(each, np.ones(len(each))) for each in (old, new)))


def _ranks(values: np.ndarray, pairs: Labels) -> Floats:
    """Within each pair of groups, from -1/2 to 1/2; 0 for a missing value."""
    numbers = pd.Series(values)
    if values.dtype == object:
        numbers = pd.Series(pd.factorize(numbers.astype(str), sort=True)[0]).where(numbers.notna())
    by_pair = numbers.groupby(pairs)
    return ((by_pair.rank() - 0.5) / by_pair.transform("count") - 0.5).fillna(0.0).to_numpy()


def _agreement(ties: Labels, scores: Floats) -> tuple[float, float]:
    """The sum of the products of each two scores of a tie, and its variance."""

    def products(x: Floats) -> float:
        return float((np.bincount(ties, x) ** 2).sum() - (x**2).sum()) / 2

    return products(scores), max(products(scores**2), 0.0)


def _exceeds(observed: tuple[float, float], replicate: tuple[float, float]) -> bool:
    return observed[0] - replicate[0] > _STANDARD_ERRORS * math.sqrt(observed[1] + replicate[1])
