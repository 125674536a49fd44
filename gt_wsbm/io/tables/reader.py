"""From a grid to a network, whichever kind of table it holds."""

from __future__ import annotations

import re

import numpy as np

from gt_wsbm.io.cells import USUAL_MISSING, Notation
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source
from gt_wsbm.io.tables import headers
from gt_wsbm.io.tables.cross_table import read_matrix
from gt_wsbm.io.tables.delimited import DelimitedText
from gt_wsbm.io.tables.edge_list import read_edges
from gt_wsbm.io.tables.ends import node_columns
from gt_wsbm.io.tables.grid import Grid, Table, is_blank
from gt_wsbm.io.tables.layout import Layout, find_layout, is_matrix
from gt_wsbm.io.wording import listed

_PLAIN_NUMBER = re.compile(r"[+-]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


def read_text(source: Source, options: Options) -> Network:
    return read_grid(DelimitedText(source.text, options), options)


def read_grid(grid: Grid, options: Options) -> Network:
    layout = find_layout(grid, options)
    place = f"{grid.unit} {grid.sample[layout.top].number}"
    try:
        if not is_matrix(layout, options, place):
            network = _read_edge_list(grid, layout, options, place)
        elif options.names_ends or options.unipartite:
            raise ValueError("--source, --target and --unipartite do not apply to a matrix")
        else:
            network = read_matrix(grid, layout, options)
    except ValueError as error:
        if "\n" not in str(error):
            raise
        # It offers several readings, between which the first rows help to choose.
        rows = (listed(row.cells[: row.length], 8) for row in grid.sample[layout.top :][:4])
        raise ValueError("\n  ".join([f"{error}\nThe table begins:", *rows])) from None
    network.notes[:0] = grid.notes
    return network


def _read_edge_list(grid: Grid, layout: Layout, options: Options, place: str) -> Network:
    cells, headed = layout.cells, options.header
    if headed is None:
        headed = layout.named_ends or layout.short_header or headers.has_header(cells, place)
    if len(body := cells[int(headed) :]) == 0:
        raise ValueError(f"there are no edges below the header on {place}")
    # Without a header, the odd row may run over, and any number of rows may lack the weight.
    lengths = cells.shape[1] - np.argmax(cells[:, ::-1] != "", axis=1)
    usual = lengths.max() - np.argmax(np.bincount(lengths)[::-1])
    width = int(lengths[0] if headed else max(usual, min(3, cells.shape[1])))
    used = (body[:, :width] != "").any(axis=0)
    nameless = [f"column{position + 1}" if used[position] else "" for position in range(width)]
    names = headers.column_names(cells[0, :width], used) if headed else nameless
    possible = node_columns(names, body, options)
    others = [position for position in range(width) if position not in possible[:2]]
    notation = Notation(options.decimal, grid.separator, body[:, others].flat)
    present = {i: set(body[:, i]).difference(USUAL_MISSING) for i in others if i not in possible}
    plain = [i for i, x in present.items() if x and all(map(_PLAIN_NUMBER.fullmatch, x))]
    table = grid.table(layout.top + headed, plain * (notation.presumed(".") == "."), possible)
    if (surplus := np.any([~is_blank(column) for column in table.columns[width:]], axis=0)).any():
        raise ValueError(
            f"{table.first(surplus)} has more than the {width} columns of the table; "
            "name each column, and quote cells that contain the separator, or give --separator"
        )
    empty = [np.full(len(table.rows), "", object) for _ in range(width - len(table.columns))]
    table = Table(table.columns[:width] + empty, table.rows, table.locate)
    return read_edges(table, (names, possible, headed), notation, options)
