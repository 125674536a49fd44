"""From a table that is a matrix, with or without labels, to a network."""

from __future__ import annotations

import numpy as np

from gt_wsbm.io.cells import Notation, is_number, is_text, is_total, rough_values, to_numbers
from gt_wsbm.io.columns import is_row_name
from gt_wsbm.io.matrix import from_matrix
from gt_wsbm.io.network import Column, Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.tables.grid import Grid, Table
from gt_wsbm.io.tables.layout import Layout, is_counting, merge_levels, shares_labels, text_columns
from gt_wsbm.io.wording import listed, quoted


def read_matrix(grid: Grid, layout: Layout, options: Options) -> Network:
    table, cells = grid.table(layout.top).texts()
    if layout.short_header:
        cells = np.column_stack([cells, np.full(len(cells), "", dtype=object)])
        cells[0] = np.roll(cells[0], 1)
    filled = (cells := cells if layout.short_header else merge_levels(cells)) != ""
    table, cells = table.only(filled.any(axis=1)), cells[filled.any(axis=1)][:, filled.any(axis=0)]
    header, labels, notes = None, None, grid.notes
    if _has_header(cells, table) if options.header is None else options.header:
        header, cells, table = cells[0], cells[1:], table.only(slice(1, None))
        if cells.shape[1] == len(cells) + 1 and not any(cells[:, 0]):
            header, cells = header[1:], cells[:, 1:]  # A corner above no labels.
    if (position := _label_column(header, cells)) is not None:
        labels, cells = cells[:, position], np.delete(cells, position, axis=1)
        header = None if header is None else np.delete(header, position)
        # Units, totals and remarks go. The last node of a strict upper triangle has no numbers too.
        numeric = np.array([any(map(is_number, row)) for row in cells], bool)
        last = (rows := np.arange(len(cells)))[numeric].max(initial=-1)
        skip = ((rows > last) & (rows >= cells.shape[1])) | ((labels == "") & ~numeric)
        skip |= (rows == last) & is_total(labels[last])
        if (nameless := (labels == "") & ~skip).any():
            raise ValueError(f"{table.first(nameless)} of the matrix has no label; add one")
        notes += [f"Skipped {table.place(x)}, which is no row of the matrix." for x in rows[skip]]
        labels, cells, table = labels[~skip], cells[~skip], table.only(~skip)
    if header is not None:
        keep = _data_columns(header, cells, table, notes)
        header, cells = header[keep], cells[:, keep]
    if cells.size == 0:
        raise ValueError("the matrix has labels but no numbers")

    width = cells.shape[1]
    if len(cells) == width > 1 and len(set(np.diagonal(cells))) == 1 and is_text(cells[0, 0]):
        notes.append(f"The diagonal is crossed out with {quoted(cells[0, 0])}.")
        np.fill_diagonal(cells, "NA")
    notation = Notation(options.decimal, grid.separator, cells[:40, :40].flat)
    values = to_numbers(cells.ravel(), notation, None, lambda cell: table.place(cell // width))
    values = _align_triangle(values.reshape(cells.shape), cells != "", header is None)
    # A single short row in a full matrix has lost a cell, and the rest of it has moved left.
    gaps = (cells == "").any(axis=1)
    if grid.separator and gaps.sum() == 1 and len(cells) > 2 and cells[gaps][0, -1] == "":
        widths = {f"{grid.unit} {row.number}": len(row.cells) for row in grid.sample}
        if widths.get(table.first(gaps), 0) < max(widths.values()):
            fault = f"{table.first(gaps)} is shorter than the other rows of the matrix"
            raise ValueError(f"{fault}; complete it, with 0 or NA where there is no edge")
    if labels is not None and header is not None and min(values.shape) > 4:
        height, width = _without_sums(np.nan_to_num(values), labels, header)
        if totals := [*labels[height:], *header[width:]]:
            notes.append(f"Skipped the totals of the matrix: {listed(totals)}.")
        values, labels, header = values[:height, :width], labels[:height], header[:width]
    notes += notation.notes
    return from_matrix(values, options, labels, header)


def _has_header(cells: Column, table: Table) -> bool:
    corner, first = cells[0, 0], cells[0, 1:]
    words = sum(map(is_text, first))
    if words and 2 * words >= words + sum(map(is_number, first)):
        return True
    if len(cells) < 2 or len(set(first)) < len(first) or not all(map(is_number, first)):
        return False
    numbers = rough_values(first)  # What remains are columns labelled with numbers.
    ascending = bool(np.all(np.diff(numbers) > 0) and np.all(numbers == np.floor(numbers)))
    if is_text(corner):
        return shares_labels(first, cells[1:, 0]) or (ascending and len(cells) != len(first))
    if corner != "":
        return len(cells) == cells.shape[1] + 1 and is_counting(rough_values(cells[0]))
    evident = ascending or any(np.diagonal(cells)[1:]) or any(map(is_text, cells[1:, 0]))
    if not evident and all(map(str.isdecimal, first)) and shares_labels(first, cells[1:, 0]):
        doubt = f"{table.place(0)} could hold the labels of the matrix or its first row"
        raise ValueError(f"{doubt}; say which with --header or --no-header")
    return evident


def _label_column(header: Column | None, body: Column) -> int | None:
    if (texts := text_columns(body)) and (
        texts[0] == 0 or header is None or not is_row_name(header[0])
    ):
        return texts[0]
    if header is None or len(body) == 0:
        return None
    counts = is_counting(rough_values(body[:, 0])) and len(body) != body.shape[1]
    return 0 if counts or is_row_name(header[0]) or shares_labels(header[1:], body[:, 0]) else None


def _data_columns(header: Column, cells: Column, table: Table, notes: list[str]) -> Column:
    """Which columns stay: not those of words or totals."""
    keep = np.ones(len(header), dtype=bool)
    keep[[i for i in text_columns(cells) if not any(map(is_number, cells[:, i]))]] = False
    keep[[i for i in np.flatnonzero(keep)[-1:] if is_total(header[i])]] = False
    if not keep.all():
        notes.append(f"Skipped the columns of words or totals: {listed(header[~keep])}.")
    for stray in cells.T[keep & (header == "")]:
        raise ValueError(
            f"{table.first(stray != '')} has {listed(stray[stray != ''][:1])} in a column without "
            "a label; add the label, or quote cells that contain the separator"
        )
    return keep


def _without_sums(cells: Column, labels: Column, header: Column) -> tuple[int, int]:
    """The shape without a last row or column of totals, whatever it is called."""

    def add_up(totals: Column, sums: Column) -> bool:
        return len(totals) == len(sums) and len(set(totals)) > 2 and np.allclose(totals, sums, 0.01)

    height, width = cells.shape
    width -= header[-1] not in labels[:-1] and add_up(cells[:-1, -1], cells[:-1, :-1].sum(axis=1))
    # In an input-output table, what a sector takes in also equals what it puts out.
    size = max(4, len(set(labels[:-1]) & set(header)))
    sums = (add_up(cells[-1, :size], cells[:-1, :width].sum(axis)[:size]) for axis in (0, 1))
    return height - (labels[-1] not in header[:width] and any(sums)), width


def _align_triangle(values: Column, filled: Column, unlabelled_columns: bool) -> Column:
    """Complete a triangle that was written without its empty cells."""
    (height, width), counts = values.shape, filled.sum(axis=1)
    if height < 3 or not np.array_equal(filled, np.arange(width) < counts[:, None]):
        return values
    if unlabelled_columns and height == width + 1 and counts[0] == 0:
        return np.column_stack([values, np.full(height, np.nan)])
    if np.all(np.diff(counts) == -1) and counts[-1] <= 1:
        aligned = np.full((height, size := max(height, width)), np.nan)
        aligned[np.arange(size) >= size - counts[:, None]] = values[filled]
        return aligned
    return values
