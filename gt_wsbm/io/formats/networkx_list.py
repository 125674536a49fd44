"""The edge lists that networkx writes by default: ``a b {'weight': 3}``."""

from __future__ import annotations

import ast
import re
import warnings

from gt_wsbm.io.formats.format import Format
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.records import Records
from gt_wsbm.io.source import Source

_EDGE = re.compile(r"([^\s,]+)[\s,]([^\s,]+)[\s,](\{(?:['\"].{0,10000})?\})\s*")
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
            if edge is None or not isinstance(attributes, dict):
                raise ValueError(f"line {number} is not two nodes and a dictionary of plain values")
            records.add_edge(edge[1], edge[2], attributes)
    return records.to_network(None)


def _recognises(source: Source) -> bool:
    lines = (line for line in source.opening.split("\n") if not line.startswith("#"))
    return _EDGE.fullmatch(next(lines, "")) is not None


FORMAT = Format("networkx", "a networkx edge list", read, _recognises, options=("encoding",))
