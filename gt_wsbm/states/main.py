"""The main groups of a state, which are found on first use and kept while level 0 stands."""

from __future__ import annotations

from typing import Any

import numpy as np

from gt_wsbm._checks import whole_number
from gt_wsbm.coarsening.choice import coarsen
from gt_wsbm.coarsening.queries import Boundary, boundaries_of, parents_for, stability_of
from gt_wsbm.coarsening.result import Coarsening
from gt_wsbm.engine.memo import remembered
from gt_wsbm.engine.problem import Labels
from gt_wsbm.models.support import Floats
from gt_wsbm.states.access import base_of, engine_of, found_of, problem_of, record_of


def coarsening_of(state: Any) -> Coarsening:
    base, found = base_of(state), found_of(state)
    if base._coarsening is None or not np.array_equal(base._coarsening.finest, found.partitions[0]):
        base._coarsening = coarsen(found.problem, found.partitions[0], _seed(state))
    return base._coarsening


def main_parents(state: Any, groups: Any = None) -> Labels:
    """The main group of each group of level 0, in the number asked for here or in the fit, or else
    in the number that the data choose."""
    known, asked = coarsening_of(state), record_of(state).settings.main_groups
    if groups is not None:
        count = whole_number("groups", groups, least=1)
    else:
        # A state may since have lost groups, or have been cut short before it had so many.
        count = (
            known.count if asked is None else int(np.clip(asked, known.counts[0], known.counts[-1]))
        )
    problem, seed = problem_of(state), _seed(state)
    return remembered(
        engine_of(state),
        (parents_for, count, seed),
        lambda: parents_for(problem, known, count, seed),
    )


def main_boundaries(state: Any, groups: Any = None) -> list[Boundary]:
    parents, seed = main_parents(state, groups), _seed(state)
    arguments = problem_of(state), coarsening_of(state), parents, seed
    return remembered(
        engine_of(state), (boundaries_of, parents.max(), seed), lambda: boundaries_of(*arguments)
    )


def scale_stability(state: Any) -> Floats:
    """In the order of the coarsening's ``counts``."""
    arguments = problem_of(state), coarsening_of(state), _seed(state)
    return remembered(
        engine_of(state), (stability_of, _seed(state)), lambda: stability_of(*arguments)
    )


def _seed(state: Any) -> int:
    return abs(record_of(state).settings.seed or 0)
