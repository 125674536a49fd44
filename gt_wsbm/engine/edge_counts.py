"""The counts that describe the edges under a hierarchy, and what changing a few edges costs.

These are the terms of cext/terms, as differences. After one pass over the network, a change takes
time in proportion to its own edges and the number of levels.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from gt_wsbm._extension import core
from gt_wsbm.engine.objective import Objective, TermWeights
from gt_wsbm.engine.pair_codes import pair_codes, positions
from gt_wsbm.engine.partitions import project
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.special import log_choose, log_multiset
from gt_wsbm.models.support import Floats


class Changes(NamedTuple):
    """Edges to add or remove. Those of one case change together, and each case stands alone."""

    cases: Labels
    sources: Labels
    targets: Labels
    layers: Labels
    signs: Labels

    @classmethod
    def of(cls, problem: Problem) -> Changes:
        """All the edges of a network, as one case."""
        zeros = np.zeros_like(problem.sources)
        layers = zeros if problem.ec is None else problem.ec
        amounts = zeros + 1 if problem.multiplicity is None else problem.multiplicity
        return cls(zeros, problem.sources, problem.targets, layers, amounts)


class Changed(NamedTuple):
    """The counts that each case touches, by case and then by code."""

    cases: Labels
    codes: Labels
    before: Floats
    after: Floats


class Tally:
    """A sparse table of counts."""

    def __init__(self, codes: Labels, amounts: np.ndarray) -> None:
        self.codes, numbers = np.unique(codes, return_inverse=True)
        self.counts = np.bincount(numbers, amounts, len(self.codes)).astype(np.float64)

    def at(self, codes: Labels) -> Floats:
        found = positions(self.codes, codes)
        return self.counts[found] * (found >= 0) if len(self.codes) else np.zeros(len(codes))

    def changed(self, cases: Labels, codes: Labels, signs: np.ndarray) -> Changed:
        distinct, numbers = np.unique(codes, return_inverse=True)
        touched, numbers = np.unique(cases * len(distinct) + numbers, return_inverse=True)
        cases, which = np.divmod(touched, max(len(distinct), 1))
        before = self.at(distinct[which])
        return Changed(cases, distinct[which], before, before + np.bincount(numbers, signs))


class EdgeCounts:
    """Of a problem as the core reads it. ``partitions`` are the levels below the closing one."""

    def __init__(self, problem: Problem, partitions: Sequence[Labels]) -> None:
        self._problem, self._directed = problem, problem.directed
        self._is_simple = problem.edge_model == "simple"
        self._has_loops = bool(np.any(problem.sources == problem.targets))
        self._groups = [*project(partitions), np.zeros(problem.num_nodes, np.int64)]
        below = [np.arange(problem.num_nodes), *map(np.unique, self._groups[:-1])]
        levels = [*partitions, np.zeros(self._groups[-2].max() + 1, np.int64)]
        self._sizes = [np.bincount(b[items]) for b, items in zip(levels, below, strict=True)]

        self._partitions, self.levels = levels, range(len(levels))
        nodes = problem.num_nodes
        self.all_places = nodes * (nodes - 1) / (2 - self._directed) + nodes * self._has_loops

        own = Changes.of(problem)
        amounts = own.signs
        self.ties = Tally(self.tie_codes(own), amounts)
        self.pairs = [Tally(self.pair_codes(own, k), amounts) for k in self.levels]
        if problem.deg_corr and not self._is_simple:
            self._degrees = Tally(self._end_codes(own), np.tile(amounts, 2))
            sequences = self._sequences(self._degrees.codes)
            self._totals = Tally(sequences, self._degrees.counts)
            # The bin of degree 0 holds minus the other nodes, and gets the group's size on use.
            bins = np.append(self._bins(sequences, self._degrees.counts), sequences)
            self._histograms = Tally(bins, np.repeat([1, -1], len(sequences)))

    def tie_codes(self, edges: Changes) -> Labels:
        size = self._problem.num_nodes
        return pair_codes(edges.sources, edges.targets, size, self._directed, edges.layers)

    def costs(self, changes: Changes, count: int, objective: Objective) -> Floats:
        """How much longer the description gets: a row per level and the closing one, by case."""
        costs = np.zeros((len(self.pairs), count))
        if len(changes.cases) == 0:
            return costs
        for level, weight in enumerate(self.weights(objective)):
            if weight.edges:
                costs[level] = weight.edges * self._pair_costs(changes, level, count)
        if self._problem.deg_corr and not self._is_simple:
            placing, prior = self._degree_costs(changes, count)
            costs[0] += objective.base.edges * placing + objective.base.degrees * prior
        return costs

    def weights(self, objective: Objective) -> list[TermWeights]:
        return [objective.base, *[objective.upper] * (len(self.levels) - 2), objective.closing]

    def span(self, level: int) -> int:
        """How many codes the pairs of one layer take."""
        return len(self._sizes[level]) ** 2

    def above(self, level: int, codes: Labels) -> Labels:
        """The pair over each pair of the first layer."""
        if level == self.levels[-1]:
            return codes
        ends = self._partitions[level + 1][np.array(np.divmod(codes, len(self._sizes[level])))]
        return pair_codes(ends[0], ends[1], len(self._sizes[level + 1]), self._directed)

    def pair_codes(self, edges: Changes, level: int) -> Labels:
        groups, size = self._groups[level], len(self._sizes[level])
        first, second = groups[edges.sources], groups[edges.targets]
        return pair_codes(first, second, size, self._directed, edges.layers)

    def _pair_costs(self, changes: Changes, level: int, count: int) -> Floats:
        sizes = self._sizes[level].astype(np.float64)
        pairs = self.pairs[level].changed(
            changes.cases, self.pair_codes(changes, level), changes.signs
        )
        layer, first, second = np.unravel_index(pairs.codes, (2**20, len(sizes), len(sizes)))
        is_inside, places = first == second, sizes[first] * sizes[second]
        if level > 0:
            places = np.where(is_inside & (not self._directed), (places + sizes[first]) / 2, places)
            cost = log_multiset(places, pairs.after) - log_multiset(places, pairs.before)
            return np.bincount(pairs.cases, cost, count)

        ties = self.ties.changed(changes.cases, self.tie_codes(changes), changes.signs)
        nodes = self._problem.num_nodes
        is_loop = ties.codes // nodes % nodes == ties.codes % nodes
        if self._is_simple:
            inside = (places - sizes[first]) / (2 - self._directed) + self._has_loops * sizes[first]
            given = self._problem.layer_slots
            slots = np.ones(1) if given is None else given.astype(np.float64)
            places = np.where(is_inside, inside, places) * slots.take(layer, mode="clip")
            after = np.minimum(pairs.after, places)
            cost = log_choose(places, after) - log_choose(places, pairs.before)
            room = slots.take(ties.codes // nodes**2, mode="clip") * (self._has_loops | ~is_loop)
            is_impossible = np.bincount(ties.cases, ties.after > room, count) > 0
            return np.where(is_impossible, np.inf, np.bincount(pairs.cases, cost, count))

        doubling = np.log(2 - self._directed)
        per_edge = -doubling * is_inside
        if not self._problem.deg_corr:
            per_edge = per_edge + np.log(places)
        cost = per_edge * (pairs.after - pairs.before) - factorials(pairs)
        parallel = factorials(ties) + doubling * is_loop * (ties.after - ties.before)
        return np.bincount(pairs.cases, cost, count) + np.bincount(ties.cases, parallel, count)

    # A sequence is the out- or in-degrees of one group, in one layer unless the layers share them.

    def _end_codes(self, edges: Changes) -> Labels:
        layers = edges.layers * (self._problem.layer_model != "shared-degrees")
        kinds = np.append(2 * layers, 2 * layers + self._directed)
        return kinds * self._problem.num_nodes + np.append(edges.sources, edges.targets)

    def _sequences(self, end_codes: Labels) -> Labels:
        kinds, nodes = np.divmod(end_codes, self._problem.num_nodes)
        return kinds * len(self._sizes[0]) + self._groups[0][nodes]

    def _bins(self, sequences: Labels, degrees: Floats) -> Labels:
        return degrees.astype(np.int64) * self._num_sequences + sequences

    @property
    def _num_sequences(self) -> int:
        return 2 * max(len(self._problem.layer_names), 1) * len(self._sizes[0])

    def _degree_costs(self, changes: Changes, count: int) -> tuple[Floats, Floats]:
        """Of placing the edges' ends on the nodes, and of the degrees themselves."""
        sizes = self._sizes[0]
        nodes = self._degrees.changed(
            np.tile(changes.cases, 2), self._end_codes(changes), np.tile(changes.signs, 2)
        )
        sequences = self._sequences(nodes.codes)
        totals = self._totals.changed(nodes.cases, sequences, nodes.after - nodes.before)
        placing = np.bincount(totals.cases, factorials(totals), count)
        placing -= np.bincount(nodes.cases, factorials(nodes), count)

        moved = np.append(self._bins(sequences, nodes.after), self._bins(sequences, nodes.before))
        signs = np.repeat([1, -1], len(sequences))
        bins = self._histograms.changed(np.tile(nodes.cases, 2), moved, signs)
        others = sizes[bins.codes % len(sizes)] * (bins.codes < self._num_sequences)
        bins = bins._replace(before=bins.before + others, after=bins.after + others)
        parts = sizes[totals.codes % len(sizes)]
        ways = _log_partitions(totals.after, parts) - _log_partitions(totals.before, parts)
        prior = np.bincount(totals.cases, ways, count)
        return placing, prior - np.bincount(bins.cases, factorials(bins), count)


def factorials(counts: Changed) -> Floats:
    return gammaln(counts.after + 1) - gammaln(counts.before + 1)


def _log_partitions(totals: Floats, parts: Labels) -> Floats:
    distinct, numbers = np.unique(totals + 1j * parts, return_inverse=True)
    return np.array([core.log_partitions(z.real, z.imag) for z in distinct.tolist()])[numbers]
