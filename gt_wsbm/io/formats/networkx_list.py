"""The edge lists that networkx writes by default: ``a b {'weight': 3}``."""

from __future__ import annotations

import ast
import re
import warnings

from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.records import Records
from gt_wsbm.io.source import Source

# The character before the dictionary is the delimiter, so names may hold any other.
_EDGE = re.compile(r"([^{\n]{3,1000})([\s,;|])(\{(?:['\"].{0,10000})?\})\s*")
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")


def read(source: Source, options: Options) -> Network:
    records = Records()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SyntaxWarning)
        for number, line in enumerate(source.text.split("\n"), 1):
            edge = _EDGE.fullmatch(line)
            if edge is None and (not line.strip() or line.startswith("#")):
                continue
            try:
                attributes = edge and ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", edge[3]))
            except (ValueError, TypeError, SyntaxError, RecursionError, OverflowError):
                attributes = None
            ends = edge[1].split(edge[2]) if edge else []
            if len(ends) != 2 or not isinstance(attributes, dict):
                raise ValueError(f"line {number} is not two nodes and a dictionary of plain values")
            records.add_edge(ends[0], ends[1], attributes)
    return records.to_network(None)


def recognises(source: Source) -> bool:
    lines = (line for line in source.opening.split("\n") if not line.startswith("#"))
    edge = _EDGE.fullmatch(next(lines, ""))
    return edge is not None and (edge[2] == " " or edge[1].count(edge[2]) == 1)
