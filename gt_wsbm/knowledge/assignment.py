"""The groups of new nodes, while the fitted ones stay where they are."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.special import softmax

from gt_wsbm._checks import whole_number
from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.partitions import project
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.io.wording import counted
from gt_wsbm.knowledge.new_nodes import NewNodes, read_new_nodes
from gt_wsbm.knowledge.new_weights import WeightEvidence
from gt_wsbm.models.cautions import warn
from gt_wsbm.models.support import Floats
from gt_wsbm.states.access import is_nested
from gt_wsbm.states.view import FitView, Level

# The first sweeps try every group for every node; the others are averaged.
_FULL_SWEEPS, _AVERAGED_SWEEPS = 2, 20
# A group this many nats behind a node's best is not tried again.
_HOPELESS = 12.0
# The weight between two new nodes counts for one, once the other's group is this probable.
_SURE = 0.9


def assign(state: Any, edges: Any, *, level: Level = 0, seed: int = 0) -> pd.DataFrame:
    """Each group's probability for nodes that the fit has not seen, without a refit.

    The fitted nodes keep their groups, and each new node is taken to belong to one of those. In a
    strength-corrected fit, its own effect is averaged out.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    edges : pandas.DataFrame, graph, or list of (source, target, weight, ...)
        All edges of the new nodes, with the ends by name; an end that the fit lacks is a new node.
        A table has ``source`` and ``target`` (or starts with them), each weight (NaN if unknown),
        and any regressors, ``offset``, ``trials`` and ``layer`` of the fit. Edges between two
        fitted nodes are passed over, so the whole grown network will do.
    level : int or "main"
        -1 is the top level, and ``"main"`` the :func:`main_groups`.
    seed : int
        Of the short chain that averages over the other new nodes' groups.

    Returns
    -------
    pandas.DataFrame
        A row for each new node, indexed by its name, and a column for each group, numbered as in
        :func:`groups`. Each row adds up to 1; ``idxmax(axis=1)`` gives the most probable groups.
    """
    view = FitView(state)
    problem, partitions = view.problem, view.partitions
    (shown, level), rng = view.at(level), np.random.default_rng(whole_number("seed", seed))
    new = read_new_nodes(view, edges)
    _warn_of_islands(problem, new)
    sides = _side_scores(problem, partitions[0], new)
    evidence = [WeightEvidence(problem, partitions, each, new) for each in problem.covariates]

    def probabilities(new_groups: Labels) -> Floats:
        scores = sum((each.scores(new_groups) for each in evidence), sides)
        if not problem.describes_edges:
            return np.asarray(softmax(scores + np.log1p(np.bincount(partitions[0])), axis=1))
        return _sampled(_grown(problem, partitions, new, is_nested(state)), scores, rng)

    chances = probabilities(np.full(len(new.names), -1))
    if evidence and np.any(np.minimum(new.sources, new.targets) >= problem.num_nodes):
        chances = probabilities(np.where(chances.max(axis=1) > _SURE, chances.argmax(axis=1), -1))
    above = project([np.arange(chances.shape[1]), *shown.partitions[1 : level + 1]])[-1]
    index = pd.Index(new.names.tolist(), name="node", tupleize_cols=False)
    return pd.DataFrame(chances.T, columns=index).groupby(above).sum().rename_axis("group").T


def _warn_of_islands(problem: Problem, new: NewNodes) -> None:
    size = len(new.names) + 1
    ends = np.maximum(np.array([new.sources, new.targets]) - problem.num_nodes + 1, 0)
    links = sparse.coo_matrix((np.ones(ends.shape[1]), tuple(ends)), (size, size))
    parts = connected_components(links, directed=False)[1]
    if (apart := new.names[parts[1:] != parts[0]]).size:
        warn(
            f"no path joins {counted(len(apart), 'new node')}, such as {apart[0]!r}, to a fitted "
            "node, so their probabilities say little; check the spelling of the names"
        )


def _side_scores(problem: Problem, groups: Labels, new: NewNodes) -> Floats:
    """Where no edge lies within a side, ln 0 for the groups on the side of a node's neighbours."""
    scores = np.zeros((len(new.names), groups.max() + 1))
    sides = problem.clabel if problem.pclabel is None else problem.pclabel
    if sides is None or np.any(sides[problem.sources] == sides[problem.targets]):
        return scores
    fitted, nodes = np.sort([new.sources, new.targets], axis=0)
    to_fitted = fitted < problem.num_nodes
    is_barred = np.zeros((len(scores), sides.max() + 1), bool)
    is_barred[nodes[to_fitted] - problem.num_nodes, sides[fitted[to_fitted]]] = True
    if (torn := new.names[is_barred.all(axis=1)]).size:
        raise ValueError(
            f"the new node {torn[0]!r} has neighbours on every side of the network, so it belongs "
            "to none; give the nodes of different sides different names"
        )
    scores[is_barred[:, sides[np.unique(groups, return_index=True)[1]]]] = -np.inf
    return scores


def _grown(problem: Problem, partitions: Sequence[Labels], new: NewNodes, nested: bool) -> Engine:
    """The edges alone. The new nodes wait in a branch of their own, where they mislead no pair."""
    count, multiplicity = len(new.sources), problem.multiplicity
    grown = dataclasses.replace(
        problem,
        vertices=np.arange(problem.num_nodes + len(new.names)),
        sources=np.append(problem.sources, new.sources),
        targets=np.append(problem.targets, new.targets),
        edge_index=np.arange(len(problem.sources) + count),
        multiplicity=None if multiplicity is None else np.append(multiplicity, [1] * count),
        ec=None if new.layers is None else np.append(np.asarray(problem.ec), new.layers),
        covariates=(),
        clabel=None,
        pclabel=None,
        fixed=None,
        annotations=None,
    )
    if not problem.allows_parallel and (repeats := grown.parallel_edges()):
        raise ValueError(
            f"the fit's model allows no parallel edges, but edges repeats "
            f"{counted(repeats, 'pair')}; list each once"
        )
    waiting = np.full(len(new.names), partitions[0].max() + 1)
    upper = [np.append(labels, labels.max() + 1) for labels in partitions[1:]]
    return Engine(grown, [np.append(partitions[0], waiting), *upper], nested)


def _sampled(engine: Engine, scores: Floats, rng: np.random.Generator) -> Floats:
    """Gibbs sweeps over the new nodes, whose ln P beside the edges' is ``scores``."""
    first = engine.problem.num_nodes - len(scores)
    # Of the edges, from the node's present group to each other one.
    costs, total = np.zeros_like(scores), np.zeros_like(scores)
    candidates = [np.flatnonzero(np.isfinite(row)) for row in scores]
    with engine.use(engine.default_objective) as hierarchy:
        for sweep in range(_FULL_SWEEPS + _AVERAGED_SWEEPS):
            for row, groups in enumerate(candidates):
                if len(groups) > 1 or sweep == 0:
                    node, noise = first + row, rng.gumbel(size=len(groups)) * (sweep > 0)
                    costs[row, groups] = [
                        hierarchy.move(0, node, r, False) for r in groups.tolist()
                    ]
                    chosen = groups[np.argmax(scores[row, groups] - costs[row, groups] + noise)]
                    hierarchy.move(0, node, int(chosen), True)
                    costs[row] -= costs[row, chosen]
            logs = scores - costs
            if sweep + 1 == _FULL_SWEEPS:
                candidates = [np.flatnonzero(row > row.max() - _HOPELESS) for row in logs]
            elif sweep >= _FULL_SWEEPS:
                total += softmax(logs, axis=1)
    return total / _AVERAGED_SWEEPS
