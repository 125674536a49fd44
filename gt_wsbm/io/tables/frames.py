"""From a pandas DataFrame, which is an edge list or a matrix, to a network."""

from __future__ import annotations

import io
from contextlib import suppress

import numpy as np
import pandas as pd
from pandas.api import types

from gt_wsbm._optional import require
from gt_wsbm.io import columns
from gt_wsbm.io.cells import Notation
from gt_wsbm.io.limits import MAX_CELLS, check_count, check_expansion
from gt_wsbm.io.matrix import from_matrix
from gt_wsbm.io.network import Column, Network, objects, plain_key
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source, library_errors
from gt_wsbm.io.tables import headers
from gt_wsbm.io.tables.edge_list import read_edges
from gt_wsbm.io.tables.ends import node_columns
from gt_wsbm.io.tables.grid import SAMPLE_ROWS, Table, to_text
from gt_wsbm.io.tables.layout import resembles_edges, shares_labels
from gt_wsbm.io.wording import quoted


def read_parquet(source: Source, options: Options) -> Network:
    parquet, stream = require("pyarrow.parquet", "Reading Parquet"), io.BytesIO(source.data)
    with library_errors("it is damaged, or no Parquet"):
        about = parquet.read_metadata(stream)
        groups = [about.row_group(number) for number in range(about.num_row_groups)]
        cells = sum(g.column(i).num_values for g in groups for i in range(g.num_columns))
        check_count(cells, MAX_CELLS, "cells")
        check_expansion(source.size, sum(group.total_byte_size for group in groups))
        # As dictionaries, texts take memory once, however many rows repeat them.
        file = parquet.ParquetFile(stream, read_dictionary=about.schema.names)
        frame = file.read(use_threads=False, use_pandas_metadata=True).to_pandas(use_threads=False)
    return read_frame(frame, options)


def read_frame(frame: pd.DataFrame, options: Options) -> Network:
    frame = frame.reset_index() if frame.index.nlevels > 1 else frame  # As groupby leaves a list.
    if frame.empty:
        raise ValueError("it has no edges")
    header, index = objects(map(to_text, frame.columns)), frame.index
    # An index of integers without a name is what filtering has left of the rows' numbers.
    labelled = not types.is_integer_dtype(index.dtype) or index.name is not None
    inferred = not (options.format or options.names_ends) and _is_matrix(frame, header, labelled)
    if inferred or options.format == "matrix":
        if len(words := header[[not _is_real(dtype) for dtype in frame.dtypes]]):
            raise ValueError(
                f"the column {quoted(words[0])} of the matrix holds no numbers; "
                "if it holds the labels, move it to the index with set_index"
            )
        labels = objects(map(to_text, index))
        rows = labels if labelled or shares_labels(header, labels) else None
        precision = np.float32 if all(frame.dtypes == np.float32) else float
        network = from_matrix(frame.to_numpy(precision, na_value=np.nan), options, rows, header)
        if network.sides is not None and index.name and frame.columns.name:
            network.side_titles = to_text(index.name), to_text(frame.columns.name)
        network.labelled = labelled or not isinstance(frame.columns, pd.RangeIndex)
        axes = [frame.columns, [] if rows is None else index]
    else:
        names = headers.column_names(header, [True] * len(header))
        sample = frame.iloc[:SAMPLE_ROWS].to_numpy(dtype=object)
        possible = node_columns(names, np.frompyfunc(to_text, 1, 1)(sample), options)
        cells = [_to_column(frame.iloc[:, i], i in possible) for i in range(len(names))]
        table = Table(cells, np.arange(len(frame)), lambda row: f"the row with index {index[row]}")
        network = read_edges(table, (names, possible, True), Notation(), options)
        axes = [frame.iloc[:, i] for i in possible[::-1] if i + 1 not in network.positions]
    with suppress(TypeError):  # Lists, which cannot be keys, are known by name only.
        network.keys = {to_text(k): plain_key(k) for axis in axes for k in pd.Series(axis).unique()}
    return network


def _is_real(dtype: object) -> bool:
    return types.is_numeric_dtype(dtype) and not types.is_complex_dtype(dtype)


def _is_matrix(frame: pd.DataFrame, header: Column, labelled: bool) -> bool:
    numeric, (height, width) = [_is_real(dtype) for dtype in frame.dtypes], frame.shape
    if not all(numeric[1:]):
        return False
    if not numeric[0]:  # A matrix whose labels were read as a column must not pass for a list.
        labels = objects(map(to_text, frame.iloc[:SAMPLE_ROWS, 0]))
        wide = width > 4 and len({*labels}) == len(labels) and not columns.named_ends([*header])
        return wide or shares_labels(header[1:], labels)
    if height == width and set(header) == set(map(to_text, frame.index)):
        return True
    if columns.suggest_edges(list(header)):
        return False
    first = frame.iloc[:, :3].to_numpy(dtype=float, na_value=np.nan)
    return labelled or height == width > 4 or width < 2 or not resembles_edges(first)


def _to_column(series: pd.Series, holds_nodes: bool) -> Column:
    if _is_real(series.dtype) and (not holds_nodes or isinstance(series.dtype, np.dtype)):
        return series.to_numpy() if holds_nodes else series.to_numpy(dtype=float, na_value=np.nan)
    try:
        codes, values = pd.factorize(series, use_na_sentinel=False)
    except TypeError:  # Lists and other values that cannot be hashed.
        return objects(map(str, series))
    return objects(map(to_text, values))[codes]
