"""Posterior odds: between two fits, and for the weights depending on the groups at all."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.engine.partitions import ungrouped
from gt_wsbm.engine.problem import Problem
from gt_wsbm.search.found import Found
from gt_wsbm.search.pipeline import best_rival
from gt_wsbm.search.scoring import Combination, score
from gt_wsbm.search.settings import Settings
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
    return access.found_of(b).length - access.found_of(a).length


def weight_evidence(state: Any, *, seed: int = 0, threads: int | None = None) -> float:
    """The log odds that the weights depend on the groups, against their not doing so.

    The rival describes the same weights by the same models, with the same kinds of effects, but as
    one sample, and the network by its best unweighted hierarchy. That takes an unweighted fit,
    with the effort and the bounds of the state's own, which ``seed`` and ``threads`` steer.

    Returns
    -------
    float
        In nats. Clearly positive if the weights tell the groups apart; near 0 or negative if not.
    """
    own = _weighted(state)
    return evidence_beside(own, best_rival(*unweighted(state, seed=seed, threads=threads)))


def evidence_on_own_groups(state: Any) -> float:
    """An upper bound of ``weight_evidence``, whose rival here keeps the groups for the edges."""
    return evidence_beside(_weighted(state), unweighted(state)[0])


def unweighted(state: Any, **steering: Any) -> tuple[Found, Settings]:
    """The state without its weights, and the settings for fitting that."""
    own = access.found_of(state)
    known = own.problem.annotations
    bare = dataclasses.replace(own.problem, covariates=(), annotations=known and known.at(None))
    steering |= {"observations": None, "remove_common_mode": False}
    return own.under(bare), access.rival_settings(state, **steering)


def evidence_beside(own: Found, edges: Found) -> float:
    """Against the weights as one sample, beside an unweighted fit ``edges``."""
    # Constraints bind the groups, but not the weights of the rival.
    free = dataclasses.replace(own.problem, clabel=None, pclabel=None, fixed=None)
    structure, weights = Combination.of(own.problem)
    candidates = [[each] for each in weights]
    # Effects are fitted by least squares, so that fitting them again need not shorten anything.
    pooled = min(
        score(free, ungrouped(free), own.nested, [structure], candidates, steps).weights_length
        for steps in ((30, 0) if any(each.effects for each in weights) else (0,))
    )
    return edges.length + pooled - own.length


def _weighted(state: Any) -> Found:
    if not access.problem_of(state).covariates:
        raise ValueError("the state has no weights; fit the network with recs=[...]")
    return access.found_of(state)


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
    could_describe = a.model_of_edges.describes_edges and b.model_of_edges.describes_edges
    if a.weights_only != b.weights_only and could_describe:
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
