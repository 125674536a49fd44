"""Matrix Market.

SciPy's reader is not used: it takes memory for whatever the header claims, and its errors do not
always name the line.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from scipy import sparse

from gt_wsbm.io import matrix
from gt_wsbm.io.formats.numbered_rows import node_numbers, read_rows
from gt_wsbm.io.limits import MAX_EDGES, MAX_NODES, check_count
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source
from gt_wsbm.io.tables.grid import Table
from gt_wsbm.io.wording import counted, quoted

_BANNER = re.compile(
    r"(?i)\s*%%?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|[\w-]*integer|pattern)\s+"
    r"(general|symmetric|skew-symmetric)\b"
)
_SIZE_LINE = re.compile(r"(?m)^[ \t]*+[^%\s].*")


def read(source: Source, options: Options) -> Network:
    text = source.text
    banner = _BANNER.match(text)
    if banner is None:
        raise ValueError(
            f"line 1 ({quoted(source.opening.partition(chr(10))[0])}) does not declare a Matrix "
            "Market matrix of real, integer or pattern entries"
        )
    storage, field, symmetry = (word.lower() for word in banner.groups())
    size_line = _SIZE_LINE.search(text, banner.end())
    line = text.count("\n", 0, size_line.start() if size_line else None) + 1
    sizes = size_line[0].split() if size_line else []
    wanted = 3 if storage == "coordinate" else 2
    if len(sizes) != wanted or not all(re.fullmatch(r"[0-9]{1,30}", size) for size in sizes):
        raise ValueError(f"line {line} should give the size of the matrix in {wanted} numbers")
    shape = int(sizes[0]), int(sizes[1])
    check_count(max(shape), MAX_NODES, f"nodes on line {line}")
    if symmetry != "general" and (shape[0] != shape[1] or options.bipartite):
        raise ValueError(f"a {symmetry} matrix must be square, and cannot be bipartite")

    if storage == "coordinate":
        entries = int(sizes[2])
    elif symmetry == "general":
        entries = shape[0] * shape[1]
    else:
        entries = shape[0] * (shape[0] + (1 if symmetry == "symmetric" else -1)) // 2
    check_count(entries, 2 * MAX_EDGES, f"entries on line {line}")
    table = read_rows(text, skip_lines=line)
    if len(table.rows) != entries:
        raise ValueError(
            f"line {line} promises {entries:,} entries, but {len(table.rows):,} follow"
        )
    width = 1 if storage == "array" else 2 if field == "pattern" else 3
    _check_width(table, width)

    notes = []
    if entries == 0:
        array: Any = sparse.coo_array(shape)
    elif storage == "array":
        array = _dense(table.columns[0], shape, symmetry)
    else:
        values = table.columns[2] if width == 3 else np.ones(entries)
        cells = node_numbers(table, 0, shape[0]), node_numbers(table, 1, shape[1])
        array = sparse.coo_array((values, cells), shape=shape)
        array.sum_duplicates()
        if array.nnz < entries:
            notes.append(f"Added {counted(entries - array.nnz, 'repeated value')} to their cells.")
        if symmetry != "general":
            array = _mirrored(array, 1 if symmetry == "symmetric" else -1)
    network = matrix.to_network(matrix.from_array(array, options), options, first_number=1)
    network.notes += notes
    return network


def _check_width(table: Table, width: int) -> None:
    counts = np.sum(~np.isnan(table.columns), axis=0) if table.columns else np.empty(0)
    if np.any(counts != width):
        place = table.place(int(np.argmax(counts != width)))
        raise ValueError(f"{place} should have {counted(width, 'number')}, as the header says")


def _dense(values: Any, shape: tuple[int, int], symmetry: str) -> Any:
    if symmetry == "general":
        return values.reshape(shape, order="F")
    array = np.zeros(shape)
    columns, rows = np.triu_indices(shape[0], 0 if symmetry == "symmetric" else 1)
    array[columns, rows] = values if symmetry == "symmetric" else -values
    array[rows, columns] = values
    return array


def _mirrored(array: Any, sign: int) -> Any:
    """Add the other triangle, except where a careless writer has already stored it."""
    rows, columns = array.row.astype(np.int64), array.col.astype(np.int64)
    size = array.shape[0]
    absent = ~np.isin(columns * size + rows, rows * size + columns)
    cells = np.append(rows, columns[absent]), np.append(columns, rows[absent])
    return sparse.coo_array((np.append(array.data, sign * array.data[absent]), cells), array.shape)
