"""From nodes and edges that carry their own attributes, as in GraphML or networkx, to a network."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from gt_wsbm.io.cells import Notation, mostly_numbers, to_numbers
from gt_wsbm.io.columns import is_weight_name
from gt_wsbm.io.network import Column, Indices, Network, is_numeric, is_vector, objects
from gt_wsbm.io.wording import counted, quoted

_NAME_ATTRIBUTES = ("name", "label", "Name", "Label", "vertex_name")
# Where our own GraphML, networkx and igraph keep the two sides of a bipartite network.
_SIDE_ATTRIBUTES = ("side", "bipartite", "type")
# graph-tool saves a filtered view as the whole graph and these two masks.
_NODE_FILTER, _EDGE_FILTER = "_Graph__save__vfilter", "_Graph__save__efilter"
_MAX_ATTRIBUTES = 1000


class Records:
    """Collects nodes and edges one by one. An edge may come before its nodes."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._declared: dict[int, None] = {}
        self._ends: list[int] = []
        self._directed: list[bool | None] = []
        self._node_values: dict[str, dict[int, Any]] = {}
        self._edge_values: dict[str, dict[int, Any]] = {}

    def add_node(self, key: Hashable, attributes: Mapping[Any, Any]) -> None:
        node = self._numbers.setdefault(key, len(self._numbers))
        if node in self._declared:
            raise ValueError(f"the node {quoted(key)} is declared twice")
        self._declared[node] = None
        _store(self._node_values, node, attributes)

    def add_edge(
        self,
        source: Hashable,
        target: Hashable,
        attributes: Mapping[Any, Any],
        directed: bool | None = None,
    ) -> None:
        """Add an edge; ``directed`` is for one that departs from the graph's default."""
        _store(self._edge_values, len(self._directed), attributes)
        self._directed.append(directed)
        for key in (source, target):
            self._ends.append(self._numbers.setdefault(key, len(self._numbers)))

    def to_network(self, directed: bool | None, *, keys_are_names: bool = False) -> Network:
        """The network. Unless the keys are names, a name or label attribute replaces them."""
        sources, targets = np.array(self._ends, dtype=np.int64).reshape(-1, 2).T
        network = Network(objects(map(str, self._numbers)), sources, targets, directed)
        if keys_are_names:
            if len(set(network.names)) < len(network.names):  # As with the nodes 1 and "1".
                network.names = objects(map(repr, self._numbers))
            network.keys = dict(zip(network.names, map(plain_key, self._numbers), strict=True))
        for name, values in self._edge_values.items():
            network.edge_columns[name] = _to_column(values, len(sources))
        nodes = {name: _to_column(v, len(self._numbers)) for name, v in self._node_values.items()}
        if self._declared and (undeclared := len(self._numbers) - len(self._declared)):
            network.notes.append(f"Added {counted(undeclared, 'node')} that only edges mention.")
        kinds = [directed if kind is None else kind for kind in self._directed]
        if True in kinds:
            set_directed(network, np.flatnonzero([not kind for kind in kinds]))
        elif False in kinds:
            network.directed = False
        _apply_filters(network, nodes)
        adopt_attributes(network, nodes, rename=not keys_are_names)
        return network


def plain_key(key: Any) -> Any:
    """A node as Python's integer, if it is a whole number of any type."""
    whole = isinstance(key, Integral) or (isinstance(key, float) and key.is_integer())
    return int(key) if whole and not isinstance(key, bool) else key


def _store(store: dict[str, dict[int, Any]], row: int, attributes: Mapping[Any, Any]) -> None:
    for name, value in attributes.items():
        if value is not None:
            store.setdefault(str(name), {})[row] = value
    if len(store) > _MAX_ATTRIBUTES:
        raise ValueError(f"it has more attributes than the limit of {_MAX_ATTRIBUTES:,}")


def _is_real(value: Any) -> bool:
    if isinstance(value, Integral):
        return abs(int(value)).bit_length() < 1000  # Beyond that, float() overflows.
    return isinstance(value, Real | np.bool_)


def _to_column(values: dict[int, Any], size: int) -> Column:
    """Numbers with NaN where there is none, or else vectors, or else text."""
    present = list(values.values())
    if all(map(_is_real, present)):
        whole = len(present) == size and all(
            isinstance(value, Integral) and abs(int(value)) < 2**63 for value in present
        )
        column = np.zeros(size, np.int64) if whole else np.full(size, np.nan)
        column[list(values)] = present
        return column
    if all(isinstance(v, list | tuple | np.ndarray) and np.iterable(v) for v in present) and all(
        _is_real(component) for vector in present for component in vector
    ):
        return objects(np.array(values.get(row, ()), dtype=float) for row in range(size))
    return objects(str(values.get(row, "")) for row in range(size))


def set_directed(network: Network, undirected_edges: Indices) -> None:
    """Make a network directed, with each of its undirected edges going both ways."""
    network.directed = True
    edges = undirected_edges[network.sources[undirected_edges] != network.targets[undirected_edges]]
    if len(edges) == 0:
        return
    network.sources, network.targets = (
        np.concatenate([network.sources, network.targets[edges]]),
        np.concatenate([network.targets, network.sources[edges]]),
    )
    for name, column in network.edge_columns.items():
        network.edge_columns[name] = np.concatenate([column, column[edges]])
    network.notes.append(
        f"The input mixes directed edges with {counted(len(edges), 'undirected edge')}; "
        "each of the latter is taken to go both ways."
    )


def _apply_filters(network: Network, nodes: dict[str, Column]) -> None:
    if _EDGE_FILTER in network.edge_columns:
        network.keep_edges(network.edge_columns.pop(_EDGE_FILTER) != 0)
    if _NODE_FILTER in nodes:
        keep = nodes.pop(_NODE_FILTER) != 0
        network.keep_edges(keep[network.sources] & keep[network.targets])
        number = np.cumsum(keep) - 1
        network.sources, network.targets = number[network.sources], number[network.targets]
        network.names = network.names[keep]
        nodes.update({name: column[keep] for name, column in nodes.items()})


def adopt_attributes(network: Network, nodes: dict[str, Column], *, rename: bool = True) -> None:
    """Attach the node columns, and find names, sides and numbers stored as text among them all."""
    if rename:
        _take_names(network, nodes)
    for name, column in nodes.items():
        network.add_node_column(name, column)
    for name in _SIDE_ATTRIBUTES:
        if network.sides is None and name in nodes and _splits_every_edge(network, nodes[name]):
            network.node_columns[name] = nodes[name].astype(np.int32)
            network.sides = name
    for name, column in network.edge_columns.items():
        if is_numeric(column) or is_vector(column):
            continue
        if is_weight_name(name) or mostly_numbers(column):
            try:
                network.edge_columns[name] = to_numbers(
                    column, Notation(), name, lambda edge: f"the edge {network.edge_text(edge)}"
                )
            except ValueError as fault:
                network.faults[name] = str(fault)


def _take_names(network: Network, nodes: dict[str, Column]) -> None:
    """Name the nodes by the first name or label attribute that tells most of them apart."""
    for attribute in _NAME_ATTRIBUTES:
        column = nodes.get(attribute)
        if column is None or is_vector(column) or column.dtype.kind == "f":
            continue
        labels = [str(label) or key for label, key in zip(column, network.names, strict=True)]
        uses = Counter(labels)
        if 2 * len(uses) <= len(labels):
            continue
        if shared := [label for label, count in uses.items() if count > 1]:
            network.notes.append(
                f"Nodes that share a name, such as {quoted(shared[0])}, have their id added to it."
            )
        keys = network.names
        network.names = objects(
            label if uses[label] == 1 else f"{label} [{key}]"
            for label, key in zip(labels, keys, strict=True)
        )
        if attribute in ("name", "vertex_name"):
            del nodes[attribute]
        # Kept for files of annotations, which may refer to either.
        if not np.array_equal(keys, network.names):
            nodes.setdefault("id", keys)
        return


def _splits_every_edge(network: Network, sides: Column) -> bool:
    return (
        is_numeric(sides)
        and len(network.sources) > 0
        and bool(np.all((sides == 0) | (sides == 1)))
        and bool(np.all(sides[network.sources] != sides[network.targets]))
    )
