"""The unions of the finest groups that explain the most, for each number of them."""

from __future__ import annotations

import dataclasses
from functools import cached_property

import numpy as np
from scipy.special import entr

from gt_wsbm._extension import core
from gt_wsbm.coarsening.flows import Flows, Table, flows_of, joined
from gt_wsbm.coarsening.uniformity import is_uniform
from gt_wsbm.engine.engine import search_network
from gt_wsbm.engine.known import Fixed
from gt_wsbm.engine.objective import Objective, TermWeights
from gt_wsbm.engine.partitions import of_groups, ungrouped
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.parallel.scope import check_stop

# Every number of groups is tried up to this one, and beyond it each is so much larger.
EVERY_COUNT, _GROWTH = 30, 1.4
# The core counts edges, so the flow is cut into this many.
_UNITS = 1e8
# The search anneals by a few nats, so a finest group is made to be worth about this many.
_NATS_PER_GROUP = 30.0
_EFFORT = 0.25
# If flows join more pairs than this, small numbers of groups are made of at most so many unions.
_MOST_ENTRIES, _COARSE = 60_000, 200


class Unions:
    """The core's search, on a small network whose nodes are the finest groups."""

    def __init__(
        self, problem: Problem, finest: Labels, seed: int, flows: list[Flows] | None = None
    ) -> None:
        self.problem, self.finest, self.sizes = problem, finest, np.bincount(finest)
        self.random = np.random.default_rng(seed)
        self.identity, nothing = np.arange(len(self.sizes)), np.empty(0, np.int64)
        labels = None if problem.clabel is None else of_groups(problem.clabel, finest)
        fixed = problem.fixed and Fixed(problem.fixed.of_groups(finest), problem.fixed.names)
        self._bare = Problem(
            problem.directed, self.identity, nothing, nothing, nothing, clabel=labels, fixed=fixed
        )
        self.sides = 0 * self.identity if labels is None else labels
        self.coarsest = ungrouped(self._bare)[0]
        """As few groups as the constraints allow."""
        self.flows = flows or flows_of(problem, finest, self.coarsest)
        self.use(joined([each.between(finest) for each in self.flows]))

    def use(self, table: Table) -> None:
        """Search these flows from now on."""
        self.table, self._given = table, table.information(self.coarsest)
        self.whole = max(self.gain(self.identity), 1e-3)
        per_unit = max(table.amounts.sum(), 1e-300) / _UNITS
        small = dataclasses.replace(
            self._bare,
            sources=table.sources,
            targets=table.targets,
            multiplicity=np.maximum(np.rint(table.amounts / per_unit), 1).astype(np.int64),
            ec=np.unique(table.kinds, return_inverse=True)[1],
        )
        self._network, free = search_network(small), TermWeights(0, 0, 0, 0)
        weight = _NATS_PER_GROUP * len(self.sizes) * per_unit / self.whole
        # Only the term of the partition knows of the fixed nodes, and it needs no weight for that.
        self._objective = Objective(free._replace(edges=weight), free, free)

    @cached_property
    def are_uniform(self) -> bool:
        """Whether nothing varies within the finest groups, but chance and the nodes' sizes."""
        return all(is_uniform(each, self.finest) for each in self.flows)

    def gain(self, parents: Labels) -> float:
        """The nats of log likelihood over the coarsest groups."""
        return self.table.information(parents) - self._given

    def naming(self, parents: Labels, sizes: np.ndarray | None = None) -> float:
        """The nats that say which of these groups each node is in, beyond the coarsest groups."""
        sizes = self.sizes if sizes is None else sizes
        own, given = (entr(np.bincount(p, sizes)).sum() for p in (parents, self.coarsest))
        return float(own - given)

    def best(self, count: int, start: Labels) -> Labels:
        """The best ``count`` groups that a search from ``start`` finds."""
        if count == len(self.sizes):
            return self.identity
        if count == self.coarsest.max() + 1 and self._bare.fixed is None:
            return self.coarsest
        seed, weights = int(self.random.integers(2**62)), self._objective.flat()
        search = core.Search(self._network, weights, [start], False, count, count, _EFFORT, seed, 1)
        search.run(lambda *_: check_stop())
        return search.best()[0]

    def counts(self) -> list[int]:
        """The numbers of groups that are tried unasked."""
        fewest, most = int(self.coarsest.max()) + 1, len(self.sizes)
        counts = list(range(fewest, min(fewest + EVERY_COUNT, most + 1)))
        while counts[-1] < most:
            counts.append(min(int(counts[-1] * _GROWTH), most))
        return counts

    def ladder(self, counts: list[int]) -> dict[int, Labels]:
        """Merge down through these numbers, and split up again. Each keeps its better result."""
        found, latest = {}, self.identity
        is_dear = len(self.table.amounts) > _MOST_ENTRIES and len(self.sizes) > _COARSE
        for count in reversed(counts):
            found[count] = latest = self.best(count, latest)
            if is_dear and count <= _COARSE and count > counts[0]:
                rest = self._of_unions(latest).ladder([each for each in counts if each < count])
                return {each: rest[each][latest] for each in rest} | dict(sorted(found.items()))
        for count in counts[1:EVERY_COUNT]:
            found[count] = latest = max(found[count], self.best(count, latest), key=self.gain)
        return dict(sorted(found.items()))

    def _of_unions(self, parents: Labels) -> Unions:
        """The search whose nodes are these unions."""
        seed = int(self.random.integers(2**62))
        unions = Unions(self.problem, parents[self.finest], seed, self.flows)
        unions.use(self.table.summed(parents))
        return unions

    def allows(self, parents: Labels) -> bool:
        """Whether no two groups with different fixed nodes are joined."""
        return self._bare.fixed is None or self._bare.fixed.holds_in(parents)

    def by_size(self, parents: Labels) -> Labels:
        """Numbered from the largest group."""
        order = np.lexsort(
            (np.unique(parents, return_index=True)[1], -np.bincount(parents, self.sizes))
        )
        return np.argsort(order)[parents]
