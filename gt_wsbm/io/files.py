"""Networks in files."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from gt_wsbm._graph_tool import gt
from gt_wsbm.io.formats import choose_format
from gt_wsbm.io.multilayer import stack
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import ColumnKey, Options
from gt_wsbm.io.properties import to_graph
from gt_wsbm.io.settle import complete, flags_as_keywords
from gt_wsbm.io.source import PathLike, display_name, naming, open_source
from gt_wsbm.io.tables.annotations import Nodes


def read_network(
    path: PathLike | Sequence[PathLike],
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
    sheet: str | Iterable[str] | None = None,
    unipartite: bool = False,
    repeats: str | None = None,
    layer: ColumnKey | None = None,
    time: ColumnKey | None = None,
    every: str | float | None = None,
) -> gt.Graph:
    """Read an edge list, a matrix or a graph file.

    Whatever is not given is inferred from the file, and ``g.gp.reading`` says what was assumed.

    Parameters
    ----------
    path : str or path-like, or a list of them
        The file, which may be compressed; ``"-"`` is standard input. Several files are layers.
    directed : bool, optional
        By default, what the file declares or its edges suggest.
    source, target : str or int, optional
        The columns of an edge's two ends, by name or by number from 1.
    weight : str, int or list of them, optional
        The columns that are weights. By default, the column called ``weight``, or else the few
        columns of numbers that measure something about the edge. The others are read too.
    nodes : str, path-like or DataFrame, optional
        A table of node annotations. Nodes that only this table lists are added without edges.
    zeros : {"keep", "drop"}, optional
        Whether a weight of zero is an edge. By default it is, except in a matrix that does not
        hold correlations.
    bipartite, unipartite : bool
        Take sources and targets, or rows and columns, as two separate sets of nodes, or as one.
    format : str, optional
        ``"edges"`` or ``"matrix"`` for what a table holds; or the file format, as the manual's
        page on file formats lists them.
    header, skip_lines : bool and int, optional
        Whether a table's first row names its columns, and how many lines to pass over before it.
    separator, decimal, comment, encoding : str, optional
        How a text is written: one character between cells, where a space stands for any run of
        spaces and tabs; ``"."`` or ``","``; the characters that start a comment, or ``""``; and
        an encoding other than UTF-8, UTF-16 and Windows-1252.
    sheet : str or list of them, optional
        The sheet of a workbook, or the array in a file of arrays. Several, or ``"s*"``, are layers.
    repeats : {"keep", "count", "sum", "mean"}, optional
        Keep rows that repeat a pair as parallel edges, as by default but without its warning; or
        merge them into one edge, whose weight is their number, or their weights' sum or mean.
    layer : str or int, optional
        The column that says which layer an edge is in.
    time, every : optional
        A column of times, and the width of the bins that become the layers: ``"15min"``,
        ``"1h"``, ``"1d"``, ``"1w"``, ``"1month"``, ``"1y"``, or a number in the column's unit.

    Returns
    -------
    graph_tool.Graph
        It has the nodes' names in ``g.vp.name``, a property for each further column, the names
        of the weights in ``g.gp.weights``, and an account of the reading in ``g.gp.reading``.
        Weights without a name are in ``g.ep.weight``; missing numbers are NaN. In a bipartite
        network, ``g.gp.sides`` names the vertex property that `fit` keeps apart, and with
        layers, ``g.gp.layers`` names their edge property.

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
    options = Options.among(locals())
    with flags_as_keywords():
        return to_graph(read_file(path, options, nodes))


def read_file(path: Any, options: Options, nodes: Nodes | None = None) -> Network:
    """What `read_network` reads, before it becomes a graph."""
    paths: list[Any] = list(path) if isinstance(path, list | tuple) and path else [path]
    if not all(isinstance(each, str | os.PathLike) for each in paths):
        raise TypeError(f"a path is needed, not {type(path).__name__}; as_graph takes objects")
    titles: set[str] = set()

    def parse(path: Any, options: Options) -> Network:
        source = open_source(path, options.encoding)
        if "fit.json" in source.members:
            raise ValueError("it is a saved fit, not a network; use gt_wsbm.load, or --resume")
        chosen = choose_format(source, options.format)
        options.refuse_except(("format", *chosen.options.split()), chosen.title)
        kind = options.format if options.format in ("edges", "matrix") else None
        network = chosen.read(source, replace(options, format=kind))
        titles.add(chosen.title)
        return replace(network, notes=source.notes + network.notes, keys={})  # No user holds them.

    name = display_name(paths[0]) if len(paths) == 1 else f"{len(paths):,} files"
    with naming(name):
        network = stack(_by_label(paths), parse, options) if paths[1:] else parse(paths[0], options)
    # The notes travel with the results, so they leave out the folders.
    origin = f"{os.path.basename(name)} ({', '.join(sorted(titles))})"
    complete(network, options, nodes, name, origin)
    return network


def _by_label(paths: list[Any]) -> dict[str, Any]:
    """Files by their names without extensions; with as many folders as tell them apart."""
    parts = [Path(display_name(path)).parts for path in paths]
    for depth in range(1, max(map(len, parts)) + 1):
        names = ["/".join(part[-depth:]) for part in parts]
        for labels in ([re.sub(r"\.\w+(\.(gz|bz2|xz|zst|zip))?$", "", x) for x in names], names):
            if len(set(labels)) == len(paths):
                return dict(zip(labels, paths, strict=True))
    raise ValueError("one of them is named twice")
