"""Posterior odds: between two fits, and for the weights depending on the groups at all."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.engine.engine import description_length
from gt_wsbm.engine.partitions import ungrouped
from gt_wsbm.engine.problem import Problem
from gt_wsbm.parallel.tasks import spawn_seeds
from gt_wsbm.search.run import search
from gt_wsbm.search.scoring import Choice, score
from gt_wsbm.search.settings import make_settings
from gt_wsbm.states import access


def log_odds(a: Any, b: Any) -> float:
    """The logarithm of the posterior odds of the state ``a`` against ``b``.

    It is the difference of their description lengths, each with the closing cost that makes it
    independent of the unit of the weights. The states may differ in their hierarchies, weight
    and edge models and corrections, but must describe the same graph and the same covariates.

    Returns
    -------
    float
        In nats; positive if ``a`` is the more probable.

    See Also
    --------
    weight_evidence : Whether the weights depend on the groups at all.
    """
    _check_same_data(access.problem_of(a), access.problem_of(b))
    return comparable_length(b) - comparable_length(a)


def weight_evidence(state: Any, *, seed: int = 0, threads: int | None = None) -> float:
    """The log odds that the weights depend on the groups, against their not doing so.

    The rival describes the same weights by the same models, with the same kinds of effects, but as
    one sample, and the network by its best unweighted hierarchy. That takes an unweighted fit,
    which ``seed`` and ``threads`` steer.

    Returns
    -------
    float
        In nats. Clearly positive if the weights tell the groups apart; near 0 or negative if not.
    """
    evidence = evidence_on_own_groups(state)
    bare, nested = (
        dataclasses.replace(access.problem_of(state), covariates=()),
        access.is_nested(state),
    )
    settings = make_settings(bare, nested, threads=threads, progress=False)
    own, (first, second) = access.partitions(state), spawn_seeds(seed, 2)
    best = min(search(bare, settings, first, own).entropy, search(bare, settings, second).entropy)
    return evidence - max(description_length(bare, own, nested) - best, 0.0)


def evidence_on_own_groups(state: Any) -> float:
    """An upper bound of ``weight_evidence``, whose rival here keeps the groups for the edges."""
    problem, nested = access.problem_of(state), access.is_nested(state)
    if not problem.covariates:
        raise ValueError("the state has no weights; fit the network with recs=[...]")
    # Constraints bind the groups, but not the weights of the rival.
    free = dataclasses.replace(problem, clabel=None, pclabel=None, fixed=None)
    own = Choice.of(problem)
    candidates = [[each] for each in own.weights]
    # Effects are fitted by least squares, so that fitting them again need not shorten anything.
    pooled = min(
        score(free, ungrouped(free), nested, [own.structure], candidates, steps).weights_length
        for steps in ((30, 0) if any(each.effects for each in own.weights) else (0,))
    )
    bare = dataclasses.replace(problem, covariates=())
    adjacency = description_length(bare, access.partitions(state), nested)
    return adjacency + pooled - comparable_length(state)


def comparable_length(state: Any) -> float:
    """The description length with the closing costs."""
    engine = access.engine_of(state)
    return float(engine.terms(engine.default_objective).sum()) + engine.problem.closing_cost


def _check_same_data(a: Problem, b: Problem) -> None:
    if len(a.covariates) != len(b.covariates):
        raise ValueError(
            f"the states describe different data, with {len(a.covariates)} and "
            f"{len(b.covariates)} covariates, so their description lengths cannot be compared; "
            "wsbm.weight_evidence(state) tests whether the weights depend on the groups"
        )
    labels = [each.annotations and each.annotations.codes.tolist() for each in (a, b)]
    if labels[0] != labels[1]:
        raise ValueError(
            "the states describe different annotations, so their description lengths cannot be "
            "compared; wsbm.annotation_evidence(state) tests whether they relate to the groups"
        )
    if a.weights_only != b.weights_only and "complete" not in (a.edge_model, b.edge_model):
        raise ValueError("only one state describes the edges; give both the same weights_only")
    if len(a.layer_names or [0]) != len(b.layer_names or [0]):
        raise ValueError(
            "the states divide the edges into different layers, so they describe different data; "
            "wsbm.layer_evidence(state) tests whether the layers differ"
        )
    sizes = [(each.directed, each.num_nodes, each.num_edges) for each in (a, b)]
    if sizes[0] != sizes[1] or not _edges(a).equals(_edges(b)):
        raise ValueError("the states are of different graphs; only fits of one graph compare")

    unmatched = [_edges(b, covariate.values) for covariate in b.covariates]
    for covariate in a.covariates:
        edges = _edges(a, covariate.values)
        match = next((k for k, other in enumerate(unmatched) if edges.equals(other)), None)
        if match is None:
            raise ValueError(
                f"the states have different covariates: the values of {covariate.name!r} are not "
                "in the second. Give both the same values, and leave any transformation to the "
                "model, as 'lognormal' and wsbm.Transformed do"
            )
        del unmatched[match]


def _edges(problem: Problem, values: np.ndarray | None = None) -> pd.Series:
    """How often each edge occurs, with its value if given, whatever the order of the edges."""
    first, second = problem.sources, problem.targets
    if not problem.directed:
        first, second = np.minimum(first, second), np.maximum(first, second)
    keys: list[np.ndarray] = [first * problem.num_nodes + second]
    if len(problem.layer_names) > 1:
        keys.append(np.array(problem.layer_names, dtype=str)[problem.ec])
    if values is not None:
        keys.append(values.astype(np.float64 if _all_numbers(values) else str))
    counts = np.ones(len(first), np.int64) if problem.multiplicity is None else problem.multiplicity
    return pd.Series(counts).groupby(keys, dropna=False).sum()


def _all_numbers(values: np.ndarray) -> bool:
    return values.dtype != object or not any(isinstance(value, str) for value in pd.unique(values))
