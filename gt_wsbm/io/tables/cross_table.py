"""From a table that is a matrix, with or without labels, to a network."""

from __future__ import annotations

import numpy as np

from gt_wsbm.io import matrix
from gt_wsbm.io.cells import (
    Notation,
    clean,
    is_missing,
    is_number,
    is_text,
    is_total,
    rough_values,
    shown_decimal,
    to_numbers,
)
from gt_wsbm.io.columns import is_row_name
from gt_wsbm.io.network import Column, Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.tables.grid import Grid, Table
from gt_wsbm.io.tables.layout import Layout, is_counting, merge_levels, shares_labels, text_columns
from gt_wsbm.io.wording import listed, quoted


def read_matrix(grid: Grid, layout: Layout, options: Options) -> Network:
    table = grid.table(layout.top)
    cells = table.texts()
    if not layout.short_header:
        rows = (cells != "").any(axis=1)
        table, cells = table.only(rows), merge_levels(cells[rows])
    if layout.short_header:
        if cells[0, -1]:
            cells = np.column_stack([cells, np.full(len(cells), "", dtype=object)])
        cells[0] = np.roll(cells[0], 1)
    filled = cells != ""
    table = table.only(filled.any(axis=1))
    cells = cells[filled.any(axis=1)][:, filled.any(axis=0)]
    notes: list[str] = []

    header = None
    if _has_header(cells, table) if options.header is None else options.header:
        header, cells, table = cells[0], cells[1:], table.only(np.arange(len(cells)) > 0)
    if header is not None and cells.shape[1] == len(cells) + 1 and not any(cells[:, 0]):
        header, cells = header[1:], cells[:, 1:]  # A corner above no labels.
    labels = None
    if (position := _label_column(header, cells)) is not None:
        labels, cells = cells[:, position], np.delete(cells, position, axis=1)
        header = None if header is None else np.delete(header, position)
        keep = _data_rows(labels, cells, table, notes)
        labels, cells, table = labels[keep], cells[keep], table.only(keep)
    if header is not None:
        keep = _data_columns(header, cells, table, notes)
        header, cells = header[keep], cells[:, keep]
    if cells.size == 0:
        raise ValueError("the matrix has labels but no numbers")

    width = cells.shape[1]
    if len(cells) == width > 1 and len(set(np.diagonal(cells))) == 1 and is_text(cells[0, 0]):
        notes.append(f"The diagonal is crossed out with {quoted(cells[0, 0])}.")
        np.fill_diagonal(cells, "NA")
    notation = Notation(options.decimal, grid.separator, shown_decimal(cells[:40, :40].ravel()))
    values = to_numbers(cells.ravel(), notation, None, lambda cell: table.place(cell // width))
    values = _align_triangle(values.reshape(cells.shape), cells != "", header is None)
    _check_rows_complete(cells, table, grid)
    if labels is not None and header is not None:
        values, labels, header = _without_sums(values, labels, header, notes)
    network = matrix.to_network(matrix.from_array(values, options, labels, header), options)
    network.notes[:0] = notes + notation.notes
    return network


def _has_header(cells: Column, table: Table) -> bool:
    corner, first = cells[0, 0], cells[0, 1:]
    words = sum(map(is_text, first))
    if words and 2 * words >= sum(not is_missing(cell) for cell in first):
        return True
    if len(cells) < 2 or len(set(first)) < len(first) or not all(map(is_number, first)):
        return False
    # What remains are columns labelled with numbers.
    numbers = rough_values(first)
    ascending = bool(np.all(np.diff(numbers) > 0) and np.all(numbers == np.floor(numbers)))
    if corner == "":
        if ascending or any(np.diagonal(cells)[1:]) or any(map(is_text, cells[1:, 0])):
            return True
        if all(cell.isdecimal() for cell in first) and shares_labels(first, cells[1:, 0]):
            raise ValueError(
                f"{table.place(0)} could hold the labels of the matrix or its first row; "
                "say which with --header or --no-header"
            )
        return False
    if is_text(corner):
        return shares_labels(first, cells[1:, 0]) or (ascending and len(cells) != len(first))
    one_more_row = len(cells) == cells.shape[1] + 1
    return one_more_row and is_counting(rough_values(cells[0]))


def _label_column(header: Column | None, body: Column) -> int | None:
    texts = text_columns(body)
    if texts and (texts[0] == 0 or header is None or not is_row_name(header[0])):
        return texts[0]
    if header is None or len(body) == 0:
        return None
    first = body[:, 0]
    if is_row_name(header[0]) or shares_labels(header[1:], first):
        return 0
    counts = is_counting(rough_values(first))
    return 0 if counts and len(body) != body.shape[1] else None


def _data_rows(labels: Column, cells: Column, table: Table, notes: list[str]) -> Column:
    """Which rows stay: not a row of units or totals, nor the remarks below the matrix."""
    keep = np.ones(len(labels), dtype=bool)
    numeric = np.array([any(map(is_number, row)) for row in cells], dtype=bool)
    last = int(np.flatnonzero(numeric).max(initial=-1))
    for row, label in enumerate(labels):
        totals = row == last and is_total(label)
        # The last node of a strict upper triangle has an empty row too.
        remark = row > last and row >= cells.shape[1]
        if totals or remark or not (label or numeric[row]):
            keep[row] = False
            notes.append(f"Skipped {table.place(row)}, which is no row of the matrix.")
        elif not label:
            raise ValueError(f"{table.place(row)} of the matrix has no label; add one")
    return keep


def _data_columns(header: Column, cells: Column, table: Table, notes: list[str]) -> Column:
    """Which columns stay: not those of words or totals."""
    keep = np.ones(len(header), dtype=bool)
    keep[[i for i in text_columns(cells) if not any(map(is_number, cells[:, i]))]] = False
    if len(kept := np.flatnonzero(keep)) and is_total(header[kept[-1]]):
        keep[kept[-1]] = False
    if not keep.all():
        notes.append(f"Skipped the columns of words or totals: {listed(header[~keep])}.")
    for column in np.flatnonzero(keep & (header == "")):
        row = int(np.argmax(cells[:, column] != ""))
        raise ValueError(
            f"{table.place(row)} has {quoted(clean(cells[row, column]))} in a column without a "
            "label; add the label, or quote cells that contain the separator"
        )
    return keep


def _without_sums(
    values: Column, labels: Column, header: Column, notes: list[str]
) -> tuple[Column, Column, Column]:
    """Leave out a last row or column of totals, whatever it is called."""
    rows, columns = values.shape
    if min(rows, columns) < 5:
        return values, labels, header
    cells = np.nan_to_num(values)
    if header[-1] not in labels[:-1] and _add_up(cells[:-1, -1], cells[:-1, :-1].sum(axis=1)):
        columns -= 1
    # In an input-output table, what a sector takes in also equals what it puts out.
    sums = cells[:-1, :columns].sum(axis=0), cells[:-1, :columns].sum(axis=1)
    size = max(4, len(set(labels[:-1]) & set(header)))
    if labels[-1] not in header[:columns] and any(
        _add_up(cells[-1, :size], s[:size]) for s in sums
    ):
        rows -= 1
    if totals := [*labels[rows:], *header[columns:]]:
        notes.append(f"Skipped the totals of the matrix: {listed(totals)}.")
    return values[:rows, :columns], labels[:rows], header[:columns]


def _add_up(totals: Column, sums: Column) -> bool:
    return (
        len(totals) == len(sums) and len(set(totals)) > 2 and np.allclose(totals, sums, rtol=0.01)
    )


def _align_triangle(values: Column, filled: Column, unlabelled_columns: bool) -> Column:
    """Complete a triangle that was written without its empty cells."""
    height, width = values.shape
    counts = filled.sum(axis=1)
    flush_left = np.array_equal(filled, np.arange(width) < counts[:, None])
    if height < 3 or not flush_left:
        return values
    if unlabelled_columns and height == width + 1 and counts[0] == 0:
        return np.column_stack([values, np.full(height, np.nan)])
    if np.all(np.diff(counts) == -1) and counts[-1] <= 1:
        size = max(height, width)
        aligned = np.full((height, size), np.nan)
        aligned[np.arange(size) >= size - counts[:, None]] = values[filled]
        return aligned
    return values


def _check_rows_complete(cells: Column, table: Table, grid: Grid) -> None:
    """A single short row in a full matrix has lost a cell, and the rest of it has moved left."""
    blank = cells == ""
    rows = np.flatnonzero(blank.any(axis=1))
    if grid.separator is None or len(rows) != 1 or len(cells) < 3 or not blank[rows[0], -1]:
        return
    place = table.place(int(rows[0]))
    widths = {f"{grid.unit} {row.number}": len(row.cells) for row in grid.sample}
    if widths.get(place, 0) < max(widths.values()):
        raise ValueError(
            f"{place} is shorter than the other rows of the matrix; "
            "complete it, with 0 or NA where there is no edge"
        )
