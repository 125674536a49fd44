"""The ``out.*`` files of the KONECT collection."""

from __future__ import annotations

import re

import numpy as np

from gt_wsbm.io.formats.format import Format
from gt_wsbm.io.formats.numbered_rows import node_numbers, read_rows
from gt_wsbm.io.limits import MAX_NODES, check_count
from gt_wsbm.io.network import Network, numbered, two_sided_names
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source

# The second line, where there is one, counts the edges and the nodes of each column.
_HEADER = re.compile(
    r"\s*%[ \t]*(sym|asym|bip)[ \t]+([\w-]+)[ \t]*(?:\n|$)"
    r"(?:%[ \t]*\d+[ \t]+(\d{1,30})[ \t]+(\d{1,30})[ \t]*\n)?"
)


def read(source: Source, options: Options) -> Network:
    header = _HEADER.match(source.text)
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
        names = two_sided_names(numbered(first, 1), numbered(second, 1), ("left", "right"))
        network = Network(names, sources, targets + first, directed=False)
        network.set_sides(first)
    else:
        names = numbered(max(first, second, *declared), 1)
        network = Network(names, sources, targets, directed=header[1] == "asym")
    for position, column in enumerate(table.columns[2:], 3):
        name = {3: "weight", 4: "timestamp"}.get(position, f"column{position}")
        network.edge_columns[name], network.positions[position] = column, name
        if np.isnan(column).any():
            network.gaps[name] = table.place(int(np.argmax(np.isnan(column))))
    # A file with time stamps but no weights fills the third column with ones.
    if "weight" in network.edge_columns and np.all(network.edge_columns["weight"] == 1):
        network.weights = []
    return network


FORMAT = Format(
    "konect",
    "KONECT",
    read,
    recognises=lambda source: _HEADER.match(source.opening) is not None,
    options=("encoding",),
)
