"""From a pandas DataFrame, which is an edge list or a matrix, to a network."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from gt_wsbm.io import columns, matrix
from gt_wsbm.io.cells import Notation
from gt_wsbm.io.network import Column, Network, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.records import plain_key
from gt_wsbm.io.tables import headers
from gt_wsbm.io.tables.edge_list import read_edges
from gt_wsbm.io.tables.ends import find_ends, node_columns
from gt_wsbm.io.tables.grid import SAMPLE_ROWS, Table, to_text
from gt_wsbm.io.tables.layout import resembles_edges, shares_labels
from gt_wsbm.io.wording import quoted


def read_frame(frame: pd.DataFrame, options: Options) -> Network:
    if frame.index.nlevels > 1:  # As groupby leaves an edge list.
        frame = frame.reset_index()
    if frame.empty:
        raise ValueError("it has no edges")
    header = objects(map(to_text, frame.columns))
    if not _is_matrix(frame, header, options):
        return _read_edge_frame(frame, header, options)
    labels = objects(map(to_text, frame.index))
    labelled = _has_labels(frame) or shares_labels(header, labels)
    for name, dtype in zip(header, frame.dtypes, strict=True):
        if not _is_real(dtype):
            raise ValueError(
                f"the column {quoted(name)} of the matrix holds no numbers; "
                "if it holds the labels, move it to the index with set_index"
            )
    values = frame.to_numpy(dtype=float, na_value=np.nan)
    if all(dtype == np.float32 for dtype in frame.dtypes):
        values = values.astype(np.float32)
    cells = matrix.from_array(values, options, labels if labelled else None, header)
    network = matrix.to_network(cells, options)
    network.keys = _keys(frame.index if labelled else [], frame.columns)
    if network.sides is not None and frame.index.name and frame.columns.name:
        network.side_titles = to_text(frame.index.name), to_text(frame.columns.name)
    network.labelled = not isinstance(frame.columns, pd.RangeIndex) or _has_labels(frame)
    return network


def _keys(*axes: Any) -> dict[str, Any]:
    """The user's nodes by their names. Lists, which cannot be keys, are known by name only."""
    with suppress(TypeError):
        return {to_text(k): plain_key(k) for axis in axes[::-1] for k in pd.Series(axis).unique()}
    return {}


def _is_real(dtype: object) -> bool:
    return types.is_numeric_dtype(dtype) and not types.is_complex_dtype(dtype)


def _has_labels(frame: pd.DataFrame) -> bool:
    """Whether the index names the rows, rather than being what filtering left of their numbers."""
    return not types.is_integer_dtype(frame.index.dtype) or frame.index.name is not None


def _is_matrix(frame: pd.DataFrame, header: Column, options: Options) -> bool:
    if options.format is not None:
        return options.format == "matrix"
    if options.source is not None or options.target is not None:
        return False
    numeric = [_is_real(dtype) for dtype in frame.dtypes]
    height, width = frame.shape
    if not all(numeric):
        # A matrix whose labels were read as a column must not pass for an edge list.
        labels = objects(map(to_text, frame.iloc[:SAMPLE_ROWS, 0]))
        wide = (
            width > 4 and len(set(labels)) == len(labels) and not columns.named_ends(list(header))
        )
        return all(numeric[1:]) and (wide or shares_labels(header[1:], labels))
    if height == width and set(header) == set(map(to_text, frame.index)):
        return True
    if columns.suggest_edges(list(header)):
        return False
    if _has_labels(frame) or height == width > 4 or width < 2:
        return True
    return not resembles_edges(frame.iloc[:, :3].to_numpy(dtype=float, na_value=np.nan))


def _to_column(series: pd.Series, holds_nodes: bool) -> Column:
    if _is_real(series.dtype):
        if not holds_nodes:
            return series.to_numpy(dtype=float, na_value=np.nan)
        if isinstance(series.dtype, np.dtype):
            return series.to_numpy()
    try:
        codes, values = pd.factorize(series, use_na_sentinel=False)
    except TypeError:  # Lists and other values that cannot be hashed.
        return objects(map(str, series))
    return objects(map(to_text, values))[codes]


def _read_edge_frame(frame: pd.DataFrame, header: Column, options: Options) -> Network:
    names = headers.column_names(list(header), [True] * len(header))
    sample = frame.iloc[:SAMPLE_ROWS].to_numpy(dtype=object)
    body = objects(map(to_text, sample.ravel())).reshape(sample.shape)
    possible = node_columns(names, body, options)
    table = Table(
        [_to_column(frame.iloc[:, i], i in possible) for i in range(len(names))],
        np.arange(len(frame)),
        lambda row: f"the row with index {frame.index[row]}",
    )
    ends = find_ends(table, names, possible, options)
    network = read_edges(table, names, ends, Notation(), options)
    network.keys = _keys(*(frame.iloc[:, end] for end in ends))
    source, target = (quoted(names[end]) for end in ends)
    network.notes.insert(0, f"Each row is an edge from {source} to {target}.")
    return network
