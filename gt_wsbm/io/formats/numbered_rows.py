"""Rows of numbers that start with two node numbers: Matrix Market, and KONECT's ``out.*`` files.

SciPy's reader of Matrix Market takes memory for whatever a header claims, and cuts ``1,5`` to 1.
"""

from __future__ import annotations

import re

import numpy as np
from scipy import sparse

from gt_wsbm.io.cells import Notation, to_numbers
from gt_wsbm.io.limits import MAX_EDGES, MAX_NODES, check_count
from gt_wsbm.io.matrix import from_matrix
from gt_wsbm.io.network import Indices, Network, is_numeric, numbered
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source
from gt_wsbm.io.tables.delimited import DelimitedText
from gt_wsbm.io.tables.grid import Table
from gt_wsbm.io.wording import counted

# The second line, where there is one, counts the edges and the nodes of each column.
KONECT_HEADER = (
    r"\s*%[ \t]*(sym|asym|bip)[ \t]+([\w-]+)[ \t]*(?:\n|$)"
    r"(?:%[ \t]*\d+[ \t]+(\d{1,30})[ \t]+(\d{1,30})[ \t]*\n)?"
)
_BANNER = (
    r"(?i)\s*%%?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|[\w-]*integer|pattern)\s+"
    r"(general|symmetric|skew-symmetric)\b.*+(?>(?:\s*+%.*+)*)\s*+(.*)"
)


def _read_rows(text: str, skip_lines: int = 0) -> Table:
    """At least three columns of whitespace-separated numbers, NaN where a row is short."""
    grid = DelimitedText(text, Options(separator=" ", comment="%", skip_lines=skip_lines))
    if not grid.sample:
        return Table([np.empty(0)] * 3, np.empty(0, dtype=np.int64), str)
    table = grid.table(0, numeric=range(min(len(grid.sample[0].cells), 8)))
    plain, place = Notation("."), table.place
    columns = [c if is_numeric(c) else to_numbers(c, plain, None, place) for c in table.columns]
    columns += [np.full(len(table.rows), np.nan)] * (3 - len(columns))
    return Table(columns, table.rows, table.locate).only(~np.isnan(columns).all(axis=0))


def _node_numbers(table: Table, column: int, count: int) -> Indices:
    """A column of node numbers from 1 to ``count``, as indices from 0."""
    values = table.columns[column]
    if (odd := ~((values >= 1) & (values <= count) & (values == np.floor(values)))).any():
        value = values[odd][0]
        raise ValueError(f"{table.first(odd)}: {value:.15g} is no node number from 1 to {count:,}")
    return values.astype(np.int64) - 1


def read_mtx(source: Source, options: Options) -> Network:
    if (banner := re.match(_BANNER, source.text)) is None:
        raise ValueError("line 1 declares no matrix of real, integer or pattern entries")
    storage, field, symmetry, size_line = (word.lower() for word in banner.groups())
    line, dense = banner[0].count("\n") + 1, storage == "array"
    if not re.fullmatch(r"([0-9]{1,30}\s+)" + ("{2}" if dense else "{3}"), size_line + " "):
        raise ValueError(f"line {line} should give the size of the matrix in {3 - dense} numbers")
    height, width, *declared = map(int, size_line.split())
    check_count(max(height, width), MAX_NODES, f"nodes on line {line}")
    sign = {"general": 0, "symmetric": 1, "skew-symmetric": -1}[symmetry]
    if sign and (height != width or options.bipartite):
        raise ValueError(f"a {symmetry} matrix must be square, and cannot be bipartite")
    entries = declared[0] if declared else height * (height + sign) // 2 if sign else height * width
    check_count(entries, 2 * MAX_EDGES, f"entries on line {line}")
    table, numbers = _read_rows(source.text, line), 1 if dense else 2 if field == "pattern" else 3
    if len(table.rows) != entries:
        raise ValueError(f"line {line} promises {entries} entries, but {len(table.rows)} follow")
    if (odd := np.sum(~np.isnan(table.columns), axis=0) != numbers).any():
        raise ValueError(f"{table.first(odd)} should have {counted(numbers, 'number')}")

    if not dense:
        rows, columns = _node_numbers(table, 0, height), _node_numbers(table, 1, width)
    elif sign:
        columns, rows = np.triu_indices(height, int(sign < 0))
    else:
        columns, rows = np.indices((width, height)).reshape(2, -1)
    values = np.ones(entries) if numbers == 2 else table.columns[numbers - 1]
    # The other triangle is added, except where a careless writer has already stored it.
    absent = ~np.isin(columns * width + rows, rows * width + columns) if sign else slice(0)
    cells = np.append(rows, columns[absent]), np.append(columns, rows[absent])
    array = sparse.coo_array((np.append(values, sign * values[absent]), cells), (height, width))
    network = from_matrix(array, options, first_number=1)
    if array.tocsr().nnz < array.nnz:
        network.notes.append("Values that repeat a cell were added up.")
    return network


def read_konect(source: Source, options: Options) -> Network:
    if (header := re.match(KONECT_HEADER, source.text)) is None:
        raise ValueError("line 1 should be '% sym', '% asym' or '% bip' and the kind of weights")
    check_count(max(int(header[3] or 0), int(header[4] or 0)), MAX_NODES, "nodes on line 2")
    if len((table := _read_rows(source.text)).rows) == 0:
        raise ValueError("it has no edges")
    sources, targets = ends = [_node_numbers(table, column, MAX_NODES) for column in (0, 1)]
    first, second = (max(int(ends[i].max()) + 1, int(header[3 + i] or 0)) for i in (0, 1))
    network = Network(numbered(max(first, second), 1), sources, targets, header[1] == "asym")
    if header[1] == "bip":
        network.names = np.concatenate([numbered(first, 1), numbered(second, 1)])
        network.targets, network.prefixes = targets + first, ("left", "right")
        network.set_sides(first)
    found = network.edge_columns
    for position, column in enumerate(table.columns[2:], 3):
        if not np.isnan(column).all():
            name = {3: "weight", 4: "timestamp"}.get(position, f"column{position}")
            network.add_edge_column(name, column, position, table.place)
    if header[2] == "dynamic" and "weight" in found:
        newest = np.argsort(found.get("timestamp", np.arange(len(sources))), kind="stable")[::-1]
        last = newest[np.unique(network.pair_codes(network.directed)[newest], return_index=True)[1]]
        network.keep_edges(np.sort(last[found["weight"][last] > 0]))
        network.notes.append("Rows add and remove edges: those that remain at the end are read.")
    # A file with time stamps but no weights fills the third column with ones.
    network.weights = [] if np.all(network.edge_columns.get("weight", 0) == 1) else None
    return network
