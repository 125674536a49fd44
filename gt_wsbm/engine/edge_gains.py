"""How well a missing or a spurious edge agrees with a fit."""

from __future__ import annotations

import dataclasses

import numpy as np

from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.objective import Objective
from gt_wsbm.engine.partitions import project
from gt_wsbm.engine.problem import Labels, Problem


def log_gain(
    engine: Engine, objective: Objective, level: int, missing: Labels, spurious: Labels
) -> np.ndarray:
    """For each level, how much shorter its description of the edges gets by the two changes.

    ``missing`` and ``spurious`` hold the ends of edges, in turns, as nodes of ``level``.
    """
    problem, partitions = engine.problem, engine.partitions()
    stands_for = [np.arange(problem.num_nodes), *project(partitions)][level]
    counts = _without(problem, stands_for, spurious.reshape(-1, 2))
    # Above level 0 only the groups of an edge's ends matter, so any of their nodes will do.
    some_node = np.full(stands_for.max() + 1, -1)
    some_node[stands_for] = np.arange(problem.num_nodes)
    if not np.isin(missing, stands_for).all():
        raise ValueError(f"an edge of missing has an end that is no node of level {level}")
    added, kept = some_node[missing].reshape(-1, 2), counts > 0
    changed = dataclasses.replace(
        problem,
        sources=np.append(problem.sources[kept], added[:, 0]),
        targets=np.append(problem.targets[kept], added[:, 1]),
        multiplicity=np.append(counts[kept], np.ones(len(added), np.int64)),
        covariates=(),
    )
    after = Engine(changed, partitions, engine.nested)
    return engine.level_terms(objective)[:, 0] - after.level_terms(objective)[:, 0]


def _without(problem: Problem, stands_for: Labels, spurious: Labels) -> Labels:
    """The multiplicity of each edge of the problem, once the spurious ones are gone."""
    given = problem.multiplicity
    counts = np.ones(len(problem.sources), np.int64) if given is None else given.copy()
    sources, targets = stands_for[problem.sources], stands_for[problem.targets]
    for position, (source, target) in enumerate(spurious):
        matches = (sources == source) & (targets == target)
        if not problem.directed:
            matches |= (sources == target) & (targets == source)
        found = np.flatnonzero(matches & (counts > 0))
        if len(found) == 0:
            raise ValueError(
                f"spurious[{position}] is no edge of the network, or is listed more often than it "
                "occurs; to add an edge, list it in missing"
            )
        counts[found[0]] -= 1
    return counts
