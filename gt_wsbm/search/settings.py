"""The arguments that steer a fit."""

from __future__ import annotations

import dataclasses
import math
import time
from dataclasses import dataclass
from typing import Any

from gt_wsbm._checks import flag, number, whole_number
from gt_wsbm.correlations.matrices import checked_observations
from gt_wsbm.engine.objective import Objective
from gt_wsbm.engine.partitions import fewest_groups
from gt_wsbm.engine.problem import Problem
from gt_wsbm.parallel.scope import count_threads
from gt_wsbm.search.checkpoints import Checkpoints

# How long the search refines, relative to the default.
EFFORTS = {"quick": 0.25, "default": 1.0, "thorough": 8.0}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A state keeps the fields before ``nested`` in its record."""

    seed: int | None = None
    effort: str = "default"
    restarts: int = 1
    B_min: int = 1
    B_max: int | None = None
    time_limit: float | None = None
    observations: float | None = None
    remove_common_mode: bool = False
    main_groups: int | None = None

    nested: bool = True
    objective: Objective | None = None
    """What the core minimises, if that is not the whole description length."""
    threads: int | None = None
    progress: bool = False
    deadline: float | None = None
    """On the clock of ``time.time``."""
    checkpoints: Checkpoints | None = None

    def but(self, **changes: Any) -> Settings:
        return dataclasses.replace(self, **changes)

    def out_of_time(self) -> bool:
        return self.deadline is not None and time.time() >= self.deadline

    def allows(self, groups: int) -> bool:
        return self.B_min <= groups <= (self.B_max or groups)

    def checked(self, problem: Problem) -> Settings:
        """In plain Python types, or an error that names the argument which does not suit."""
        if not isinstance(self.effort, str) or self.effort not in EFFORTS:
            known = ", ".join(map(repr, EFFORTS))
            raise ValueError(f"effort must be one of {known}, not {self.effort!r}")
        fewest, most = group_limits(self.B_min, self.B_max, problem.num_nodes)
        if problem.clabel is not None and most < (labels := int(problem.clabel.max()) + 1):
            raise ValueError(f"B_max must be at least {labels}, the number of constraint labels")
        if problem.fixed is not None and most < (needed := fewest_groups(problem)):
            raise ValueError(f"B_max must be at least {needed}, for the groups that fixed names")
        main = (
            None
            if self.main_groups is None
            else whole_number("main_groups", self.main_groups, least=1)
        )
        if main is not None and not (least := fewest_groups(problem)) <= main <= most:
            raise ValueError(f"main_groups must be from {least} to {most:,} here, not {main:,}")
        count_threads(self.threads)
        limit = self.time_limit
        return self.but(
            seed=None if self.seed is None else whole_number("seed", self.seed),
            restarts=whole_number("restarts", self.restarts, least=1),
            B_min=fewest,
            B_max=None if self.B_max is None else most,
            time_limit=None if limit is None else number("time_limit", limit),
            observations=checked_observations(self.observations, self.remove_common_mode),
            remove_common_mode=bool(self.remove_common_mode),
            main_groups=main,
            nested=flag("nested", self.nested),
        )


def group_limits(B_min: Any, B_max: Any, num_nodes: int) -> tuple[int, int]:
    fewest = whole_number("B_min", B_min, least=1)
    most = num_nodes if B_max in (None, math.inf) else whole_number("B_max", B_max, least=1)
    if fewest > num_nodes:
        raise ValueError(f"B_min is {fewest}, but there are only {num_nodes} nodes; lower it")
    if fewest > most:
        raise ValueError(f"B_min ({fewest}) must not exceed B_max ({most})")
    return fewest, min(most, num_nodes)
