"""How well a missing or a spurious edge agrees with a fit."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import gammaln

from gt_wsbm.engine.edge_counts import Changed, Changes, EdgeCounts, Tally, factorials
from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.layers import layer_number, lower
from gt_wsbm.engine.memo import remembered
from gt_wsbm.engine.objective import Objective
from gt_wsbm.engine.partitions import project
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.special import log_choose, log_multiset
from gt_wsbm.models.support import Floats

# Cases are scored in blocks of about this many, over the number of layers.
_BLOCK = 2**17


def log_gain(
    engine: Engine,
    objective: Objective,
    level: int,
    missing: Labels,
    spurious: Labels,
    layers: Labels | None = None,
) -> np.ndarray:
    """For each level, how much shorter its description of the edges gets by the two changes.

    ``missing`` and ``spurious`` hold the ends of edges, in turns, as nodes of ``level``, and
    ``layers`` the layer of each of these edges.
    """
    scorer = scorer_of(engine)
    ends = np.append(missing, spurious)
    if level > 0:
        ends = _stand_ins(engine, level, ends)
    signs = np.repeat([1, -1], [len(missing) // 2, len(spurious) // 2])
    zeros = np.zeros_like(signs)
    changes = Changes(zeros, ends[0::2], ends[1::2], zeros if layers is None else layers, signs)
    scorer.check_removals(Changes(*(column[signs < 0] for column in changes)), level)
    with np.errstate(all="ignore"):
        costs = scorer.costs(changes, 1, objective)[:, 0]
    costs[:level] = 0
    gains = np.zeros(engine.num_levels)
    gains[: engine.depth] -= costs[:-1]
    gains[min(engine.depth, engine.num_levels - 1)] -= costs[-1]
    return gains


def without_layers(problem: Problem, *lists: Any) -> tuple[list[Any], Labels | None]:
    """Lists of (source, target, layer) as lists of pairs, and all their layers in one array."""
    if problem.ec is None:
        return list(lists), None
    try:
        triples = [[(source, target, name) for source, target, name in each] for each in lists]
    except (TypeError, ValueError):
        raise TypeError("the fit has layers; give each edge as (source, target, layer)") from None
    layers = [layer_number(problem, edge[2]) for each in triples for edge in each]
    return [[edge[:2] for edge in each] for each in triples], np.array(layers, np.int64)


def scorer_of(engine: Engine) -> EdgeScorer:
    return remembered(
        engine, EdgeScorer, lambda: EdgeScorer(engine.problem, engine.partitions()[: engine.depth])
    )


def _stand_ins(engine: Engine, level: int, ends: Labels) -> Labels:
    """Above level 0 only the groups of an edge's ends matter, so any of their nodes will do."""
    if engine.problem.ec is not None and engine.problem.layer_model == "shared-edges":
        raise ValueError("under 'shared-edges' only level 0 and the whole state can score edges")
    groups = project(engine.partitions())[level - 1]
    if not np.isin(ends, groups).all():
        raise ValueError(f"an edge has an end that is no node of level {level}")
    some_node = np.zeros(groups.max() + 1, np.int64)
    some_node[groups] = np.arange(len(groups))
    return some_node[ends]


class EdgeScorer:
    """``EdgeCounts``, with the terms that engine/layers.py adds on the way to the core."""

    def __init__(self, problem: Problem, partitions: Sequence[Labels]) -> None:
        self._problem = problem
        self._is_union = problem.ec is not None and problem.layer_model == "shared-edges"
        bare = dataclasses.replace(problem, covariates=(), weights_only=True)
        self._counts = counts = EdgeCounts(lower(bare).problem, partitions)
        edges = Changes.of(problem)
        self._ties = counts.ties
        if problem.layer_bins is not None or self._is_union:
            self._ties = Tally(counts.tie_codes(edges), edges.signs)
            self._layer_sizes = np.bincount(edges.layers, edges.signs)
            self._bins = problem.stratum_of(np.arange(len(self._layer_sizes)))
            self._slots = np.bincount(self._bins)
        if self._is_union:
            pooled = edges._replace(layers=problem.stratum_of(edges.layers))
            self._uses = Tally(counts.tie_codes(_unlayered(edges)), edges.signs)
            self._presences = [
                Tally(counts.pair_codes(pooled, level), edges.signs) for level in counts.levels
            ]
            self._occupied = [
                Tally(codes, np.ones(len(codes)))
                for codes in (counts.above(k, counts.pairs[k].codes) for k in counts.levels[:-1])
            ]

    def scores(
        self, sources: Labels, targets: Labels, layers: Labels | None, objective: Objective
    ) -> Floats:
        """The gain of adding each edge alone."""
        layers = np.zeros_like(sources) if layers is None else layers
        step, scores = _BLOCK // max(len(self._problem.layer_names), 1), np.zeros(len(sources))
        for start in range(0, len(sources), step):
            block = slice(start, start + step)
            cases = np.arange(len(scores[block]))
            ones = np.ones_like(cases)
            changes = Changes(cases, sources[block], targets[block], layers[block], ones)
            scores[block] = -self.costs(changes, len(cases), objective).sum(axis=0)
        return scores

    def check_removals(self, edges: Changes, level: int) -> None:
        counts = self._counts
        if level == 0:
            tally, codes = self._ties, counts.tie_codes(edges)
        else:
            pooled = edges._replace(layers=self._problem.stratum_of(edges.layers))
            below = min(level, len(counts.levels)) - 1
            tally, codes = counts.pairs[below], counts.pair_codes(pooled, below)
        left = dict(zip(codes.tolist(), tally.at(codes).tolist(), strict=True))
        for position, code in enumerate(codes.tolist()):
            left[code] -= 1
            if left[code] < 0:
                raise ValueError(
                    f"spurious[{position}] is no edge of the network, or is listed more often than "
                    "it occurs; to add an edge, list it in missing"
                )

    def costs(self, changes: Changes, count: int, objective: Objective) -> Floats:
        """As ``EdgeCounts.costs``; infinite where the model allows no such network."""
        problem, counts = self._problem, self._counts
        if self._ties is counts.ties or len(changes.cases) == 0 or not problem.describes_edges:
            return counts.costs(changes, count, objective)
        pooled = changes._replace(layers=problem.stratum_of(changes.layers))
        ties = self._ties.changed(changes.cases, counts.tie_codes(changes), changes.signs)
        sizes = np.tile(self._layer_sizes, (count + 1, 1))
        np.add.at(sizes, (changes.cases + 1, changes.layers), changes.signs)
        totals = sizes @ np.equal.outer(self._bins, np.arange(len(self._slots)))
        if self._is_union:
            union = self._union_changes(changes)
            costs = counts.costs(union, count, objective)
            costs += self._presence_costs(pooled, union, count, objective)
            places = len(self._uses.codes) + np.bincount(union.cases + 1, union.signs, count + 1)
        else:
            costs = counts.costs(pooled, count, objective)
            places = np.full(count + 1, counts.all_places)
        if self._is_union or problem.edge_model == "simple":
            apart = log_choose(places[:, None], sizes).sum(axis=1)
            constants = apart - log_choose(np.outer(places, self._slots), totals).sum(axis=1)
            is_parallel = np.bincount(ties.cases, ties.after > 1, count) > 0
            extra = np.where(is_parallel, np.inf, constants[1:] - constants[0])
        else:
            binned = counts.ties.changed(changes.cases, counts.tie_codes(pooled), changes.signs)
            extra = _factorial_change(totals) - _factorial_change(sizes)
            extra += np.bincount(ties.cases, factorials(ties), count)
            extra -= np.bincount(binned.cases, factorials(binned), count)
        if objective.base.edges:
            costs[0] += objective.base.edges * extra
        return np.where(np.isnan(costs), np.inf, costs)

    def _union_changes(self, changes: Changes) -> Changes:
        """The ties that get their first edge, or lose their last."""
        codes = self._counts.tie_codes(_unlayered(changes))
        flipped, signs = _flips(self._uses.changed(changes.cases, codes, changes.signs))
        ends = np.divmod(flipped.codes, self._problem.num_nodes)
        return Changes(flipped.cases, *ends, np.zeros_like(signs), signs)

    def _presence_costs(
        self, pooled: Changes, union: Changes, count: int, objective: Objective
    ) -> Floats:
        """Of saying which strata each tie is in. A pair's number of values is common to them."""
        counts, costs = self._counts, np.zeros((len(self._presences), count))
        cases, codes, signs = union.cases, counts.pair_codes(union, 0), union.signs
        for level, weight in zip(counts.levels, counts.weights(objective), strict=True):
            own, span = counts.pair_codes(_unlayered(pooled), level), counts.span(level)
            values = [counts.pairs[0], *self._occupied][level].changed(
                np.append(cases, pooled.cases), np.append(codes, own), np.append(signs, 0 * own)
            )
            every = values.codes[:, None] + span * np.arange(len(self._slots))
            before = self._presences[level].at(every.ravel()).reshape(every.shape)
            after, order = before.copy(), values.cases * span + values.codes
            rows = np.searchsorted(order, pooled.cases * span + own)
            np.add.at(after, (rows, pooled.layers), pooled.signs)
            change = self._presence(level, values.after, after)
            change -= self._presence(level, values.before, before)
            costs[level] = weight.covariates * np.bincount(values.cases, change, count)
            pairs = counts.pairs[level].changed(
                union.cases, counts.pair_codes(union, level), union.signs
            )
            flipped, signs = _flips(pairs)
            cases, codes = flipped.cases, counts.above(level, flipped.codes)
        return costs

    def _presence(self, level: int, values: Floats, sums: Floats) -> Floats:
        if level > 0:
            return log_multiset(np.maximum(values, 1)[:, None], sums).sum(axis=1)
        room = np.outer(values, self._slots)
        return log_choose(room, np.minimum(sums, room)).sum(axis=1)


def _unlayered(edges: Changes) -> Changes:
    return edges._replace(layers=np.zeros_like(edges.layers))


def _flips(counts: Changed) -> tuple[Changed, Labels]:
    """The counts that leave 0 or reach it, and +1 or -1 for which."""
    signs = (counts.after > 0).astype(np.int64) - (counts.before > 0)
    return Changed(*(column[signs != 0] for column in counts)), signs[signs != 0]


def _factorial_change(table: Floats) -> Floats:
    """Each further row's sum of ln n!, less the first row's."""
    return (gammaln(table[1:] + 1) - gammaln(table[0] + 1)).sum(axis=1)
