"""From a matrix, dense or sparse, to a network."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from gt_wsbm.io.direction import ROUNDING
from gt_wsbm.io.limits import MAX_EDGES, MAX_NODES, check_count
from gt_wsbm.io.network import Column, Mask, Network, numbered
from gt_wsbm.io.options import Options
from gt_wsbm.io.wording import counted, quoted

# Correlations computed in single precision miss 1 by about this much.
_UNIT_TOLERANCE = 1e-6
_index = partial(pd.Index, dtype=object)


def from_matrix(
    array: Any, options: Options, rows: Any = None, columns: Any = None, first_number: int = 0
) -> Network:
    """Read a matrix with the given labels; nodes without any are numbered from ``first_number``."""
    cells, labelled = _Cells(array, options), rows is not None or columns is not None
    for labels, what in ((rows, "rows"), (columns, "columns")):
        if labels is not None and (twice := labels[_index(labels).duplicated()]).size:
            raise ValueError(f"two {what} of the matrix are labelled {quoted(twice[0])}")
    (height, width), names = array.shape, None
    if rows is not None and columns is not None and not options.bipartite:
        names = cells.match_labels(rows, columns)
    elif height == width and not options.bipartite:
        names = (columns if rows is None else rows) if labelled else numbered(width, first_number)
    if two_sided := names is None:
        rows = numbered(height, first_number, "row ") if rows is None else rows
        columns = numbered(width, first_number, "column ") if columns is None else columns
        names, cells.columns = np.concatenate([rows, columns]), cells.columns + height
        keep, directed = np.ones(len(cells.values), bool), bool(options.directed)
        correlations = are_correlations(np.empty(0), cells.values)
        cells.notes += [f"The matrix joins {counted(height, 'row')} to {counted(width, 'column')}."]
    else:
        keep, directed, correlations = cells.edges(names, options.directed)
    if options.zeros == "keep" or (correlations and options.zeros is None):
        cells.notes.append("A zero is an edge of weight zero; --zeros drop overrides.")
    else:
        keep = keep & (cells.values != 0)
        cells.notes.append("A zero is no edge; --zeros keep overrides.")
    ends, weights = (cells.rows[keep], cells.columns[keep]), cells.values[keep]
    network = Network(names, *ends, directed, {"weight": weights}, notes=cells.notes)
    network.weights, network.labelled = [] if np.all(weights == 1) else ["weight"], labelled
    if two_sided:
        network.set_sides(height)
    return network


def are_correlations(diagonal: Column, others: Column) -> bool:
    """Whether the cells of a symmetric matrix are correlations rather than counts or flows."""
    if len(diagonal) and np.all(diagonal == np.inf):
        return True  # After Fisher's transformation.
    if np.any(np.abs(others) > 1 + _UNIT_TOLERANCE) or np.all((others == 0) | (others == 1)):
        return False
    if np.any(diagonal != 0):
        return bool(np.allclose(diagonal[diagonal != 0], 1, rtol=0, atol=_UNIT_TOLERANCE))
    # People often clear the diagonal. Negative fractions still give the correlations away.
    return bool(np.any((others < 0) & (others > -1)))


def label_key(label: str) -> str:
    """A label without what R changes in column names: ``New.York``, ``X12``, ``V12``."""
    return re.sub(r"^[xv](?=\d)", "", re.sub(r"[\W_]+", "", label.casefold())) or label


class _Cells:
    """The cells of a matrix that hold a number, each at most once; NaN and masked ones do not."""

    def __init__(self, array: Any, options: Options) -> None:
        if array.ndim != 2:
            raise ValueError(f"a matrix has two dimensions, but this array has shape {array.shape}")
        if array.dtype.kind not in "biuf":
            raise ValueError(f"a matrix must hold real numbers, not values of type {array.dtype}")
        check_count(max(array.shape), MAX_NODES, "nodes")
        if sparse.issparse(array):
            # The way through CSR adds up repeated cells, without sorting all of them at once.
            cells = sparse.coo_array(array, dtype=float).tocsr().tocoo()
            present = ~np.isnan(cells.data)
            rows, columns, self.values = (x[present] for x in (cells.row, cells.col, cells.data))
        else:
            dense = np.asarray(np.ma.filled(array.astype(float, copy=False), np.nan))
            present = ~np.isnan(dense)
            # The zeros of a large table of counts would take far more memory than its edges.
            filled = dense[present & (dense != 0)]
            small = np.all(np.abs(filled) <= 1 + _UNIT_TOLERANCE) and np.any(filled != 1)
            if not (options.zeros == "keep" or small or np.all(np.diagonal(dense) == np.inf)):
                present &= dense != 0
            check_count(int(np.count_nonzero(present)), 2 * MAX_EDGES, "cells")
            (rows, columns), self.values = np.nonzero(present), dense[present]
        self.rows, self.columns = (axis.astype(np.int64, copy=False) for axis in (rows, columns))
        single = array.dtype.kind == "f" and array.dtype.itemsize < 8
        self.rounding = 8 * float(np.finfo(array.dtype).eps) if single else ROUNDING
        self.notes: list[str] = []

    def match_labels(self, rows: Column, columns: Column) -> Column | None:
        """Number both axes by one set of names, which is returned; None if they are two sets."""
        keys = [_index(list(map(label_key, labels))) for labels in (rows, columns)]
        if set(rows) == set(columns) or not (keys[0].is_unique and keys[1].is_unique):
            keys = [_index(rows), _index(columns)]
        row_of_column, is_square = keys[0].get_indexer(keys[1]), len(rows) == len(columns)
        unmatched = np.flatnonzero(row_of_column < 0)
        if is_square and len(unmatched):
            # The labels that are left over may be other spellings of each other.
            paired, in_order = row_of_column.copy(), np.arange(len(rows))
            paired[unmatched] = np.setdiff1d(in_order, row_of_column)
            moved = paired[self.columns]
            symmetric = not self._differ(moved).any() and self.values[self.rows != moved].any()
            if symmetric or (np.array_equal(paired, in_order) and 4 * len(unmatched) <= len(rows)):
                # Tables of flows end in a row and a column that have nothing to do with each other.
                unlike = label_key(rows[-1])[:3] != label_key(columns[-1])[:3]
                if not symmetric and row_of_column[-1] < 0 and unlike:
                    raise ValueError(
                        f"the last row {quoted(rows[-1])} and the last column {quoted(columns[-1])}"
                        " may or may not be one node; give them the same label, or remove either"
                    )
                self.notes.append(
                    f"The matrix has {counted(len(unmatched), 'column label')} that no row has: "
                    f"{quoted(columns[unmatched[0]])} is taken to be "
                    f"{quoted(rows[paired[unmatched[0]]])}; --bipartite keeps the axes apart."
                )
                self.columns = moved
                return rows
        # Rows 1 to n and columns 1 to m share labels by accident.
        merely_numbered = not is_square and all(label_key(label).isdecimal() for label in columns)
        if merely_numbered or 2 * (len(columns) - len(unmatched)) < min(len(rows), len(columns)):
            return None
        if len(unmatched) or not is_square:
            self.notes += ["Rows and columns are matched by label; --bipartite keeps them apart."]
        row_of_column[unmatched] = len(rows) + np.arange(len(unmatched))
        names = np.concatenate([rows, columns[unmatched]])
        # Whether the cells fill one triangle shows only in the order in which they were written.
        shift = len(unmatched) if np.array_equal(unmatched, np.arange(len(unmatched))) else 0
        self.rows = self.rows + shift
        self.columns = (row_of_column[self.columns] + shift) % len(names)
        return np.roll(names, shift)

    def _differ(self, columns: Column) -> Mask:
        """Which cells, were they in these columns, would differ from their mirror image."""
        rows, values = self.rows, self.values
        if len(values) == 0:
            return np.empty(0, dtype=bool)
        shape = (max(rows.max(), columns.max()) + 1,) * 2
        mirrored = sparse.csr_array((values, (rows, columns)), shape=shape)[columns, rows]
        # A correlation near zero carries the rounding error of the terms that cancelled in it.
        differ = ~np.isclose(values, mirrored, self.rounding, 1e-15 * min(np.abs(values).max(), 1))
        # Fractions that were computed in single precision, or written with six digits, differ more.
        noise = 2 * _UNIT_TOLERANCE * min(np.abs(values[rows != columns]).max(initial=0), 1)
        odd = values[differ]
        close = np.allclose(odd, mirrored[differ], _UNIT_TOLERANCE, noise)
        return differ & ~(close & np.any(odd != np.floor(odd)))

    def edges(self, names: Column, asked: bool | None) -> tuple[Mask, bool, bool]:
        """Which cells of a square matrix are edges, whether directed, and whether correlations."""
        rows, columns, values = self.rows, self.columns, self.values
        diagonal, upper, lower = rows == columns, rows < columns, rows > columns
        filled, differ = values != 0, self._differ(columns)
        one_half = not (differ.any() and (filled & lower).any() and (filled & upper).any())
        directed = not one_half if asked is None else bool(asked)
        if one_half:
            keep = lower if differ.any() and not (filled & upper).any() else upper
            note = "fills one triangle" if differ.any() else "is symmetric"
            note += ": directed, as asked" if directed else ": undirected; --directed overrides"
        else:
            keep, ends = (
                upper | differ,
                (names[axis[np.argmax(differ)]] for axis in (rows, columns)),
            )
            note = f"is not symmetric in {differ.sum():,} of {len(differ):,} cells, such as "
            note += " to ".join(map(quoted, ends))
            note += ": directed" if directed else "; where the directions differ, each is an edge"
        self.notes.append(f"The matrix {note}.")
        keep = ~diagonal if directed else keep
        if correlations := one_half and are_correlations(values[diagonal], values[~diagonal]):
            self.notes.append("It holds correlations, so its diagonal is left out.")
        elif (filled & diagonal).any():
            keep = keep | diagonal
        return keep, directed, correlations
