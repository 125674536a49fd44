"""The network of a state, as plain arrays that can be written out."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.problem import Problem
from gt_wsbm.io.network import Column, Indices, Network, is_vector, objects, unused_name
from gt_wsbm.io.properties import to_columns
from gt_wsbm.io.wording import listed
from gt_wsbm.states.access import problem_of
from gt_wsbm.states.arguments import present_ends
from gt_wsbm.states.names import FittedNodes


def fitted_network(state: Any) -> tuple[Network, Indices | None]:
    """The nodes and edges that were fitted, and each edge's multiplicity unless all are 1.

    Every covariate is the edge column of its name, with the values that the state holds, whatever
    has happened to the graph since.
    """
    g, problem = state.g, problem_of(state)
    edges, first, repeats = np.unique(problem.edge_index, return_index=True, return_counts=True)
    multiplicity = repeats if problem.multiplicity is None else problem.multiplicity[first]

    nodes = FittedNodes(g, problem)
    ends = problem.sources[first], problem.targets[first]
    network = Network(objects(nodes.names), *ends, problem.directed)
    network.node_columns = _node_columns(nodes)
    network.edge_columns = columns = _edge_columns(g, problem, nodes.places, edges)
    network.weights = [covariate.name for covariate in problem.covariates]
    for covariate in problem.covariates:
        name, values = covariate.name, _as_column(covariate.values[first])
        if name not in columns:
            columns[name] = values
        elif not _are_equal(columns[name], values):
            columns[unused_name(name, [*columns, *network.weights])] = columns[name]
            columns[name] = values
    return network, None if np.all(multiplicity == 1) else multiplicity


def _node_columns(nodes: FittedNodes) -> dict[str, Column]:
    columns = {
        name: nodes.identity(name)
        if name in (nodes.name_property, nodes.key_property)
        else nodes.values(prop)
        for name, prop in nodes.g.vp.items()
        if prop.value_type() != "python::object"
    }
    if nodes.name_property is not None:
        columns.setdefault(nodes.name_property, objects(nodes.names))
    return columns


def _edge_columns(
    g: gt.Graph, problem: Problem, places: Indices, edges: Indices
) -> dict[str, Column]:
    """The properties of the fitted edges, as long as the graph has them all."""
    fitted = places[np.column_stack([problem.sources, problem.targets])]
    if np.array_equal(np.sort(present_ends(g, problem)), np.sort(fitted)):
        return to_columns(g, g.ep, edges)
    if lost := set(g.ep.keys()) - {covariate.name for covariate in problem.covariates}:
        warnings.warn(
            f"edges have been removed since the fit, which is saved as it was fitted, but without "
            f"the edge properties {listed(sorted(lost))}",
            stacklevel=5,
        )
    return {}


def _as_column(values: Column) -> Column:
    """Categories, which are integers or texts with NaN where missing, as numbers or texts."""
    if values.dtype != object:
        return values
    missing = pd.isna(values)
    if any(isinstance(value, str) for value in pd.unique(values[~missing])):
        return objects(map(str, np.where(missing, "", values)))
    return values.astype(float if missing.any() else np.int64)


def _are_equal(column: Column, values: Column) -> bool:
    if column.dtype == object or values.dtype == object:
        return not is_vector(column) and np.array_equal(column, values)
    return np.array_equal(column.astype(values.dtype), values, equal_nan=True) and (
        values.dtype.kind == "f" or np.array_equal(column, values)
    )
