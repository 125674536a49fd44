"""The multilevel sweep, on which graph-tool's minimisers rest.

graph-tool merges upward from single nodes. At that start most of the description is the level
above, which prices the sums of the pairs. Where values lie on both sides of 0, as centred ones do,
it rewards the merges whose sums cancel, and so steers away from the groups. The search of
:func:`fit` works from the top down, and makes a second proposal.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gt_wsbm._extension import core
from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.objective import Objective
from gt_wsbm.engine.partitions import rehung
from gt_wsbm.engine.problem import Problem
from gt_wsbm.search.auto import search_automatic
from gt_wsbm.search.run import run_once, search
from gt_wsbm.search.settings import EFFORTS, Settings

if TYPE_CHECKING:
    from gt_wsbm._core import SweepKind

# A gain below this many nats is rounding noise, on which a minimiser would never settle.
_NEGLIGIBLE = 1e-6
_LOCAL_SWEEPS = 10


class Unsettled(NamedTuple):
    """The models of a state that was made without groups, on which to choose and fit them."""

    given: Problem
    provisional: Problem


def unsettled(engine: Engine, given: Problem | None) -> Unsettled | None:
    if given is None or given is engine.problem:
        return None
    has_groups = len(np.unique(engine.partition(0))) > _num_labels(given)
    return None if has_groups else Unsettled(given, engine.problem)


def multilevel_sweep(
    engine: Engine,
    level: int,
    settings: Mapping[str, float],
    objective: Objective,
    models: Unsettled | None,
) -> tuple[float, int, int]:
    """The change, the attempts and the moves. The caller holds the engine."""
    nodes, fewest, most = engine.problem.num_nodes, int(settings["B_min"]), int(settings["B_max"])
    is_limited = fewest > 1 or most < nodes
    is_plain = math.isinf(settings["beta"]) and not settings["M"]
    searches = is_plain and level == 0 and not settings["refine"] and settings["niter"] > 0
    if level == 0 and most < (labels := _num_labels(engine.problem)):
        raise ValueError(f"B_max must be at least {labels}, the number of constraint labels")

    kind: SweepKind
    if "multilevel" in core.graph_tool_parts and not settings["refine"]:
        kind = "multilevel"
    elif settings["refine"] or (is_plain and not (is_limited and level > 0)):
        kind = "single" if is_limited else "merge-split"
        local = {"niter": _LOCAL_SWEEPS * settings["niter"], "allow_vacate": not is_limited}
        settings = {**settings, **local, "psingle": nodes}
    else:
        raise ValueError(
            "multilevel_mcmc_sweep with a finite beta, with M, or with B_min or B_max above level "
            "0 needs graph-tool's multilevel loop, and the installed graph-tool's does not fit our "
            "states; use multiflip_mcmc_sweep, or graph-tool 2.98"
        )
    with engine.use(objective) as hierarchy:
        change, attempts, moves, *_ = hierarchy.sweep(kind, level, settings, None, engine.seed())

    must_change = not fewest <= engine.num_groups(0) <= most
    # Groups on the levels above are someone's work, which a new hierarchy would lose.
    if searches and (must_change or engine.num_groups(1) <= _num_labels(engine.problem)):
        limits = Settings(engine.nested and engine.depth > 1, B_min=fewest, B_max=most, threads=1)
        proposed = _searched(engine, limits, objective, models)
        further = float(proposed.terms(objective).sum() - engine.terms(objective).sum())
        attempts += nodes
        if further < -_NEGLIGIBLE or must_change:
            engine.reset(proposed.problem, proposed.partitions())
            change, moves = change + further, moves + nodes
    return change, attempts, moves


def _num_labels(problem: Problem) -> int:
    return 1 if problem.clabel is None else int(problem.clabel.max()) + 1


def _searched(
    engine: Engine, settings: Settings, objective: Objective, models: Unsettled | None
) -> Engine:
    """What the search of :func:`fit` finds, with as many levels as ``engine``."""
    problem, seed = engine.problem, engine.seed() // 2
    if models and models.provisional is problem and objective == engine.default_objective:
        # Parameters that were fitted to one group can say that all pairs are alike.
        if models.given.has_choices:
            found = search_automatic(models.given, settings, seed, None)[0]
        else:
            found = search(models.given, settings, seed)
        problem, levels = found.problem, found.partitions
    else:
        levels = run_once(problem, settings, EFFORTS["default"], seed, None, objective)
    levels = levels[: engine.depth]
    for index in range(len(levels), engine.num_levels):
        levels.append(rehung(problem, levels, np.zeros(0, np.int64), index < engine.depth))
    return Engine(problem, levels, engine.nested)
