"""From a grid to a network, whichever kind of table it holds."""

from __future__ import annotations

import re

import numpy as np

from gt_wsbm.io.cells import USUAL_MISSING, Notation, shown_decimal
from gt_wsbm.io.network import Column, Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.tables import headers
from gt_wsbm.io.tables.cross_table import read_matrix
from gt_wsbm.io.tables.edge_list import read_edges
from gt_wsbm.io.tables.ends import find_ends, node_columns
from gt_wsbm.io.tables.grid import Grid, Table, is_blank
from gt_wsbm.io.tables.layout import Layout, find_layout, is_matrix
from gt_wsbm.io.wording import listed, quoted

_PLAIN_NUMBER = re.compile(r"[+-]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


def read_grid(grid: Grid, options: Options) -> Network:
    layout = find_layout(grid, options)
    place = f"{grid.unit} {grid.sample[layout.top].number}"
    try:
        if not is_matrix(layout, options, place):
            network = _read_edge_list(grid, layout, options, place)
        elif options.source is not None or options.target is not None or options.unipartite:
            raise ValueError("--source, --target and --unipartite do not apply to a matrix")
        else:
            network = read_matrix(grid, layout, options)
    except ValueError as error:
        if "\n" not in str(error):
            raise
        # It offers several readings, between which the first rows help to choose.
        rows = [
            f"\n  {listed(row.cells[: row.length], 8)}" for row in grid.sample[layout.top :][:4]
        ]
        raise ValueError(f"{error}\nThe table begins:{''.join(rows)}") from None
    network.notes[:0] = grid.notes
    return network


def _read_edge_list(grid: Grid, layout: Layout, options: Options, place: str) -> Network:
    cells = layout.cells
    headed = options.header
    if headed is None:
        headed = layout.named_ends or layout.short_header or headers.has_header(cells, place)
    body = cells[1:] if headed else cells
    if len(body) == 0:
        raise ValueError(f"there are no edges below the header on {place}")
    width = _width(cells, headed)
    used = (body[:, :width] != "").any(axis=0)
    if headed:
        names = headers.column_names(list(cells[0, :width]), list(used))
    else:
        names = [f"column{position + 1}" if used[position] else "" for position in range(width)]
    possible = node_columns(names, body, options)
    others = [position for position in range(width) if position not in possible[:2]]
    notation = Notation(options.decimal, grid.separator, shown_decimal(body[:, others].ravel()))
    plain = [i for i in others if i not in possible and _is_plain(body[:, i])]
    table = grid.table(
        layout.top + headed, plain if notation.presumed(".") == "." else [], possible
    )
    table = _of_width(table, width)
    ends = find_ends(table, names, possible, options)
    network = read_edges(table, names, ends, notation, options)
    if headed:
        note = f"Each row is an edge from {quoted(names[ends[0]])} to {quoted(names[ends[1]])}."
    else:
        headers.name_unnamed(network, ends, options)
        note = f"No header: each row is an edge from column {ends[0] + 1} to column {ends[1] + 1}."
    network.notes.insert(0, note)
    return network


def _width(cells: Column, headed: bool) -> int:
    """How many columns the table has, leaving aside the odd row that runs over."""
    filled = cells != ""
    lengths = filled.shape[1] - np.argmax(filled[:, ::-1], axis=1)
    if headed:
        return int(lengths[0])
    counts = np.bincount(lengths)
    # A weight may be left out in any number of rows.
    usual = len(counts) - 1 - int(np.argmax(counts[::-1]))
    return max(usual, min(3, cells.shape[1]))


def _is_plain(cells: Column) -> bool:
    present = [cell for cell in cells if cell not in USUAL_MISSING]
    return bool(present) and all(map(_PLAIN_NUMBER.fullmatch, present))


def _of_width(table: Table, width: int) -> Table:
    surplus = [~is_blank(column) for column in table.columns[width:]]
    if surplus and (rows := np.flatnonzero(np.any(surplus, axis=0))).size:
        raise ValueError(
            f"{table.place(int(rows[0]))} has more than the {width} columns of the table; "
            "name each column, and quote cells that contain the separator, or give --separator"
        )
    empty = np.full(len(table.rows), "", dtype=object)
    columns = table.columns[:width] + [empty] * (width - len(table.columns))
    return Table(columns, table.rows, table.locate)
