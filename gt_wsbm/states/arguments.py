"""The constructor's keywords, on their way into a state and back out of it."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._graph_tool import gt, indexed_edges
from gt_wsbm.engine.edge_models import EDGE_MODELS
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.engine.specification import options_of
from gt_wsbm.io.properties import to_property
from gt_wsbm.models.columns import edge_column
from gt_wsbm.models.effects import Regressor, Strength
from gt_wsbm.states.layered import LAYER_KEYWORDS, layer_keywords

GRAPH_CHANGED = (
    "the graph, or a filter on it, was changed after this state was made; undo the change, or "
    "make the state on g.copy()"
)


def present_ends(g: gt.Graph, problem: Problem) -> Labels:
    """The vertices that each edge of the problem joins in the graph now; -2 if it is gone."""
    edges = indexed_edges(g)
    ends = np.full((max(g.edge_index_range, int(problem.edge_index.max(initial=0)) + 1), 2), -2)
    ends[edges[:, 2]] = edges[:, :2]
    return ends[problem.edge_index]


def check_unchanged(g: gt.Graph, problem: Problem) -> None:
    """Refuse a graph that no longer has the nodes and edges that ``problem`` was read from."""
    found = present_ends(g, problem)
    known = problem.vertices[np.column_stack([problem.sources, problem.targets])]
    if not problem.directed:
        found, known = np.sort(found), np.sort(known)
    same_nodes = np.array_equal(g.get_vertices(), problem.vertices)
    if not (same_nodes and g.is_directed() == problem.directed and np.array_equal(found, known)):
        raise ValueError(GRAPH_CHANGED)


def edge_counts(g: gt.Graph, problem: Problem) -> gt.EdgePropertyMap:
    """How many edges of the problem each edge of the graph stands for."""
    check_unchanged(g, problem)
    counts = g.new_ep("int64_t")
    counts.a = np.bincount(problem.edge_index, problem.multiplicity, minlength=len(counts.a))
    return counts


def keywords_of(g: gt.Graph, problem: Problem) -> dict[str, Any]:
    """The keywords that rebuild ``problem`` on ``g``, in new property maps of the values used."""
    counts, options = edge_counts(g, problem), options_of(problem, "setting")
    options |= options_of(problem, "known")
    for name, labels in options_of(problem, "node").items():
        options[name] = None if labels is None else g.new_vp("int64_t", vals=labels)
    if problem.ec is not None:
        names = pd.Index(problem.layer_names).to_numpy()
        options["ec"] = edge_map(g, problem, names[problem.ec])
        options |= layer_keywords(problem)
    return (
        options
        | _corrections_of(g, problem)
        | {
            "recs": [edge_map(g, problem, covariate.values) for covariate in problem.covariates],
            "rec_types": [covariate.model for covariate in problem.covariates],
            "eweight": counts if np.any(counts.fa != 1) else None,
        }
    )


def _corrections_of(g: gt.Graph, problem: Problem) -> dict[str, Any]:
    keywords: dict[str, Any] = {"strength_corr": None, "regressors": None}
    for name in ("offset", "trials"):
        columns = [getattr(covariate, name) for covariate in problem.covariates]
        maps = [None if values is None else edge_map(g, problem, values) for values in columns]
        keywords[name] = maps if any(each is not None for each in maps) else None
    if any(covariate.effects for covariate in problem.covariates):
        keywords["strength_corr"] = strengths_of(problem)
        keywords["regressors"] = [
            {"column": x.column, "values": edge_map(g, problem, x.values), "logged": x.logged}
            for x in regressors_of(problem)
        ]
    return keywords


def strengths_of(problem: Problem) -> list[Strength]:
    return [covariate.strength for covariate in problem.covariates]


def regressors_of(problem: Problem) -> tuple[Regressor, ...]:
    """All covariates that have any have the same."""
    return max((covariate.regressors for covariate in problem.covariates), key=len, default=())


def moved(value: Any, target: gt.Graph) -> Any:
    """``value``, with the edge properties in it carried from their graph to its copy ``target``."""
    if isinstance(value, dict):
        return {name: moved(item, target) for name, item in value.items()}
    if isinstance(value, list):
        return [moved(item, target) for item in value]
    source = value.get_graph() if isinstance(value, gt.PropertyMap) else None
    if source is None or source is target or value.key_type() != "e":
        return value
    old, new = check_copy(source, target)
    if value.a is None:
        return _object_map(target, new, edge_column(source, "a property", value, old)[1])
    copy = target.new_ep(value.value_type())
    copy.a[new] = value.a[old]
    return copy


def check_copy(source: gt.Graph, target: gt.Graph) -> tuple[Labels, Labels]:
    """The indices of the edges of two graphs, matched by their ends and then by their order."""
    if not isinstance(target, gt.Graph):
        raise TypeError(f"g must be a graph-tool Graph, not {type(target).__name__}")
    matched = []
    for g in (source, target):
        edges = indexed_edges(g)
        ends = np.searchsorted(g.get_vertices(), edges[:, :2])
        if not (source.is_directed() and target.is_directed()):
            ends.sort()
        order = np.lexsort(ends.T)
        matched.append((ends[order], edges[order, 2]))
    (old_ends, old), (new_ends, new) = matched
    if source.num_vertices() != target.num_vertices() or not np.array_equal(old_ends, new_ends):
        raise ValueError("g must be a copy of the state's graph; for another, make a new state")
    return old, new


def stored_of(problem: Problem) -> dict[str, Any]:
    """What the keywords leave out: the covariates' names, and the estimates of their effects."""
    effects = [c.effects and c.effects.estimates() for c in problem.covariates]
    return {"names": [c.name for c in problem.covariates], "effects": effects}


def restored(problem: Problem, stored: Mapping[str, Any]) -> Problem:
    """With what :func:`stored_of` gave, or a part of that."""
    covariates = list(problem.covariates)
    for k, name in enumerate(stored.get("names", ())):
        if name != covariates[k].name:
            covariates[k] = dataclasses.replace(covariates[k], name=name)
    for k, estimates in enumerate(stored.get("effects", ())):
        if estimates and (effects := covariates[k].effects) and not effects.count:
            covariates[k] = covariates[k].with_effects(effects.restored(estimates))
    if covariates == list(problem.covariates):
        return problem  # States of one problem share its network in C++.
    return dataclasses.replace(problem, covariates=tuple(covariates))


def has_same_weights(one: Problem, other: Problem) -> bool:
    """On the same edges, in the same layers."""

    def arrays(problem: Problem) -> list[Any]:
        weights = (covariate.values for covariate in problem.covariates)
        return [problem.sources, problem.targets, problem.multiplicity, problem.ec, *weights]

    is_alike = len(one.covariates) == len(other.covariates)
    return is_alike and all(map(np.array_equal, arrays(one), arrays(other)))


def updated(keywords: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """``keywords`` with ``changes``. New covariates do not inherit the old ones' models."""
    named = [model for model in EDGE_MODELS if model.name == keywords.get("edge_model")]
    stale = {"rec_params"} if "rec_types" in changes else set()
    if "recs" in changes:
        stale = {"rec_types", "rec_params", "strength_corr", "regressors", "offset", "trials"}
        if not all(model.describes_edges for model in named):
            stale.add("edge_model")
    if changes.get("deg_corr") and not any(model.deg_corr for model in named):
        stale.add("edge_model")
    if "edge_model" in changes and changes["edge_model"] != keywords.get("edge_model"):
        stale.add("deg_corr")
    if "ec" in changes:
        stale.update(LAYER_KEYWORDS)
    if changes.keys() & {"layers", "independent"} or changes.get("ec", True) is None:
        stale.add("layer_model")
    kept = {name: value for name, value in keywords.items() if name not in stale}
    if kept.get("regressors") and ("rec_types" in changes or changes.get("strength_corr")):
        kept["regressors"] = [each | {"in_new_model": True} for each in kept["regressors"]]
    return kept | dict(changes)


def edge_map(g: gt.Graph, problem: Problem, values: np.ndarray) -> gt.EdgePropertyMap:
    if values.dtype != object:
        numbers = g.new_ep("double")
        numbers.a[problem.edge_index] = values
        return numbers
    return _object_map(g, problem.edge_index, values)


def edge_property(g: gt.Graph, values: np.ndarray) -> gt.EdgePropertyMap:
    """Of an unfiltered graph, from one value per edge index. Texts become strings."""
    if values.dtype != object or all(isinstance(value, str) for value in set(values)):
        return to_property(g, "e", values)
    return _object_map(g, np.arange(len(values)), values)


def _object_map(g: gt.Graph, edge_index: Labels, values: Iterable[Any]) -> gt.EdgePropertyMap:
    by_index = dict(zip(edge_index.tolist(), values, strict=True))
    indices = indexed_edges(g)[:, 2].tolist()
    return g.new_ep("object", vals=[by_index.get(index, np.nan) for index in indices])
