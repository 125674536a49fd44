"""Networks in files."""

from __future__ import annotations

import os
from collections.abc import Iterable

from gt_wsbm._graph_tool import gt
from gt_wsbm.io.formats import choose_format
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import ColumnKey, Options, as_keys
from gt_wsbm.io.properties import to_graph
from gt_wsbm.io.settle import complete, flags_as_keywords
from gt_wsbm.io.source import PathLike, display_name, naming, open_source
from gt_wsbm.io.tables.annotations import Nodes


def read_network(
    path: PathLike,
    directed: bool | None = None,
    *,
    source: ColumnKey | None = None,
    target: ColumnKey | None = None,
    weight: ColumnKey | Iterable[ColumnKey] | None = None,
    nodes: Nodes | None = None,
    zeros: str | None = None,
    bipartite: bool = False,
    format: str | None = None,
    header: bool | None = None,
    skip_lines: int = 0,
    separator: str | None = None,
    decimal: str | None = None,
    comment: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> gt.Graph:
    """Read an edge list, a matrix or a graph file.

    Whatever is not given is inferred from the file, and ``g.gp.reading`` says what was assumed.

    Parameters
    ----------
    path : str or path-like
        The file, which may be compressed; ``"-"`` is standard input.
    directed : bool, optional
        By default, what the file declares or its edges suggest.
    source, target : str or int, optional
        The columns of an edge's two ends, by name or by number from 1.
    weight : str, int or list of them, optional
        The columns that are weights. By default, the column called ``weight``, or else all
        columns of numbers that are not identifiers or dates. The other columns are read too.
    nodes : str, path-like or DataFrame, optional
        A table of node annotations. Nodes that only this table lists are added without edges.
    zeros : {"keep", "drop"}, optional
        Whether a weight of zero is an edge. By default it is, except in a matrix that does not
        hold correlations.
    bipartite : bool
        Take sources and targets, or rows and columns, as two separate sets of nodes.
    format : str, optional
        ``"edges"`` or ``"matrix"`` for what a table holds; or the file format: ``"text"``,
        ``"xlsx"``, ``"graphml"``, ``"gml"``, ``"gt"``, ``"dot"``, ``"pajek"``, ``"mtx"``,
        ``"konect"``, ``"networkx"`` or ``"numpy"``.
    header : bool, optional
        Whether a table's first row names its columns.
    skip_lines : int
        How many lines or rows to pass over before looking for the table.
    separator : str, optional
        One character; a space stands for any run of spaces and tabs.
    decimal : {".", ","}, optional
        The decimal mark.
    comment : str, optional
        The characters that start a comment line; ``""`` for none.
    encoding : str, optional
        By default UTF-8, UTF-16 or Windows-1252, whichever fits.
    sheet : str, optional
        The sheet of a workbook, or the array of an ``.npz`` file.

    Returns
    -------
    graph_tool.Graph
        It has the nodes' names in ``g.vp.name``, a property for each further column, the names
        of the weights in ``g.gp.weights``, and an account of the reading in ``g.gp.reading``.
        Weights without a name are in ``g.ep.weight``; missing numbers are NaN. In a bipartite
        network, ``g.gp.sides`` names the vertex property that `fit` keeps apart.

    Raises
    ------
    ValueError
        If the file is damaged, ambiguous or past the limits. The message names the line and
        the option that settles it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "trade.csv")
    ...     _ = path.write_text("From;To;Tonnes\\n007;NA;1.200,5\\nNA;x;3\\n")
    ...     g = read_network(path)
    >>> list(g.vp.name), g.ep.Tonnes.a.tolist()
    (['007', 'NA', 'x'], [1200.5, 3.0])
    """
    options = Options(
        directed=directed,
        format=format,
        source=source,
        target=target,
        weight=as_keys(weight),
        zeros=zeros,
        bipartite=bipartite,
        header=header,
        skip_lines=skip_lines,
        separator=separator,
        decimal=decimal,
        comment=comment,
        encoding=encoding,
        sheet=sheet,
    )
    with flags_as_keywords():
        return to_graph(read_file(path, options, nodes))


def read_file(path: PathLike, options: Options, nodes: Nodes | None = None) -> Network:
    """What `read_network` reads, before it becomes a graph."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"a path is needed, not {type(path).__name__}; as_graph takes objects")
    name = display_name(path)
    with naming(name):
        network, title = _parse(path, options)
    # The notes travel with the results, so they leave out the folders.
    complete(network, options, nodes, name, f"{os.path.basename(name)} ({title})")
    return network


def _parse(path: PathLike, options: Options) -> tuple[Network, str]:
    source = open_source(path, options.encoding)
    if "fit.json" in source.members:
        raise ValueError("it is a saved fit, not a network; use gt_wsbm.load, or --resume")
    chosen = choose_format(source, options.format)
    options.refuse_except((*chosen.options, "format"), chosen.title)
    network = chosen.read(source, options)
    network.notes[:0] = source.notes
    return network, chosen.title
