"""How well a missing or a spurious edge agrees with a fit.

The core prices the changes. Here they are lowered for it, as engine/lowering.py does the network.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.lowering import model_of_layers, pooling_cost
from gt_wsbm.engine.memo import remembered
from gt_wsbm.engine.objective import Objective
from gt_wsbm.engine.pair_codes import pair_codes, positions
from gt_wsbm.engine.partitions import project
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.support import Floats


class Changes(NamedTuple):
    """Edges to add or remove. Those of one case change together, and each case stands alone.

    The cases are numbered from 0 and in order, and each removes before it adds.
    """

    cases: Labels
    sources: Labels
    targets: Labels
    layers: Labels
    signs: Labels


Coding = Callable[[Problem, Changes], Labels]
"""What to count the edges by, as one number for each."""


def lone_gains(
    engine: Engine, objective: Objective, sources: Labels, targets: Labels, layers: Labels | None
) -> Floats:
    """How much shorter the description gets by adding each edge alone."""
    layers = np.zeros_like(sources) if layers is None else layers
    changes = Changes(np.arange(len(sources)), sources, targets, layers, np.ones_like(sources))
    before = _counts_met(engine.problem, _tie_in_layer, changes)
    return -_costs(engine, objective, 0, changes, before).sum(axis=1)


def level_gains(
    engine: Engine,
    objective: Objective,
    level: int,
    spurious: Labels,
    missing: Labels,
    layers: Labels | None,
) -> Floats:
    """For each level, how much shorter its description of the edges gets by the two changes.

    ``spurious`` and ``missing`` hold the ends of edges, in turns, as nodes of ``level``, and
    ``layers`` the layer of each of these edges.
    """
    ends = np.append(spurious, missing)
    signs = np.repeat([-1, 1], [len(spurious) // 2, len(missing) // 2])
    zeros = np.zeros_like(signs)
    changes = Changes(zeros, ends[0::2], ends[1::2], zeros if layers is None else layers, signs)
    if level == 0:
        before = _counts_met(engine.problem, _tie_in_layer, changes)
    else:
        before = _counts_between_groups(engine, level, changes)
    if len(absent := np.flatnonzero(before + signs < 0)):
        raise ValueError(
            f"spurious[{absent[0]}] is no edge of the network, or is listed more often than it "
            "occurs; to add an edge, list it in missing"
        )
    gains = np.zeros(engine.num_levels)
    if level <= engine.depth and engine.problem.describes_edges:
        costs = _costs(engine, objective, level, changes, before).sum(axis=0)
        gains[: engine.depth] -= costs[:-1]
        gains[min(engine.depth, engine.num_levels - 1)] -= costs[-1]
    return gains


def _costs(
    engine: Engine, objective: Objective, level: int, changes: Changes, before: Labels
) -> Floats:
    """A row for each case, and a column for each level and the closing one.

    The core gets each tie's edges in its own layer, and not in its bin: only those are alike.
    """
    problem, (cases, sources, targets, layers, signs) = engine.problem, changes
    strata, zeros, after = problem.stratum_of(layers), np.zeros_like(signs), before + signs
    is_refused = (after > 1) & (not problem.allows_parallel)
    if problem.shares_ties:
        # The core has one layer, with an edge for each tie in use, and a stratum is a channel.
        uses = _counts_met(problem, _tie, changes)
        before, after = np.sign(uses), np.sign(uses + signs)
        layer, amount, channel = zeros, signs, strata
    else:
        layer, amount, channel = strata, zeros, zeros
    is_last = np.diff(cases, append=-1) != 0
    # In the order of `struct Row` in cext/python/hierarchy.cc.
    table = np.column_stack([is_last, sources, targets, layer, before, after, amount, channel])
    costs = engine.edge_costs(objective, level, table)
    if level == 0 and objective.base.edges:
        if problem.layer_bins is not None:
            new_ties = np.bincount(cases, after - before).astype(np.int64)
            costs[:, 0] += objective.base.edges * _pooling_costs(problem, changes, new_ties)
        costs[cases[is_refused], 0] = np.inf
    return costs


def _pooling_costs(problem: Problem, changes: Changes, new_ties: Labels) -> Floats:
    """How much each case changes the constant of ``lowering.pooling_cost``."""
    size_cost, slots = model_of_layers(problem).size_cost, np.bincount(problem.layer_bins or ())
    if problem.shares_ties:
        old_places = len(_tally(problem, _tie).codes)
        places = old_places + new_ties
    else:
        places = np.full_like(new_ties, old_places := problem.num_places)
    # First the places change, which gives few distinct costs; then one layer's size after another.
    sizes = np.bincount(_tally(problem, _layer).codes, _tally(problem, _layer).counts[:-1])
    distinct, numbers = np.unique(np.append(places, old_places), return_inverse=True)
    totals = np.array([pooling_cost(problem, sizes, each) for each in distinct])[numbers]
    costs, places = totals[:-1] - totals[-1], places[changes.cases]
    in_bins = places * slots[_stratum(problem, changes)]
    for coding, room, sign in ((_layer, places, 1), (_stratum, in_bins, -1)):
        size = _counts_met(problem, coding, changes)
        steps = size_cost(size + changes.signs, room) - size_cost(size, room)
        costs += sign * np.bincount(changes.cases, steps)
    return costs


def _counts_between_groups(engine: Engine, level: int, changes: Changes) -> Labels:
    """As ``_counts_met``, for changes between the nodes of an upper level."""
    problem, groups = engine.problem, project(engine.partitions())[level - 1]
    if problem.shares_ties:
        raise ValueError("under 'shared-edges' only level 0 and the whole state can score edges")
    if not np.isin([changes.sources, changes.targets], groups).all():
        raise ValueError(f"an edge has an end that is no node of level {level}")

    def codes(sources: Labels, targets: Labels, strata: Labels | None) -> Labels:
        return pair_codes(sources, targets, int(groups.max()) + 1, problem.directed, strata)

    own = groups[problem.sources], groups[problem.targets], problem.strata
    tally = remembered(engine, (_Tally, level), lambda: _Tally(codes(*own), problem.multiplicity))
    return tally.met(codes(changes.sources, changes.targets, _stratum(problem, changes)), changes)


def _tie(problem: Problem, edges: Changes) -> Labels:
    return pair_codes(edges.sources, edges.targets, problem.num_nodes, problem.directed)


def _tie_in_layer(problem: Problem, edges: Changes) -> Labels:
    return edges.layers * problem.num_nodes**2 + _tie(problem, edges)


def _layer(problem: Problem, edges: Changes) -> Labels:
    return edges.layers


def _stratum(problem: Problem, edges: Changes) -> Labels:
    return problem.stratum_of(edges.layers)


class _Tally:
    """How many edges have each code."""

    def __init__(self, codes: Labels, multiplicity: Labels | None) -> None:
        self.codes, numbers = np.unique(codes, return_inverse=True)
        # The last is for all other codes.
        self.counts = np.bincount(numbers, multiplicity, len(self.codes) + 1).astype(np.int64)

    def met(self, codes: Labels, changes: Changes) -> Labels:
        """The count that each change meets, once the earlier ones of its case are made."""
        counts = self.counts[positions(self.codes, codes)]
        if np.any(changes.cases[1:] == changes.cases[:-1]):
            order = np.lexsort((codes, changes.cases))
            is_first = np.diff([codes[order], changes.cases], prepend=-1).any(axis=0)
            earlier = np.cumsum(changes.signs[order]) - changes.signs[order]
            counts[order] += earlier - earlier[is_first][np.cumsum(is_first) - 1]
        return counts


_tallies: weakref.WeakKeyDictionary[Problem, dict[Coding, _Tally]] = weakref.WeakKeyDictionary()


def _tally(problem: Problem, coding: Coding) -> _Tally:
    known = _tallies.setdefault(problem, {})
    if coding not in known:
        zeros = np.zeros_like(problem.sources)
        layers = zeros if problem.ec is None else problem.ec
        edges = Changes(zeros, problem.sources, problem.targets, layers, zeros)
        known[coding] = _Tally(coding(problem, edges), problem.multiplicity)
    return known[coding]


def _counts_met(problem: Problem, coding: Coding, changes: Changes) -> Labels:
    return _tally(problem, coding).met(coding(problem, changes), changes)
