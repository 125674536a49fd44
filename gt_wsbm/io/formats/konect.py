"""The ``out.*`` files of the KONECT collection."""

from __future__ import annotations

import re

import numpy as np

from gt_wsbm.io.formats.numbered_rows import node_numbers, read_rows
from gt_wsbm.io.limits import MAX_NODES, check_count
from gt_wsbm.io.network import Network, numbered
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source

# The second line, where there is one, counts the edges and the nodes of each column.
HEADER = re.compile(
    r"\s*%[ \t]*(sym|asym|bip)[ \t]+([\w-]+)[ \t]*(?:\n|$)"
    r"(?:%[ \t]*\d+[ \t]+(\d{1,30})[ \t]+(\d{1,30})[ \t]*\n)?"
)


def read(source: Source, options: Options) -> Network:
    header = HEADER.match(source.text)
    if header is None:
        raise ValueError("line 1 should be '% sym', '% asym' or '% bip' and the kind of weights")
    declared = [int(count or 0) for count in header.groups()[2:]]
    check_count(max(declared), MAX_NODES, "nodes on line 2")
    table = read_rows(source.text)
    if len(table.rows) == 0:
        raise ValueError("it has no edges")
    sources, targets = (node_numbers(table, column, MAX_NODES) for column in (0, 1))
    first, second = int(sources.max()) + 1, int(targets.max()) + 1

    if header[1] == "bip":
        first, second = max(first, declared[0]), max(second, declared[1])
        names = np.concatenate([numbered(first, 1), numbered(second, 1)])
        network = Network(
            names, sources, targets + first, directed=False, prefixes=("left", "right")
        )
        network.set_sides(first)
    else:
        names = numbered(max(first, second, *declared), 1)
        network = Network(names, sources, targets, directed=header[1] == "asym")
    for position, column in enumerate(table.columns[2:], 3):
        name = {3: "weight", 4: "timestamp"}.get(position, f"column{position}")
        network.edge_columns[name], network.positions[position] = column, name
        if np.isnan(column).any():
            network.gaps[name] = table.place(int(np.argmax(np.isnan(column))))
    if header[2] == "dynamic" and "weight" in network.edge_columns:
        _keep_last_state(network)
    # A file with time stamps but no weights fills the third column with ones.
    if "weight" in network.edge_columns and np.all(network.edge_columns["weight"] == 1):
        network.weights = []
    return network


def _keep_last_state(network: Network) -> None:
    """Each row adds an edge, with +1, or removes it, with -1."""
    times = network.edge_columns.get("timestamp", np.zeros(len(network.sources)))
    newest_first = np.argsort(times, kind="stable")[::-1]
    _, last = np.unique(network.pair_codes(network.directed)[newest_first], return_index=True)
    is_last = np.isin(np.arange(len(times)), newest_first[last])
    network.keep_edges(is_last & (network.edge_columns["weight"] > 0))
    network.notes.append("The rows add and remove edges: those that remain at the end are read.")
