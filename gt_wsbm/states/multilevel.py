"""The multilevel sweep, on which graph-tool's minimisers rest.

graph-tool merges upward from single nodes. At that start most of the description is the level
above, which prices the sums of the pairs. Where values lie on both sides of 0, as centred ones do,
it rewards the merges whose sums cancel, and so steers away from the groups. The search of
:func:`fit` works from the top down, and makes a second proposal.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gt_wsbm._extension import core
from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.objective import Objective
from gt_wsbm.engine.partitions import fitted_above
from gt_wsbm.engine.problem import Problem
from gt_wsbm.search.auto import search_automatic
from gt_wsbm.search.optimiser import optimise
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
    if level == 0 and settings["B_max"] < (labels := _num_labels(engine.problem)):
        raise ValueError(f"B_max must be at least {labels}, the number of constraint labels")
    kind, looping = _loop_for(engine, level, settings)
    loop = partial(_sweep, engine, level, kind, objective)
    search = partial(_search, engine, settings, objective)
    if level > 0 or not _is_plain(settings) or settings["refine"] or not settings["niter"]:
        return loop(looping)
    if models and models.provisional is engine.problem and objective == engine.default_objective:
        # Groups that the loop found first would keep the parameters that were fitted to one group.
        first, second = search(models.given), loop({**looping, "force_accept": False})
    else:
        first, second = loop(looping), search(None)
    return first[0] + second[0], first[1] + second[1], first[2] + second[2]


def _is_plain(settings: Mapping[str, float]) -> bool:
    return math.isinf(settings["beta"]) and not settings["M"]


def _loop_for(
    engine: Engine, level: int, settings: Mapping[str, float]
) -> tuple[SweepKind, Mapping[str, float]]:
    """graph-tool's loop and its settings, or our local moves where they can stand in."""
    if "multilevel" in core.graph_tool_parts and not settings["refine"]:
        return "multilevel", settings
    nodes = engine.problem.num_nodes
    is_limited = settings["B_min"] > 1 or settings["B_max"] < nodes
    if settings["refine"] or (_is_plain(settings) and not (is_limited and level > 0)):
        local = {"niter": _LOCAL_SWEEPS * settings["niter"], "allow_vacate": not is_limited}
        return "single" if is_limited else "merge-split", {**settings, **local, "psingle": nodes}
    raise ValueError(
        "multilevel_mcmc_sweep with a finite beta, with M, or with B_min or B_max above level 0 "
        "needs graph-tool's multilevel loop, and the installed graph-tool's does not fit our "
        "states; use multiflip_mcmc_sweep, or graph-tool 2.98"
    )


def _sweep(
    engine: Engine, level: int, kind: SweepKind, objective: Objective, settings: Mapping[str, float]
) -> tuple[float, int, int]:
    with engine.use(objective) as hierarchy:
        return hierarchy.sweep(kind, level, settings, None, engine.seed())[:3]


def _search(
    engine: Engine, settings: Mapping[str, float], objective: Objective, given: Problem | None
) -> tuple[float, int, int]:
    """Take what the search of :func:`fit` finds, if it is better."""
    nodes, fewest, most = engine.problem.num_nodes, int(settings["B_min"]), int(settings["B_max"])
    must_change = not fewest <= engine.num_groups(0) <= most
    # Groups on the levels above are someone's work, which a new hierarchy would lose.
    if not must_change and engine.num_groups(1) > _num_labels(engine.problem):
        return 0.0, 0, 0
    limits = Settings(
        nested=engine.nested and engine.depth > 1, B_min=fewest, B_max=most, threads=1
    )
    proposed = _searched(engine, limits, objective, given)
    change = float(proposed.terms(objective).sum() - engine.terms(objective).sum())
    if change > -_NEGLIGIBLE and not must_change:
        return 0.0, nodes, 0
    engine.reset(proposed.problem, proposed.partitions())
    return change, nodes, nodes


def _num_labels(problem: Problem) -> int:
    return 1 if problem.clabel is None else int(problem.clabel.max()) + 1


def _searched(
    engine: Engine, settings: Settings, objective: Objective, given: Problem | None
) -> Engine:
    """What the search of :func:`fit` finds, with as many levels as ``engine``."""
    seed = engine.seed() // 2
    if given is not None:
        # Parameters that were fitted to one group can say that all pairs are alike.
        found = search_automatic(given, settings, seed).found
    else:
        found = optimise(
            engine.problem, settings.but(objective=objective), EFFORTS["default"], seed
        )
    problem, levels = found.problem, found.partitions[: engine.depth]
    for index in range(len(levels), engine.num_levels):
        levels.append(fitted_above(problem, levels, np.zeros(0, np.int64), index < engine.depth))
    return Engine(problem, levels, engine.nested)
