"""From nodes and edges that carry their own attributes, as in GraphML or networkx, to a network."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from gt_wsbm.io.cells import Notation, convert_column
from gt_wsbm.io.columns import is_weight_name
from gt_wsbm.io.limits import check_count
from gt_wsbm.io.network import Column, Network, is_numeric, is_vector, objects, plain_key
from gt_wsbm.io.wording import counted, quoted

_NAME_ATTRIBUTES = ("name", "label", "Name", "Label", "vertex_name")
# Where our own GraphML, networkx and igraph keep the two sides of a bipartite network.
_SIDE_ATTRIBUTES = ("side", "bipartite", "type")
_MAX_ATTRIBUTES = 1000


class Records:
    """Collects nodes and edges, each with a dict of values. An edge may come before its nodes."""

    def __init__(self, nodes: Iterable[Any] = (), edges: Iterable[Any] = ()) -> None:
        self._numbers: dict[Any, int] = {}
        self._declared: set[int] = set()
        self._ends: list[int] = []
        self._directed: list[bool | None] = []
        self._values: dict[str, dict[str, dict[int, Any]]] = {"node": {}, "edge": {}}
        for node in nodes:
            self.add_node(*node)
        for edge in edges:
            self.add_edge(*edge)

    def add(self, kind: str, ids: dict[str, Any], values: Any, directed: bool | None) -> None:
        """Add a "node" or an "edge", whose ``id``, or ``source`` and ``target``, leave ``ids``."""
        names = ("id",) if kind == "node" else ("source", "target")
        if absent := [name for name in names if name not in ids]:
            raise ValueError(f"the {kind} that ends here has no {absent[0]}")
        if kind == "node":
            return self.add_node(ids.pop("id"), values)
        self.add_edge(ids.pop("source"), ids.pop("target"), values, directed)

    def add_node(self, key: Any, values: Mapping[Any, Any]) -> None:
        if (node := self._numbers.setdefault(key, len(self._numbers))) in self._declared:
            raise ValueError(f"the node {quoted(key)} is declared twice")
        self._declared.add(node)
        self._store("node", node, values)

    def add_edge(self, source: Any, target: Any, values: Any, directed: bool | None = None) -> None:
        """Add an edge; ``directed`` is for one that departs from the graph's default."""
        self._store("edge", len(self._directed), values)
        self._directed.append(directed)
        self._ends += [self._numbers.setdefault(x, len(self._numbers)) for x in (source, target)]

    def _store(self, kind: str, row: int, values: Mapping[Any, Any]) -> None:
        for name, value in values.items():
            if value is not None:
                self._values[kind].setdefault(str(name), {})[row] = value
        check_count(len(self._values[kind]), _MAX_ATTRIBUTES, "attributes")

    def to_network(self, directed: bool | None, *, keys_are_names: bool = False) -> Network:
        """The network. Unless the keys are names, a name or label attribute replaces them."""
        keys, (sources, targets) = self._numbers, np.array(self._ends, np.int64).reshape(-1, 2).T
        network = Network(objects(map(str, keys)), sources, targets, directed)
        if keys_are_names:
            if len(set(network.names)) < len(keys):  # As with the nodes 1 and "1".
                network.names = objects(map(repr, keys))
            network.keys = dict(zip(network.names, map(plain_key, keys), strict=True))
        nodes, network.edge_columns = (
            {name: _to_column(values, size) for name, values in self._values[kind].items()}
            for kind, size in (("node", len(keys)), ("edge", len(sources)))
        )
        if self._declared and (undeclared := len(keys) - len(self._declared)):
            network.notes.append(f"Added {counted(undeclared, 'node')} that only edges mention.")
        kinds = [directed if kind is None else kind for kind in self._directed]
        if True in kinds:
            network.set_directed(np.array([not kind for kind in kinds]))
        elif False in kinds:
            network.directed = False
        # graph-tool saves a filtered view as the whole graph and two masks.
        if (mask := network.edge_columns.pop("_Graph__save__efilter", None)) is not None:
            network.keep_edges(mask != 0)
        if (mask := nodes.pop("_Graph__save__vfilter", None)) is not None:
            keep = mask != 0
            network.keep_edges(keep[network.sources] & keep[network.targets])
            network.renumber(np.cumsum(keep) - 1, keep)
            nodes = {name: column[keep] for name, column in nodes.items()}
        adopt_attributes(network, nodes, rename=not keys_are_names)
        return network


def literal(text: str) -> Any:
    """The number that a program has written, in hexadecimal if it was graph-tool; else the text."""
    try:
        whole = re.fullmatch(r"[+-]?\d{1,18}", text)
        return int(text) if whole else float.fromhex(text) if "0x" in text else float(text)
    except (ValueError, OverflowError):
        return text


def _is_real(value: Any) -> bool:
    too_large = isinstance(value, Integral) and int(value).bit_length() >= 1000  # For float().
    return isinstance(value, Real | np.bool_) and not too_large


def _to_column(values: dict[int, Any], size: int) -> Column:
    """Numbers with NaN where there is none, or else vectors, or else text."""
    present = list(values.values())
    if all(map(_is_real, present)):
        whole = sum(isinstance(x, Integral) and abs(int(x)) < 2**63 for x in present) == size
        column = np.zeros(size, np.int64) if whole else np.full(size, np.nan)
        column[list(values)] = present
        return column
    lists = (isinstance(x, list | tuple | np.ndarray) and np.iterable(x) for x in present)
    if all(lists) and all(_is_real(component) for vector in present for component in vector):
        return objects(np.array(values.get(row, ()), dtype=float) for row in range(size))
    return objects(str(values.get(row, "")) for row in range(size))


def adopt_attributes(network: Network, nodes: dict[str, Column], *, rename: bool = True) -> None:
    """Attach the node columns, and find names, sides and numbers stored as text among them all."""
    for attribute in filter(nodes.__contains__, _NAME_ATTRIBUTES if rename else ()):
        column, ids = nodes[attribute], network.names
        labels = [str(label) or key for label, key in zip(column, ids, strict=True)]
        uses = Counter(labels)
        if is_vector(column) or column.dtype.kind == "f" or 2 * len(uses) <= len(labels):
            continue
        if shared := [quoted(label) for label, count in uses.items() if count > 1]:
            network.notes += [f"Nodes that share a name, such as {shared[0]}, have their id added."]
        pairs = zip(labels, ids, strict=True)
        network.names = objects(x if uses[x] == 1 else f"{x} [{key}]" for x, key in pairs)
        if attribute in ("name", "vertex_name"):
            del nodes[attribute]
        if not np.array_equal(ids, network.names):
            nodes.setdefault("id", ids)  # Files of annotations may refer to either.
        break
    for name, column in nodes.items():
        network.add_node_column(name, column)
    for name in filter(nodes.__contains__, _SIDE_ATTRIBUTES if len(network.sources) else ()):
        sides = nodes[name]
        binary = network.sides is None and is_numeric(sides) and np.isin(sides, (0, 1)).all()
        if binary and np.all(sides[network.sources] != sides[network.targets]):
            network.node_columns[name], network.sides = sides.astype(np.int32), name
    for name in network.edge_columns:
        convert_column(network, name, Notation(), network.edge_text, is_weight_name(name))
