"""GEXF, JSON and adjacency lists through networkx, and Parquet through pyarrow."""

from __future__ import annotations

import io
import json
import re
from dataclasses import replace
from itertools import product
from typing import Any

import pandas as pd

from gt_wsbm._optional import require
from gt_wsbm.io.graphs import from_networkx
from gt_wsbm.io.limits import MAX_CELLS, check_count, check_expansion
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source, library_errors
from gt_wsbm.io.tables.frames import read_frame


def read_gexf(source: Source, options: Options) -> Network:
    nx, text = require("networkx", "Reading GEXF"), source.text.lstrip()
    if "<!ENTITY" in text:
        raise ValueError("XML entities are not supported")
    # networkx knows only some of the addresses that name the versions, which differ little.
    text = re.sub(
        r"""(<gexf\b[^>]*?\sxmlns=)["'][^"']*["']""", r'\1"http://www.gexf.net/1.2draft"', text
    )
    text = text.replace("<attvalue id=", "<attvalue for=")
    with library_errors("it is not valid GEXF"):
        graph = nx.read_gexf(io.StringIO(text))
    edges = [values for *_, values in graph.edges(data=True)]
    weighted = any("weight" in values for values in edges)
    for values in edges if weighted else ():
        values.setdefault("weight", 1.0)  # Gephi leaves out this default.
    for values in [*edges, *graph.nodes.values()]:
        for key in ("viz", "networkx_key", "id"):
            values.pop(key, None)
    return from_networkx(graph, graph.is_directed(), from_file=True)


def read_adjacency_list(source: Source, options: Options) -> Network:
    nx = require("networkx", "Reading adjacency lists")
    lines = [line for line in source.text.split("\n") if line.partition("#")[0].strip()]
    if lines and "{" in source.text:
        raise ValueError("it is an adjacency list with attributes; write it as an edge list")
    # A spreadsheet pads short rows with its separator.
    separator = options.separator or next((m for m in "\t,;" if m in "".join(lines[:20])), " ")
    delimiter = separator.strip(" ") or None
    lines = (
        [delimiter.join(filter(None, map(str.strip, x.split(delimiter)))) for x in lines]
        if delimiter
        else lines
    )
    graph = nx.parse_adjlist(filter(None, lines), delimiter=delimiter, create_using=nx.MultiDiGraph)
    return from_networkx(graph, from_file=True)


def read_json(source: Source, options: Options) -> Network:
    """The node-link JSON of networkx, D3, graphology and Cytoscape, or a list of edges."""
    with library_errors("it is not valid JSON"):
        data = json.loads(source.text)
    if isinstance(data, list) and all(isinstance(row, dict) for row in data):
        return _read_table(pd.DataFrame(data), options)
    options.refuse_except(("format", "encoding"), "node-link JSON")
    nx = require("networkx", "Reading node-link JSON")
    with library_errors("it is JSON, but has no lists of 'nodes' and of 'links' or 'edges'"):
        lists = data.get("elements", data)
        nodes = list(map(_flat, lists["nodes"]))
        links = [_flat(link) | {"key": None} for link in lists.get("links", lists.get("edges"))]
        # Links refer to an id, a key or a name, or else to the position of a node.
        ends = {str(link[end]) for link in links for end in ("source", "target")}
        fitting = (k for k in ("id", "key", "name") if ends <= {str(x.get(k)) for x in nodes})
        key = next(fitting, "" if ends <= set(map(str, range(len(nodes)))) else "id")
        for item, field in [*product(nodes, [key]), *product(links, ("source", "target"))]:
            if key and field in item:
                item[field] = str(item[field])  # A node may be 1 here and "1" there.
        plain = {"nodes": nodes, "edges": links, "directed": True, "multigraph": True}
        graph = nx.node_link_graph(plain, name=key, edges="edges")
        kind = {"directed": True, "undirected": False}.get(data.get("options", {}).get("type"))
    declared = data.get("directed")
    return from_networkx(graph, declared if isinstance(declared, bool) else kind, from_file=True)


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    inner = (item.pop(key) for key in ("data", "attributes") if isinstance(item.get(key), dict))
    return next(inner, {}) | item


def read_parquet(source: Source, options: Options) -> Network:
    parquet, fault = require("pyarrow.parquet", "Reading Parquet"), "it is damaged, or no Parquet"
    with library_errors(fault):
        about = parquet.read_metadata(io.BytesIO(source.data))
        groups = [about.row_group(number) for number in range(about.num_row_groups)]
        cells = sum(g.column(i).num_values for g in groups for i in range(g.num_columns))
    check_count(cells, MAX_CELLS, "cells")
    check_expansion(len(source.data), sum(group.total_byte_size for group in groups))
    with library_errors(fault):
        # As dictionaries, texts take memory once, however many rows repeat them.
        file = parquet.ParquetFile(io.BytesIO(source.data), read_dictionary=about.schema.names)
        frame = file.read(use_threads=False, use_pandas_metadata=True).to_pandas(use_threads=False)
    return _read_table(frame, options)


def _read_table(frame: pd.DataFrame, options: Options) -> Network:
    kind = options.format if options.format in ("edges", "matrix") else None
    network = read_frame(frame, replace(options, format=kind))
    network.keys = {}  # Nobody holds a file's nodes as objects.
    return network
