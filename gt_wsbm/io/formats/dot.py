"""Graphviz DOT.

graph-tool's loader refuses some valid files, which pydot then reads. pydot alone will not do: it
refuses others, and takes a millisecond for an edge and twice as long for each level of subgraphs.
"""

from __future__ import annotations

import io
import re
from contextlib import redirect_stdout
from itertools import accumulate, product
from typing import Any

from gt_wsbm._graph_tool import gt
from gt_wsbm._optional import require
from gt_wsbm.io.graphs import from_graph_tool
from gt_wsbm.io.limits import MAX_EDGES, MAX_NESTING, check_count
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.records import Records
from gt_wsbm.io.source import Source, library_errors

OPENING = re.compile(
    r'(?i)(?:(?://|#)[^\n]*+\s*+|/\*(?s:.*?)\*/\s*+)*+(strict\s+)?(di)?graph\s*("[^"]*"|\w+)?\s*\{'
)
_INERT = re.compile(r'"(?:[^"\\]|\\.)*+"?|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_SET_TO_SET = re.compile(r"\}\s*+-[->]\s*+(?:subgraph\b|\{)")
_ID = re.compile(r'"((?:[^"\\]|\\.)*)"|<(.*)>|([^:]*)', re.DOTALL)
_MOST_PYDOT_WORK = 2**24


def _check_cost(text: str) -> int:
    """The depth of subgraphs. Loaders recurse into them, and join all of ``{...} -> {...}``."""
    bare = _INERT.sub(" x ", text)
    steps = (1 if brace == "{" else -1 for brace in re.findall(r"[{}]", bare))
    check_count(depth := max(accumulate(steps), default=0), MAX_NESTING, "nested subgraphs")
    if _SET_TO_SET.search(bare):
        check_count(len(re.findall(r"\w+", bare)) ** 2 // 4, MAX_EDGES // 100, "possible edges")
    return depth


def read(source: Source, options: Options) -> Network:
    opening = OPENING.match(source.text.lstrip())
    if opening is None:
        raise ValueError("it does not start with 'graph {' or 'digraph {', as DOT must")
    depth, directed = _check_cost(source.text), opening[2] is not None
    try:
        network = from_graph_tool(
            gt.load_graph(io.BytesIO(source.text.encode(errors="replace")), fmt="dot")
        )
    except (OSError, RuntimeError, ValueError):
        check_count(
            max(len(source.text), 2**13) * 2**depth, _MOST_PYDOT_WORK, "steps of parsing this DOT"
        )
        network = _through_pydot(source.text, directed, strict=opening[1] is not None)
    network.directed = directed
    return network


def _through_pydot(text: str, directed: bool, strict: bool) -> Network:
    pydot = require("pydot", "Reading this DOT file")
    with library_errors("it is not valid DOT"), redirect_stdout(io.StringIO()) as complaint:
        if not (graphs := pydot.graph_from_dot_data(text)):
            raise ValueError(complaint.getvalue().strip().rpartition("\n")[2])
    nodes: dict[str, dict[str, str]] = {}
    edges: dict[Any, tuple[str, str, dict[str, str]]] = {}

    def walk(part: Any, defaults: dict[str, dict[str, str]]) -> list[str]:
        """Take in a node or a subgraph, and return its nodes."""
        if isinstance(part, str):
            nodes.setdefault(_unquoted(part), dict(defaults["node"]))
            return [_unquoted(part)]
        found = []
        items = [
            x for kind in ("nodes", "edges", "subgraphs") for xs in part[kind].values() for x in xs
        ]
        for item in sorted(items, key=lambda item: item["sequence"]):
            values = {_unquoted(key): _unquoted(it or "") for key, it in item["attributes"].items()}
            if item["type"] == "edge":
                ends = [walk(end, defaults) for end in item["points"]]
                found += ends[0] + ends[1]
                for pair in product(*map(dict.fromkeys, ends)):
                    key = (pair if directed else frozenset(pair)) if strict else len(edges)
                    edges.setdefault(key, (pair[0], pair[1], dict(defaults["edge"])))[2].update(
                        values
                    )
            elif item["type"] != "node":
                found += walk(item, defaults)
            elif item["name"] in defaults:
                defaults = defaults | {item["name"]: defaults[item["name"]] | values}
            else:
                found += walk(item["name"], defaults)
                nodes[found[-1]].update(values)
        return found

    walk(graphs[0].obj_dict, {"graph": {}, "node": {}, "edge": {}})
    records = Records()
    for node in sorted(nodes):
        records.add_node(node, nodes[node])
    for edge in edges.values():
        records.add_edge(*edge)
    return records.to_network(directed)


def _unquoted(text: str) -> str:
    """A name or a value, without its quotes and its port."""
    match = _ID.match(text)
    return match[match.lastindex or 0].replace('\\"', '"') if match else text
