"""Edge property maps as named arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from gt_wsbm._graph_tool import gt
from gt_wsbm.models.support import Floats, Indices, NotNumbers, as_numbers


def read_columns(
    g: gt.Graph, rec: Any, position: int, edge_index: Indices
) -> dict[str, np.ndarray]:
    """The values of ``recs[position]`` on the given edges: one array, or one per component."""
    name, prop = _identify(g, rec, position)
    if prop.value_type().startswith("vector"):
        vectors = _read_objects(g, prop, edge_index)
        return _components(g, name, vectors, prop.value_type(), edge_index)
    if prop.value_type() in ("string", "python::object"):
        return {name: _read_objects(g, prop, edge_index)}
    array = prop.a
    if array is None:  # The edge index is a property without storage.
        array = prop.copy("int64_t").a
    return {name: np.asarray(array)[edge_index]}


def read_numbers(g: gt.Graph, label: str, given: Any, edge_index: Indices) -> Floats:
    """One number per edge: from an edge property, its name, or an array in the edges' order."""
    is_array = isinstance(given, np.ndarray) and given.shape == edge_index.shape
    try:
        return as_numbers(given if is_array else edge_column(g, label, given, edge_index)[1])
    except NotNumbers:
        raise TypeError(f"{label} must hold one number for each edge") from None


def describe_edge(g: gt.Graph, index: int) -> str:
    """The edge of that index by its nodes, with their names if the graph has them."""
    edges = g.get_edges([g.edge_index])
    source, target, _ = edges[edges[:, 2] == index][0]
    text = f"({source}, {target})"
    if "name" in g.vp:
        text += f", from {g.vp.name[source]!r} to {g.vp.name[target]!r}"
    return text


def _identify(g: gt.Graph, rec: Any, position: int) -> tuple[str, gt.EdgePropertyMap]:
    if isinstance(rec, str):
        if rec in g.ep:
            return rec, g.ep[rec]
        found = "a vertex property" if rec in g.vp else "not an edge property of the graph"
        known = ", ".join(map(repr, g.ep.keys())) or "none"
        raise ValueError(f"covariate {rec!r} is {found}; its edge properties are: {known}")
    if not isinstance(rec, gt.PropertyMap):
        raise TypeError(
            f"recs[{position}] must be an edge property map or its name, not a "
            f"{type(rec).__name__}; make one with g.new_ep('double', vals=...)"
        )
    owner = rec.get_graph()
    name = _stored_name(g if owner is None else owner, rec) or _stored_name(g, rec)
    label = f"recs[{position}]" if name is None else f"covariate {name!r} (recs[{position}])"
    if rec.key_type() != "e":
        kind = {"v": "vertex", "g": "graph"}[rec.key_type()]
        raise TypeError(f"{label} is a {kind} property; covariates are edge properties, from g.ep")
    if owner is None or owner.base is not g.base:
        raise ValueError(
            f"{label} belongs to another graph; use this graph's own property from g.ep, or "
            "copy it across with g.copy_property"
        )
    return name or f"rec{position}", rec


def _stored_name(g: gt.Graph, prop: gt.PropertyMap) -> str | None:
    """The name under which ``g`` holds ``prop``; a view holds other objects on the same data."""
    for (kind, name), stored in g.properties.items():
        if kind == prop.key_type() and (stored is prop or _same_storage(stored, prop)):
            return str(name)
    return None


def _same_storage(first: gt.PropertyMap, second: gt.PropertyMap) -> bool:
    if first.value_type() != second.value_type() or first.key_type() == "g":
        return False
    try:
        address = first.data_ptr()
        return bool(address) and address == second.data_ptr()
    except AttributeError:  # Index maps have no storage.
        return False


def _read_objects(g: gt.Graph, prop: gt.EdgePropertyMap, edge_index: Indices) -> np.ndarray:
    values = np.empty(g.edge_index_range, dtype=object)
    for _, _, index, value in g.iter_edges([g.edge_index, g.own_property(prop)]):
        values[index] = value
    return values[edge_index]


def _components(
    g: gt.Graph, name: str, vectors: np.ndarray, value_type: str, edge_index: Indices
) -> dict[str, np.ndarray]:
    if len(vectors) == 0:
        return {f"{name}[0]": np.empty(0)}
    lengths = np.fromiter(map(len, vectors), dtype=np.int64, count=len(vectors))
    usual = max(int(np.bincount(lengths).argmax()), 1)
    if (uneven := np.flatnonzero(lengths != usual)).size:
        raise ValueError(
            f"covariate {name!r}: {uneven.size:,} of its vectors do not have {usual} components; "
            f"the first has {lengths[uneven[0]]}, on edge {describe_edge(g, edge_index[uneven[0]])}"
            ". Give every edge as many components, with NaN and missing=True for absent ones"
        )
    kind = object if "string" in value_type else None
    table = np.array([list(vector) for vector in vectors], dtype=kind)
    return {f"{name}[{k}]": table[:, k] for k in range(usual)}


def edge_column(g: gt.Graph, keyword: str, given: Any, index: Indices) -> tuple[str, np.ndarray]:
    """The name and the values, numbers or objects, of an edge property or of its name."""
    if isinstance(given, str) and given not in g.ep:
        known = ", ".join(map(repr, g.ep.keys())) or "none"
        raise ValueError(f"{keyword}: the graph has no edge property {given!r}; it has {known}")
    prop = g.ep[given] if isinstance(given, str) else given
    if not isinstance(prop, gt.PropertyMap) or prop.key_type() != "e":
        raise TypeError(f"{keyword} must be an edge property map or the name of one")
    if getattr(prop.get_graph(), "base", None) is not g.base:
        raise ValueError(f"{keyword} belongs to another graph; use g.copy_property")
    if "vector" in prop.value_type():
        raise TypeError(f"{keyword} must hold one value for each edge, not {prop.value_type()}")
    return next(iter(read_columns(g, given, 0, index).items()))
