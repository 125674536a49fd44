"""From a matrix, dense or sparse, to a network."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from gt_wsbm.io.direction import ROUNDING
from gt_wsbm.io.limits import MAX_EDGES, MAX_NODES, check_count
from gt_wsbm.io.network import Column, Indices, Network, numbered, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.wording import counted, quoted

Values = NDArray[np.float64]

# Correlations computed in single precision miss 1 by about this much.
_UNIT_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Matrix:
    """The cells of a matrix that hold a number, zeros included, each cell at most once."""

    shape: tuple[int, int]
    rows: Indices
    columns: Indices
    values: Values
    row_labels: Column | None = None
    column_labels: Column | None = None
    rounding: float = ROUNDING
    """The relative difference up to which two cells count as equal."""

    def only(self, keep: NDArray[np.bool_]) -> Matrix:
        rows, columns = self.rows[keep], self.columns[keep]
        return replace(self, rows=rows, columns=columns, values=self.values[keep])


def from_array(
    array: Any,
    options: Options,
    row_labels: Column | None = None,
    column_labels: Column | None = None,
) -> Matrix:
    """The cells of a NumPy or SciPy array; NaN and masked cells hold no number."""
    if array.ndim != 2:
        raise ValueError(f"a matrix has two dimensions, but this array has shape {array.shape}")
    if array.dtype.kind not in "biuf":
        raise ValueError(f"a matrix must hold real numbers, not values of type {array.dtype}")
    check_count(max(array.shape), MAX_NODES, "nodes")
    if sparse.issparse(array):
        cells = sparse.coo_array(array, dtype=float, copy=True)
        cells.sum_duplicates()
        present = ~np.isnan(cells.data)
        rows, columns, values = cells.row[present], cells.col[present], cells.data[present]
    else:
        dense = np.asarray(np.ma.filled(array.astype(float, copy=False), np.nan))
        present = ~np.isnan(dense)
        # Listing the zeros of a large table of counts would take far more memory than its edges.
        if options.zeros != "keep" and not _may_be_correlations(dense):
            present &= dense != 0
        check_count(int(np.count_nonzero(present)), 2 * MAX_EDGES, "cells")
        rows, columns = np.nonzero(present)
        values = dense[present]
    rounding = ROUNDING
    if array.dtype.kind == "f" and array.dtype.itemsize < 8:
        rounding = 8 * float(np.finfo(array.dtype).eps)
    cells = rows.astype(np.int64, copy=False), columns.astype(np.int64, copy=False)
    return Matrix(array.shape, *cells, values, row_labels, column_labels, rounding)


def _may_be_correlations(dense: Values) -> bool:
    if dense.size and np.all(np.diagonal(dense) == np.inf):
        return True
    values = dense[(dense != 0) & ~np.isnan(dense)]
    return bool(np.all(np.abs(values) <= 1 + _UNIT_TOLERANCE) and np.any(values != 1))


def are_correlations(diagonal: Values, others: Values) -> bool:
    """Whether the cells of a symmetric matrix are correlations rather than counts or flows."""
    if len(diagonal) and np.all(diagonal == np.inf):
        return True  # After Fisher's transformation.
    if np.any(np.abs(others) > 1 + _UNIT_TOLERANCE) or np.all((others == 0) | (others == 1)):
        return False
    if np.any(diagonal != 0):
        return bool(np.allclose(diagonal[diagonal != 0], 1, rtol=0, atol=_UNIT_TOLERANCE))
    # People often clear the diagonal. Negative fractions still give the correlations away.
    return bool(np.any((others < 0) & (others > -1)))


def to_network(matrix: Matrix, options: Options, first_number: int = 0) -> Network:
    """Read a matrix as a network; nodes without a label are numbered from ``first_number``."""
    notes: list[str] = []
    square = None if options.bipartite else _on_one_node_set(matrix, first_number, notes)
    if square is None:
        network = _bipartite(matrix, options, first_number)
    else:
        network = _unipartite(square, options)
    network.notes[:0] = notes
    network.labelled = matrix.row_labels is not None or matrix.column_labels is not None
    weights = network.edge_columns["weight"]
    network.weights = [] if np.all(weights == 1) else ["weight"]
    return network


def label_key(label: str) -> str:
    """A label without what R changes in column names: ``New.York``, ``X12``, ``V12``."""
    key = re.sub(r"[\W_]+", "", label.casefold())
    return re.sub(r"^[xv](?=\d)", "", key) or label


def _check_distinct(labels: Column | None, what: str) -> None:
    seen: set[str] = set()
    for label in [] if labels is None else labels:
        if label in seen:
            raise ValueError(f"two {what}s of the matrix are labelled {quoted(label)}; rename one")
        seen.add(label)


def _on_one_node_set(matrix: Matrix, first_number: int, notes: list[str]) -> Matrix | None:
    """The matrix with the same nodes along both axes, or None if it joins two sets of nodes."""
    rows, columns = matrix.row_labels, matrix.column_labels
    is_square = matrix.shape[0] == matrix.shape[1]
    _check_distinct(rows, "row")
    _check_distinct(columns, "column")
    if rows is None or columns is None:
        if not is_square:
            return None
        names = rows if columns is None else columns
        names = numbered(matrix.shape[0], first_number) if names is None else names
        return replace(matrix, row_labels=names)

    row_of_column = _match_labels(rows, columns)
    unmatched = np.flatnonzero(row_of_column < 0)
    mostly_shared = 2 * (len(columns) - len(unmatched)) >= min(matrix.shape)
    if is_square and len(unmatched):
        # The labels that are left over may be other spellings of each other.
        paired = row_of_column.copy()
        paired[unmatched] = np.setdiff1d(np.arange(len(rows)), row_of_column)
        square = replace(matrix, columns=paired[matrix.columns])
        in_place = np.array_equal(paired, np.arange(len(rows)))
        symmetric = (
            not _differs(square).any() and square.values[square.rows != square.columns].any()
        )
        if symmetric or (in_place and 4 * len(unmatched) <= len(rows)):
            # Tables of flows end in a row and a column that have nothing to do with each other.
            last = label_key(rows[-1]), label_key(columns[-1])
            if not symmetric and row_of_column[-1] < 0 and last[0][:3] != last[1][:3]:
                raise ValueError(
                    f"the last row {quoted(rows[-1])} and the last column {quoted(columns[-1])} "
                    "may or may not be one node; give them the same label, or remove either"
                )
            notes.append(
                f"The matrix has {counted(len(unmatched), 'column label')} that no row has: "
                f"{quoted(columns[unmatched[0]])} is taken to be "
                f"{quoted(rows[paired[unmatched[0]]])}; --bipartite keeps rows and columns apart."
            )
            return square
    # Rows 1 to n and columns 1 to m share labels by accident.
    merely_numbered = not is_square and all(label_key(label).isdecimal() for label in columns)
    if not mostly_shared or merely_numbered:
        return None
    if len(unmatched) or not is_square:
        notes.append("Rows and columns are matched by label; --bipartite keeps them apart.")
    row_of_column[unmatched] = len(rows) + np.arange(len(unmatched))
    names = np.concatenate([rows, columns[unmatched]])
    shape = (len(names), len(names))
    # Whether the cells fill one triangle shows only in the order in which they were written.
    if len(unmatched) and unmatched[-1] == len(unmatched) - 1:
        names = np.roll(names, len(unmatched))
        matrix = replace(matrix, rows=matrix.rows + len(unmatched))
        row_of_column = (row_of_column + len(unmatched)) % len(names)
    return replace(matrix, shape=shape, columns=row_of_column[matrix.columns], row_labels=names)


def _match_labels(rows: Column, columns: Column) -> Indices:
    """For each column the row of the same label, or -1."""
    if set(rows) != set(columns):
        row_keys, column_keys = objects(map(label_key, rows)), objects(map(label_key, columns))
        if len(set(row_keys)) == len(rows) and len(set(column_keys)) == len(columns):
            rows, columns = row_keys, column_keys
    position = {label: row for row, label in enumerate(rows)}
    return np.array([position.get(label, -1) for label in columns], dtype=np.int64)


def _differs(matrix: Matrix) -> NDArray[np.bool_]:
    """Which cells of a square matrix differ from their mirror image."""
    if len(matrix.values) == 0:
        return np.empty(0, dtype=bool)
    cells = sparse.csr_array((matrix.values, (matrix.rows, matrix.columns)), shape=matrix.shape)
    mirrored = cells[matrix.columns, matrix.rows]
    # A correlation near zero carries the rounding error of the terms that cancelled in it.
    noise = 1e-15 * min(np.abs(matrix.values).max(), 1)
    differs = ~np.isclose(matrix.values, mirrored, rtol=matrix.rounding, atol=noise)
    # Fractions that were computed in single precision, or written with six digits, differ more.
    values, mirrored = matrix.values[differs], mirrored[differs]
    noise = (
        2
        * _UNIT_TOLERANCE
        * min(np.abs(matrix.values[matrix.rows != matrix.columns]).max(initial=0), 1)
    )
    if np.any(values != np.floor(values)) and np.allclose(values, mirrored, _UNIT_TOLERANCE, noise):
        differs[:] = False
    return differs


def _unipartite(matrix: Matrix, options: Options) -> Network:
    names = matrix.row_labels
    assert names is not None
    diagonal = matrix.rows == matrix.columns
    upper, lower = matrix.rows < matrix.columns, matrix.rows > matrix.columns
    filled, differs = matrix.values != 0, _differs(matrix)
    if not differs.any():
        half, note = upper, "The matrix is symmetric: undirected, with each pair once"
    elif not (filled & lower).any() or not (filled & upper).any():
        half = upper if (filled & upper).any() else lower
        note = "The matrix fills one triangle: undirected"
    else:
        first = int(np.argmax(differs))
        ends = (quoted(names[axis[first]]) for axis in (matrix.rows, matrix.columns))
        half = None
        note = (
            f"The matrix is not symmetric in {int(differs.sum()):,} of {len(differs):,} cells, "
            f"such as {' to '.join(ends)}"
        )

    directed = half is None if options.directed is None else bool(options.directed)
    if directed:
        keep = ~diagonal
        note = f"{note}: directed." if half is None else "Each cell is an edge, as asked."
    elif half is None:
        keep = upper | differs
        note += "; where the two directions differ, each is an edge."
    else:
        keep = half
        note += "; --directed overrides."
    notes = [note]
    correlations = half is not None and are_correlations(
        matrix.values[diagonal], matrix.values[~diagonal]
    )
    if correlations:
        notes.append("It holds correlations, so its diagonal is left out.")
    elif (filled & diagonal).any():
        keep = keep | diagonal
    return _network(matrix.only(keep), names, directed, correlations, options, notes)


def _bipartite(matrix: Matrix, options: Options, first_number: int) -> Network:
    height, width = matrix.shape
    rows = (
        numbered(height, first_number, "row ") if matrix.row_labels is None else matrix.row_labels
    )
    columns = matrix.column_labels
    columns = numbered(width, first_number, "column ") if columns is None else columns
    _check_distinct(rows, "row")
    _check_distinct(columns, "column")
    network = _network(
        replace(matrix, columns=matrix.columns + height),
        np.concatenate([rows, columns]),
        directed=bool(options.directed),
        correlations=are_correlations(np.empty(0), matrix.values),
        options=options,
        notes=[f"The matrix joins {counted(height, 'row')} to {counted(width, 'column')}."],
    )
    network.set_sides(height)
    return network


def _network(
    matrix: Matrix,
    names: Column,
    directed: bool,
    correlations: bool,
    options: Options,
    notes: list[str],
) -> Network:
    if options.zeros == "keep" or (correlations and options.zeros is None):
        notes.append("A zero is an edge of weight zero; --zeros drop overrides.")
    else:
        matrix = matrix.only(matrix.values != 0)
        notes.append("A zero is no edge; --zeros keep overrides.")
    edge_columns = {"weight": matrix.values}
    return Network(names, matrix.rows, matrix.columns, directed, edge_columns, notes=notes)
