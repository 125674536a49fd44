"""Rows of numbers that start with two node numbers, as in Matrix Market and KONECT files."""

from __future__ import annotations

import numpy as np

from gt_wsbm.io.cells import Notation, to_numbers
from gt_wsbm.io.network import Indices, is_numeric
from gt_wsbm.io.options import Options
from gt_wsbm.io.tables.delimited import DelimitedText
from gt_wsbm.io.tables.grid import Table

_MOST_COLUMNS = 8


def read_rows(text: str, skip_lines: int = 0) -> Table:
    """The columns of whitespace-separated numbers, NaN where a row is short."""
    grid = DelimitedText(text, Options(separator=" ", comment="%", skip_lines=skip_lines))
    if not grid.sample:
        return Table([], np.empty(0, dtype=np.int64), str)
    table = grid.table(0, numeric=range(min(len(grid.sample[0].cells), _MOST_COLUMNS)))
    columns = [
        column if is_numeric(column) else to_numbers(column, Notation("."), None, table.place)
        for column in table.columns
    ]
    return Table(columns, table.rows, table.locate).only(~np.isnan(columns).all(axis=0))


def node_numbers(table: Table, column: int, count: int) -> Indices:
    """A column of node numbers from 1 to ``count``, as indices from 0."""
    if column >= len(table.columns):
        raise ValueError(f"{table.place(0)} has one number, but an edge needs two")
    values = table.columns[column]
    valid = (values >= 1) & (values <= count) & (values == np.floor(values))
    if not valid.all():
        row = int(np.argmin(valid))
        raise ValueError(
            f"{table.place(row)}: {values[row]:.15g} is no node number from 1 to {count:,}"
        )
    return values.astype(np.int64) - 1
