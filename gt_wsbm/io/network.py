"""A network as plain arrays: what every reader returns and every writer takes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gt_wsbm.io.wording import counted, quoted

Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Column = NDArray[Any]
"""One value per node or edge: numbers, or objects that are all ``str`` or all arrays."""
Place = Callable[[int], str]
"""Tells where in the input the row with a given number is."""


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
    side_titles: tuple[str, ...] = ()
    """What the two sides are called, where the input says."""
    prefixes: tuple[str, str] = ("row", "column")
    """What tells the sides apart in the end, should a name stand on both."""
    layers: str | None = None
    """The edge column that holds the layers."""
    keys: dict[str, Any] = field(default_factory=dict)
    """The user's own object for each name, such as an integer or a tuple."""
    labelled: bool = True
    """False for a matrix whose nodes are known only by their position."""
    weights: list[str] | None = None
    """The edge columns that are weights; None while they have not been chosen."""
    not_weights: list[str] = field(default_factory=list)
    """The edge columns that `Options.not_weights` names."""
    notes: list[str] = field(default_factory=list)
    """What was read and assumed, in sentences."""
    positions: dict[int, str] = field(default_factory=dict)
    """The edge column at each position of the input's table, counted from 1."""
    faults: dict[str, str] = field(default_factory=dict)
    """For an edge column that should hold numbers but had to stay text: the reason."""
    gaps: dict[str, str] = field(default_factory=dict)
    """For an edge column with missing numbers: where in the input the first one is."""

    def keep_edges(self, keep: Mask | Indices) -> None:
        self.sources, self.targets = self.sources[keep], self.targets[keep]
        self.edge_columns = {name: column[keep] for name, column in self.edge_columns.items()}

    def renumber(self, number: Indices, kept: Mask | Indices) -> None:
        """Give each node a new ``number``, under which the ``kept`` names stand."""
        self.sources, self.targets = number[self.sources], number[self.targets]
        self.names = self.names[kept]

    def set_directed(self, undirected: Mask) -> None:
        """Make the network directed, with each of its ``undirected`` edges going both ways."""
        self.directed, count = True, len(self.sources)
        if len(edges := np.flatnonzero(undirected & (self.sources != self.targets))):
            self.keep_edges(np.append(np.arange(count), edges))
            self.sources[count:], self.targets[count:] = self.targets[edges], self.sources[edges]
            both = counted(len(edges), "undirected edge")
            self.notes.append(f"Among directed edges, {both} of the input go both ways.")

    def add_edge_column(self, name: str, column: Column, position: int, place: Place) -> None:
        """Add a column of a table; ``place`` tells where in the input a row is."""
        self.edge_columns[name], self.positions[position] = column, name
        if is_numeric(column) and (missing := np.isnan(column)).any():
            self.gaps[name] = place(int(np.argmax(missing)))

    def add_node_column(self, name: str, column: Column) -> str:
        """Add a column under ``name``, or under a variant of it that is free; return which."""
        if name == self.sides:  # The user's column keeps its name.
            self.sides = unused_name(name, self.node_columns)
            self.node_columns[self.sides] = self.node_columns.pop(name)
        name = unused_name(name, {"name", *self.node_columns})
        self.node_columns[name] = column
        return name

    def set_sides(self, first_side: int) -> None:
        """Make the network bipartite, with the first ``first_side`` nodes on side 0."""
        sides = (np.arange(len(self.names)) >= first_side).astype(np.int32)
        self.sides = self.add_node_column("side", sides)

    def pair_codes(self, directed: bool | None) -> Indices:
        """A number for each edge, the same for those that join the same nodes in one layer."""
        first, second, size = self.sources, self.targets, len(self.names)
        if not directed:
            first, second = np.minimum(first, second), np.maximum(first, second)
        if self.layers is not None:
            first = first + size * pd.factorize(self.edge_columns[self.layers])[0]
        return first * size + second

    def edge_text(self, edge: int) -> str:
        """An edge by the names of its ends, for a message."""
        source, target = self.names[self.sources[edge]], self.names[self.targets[edge]]
        return f"the edge {quoted(source)} to {quoted(target)}"


def objects(values: Iterable[Any]) -> Column:
    """A one-dimensional array of objects, also when these are sequences themselves."""
    return np.fromiter(values, dtype=object)


def numbered(count: int, start: int = 0, prefix: str = "") -> Column:
    """Names for nodes that have none."""
    return objects(f"{prefix}{number}" for number in range(start, start + count))


def plain_key(key: Any) -> Any:
    """A node as Python's integer, if it is a whole number of any type."""
    whole = isinstance(key, Integral) or (isinstance(key, float) and key.is_integer())
    return int(key) if whole and not isinstance(key, bool) else key


def distinct(codes: Indices) -> Indices:
    """The different values among numbers from 0 on, in order."""
    codes = np.sort(codes)  # Several times quicker than the hashing of numpy.unique.
    return codes[np.diff(codes, prepend=-1) != 0]


def count_repeats(codes: Indices) -> int:
    return len(codes) - len(distinct(codes))


def unused_name(name: str, taken: Collection[str]) -> str:
    """``name``, or the first of ``name_2``, ``name_3``, ... that is not taken."""
    variants = (f"{name}_{number}" if number > 1 else name for number in range(1, len(taken) + 2))
    return next(variant for variant in variants if variant not in taken)


def is_numeric(column: Column) -> bool:
    return column.dtype.kind in "biuf"


def is_vector(column: Column) -> bool:
    return column.dtype == object and len(column) > 0 and not isinstance(column[0], str)
