"""Markov chains over hierarchies. They need no graph, so they can run on another machine."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gt_wsbm._extension import core
from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.objective import Objective
from gt_wsbm.engine.partitions import compact, of_groups, project
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.parallel.scope import check_stop

# How many levels a hierarchy may gain over the state's.
SPARE_LEVELS = 4

# Under constraints a change of depth, which costs about a sweep, is tried once in this many.
_SWEEPS_PER_DEPTH = 3


@dataclass(frozen=True)
class Plan:
    """What all chains share. The first fields say what they sample."""

    problem: Problem
    nested: bool
    objective: Objective
    most_levels: int
    B_min: int
    B_max: int
    samples: int
    burn_in: int
    sweeps: int
    guides: Sequence[np.ndarray] = ()
    """Plausible partitions of the nodes. Nodes that they keep together also move together."""
    rivals: Sequence[Problem] = ()
    """The problem under other effects. Chains move between these too, as between hierarchies."""
    tick: Callable[[], object] | None = None
    """Called after each sample, kept or not."""

    @property
    def variants(self) -> list[Problem]:
        return [self.problem, *self.rivals]


class Start(NamedTuple):
    seed: int
    partitions: list[np.ndarray]
    """Compact."""
    variant: int = 0


class Draw(NamedTuple):
    entropy: float
    partitions: list[np.ndarray]
    """Compact, and in the narrowest type that holds the labels."""
    variant: int
    """The position of its problem among the plan's variants."""


def run_chain(plan: Plan, start: Start) -> list[Draw]:
    chain, draws = Chain(plan, start), []
    for step in range(plan.burn_in + plan.samples):
        chain.advance(learning=step < plan.burn_in)
        if step >= plan.burn_in:
            draws.append(chain.draw())
        if plan.tick is not None:
            plan.tick()
    return draws


class Chain:
    def __init__(self, plan: Plan, start: Start) -> None:
        self._plan, self._random = plan, np.random.default_rng(start.seed)
        partitions = [labels.astype(np.int64) for labels in start.partitions[: plan.most_levels]]
        # Levels of one group cost nothing, and the sweeps split and merge them like any other.
        while plan.problem.clabel is None and len(partitions) < plan.most_levels:
            partitions.append(np.zeros(partitions[-1].max() + 1, np.int64))
        self._variant = start.variant
        self._engine = Engine(plan.variants[start.variant], partitions, plan.nested)
        guides = [labels.astype(np.int64) for labels in plan.guides]
        seed = int(self._random.integers(2**63))
        self._sampler = core.Sampler(guides, plan.B_min, plan.B_max, seed)

    def advance(self, learning: bool) -> None:
        """Move on to the next sample. The chain is exact only once it has stopped learning."""
        plan = self._plan
        clabel = plan.problem.clabel if plan.nested else None
        step = plan.sweeps if clabel is None else _SWEEPS_PER_DEPTH
        for done in range(0, plan.sweeps, step):
            check_stop()
            with self._engine.use(plan.objective) as hierarchy:
                self._sampler.run(hierarchy, min(step, plan.sweeps - done), learning, check_stop)
            if clabel is not None:
                self._vary_depth(clabel)
        if plan.rivals:
            self._vary_effects()

    def draw(self) -> Draw:
        levels = compact(self._engine.partitions())
        narrow = [labels.astype(np.min_scalar_type(labels.max())) for labels in levels]
        return Draw(self._entropy(self._engine), narrow, self._variant)

    def _vary_depth(self, clabel: Labels) -> None:
        """Under constraints no level is free, so a top of one group per label comes and goes."""
        plan, levels = self._plan, compact(self._engine.partitions())
        if self._random.random() < 0.5:
            levels.append(of_groups(clabel, project(levels)[-1]))
        elif levels.pop().max() > clabel.max():
            return
        if 1 <= len(levels) <= plan.most_levels:
            self._try(self._variant, levels)

    def _vary_effects(self) -> None:
        count = len(self._plan.variants)
        other = (self._variant + int(self._random.integers(1, count))) % count
        self._try(other, self._engine.partitions())

    def _try(self, variant: int, levels: list[Labels]) -> None:
        proposed = Engine(self._plan.variants[variant], levels, self._plan.nested)
        if self._entropy(proposed) - self._entropy(self._engine) < self._random.exponential():
            self._engine, self._variant = proposed, variant

    def _entropy(self, engine: Engine) -> float:
        return float(engine.terms(self._plan.objective).sum())
