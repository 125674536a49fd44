"""The formats of networkx: GEXF, node-link JSON, adjacency lists, and edge lists with dicts."""

from __future__ import annotations

import ast
import io
import json
import re
import warnings
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

import pandas as pd

from gt_wsbm._optional import require
from gt_wsbm.io.cells import clean, is_missing
from gt_wsbm.io.formats.graphml import xml_text
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.records import Records
from gt_wsbm.io.source import Source, library_errors
from gt_wsbm.io.tables.delimited import DelimitedText
from gt_wsbm.io.tables.frames import read_frame

_COMMENT = r'(?m)^"?#.*|[ \t]#.*'
# The character before the dictionary is the delimiter, so names may hold any other.
_EDGE = re.compile(r"([^{\n]{3,1000})([ \t,;|])(\{(?:['\"].{0,10000})?\})\s*")


def read_gexf(source: Source, options: Options) -> Network:
    nx, text = require("networkx", "Reading GEXF"), xml_text(source)
    # networkx knows only some of the addresses that name the versions, which differ little.
    address = r"""(<gexf\b[^>]*?\sxmlns=)["'][^"']*["']"""
    text = re.sub(address, r'\1"http://www.gexf.net/1.2draft"', text, count=1)
    with library_errors("it is not valid GEXF"):
        graph = nx.read_gexf(io.StringIO(text.replace("<attvalue id=", "<attvalue for=")))
    edges = [values for *_, values in graph.edges(data=True)]
    for values in edges if any("weight" in values for values in edges) else ():
        values.setdefault("weight", 1.0)  # Gephi leaves out this default.
    for values, key in product([*edges, *graph.nodes.values()], ("viz", "networkx_key", "id")):
        values.pop(key, None)
    return Records(graph.nodes.data(), graph.edges.data()).to_network(graph.is_directed())


def read_adjlist(source: Source, options: Options) -> Network:
    nx, text = require("networkx", "Reading adjacency lists"), re.sub(_COMMENT, "", source.text)
    if "{" in text:
        raise ValueError("it is an adjacency list with attributes; write it as an edge list")
    separator = options.separator or max(" \t;,", key=lambda x: x != " " and text.count(x))
    grid = DelimitedText(text, replace(options, separator=separator, comment=""))
    # A spreadsheet pads short rows. A survey has words above its numbers, and may pad with 0.
    rows = [[clean(x) for x in row if not is_missing(x)] for _, row in grid.rows(1)]
    numbered = [set(map(str.isdecimal, row)) for row in rows if row]
    headed = len(numbered) > 1 and numbered == [{False}] + [{True}] * (len(numbered) - 1)
    headed = headed if options.header is None else options.header
    padding = "0" if headed and ["0"] not in (row[:1] for row in rows) else ""
    lines = ["\0".join(x for x in row if x != padding) for row in rows if row][headed:]
    graph = nx.parse_adjlist(lines, comments="\n", delimiter="\0", create_using=nx.MultiDiGraph)
    return Records(graph.nodes.data(), graph.edges.data()).to_network(None)


def read_json(source: Source, options: Options) -> Network:
    """The node-link JSON of networkx, D3, graphology and Cytoscape, or a list of edges."""
    with library_errors("it is not valid JSON"):
        data = json.loads(source.text)
    if isinstance(data, list) and all(isinstance(row, dict) for row in data):
        return read_frame(pd.DataFrame(data), options)
    options.refuse_except(("encoding",), "node-link JSON")
    nx = require("networkx", "Reading node-link JSON")
    with library_errors("it is JSON, but has no lists of 'nodes' and of 'links' or 'edges'"):
        lists = data.get("elements", data)
        nodes = list(map(_flat, lists["nodes"]))
        links = [_flat(link) | {"key": None} for link in lists.get("links", lists.get("edges"))]
        # Links refer to an id, a key or a name, or else to the position of a node.
        ends = {clean(str(link[end])) for link in links for end in ("source", "target")}
        known = {key: {clean(str(x.get(key))) for x in nodes} for key in ("id", "key", "name")}
        fitting = (key for key in known if ends <= known[key])
        key = next(fitting, "" if ends <= set(map(str, range(len(nodes)))) else "id")
        for item, field in [*product(nodes, [key]), *product(links, ("source", "target"))]:
            if key and field in item:
                item[field] = clean(str(item[field]))  # A node may be 1 here and "1" there.
        plain = {"nodes": nodes, "edges": links, "directed": True, "multigraph": True}
        kind = data.get("directed", data.get("options", {}).get("type"))
        directed = {True: True, False: False, "directed": True, "undirected": False}.get(kind)
        graph = nx.node_link_graph(plain, name=key, edges="edges")
    return Records(list(graph.nodes.data())[: len(nodes)], graph.edges.data()).to_network(directed)


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    inner = (item.pop(key) for key in ("data", "attributes") if isinstance(item.get(key), dict))
    return next(inner, {}) | item


def has_dicts(source: Source) -> bool:
    edges = map(_EDGE.fullmatch, [x for x in source.opening.split("\n") if x[:1] != "#"][:1])
    return any(edge and (edge[2] == " " or edge[1].count(edge[2]) == 1) for edge in edges)


def read_edge_list(source: Source, options: Options) -> Network:
    """``a b {'weight': 3}``, which networkx itself misreads where names hold spaces."""
    records = Records()
    with warnings.catch_warnings(action="ignore", category=SyntaxWarning):
        for number, line in enumerate(source.text.split("\n"), 1):
            edge, values = _EDGE.fullmatch(line), None
            with suppress(ValueError, TypeError, SyntaxError, RecursionError, OverflowError):
                values = edge and ast.literal_eval(re.sub(r"\bnp\.\w+\(([^()]*)\)", r"\1", edge[3]))
            if edge and isinstance(values, dict) and len(ends := edge[1].split(edge[2])) == 2:
                records.add_edge(clean(ends[0]), clean(ends[1]), values)
            elif edge or (line.strip() and line[0] != "#"):
                raise ValueError(f"line {number} is not two nodes and a dictionary of plain values")
    return records.to_network(None)
