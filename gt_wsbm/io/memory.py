"""Networks that are already in memory."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from gt_wsbm._graph_tool import gt
from gt_wsbm.io.arrays import from_anndata, read_array, usual_graph
from gt_wsbm.io.graphs import from_graph_tool, from_igraph, from_networkx
from gt_wsbm.io.multilayer import stack
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import ColumnKey, Options
from gt_wsbm.io.properties import to_graph
from gt_wsbm.io.settle import Doubt, complete, flags_as_keywords
from gt_wsbm.io.source import naming
from gt_wsbm.io.tables.annotations import Nodes
from gt_wsbm.io.tables.frames import read_frame
from gt_wsbm.io.wording import listed

_GRAPHS = {"graph_tool": from_graph_tool, "networkx": from_networkx, "igraph": from_igraph}


def as_graph(
    data: Any,
    directed: bool | None = None,
    *,
    source: ColumnKey | None = None,
    target: ColumnKey | None = None,
    weight: ColumnKey | Iterable[ColumnKey] | None = None,
    nodes: Nodes | None = None,
    zeros: str | None = None,
    bipartite: bool = False,
    format: str | None = None,
    unipartite: bool = False,
    repeats: str | None = None,
    layer: ColumnKey | None = None,
    time: ColumnKey | None = None,
    every: str | float | None = None,
) -> gt.Graph:
    """Turn a table, a matrix or another library's graph into a graph-tool graph.

    Parameters
    ----------
    data : DataFrame, NumPy or SciPy matrix, AnnData, or graph of networkx, igraph or graph-tool
        A DataFrame is an edge list, or a matrix labelled by its index and columns. A graph-tool
        graph is returned as it is, unless another argument asks for a change. A dict or a list of
        these, or an array of three dimensions, gives layers.
    format : {"edges", "matrix"}, optional
        What a DataFrame or an array holds, where its shape leaves a doubt. The other parameters
        are those of `read_network`.

    Returns
    -------
    graph_tool.Graph
        With the properties that `read_network` describes. The cells of a matrix are in
        ``g.ep.weight``. Where the nodes are no plain texts, ``g.gp.node_keys`` names a vertex
        property that holds them as they were given.

    Examples
    --------
    >>> import pandas as pd
    >>> trade = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "tonnes": [3.5, 1.0]})
    >>> g = as_graph(trade)
    >>> list(g.vp.name), g.ep.tonnes.a.tolist()
    (['a', 'b', 'c'], [3.5, 1.0])
    """
    if format not in (None, "edges", "matrix"):
        raise ValueError(f"format must be 'edges', 'matrix' or None, not {format!r}")
    return converted(data, Options.among(locals()), nodes)


def converted(data: Any, options: Options, nodes: Any = None, doubt: Doubt = "warn") -> gt.Graph:
    if isinstance(data, gt.Graph) and options == Options() and nodes is None:
        return data
    origin = f"the {type(data).__name__}"
    with flags_as_keywords():
        with naming(origin):
            network = _to_network(data, options)
        complete(network, options, nodes, origin, origin, doubt)
    return to_graph(network)


def _is_instance(data: Any, library: str, kind: str = "Graph") -> bool:
    # A library that has not been imported cannot have made the data.
    return library in sys.modules and isinstance(data, getattr(sys.modules[library], kind))


def _to_network(data: Any, options: Options) -> Network:
    if isinstance(data, pd.DataFrame):
        return read_frame(data, options)
    if isinstance(data, np.ndarray) or sparse.issparse(data):
        return read_array(data, options)
    if _is_instance(data, "anndata", "AnnData"):
        if usual_graph(data.obsp) is None:
            raise ValueError(
                f"it has the graphs {listed(list(data.obsp))}; pass one, as adata.obsp[NAME], or "
                "store it as adata.obsp['connectivities']"
            )
        return from_anndata(dict(data.obsp), data.obs, options)
    if isinstance(data, Mapping | list | tuple) and data:
        parts = data if isinstance(data, Mapping) else dict(enumerate(data))
        if not any(np.isscalar(x) or isinstance(x, Mapping | list | tuple) for x in parts.values()):
            return stack(parts, _to_network, options)
    for library, convert in _GRAPHS.items():
        if _is_instance(data, library):
            options.refuse_except((), "a graph")
            return convert(data)
    remedy = "; read a file with read_network" if isinstance(data, str | os.PathLike) else ""
    raise TypeError(
        "a network must be a graph of graph-tool, networkx or igraph, a DataFrame, or a NumPy or "
        f"SciPy matrix, or a dict or list of these, not {type(data).__name__}{remedy}"
    )
