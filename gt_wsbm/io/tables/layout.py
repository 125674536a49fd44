"""Where the table starts among the rows of a grid, and whether it is an edge list or a matrix."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from gt_wsbm.io.cells import is_missing, is_number, is_text, rough_values
from gt_wsbm.io.columns import named_ends, suggest_edges
from gt_wsbm.io.matrix import label_key
from gt_wsbm.io.network import Column, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.tables.grid import MOST_TITLE_ROWS, SAMPLE_ROWS, Grid, Row, padded
from gt_wsbm.io.wording import choices, counted, quoted

# Beyond this many columns of numbers, a table without telling names is no edge list.
_WIDEST_LIST = 12


class Layout(NamedTuple):
    """The table within a grid's sample."""

    top: int
    """The position in the sample of the table's first row, which may be a header."""
    cells: Column
    short_header: bool = False
    """Whether the first row, as R writes it, lacked the corner that ``cells`` has been given."""
    named_ends: bool = False


def find_layout(grid: Grid, options: Options) -> Layout:
    if not (rows := grid.sample):
        raise ValueError("it holds no table, only comments or empty lines")
    for top in range(min(len(rows), MOST_TITLE_ROWS) if options.format != "edges" else 0):
        if len(rows[top].cells) > 4 and not any(map(is_number, rows[top].cells)):
            cells = padded([row.cells for row in rows[top : top + 40]], len(rows[top].cells))
            if (merged := merge_levels(cells)) is not cells:
                return Layout(top, merged)
    usual = max(Counter(row.filled for row in rows).items(), key=lambda item: item[::-1])[0]
    named = None if options.header is False else _named_header(rows, usual, options)
    top = _first_table_row(rows, usual) if named is None else named
    if top:
        first = quoted(next(cell for cell in rows[0].cells if cell))
        grid.notes.append(f"Skipped {counted(top, grid.unit)} above the table, from {first} on.")
    first_row, body = rows[top], rows[top + 1 :]
    short = options.header is not False and _is_short_header(first_row, body, named is not None)
    texts = [[""] * short + first_row.cells, *(row.cells for row in body)]
    width = max(first_row.length + short, *(row.length for row in rows[top:]))
    return Layout(top, padded(texts, width), short, named is not None)


def merge_levels(cells: Column) -> Column:
    """A matrix labelled on two or three levels, such as region and sector, with these joined."""
    for depth in (2, 3):
        if min(cells.shape) < depth + 3 or any(cells[: depth - 1, 1:depth].ravel()):
            continue
        header, labels = _joined(cells[:depth, depth:]), _joined(cells[depth:, :depth].T)
        if shares_labels(header, labels) and not shares_labels(cells[0, 1:], cells[1:, 0]):
            merged = cells[:, depth - 1 :][:, np.append(True, header != "")]
            merged[depth:, 0] = labels
            merged[:depth], merged[0, 1:] = "", header[header != ""]
            merged[(merged[:, 1:] == "").all(axis=1), 0] = ""  # pandas names the levels in a row.
            return merged
    return cells


def _joined(levels: Column) -> Column:
    """A merged cell holds its label once, for all that it spans."""
    spread = pd.DataFrame(levels.T).replace("", None).ffill().fillna("").to_numpy(object)
    return np.where(levels[-1] == "", "", objects(map(" ".join, spread)))


def _has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _named_header(rows: list[Row], usual: int, options: Options) -> int | None:
    """The position of the row that names the two ends of the edges, if there is one."""
    keys = (str(key) for key in (options.source, options.target) if key is not None)
    given = {key.strip().casefold() for key in keys if not key.isdecimal()}
    numeric = _has_number(rows[len(rows) // 2]) and _has_number(rows[-1])
    for position, row in enumerate(rows[:MOST_TITLE_ROWS]):
        called_so = not given and len(row.cells) < 500 and named_ends(row.cells)
        names_ends = called_so or (given and given <= {cell.casefold() for cell in row.cells})
        # Below other rows like it, "from,to" may be an edge between two words.
        below_data = any(other.filled >= usual for other in rows[:position])
        if names_ends and (not below_data or (numeric and not _has_number(row))):
            return position
    return None


def _first_table_row(rows: list[Row], usual: int) -> int:
    """The position of the first row below the titles; most rows have ``usual`` filled cells."""
    leading = rows[:MOST_TITLE_ROWS]
    if any(map(_has_number, rows[len(rows) // 2 :])):
        # The header is the fullest row of words above the numbers.
        header, most = None, max(2, usual - 1)
        for position, row in enumerate(leading):
            if all(is_text(cell) for cell in row.cells if cell):
                if row.filled >= most and (header is None or row.filled >= usual):
                    header, most = position, row.filled
            elif row.filled >= min(usual, 3):
                break
        if header is not None:
            return header
    for position, row in enumerate(leading):
        # A triangular matrix may start with one cell, and then grows by one in each row.
        counts = [other.filled for other in rows[position : position + 4]]
        if row.filled > 1 or counts == [1, 2, 3, 4][: max(3, len(counts))]:
            return position
    return 0


def _is_short_header(header: Row, body: list[Row], names_ends: bool) -> bool:
    labels = [row.cells[0] for row in body]
    if not body or not header.cells[0] or len(set(labels)) < len(labels):
        return False
    longer = sum(row.length > header.length for row in body)
    if names_ends:
        return longer == len(body) and all(label.isdecimal() for label in labels)
    if label_key(header.cells[0]) == label_key(labels[0]):
        # In a triangle without its diagonal, no row need be longer than the header.
        return longer > 0 or (len(labels) > 2 and header.cells[: header.length] == labels)
    widest = max(row.length for row in body)
    return len(header.cells) == widest - 1 and 2 * longer > len(body) and is_text(header.cells[-1])


def text_columns(body: Column) -> list[int]:
    """The columns in which most of the filled cells are words."""
    filled = ([cell for cell in column[:100] if not is_missing(cell)] for column in body.T)
    return [i for i, cells in enumerate(filled) if 2 * sum(map(is_text, cells)) > len(cells)]


def shares_labels(header: Column, labels: Column) -> bool:
    """Whether most row labels recur in the header, as in a square matrix."""
    keys = [label_key(label) for label in labels if label]
    shared = len(set(keys) & {label_key(label) for label in header if label})
    distinct = 10 * len(set(keys)) >= 8 * len(keys)
    return distinct and shared >= 2 and 2 * shared >= min(len(keys), len(header))


def is_counting(values: Column) -> bool:
    """Whether numbers run 0, 1, 2, ... or 1, 2, 3, ..."""
    return len(values) > 1 and values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))


def is_matrix(layout: Layout, options: Options, place: str) -> bool:
    """Tell a matrix from an edge list; ``place`` is where the table starts, for messages."""
    if options.format in ("edges", "matrix"):
        return options.format == "matrix"
    if options.names_ends or len(layout.cells) < 2:
        return False
    cells = layout.cells[(layout.cells != "").any(axis=1)][:, (layout.cells != "").any(axis=0)]
    lists = not layout.named_ends and _may_list_neighbours(cells)
    verdict = None if lists else _judge(cells, layout.named_ends)
    if verdict is None:
        readings = {"--format edges": "each row is an edge", "--format matrix": "each cell is one"}
        readings |= {"--format adjlist": "each row is a node and its neighbours"} if lists else {}
        question = f"the table from {place} on has several readings; give {' or '.join(readings)}"
        raise ValueError(choices(question, readings))
    return verdict


def _may_list_neighbours(cells: Column) -> bool:
    """Whether each row could be a node and others: in rows of any length, or none twice."""
    if headed := all(map(is_text, cells[0])) and not any(map(is_text, cells[1])):
        cells = np.where(np.isin(cells[1:], ("NA", "0")), "", cells[1:])  # As a survey pads rows.
    rows = [[cell for cell in row if cell] for row in cells[:200].tolist()]
    lengths, flat = [len(row) for row in rows], [cell for row in rows for cell in row]
    if len(rows) < 5 or max(lengths) < 4:
        return False
    flush = all(all(full[:length]) for length, full in zip(lengths, cells, strict=False))
    ragged = flush and len(set(lengths)) > 2 and len(set(steps := np.diff(lengths[1:]))) > 1
    if not (all(map(str.isdecimal, flat)) or all(map(is_text, flat))):  # Then it takes more.
        return bool(ragged and len(set(lengths)) > 5 and min(sum(steps > 0), sum(steps < 0)) > 2)
    nodes, once = set(cells[:, 0]), all(len(set(row)) == len(row) for row in rows)
    closed = once and len(nodes) == len(cells) > cells.shape[1] and nodes.issuperset(flat)
    return ragged and once if headed else ragged or closed


def _judge(cells: Column, names_ends: bool) -> bool | None:
    first, body, width = cells[0], cells[1:], cells.shape[1]
    texts = text_columns(body)
    label = texts[0] if texts else 0
    few_texts = len(texts) < 2 or (width > 4 and texts[1] > label + 1)
    has_corner = few_texts and not is_number(first[label])
    if has_corner and shares_labels(np.delete(first, label), body[:, label]):
        return True
    if names_ends or width < 2 or suggest_edges(list(first)):
        return False
    labels = [cell for cell in body[:, label] if cell]
    distinct = len(set(labels)) == len(labels)
    if texts and few_texts and distinct and (first[label] == "" or width > 2 * _WIDEST_LIST):
        return True
    if few_texts and label == 0 and len(texts) >= 2 and distinct:  # Remarks beside a matrix.
        return _judge_labelled(np.delete(cells, texts[1:], axis=1), distinct)
    if len(texts) >= 2 or (width <= 4 and any(map(is_text, body[:, 1]))):
        return False
    if texts == [0]:
        return _judge_labelled(cells, distinct)
    if texts:  # Labels in a later column: counts with many zeros, or numbered nodes.
        sparse = np.mean(rough_values(body[:, : 2 * _WIDEST_LIST]) == 0) > 0.25
        return width > _WIDEST_LIST or bool(distinct and sparse and width > 4)
    return False if width <= 4 and any(map(is_text, body[:, 0])) else _judge_numbers(cells)


def _are_whole(values: Column) -> bool:
    return bool(np.all((values >= 0) & (values == np.floor(values))))


def _judge_labelled(cells: Column, distinct: bool) -> bool | None:
    """Words in the first column and numbers in the others: "user, film, rating" or a matrix."""
    width = cells.shape[1]
    if width == 2 or (not distinct and width <= _WIDEST_LIST):
        return False
    second = rough_values(cells[1:, 1])
    return width > 4 or not _are_whole(second) or bool(np.sum(second == 0) > 1) or None


def _judge_numbers(cells: Column) -> bool | None:
    """Nothing but numbers, perhaps below a header."""
    numbered = cells[0, 0] == "" and cells.shape[1] > 4 and is_counting(rough_values(cells[0, 1:]))
    if numbered or cells.shape[1] > 2 * _WIDEST_LIST:
        return True
    has_header = any(map(is_text, cells[0]))
    if has_header and cells[0, 0] == "":  # Row numbers, which both kinds may have.
        cells = cells[:, 1:]
    values = rough_values(cells[1:] if has_header else cells)
    height, width = values.shape
    numbered_columns = height == width + 1 and width > 2 and is_counting(values[0])
    if numbered_columns and (width > 4 or _has_plain_diagonal(values[1:])):
        return True
    if width < 2 or not _are_whole(values[:, :2]):
        # Beside fractions, two columns of whole numbers that are seldom equal may be the ends.
        pairs = (values[:, i : i + 2] for i in range(width - 1) if height > 2 * width > 6)
        return None if any(map(resembles_edges, pairs)) else width > 3 or height == width
    if height == width > 2:
        if width > 4 or _has_plain_diagonal(values):
            return True
        return False if has_header or not _are_whole(values) else None
    if width <= 3:
        return False
    if resembles_edges(values) and (height > width or width < 6) and width <= _WIDEST_LIST:
        # A table of counts has many zeros, or else columns that are all alike.
        middles = np.median(values, axis=0)
        alike = _are_whole(values) and middles.max() <= (2 if width > 4 else 1.3) * middles.min()
        return None if alike or np.mean(values == 0) > 0.3 else False
    return None if resembles_edges(values) and height >= SAMPLE_ROWS // 2 else True


def _has_plain_diagonal(values: Column) -> bool:
    diagonal, symmetric = np.diagonal(values), np.array_equal(values, values.T, equal_nan=True)
    return not diagonal.any() or (symmetric and len(set(diagonal)) == 1)


def resembles_edges(values: Column) -> bool:
    """Whether two columns, perhaps after a layer, could be nodes: counts are often equal."""
    after_layer = values.shape[1] > 2 and np.all(np.diff(values[:, 0]) >= 0)
    pairs = (values[:, :2], values[:, 1:3])[: 1 + after_layer]
    return any(_are_whole(pair) and np.mean(pair[:, 0] == pair[:, 1]) <= 0.2 for pair in pairs)
