"""A fit for other programs: CSV for spreadsheets, GraphML for Gephi and Cytoscape."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from gt_wsbm.io.network import Column, Network, is_numeric, is_vector, unused_name

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
# A spreadsheet that expects another separator starts a new cell after each of these.
_HIDDEN_FORMULA = re.compile(r'([;\t\r\n])(?=[ "]*[=+\-@])')
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_BLOCK = 2**16
# Gephi takes these for a position, size or colour, unless their key is declared for all elements.
_GEPHI_STYLES = {"r", "g", "b", "color", "x", "y", "z", "xpos", "ypos", "zpos", "size"}
# Gephi holds a weight in single precision.
_LIGHTEST, _HEAVIEST = 1e-37, 1e38


def inert(text: str) -> str:
    """A text that no spreadsheet takes for a formula: an apostrophe comes before any such."""
    if _NEGATIVE_NUMBER.fullmatch(text):
        return text
    return "'" * bool(_FORMULA.match(text)) + _HIDDEN_FORMULA.sub(r"\1'", text)


def write_csv(path: Path, columns: Mapping[str, Iterable[Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(map(inert, columns))
        lists = (
            each.tolist() if isinstance(each, np.ndarray) else each for each in columns.values()
        )
        for row in zip(*lists, strict=True):
            writer.writerow(map(_cell, row))


def _cell(value: Any) -> Any:
    if isinstance(value, float) and math.isnan(value):
        return ""
    return value if isinstance(value, Real | None) else inert(str(value))


def write_graphml(path: Path, network: Network) -> None:
    """Write a network with its columns, apart from vectors, which GraphML does not know.

    graph-tool's writer is not used: its hexadecimal numbers and vector types stop other programs.
    """
    keys: list[str] = []
    nodes = _declare(network.node_columns, "node", keys)
    edges = _declare(network.edge_columns, "edge", keys)
    edges |= _declare_gephi_weight(network, keys)
    direction = "directed" if network.directed else "undirected"
    with path.open("w", encoding="utf-8") as stream:
        stream.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        stream.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
        stream.writelines(keys)
        stream.write(f'<graph edgedefault="{direction}">\n')
        ids = _node_ids(network.names)
        for node, data in zip(ids, _data(nodes, len(ids)), strict=True):
            stream.write(f"<node id={node}>{data}</node>\n")
        ends = ids[network.sources], ids[network.targets]
        for source, target, data in zip(*ends, _data(edges, len(network.sources)), strict=True):
            stream.write(f"<edge source={source} target={target}>{data}</edge>\n")
        stream.write("</graph>\n</graphml>\n")


def _xml_text(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", text)


def _node_ids(names: Column) -> Column:
    """The names, quoted for XML, if they are distinct; otherwise numbers."""
    ids = [_xml_text(name) for name in names]
    if len(set(ids)) < len(ids) or "" in ids:
        ids = [f"n{node}" for node in range(len(ids))]
    return np.array([quoteattr(text) for text in ids], dtype=object)


def _declare(columns: Mapping[str, Column], scope: str, keys: list[str]) -> dict[str, Column]:
    declared = {}
    for name, column in columns.items():
        if is_vector(column):
            continue
        kind = {"O": "string", "f": "double", "b": "boolean"}.get(column.dtype.kind, "long")
        if kind == "long" and np.all((column > -(2**31)) & (column < 2**31)):
            kind = "int"
        key = f"d{len(keys)}"
        keys.append(_key(key, "all" if name.lower() in _GEPHI_STYLES else scope, name, kind))
        declared[key] = column.astype(float) if kind == "double" else column
    return declared


def _key(key: str, scope: str, name: str, kind: str) -> str:
    name = quoteattr(_xml_text(name))
    return f'<key id="{key}" for="{scope}" attr.name={name} attr.type="{kind}"/>\n'


def _declare_gephi_weight(network: Network, keys: list[str]) -> dict[str, Column]:
    """Gephi weighs an edge by its last value whose key has the id or the name "weight"."""
    columns = network.edge_columns
    rivals = [name for name in columns if name.lower() in ("weight", "edge weight")]
    numeric = [name for name in (*(network.weights or []), *rivals) if is_numeric(columns[name])]
    if not numeric or not len(network.sources):
        return {}
    weights = _positive(columns[numeric[0]].astype(float))
    if "weight" not in columns:
        keys.append(_key("gephi_weight", "edge", "weight", "double"))
        return {"gephi_weight": weights}
    if len(rivals) == 1 and np.array_equal(weights, columns["weight"]):
        return {}
    keys.append(_key("weight", "edge", unused_name("gephi_weight", columns), "double"))
    return {"weight": weights}


def _positive(values: Column) -> Column:
    """In the same order, and unchanged where they can be: Gephi drops an edge of weight 0."""
    finite = np.isfinite(values)
    shifted = np.where(finite, values - values[finite].min(initial=0.0), 0.0)
    if (largest := shifted.max()) > _HEAVIEST or 0 < largest < 1 / _HEAVIEST**0.5:
        shifted /= largest
    lightest = shifted[shifted > 0].min() / 10 if largest > 0 else 1.0
    return np.asarray(np.maximum(shifted, max(lightest, _LIGHTEST)))


def _value(value: Any) -> str:
    if isinstance(value, str):
        return escape(_xml_text(value), {"\r": "&#13;"})
    if isinstance(value, float) and not math.isfinite(value):
        return "" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return str(value).lower()


def _data(columns: Mapping[str, Column], count: int) -> Iterator[str]:
    """The <data> elements of each node or edge; a missing value has none."""
    for start in range(0, count, _BLOCK):
        rows = [""] * min(_BLOCK, count - start)
        for key, column in columns.items():
            texts = map(_value, column[start : start + _BLOCK].tolist())
            rows = [
                f'{row}<data key="{key}">{text}</data>' if text else row
                for row, text in zip(rows, texts, strict=True)
            ]
        yield from rows
