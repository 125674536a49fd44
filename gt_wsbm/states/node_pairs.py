"""Pairs of nodes as users give them: edges, vertices, indices or names."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.problem import Labels
from gt_wsbm.io.network import Column, objects
from gt_wsbm.states.names import FittedNodes

_NAME_COLUMNS = ["source_name", "target_name"]


def read_pairs(nodes: FittedNodes, pairs: Any) -> tuple[Labels, Labels]:
    """The two nodes of each pair. A number is a vertex index, but in a DataFrame a name first."""
    ends = _frame_ends(pairs) if isinstance(pairs, pd.DataFrame) else _listed_ends(pairs)
    codes, distinct = pd.factorize(ends, use_na_sentinel=False)
    keys = distinct.tolist()
    is_vertex = np.array([isinstance(key, _Vertex) for key in keys], bool)
    is_index = is_vertex | np.array([isinstance(key, Real) for key in keys], bool)
    indices = [key.index if isinstance(key, _Vertex) else key for key in keys]
    numbers = pd.Index(nodes.vertices).get_indexer(objects(indices))
    named = np.full(len(keys), -1)
    if nodes.name_property is not None or not is_index.all():
        named = np.array(list(map(nodes.look_up, keys)), np.int64)

    # In a table, numbers that are not all names may still be all indices.
    if isinstance(pairs, pd.DataFrame) and (np.all(named != -1) or np.any(numbers < 0)):
        is_index = is_vertex
    if is_index.any() and nodes.have_moved:
        raise ValueError(
            "vertices have been removed since the fit, so an index may mean either of two nodes; "
            "give the pairs by name, as text"
        )
    numbers[~is_index] = nodes.find(distinct[~is_index].tolist())
    if (unknown := np.flatnonzero(numbers[codes] < 0)).size:
        code = codes[unknown[0]]
        hint = f"; for the node of that name, write '{indices[code]}'" if named[code] >= 0 else ""
        raise ValueError(
            f"pairs[{unknown[0] // 2}] has the node {indices[code]!r}, which is not in the graph; "
            f"give vertex indices, or names from g.vp.name{hint}"
        )
    if (doubtful := np.flatnonzero((named >= 0) & (named != numbers))).size:
        key, meant = keys[doubtful[0]], nodes.names[numbers[doubtful[0]]]
        warnings.warn(
            f"{key} is taken as a vertex index, that of the node {meant!r}, but another node is "
            f"called {key}. For names, pass text or a DataFrame; for indices, g.vertex({key})",
            stacklevel=5,
        )
    return numbers[codes[0::2]], numbers[codes[1::2]]


def name_columns(nodes: FittedNodes, sources: Labels, targets: Labels) -> dict[str, Column]:
    """The ends of pairs as the user knows them; nothing where they have only indices."""
    if nodes.name_property is None:
        return {}
    names = objects(nodes.names) if nodes.keys is None else nodes.keys
    return dict(zip(_NAME_COLUMNS, (names[sources], names[targets]), strict=True))


class _Vertex:
    """Stands for a vertex, which is never taken for a name."""

    def __init__(self, vertex: gt.Vertex) -> None:
        self.index = int(vertex)


def _frame_ends(frame: pd.DataFrame) -> Column:
    choices = (_NAME_COLUMNS, ["source", "target"])
    columns = next((pair for pair in choices if set(pair) <= set(frame.columns)), None)
    if columns is None and frame.shape[1] != 2:
        raise ValueError("a table of pairs needs the columns 'source' and 'target', or only two")
    return _listed_ends((frame if columns is None else frame[columns]).to_numpy())


def _listed_ends(pairs: Any) -> Column:
    if isinstance(pairs, np.ndarray) and pairs.dtype.kind in "iu" and pairs.shape[1:] == (2,):
        return pairs.ravel()
    usage = "pairs must be a list of edges or of (source, target), such as [(0, 1)]"
    if not isinstance(pairs, Iterable):
        raise TypeError(f"{usage}, not {pairs!r}")
    ends: list[Any] = []
    for pair in pairs:
        both = tuple(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else ()
        if len(both) != 2:
            raise ValueError(f"{usage}; it holds {pair!r}")
        ends += (_Vertex(end) if isinstance(end, gt.VertexBase) else end for end in both)
    return objects(ends)
