"""Graphviz DOT.

graph-tool's loader refuses some valid files, which pydot then reads. pydot alone will not do: it
refuses others, and takes a millisecond for an edge and twice as long for each level of subgraphs.
"""

from __future__ import annotations

import io
import re
import warnings
from contextlib import redirect_stdout, suppress
from itertools import accumulate, chain, product
from typing import Any

from gt_wsbm._graph_tool import gt
from gt_wsbm._optional import require
from gt_wsbm.io.graphs import from_graph_tool
from gt_wsbm.io.limits import MAX_EDGES, check_count
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.records import Records
from gt_wsbm.io.source import Source, library_errors

_COMMENTS = r"(?>(?:(?://|#)[^\n]*+\s*+|/\*.*?\*/\s*+)*)"
OPENING = rf'(?is){_COMMENTS}(strict\s+)?(di)?graph\s*("[^"]*"|\w+)?\s*\{{'
_MAX_NESTING, _MOST_PYDOT_STEPS = 100, 2**24


def read(source: Source, options: Options) -> Network:
    if (opening := re.match(OPENING, text := source.text.lstrip())) is None:
        raise ValueError("it does not start with 'graph {' or 'digraph {', as DOT must")
    # Both loaders recurse into subgraphs, and join all of {...} -> {...}.
    bare = re.sub(r'(?s)"(?>(?:[^"\\]++|\\.)*)"?|//[^\n]*|/\*.*?(?:\*/|\Z)', " x ", text)
    steps = (1 if brace == "{" else -1 for brace in re.findall(r"[{}]", bare))
    check_count(depth := max(accumulate(steps), default=0), _MAX_NESTING, "nested subgraphs")
    if re.search(r"\}\s*+-[->]\s*+(?:subgraph\b|\{)", bare):
        check_count(len(re.findall(r"\w+", bare)) ** 2 // 4, MAX_EDGES // 100, "possible edges")
    with suppress(OSError, RuntimeError, ValueError):
        network = from_graph_tool(gt.load_graph(io.BytesIO(text.encode()), fmt="dot"))
        network.directed = bool(opening[2])
        return network
    check_count(max(len(text), 2**13) * 2**depth, _MOST_PYDOT_STEPS, "steps of parsing this DOT")
    return _through_pydot(text, strict=bool(opening[1]), directed=bool(opening[2]))


def _through_pydot(text: str, strict: bool, directed: bool) -> Network:
    with redirect_stdout(io.StringIO()) as complaint, warnings.catch_warnings(action="ignore"):
        pydot = require("pydot", "Reading this DOT file")
        with library_errors("it is not valid DOT"):
            if len(graphs := pydot.graph_from_dot_data(text) or []) != 1:
                raise ValueError(complaint.getvalue().strip().split("\n")[-1] or "not one graph")
    nodes: dict[str, dict[str, str]] = {}
    edges: dict[Any, tuple[Any, ...]] = {}

    def walk(part: Any, defaults: dict[str, dict[str, str]]) -> list[str]:
        """Take in a node or a subgraph, and return its nodes."""
        if isinstance(part, str):
            nodes.setdefault(_unquoted(part), dict(defaults["node"]))
            return [_unquoted(part)]
        found, kinds = [], (part[kind].values() for kind in ("nodes", "edges", "subgraphs"))
        for item in sorted(chain(*chain(*kinds)), key=lambda item: item["sequence"]):
            values = {_unquoted(key): _unquoted(it or "") for key, it in item["attributes"].items()}
            if item["type"] == "edge":
                ends = [walk(end, defaults) for end in item["points"]]
                found += ends[0] + ends[1]
                for pair in product(*map(dict.fromkeys, ends)):
                    key = (pair if directed else frozenset(pair)) if strict else len(edges)
                    edges.setdefault(key, (*pair, dict(defaults["edge"])))[2].update(values)
            elif item["type"] != "node":
                found += walk(item, defaults)
            elif item["name"] in defaults:
                defaults = defaults | {item["name"]: defaults[item["name"]] | values}
            else:
                found += walk(item["name"], defaults)
                nodes[found[-1]].update(values)
        return found

    walk(graphs[0].obj_dict, {"graph": {}, "node": {}, "edge": {}})
    return Records(sorted(nodes.items()), edges.values()).to_network(directed)


def _unquoted(text: str) -> str:
    """A name or a value, without its quotes and its port."""
    match = re.match(r'(?s)"((?:[^"\\]|\\.)*)"|<(.*)>|([^:]*)', text)
    return match[match.lastindex or 0].replace('\\"', '"') if match else text
