"""The network of a state, as plain arrays that can be written out."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.io.network import Column, Indices, Network, is_vector, objects, unused_name
from gt_wsbm.io.properties import to_columns
from gt_wsbm.states.access import problem_of


def fitted_network(state: Any) -> tuple[Network, Indices | None]:
    """The nodes and edges that were fitted, and each edge's multiplicity unless all are 1.

    Every covariate is the edge column of its name, with the values that the state holds, whatever
    has happened to the graph since.
    """
    g, problem = state.g, problem_of(state)
    edges, first, repeats = np.unique(problem.edge_index, return_index=True, return_counts=True)
    multiplicity = repeats if problem.multiplicity is None else problem.multiplicity[first]

    nodes = to_columns(g, g.vp, problem.vertices)
    named = (nodes[key] for key in ("name", "label") if key in nodes and not is_vector(nodes[key]))
    names = objects(map(str, next(named, problem.vertices).tolist()))
    network = Network(names, problem.sources[first], problem.targets[first], problem.directed)
    network.node_columns = nodes
    network.edge_columns = columns = to_columns(g, g.ep, edges)
    network.weights = [covariate.name for covariate in problem.covariates]
    for covariate in problem.covariates:
        name, values = covariate.name, _as_column(covariate.values[first])
        if name not in columns:
            columns[name] = values
        elif not _are_equal(columns[name], values):
            columns[unused_name(name, [*columns, *network.weights])] = columns[name]
            columns[name] = values
    return network, None if np.all(multiplicity == 1) else multiplicity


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
