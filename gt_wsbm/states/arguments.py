"""The constructor's keywords, on their way into a state and back out of it."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gt_wsbm._graph_tool import gt
from gt_wsbm.states.partitions import compact
from gt_wsbm.states.problem import Labels, Problem


def settle_models(problem: Problem, partitions: Sequence[Labels], nested: bool) -> Problem:
    """Choose the ``"auto"`` models and fit the open parameters, on a given hierarchy."""
    if any(covariate.automatic for covariate in problem.covariates):
        from gt_wsbm.selection.auto import choose_on_partition

        problem, _ = choose_on_partition(problem, compact(partitions), nested)
    if not any(covariate.unfitted for covariate in problem.covariates):
        return problem
    _, pair_of_edge = problem.pairs(partitions[0])
    covariates = (c.refit(pair_of_edge) if c.unfitted else c for c in problem.covariates)
    return dataclasses.replace(problem, covariates=tuple(covariates))


def edge_counts(g: gt.Graph, problem: Problem) -> gt.EdgePropertyMap:
    """How many edges of the problem each edge of the graph stands for."""
    counts = g.new_ep("int64_t")
    counts.a = np.bincount(problem.edge_index, problem.multiplicity, minlength=len(counts.a))
    return counts


def keywords_of(g: gt.Graph, problem: Problem) -> dict[str, Any]:
    """The keywords that rebuild ``problem`` on ``g``, in new property maps of the values used."""

    def vertex_map(labels: Labels | None) -> gt.VertexPropertyMap | None:
        return None if labels is None else g.new_vp("int64_t", vals=labels)

    counts = edge_counts(g, problem)
    return {
        "recs": [_edge_map(g, problem, covariate.values) for covariate in problem.covariates],
        "rec_types": [covariate.model for covariate in problem.covariates],
        "deg_corr": problem.deg_corr,
        "eweight": counts if np.any(counts.fa != 1) else None,
        "clabel": vertex_map(problem.clabel),
        "pclabel": vertex_map(problem.pclabel),
        "weights_only": problem.weights_only,
    }


def moved(keywords: Mapping[str, Any], source: gt.Graph, target: gt.Graph) -> dict[str, Any]:
    """``keywords`` with their property maps of ``source`` carried to its copy ``target``."""
    if (source.num_vertices(), source.num_edges()) != (target.num_vertices(), target.num_edges()):
        raise ValueError("g must be a copy of the state's graph; for another, make a new state")

    def move(value: Any) -> Any:
        if isinstance(value, list):
            return [move(item) for item in value]
        return target.copy_property(value, g=source) if isinstance(value, gt.PropertyMap) else value

    return {name: move(value) for name, value in keywords.items()}


def renamed(problem: Problem, names: Sequence[str]) -> Problem:
    pairs = zip(problem.covariates, names, strict=True)
    covariates = (dataclasses.replace(covariate, name=name) for covariate, name in pairs)
    return dataclasses.replace(problem, covariates=tuple(covariates))


def updated(keywords: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """``keywords`` with ``changes``. New covariates do not inherit the old ones' models."""
    stale = ("rec_types",) if "recs" in changes else ()
    return {name: value for name, value in keywords.items() if name not in stale} | dict(changes)


def _edge_map(g: gt.Graph, problem: Problem, values: np.ndarray) -> gt.EdgePropertyMap:
    if values.dtype != object:
        numbers = g.new_ep("double")
        numbers.a[problem.edge_index] = values
        return numbers
    by_index = dict(zip(problem.edge_index.tolist(), values, strict=True))
    indices = g.get_edges([g.edge_index]).reshape(-1, 3)[:, 2].tolist()
    return g.new_ep("object", vals=[by_index.get(index, np.nan) for index in indices])
