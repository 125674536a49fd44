"""Whether pooled layers repeat one another by more than their groups explain.

The layers of a bin are taken for independent draws. If a tie, or its weight, persists from one to
the next, ever finer groups will pay by describing single ties, down to a group for each node.
"""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from gt_wsbm.engine.layers import ties_of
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
    rng, units = np.random.default_rng(seed), _units(problem, ties_of(problem), problem.strata)
    cells = problem.pair_of_edge(groups)
    if units.max() + 1 < _FEWEST_TIES * (cells.max() + 1):
        return True
    for covariate in problem.covariates:
        drawn = covariate.sample(cells, cells, rng)
        if _exceeds(*(_agreement(units, _ranks(x, cells)) for x in (covariate.values, drawn))):
            return True
    if not problem.describes_edges or problem.num_edges > MOST_EXPANDED_EDGES:
        return False
    _, ends, layers = draw_edges(problem, groups, rng, canonical=False, keep=False)
    first, second = ends if problem.directed else np.sort(ends, axis=0)
    new = _units(problem, first * problem.num_nodes + second, problem.stratum_of(layers))
    old = units if problem.multiplicity is None else units.repeat(problem.multiplicity)
    return _exceeds(*(_agreement(each, np.ones(len(each))) for each in (old, new)))


def _units(problem: Problem, ties: Labels, bins: Labels | None) -> Labels:
    """Each edge's tie within its bin, numbered from 0."""
    return pd.factorize(pd.factorize(ties)[0] * len(problem.layer_names) + bins)[0]


def _ranks(values: np.ndarray, cells: Labels) -> Floats:
    """Within each cell, from -1/2 to 1/2; 0 for a missing value."""
    numbers = pd.Series(values)
    if values.dtype == object:
        numbers = pd.Series(pd.factorize(numbers.astype(str), sort=True)[0]).where(numbers.notna())
    by_cell = numbers.groupby(cells)
    return ((by_cell.rank() - 0.5) / by_cell.transform("count") - 0.5).fillna(0.0).to_numpy()


def _agreement(units: Labels, scores: Floats) -> tuple[float, float]:
    """The sum of the products of each two scores of a unit, and its variance."""

    def products(x: Floats) -> float:
        return float((np.bincount(units, x) ** 2).sum() - (x**2).sum()) / 2

    return products(scores), max(products(scores**2), 0.0)


def _exceeds(observed: tuple[float, float], replicate: tuple[float, float]) -> bool:
    return observed[0] - replicate[0] > _STANDARD_ERRORS * math.sqrt(observed[1] + replicate[1])
