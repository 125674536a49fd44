"""Graphviz DOT, through graph-tool's loader."""

from __future__ import annotations

import io
import re
from itertools import accumulate

from gt_wsbm._graph_tool import gt
from gt_wsbm.io.formats.format import Format
from gt_wsbm.io.graphs import from_graph_tool
from gt_wsbm.io.limits import MAX_EDGES, MAX_NESTING, check_count
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source

_OPENING = re.compile(
    r'(?i)(?:(?://|#)[^\n]*+\s*+|/\*(?s:.*?)\*/\s*+)*+(strict\s+)?(di)?graph\s*("[^"]*"|\w+)?\s*\{'
)
_INERT = re.compile(r'"(?:[^"\\]|\\.)*+"?|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_SET_TO_SET = re.compile(r"\}\s*+-[->]\s*+(?:subgraph\b|\{)")


def _check_cost(text: str) -> None:
    """The loader recurses into subgraphs, and joins every pair of ``{...} -> {...}``."""
    bare = _INERT.sub(" x ", text)
    steps = (1 if brace == "{" else -1 for brace in re.findall(r"[{}]", bare))
    check_count(max(accumulate(steps), default=0), MAX_NESTING, "nested subgraphs")
    if _SET_TO_SET.search(bare):
        check_count(len(re.findall(r"\w+", bare)) ** 2 // 4, MAX_EDGES // 100, "possible edges")


def read(source: Source, options: Options) -> Network:
    opening = _OPENING.match(source.text.lstrip())
    if opening is None:
        raise ValueError("it does not start with 'graph {' or 'digraph {', as DOT must")
    _check_cost(source.text)
    try:
        g = gt.load_graph(io.BytesIO(source.text.encode(errors="replace")), fmt="dot")
    except (OSError, RuntimeError, ValueError) as error:
        raise ValueError(f"it is not valid DOT ({' '.join(str(error).split())[:200]})") from None
    network = from_graph_tool(g)
    network.directed = opening[2] is not None
    return network


FORMAT = Format(
    "dot",
    "Graphviz DOT",
    read,
    recognises=lambda source: _OPENING.match(source.opening) is not None,
    suffixes=(".dot", ".gv"),
    options=("encoding",),
)
