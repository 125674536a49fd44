"""A network as plain arrays: what every reader returns and every writer takes."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gt_wsbm.io.wording import quoted

Indices = NDArray[np.int64]

Column = NDArray[Any]
"""One value per node or edge: numbers, or objects that are all ``str`` or all arrays."""


@dataclass
class Network:
    """Nodes, edges and their columns, with what the reader learnt on the way."""

    names: Column
    sources: Indices
    targets: Indices
    directed: bool | None = None
    """None while the input has not said."""
    edge_columns: dict[str, Column] = field(default_factory=dict)
    node_columns: dict[str, Column] = field(default_factory=dict)
    sides: str | None = None
    """The node column that holds 0 or 1 in a bipartite network."""
    weights: list[str] | None = None
    """The edge columns that are weights; None while they have not been chosen."""
    notes: list[str] = field(default_factory=list)
    """What was read and assumed, in sentences."""
    positions: dict[int, str] = field(default_factory=dict)
    """The edge column at each position of the input's table, counted from 1."""
    faults: dict[str, str] = field(default_factory=dict)
    """For an edge column that should hold numbers but had to stay text: the reason."""
    gaps: dict[str, str] = field(default_factory=dict)
    """For an edge column with missing numbers: where in the input the first one is."""

    def keep_edges(self, keep: NDArray[np.bool_]) -> None:
        self.sources, self.targets = self.sources[keep], self.targets[keep]
        self.edge_columns = {name: column[keep] for name, column in self.edge_columns.items()}

    def add_node_column(self, name: str, column: Column) -> str:
        """Add a column under ``name``, or under a variant of it that is free; return which."""
        name = unused_name(name, {"name", *self.node_columns})
        self.node_columns[name] = column
        return name

    def set_sides(self, first_side: int) -> None:
        """Make the network bipartite, with the first ``first_side`` nodes on side 0."""
        sides = (np.arange(len(self.names)) >= first_side).astype(np.int32)
        self.sides = self.add_node_column("side", sides)

    def edge_text(self, edge: int) -> str:
        """An edge by the names of its ends, for a message."""
        source, target = self.names[self.sources[edge]], self.names[self.targets[edge]]
        return f"{quoted(source)} to {quoted(target)}"


def objects(values: Iterable[Any]) -> Column:
    """A one-dimensional array of objects, also when these are sequences themselves."""
    return np.fromiter(values, dtype=object)


def numbered(count: int, start: int = 0, prefix: str = "") -> Column:
    """Names for nodes that have none."""
    return objects(f"{prefix}{number}" for number in range(start, start + count))


def two_sided_names(first: Column, second: Column, prefixes: tuple[str, str]) -> Column:
    """The names of both sides in one array, prefixed if a name stands on both."""
    if not set(first).isdisjoint(second):
        first, second = prefixes[0] + " " + first, prefixes[1] + " " + second
    return np.concatenate([first, second])


def unused_name(name: str, taken: Collection[str]) -> str:
    """``name``, or the first of ``name_2``, ``name_3``, ... that is not taken."""
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name}_{number}"
    return candidate


def is_numeric(column: Column) -> bool:
    return column.dtype.kind in "biuf"


def is_vector(column: Column) -> bool:
    return column.dtype == object and len(column) > 0 and not isinstance(column[0], str)
