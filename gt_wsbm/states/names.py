"""Which node is which: their names, and users' values matched to them by name."""

from __future__ import annotations

import warnings
import weakref
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gt_wsbm._graph_tool import gt, new_graph
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.io.network import Column, objects
from gt_wsbm.io.properties import to_column
from gt_wsbm.io.wording import counted, listed
from gt_wsbm.states.arguments import check_unchanged

KEYS = "node_keys"
"""The graph property that names the vertex property with the user's own node objects."""

_NAME_PROPERTIES = ("name", "label")
_BY_POSITION = "to give the values in the order of the vertices, pass an array"


def as_text(value: Any) -> str:
    """A name or annotation as it was typed: a whole number loses the '.0' of its storage."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return str(value)


def is_keyed(given: Any) -> bool:
    return isinstance(given, Mapping | pd.Series)


def vertex_property(g: gt.Graph, name: str, given: Any) -> gt.VertexPropertyMap:
    """The property of ``g`` that the argument ``name`` gives, as such or by its name."""
    if isinstance(given, str):
        if given not in g.vp:
            known = ", ".join(map(repr, g.vp.keys())) or "none"
            raise ValueError(f"{name}: the graph has no vertex property {given!r}; it has {known}")
        return g.vp[given]
    if given.key_type() != "v":
        raise ValueError(f"{name} must be a vertex property map or the name of one")
    if getattr(given.get_graph(), "base", None) is not g.base:
        raise ValueError(
            f"{name} must be a vertex property of the state's own graph; use g.own_property or "
            "g.copy_property"
        )
    return given


class Nodes:
    """Some vertices of a graph, numbered from 0."""

    def __init__(self, g: gt.Graph, vertices: Labels) -> None:
        self.g, self.vertices = g, vertices

    @cached_property
    def name_property(self) -> str | None:
        usable = (key for key in _NAME_PROPERTIES if key in self.g.vp)
        return next((key for key in usable if "vector" not in self.g.vp[key].value_type()), None)

    @cached_property
    def key_property(self) -> str | None:
        name = self.g.gp.get(KEYS)
        return name if isinstance(name, str) and name in self.g.vp else None

    @cached_property
    def names(self) -> list[str]:
        """Each node's name, or its vertex index where the graph has no names."""
        values = self.vertices if self.name_property is None else self.identity(self.name_property)
        return list(map(as_text, values.tolist()))

    @cached_property
    def keys(self) -> Column | None:
        """The nodes as networkx or a DataFrame had them, unless those are just the names."""
        return None if self.key_property is None else self.identity(self.key_property)

    def values(self, prop: gt.PropertyMap) -> Column:
        """A vertex property's value for each node."""
        return _read(self.g, prop, self.vertices)

    def identity(self, name: str) -> Column:
        """The values of the property that holds the names, or the keys."""
        return self.values(self.g.vp[name])

    def find(self, keys: Sequence[Any]) -> Labels:
        """The node that each name or key stands for, or -1."""
        found = np.array([self.look_up(key) for key in keys], np.int64)
        if (shared := np.flatnonzero(found == -2)).size:
            raise ValueError(
                f"several nodes are called {keys[shared[0]]!r}; give vertex indices instead"
            )
        return found

    def look_up(self, key: Any) -> int:
        """As :meth:`find`, but -2 where several nodes have the name."""
        by_name, by_key = self._numbers
        found = by_key.get(key, -1)
        return found if found >= 0 else by_name.get(as_text(key), found)

    @cached_property
    def _numbers(self) -> tuple[dict[Any, int], dict[Any, int]]:
        """By name and by key; -2 where several nodes have it."""
        lookups: tuple[dict[Any, int], dict[Any, int]] = ({}, {})
        keys = [] if self.keys is None else self.keys.tolist()
        for lookup, entries in zip(lookups, (self.names, keys), strict=True):
            for number, entry in enumerate(entries):
                lookup[entry] = -2 if entry in lookup else number
        return lookups

    def matched(self, name: str, given: Any, *, strict: bool = False) -> Column:
        """Each node's value in a Series or dict, as objects, with NaN where it has none.

        Entries for other nodes are passed over; with ``strict``, not in silence.
        """
        is_series = isinstance(given, pd.Series)
        keys = given.index.tolist() if is_series else list(given)
        values = given.to_numpy(dtype=object) if is_series else objects(given.values())
        nodes = self._nodes_of(name, keys, given.index if is_series else None)
        known = nodes >= 0
        result = np.full(len(self.vertices), np.nan, object)
        result[nodes[known]] = values[known]
        codes = pd.factorize(np.append(result[nodes[known]], values[known]))[0].reshape(2, -1)
        if (clash := np.flatnonzero(codes[0] != codes[1])).size:
            node = self.names[nodes[known][clash[0]]]
            raise ValueError(f"{name} has several values for the node {node!r}; keep one")
        if not known.all() and (strict or len(set(nodes[known])) < len(result)):
            strangers = [keys[position] for position in np.flatnonzero(~known)]
            warnings.warn(
                f"{name} has {counted(len(strangers), 'name')} that no node has, such as "
                f"{listed(strangers[:3])}; check the spelling, or leave them out",
                stacklevel=4,
            )
        return result

    def complete(self, name: str, given: Any) -> Column:
        """As :meth:`matched`, where every node needs a value: numbers, or else texts."""
        values = self.matched(name, given)
        if (lacking := np.flatnonzero(pd.isna(values))).size:
            raise ValueError(
                f"{name} has no value for {counted(len(lacking), 'node')}, such as "
                f"{self.names[lacking[0]]!r}; give every node one"
            )
        typed = pd.Series(values).infer_objects().to_numpy()
        return typed if typed.dtype.kind in "biuf" else np.array(list(map(as_text, values)))

    def _nodes_of(self, name: str, keys: list[Any], index: pd.Index | None) -> Labels:
        """Names come first. Numbers that name no node are vertices, or only count the rows."""
        size = len(self.vertices)
        vertices = [int(key) if isinstance(key, gt.VertexBase) else key for key in keys]
        by_vertex = pd.Index(self.vertices).get_indexer(objects(vertices))
        if getattr(index, "name", None) == "vertex" and np.any(by_vertex >= 0):
            return by_vertex  # As in our own tables.
        if any(isinstance(key, gt.VertexBase) for key in keys):
            return by_vertex

        may_be_rows = index is not None and len(keys) == size
        counts_rows = index is not None and index.name is None and keys == list(range(size))
        by_name, by_position = np.array(list(map(self.look_up, keys)), np.int64), np.arange(size)
        if counts_rows and np.all(by_name >= 0) and not np.array_equal(by_name, by_position):
            warnings.warn(
                f"the index of {name}, 0 to {size - 1}, is taken for the nodes' names, which are "
                f"in another order; {_BY_POSITION}",
                stacklevel=5,
            )
        if np.all(by_name >= 0):
            return by_name
        is_named = self.name_property is not None
        if may_be_rows and (counts_rows or not is_named):
            if is_named and np.any(by_name >= 0):
                warnings.warn(
                    f"the index of {name} only counts its rows, so it is used by position; to "
                    "match by name, make the names its index with set_index",
                    stacklevel=5,
                )
            return by_position
        if np.any(by_name != -1):
            return self.find(keys)
        if may_be_rows and pd.api.types.is_integer_dtype(index):
            if not np.array_equal(by_vertex, by_position):
                warnings.warn(
                    f"the index of {name} holds no names of nodes, so it is used by position; to "
                    "match by name, make the names its index with set_index",
                    stacklevel=5,
                )
            return by_position
        if np.all(by_vertex >= 0):
            return by_vertex
        raise ValueError(
            f"{name} is matched to the nodes by name, but it has {listed(keys[:3])} and they are "
            f"called {listed(self.names[:3])}; {_BY_POSITION}"
        )


class _Record(NamedTuple):
    marks: gt.VertexPropertyMap
    """Each node's number plus 1. graph-tool moves it along when it removes a vertex."""
    copies: gt.Graph
    """Holds the names and keys, out of the reach of such a removal."""


# By the id of Problem.vertices, which a state shares with its copies, samples and refits.
_records: dict[int, _Record] = {}


def remember(g: gt.Graph, vertices: Labels) -> None:
    """Note who the nodes of a new state are, before the graph can change."""
    if id(vertices) in _records:
        return
    nodes, whole = Nodes(g, vertices), _unfiltered(g)
    marks = g.base.new_vp("int64_t")
    marks.a[vertices] = np.arange(1, len(vertices) + 1)
    copies = new_graph(whole.num_vertices())
    for name in filter(None, (nodes.name_property, nodes.key_property)):
        copies.vp[name] = copies.copy_property(whole.own_property(g.vp[name]), g=whole)
    _records[id(vertices)] = _Record(marks, copies)
    weakref.finalize(vertices, _records.pop, id(vertices))


class FittedNodes(Nodes):
    """The nodes of a state, whatever has happened to its graph since."""

    def __init__(self, g: gt.Graph, problem: Problem) -> None:
        super().__init__(g, problem.vertices)
        remember(g, problem.vertices)
        self._problem, self._record = problem, _records[id(problem.vertices)]

    @cached_property
    def places(self) -> Labels:
        """Each node's vertex index now, or -1 if it has been removed."""
        marks = np.asarray(self._record.marks.a)
        places = np.full(len(self.vertices) + 1, -1)
        places[marks] = np.arange(len(marks))
        return places[1:]

    @cached_property
    def have_moved(self) -> bool:
        return not np.array_equal(self.places, self.vertices)

    @cached_property
    def is_graph_changed(self) -> bool:
        try:
            check_unchanged(self.g, self._problem)
        except ValueError:
            return True
        return self.have_moved

    def values(self, prop: gt.PropertyMap) -> Column:
        """A removed node has NaN, or an empty text or vector."""
        present = self.places >= 0
        found = _read(self.g, prop, self.places[present])
        if present.all():
            return found
        values = np.full(len(present), np.nan, object if found.dtype == object else float)
        if found.dtype == object and prop.value_type() != "python::object":
            values[:] = objects([found[0][:0] if len(found) else ""] * len(values))
        values[present] = found
        return values

    def identity(self, name: str) -> Column:
        """A graph that is otherwise unchanged may be given new names."""
        copies, now = self._record.copies, self.values(self.g.vp[name])
        if name not in copies.vp:
            return now
        fitted = _read(copies, copies.vp[name], self.vertices)
        return now if now.tolist() != fitted.tolist() and not self.is_graph_changed else fitted


def _unfiltered(g: gt.Graph) -> gt.Graph:
    return gt.GraphView(g, skip_properties=True, skip_vfilt=True, skip_efilt=True)


def _read(g: gt.Graph, prop: gt.PropertyMap, vertices: Labels) -> Column:
    whole = _unfiltered(g)
    if prop.value_type() == "python::object":
        return objects(whole.own_property(prop))[vertices]
    return to_column(whole, whole.own_property(prop), vertices)
