"""NumPy and SciPy arrays: from their bytes, and to a network."""

from __future__ import annotations

import io
import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib import format as npy
from numpy.typing import NDArray
from scipy import sparse

from gt_wsbm.io import matrix
from gt_wsbm.io.network import Column, Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.tables.frames import read_frame

NPY_MAGIC = b"\x93NUMPY"

# With fewer rows, three columns of counts say too little to doubt that they are a matrix.
_SHORTEST_DOUBTFUL_LIST = 20


def read_npy(data: bytes) -> NDArray[Any]:
    """The array in a ``.npy`` file. Nothing is unpickled, and its size is not taken on trust."""
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            old = npy.read_magic(stream) == (1, 0)
            read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, fortran_order, dtype = read_header(stream)
    except Exception:  # NumPy lets the errors of Python's tokenizer and parser through.
        raise ValueError("it is damaged, or no NumPy array") from None
    if dtype.hasobject:
        raise ValueError(
            "it holds pickled Python objects, which could run code and are never read; "
            "save the array as numbers or text"
        )
    count = math.prod(shape)
    if min(shape, default=0) < 0 or not 0 <= count * dtype.itemsize <= len(data) - stream.tell():
        raise ValueError(f"it is incomplete: an array of shape {shape} does not fit in it")
    array = np.frombuffer(data, dtype, count, stream.tell())
    return array.reshape(shape, order="F" if fortran_order else "C")


def read_array(array: Any, options: Options, names: Column | None = None) -> Network:
    """A matrix, or on request an array with one edge a row, as a network."""
    listed = options.format == "edges" or options.source is not None or options.target is not None
    if not sparse.issparse(array):
        if array.dtype.names and array.ndim == 1:
            return read_frame(pd.DataFrame(array), options)
        if listed and array.ndim == 2:
            columns = ["source", "target", "weight"][: array.shape[1]]
            columns += [f"column{i + 1}" for i in range(3, array.shape[1])]
            return read_frame(
                pd.DataFrame(array, columns=columns), replace(options, format="edges")
            )
        if options.format is None and not options.bipartite and _may_list_edges(array):
            raise ValueError(
                f"an array of shape {array.shape} could be an edge list or a matrix; "
                "say which with --format edges or --format matrix"
            )
    elif listed:
        raise ValueError("a sparse matrix cannot be read as an edge list")
    return matrix.to_network(matrix.from_array(array, options, names, names), options)


def _may_list_edges(array: NDArray[Any]) -> bool:
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        return False
    if array.dtype.kind not in "iuf":
        return array.dtype.kind in "OSU"
    first, second = ends = np.asarray(array)[:, :2].T
    whole = np.all((ends >= 0) & (ends == np.floor(ends)))
    # Two columns of counts would often be equal.
    return bool(len(array) >= _SHORTEST_DOUBTFUL_LIST and whole and np.mean(first == second) < 0.05)
