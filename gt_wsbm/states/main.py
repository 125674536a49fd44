"""The main groups of a state, which are found on first use and kept while level 0 stands."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from gt_wsbm._checks import whole_number
from gt_wsbm.coarsening.choice import coarsen
from gt_wsbm.coarsening.queries import Boundary, boundaries_of, parents_for, stability_of
from gt_wsbm.coarsening.result import Coarsening
from gt_wsbm.coarsening.unions import Unions
from gt_wsbm.engine.memo import remembered
from gt_wsbm.engine.problem import Labels
from gt_wsbm.models.support import Floats
from gt_wsbm.states.access import base_of, engine_of, partitions, problem_of, record_of


def coarsening_of(state: Any) -> Coarsening:
    base, finest = base_of(state), partitions(state)[0]
    if base._coarsening is None or not np.array_equal(base._coarsening.finest, finest):
        base._coarsening = coarsen(_unions(state))
    return base._coarsening


def main_parents(state: Any, groups: Any = None) -> Labels:
    """The main group of each group of level 0, in the number asked for here or in the fit, or else
    in the number that the data choose."""
    known, asked = coarsening_of(state), record_of(state).settings.main_groups
    if groups is not None:
        count = whole_number("groups", groups, least=1)
    elif asked is None:
        count = known.count
    else:
        # A state may since have lost groups, or have been cut short before it had so many.
        count = int(np.clip(asked, known.counts[0], known.counts[-1]))
    find = partial(parents_for, partial(_unions, state), known, count)
    return remembered(engine_of(state), (parents_for, count), find)


def main_boundaries(state: Any, groups: Any = None) -> list[Boundary]:
    known, parents = coarsening_of(state), main_parents(state, groups)
    key = boundaries_of, int(parents.max())
    return remembered(engine_of(state), key, lambda: boundaries_of(_unions(state), known, parents))


def scale_stability(state: Any) -> Floats:
    """In the order of the coarsening's ``counts``."""
    known = coarsening_of(state)
    return remembered(engine_of(state), stability_of, lambda: stability_of(_unions(state), known))


def _unions(state: Any) -> Unions:
    """A new search each time, so that no answer depends on what was asked before."""
    seed = abs(record_of(state).settings.seed or 0)
    return Unions(problem_of(state), partitions(state)[0], seed)
