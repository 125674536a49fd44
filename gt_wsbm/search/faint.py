"""Given groups that are too faint to shorten the description.

Saying which of K groups each node is in costs up to ln K nats a node. Where the edges repay less,
the shortest description puts all free nodes in one group, although the posterior, which adds up
countless partitions near the true one, knows better. Each node's most probable group is then the
better answer.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import entr

from gt_wsbm.engine.engine import Engine, description_length
from gt_wsbm.engine.known import Annotations, Fixed
from gt_wsbm.engine.objective import Objective, make_objective
from gt_wsbm.engine.partitions import compact
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.parallel.scope import check_stop
from gt_wsbm.search.found import Found
from gt_wsbm.search.optimiser import optimise
from gt_wsbm.search.settings import EFFORTS, Settings
from gt_wsbm.search.spreading import spread

# A group is starved with less than this part of the free nodes that its fixed ones suggest.
_STARVED = 0.2
# A chain visits about this many edges, within these numbers of sweeps.
_VISITS, _FEWEST_SWEEPS, _MOST_SWEEPS = 2e7, 20, 100
# One of these searches must have odds of 10 to 1, after allowing for their number.
_TRIES = 4
_LEAST_EVIDENCE = math.log(10 * _TRIES)
_CHAIN = {"beta": 1.0, "niter": 1, "allow_new_group": 0, "d": 0.0}
# A Gibbs sweep tries every group for every node.
_MOST_FOR_GIBBS = 16

# A fit, and what its user should be told.
Outcome = tuple[Found, str | None]


def with_faint_groups(found: Found, settings: Settings, seed: int) -> Outcome:
    """``found``, unless it misses given groups that the posterior can fill."""
    problem, rng = found.problem, np.random.default_rng(seed)
    if problem.fixed is not None:
        return _with_fixed(found, problem.fixed, settings, rng)
    if problem.annotations is not None and found.num_groups == 1:
        return _with_annotated(found, problem.annotations, settings, rng)
    return found, None


def _with_annotated(
    found: Found, known: Annotations, settings: Settings, rng: np.random.Generator
) -> Outcome:
    is_allowed = len(known.names) <= (settings.B_max or math.inf)
    if not (is_allowed and (reached := spread(found.problem, known))):
        return found, None
    fixed = Fixed(known.codes, known.names)
    held = dataclasses.replace(found.problem, fixed=fixed, annotations=None)
    groups, _ = _most_probable(held, [reached.codes], settings, rng)
    problem = dataclasses.replace(found.problem, annotations=known.fitted(groups))
    return Found(problem, [groups], settings.nested).refitted(), (
        "the annotations agree with the network, but too faintly to shorten the description. So "
        "each label is made a group, and each other node is put in its most probable one; "
        "wsbm.predict_annotations(state) tells how probable that is"
    )


def _with_fixed(
    found: Found, fixed: Fixed, settings: Settings, rng: np.random.Generator
) -> Outcome:
    problem = found.problem
    if not len(starved := _starved(fixed, found.partitions[0])):
        return found, None
    are_all_named = found.partitions[0].max() < len(fixed.names)
    reached = spread(problem, fixed) if are_all_named else None
    if levels := [reached.codes] if reached else _confirmed(found, fixed, settings, rng):
        groups, free_energy = _most_probable(problem, levels, settings, rng)
        if free_energy < found.entropy:
            return found.regrouped(compact([groups, *levels[1:]])).refitted(), (
                "the groups in fixed are too faint to shorten the description, so each free node "
                "is put in its most probable one; wsbm.sample(state) tells how probable that is"
            )
    if len(starved) < len(fixed.names) - 1 or not are_all_named:
        return found, None
    (rest,) = set(range(len(fixed.names))) - set(starved)
    return found, (
        f"nearly all free nodes are with the fixed group {fixed.names[rest]!r}. If they should "
        "be spread over the groups, the network is too faint to tell where they belong"
    )


def _starved(fixed: Fixed, groups: Labels) -> Labels:
    """The codes of the groups that have attracted hardly any free nodes."""
    codes, size = fixed.of_groups(groups)[groups], len(fixed.names)
    given = np.bincount(fixed.codes[fixed.codes >= 0], minlength=size)
    joined = np.bincount(codes[codes >= 0], minlength=size) - given
    return np.flatnonzero(joined < _STARVED * joined.sum() * given / given.sum())


def _confirmed(
    found: Found, fixed: Fixed, settings: Settings, rng: np.random.Generator
) -> list[Labels] | None:
    """As many groups, found as if they cost nothing to name, if the fixed nodes bear them out.

    Such a search finds groups in noise too. It is not told of the fixed nodes, which can therefore
    judge it.
    """
    problem, levels = found.problem, found.partitions
    groups, count = levels[0], int(levels[0].max()) + 1
    is_named = fixed.of_groups(groups)[groups] >= 0
    free = dataclasses.replace(problem, fixed=None, annotations=None)
    objective, effort = _free_naming(problem, settings), EFFORTS[settings.effort]
    bounded = settings.but(B_min=count, B_max=count, objective=objective, checkpoints=None)
    judge, best, most = Annotations(fixed.codes, fixed.names), None, _LEAST_EVIDENCE
    for _ in range(_TRIES):
        if settings.out_of_time():
            break
        dealt = np.where(is_named, fixed.filled(problem.clabel, rng, groups), groups)
        start = None if is_named.all() else [dealt, *levels[1:]]
        tried = optimise(free, bounded, effort, int(rng.integers(2**62)), start).partitions
        evidence = judge.unrelated_cost - judge.related_cost(tried[0])
        if evidence > most:
            best, most = tried, evidence
    if best is None:
        return None
    groups = fixed.imposed(best[0])
    is_free = fixed.codes < 0
    are_kept = np.array_equal(groups[is_free], best[0][is_free]) and groups.max() == best[0].max()
    return [groups, *best[1:]] if are_kept else [groups]


def _free_naming(problem: Problem, settings: Settings) -> Objective:
    """Without the prior on degrees too, which would pay for sorting the nodes by degree."""
    objective = make_objective(problem, settings.nested)
    return objective._replace(base=objective.base._replace(partition=0.0, degrees=0.0))


def _most_probable(
    problem: Problem, levels: list[Labels], settings: Settings, rng: np.random.Generator
) -> tuple[Labels, float]:
    """Each node's commonest group in a chain; and its mean length, less the nodes' entropies."""
    nodes, shape = np.arange(problem.num_nodes), (problem.num_nodes, int(levels[0].max()) + 1)
    counts, changes = sparse.csr_array(shape), []
    engine = Engine(problem, levels, settings.nested)
    for groups, change in visited_groups(engine, _free_naming(problem, settings), rng):
        changes.append(change)
        counts += sparse.csr_array((np.ones(len(nodes)), (nodes, groups)), shape)
    length = description_length(problem, levels, settings.nested) + np.cumsum(changes).mean()
    free_energy = length - entr(counts.data / len(changes)).sum()
    return np.ravel(counts.argmax(axis=1)).astype(np.int64), float(free_energy)


def visited_groups(
    engine: Engine, objective: Objective, rng: np.random.Generator
) -> Iterator[tuple[Labels, float]]:
    """Level 0 and the change of its length, after each sweep of a chain that makes no group."""
    sweeps = int(np.clip(_VISITS / max(engine.problem.num_edges, 1), _FEWEST_SWEEPS, _MOST_SWEEPS))
    kind: Any = "gibbs" if engine.num_groups(0) <= _MOST_FOR_GIBBS else "single"
    with engine.use(objective) as hierarchy:
        for _ in range(sweeps):
            check_stop()
            change = hierarchy.sweep(kind, 0, _CHAIN, None, int(rng.integers(2**62)))[0]
            yield hierarchy.partition(0), change
