"""Arrays, in memory or in the files of NumPy, SciPy, MATLAB and AnnData."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib import format as npy
from scipy import sparse

from gt_wsbm._optional import require
from gt_wsbm.io.isolated import checked, load_apart
from gt_wsbm.io.limits import MAX_NODES, check_count
from gt_wsbm.io.matrix import from_matrix
from gt_wsbm.io.multilayer import stack
from gt_wsbm.io.network import Column, Network, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source, library_errors, read_member
from gt_wsbm.io.tables.frames import read_frame
from gt_wsbm.io.tables.grid import to_text
from gt_wsbm.io.wording import listed, quoted

# With fewer rows, three columns of counts say too little to doubt that they are a matrix.
_SHORTEST_DOUBTFUL_LIST = 20
_NAME_ARRAYS = ("names", "labels", "nodes")


def read_npy(data: bytes) -> Column:
    """The array in a ``.npy`` file. Nothing is unpickled, and its size is not taken on trust."""
    stream = io.BytesIO(data)
    with library_errors("it is damaged, or no array"), warnings.catch_warnings(action="ignore"):
        old = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        shape, fortran_order, dtype = read_header(stream)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which could run code; save numbers or text")
    count = math.prod(shape)
    if min(*shape, 0, dtype.itemsize - 1) < 0 or count * dtype.itemsize > len(data) - stream.tell():
        raise ValueError(f"it is incomplete: an array of shape {shape} does not fit in it")
    array = np.frombuffer(data, dtype, count, stream.tell())
    return array.reshape(shape, order="F" if fortran_order else "C")


def read_numpy(source: Source, options: Options) -> Network:
    if source.archive is None:
        return read_arrays({"array": read_npy(source.data)}, options)
    members = [member for member in source.members if member.endswith(".npy")]
    arrays = {member[:-4]: read_npy(read_member(source.archive, member)) for member in members}
    if {"format", "shape", "data"} <= set(arrays) and options.sheet is None:
        with library_errors("its sparse matrix cannot be read"):
            check_count(int(arrays["shape"].max()), MAX_NODES, "nodes")
            arrays = {"matrix": checked(sparse.load_npz(io.BytesIO(source.data)))}
    return read_arrays(arrays, options)


def read_matlab(source: Source, options: Options) -> Network:
    if source.data.startswith(b"MATLAB 7.3"):
        raise ValueError("it is in MATLAB's format 7.3, which cannot be read; save it with '-v7'")
    arrays = load_apart("matlab", source, "it is damaged, or no MATLAB file")
    return read_arrays(arrays, options, layers_last=True)


def read_anndata(source: Source, options: Options) -> Network:
    require("anndata", "Reading AnnData files")
    matrices, obs = load_apart("anndata", source, "it is damaged, or HDF5 other than AnnData")
    return from_anndata(matrices, obs, options)


def usual_graph(obsp: Collection[str]) -> str | None:
    """Which of AnnData's graphs is meant if none is named; None if that is in doubt."""
    if not obsp:
        raise ValueError("there is no graph in obsp; scanpy.pp.neighbors makes one")
    if "connectivities" in obsp:
        return "connectivities"
    # scanpy stores each graph of neighbours twice, the second time as their distances.
    twins = {
        name.replace("connectivities", "distances") for name in obsp if "connectivities" in name
    }
    graphs = [name for name in obsp if name not in twins]
    return graphs[0] if len(graphs) == 1 else None


def from_anndata(matrices: dict[str, Any], obs: pd.DataFrame, options: Options) -> Network:
    """A graph in AnnData's ``obsp``, with the names and columns of its ``obs``."""
    if (usual := usual_graph(matrices)) and options.sheet is None:
        options = replace(options, sheet=[usual])
    network = read_arrays(matrices | {"names": obs.index.to_numpy(str)}, options)
    if not obs.index.is_unique:
        network.notes.append("The names of the cells repeat, so the nodes are numbered in order.")
    for name, values in obs.items() if len(obs) == len(network.names) else ():
        numeric = isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf"
        column = values.to_numpy() if numeric else objects(map(to_text, values))
        network.add_node_column(str(name), column)
    return network


def read_arrays(arrays: dict[str, Any], options: Options, layers_last: bool = False) -> Network:
    """The matrix among named arrays, or those that ``sheet`` names as layers."""
    usable = [name for name, array in arrays.items() if array.ndim in (2, 3) or len(arrays) == 1]
    flat = [name for name in usable if arrays[name].ndim == 2]
    square = [name for name in usable if _is_square(arrays[name].shape)]
    # Beside a square matrix, others with a row for each node hold coordinates or classes.
    beside = len(square) == 1 and all(arrays[square[0]].shape[1] in arrays[x].shape for x in usable)
    chosen = options.sheets_among(usable) or (square if beside else flat or usable)
    if len(chosen) != 1 and not (options.sheet and chosen):
        raise ValueError(f"name a matrix, or several, with --sheet; it holds {listed(usable)}")
    texts = [key for key in arrays if arrays[key].dtype.kind == "U" or key in _NAME_ARRAYS]
    texts.sort(key=lambda key: key not in _NAME_ARRAYS)

    def read(array: Any, options: Options) -> Network:
        fitting = (arrays[key] for key in texts if arrays[key].shape == array.shape[1:2])
        labels = (objects(map(str, x.astype(str))) for x in fitting if _is_square(array.shape))
        names = next((names for names in labels if len(set(names)) == len(names)), None)
        return read_array(array, options, names, layers_last)

    if len(chosen) > 1:
        return stack({name: arrays[name] for name in chosen}, read, options)
    network = read(arrays[chosen[0]], options)
    network.notes[:0] = [f"The matrix is the array {quoted(chosen[0])}."] * (len(arrays) > 1)
    return network


def _is_square(shape: tuple[int, ...]) -> bool:
    return len(shape) > 1 and shape[1] in (shape[0], *shape[2:])


def read_array(array: Any, options: Options, names: Any = None, last: bool = False) -> Network:
    """A matrix, several along a third axis, or on request an array with one edge a row."""
    if array.ndim == 3 and array.size and array.dtype.kind in "biuf":
        # The layers lie across the two axes that are alike; if nothing tells, ``last`` does.
        alike = [array.shape[1] == array.shape[axis] for axis in (0, 2)]
        if all(alike):
            alike = [np.array_equal(array, array.swapaxes(1, axis), True) for axis in (0, 2)]
        slices = np.moveaxis(array, 2, 0) if (last if alike[0] == alike[1] else alike[0]) else array
        return stack(dict(enumerate(slices)), partial(read_array, names=names), options)
    if array.dtype.names and array.ndim == 1:
        return read_frame(pd.DataFrame(array), options)
    if array.ndim == 2 and (options.format == "edges" or options.names_ends):
        if sparse.issparse(array):
            raise ValueError("a sparse matrix cannot be read as an edge list")
        header = {0: "source", 1: "target", 2: "weight"}
        frame = pd.DataFrame(array).rename(columns=lambda i: header.get(i, f"column{i + 1}"))
        return read_frame(frame, replace(options, format="edges"))
    if options.format is None and not options.bipartite and _may_list_edges(array):
        doubt = f"an array of shape {array.shape} could be an edge list or a matrix"
        raise ValueError(f"{doubt}; say which with --format edges or --format matrix")
    return from_matrix(array, options, names, names)


def _may_list_edges(array: Any) -> bool:
    if sparse.issparse(array) or array.ndim != 2 or array.shape[1] not in (2, 3):
        return False
    if array.dtype.kind not in "iuf":
        return array.dtype.kind in "OSU"
    first, second = ends = np.asarray(array)[:, :2].T
    whole = np.all((ends >= 0) & (ends == np.floor(ends)))
    # Two columns of counts would often be equal.
    return bool(len(array) >= _SHORTEST_DOUBTFUL_LIST and whole and np.mean(first == second) < 0.05)
