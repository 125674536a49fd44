"""GML.

graph-tool's loader is not used: it forgets the ids, and it gives 0 to an edge that lacks a weight.
"""

from __future__ import annotations

import html
import re
from typing import Any

from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.records import Records
from gt_wsbm.io.source import Source
from gt_wsbm.io.wording import quoted

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")
OPENING = re.compile(r'(?:#[^\n]*+\s*+|\w++\s++(?:"[^"]*+"|[\d.]++)\s++)*+graph\s*\[')


def _value(token: str) -> Any:
    if token.startswith('"'):
        if len(token) < 2 or not token.endswith('"'):
            raise ValueError("a quote is never closed")
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    if re.fullmatch(r"[+-]?\d{1,18}", token):
        return int(token)
    try:
        return float.fromhex(token) if "0x" in token else float(token)
    except (ValueError, OverflowError):
        if token == "]":
            raise ValueError("a value is missing before ']'") from None
        return token  # Gephi leaves out the quotes around ids.


class _Parser:
    """Takes tokens one by one. It keeps its own stack, so that no nesting is too deep."""

    def __init__(self) -> None:
        self.records = Records()
        self.graph: dict[str, Any] | None = None
        self.open: list[tuple[str, dict[str, Any]]] = [("", {})]
        self.key: str | None = None

    def take(self, token: str) -> None:
        key, self.key = self.key, None
        if key is None and token == "]" and len(self.open) > 1:
            self._close(*self.open.pop())
        elif key is None:
            if not _KEY.fullmatch(token):
                raise ValueError(f"a key should stand where {quoted(token)} does")
            self.key = token
        elif token == "[":
            self.open.append((key, {}))
        else:
            self.open[-1][1][key] = _value(token)

    def _close(self, key: str, values: dict[str, Any]) -> None:
        if len(self.open) == 1 and key == "graph":
            if self.graph is not None:
                raise ValueError("a second graph ends here; keep one graph to a file")
            self.graph = values
        elif len(self.open) == 2 and key in ("node", "edge"):
            required = ("id",) if key == "node" else ("source", "target")
            if absent := [name for name in required if name not in values]:
                raise ValueError(f"the {key} that ends here has no {absent[0]}")
            if key == "node":
                self.records.add_node(values.pop("id"), values)
            else:
                ends, directed = (
                    (values.pop("source"), values.pop("target")),
                    values.pop("directed", None),
                )
                self.records.add_edge(*ends, values, {0: False, 1: True}.get(directed))


def read(source: Source, options: Options) -> Network:
    parser = _Parser()
    for token in _TOKEN.finditer(source.text):
        try:
            if not token[0].startswith("#"):
                parser.take(token[0])
        except ValueError as error:
            line = source.text.count("\n", 0, token.start()) + 1
            raise ValueError(f"line {line}: {error}") from None
    if len(parser.open) > 1 or parser.key is not None:
        raise ValueError("it ends in the middle of a list; is it complete?")
    if parser.graph is None:
        raise ValueError("it has no 'graph [ ... ]', as GML must")
    declared = parser.graph.get("directed")
    return parser.records.to_network(None if declared is None else bool(declared))
