"""The C++ hierarchy that a state and its levels share."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gt_wsbm._extension import core, draw_seed
from gt_wsbm.engine.lowering import lower
from gt_wsbm.engine.objective import Objective, make_objective
from gt_wsbm.engine.partitions import open_depth
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.channel import Channel


class Built(NamedTuple):
    """The core's network. The rest is as in ``Lowered``."""

    network: core.Network
    columns: list[int]
    constant: float


# A network never changes, so copies of a state share one.
_exact_networks: weakref.WeakKeyDictionary[Problem, Built] = weakref.WeakKeyDictionary()


def _exact_network(problem: Problem) -> Built:
    if problem not in _exact_networks:
        lowered = lower(problem)
        network = core.Network(lowered.problem, lowered.channels, True)
        _exact_networks[problem] = Built(network, lowered.columns, lowered.constant)
    return _exact_networks[problem]


def search_network(problem: Problem, channels: list[Channel] | None = None) -> core.Network:
    """With sums that are rounded where that changes no decision. ``channels`` as for ``lower``."""
    lowered = lower(problem, channels)
    return core.Network(lowered.problem, lowered.channels, False)


class Engine:
    """Builds the hierarchy on first use: graph-tool adds a nested state's levels one at a time."""

    def __init__(self, problem: Problem, partitions: Sequence[Labels], nested: bool) -> None:
        self.nested = nested
        self.version = 0
        """Changes whenever the hierarchy may have."""
        self.random: np.random.Generator | None = None
        """If set, the source of seeds instead of graph-tool's generator."""
        self._lock = threading.RLock()
        self._hierarchy: core.Hierarchy | None = None
        self.reset(problem, partitions)

    def reset(self, problem: Problem, partitions: Sequence[Labels]) -> None:
        problem = problem.annotations_fitted(partitions[0])
        with self._lock:
            self.problem = problem
            self.default_objective = make_objective(problem, self.nested)
            self.num_levels = len(partitions)
            self.depth = open_depth(problem, partitions)
            """The levels that can change; any above have one group for good."""
            self._given = list(partitions)
            self._hierarchy = None
            self.version += 1

    @contextmanager
    def use(self, objective: Objective | None = None) -> Iterator[core.Hierarchy]:
        """The hierarchy, for this thread alone. With an objective, the caller may change it."""
        with self._lock:
            if self._hierarchy is None:
                self._built = _exact_network(self.problem)
                self._objective = self.default_objective
                self._hierarchy = core.Hierarchy(
                    self._built.network, self._given[: self.depth], self._objective.flat()
                )
            if objective is not None:
                self.version += 1
                if objective != self._objective:
                    self._hierarchy.set_weights(objective.flat())
                    self._objective = objective
            yield self._hierarchy

    def seed(self) -> int:
        return draw_seed() if self.random is None else int(self.random.integers(2**63))

    def partition(self, level: int) -> Labels:
        with self._lock:
            if self._hierarchy is None:
                return self._given[level].copy()
            if level > self.depth:
                return np.zeros(1, np.int64)
            return self._hierarchy.partition(level)

    def partitions(self) -> list[Labels]:
        with self._lock:
            return [self.partition(level) for level in range(self.num_levels)]

    def num_groups(self, level: int) -> int:
        with self.use() as hierarchy:
            return hierarchy.num_groups(min(level, self.depth))

    def capacity(self, level: int) -> int:
        """One more than the largest label, in use or not."""
        with self.use() as hierarchy:
            return hierarchy.capacity(min(level, self.depth))

    def terms(self, objective: Objective) -> NDArray[np.float64]:
        """A row per level, then the closing one: the adjacency, then each covariate."""
        with self.use() as hierarchy:
            levels = hierarchy.terms()
        covariates = self.problem.covariates
        weights = [objective.base, *[objective.upper] * (self.depth - 1), objective.closing]
        table = np.zeros((len(levels), 1 + len(covariates)))
        for row, weight, (edges, degrees, partition, channels) in zip(
            table, weights, levels, strict=True
        ):
            row[0] = weight.edges * edges + weight.degrees * degrees + weight.partition * partition
            for column, cost in zip(self._built.columns, channels, strict=True):
                row[column] += weight.covariates * cost
        table[0, 0] += objective.base.edges * self._built.constant
        table[0, 1:] += [objective.base.covariates * c.constant for c in covariates]
        return table

    def edge_costs(self, objective: Objective, level: int, changes: Labels) -> NDArray[np.float64]:
        """As ``core.Hierarchy.edge_costs``, with the channels that describe edges."""
        with self.use() as hierarchy:
            channels = np.flatnonzero(np.equal(self._built.columns, 0))
            return hierarchy.edge_costs(objective.flat(), level, channels, changes)

    def level_terms(self, objective: Objective) -> NDArray[np.float64]:
        """As ``terms``, with the closing row added to the last level that the state has."""
        terms = self.terms(objective)
        table = np.zeros((self.num_levels, terms.shape[1]))
        table[: self.depth] = terms[:-1]
        table[min(self.depth, self.num_levels - 1)] += terms[-1]
        return table


def description_length(problem: Problem, levels: Sequence[Labels], nested: bool = True) -> float:
    engine = Engine(problem, levels if nested else levels[:1], nested)
    return float(engine.terms(engine.default_objective).sum())
