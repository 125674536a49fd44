"""One Markov chain over hierarchies. It needs no graph, so it can run on another machine."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.objective import Objective
from gt_wsbm.engine.partitions import compact, project
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.parallel.scope import check_stop
from gt_wsbm.states.level import Level

# How many levels a hierarchy may gain over the one it starts from.
SPARE_LEVELS = 4

# Splits and merges cost this many scans of their groups. More are accepted more often, but slowly.
_GIBBS_SWEEPS = 3
# Splits, merges and merge-splits are each tried about once in a sweep, but on a small level no
# more often than once in this many single moves.
_FEWEST_SINGLES = 10


@dataclass(frozen=True)
class Plan:
    problem: Problem
    start: list[Labels]
    """Compact."""
    nested: bool
    objective: Objective
    samples: int
    burn_in: int
    sweeps: int
    tick: Callable[[], object] | None = None
    """Called after each sample, kept or not."""


class Draw(NamedTuple):
    entropy: float
    partitions: list[np.ndarray]
    """Compact, and in the narrowest type that holds the labels."""


def run_chain(plan: Plan, seed: int) -> list[Draw]:
    chain, draws = Chain(plan, seed), []
    for step in range(plan.burn_in + plan.samples):
        chain.advance()
        if step >= plan.burn_in:
            draws.append(chain.draw())
        if plan.tick is not None:
            plan.tick()
    return draws


class Chain:
    def __init__(self, plan: Plan, seed: int) -> None:
        self._plan, self._random = plan, np.random.default_rng(seed)
        self._most_levels = len(plan.start) + SPARE_LEVELS * plan.nested
        partitions = list(plan.start)
        # Levels of one group cost nothing, and the sweeps split and merge them like any other.
        while plan.problem.clabel is None and len(partitions) < self._most_levels:
            partitions.append(np.zeros(partitions[-1].max() + 1, np.int64))
        self._engine = self._make_engine(partitions)

    def advance(self) -> None:
        """Move on to the next sample."""
        plan = self._plan
        for _ in range(plan.sweeps):
            for index in range(self._engine.depth):
                check_stop()
                level = Level(self._engine, index)
                # A level's moves never change its number of nodes, so the odds may depend on it.
                if (nodes := level.get_N()) == 1:
                    break
                level.multiflip_mcmc_sweep(
                    c=0.5 * 2**index,
                    psingle=max(nodes, _FEWEST_SINGLES),
                    gibbs_sweeps=_GIBBS_SWEEPS,
                    entropy_args=plan.objective,
                )
            if plan.nested and plan.problem.clabel is not None:
                self._vary_depth(plan.problem.clabel)

    def draw(self) -> Draw:
        levels = compact(self._engine.partitions())
        narrow = [labels.astype(np.min_scalar_type(labels.max())) for labels in levels]
        return Draw(self._entropy(self._engine), narrow)

    def _vary_depth(self, clabel: Labels) -> None:
        """Under constraints no level is free, so a top of one group per label comes and goes."""
        levels = compact(self._engine.partitions())
        if self._random.random() < 0.5:
            top = np.empty(levels[-1].max() + 1, np.int64)
            top[project(levels)[-1]] = clabel
            levels.append(top)
        elif levels.pop().max() > clabel.max():
            return
        if 1 <= len(levels) <= self._most_levels:
            proposed = self._make_engine(levels)
            if self._entropy(proposed) - self._entropy(self._engine) < self._random.exponential():
                self._engine = proposed

    def _make_engine(self, partitions: list[Labels]) -> Engine:
        engine = Engine(self._plan.problem, partitions, self._plan.nested)
        engine.random = self._random
        return engine

    def _entropy(self, engine: Engine) -> float:
        return float(engine.terms(self._plan.objective).sum())
