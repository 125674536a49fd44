"""The arguments that steer a search."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import Any

from gt_wsbm._checks import flag, whole_number
from gt_wsbm.engine.partitions import ungrouped
from gt_wsbm.engine.problem import Problem
from gt_wsbm.parallel.scope import count_threads
from gt_wsbm.parallel.tasks import shows_progress
from gt_wsbm.search.checkpoints import Checkpoints

# How long the search refines, relative to the default.
EFFORTS = {"quick": 0.25, "default": 1.0, "thorough": 8.0}


@dataclass(frozen=True)
class Settings:
    nested: bool = True
    effort: str = "default"
    B_min: int = 1
    B_max: int | None = None
    threads: int | None = None
    deadline: float | None = None
    """On the clock of ``time.time``."""
    progress: bool = False
    checkpoints: Checkpoints | None = None

    def out_of_time(self) -> bool:
        return self.deadline is not None and time.time() >= self.deadline


def make_settings(
    problem: Problem,
    nested: bool = True,
    effort: str = "default",
    B_min: int = 1,
    B_max: int | None = None,
    threads: int | None = None,
    deadline: float | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> Settings:
    if not isinstance(effort, str) or effort not in EFFORTS:
        raise ValueError(f"effort must be one of {', '.join(map(repr, EFFORTS))}, not {effort!r}")
    fewest, most = group_limits(B_min, B_max, problem.num_nodes)
    if problem.clabel is not None and most < (labels := int(problem.clabel.max()) + 1):
        raise ValueError(f"B_max must be at least {labels}, the number of constraint labels")
    if problem.fixed is not None and most < (needed := int(ungrouped(problem)[0].max()) + 1):
        raise ValueError(f"B_max must be at least {needed}, for the groups that fixed names")
    count_threads(threads)
    shown = shows_progress(progress, executor)
    return Settings(flag("nested", nested), effort, fewest, most, threads, deadline, shown)


def group_limits(B_min: Any, B_max: Any, num_nodes: int) -> tuple[int, int]:
    fewest = whole_number("B_min", B_min, least=1)
    most = num_nodes if B_max in (None, math.inf) else whole_number("B_max", B_max, least=1)
    if fewest > num_nodes:
        raise ValueError(f"B_min is {fewest}, but there are only {num_nodes} nodes; lower it")
    if fewest > most:
        raise ValueError(f"B_min ({fewest}) must not exceed B_max ({most})")
    return fewest, min(most, num_nodes)
