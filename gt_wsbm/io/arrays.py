"""NumPy and SciPy arrays: from their bytes, and to a network."""

from __future__ import annotations

import io
import math
import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib import format as npy
from numpy.typing import NDArray
from scipy import sparse

from gt_wsbm.io import matrix
from gt_wsbm.io.layers import stack
from gt_wsbm.io.network import Column, Network, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.tables.frames import read_frame
from gt_wsbm.io.tables.grid import to_text
from gt_wsbm.io.wording import listed, quoted

NPY_MAGIC = b"\x93NUMPY"

# With fewer rows, three columns of counts say too little to doubt that they are a matrix.
_SHORTEST_DOUBTFUL_LIST = 20
_NAME_ARRAYS = ("names", "labels", "nodes")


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


def read_arrays(arrays: dict[str, Any], options: Options, layers_last: bool = False) -> Network:
    """The matrix among named arrays, or those that ``sheet`` names as layers."""
    usable = [name for name, array in arrays.items() if array.ndim in (2, 3)]
    flat = [name for name in usable if arrays[name].ndim == 2]
    square = [name for name in usable if _is_square(arrays[name].shape)]
    # Beside a square matrix, others with a row for each node hold coordinates or classes.
    beside = len(square) == 1 and all(arrays[square[0]].shape[1] in arrays[x].shape for x in usable)
    chosen = options.sheets_among(usable) or (square if beside else flat or usable)
    if len(chosen) != 1 and not (options.sheet and chosen):
        raise ValueError(
            f"choose a matrix, or several as layers, with --sheet; it holds {listed(usable)}"
        )

    def read(array: Any, options: Options) -> Network:
        texts = [key for key in arrays if arrays[key].dtype.kind == "U" or key in _NAME_ARRAYS]
        fitting = [
            key
            for key in texts
            if _is_square(array.shape) and arrays[key].shape == array.shape[1:2]
        ]
        fitting.sort(key=lambda key: key not in _NAME_ARRAYS)
        labels = (objects(map(str, arrays[key].astype(str))) for key in fitting)
        names = next((names for names in labels if len(set(names)) == len(names)), None)
        return read_array(array, options, names, layers_last)

    if len(chosen) > 1:
        return stack({name: arrays[name] for name in chosen}, read, options)
    network = read(arrays[chosen[0]], options)
    if len(arrays) > 1:
        network.notes.insert(0, f"The matrix is the array {quoted(chosen[0])}.")
    return network


def _is_square(shape: tuple[int, ...]) -> bool:
    return shape[1] in (shape[0], *shape[2:])


def from_anndata(matrices: dict[str, Any], cells: pd.DataFrame, options: Options) -> Network:
    """A graph in AnnData's ``obsp``, with the names and columns of its ``obs``."""
    if not matrices:
        raise ValueError("it has no graph in obsp; scanpy.pp.neighbors makes one")
    if options.sheet is None and "connectivities" in matrices:
        options = replace(options, sheet=["connectivities"])
    network = read_arrays(matrices | {"names": cells.index.to_numpy(str)}, options)
    for name, values in cells.items() if len(cells) == len(network.names) else ():
        numeric = isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf"
        network.add_node_column(
            str(name), values.to_numpy() if numeric else objects(map(to_text, values))
        )
    return network


def _slices(array: Any, layers_last: bool) -> Any:
    """Three dimensions with the layers first: they lie across the two that are alike."""
    first, middle, last = array.shape
    if first == middle == last:
        symmetric = [np.array_equal(array, array.swapaxes(1, axis), True) for axis in (0, 2)]
        layers_last = symmetric[0] if symmetric[0] != symmetric[1] else layers_last
    elif middle in (first, last):
        layers_last = first == middle
    return np.moveaxis(array, 2, 0) if layers_last else array


def read_array(
    array: Any, options: Options, names: Column | None = None, layers_last: bool = False
) -> Network:
    """A matrix, several along a third axis, or on request an array with one edge a row."""
    by_rows = options.format == "edges" or options.source is not None or options.target is not None
    if not sparse.issparse(array):
        if array.ndim == 3 and array.size and array.dtype.kind in "biuf":
            slices = dict(enumerate(_slices(array, layers_last)))
            return stack(slices, partial(read_array, names=names), options)
        if array.dtype.names and array.ndim == 1:
            return read_frame(pd.DataFrame(array), options)
        if by_rows and array.ndim == 2:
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
    elif by_rows:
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
