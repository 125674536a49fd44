"""Between a `Network`'s columns and graph-tool's graphs and property maps."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._graph_tool import gt, new_graph
from gt_wsbm.io.network import Column, Indices, Network, is_numeric, is_vector, objects, unused_name

_DTYPES: dict[str, Any] = {"bool": bool, "double": float, "long double": np.longdouble}
_DTYPES |= {"int16_t": np.int16, "int32_t": np.int32, "int64_t": np.int64, "string": object}
_VALUE_TYPES = {np.dtype(dtype): name for name, dtype in _DTYPES.items()}


def _value_type(dtype: np.dtype[Any]) -> str:
    return _VALUE_TYPES.get(dtype, "int64_t" if dtype.kind in "iu" else "double")


def to_property(g: gt.Graph, key_type: str, column: Column) -> gt.PropertyMap:
    """A property map of an unfiltered graph, from one value per vertex or edge index."""
    if is_numeric(column):
        return g.new_property(key_type, _value_type(column.dtype), vals=column)
    if is_vector(column):
        codes, values = np.arange(len(column)), column
        value_type = f"vector<{_value_type(column[0].dtype)}>"
    else:
        (codes, values), value_type = factorize(column), "string"
    result = g.new_property(key_type, value_type)
    # Far quicker than assigning key by key: graph-tool asks once for each distinct value.
    coded = g.new_property(key_type, "int64_t", vals=codes)
    gt.map_property_values(coded, result, values.__getitem__)
    return result


def factorize(column: Column) -> tuple[Indices, Column]:
    """Each text's number, and the distinct texts in order of appearance."""
    codes, values = pd.factorize(column)
    if np.array_equal(values[codes], column):
        return codes, values
    # pandas compares texts only up to their first NUL.
    numbers: dict[str, int] = {}
    codes = np.array([numbers.setdefault(text, len(numbers)) for text in column])
    return codes, objects(numbers)


def to_column(g: gt.Graph, prop: gt.PropertyMap, index: Indices) -> Column:
    """The values of a vertex or edge property at the given vertex or edge indices."""
    value_type = prop.value_type()
    if value_type == "unsigned long":  # The index maps themselves, which have no array.
        return index.copy()
    if value_type != "string" and not value_type.startswith("vector"):
        return np.asarray(prop.a)[index].astype(_DTYPES[value_type])

    values: list[Any] = []

    def number(value: Any) -> int:
        if not isinstance(value, str):
            # Iterating would end in a C++ exception, which costs more than all the rest.
            items = [value[i] for i in range(len(value))]
            value = np.array(items, dtype=_DTYPES[value_type[len("vector<") : -1]])
        values.append(value)
        return len(values) - 1

    codes = g.new_property(prop.key_type(), "int64_t")
    gt.map_property_values(g.own_property(prop), codes, number)
    return objects(values)[np.asarray(codes.a)[index]]


def to_columns(g: gt.Graph, properties: Any, index: Indices) -> dict[str, Column]:
    """`to_column` of each property, except those that hold Python objects."""
    plain = [name for name, prop in properties.items() if prop.value_type() != "python::object"]
    return {name: to_column(g, properties[name], index) for name in plain}


def bare_graph(num_nodes: int, sources: Indices, targets: Indices, directed: bool) -> gt.Graph:
    """A graph whose edge indices follow the order of ``sources``."""
    g = new_graph(num_nodes, directed)
    if len(sources):
        g.add_edge_list(np.column_stack([sources, targets]).astype(np.int64, copy=False))
    return g


def to_graph(network: Network) -> gt.Graph:
    """The graph of a settled network, with the properties that `read_network` documents."""
    g = bare_graph(len(network.names), network.sources, network.targets, bool(network.directed))
    for name, column in {"name": network.names, **network.node_columns}.items():
        g.vp[name] = to_property(g, "v", column)
    for name, column in network.edge_columns.items():
        g.ep[name] = to_property(g, "e", column)
    g.gp["reading"] = g.new_gp("string", "\n".join(network.notes))
    g.gp["weights"] = g.new_gp("vector<string>", network.weights or [])
    if network.side_titles:
        g.gp["side_titles"] = g.new_gp("vector<string>", network.side_titles)
    named = {"sides": network.sides, "layers": network.layers, "node_keys": _add_keys(g, network)}
    g.gp.update({key: g.new_gp("string", name) for key, name in named.items() if name is not None})
    return g


def _add_keys(g: gt.Graph, network: Network) -> str | None:
    """Keep the user's own nodes where they are not their names; return the property's name."""
    if all(isinstance(key, str) and key == name for name, key in network.keys.items()):
        return None
    keys = [network.keys.get(name, name) for name in network.names]
    whole = all(type(key) is int and abs(key) < 2**63 for key in keys)
    name = unused_name("key", list(g.vp.keys()))
    g.vp[name] = g.new_vp("int64_t", vals=keys) if whole else g.new_vp("object", vals=keys)
    return name
