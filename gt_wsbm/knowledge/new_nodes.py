"""New nodes and their edges, as users give them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.layers import layer_number
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.io.memory import as_graph
from gt_wsbm.io.network import Column, objects
from gt_wsbm.io.properties import to_columns
from gt_wsbm.io.wording import listed
from gt_wsbm.states.names import Nodes, as_text
from gt_wsbm.states.view import FitView

_ENDS = ["source", "target"]


@dataclass(frozen=True, eq=False)
class NewNodes:
    """The new nodes are numbered after the fitted ones. Each edge has at least one as an end."""

    names: Column
    sources: Labels
    targets: Labels
    layers: Labels | None
    columns: pd.DataFrame
    """The weights, regressors, offset and trials that the fit needs."""


def read_new_nodes(view: FitView, edges: Any) -> NewNodes:
    problem = view.problem
    table = _with_needed_columns(_as_table(edges, problem), view)
    ends = np.column_stack([table.pop(end).to_numpy(object) for end in _ENDS]).ravel()
    if pd.isna(ends).any():
        raise ValueError(f"edges[{np.argmax(pd.isna(ends)) // 2}] lacks an end; remove that edge")
    codes, keys = pd.factorize(ends)
    numbers = _fitted_numbers(view, keys)
    is_new = numbers < 0
    if is_new.all() or not is_new.any():
        raise ValueError(
            f"edges must join new nodes to fitted ones, but the fit has "
            f"{'none' if is_new.any() else 'all'} of {listed(keys[:3].tolist())}; its nodes are "
            f"called {listed(view.names[:3])}"
        )
    same, _ = pd.factorize(objects(map(as_text, keys[is_new])))  # 7 and "7" are one node.
    numbers[is_new] = problem.num_nodes + same
    names = keys[is_new][np.unique(same, return_index=True)[1]]
    pairs = numbers[codes].reshape(-1, 2)
    kept = pairs.max(axis=1) >= problem.num_nodes
    table, layers = table[kept], None
    if problem.ec is not None:
        layers, labels = pd.factorize(table["layer"], use_na_sentinel=False)
        layers = np.array([layer_number(problem, label) for label in labels], np.int64)[layers]
    return NewNodes(names, pairs[kept, 0], pairs[kept, 1], layers, table)


def _fitted_numbers(view: FitView, keys: Column) -> Labels:
    """Names come first; if none is a name, numbers are vertex indices."""
    numbers = view.nodes.find(keys.tolist())
    if np.any(numbers >= 0) or view.nodes.have_moved:
        return numbers
    if not all(as_text(name).isdigit() for name in view.names):
        return pd.Index(view.problem.vertices).get_indexer(keys)
    return numbers


def _as_table(edges: Any, problem: Problem) -> pd.DataFrame:
    if isinstance(edges, pd.DataFrame):
        if set(_ENDS) <= set(edges.columns):
            return edges
        if edges.shape[1] < 2 or set(_ENDS) & set(edges.columns[2:]):
            raise ValueError("a table of edges needs the columns 'source' and 'target'")
        return edges.set_axis([*_ENDS, *edges.columns[2:]], axis=1)
    if isinstance(edges, gt.Graph) or hasattr(edges, "is_directed"):
        return _table_of(as_graph(edges), problem)
    titles = [*_ENDS, *(covariate.name for covariate in problem.covariates)]
    usage = f"edges must be a DataFrame, a graph, or a list of ({', '.join(titles)})"
    if not isinstance(edges, Iterable) or isinstance(edges, str):
        raise TypeError(f"{usage}, not {edges!r}")
    rows = [tuple(row) if np.iterable(row) and not isinstance(row, str) else row for row in edges]
    for row in rows or ["nothing"]:
        if not isinstance(row, tuple) or len(row) != len(titles):
            raise ValueError(f"{usage}; it holds {row}")
    cells = [objects(row[position] for row in rows) for position in range(len(titles))]
    table = pd.DataFrame(dict(zip(titles, cells, strict=True)), dtype=object)
    table[_ENDS] = table[_ENDS].map(lambda end: int(end) if isinstance(end, gt.VertexBase) else end)
    return table.infer_objects()


def _table_of(g: gt.Graph, problem: Problem) -> pd.DataFrame:
    if g.is_directed() != problem.directed:
        raise ValueError(f"edges must be {'a ' if problem.directed else 'an un'}directed graph")
    nodes = Nodes(g, g.get_vertices().astype(np.int64))
    names = objects(nodes.names if nodes.name_property else nodes.vertices.tolist())
    names = names if nodes.keys is None else nodes.keys
    *ends, index = g.get_edges([g.edge_index]).reshape(-1, 3).astype(np.int64).T
    named = (names[pd.Index(nodes.vertices).get_indexer(end)] for end in ends)
    return pd.DataFrame(to_columns(g, g.ep, index) | dict(zip(_ENDS, named, strict=True)))


def _with_needed_columns(table: pd.DataFrame, view: FitView) -> pd.DataFrame:
    """A copy, whose columns have the fit's names."""
    covariates, further = view.problem.covariates, []
    if view.problem.ec is not None:
        further.append("layer")
        if "layer" not in table and view.g.gp.get("layers") in table:
            table = table.rename(columns={view.g.gp["layers"]: "layer"})
    for covariate in covariates:
        further += [name for name in ("offset", "trials") if getattr(covariate, name) is not None]
        further += [regressor.column for regressor in covariate.regressors]
    weights = [covariate.name for covariate in covariates]
    needed = list(dict.fromkeys([*_ENDS, *weights, *further]))
    spare = [title for title in table.columns if title not in needed]
    if len(weights) == len(spare) == 1 and weights[0] not in table:
        table = table.rename(columns={spare[0]: weights[0]})
    if lacking := [title for title in needed if title not in table]:
        raise ValueError(
            f"edges lacks {listed(lacking)}; give a table with the columns {listed(needed)}"
            + ", and NaN for a weight that is unknown" * (lacking[0] in weights)
        )
    return table[needed].reset_index(drop=True)
