"""GML. graph-tool's loader would forget the ids, and give 0 for a weight that is absent."""

from __future__ import annotations

import html
import re
from typing import Any

from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.records import Records, literal
from gt_wsbm.io.source import Source
from gt_wsbm.io.wording import quoted

OPENING = r'(?>(?:#[^\n]*+\s*+|\w++\s++(?:"[^"]*+"|[\d.]++)\s++)*)graph\s*\['
_ENTITY = re.compile(r"&#?\w{1,10};")
# The end of a list, a key with its value or with the start of a list, or something amiss.
_GAP = r"(?>(?:\s++|#[^\n]*+)*)"
_ITEM = re.compile(rf'{_GAP}(?:(\]|\Z)|([^\W\d][\w.-]*+){_GAP}(\[|"[^"]*+"|[^\s\[\]"]+)|(\S+))')


def read(source: Source, options: Options) -> Network:
    records, graphs = Records(), []
    lists: list[tuple[str, dict[str, Any]]] = [("", {})]  # Those that are open, at any depth.
    for item in _ITEM.finditer(source.text):
        end, key, value, stray = item.groups()
        try:
            if stray or (end and len(lists) == 1):
                raise ValueError(f"{quoted(stray or end)} is no key with a value")
            if value == "[":
                lists.append((key, {}))
            elif key and value[0] == '"':
                lists[-1][1][key] = _ENTITY.sub(lambda x: html.unescape(x[0]), value[1:-1])
            elif key:
                lists[-1][1][key] = literal(value)  # Gephi leaves out the quotes around ids.
            elif end:
                key, values = lists.pop()
                if len(lists) == 1 and key == "graph":
                    graphs.append(values)
                elif len(lists) == 2 and key in ("node", "edge"):
                    flag = values.pop("directed", None) if key == "edge" else None
                    records.add(key, values, values, bool(flag) if flag in (0, 1) else None)
        except ValueError as error:
            line = source.text.count("\n", 0, item.end()) + 1
            raise ValueError(f"line {line}: {error}") from None
    if len(lists) > 1:
        raise ValueError("it ends in the middle of a list; is it complete?")
    if len(graphs) != 1:
        raise ValueError(f"GML must have one 'graph [ ... ]', but it has {len(graphs)}")
    return records.to_network(bool(graphs[0]["directed"]) if "directed" in graphs[0] else None)
